"""What the events look like: the gallery of clusters, and why one event was found."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ...analysis.event_list import State
from ...analysis.events.explanation import explain
from ...analysis.events.result import NodeResult
from ...analysis.events.thresholds import SHOWN_Z, normal_density
from ...analysis.events.time_frequency import map_of_events, spread_sample, usual_frequencies_hz
from ...recording.errors import InputError
from ...recording.wording import elapsed_text
from ..context import Context, Link, Links
from ..event_layer import label_colours
from ..style import NEUTRAL_COLOUR, SCORE_COLOUR
from .common import CHOSEN_COLOUR, heading, need_events, note, trace_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GALLERY = (4, 3)
_MOST_OVERLAID, _MOST_AVERAGED, _MOST_BASELINE_BLOCKS = 20, 100, 8
_WAVEFORM_REACH_S = 0.3
_MOST_MATRIX_LABELS, _MOST_MATRIX_CHANNELS = 20, 30


def _examples(result: NodeResult, context: Context, labels: Collection[str]) -> tuple[str, np.ndarray]:
    """The times of some events on one trace: averaging across traces would cancel opposite polarities."""
    events = result.events
    rates = events.rates_per_min(labels)
    is_focused = context.focus.trace in events.names and rates[events.names.index(context.focus.trace)] > 0
    channel = events.names.index(context.focus.trace) if is_focused else int(rates.argmax())
    own = np.flatnonzero(events.channel == channel)
    own = own[np.isin(events.labels, list(labels))[events.label[own]] & (events.state[own] != State.REJECTED)]
    return events.names[channel], events.time_s[own[spread_sample(len(own), _MOST_AVERAGED)]]


def _plot_waveforms(
    axes: Axes, result: NodeResult, context: Context, name: str, times_s: np.ndarray, colour: str
) -> None:
    from matplotlib.collections import LineCollection

    context.progress(0)
    rate_hz = result.settings.rate_hz
    reach = round(_WAVEFORM_REACH_S * rate_hz)
    waves = np.array(
        [
            context.read(name, centre - reach, centre + reach + 1)
            for centre in np.rint(times_s * rate_hz).astype(int).tolist()
        ]
    )
    waves = waves[np.isfinite(waves).all(axis=1)]
    if len(waves):
        waves -= np.median(waves, axis=1, keepdims=True)
        lags_ms = 1000 * np.arange(-reach, reach + 1) / rate_hz
        overlaid = [np.column_stack([lags_ms, wave]) for wave in waves[spread_sample(len(waves), _MOST_OVERLAID)]]
        axes.add_collection(LineCollection(overlaid, colors=NEUTRAL_COLOUR, linewidths=0.4, alpha=0.4))
        axes.plot(lags_ms, waves.mean(axis=0), color=colour, linewidth=1.3)
    axes.set_xlim(-1000 * _WAVEFORM_REACH_S, 1000 * _WAVEFORM_REACH_S)
    axes.yaxis.set_inverted(context.focus.negative_up)


def draw_gallery(figure: Figure, result: NodeResult, context: Context) -> Links:
    need_events(result)
    events, colours = result.events, label_colours(result)
    is_focused = context.focus.trace in events.names
    totals = events.counts()[events.names.index(context.focus.trace)] if is_focused else events.counts().sum(axis=0)
    cell_count, leading = _GALLERY[0] * _GALLERY[1], np.isin(events.labels, next(iter(result.groups().values())))
    by_count = [label for label in np.argsort(-totals, kind="stable").tolist() if totals[label]]
    spike_like = [label for label in by_count if leading[label]][: cell_count - _GALLERY[1]]
    shown = [*spike_like, *(label for label in by_count if not leading[label])][:cell_count]
    where = f"on {trace_label(context.focus.trace or '', context)}" if is_focused else "each on its busiest trace"
    heading(figure, f"The commonest clusters, spike-like first, {where}: examples and their mean, ±300 ms, in µV.")
    links: Links = {}
    for number, label in enumerate(shown, 1):
        axes, text = figure.add_subplot(*_GALLERY, number, xticks=[]), events.labels[label]
        name, times_s = _examples(result, context, [text])
        _plot_waveforms(axes, result, context, name, times_s, colours[label])
        weight = "bold" if not isinstance(result.choice, str) and text in result.choice else "normal"
        axes.set_title(f"{text}\n{totals[label]:,} · {trace_label(name, context)}", size=7, pad=2, weight=weight)
        axes.locator_params("y", nbins=2)
        axes.tick_params(labelsize=6, pad=1, length=2)
        links[axes] = lambda _, __, text=text: Link(label=text)
    return links


def draw_map(figure: Figure, result: NodeResult, context: Context) -> None:
    name, times_s = _examples(result, context, result.chosen)
    if not len(times_s):
        raise InputError("There are no events in the chosen clusters.")
    waves, image = figure.subplots(2, 1)
    _plot_waveforms(waves, result, context, name, times_s, CHOSEN_COLOUR)
    waves.set(xlabel="Time from the event (ms)", ylabel="µV")
    settings = result.settings
    found = map_of_events(
        lambda first, stop: context.read(name, first, stop), result.runs, settings.rate_hz, times_s,
        usual_frequencies_hz(settings.rate_hz), 5.0, settings.window_s, _MOST_BASELINE_BLOCKS,
    )  # fmt: skip
    heading(
        figure,
        f"{result.chosen_caption} on {trace_label(name, context)}: the mean of {found.n_events} events, "
        "spread over the segment.",
    )
    if not np.isfinite(found.power_db).all():
        note(image, "There is too little signal around these events for a map.")
        return
    mesh = image.pcolormesh(1000 * found.lag_s, found.freqs_hz, found.power_db, cmap="viridis", rasterized=True)
    image.set(yscale="log", xlabel="Time from the event (ms)", ylabel="Frequency (Hz)")
    ticks_hz = [hz for hz in (5, 10, 20, 50, 100, 200) if hz <= found.freqs_hz[-1]]
    image.set_yticks(ticks_hz, map(str, ticks_hz))
    image.minorticks_off()
    figure.colorbar(mesh, label="dB over the median", fraction=0.04, pad=0.02)


def draw_counts(figure: Figure, result: NodeResult, context: Context) -> Links:
    from matplotlib.colors import LogNorm

    need_events(result)
    events, counts = result.events, result.events.counts()
    channels = np.argsort(-events.rates_per_min(result.chosen), kind="stable")[:_MOST_MATRIX_CHANNELS]
    labels = np.argsort(-counts[channels].sum(axis=0), kind="stable")[:_MOST_MATRIX_LABELS]
    axes = figure.add_subplot()
    heading(figure, f"Events by cluster on the top {len(channels)} channels")
    shown = np.ma.masked_equal(counts[np.ix_(channels, labels)], 0)
    image = axes.imshow(
        shown, aspect="auto", cmap="viridis", norm=LogNorm(1, max(10, counts.max())), interpolation="nearest"
    )
    axes.set_yticks(range(len(channels)), [trace_label(events.names[channel], context) for channel in channels], size=7)
    axes.set_xticks(range(len(labels)), [events.labels[label] for label in labels], size=6.5, rotation=90)
    figure.colorbar(image, label="Events", fraction=0.04, pad=0.02, format="%g")
    return {
        axes: lambda x, y: Link(
            events.names[channels[min(round(y), len(channels) - 1)]],
            label=events.labels[labels[min(round(x), len(labels) - 1)]],
        )
    }


def draw_why(figure: Figure, result: NodeResult, context: Context) -> Links:
    events, settings, thresholds = result.events, result.settings, result.thresholds
    position = events.nearest(*context.focus.event) if context.focus.event else None
    if position is None:
        raise InputError("Select an event, on the traces or in the list, to see why it was found.")
    channel, time_s = int(events.channel[position]), float(events.time_s[position])
    name, place = events.names[channel], (thresholds.period_at(time_s), channel)
    found = explain(lambda first, stop: context.read(name, first, stop), result, channel, time_s)
    heading(
        figure,
        f"{events.labels[events.label[position]]} on {trace_label(name, context)} at "
        f"{elapsed_text(time_s, 3)} elapsed. A band "
        "counts where its envelope (orange) peaks above a threshold (dashed) in the shaded window.",
    )
    grid = figure.subplots(1 + len(found.bands), 2, width_ratios=(2.6, 1), sharex="col")
    grid[0, 0].plot(found.lags_s, found.samples_uv - np.median(found.samples_uv), color=SCORE_COLOUR, linewidth=0.7)
    grid[0, 0].set_ylabel("µV")
    grid[0, 0].yaxis.set_inverted(context.focus.negative_up)
    note(grid[0, 1], "")
    for (wave, densities), (band, (analytic, peaks)) in zip(grid[1:], found.bands.items(), strict=True):
        wave.plot(found.lags_s, np.real(analytic), color=NEUTRAL_COLOUR, linewidth=0.5)
        wave.plot(
            found.lags_s,
            np.abs(analytic),
            color=CHOSEN_COLOUR,
            linewidth=0.8,
            marker="o",
            markersize=3,
            markevery=peaks.tolist(),
        )
        wave.set_ylabel("{:g}–{:.4g} Hz\n(z)".format(*settings.used_bands_hz[band]), size=7)
        observed, background = (
            thresholds.density[place][band],
            normal_density(SHOWN_Z, *thresholds.background[place][band]),
        )
        observed = np.where(observed > 0, observed, np.nan)
        for curve, colour, caption in (
            (observed, SCORE_COLOUR, "Observed"),
            (background, NEUTRAL_COLOUR, "Background"),
            (np.minimum(background / observed, 1), CHOSEN_COLOUR, "LFDR"),
        ):
            densities.plot(SHOWN_Z, np.log10(curve), color=colour, linewidth=0.8, label=caption)
        densities.set(ylim=(-5, 0.4), yticks=(-4, -2, 0))
        ink = {"color": wave.xaxis.label.get_color(), "linestyle": "--", "linewidth": 0.5}
        for threshold_z in thresholds.threshold_z[place][band]:
            wave.axhline(threshold_z, **ink)
            densities.axvline(threshold_z, **ink)
    if found.bands:
        grid[0, 1].legend(
            *grid[1, 1].get_legend_handles_labels(),
            fontsize=6.5,
            loc="center",
            handlelength=1,
            title="log₁₀ of",
            title_fontsize=6.5,
        ).set_in_layout(False)
    for wave in grid[:, 0]:
        wave.axvspan(-settings.window_s / 2, settings.window_s / 2, color=SCORE_COLOUR, alpha=0.1, linewidth=0)
        wave.set_xmargin(0)
    grid[-1, 0].set_xlabel("Time from the event (s)")
    grid[-1, 1].set_xlabel("z")
    return dict.fromkeys(grid[:, 0], lambda x, _: Link(name, time_s + x))
