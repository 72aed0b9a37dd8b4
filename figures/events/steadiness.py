"""How far a short epoch can mislead: the spread against epoch length, and what AUPREC moves with."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ...analysis.events.dynamics import fit_decay, line_through
from ...analysis.events.epochs import Epochs, correlation
from ...analysis.events.result import NodeResult
from ...recording.errors import InputError
from ...recording.wording import duration_text
from ..context import Context, Link, Links
from ..style import NEUTRAL_COLOUR
from .common import BEST_COLOUR, CHOSEN_COLOUR, NO_TARGET, heading, note, target, zones

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LENGTH = "Epoch length (min)"
_FEWEST_EPOCHS = 5


def _plot_decay(pair: np.ndarray, lengths_s: np.ndarray, spreads: np.ndarray, caption: str) -> None:
    decay, is_positive = fit_decay(lengths_s, spreads), spreads > 0
    if math.isnan(decay.tau_s):
        note(pair[0], f"{caption}: too steady to fit.")
        note(pair[1], "")
        return
    minutes, logs = lengths_s[is_positive] / 60, np.log(spreads[is_positive])
    tau = f"τ {decay.tau_s / 60:.1f} min" if math.isfinite(decay.tau_s) else "No decay"
    titles = (f"{tau}, R² {decay.r2_exponential:.2f}", f"Power {decay.exponent:.2f}, R² {decay.r2_power:.2f}")
    for axes, across, title in zip(pair, (minutes, np.log(minutes)), titles, strict=True):
        slope, intercept, _ = line_through(across, logs)
        axes.plot(minutes, np.exp(logs), "o", color=CHOSEN_COLOUR, markersize=3.5)
        axes.plot(minutes, np.exp(intercept + slope * across), color=NEUTRAL_COLOUR, linewidth=0.9)
        axes.set(xlabel=_LENGTH, xscale="linear" if axes is pair[0] else "log", yscale="log")
        ticks = np.unique([float(f"{value:.2g}") for value in np.exp(np.linspace(logs.min(), logs.max(), 3))])
        axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        lengths = [
            minute for minute in ((2, 4, 6, 8, 10) if axes is pair[0] else (1, 2, 5, 10)) if minute <= minutes.max()
        ]
        axes.set_xticks(lengths, map(str, lengths))
        axes.minorticks_off()
        axes.set_title(title, loc="left", size=8)
    pair[0].set_ylabel(caption)


def draw_spread(figure: Figure, result: NodeResult, context: Context) -> None:
    wanted = target(result, context)
    by_length = Epochs(result.events, result.chosen, wanted).by_length()
    if len(by_length) < 3:
        raise InputError("The spread against epoch length needs at least 4 minutes of analysed time.")
    lengths_s, found = np.array(list(by_length)), list(by_length.values())
    grid = figure.add_gridspec(3, 2)
    violins = figure.add_subplot(grid[0, :])
    pairs = np.array([[figure.add_subplot(grid[row, column]) for column in (0, 1)] for row in (1, 2)])
    text = f"{result.chosen_caption}: the spread (AD = max − min) between epochs of each length."
    if wanted.any():
        spreads = np.array([each.auprec_ad for each in found])
        violins.violinplot([each.auprec for each in found], lengths_s / 60, widths=0.7, showmedians=True)
        violins.set_xticks(
            lengths_s / 60, [f"{length_s / 60:g}\n{each.auprec_rd:.2f}" for length_s, each in by_length.items()], size=7
        )
        violins.set(ylim=(0, 1.05), ylabel="AUPREC", xlabel=f"{_LENGTH}, and RD = AD / max")
        _plot_decay(pairs[0], lengths_s, spreads, "AD of AUPREC")
        if math.isfinite(tau_s := fit_decay(lengths_s, spreads).tau_s):
            text += f" By this fit, a tenth of the spread at 5 min takes {5 + tau_s / 60 * math.log(10):.0f} min."
    else:
        for axes, hint in ((violins, NO_TARGET), (pairs[0, 0], ""), (pairs[0, 1], "")):
            note(axes, hint)
    rows = wanted if wanted.any() else ~wanted
    rate_spreads = np.array([np.ptp(each.rate_per_min[rows].mean(axis=0)) for each in found])
    _plot_decay(
        pairs[1], lengths_s, rate_spreads, f"AD of {context.focus.target if wanted.any() else 'the'} rate (/min)"
    )
    heading(figure, text)


def _plot_regression(axes: Axes, first: np.ndarray, second: np.ndarray, best: int) -> np.ndarray | None:
    """Gives the plotted points."""
    from scipy.special import stdtrit

    found, count = correlation(first, second), len(first)
    if math.isnan(found.r):
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "One is constant", ha="center", transform=axes.transAxes, alpha=0.7)
        return None
    x, y = points = np.array([(series - series.mean()) / series.std() for series in (first, second)])
    across = np.linspace(x.min(), x.max(), 30)
    band = stdtrit(count - 2, 0.975) * np.sqrt((1 - found.r**2) * (1 + across**2) / (count - 2))
    axes.plot(x, y, ".", color=NEUTRAL_COLOUR, markersize=3)
    axes.plot(x[best], y[best], "o", color=BEST_COLOUR, markersize=4)
    axes.plot(across, found.r * across, color=CHOSEN_COLOUR, linewidth=1)
    axes.fill_between(
        across, found.r * across - band, found.r * across + band, color=CHOSEN_COLOUR, alpha=0.2, linewidth=0
    )
    axes.set_title(f"r {found.r:.2f}, p {found.p_value:.1g}\nshifted p {found.p_shifted:.2g}", loc="left", size=7.5)
    return points


def draw_correlations(figure: Figure, result: NodeResult, context: Context) -> Links:
    wanted, own_zones, epoch_s = target(result, context), zones(result, context), context.focus.epoch_s
    if not wanted.any():
        raise InputError(NO_TARGET)
    dynamics = Epochs(result.events, result.chosen, wanted).of_length(epoch_s)
    if len(dynamics.start_s) < _FEWEST_EPOCHS:
        raise InputError(
            f"Correlations need at least {_FEWEST_EPOCHS} epochs: choose a shorter epoch, or analyse more."
        )
    members = {
        context.focus.target: wanted,
        "PZ": own_zones == "PZ",
        "NIZ": own_zones == "NIZ",
        "all channels": wanted | True,
    }
    rates = {
        f"Rate in {name}": dynamics.rate_per_min[rows].mean(axis=0) for name, rows in members.items() if rows.any()
    }
    series = {"AUPREC": dynamics.auprec, "Rate of all events": dynamics.overall_per_min, **rates}
    pairs = [(name, "AUPREC") for name in list(series)[1:]] + [("Rate in PZ", next(iter(rates)))] * (
        "Rate in PZ" in rates
    )
    heading(
        figure,
        f"{result.chosen_caption}: z-scores of {len(dynamics.start_s)} epochs of {duration_text(epoch_s)}; "
        "green is the best. "
        "They overlap, which makes p far too small: go by the shifted p.",
    )
    links: Links = {}
    for number, (across, up) in enumerate(pairs, 1):
        axes = figure.add_subplot(-(-len(pairs) // 2), 2, number, xlabel=across, ylabel=up)
        if (points := _plot_regression(axes, series[across], series[up], dynamics.best_epoch)) is not None:

            def link(x: float, y: float, points: np.ndarray = points) -> Link:
                start_s = float(dynamics.start_s[np.hypot(points[0] - x, points[1] - y).argmin()])
                return Link(span_s=(start_s, start_s + epoch_s))

            links[axes] = link
    return links
