"""What a case holds. Each record is one row of one table, and says who made it and when."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..recording.errors import InputError

CONTACT_LABELS = ("soz", "ez", "pz", "niz", "resected", "bad", "white-matter", "outside-brain")


@dataclass(frozen=True, slots=True)
class Mark:
    """A point or a span that a user marked. No ``channels`` means all of them.

    ``channels`` are contacts, so a mark outlasts a change of montage. ``traces`` remembers the bipolar
    traces that it was drawn on.
    """

    id: int
    recording_id: int
    onset_s: float
    duration_s: float
    text: str
    note: str
    channels: tuple[str, ...]
    traces: tuple[str, ...]
    author: str
    created_at: str
    changed_by: str = ""
    changed_at: str = ""


@dataclass(frozen=True)
class ContactLabel:
    contact: str
    label: str
    author: str
    created_at: str


@dataclass(frozen=True)
class Correction:
    """The user's word on a channel's type and place, in place of the guess from its name."""

    contact: str
    kind: str
    shaft: str | None
    number: int | None
    author: str
    created_at: str


@dataclass(frozen=True)
class Position:
    contact: str
    x_mm: float
    y_mm: float
    z_mm: float
    space: str
    region: str
    author: str
    created_at: str


@dataclass(frozen=True)
class SavedMontage:
    name: str
    derivations: tuple[tuple[str, str | None, bool], ...]
    author: str
    created_at: str


@dataclass(frozen=True)
class Setting:
    name: str
    value: Any
    author: str
    created_at: str


@dataclass(frozen=True)
class Run:
    """A finished analysis. ``provenance`` is what ``run.json`` holds; the result is loaded when needed."""

    id: int
    recording_id: int
    analysis: str
    input_key: str
    provenance: dict[str, Any]
    author: str
    created_at: str

    @property
    def span_s(self) -> tuple[float, float]:
        return self.provenance["segment"]["start_s"], self.provenance["segment"]["stop_s"]

    @property
    def trace_contacts(self) -> dict[str, tuple[str, ...]]:
        """The contacts behind each analysed trace."""
        return {name: tuple(contacts) for name, contacts in self.provenance["traces"].items()}


def checked_label(label: str) -> str:
    known = re.sub(r"[ _]", "-", str(label).strip().lower())
    if known not in CONTACT_LABELS:
        raise InputError(f"There is no contact label {label!r}: choose from {', '.join(CONTACT_LABELS)}.")
    return known


def labels_of(contacts: Iterable[str], contact_labels: Mapping[str, set[str]]) -> set[str]:
    return set().union(*(contact_labels.get(contact, ()) for contact in contacts))


def ordered_labels(labels: set[str]) -> list[str]:
    return [label for label in CONTACT_LABELS if label in labels]
