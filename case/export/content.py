"""What goes into an export, taken from the case at one moment so that a worker thread can write it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...analysis.declaration import Table
from ...analysis.zones import is_ez
from ...recording.contacts import Layout
from ...recording.model import Annotation, Recording
from ...recording.spans import Span
from ..case import Case
from ..records import Mark, ordered_labels
from ..run_plan import checked_span_s, is_within


@dataclass(frozen=True)
class Content:
    recording: Recording
    layout: Layout
    user_marks: list[Mark]
    contact_labels: dict[str, set[str]]
    segment_s: Span | None
    with_file_annotations: bool

    @classmethod
    def of(cls, case: Case, start_s: float | None, stop_s: float | None, with_file_annotations: bool) -> "Content":
        segment_s = None if start_s is None and stop_s is None else checked_span_s(case.recording, start_s, stop_s)
        return cls(case.recording, case.layout, case.marks, case.contact_labels, segment_s, with_file_annotations)

    @cached_property
    def marks(self) -> list[Mark | Annotation]:
        """The marks that touch the segment, in time order."""
        marks = [*self.user_marks, *(self.recording.annotations if self.with_file_annotations else ())]
        kept = [mark for mark in marks if not self.segment_s or is_within(mark, *self.segment_s, 0.0)]
        return sorted(kept, key=lambda mark: mark.onset_s)

    def contact_table(self) -> Table:
        contacts = self.layout.reading_order()
        labels = [self.contact_labels.get(contact.name, set()) for contact in contacts]
        return {
            "name": [contact.name for contact in contacts],
            "type": [contact.kind.value for contact in contacts],
            "shaft": [contact.shaft or "" for contact in contacts],
            "contact": ["" if contact.number is None else contact.number for contact in contacts],
            "labels": [",".join(ordered_labels(own)) for own in labels],
            "in_ez": ["yes" if is_ez(own) else "no" for own in labels],
        }


@dataclass(frozen=True)
class Exported:
    """The files that were written, and what the format could not hold."""

    paths: list[Path]
    remarks: list[str]
