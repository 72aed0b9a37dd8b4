"""EDF+ annotation lists: ``+onset[<15>duration]<14>text<14>...<00>``."""

import re
from collections.abc import Collection, Iterable

from ..model import Annotation
from .header import decode_text

_TIMING = re.compile(rb"([+-]\d{1,12}(?:[.,]\d*)?)(?:\x15(\d{0,12}(?:[.,]\d+)?)\.?)?")
_CHANNEL_SEPARATOR = "@@"


def _seconds(digits: bytes | None) -> float:
    return float(digits.replace(b",", b".")) if digits else 0.0


def record_stamp_s(annotation_bytes: bytes) -> float | None:
    """When a record starts, from the head of its first annotation signal."""
    timing = _TIMING.fullmatch(annotation_bytes.partition(b"\x14")[0])
    return _seconds(timing[1]) if timing else None


def parse_lists(annotation_bytes: bytes, origin_s: float) -> tuple[list[Annotation], int]:
    """The annotations in one record's annotation signal, and how many entries could not be understood."""
    found, unreadable = [], 0
    for entry in filter(bytes.strip, annotation_bytes.split(b"\0")):
        head, *texts = entry.split(b"\x14")
        # Nihon Kohden omits the NUL after the record's stamp, so the next onset looks like a text.
        if len(texts) > 3 and not texts[0] and _TIMING.fullmatch(texts[1]):
            head, texts = texts[1], texts[2:]
        if timing := _TIMING.fullmatch(head):
            onset_s = round(_seconds(timing[1]) - origin_s, 9)
            found += [Annotation(onset_s, _seconds(timing[2]), decode_text(text)) for text in texts if text]
        else:
            unreadable += 1
    return found, unreadable


def join_channels(annotations: Iterable[Annotation], names: Collection[str]) -> list[Annotation]:
    """Gather ``text@@channel`` entries of the same moment and text into one annotation."""
    joined: list[Annotation] = []
    places: dict[tuple[float, float, str], int] = {}
    for note in annotations:
        text, separator, channel = note.text.rpartition(_CHANNEL_SEPARATOR)
        if not separator or channel not in names:
            joined.append(note)
            continue
        key = (note.onset_s, note.duration_s, text)
        if key in places and channel not in joined[places[key]].channels:
            joined[places[key]] = Annotation(*key, (*joined[places[key]].channels, channel))
        else:
            places[key] = len(joined)
            joined.append(Annotation(*key, (channel,)))
    return sorted(joined, key=lambda note: note.onset_s)


def _digits(seconds: float) -> str:
    return f"{seconds:.7f}".rstrip("0").rstrip(".")


def encode_stamp(onset_s: float) -> bytes:
    return f"+{_digits(onset_s)}\x14\x14\0".encode()


def encode_annotation(note: Annotation, origin_s: float) -> bytes:
    onset_s = note.onset_s + origin_s
    timing = ("-" if onset_s < 0 else "+") + _digits(abs(onset_s))
    if note.duration_s:
        timing += f"\x15{_digits(note.duration_s)}"
    text = re.sub(r"[\x00\x14\x15]", " ", note.text)
    texts = [text + _CHANNEL_SEPARATOR + channel for channel in note.channels] or [text]
    return "".join(f"{timing}\x14{text}\x14\0" for text in texts).encode()
