"""A span of a recording as an MNE ``Raw``."""

import warnings
from collections.abc import Sequence
from datetime import UTC, timedelta

import mne
import numpy as np

from .contacts import Kind, Layout
from .errors import InputError
from .model import MICROVOLTS, Recording
from .spans import clipped

GAP_ANNOTATION = "BAD_ACQ_SKIP"
_MNE_TYPES = {Kind.INTRACRANIAL: "seeg", Kind.SCALP: "eeg", Kind.ECG: "ecg", Kind.EMG: "emg", Kind.EOG: "eog"}


def span_as_raw(recording: Recording, start_s: float, stop_s: float, channels: Sequence[int] | None) -> mne.io.RawArray:
    indices = list(range(len(recording.channels)) if channels is None else channels)
    rate_hz = max(recording.common_rate_hz([index]) for index in indices)
    if not 0 <= start_s < min(stop_s, recording.duration_s):
        raise InputError(f"{recording.name} holds nothing from {start_s:g} s to {stop_s:g} s.")
    first, stop = round(start_s * rate_hz), round(min(stop_s, recording.duration_s) * rate_hz)
    start_s, stop_s = first / rate_hz, stop / rate_hz

    data = np.empty((len(indices), stop - first))
    for own_rate_hz, group in recording.channels_by_rate().items():
        rows = [row for row, index in enumerate(indices) if index in group]
        chosen = [indices[row] for row in rows]
        if rows and own_rate_hz == rate_hz:
            data[rows] = recording.read_samples(first, stop, chosen)
        elif rows:
            warnings.warn(f"Channels at {own_rate_hz:g} Hz were interpolated to {rate_hz:g} Hz.", stacklevel=3)
            data[rows] = _interpolated(recording, chosen, np.arange(first, stop) / rate_hz)
    data[[recording.channels[index].unit == MICROVOLTS for index in indices]] *= 1e-6

    layout = Layout(recording.channels)
    contacts = [layout.contacts[index] for index in indices]
    types = [_MNE_TYPES.get(contact.kind, "misc") for contact in contacts]
    info = mne.create_info([contact.name for contact in contacts], rate_hz, types)  # pyright: ignore
    info["line_freq"] = recording.stated_mains_hz
    raw = mne.io.RawArray(data, info, verbose="error")
    if recording.start_time:
        # MNE insists on UTC. The wall clock is kept as it is, as MNE's own readers do.
        raw.set_meas_date((recording.start_time + timedelta(seconds=start_s)).replace(tzinfo=UTC))
    raw.set_annotations(_annotations_within(recording, start_s, stop_s, raw.ch_names), verbose="error")
    return raw


def _interpolated(recording: Recording, channels: list[int], times_s: np.ndarray) -> np.ndarray:
    rate_hz = recording.common_rate_hz(channels)
    first, stop = int(times_s[0] * rate_hz), int(times_s[-1] * rate_hz) + 2
    out = np.full((len(channels), len(times_s)), np.nan)
    for number, begin, end in recording.sample_stretches(rate_hz, first, stop):
        low, high = max(first, begin), min(stop, end)
        inside = slice(*np.searchsorted(times_s, recording.stretches[number]))
        for row, samples in enumerate(recording.read_samples(low, high, channels)):
            out[row, inside] = np.interp(times_s[inside], np.arange(low, high) / rate_hz, samples)
    return out


def _annotations_within(recording: Recording, start_s: float, stop_s: float, names: list[str]) -> mne.Annotations:
    rows: list[tuple[float, float, str, tuple[str, ...]]] = [
        (a - start_s, b - a, GAP_ANNOTATION, ()) for a, b in clipped(recording.gaps, start_s, stop_s)
    ]
    for note in recording.annotations:
        begin_s, end_s = max(note.onset_s, start_s), min(note.onset_s + note.duration_s, stop_s)
        kept = tuple(name for name in note.channels if name in names)
        if begin_s <= end_s and note.onset_s < stop_s and (kept or not note.channels):
            rows.append((begin_s - start_s, end_s - begin_s, note.text, kept))
    onsets, durations, texts, channels = zip(*rows, strict=True) if rows else ((), (), (), ())
    return mne.Annotations(onsets, durations, texts, ch_names=channels)
