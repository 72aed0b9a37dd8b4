"""A simulated seizure: heralding spikes, low-voltage fast activity, rhythmic spikes, bursts, then suppression."""

import numpy as np

from .truth import Seizure
from .waveforms import add_at, bump, discharge, shaped_noise

_BEFORE_S, _AFTER_S = 7.0, 12.0
_FIRST_FAST_HZ = (88.0, 58.0, 36.0, 27.0)  # each later group starts slower
_FIELD = (1.0, -0.55, 0.6, -0.8, 0.45, -0.5, 0.75)  # neighbours differ in sign, as around a dipole


def add_seizure(signals_uv: dict[str, np.ndarray], seizure: Seizure, rate_hz: float, rng: np.random.Generator) -> None:
    first = round((seizure.onset_s - _BEFORE_S) * rate_hz)
    length_s = seizure.end_s - seizure.onset_s
    times_s = np.arange(round((_BEFORE_S + length_s + _AFTER_S) * rate_hz)) / rate_hz - _BEFORE_S
    beats_s = _beat_times_s(length_s, rng)
    for order, (delay_s, contacts) in enumerate(seizure.recruitment):
        since_s, left_s = times_s - delay_s, length_s - delay_s
        background = np.interp(
            since_s, [-0.2, 0.3, 7, 14, left_s, left_s + 0.3, left_s + 10], [1, 0.3, 0.4, 1, 1, 0.25, 1]
        )
        fast_uv = _fast_activity_uv(since_s, left_s, _FIRST_FAST_HZ[order], rate_hz, rng)
        slow_shift_uv = 130 * bump(since_s, 0.5, 0.35)
        spikes_uv = _rhythmic_spikes_uv(times_s, beats_s + 0.012 * order, delay_s, length_s, rng)
        if order == 0:
            spikes_uv += _heralding_spikes_uv(times_s, rng)
        for position, name in enumerate(contacts):
            own_uv = spikes_uv * (1 + 0.2 * shaped_noise(rng, len(times_s), rate_hz, lambda f: bump(f, 0, 5.0)))
            size = _FIELD[position] * (1.0 if order == 0 else 0.75)
            own_fast_uv = (fast_uv * np.exp(2.1j * position)).real * (0.5 + 0.5 * abs(size))
            signal = signals_uv[name]
            signal[first : first + len(times_s)] *= background[: len(signal) - first]
            add_at(signal, first, own_fast_uv + size * (own_uv + slow_shift_uv))


def _beat_times_s(length_s: float, rng: np.random.Generator) -> np.ndarray:
    """A rhythm that slows from 9 a second to under one, shared by every recruited contact."""
    beats_s = [0.0]
    while beats_s[-1] < length_s:
        beat_hz = np.interp(beats_s[-1] / length_s, [0.15, 0.45, 0.75, 1], [9, 6, 2.8, 0.8])
        beats_s.append(beats_s[-1] + rng.uniform(0.88, 1.12) / beat_hz)
    return np.array(beats_s[:-1])


def _fast_activity_uv(
    since_s: np.ndarray, left_s: float, first_hz: float, rate_hz: float, rng: np.random.Generator
) -> np.ndarray:
    """A narrow band of noise that slows as it grows, complex so that contacts can lag each other."""
    frequency_hz = first_hz * np.interp(since_s, [0, 10, left_s], [1, 0.7, 0.6])
    wander = sum(part * shaped_noise(rng, len(since_s), rate_hz, lambda f: bump(f, 0, 3.0)) for part in (1, 1j))
    envelope_uv = np.interp(since_s, [0, 0.2, 5, 11, 20, left_s - 1, left_s], [0, 32, 70, 60, 26, 12, 0])
    return envelope_uv * (0.8 + 0.35 * wander) * np.exp(2j * np.pi * np.cumsum(frequency_hz) / rate_hz)


def _train_uv(times_s: np.ndarray, beats: list[tuple[float, str, float]], rng: np.random.Generator) -> np.ndarray:
    train_uv = np.zeros(len(times_s))
    for time_s, kind, peak_uv in beats:
        near = slice(*np.searchsorted(times_s, (time_s - 0.1, time_s + 0.7)))
        train_uv[near] += peak_uv * rng.uniform(0.75, 1.2) * discharge(kind, times_s[near] - time_s, rng)
    return train_uv


def _rhythmic_spikes_uv(
    times_s: np.ndarray, beats_s: np.ndarray, delay_s: float, length_s: float, rng: np.random.Generator
) -> np.ndarray:
    beats = []
    for time_s in beats_s[beats_s > delay_s + 5]:
        stage = time_s / length_s
        kind = "sharp wave" if stage < 0.3 else "spike-wave" if stage < 0.72 else "polyspike"
        beats.append((time_s, kind, -np.interp(time_s - delay_s, [5, 11, 22], [30, 300, 480])))
    return _train_uv(times_s, beats, rng)


def _heralding_spikes_uv(times_s: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    lead_times_s = (5.6, 4.5, 3.5, 2.7, 1.9, 1.25, 0.65, 0.12)
    return _train_uv(times_s, [(-lead_s, "spike-wave", -560.0) for lead_s in lead_times_s], rng)
