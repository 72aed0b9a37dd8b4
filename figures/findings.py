"""An analysis's figures, and the folder of tables, figures and provenance that a run exports."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from ..analysis.declaration import Table
from ..analysis.parameters import declared_parameters
from ..case.export.tabular import write_table
from ..case.records import is_ez, ordered_labels
from ..case.running import Finding
from ..recording.files import written_whole
from ..recording.model import Recording
from ..recording.montage import MONTAGE_CAPTIONS
from ..recording.progress import Progress, unwatched
from ..recording.wording import counted, elapsed_text
from .output import Drawing, Paper, lay_out_above, render_drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Labels = Mapping[str, set[str]]


@dataclass(frozen=True)
class ResultFigure:
    """``draw`` takes a figure, the result, and the clinician's labels of each analysed trace."""

    draw: Callable[[Figure, Any, Labels], None]
    size_mm: tuple[float, float] = (180, 140)


def segment_text(finding: Finding) -> str:
    start_s, stop_s = finding.run.span_s
    montage = MONTAGE_CAPTIONS[finding.run.provenance["montage"]].lower()
    return f"{elapsed_text(start_s, 1)} to {elapsed_text(stop_s, 1)} elapsed, {montage} montage"


def provenance_text(finding: Finding) -> str:
    """What ``run.json`` holds, to be read."""
    provenance, declared = finding.run.provenance, declared_parameters(finding.analysis.parameters)
    parameters = [
        f"{declared[name].caption}: {value} {declared[name].unit}".rstrip() if name in declared else f"{name}: {value}"
        for name, value in provenance["parameters"].items()
    ]
    reasons: dict[str, list[str]] = {}
    for name, reason in provenance["excluded_channels"].items():
        reasons.setdefault(reason, []).append(name)
    made_at = datetime.fromisoformat(finding.run.created_at).astimezone()
    sections = {
        "Input": [
            segment_text(finding),
            f"{counted(len(provenance['traces']), 'trace')} at {provenance['rate_hz']:g} Hz",
        ],
        "Result": [f"{name}: {fact}" for name, fact in finding.result.facts().items()],
        "Cautions": finding.result.cautions,
        "Parameters": parameters,
        "Left out": [f"{reason}: {', '.join(names)}" for reason, names in reasons.items()],
        "Run": [
            f"By {finding.run.author}, {made_at:%Y-%m-%d %H:%M}, with Ictalis {provenance['version']}",
            f"Input fingerprint {provenance['input']['fingerprint']}",
            provenance["citation"],
        ],
    }
    return "\n\n".join("\n• ".join([heading, *lines]) for heading, lines in sections.items() if lines)


def finding_drawings(finding: Finding, recording: Recording, contact_labels: Labels) -> dict[str, Drawing]:
    figures: Mapping[str, ResultFigure] = resolve_name(finding.analysis.figures) if finding.analysis.figures else {}
    labels = finding.trace_labels(contact_labels)
    facts = " ".join(f"{name}: {fact}." for name, fact in finding.result.facts().items())
    footer = [f"Segment: {segment_text(finding)}. {facts}", *(f"Caution: {text}" for text in finding.result.cautions)]

    def draw(kind: ResultFigure, figure: Figure, footer_mm: float) -> None:
        lay_out_above(figure, footer_mm)
        kind.draw(figure, finding.result, labels)

    return {name: Drawing(name, recording, partial(draw, kind), footer, kind.size_mm) for name, kind in figures.items()}


def _tables(finding: Finding, contact_labels: Labels) -> dict[str, Table]:
    tables = dict(finding.result.tables())
    if (contacts := finding.result.contact_table()) is not None:
        by_trace = finding.trace_labels(contact_labels)
        labels = [by_trace[name] for name in contacts["name"]]
        tables["contacts"] = {
            **contacts,
            "in_ez": ["yes" if is_ez(own) else "no" for own in labels],
            "labels": [",".join(ordered_labels(own)) or None for own in labels],
        }
    if (events := finding.result.event_table()) is not None:
        tables["events"] = events
    return tables


def write_finding(
    finding: Finding, recording: Recording, contact_labels: Labels, folder: Path, progress: Progress = unwatched
) -> list[Path]:
    """Write a run's tables, figures and ``run.json`` into a folder: all of them, or none."""
    tables = {folder / f"{stem}.tsv": table for stem, table in _tables(finding, contact_labels).items()}
    drawings = finding_drawings(finding, recording, contact_labels)
    figures = {
        folder / f"{name}.{suffix}": (drawing, suffix)
        for name, drawing in drawings.items()
        for suffix in ("pdf", "png")
    }
    provenance = finding.run.provenance | {"author": finding.run.author, "created_at": finding.run.created_at}
    paths = [*tables, *figures, folder / "run.json"]
    with written_whole(*paths) as drafts:
        for done, (path, draft) in enumerate(zip(paths, drafts, strict=True)):
            progress(done / len(paths))
            if path in tables:
                write_table(draft, tables[path], "\t")
            elif path in figures:
                drawing, suffix = figures[path]
                draft.write_bytes(render_drawing(drawing, suffix, Paper(drawing.size_mm, dpi=200)))
            else:
                draft.write_text(json.dumps(provenance, indent=2) + "\n", encoding="utf-8")
    return paths
