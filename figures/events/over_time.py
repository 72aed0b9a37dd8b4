"""Counts and rates over time: in one run, in two states, and under the paper's other settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analysis.event_list import Events
from ...analysis.events.dynamics import RateDynamics, detrended_count
from ...analysis.events.epochs import Epochs
from ...analysis.events.presets import PRESET_CAPTIONS, under_presets
from ...analysis.events.result import NodeResult
from ...analysis.events.time_frequency import spread_sample
from ...recording.errors import InputError
from ...recording.spans import clipped, complement
from ...recording.wording import duration_text
from ..context import Context, Link, Links
from ..style import NEUTRAL_COLOUR
from .common import (
    BEST_COLOUR,
    CHOSEN_COLOUR,
    NO_TARGET,
    PER_MINUTE,
    ZONE_COLOURS,
    epoch_link,
    focused_channel,
    heading,
    note,
    target,
    trace_label,
    zones,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MINUTES = "Elapsed time (min)"
_MOST_POINTS = 1500
_MOST_COUNT_CURVES = 12


def _title(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", size=8, pad=3)


def _on_time_axis(axes: Axes, events: Events) -> None:
    """Shades what was left out."""
    axes.set_xlim(events.spans_s[0, 0] / 60, events.spans_s[-1, 1] / 60)
    holes = [(start_s / 60, (stop_s - start_s) / 60) for start_s, stop_s in events.spans_s.ravel()[1:-1].reshape(-1, 2)]
    if axes.axison:
        axes.broken_barh(
            holes, (0, 1), transform=axes.get_xaxis_transform(), color=NEUTRAL_COLOUR, alpha=0.18, linewidth=0
        )


def _plot_detrended(axes: Axes, events: Events, times_s: np.ndarray, colour: str) -> None:
    """Detrended on the searched time alone, or each hole would look like a lull."""
    shown = spread_sample(len(times_s), _MOST_POINTS)
    axes.plot(
        times_s[shown] / 60,
        detrended_count(events.searched_before_s(times_s)).residual[shown],
        color=colour,
        linewidth=0.9,
    )


def _broken(dynamics: RateDynamics, epoch_s: float, *series: np.ndarray) -> list[np.ndarray]:
    """The epochs' middles in minutes, and the series, with NaN where epochs were left out."""
    breaks = np.flatnonzero(np.diff(dynamics.start_s) > 1.01 * epoch_s / 10) + 1
    return [np.insert(values, breaks, np.nan) for values in ((dynamics.start_s + epoch_s / 2) / 60, *series)]


def _plot_series(
    axes: Axes, dynamics: RateDynamics, epoch_s: float, values: np.ndarray, colour: str, label: str = ""
) -> None:
    axes.plot(
        *_broken(dynamics, epoch_s, values),
        color=colour,
        linewidth=1,
        marker="." if len(values) < 40 else "",
        markersize=3,
        label=label,
    )


def _plot_zone_rates(axes: Axes, dynamics: RateDynamics, epoch_s: float, own_zones: np.ndarray) -> None:
    groups = {zone: (colour, own_zones == zone) for zone, colour in ZONE_COLOURS.items() if zone in own_zones}
    if len(groups) > 1:
        groups["All"] = NEUTRAL_COLOUR, np.ones(len(own_zones), bool)
    for name, (colour, members) in groups.items():
        rates = dynamics.rate_per_min[members]
        mean, error = rates.mean(axis=0), rates.std(axis=0, ddof=min(1, len(rates) - 1)) / np.sqrt(len(rates))
        _plot_series(axes, dynamics, epoch_s, mean, colour, name)
        minutes, low, high = _broken(dynamics, epoch_s, mean - error, mean + error)
        axes.fill_between(minutes, low, high, color=colour, alpha=0.22, linewidth=0)
    axes.legend(fontsize=6.5, ncols=4, loc="upper right", columnspacing=0.8, handlelength=1, borderaxespad=0)
    axes.set(ylabel=PER_MINUTE, ymargin=0.3)


def _plot_auprec(axes: Axes, dynamics: RateDynamics, epoch_s: float, wanted: np.ndarray) -> None:
    if not wanted.any():
        note(axes, NO_TARGET)
        return
    _plot_series(axes, dynamics, epoch_s, dynamics.auprec, CHOSEN_COLOUR)
    axes.axhline(wanted.mean(), color=NEUTRAL_COLOUR, linestyle="--", linewidth=0.8)
    axes.set(ylim=(0, 1.05), ylabel="AUPREC")


def draw_time_course(figure: Figure, result: NodeResult, context: Context) -> Links:
    events, own_zones, wanted, epoch_s = (
        result.events,
        zones(result, context),
        target(result, context),
        context.focus.epoch_s,
    )
    counts, detrended, by_zone, auprec, overall = panels = figure.subplots(5, 1, sharex=True)
    heading(
        figure,
        f"{result.chosen_caption} over time. Epochs of {duration_text(epoch_s)} stand at their middle; "
        "grey time was left out.",
    )
    chosen, channel = events.counted(result.chosen), focused_channel(result, context)
    chosen_s, chosen_channels = events.time_s[chosen], events.channel[chosen]
    busiest = np.argsort(-events.rates_per_min(result.chosen), kind="stable")[:_MOST_COUNT_CURVES]
    for each in busiest[::-1]:
        times_s = chosen_s[chosen_channels == each]
        shown = spread_sample(len(times_s), _MOST_POINTS // 3)
        counts.plot(
            times_s[shown] / 60,
            shown + 1,
            color=ZONE_COLOURS[str(own_zones[each])],
            linewidth=0.8,
            drawstyle="steps-post",
        )
    counts.set_ylabel("Events")
    _title(counts, f"Cumulative count, top {len(busiest)} channels")
    _plot_detrended(detrended, events, events.time_s[events.counted() & (events.channel == channel)], NEUTRAL_COLOUR)
    _plot_detrended(detrended, events, chosen_s[chosen_channels == channel], CHOSEN_COLOUR)
    detrended.set_ylabel("Events")
    _title(detrended, f"Detrended, {trace_label(events.names[channel], context)}; grey: all events")
    links: Links = {
        counts: lambda x, _: Link(time_s=60 * x),
        detrended: lambda x, _: Link(events.names[channel], 60 * x),
    }
    try:
        dynamics = Epochs(events, result.chosen, wanted).of_length(epoch_s)
    except InputError as error:
        for axes, text in (
            (by_zone, ""),
            (auprec, f"{error} Analyse more, or choose a shorter epoch in the panel."),
            (overall, ""),
        ):
            note(axes, text)
        detrended.tick_params(labelbottom=True)
        detrended.set_xlabel(_MINUTES)
    else:
        _plot_zone_rates(by_zone, dynamics, epoch_s, own_zones)
        _title(by_zone, "Rate per zone, mean ± standard error")
        _plot_auprec(auprec, dynamics, epoch_s, wanted)
        _title(
            auprec,
            f"Against the {context.focus.target}: RD {dynamics.auprec_rd:.2f}; dashed: chance" if wanted.any() else "",
        )
        _plot_series(overall, dynamics, epoch_s, dynamics.overall_per_min, NEUTRAL_COLOUR)
        best_s = dynamics.start_s[dynamics.best_epoch]
        overall.axvspan(best_s / 60, (best_s + epoch_s) / 60, color=BEST_COLOUR, alpha=0.2, linewidth=0)
        overall.set(xlabel=_MINUTES, ylabel=PER_MINUTE)
        _title(overall, "All events per channel; green: the best epoch")
        links |= dict.fromkeys((by_zone, auprec, overall), epoch_link(dynamics.start_s, epoch_s))
    for axes in panels:
        _on_time_axis(axes, events)
    return links


def _in_state(events: Events, context: Context, state: str) -> Events:
    marked = [
        (m.onset_s, m.onset_s + m.duration_s) for m in context.marks if m.text.strip().casefold() == state.casefold()
    ]
    unmarked = complement(marked, events.spans_s[0, 0], events.spans_s[-1, 1])
    spans_s = [
        span
        for start_s, stop_s in events.spans_s.tolist()
        for span in complement(clipped(unmarked, start_s, stop_s), start_s, stop_s)
    ]
    if not spans_s:
        raise InputError(
            f"Mark spans of the analysed segment as “{context.focus.states[0]}” and as "
            f"“{context.focus.states[1]}” to compare them."
        )
    return events.within(spans_s)


def draw_states(figure: Figure, result: NodeResult, context: Context) -> Links:
    states = [_in_state(result.events, context, state) for state in context.focus.states]
    own_zones, wanted, epoch_s = zones(result, context), target(result, context), context.focus.epoch_s
    shorter_s, longer_s = sorted(events.searched_s for events in states)
    caution = " One is over twice as long as the other, which widens its spread." if longer_s > 2 * shorter_s else ""
    heading(figure, f"{result.chosen_caption} in two states, with the same thresholds and order of channels.{caution}")
    order = np.argsort(-result.events.rates_per_min(result.chosen), kind="stable")[:12]
    links: Links = {}
    grid = figure.subplots(3, 2, height_ratios=(1.6, 1, 1))
    grid[0, 1].sharex(grid[0, 0])
    grid[1, 1].sharey(grid[1, 0])
    for state, events, (bars, by_zone, auprec) in zip(context.focus.states, states, grid.T, strict=True):
        bars.barh(
            range(len(order)),
            events.rates_per_min(result.chosen)[order],
            color=[ZONE_COLOURS[zone] for zone in own_zones[order]],
        )
        names = [trace_label(events.names[channel], context) if bars is grid[0, 0] else "" for channel in order]
        bars.set_yticks(range(len(order)), names, size=7)
        bars.set(ylim=(len(order) - 0.4, -0.6), xlabel=PER_MINUTE)
        _title(bars, f"{state}, {duration_text(events.searched_s)}")
        links[bars] = lambda _, y: Link(trace=result.events.names[order[min(max(round(y), 0), len(order) - 1)]])
        try:
            dynamics = Epochs(events, result.chosen, wanted).of_length(epoch_s)
        except InputError:
            note(by_zone, f"No whole epoch of {duration_text(epoch_s)}.")
            note(auprec, "")
            continue
        _plot_zone_rates(by_zone, dynamics, epoch_s, own_zones)
        by_zone.get_legend().remove()
        if wanted.any():
            _plot_auprec(auprec, dynamics, epoch_s, wanted)
            _title(auprec, f"Mean {dynamics.auprec.mean():.2f}, RD {dynamics.auprec_rd:.2f}")
        else:
            note(auprec, "No target is labelled.")
        for axes in (by_zone, auprec):
            _on_time_axis(axes, events)
            axes.set_xlabel(_MINUTES)
            links[axes] = epoch_link(dynamics.start_s, epoch_s)
    return links


def draw_presets(figure: Figure, result: NodeResult, context: Context) -> Links:
    name = result.events.names[focused_channel(result, context)]
    found = under_presets(
        lambda first, stop: context.read(name, first, stop), result.runs, result.settings, context.progress
    )
    heading(
        figure,
        f"Detrended counts on {trace_label(name, context)} under each preset, "
        "before review and for at most an hour. Grey: all events. Orange: spike-like.",
    )
    panels = figure.subplots(len(found), 1, sharex=True)
    for axes, (preset, (events, is_spike_like)) in zip(panels, found.items(), strict=True):
        _plot_detrended(axes, events, events.time_s, NEUTRAL_COLOUR)
        _plot_detrended(axes, events, events.time_s[is_spike_like], CHOSEN_COLOUR)
        _on_time_axis(axes, events)
        _title(axes, f"{PRESET_CAPTIONS[preset]}: {len(events):,} events, {is_spike_like.sum():,} spike-like")
    panels[-1].set_xlabel(_MINUTES)
    figure.supylabel("Events", size=8)
    return dict.fromkeys(panels, lambda x, _: Link(name, 60 * x))
