"""What the figures of events share."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ...analysis.events.result import NodeResult
from ...analysis.zones import zones_of
from ...recording.contacts import short_name
from ...recording.errors import InputError
from ..context import Context, Link
from ..output import size_mm_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ZONE_COLOURS = {"EZ": "#c2222b", "PZ": "#f2988f", "NIZ": "#3d8fd1"}
CHOSEN_COLOUR = "#e8590c"
BEST_COLOUR = "#1c9c7c"
PER_MINUTE = "Events/min"
NO_TARGET = (
    "Label contacts, but not all, EZ or SOZ (or resected, if that is the target) to compare the rates with them."
)
_MM_PER_LETTER = 1.72


def zones(result: NodeResult, context: Context) -> np.ndarray:
    return zones_of(result.events.names, context.labels)


def target(result: NodeResult, context: Context) -> np.ndarray:
    """Empty where every channel is in it: nothing could then be told apart."""
    resected = np.array(["resected" in context.labels[name] for name in result.events.names])
    flags = resected if context.focus.target == "resected" else zones(result, context) == "EZ"
    return flags & (not flags.all())


def trace_label(name: str, context: Context) -> str:
    return "-".join(map(short_name, context.trace_contacts[name]))


def focused_channel(result: NodeResult, context: Context) -> int:
    """The one that the user has singled out, else the one with the highest score."""
    names = result.events.names
    return (
        names.index(context.focus.trace)
        if context.focus.trace in names
        else int(result.events.rates_per_min(result.chosen).argmax())
    )


def heading(figure: Figure, text: str) -> None:
    width = int((size_mm_of(figure)[0] - 4) / _MM_PER_LETTER)
    figure.suptitle(textwrap.fill(text, width), x=0.01, ha="left", size=8.5)


def note(axes: Axes, text: str) -> None:
    """In place of a plot that cannot be made."""
    axes.set_axis_off()
    axes.text(
        0.5,
        0.5,
        textwrap.fill(text, 44),
        ha="center",
        va="center",
        transform=axes.transAxes,
        alpha=0.7,
        in_layout=False,
    )


def zone_legend(axes: Axes, present: np.ndarray, place: str) -> None:
    from matplotlib.patches import Patch

    captions = {"EZ": "EZ or SOZ", "PZ": "PZ", "NIZ": "NIZ or unlabelled"}
    handles = [Patch(color=colour, label=captions[zone]) for zone, colour in ZONE_COLOURS.items() if zone in present]
    axes.legend(handles=handles, loc=place, fontsize=7, handlelength=1)  # pyright: ignore


def epoch_link(starts_s: np.ndarray, epoch_s: float) -> Callable[[float, float], Link]:
    """For a plot against minutes, on which each epoch stands at its middle."""

    def link(minute: float, _: float) -> Link:
        start_s = float(starts_s[np.abs(starts_s + epoch_s / 2 - 60 * minute).argmin()])
        return Link(span_s=(start_s, start_s + epoch_s))

    return link


def need_events(result: NodeResult) -> None:
    if not result.events.counts().any():
        raise InputError("No events were found.")
