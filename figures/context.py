"""What a result's figure may draw on besides the result, and where a click in it leads."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.zones import Labels
from ..case.case import Case
from ..case.finding import Finding
from ..recording.errors import InputError
from ..recording.model import Recording
from ..recording.montage import Trace, read_traces, standard_montage
from ..recording.progress import Progress, unwatched
from ..recording.spans import Span
from .mark_index import AnyMark

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Focus:
    """What the user has singled out. ``target`` is EZ or resected; ``states`` are the labels of two kinds of span."""

    trace: str | None = None
    event: tuple[str, float] | None = None
    epoch_s: float = 300.0
    target: str = "EZ"
    states: tuple[str, str] = ("awake", "sleep")
    negative_up: bool = True


@dataclass(frozen=True)
class Context:
    """A snapshot of the case, safe on any thread. ``read(name, first, stop)`` gives an analysed trace's samples."""

    recording: Recording
    labels: Labels
    trace_contacts: Mapping[str, tuple[str, ...]]
    read: Callable[[str, int, int], np.ndarray]
    marks: Sequence[AnyMark]
    focus: Focus
    progress: Progress = unwatched

    @classmethod
    def of(
        cls, finding: Finding, case: Case, marks: Sequence[AnyMark] | None = None, focus: Focus | None = None
    ) -> Context:
        recording, layout, provenance = case.recording, case.layout, finding.run.provenance

        @cache
        def traces() -> dict[str, Trace]:
            return {
                trace.name: trace
                for trace in standard_montage(layout, provenance["montage"], provenance["excluded_channels"])
            }

        def read(name: str, first: int, stop: int) -> np.ndarray:
            if name not in traces():
                raise InputError(f"The shafts have changed, and {name} is no longer a trace: run the analysis again.")
            return read_traces(recording, [traces()[name]], first, stop)[0]

        marks = [*case.marks, *recording.annotations] if marks is None else marks
        return cls(
            recording,
            finding.trace_labels(case.contact_labels),
            finding.run.trace_contacts,
            read,
            marks,
            focus or Focus(),
        )


@dataclass(frozen=True)
class Link:
    trace: str | None = None
    time_s: float | None = None
    span_s: Span | None = None
    label: str | None = None


Links = dict["Axes", Callable[[float, float], Link | None]]
"""For each plot that can be clicked: from a point in its data to what that stands for."""


@dataclass(frozen=True)
class ResultFigure:
    """``draw`` raises `InputError` where the figure does not apply, saying what is missing.

    One that is not ``in_every_export`` takes long, or depends on what the user has singled out.
    """

    draw: Callable[[Figure, Any, Context], Links | None]
    size_mm: tuple[float, float] = (180, 140)
    title: str = ""
    in_every_export: bool = True
