"""Writing EDF+ and BDF+ a few records at a time. (edfio needs every sample in memory and writes no gaps.)"""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import BinaryIO

import numpy as np

from ..errors import InputError
from ..model import Annotation
from ..progress import Progress, unwatched
from .annotations import encode_annotation, encode_stamp
from .header import BDF_MAGIC, EDF_MAGIC, SIGNAL_FIELD_WIDTHS, SIMULATED_EQUIPMENT, Signal

RecordSource = Callable[[int, int], Sequence[np.ndarray]]
"""Gives, for records ``first`` up to ``stop``, each signal's samples in its `Signal.read_unit`."""

_SAMPLES_PER_WRITE = 2**22
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def write_edf(
    file: BinaryIO,
    signals: Sequence[Signal],
    record_s: float,
    record_onsets_s: np.ndarray,
    source: RecordSource,
    *,
    start_time: datetime | None,
    annotations: Sequence[Annotation] = (),
    sample_bytes: int = 2,
    is_simulated: bool = False,
    progress: Progress = unwatched,
) -> None:
    """Write a file with no patient identity. Onsets count from the first sample, at ``start_time``."""
    origin_s = start_time.microsecond / 1e6 if start_time else 0.0
    lists = _annotation_lists(annotations, record_onsets_s, origin_s)
    list_samples = -(-max(map(len, lists)) // sample_bytes)
    family = "EDF" if sample_bytes == 2 else "BDF"
    limit = 2 ** (8 * sample_bytes - 1)
    annotation_signal = Signal(f"{family} Annotations", "", (-1, 1), (-limit, limit - 1), list_samples)
    has_gaps = bool((np.diff(record_onsets_s) > record_s + 1e-6).any())
    format_name = family + ("+D" if has_gaps else "+C")
    count = len(record_onsets_s)
    equipment = SIMULATED_EQUIPMENT if is_simulated else "X"
    file.write(_header([*signals, annotation_signal], format_name, start_time, equipment, count, record_s))

    step = max(1, _SAMPLES_PER_WRITE // (list_samples + sum(s.samples_per_record for s in signals)))
    for first in range(0, count, step):
        progress(first / count)
        stop = min(first + step, count)
        fields = [
            _stored_bytes(samples, signal, sample_bytes).reshape(stop - first, -1)
            for samples, signal in zip(source(first, stop), signals, strict=True)
        ]
        padded = b"".join(entry.ljust(list_samples * sample_bytes, b"\0") for entry in lists[first:stop])
        fields.append(np.frombuffer(padded, np.uint8).reshape(stop - first, -1))
        file.write(np.hstack(fields).data)


def _stored_bytes(samples: np.ndarray, signal: Signal, sample_bytes: int) -> np.ndarray:
    gain, offset = signal.gain_and_offset
    limit = 2 ** (8 * sample_bytes - 1)
    digital = np.clip(np.rint((samples - offset) / gain), -limit, limit - 1)
    if sample_bytes == 2:
        return digital.astype("<i2").view(np.uint8)
    return digital.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :3]


def _annotation_lists(annotations: Sequence[Annotation], onsets_s: np.ndarray, origin_s: float) -> list[bytes]:
    """Each record's stamp and annotations. Every record gets the room of the fullest, so spread them evenly."""
    lists = [[encode_stamp(origin_s + onset_s)] for onset_s in onsets_s]
    for position, note in enumerate(sorted(annotations, key=lambda note: note.onset_s)):
        lists[position * len(lists) // len(annotations)].append(encode_annotation(note, origin_s))
    return [b"".join(entries) for entries in lists]


def header_number(number: float) -> str:
    """The closest spelling that fits a header's eight characters."""
    for decimals in range(7, -1, -1):
        text = f"{number:.{decimals}f}"
        text = text.rstrip("0").rstrip(".") if decimals else text
        if len(text) > 8:
            text = text.replace("0.", ".", 1) if abs(number) < 1 and float(text) == number else text
        if len(text) <= 8:
            return text
    raise InputError(f"The value {number:g} does not fit an EDF header.")


def _field(text: str, width: int) -> bytes:
    return text.encode("latin-1", "replace")[:width].ljust(width)


def _header(
    signals: Sequence[Signal], format_name: str, start: datetime | None, equipment: str, count: int, record_s: float
) -> bytes:
    long_date = f"{start.day:02}-{_MONTHS[start.month - 1]}-{start.year}" if start else "X"
    fixed = [
        EDF_MAGIC if format_name.startswith("EDF") else BDF_MAGIC,
        _field("X X X X", 80),
        _field(f"Startdate {long_date} X X {equipment}", 80),
        _field(start.strftime("%d.%m.%y%H.%M.%S") if start else "01.01.8500.00.00", 16),
        _field(str(256 * (len(signals) + 1)), 8),
        _field(format_name, 44),
        _field(str(count), 8),
        _field(header_number(record_s), 8),
        _field(str(len(signals)), 4),
    ]
    rows = [
        (
            signal.label,
            "",
            "uV" if signal.unit.lower() in ("uv", "µv", "μv") else signal.unit,
            *map(header_number, (*signal.physical_range, *signal.digital_range)),
            signal.prefilter,
            str(signal.samples_per_record),
            "",
        )
        for signal in signals
    ]
    widths = SIGNAL_FIELD_WIDTHS.values()
    return b"".join([*fixed, *(_field(row[i], width) for i, width in enumerate(widths) for row in rows)])
