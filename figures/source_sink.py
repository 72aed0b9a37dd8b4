"""The figures of the source-sink index."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.source_sink.result import SourceSinkResult
from ..analysis.zones import Labels, is_ez
from ..recording.contacts import short_name
from .context import Context, ResultFigure
from .output import size_mm_of
from .style import EZ_COLOUR, NEUTRAL_COLOUR, SCORE_COLOUR, SINK_COLOUR, SOURCE_COLOUR

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

RECEIVED_CAPTION = "Influence from others (rank)"
SENT_CAPTION = "Influence on others (rank)"
ARROW_COLOURS = {"source": SOURCE_COLOUR, "sink": SINK_COLOUR}
# Sources and sinks lie along one diagonal, where straight arrows would hide each other.
ARROW_BENDS = {"source": -0.14, "sink": 0.7}


def top_rows(result: SourceSinkResult) -> np.ndarray:
    """The paper shows the top 30 %; a small implantation is shown whole."""
    ranking = result.ranking()
    return ranking[: max(12, math.ceil(0.3 * len(ranking)))]


def _name_rows(axes: Axes, result: SourceSinkResult, channels: np.ndarray, labels: Labels, height_mm: float) -> None:
    points = float(np.clip(1.7 * height_mm / len(channels), 3.5, 7.5))
    names = [result.names[channel] for channel in channels]
    texts = [("● " if is_ez(labels[name]) else "") + short_name(name) for name in names]
    axes.set_yticks(range(len(names)), texts, size=points)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    for tick, name in zip(axes.get_yticklabels(), names, strict=True):
        tick.set_color(EZ_COLOUR if is_ez(labels[name]) else "black")
    if any(is_ez(labels[name]) for name in names):
        axes.set_title("● labelled EZ or SOZ", loc="right", color=EZ_COLOUR, size=7)


def _draw_ranking(figure: Figure, result: SourceSinkResult, context: Context) -> None:
    labels = context.labels
    axes, channels = figure.add_subplot(), top_rows(result)
    colours = [EZ_COLOUR if is_ez(labels[result.names[channel]]) else SCORE_COLOUR for channel in channels]
    axes.barh(range(len(channels)), result.network.constant.ssi[channels], color=colours, height=0.72)
    _name_rows(axes, result, channels, labels, size_mm_of(figure)[1])
    axes.set(xlim=(0, 1), xlabel="Source-sink index (SSI)")
    axes.set_title(f"Top {len(channels)} of {len(result.ranking())} by source-sink index", loc="left")


def _draw_heat_map(figure: Figure, result: SourceSinkResult, context: Context) -> None:
    labels = context.labels
    axes, channels = figure.add_subplot(), top_rows(result)
    image, start_s, stop_s = result.heat_map(channels)
    extent = (start_s, stop_s, len(channels) - 0.5, -0.5)
    drawn = axes.imshow(image, cmap="viridis", vmin=0, vmax=1, aspect="auto", extent=extent, interpolation="nearest")
    figure.colorbar(drawn, label="SSI", fraction=0.03, pad=0.02)
    _name_rows(axes, result, channels, labels, size_mm_of(figure)[1])
    axes.set_xlabel("Elapsed time (s)")
    axes.set_title(f"Source-sink index over time, top {len(channels)} of {len(result.ranking())}", loc="left")


def _draw_space(figure: Figure, result: SourceSinkResult, context: Context) -> None:
    labels = context.labels
    axes, constant, channels = figure.add_subplot(), result.network.constant, result.ranking()
    points = np.column_stack([constant.row_rank, constant.column_rank])
    in_ez = np.array([is_ez(labels[result.names[channel]]) for channel in channels])
    axes.scatter(*points[channels[~in_ez]].T, s=14, color=NEUTRAL_COLOUR, linewidths=0, label="Contact", zorder=3)
    if in_ez.any():
        axes.scatter(
            *points[channels[in_ez]].T, s=24, color=EZ_COLOUR, marker="D", linewidths=0, label="EZ or SOZ", zorder=4
        )
    axes.scatter(
        [1],
        [1 / len(channels)],
        s=150,
        marker="*",
        facecolors="none",
        edgecolors="black",
        linewidths=0.6,
        label="Ideal sink",
    )
    for role, colour in ARROW_COLOURS.items():
        axes.plot([], [], color=colour, label=f"Top {role} to its\nstrongest target")
        for origin, target in result.arrows(role):
            arrow = {
                "arrowstyle": "-|>",
                "color": colour,
                "linewidth": 0.7,
                "shrinkA": 2,
                "shrinkB": 3,
                "mutation_scale": 8,
                "connectionstyle": f"arc3,rad={ARROW_BENDS[role]}",
            }
            axes.annotate("", tuple(points[target]), tuple(points[origin]), arrowprops=arrow)
    for channel, height in named_points(result, spacing=0.032):
        axes.annotate(
            short_name(result.names[channel]), tuple(points[channel]), (1.07, height), size=6.5, va="center",
            arrowprops={"arrowstyle": "-", "color": "#cccccc", "linewidth": 0.4, "relpos": (0, 0.5)},
        )  # fmt: skip
    axes.set(xlim=(-0.03, 1.2), ylim=(-0.1, 1.05), xlabel=RECEIVED_CAPTION, ylabel=SENT_CAPTION)
    axes.set_xticks(np.linspace(0, 1, 6))
    axes.set_title("Source-sink space: sources top left, sinks bottom right", loc="left")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=7)


def named_points(result: SourceSinkResult, spacing: float, at_most: int = 12) -> list[tuple[int, float]]:
    """The top sinks, each with a height for its name: as near its own as it can be without touching the next."""
    heights = result.network.constant.column_rank
    placed: list[tuple[int, float]] = []
    for channel in sorted(
        (origin for origin, _ in result.arrows("sink")[:at_most]), key=lambda channel: heights[channel]
    ):
        placed.append((channel, max(heights[channel], placed[-1][1] + spacing if placed else 0.0)))
    return placed


FIGURES = {
    "ranking": ResultFigure(_draw_ranking, (150, 160)),
    "heat_map": ResultFigure(_draw_heat_map, (200, 150)),
    "space": ResultFigure(_draw_space, (180, 160)),
}
