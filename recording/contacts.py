"""What each channel is: its type, its shaft and its place on the shaft, guessed from its name."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from .errors import InputError
from .model import MICROVOLTS, Channel


class Kind(StrEnum):
    INTRACRANIAL = "intracranial"
    SCALP = "scalp"
    ECG = "ecg"
    EMG = "emg"
    EOG = "eog"
    OTHER = "other"

    @property
    def caption(self) -> str:
        return self.upper() if len(self) == 3 else self.capitalize()

    @property
    def short_caption(self) -> str:
        return "iEEG" if self is Kind.INTRACRANIAL else self.caption


class Placement(NamedTuple):
    """A channel's type and, for a contact, where it sits. The user can correct each one."""

    kind: Kind
    shaft: str | None = None
    number: int | None = None


@dataclass(frozen=True)
class Contact:
    """A channel with its placement. ``name`` is the file's, with " #2" after a repeat; ``label`` is short."""

    index: int
    name: str
    label: str
    rate_hz: float
    unit: str
    kind: Kind
    shaft: str | None
    number: int | None

    @property
    def placement(self) -> Placement:
        return Placement(self.kind, self.shaft, self.number)


_VENDOR_AFFIXES = re.compile(r"^(?:S?EEG|POL|ECOG) +|\s*-\s*(?:REF|AVG?)$", re.IGNORECASE)
_NUMBERED = re.compile(r"(?P<shaft>.*?)[ _-]*(?P<number>\d{1,6})(?P<prime>'?)")
_RECORDED_PAIR = re.compile(r"(?P<shaft>.*?\D) ?\d+ ?- ?(?P=shaft) ?\d+")
_NON_BRAIN = (
    (Kind.ECG, re.compile(r"^[LR]?[ _-]?E[CK]G", re.IGNORECASE)),
    (Kind.EMG, re.compile(r"^[LR]?[ _-]?EMG", re.IGNORECASE)),
    (Kind.EOG, re.compile(r"^[LRHV]?[ _-]?EOG", re.IGNORECASE)),
    (
        Kind.OTHER,
        re.compile(
            r"^(?:\$|-|MKR|TRIG|S[PA]O2|(?:ET)?CO2$|PLETH|PULSE|PHOTIC|"
            r"(?:DC|STATUS|STI|EVENTS?|MARK(?:ER)?|OSAT|RESP|REF|GND)[ _-]*\d*[+-]?$)",
            re.IGNORECASE,
        ),
    ),
)
_TEN_TWENTY = {"FP": {1, 2}, "F": {3, 4, 7, 8}, "C": {3, 4}, "P": {3, 4, 7, 8}, "O": {1, 2}, "T": {3, 4, 5, 6, 7, 8}}
_MIDLINE = {"FPZ", "AFZ", "FZ", "FCZ", "CZ", "CPZ", "PZ", "POZ", "OZ"}


def short_name(name: str) -> str:
    """A name without the vendor's ``EEG `` or ``POL `` and ``-Ref``."""
    return _VENDOR_AFFIXES.sub("", name.strip()) or name


def _placement_by_name(channel: Channel) -> Placement | None:
    """What the channel says of itself, or None if that is nothing."""
    name = re.sub("[’′`´]", "'", short_name(channel.name))
    for kind, pattern in _NON_BRAIN:
        if pattern.search(name):
            return Placement(kind)
    if channel.stated_kind not in (None, Kind.INTRACRANIAL):
        return Placement(Kind(channel.stated_kind))
    if channel.unit != MICROVOLTS:
        return Placement(Kind.OTHER)
    if name.upper() in _MIDLINE:
        return Placement(Kind.SCALP)
    if pair := _RECORDED_PAIR.fullmatch(name):
        return Placement(Kind.INTRACRANIAL, pair["shaft"].strip())
    if (parts := _NUMBERED.fullmatch(name)) and parts["shaft"]:
        return Placement(Kind.INTRACRANIAL, parts["shaft"] + parts["prime"], int(parts["number"]))
    return Placement(Kind.INTRACRANIAL) if channel.stated_kind else None


def _scalp_groups(placements: Iterable[Placement | None]) -> set[str]:
    numbers: dict[str, set[int]] = {}
    for placement in placements:
        if placement and placement.shaft and placement.number is not None:
            numbers.setdefault(placement.shaft, set()).add(placement.number)
    scalp = {shaft for shaft, found in numbers.items() if found <= _TEN_TWENTY.get(shaft.upper(), set())}
    if scalp and numbers.get("A", {0}) <= {1, 2}:
        scalp.add("A")  # the ears, but only in the company of other scalp electrodes
    return scalp


def guess_placements(channels: Sequence[Channel]) -> list[Placement]:
    by_name = [_placement_by_name(channel) for channel in channels]
    scalp = _scalp_groups(by_name)
    has_eeg = any(p and p.kind in (Kind.INTRACRANIAL, Kind.SCALP) for p in by_name)
    placements, taken = [], set()
    for channel, placement in zip(channels, by_name, strict=True):
        if placement is None:
            placement = Placement(Kind.OTHER if has_eeg else Kind.INTRACRANIAL)
        elif placement.shaft in scalp and not channel.stated_kind:
            placement = Placement(Kind.SCALP)
        elif placement.number is not None and placement in taken:
            placement = Placement(Kind.OTHER)
        taken.add(placement)
        placements.append(placement)
    return placements


def _unique(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return unique


class Layout:
    """A recording's channels as contacts on shafts, with the user's corrections applied."""

    def __init__(self, channels: Sequence[Channel], corrections: Mapping[str, Placement] | None = None) -> None:
        corrections = corrections or {}
        names = _unique(channel.name for channel in channels)
        labels = _unique(short_name(channel.name) for channel in channels)
        self.guesses = guess_placements(channels)
        self.contacts = [
            Contact(i, names[i], labels[i], channel.rate_hz, channel.unit, *corrections.get(names[i], self.guesses[i]))
            for i, channel in enumerate(channels)
        ]
        self.by_name = {contact.name: contact for contact in self.contacts}
        self._names = dict(zip(labels, names, strict=True)) | dict(zip(names, names, strict=True))
        self.shafts: dict[str, list[Contact]] = {}
        for contact in self.contacts:
            if contact.kind is Kind.INTRACRANIAL and contact.shaft:
                self.shafts.setdefault(contact.shaft, []).append(contact)
        for members in self.shafts.values():
            members.sort(key=lambda contact: (contact.number is None, contact.number or 0))
        self._by_place = {(c.shaft, c.number): c for members in self.shafts.values() for c in members}

    def reading_order(self) -> list[Contact]:
        """Shaft by shaft in contact order, then the other channels type by type."""
        on_shafts = [contact for members in self.shafts.values() for contact in members]
        placed = {contact.index for contact in on_shafts}
        rest = [contact for contact in self.contacts if contact.index not in placed]
        return on_shafts + sorted(rest, key=lambda contact: list(Kind).index(contact.kind))

    def neighbour(self, contact: Contact, step: int) -> Contact | None:
        """The contact ``step`` numbers along the shaft, if it was recorded, and at the same rate."""
        if contact.number is None:
            return None
        other = self._by_place.get((contact.shaft, contact.number + step))
        return other if other and other.rate_hz == contact.rate_hz else None

    def contacts_named(self, name: str) -> tuple[str, ...]:
        """The contact that a name or short label stands for, or the two of a pair such as "A1-A2"."""
        if name in self._names:
            return (self._names[name],)
        for dash in re.finditer("-", str(name)):
            first, second = name[: dash.start()], name[dash.end() :]
            if first in self._names and second in self._names:
                return self._names[first], self._names[second]
        raise InputError(f"The recording has no channel named {name!r}.")

    def check(self) -> None:
        for members in self.shafts.values():
            for first, second in pairwise(members):
                if first.number is not None and first.number == second.number:
                    raise InputError(
                        f"{first.label} and {second.label} cannot both be contact {first.number} of {first.shaft}."
                    )
        for contact in self.contacts:
            if contact.kind is Kind.INTRACRANIAL and contact.unit != MICROVOLTS:
                raise InputError(f"{contact.label} cannot be intracranial: the file does not give it as a voltage.")


def bipolar_pairs(names: Iterable[str]) -> list[tuple[str, str]]:
    """Pair each contact with the next number on its shaft, keeping the names as given.

    A missing contact is never bridged. Scalp, ECG, marker and unnumbered channels are never paired.
    """
    channels = [Channel(name, 1.0) for name in names]
    layout = Layout(channels)
    return [
        (channels[contact.index].name, channels[following.index].name)
        for members in layout.shafts.values()
        for contact in members
        if (following := layout.neighbour(contact, 1))
    ]
