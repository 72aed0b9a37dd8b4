"""An MNE ``Raw``, and through it every format that MNE reads, as a recording."""

import io
import threading
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from datetime import timedelta
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .contacts import Kind
from .errors import InputError
from .model import MICROVOLTS, Annotation, Channel, Recording, StoredSamples
from .progress import Progress
from .spans import complement
from .to_mne import GAP_ANNOTATION

# "eeg" is missing on purpose: MNE's readers give that type to every channel they know nothing about.
_KINDS = {
    "seeg": Kind.INTRACRANIAL,
    "ecog": Kind.INTRACRANIAL,
    "dbs": Kind.INTRACRANIAL,
    "ecg": Kind.ECG,
    "emg": Kind.EMG,
    "eog": Kind.EOG,
}
_FIFF_VOLTS = 107
_READER_OPTIONS: dict[str, dict[str, Any]] = {".data": {"ch_type": "eeg"}}
_SUFFIXES_WITH_HIDDEN_PAUSES = (".lay", ".eeg", ".mefd")


class RawRecording(Recording):
    def __init__(self, raw: Any, path: Path | None = None, reader_warnings: Sequence[str] = ()) -> None:
        self._raw = raw
        self._lock = threading.Lock()  # MNE's readers are not written for threads
        rate_hz = float(raw.info["sfreq"])
        channels = [
            Channel(
                _clean(description["ch_name"]),
                rate_hz,
                MICROVOLTS if description["unit"] == _FIFF_VOLTS and kind != "stim" else "",
                None if kind == "eeg" else _KINDS.get(kind, Kind.OTHER),
            )
            for description, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True)
        ]
        self._gains = np.array([1e6 if channel.unit == MICROVOLTS else 1.0 for channel in channels])
        notes = [
            Annotation(
                float(note["onset"] - raw.first_time),
                float(note["duration"]),
                str(note["description"]),
                tuple(map(_clean, note.get("ch_names", ()))),
            )
            for note in raw.annotations
        ]
        self._annotations = [note for note in notes if note.text != GAP_ANNOTATION]
        skipped = [
            (max(1, round(note.onset_s * rate_hz)), round((note.onset_s + note.duration_s) * rate_hz))
            for note in notes
            if note.text == GAP_ANNOTATION
        ]
        self._sample_spans = complement(skipped, 0, raw.n_times)
        if not self._sample_spans:
            raise InputError(f"{path or 'The MNE Raw'} holds no samples.")
        date = raw.info["meas_date"]
        super().__init__(
            path,
            f"{type(raw).__name__.removeprefix('Raw') or 'FIF'}, read by MNE",
            channels,
            [(first / rate_hz, stop / rate_hz) for first, stop in self._sample_spans],
            date.replace(tzinfo=None) + timedelta(seconds=raw.first_time) if date else None,
            [*reader_warnings, *_pause_warnings(path, notes)],
        )
        self.stated_mains_hz = raw.info["line_freq"]
        self.stated_bad = [index for index, name in enumerate(raw.ch_names) if name in raw.info["bads"]]

    def stored_samples(self, stretch: int, first: int, stop: int, channels: Sequence[int]) -> StoredSamples:
        begin = int(self._sample_spans[stretch][0])
        picks, order = np.unique(channels, return_inverse=True)
        try:
            with self._lock:
                rows = self._raw.get_data(picks, begin + first, begin + stop, verbose="error")
        except Exception as error:  # each of MNE's readers fails in its own way
            raise InputError(f"{self.name} can no longer be read: {_one_line(error)}.") from error
        return StoredSamples.from_rows(rows[order], self._gains[list(channels)], np.zeros(len(channels)))

    def _read_annotations(self, progress: Progress) -> tuple[list[Annotation], list[str]]:
        return self._annotations, []


def _clean(name: str) -> str:
    return str(name).partition("\0")[0]


def open_with_mne(path: Path) -> Recording:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            # Some readers print, even fields of the patient's.
            with mne.use_log_level("warning"), mne.utils.catch_logging(), redirect_stdout(io.StringIO()):
                raw = mne.io.read_raw(path, preload=False, **_READER_OPTIONS.get(path.suffix.lower(), {}))
    except Exception as error:  # each of MNE's readers fails in its own way
        if "Unsupported file type" in str(error):
            raise InputError(f"{path} is not a recording in a format that Ictalis reads.") from error
        if isinstance(error, FileNotFoundError) and error.filename:
            raise InputError(f"{path} needs {Path(error.filename).name} beside it, which is missing.") from error
        cause = f"it does not find the entry {error}" if isinstance(error, KeyError) else _one_line(error)
        raise InputError(f"{path} cannot be read as a recording; MNE's reader says: {cause}.") from error
    said = [
        f"MNE says: {_one_line(warning.message)}."
        for warning in caught
        if warning.category is RuntimeWarning and "naming conventions" not in str(warning.message)
    ]
    return RawRecording(raw, path, list(dict.fromkeys(said)))


def _pause_warnings(path: Path | None, notes: list[Annotation]) -> list[str]:
    restarts = any(note.text.startswith("New Segment") and note.onset_s > 0 for note in notes)
    if restarts or (path and path.suffix.lower() in _SUFFIXES_WITH_HIDDEN_PAUSES):
        return ["This format is read through MNE, which closes up pauses: times after a pause may be too early."]
    return []


def _one_line(error: BaseException | str) -> str:
    return " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
