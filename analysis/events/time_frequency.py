"""The mean waveform and Morlet map of some events, against the channel's own median power. For viewing only."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...recording.errors import InputError
from ..screening import Stretches, blocks_of, checked_signals

ReadOne = Callable[[int, int], np.ndarray]

_BASELINE_BLOCK_S = 10.0
_BASELINE_PROBES_PER_S = 64
_REACH_SD = 5.0


@dataclass(frozen=True)
class EventMap:
    """``power_db`` is (frequencies, lags). With no event whose window fits, it and ``mean_uv`` are NaN."""

    lag_s: np.ndarray
    freqs_hz: np.ndarray
    power_db: np.ndarray
    mean_uv: np.ndarray
    n_events: int


def event_map(
    data_uv: ArrayLike,
    rate_hz: float,
    time_s: ArrayLike,
    *,
    freqs_hz: ArrayLike | None = None,
    n_cycles: float = 5.0,
    window_s: float = 0.2,
) -> EventMap:
    """The map of the events at ``time_s`` on one channel, given as (1, samples)."""
    data, times_s = checked_signals(data_uv), np.asarray(time_s, float)
    if len(data) != 1 or times_s.ndim != 1 or not np.isfinite(times_s).all():
        raise InputError("Give one channel as (1, samples), and a list of finite times.")
    if not all(0 < value < math.inf for value in (rate_hz, n_cycles, window_s)):
        raise InputError("The rate, the number of cycles and the window must be positive.")
    frequencies_hz = usual_frequencies_hz(rate_hz) if freqs_hz is None else np.asarray(freqs_hz, float)
    if frequencies_hz.ndim != 1 or not (
        len(frequencies_hz) and ((frequencies_hz > 0) & (frequencies_hz < rate_hz / 2)).all()
    ):
        raise InputError("The frequencies must lie between 0 and half the rate.")
    runs = [(0, data.shape[1])]
    return map_of_events(
        lambda first, stop: data[0, first:stop], runs, rate_hz, times_s, frequencies_hz, n_cycles, window_s, 360
    )


def usual_frequencies_hz(rate_hz: float) -> np.ndarray:
    return np.geomspace(4, min(250, 0.35 * rate_hz), 48)


def spread_sample(count: int, at_most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, at_most)).round().astype(int)


def map_of_events(
    read: ReadOne,
    runs: Stretches,
    rate_hz: float,
    times_s: np.ndarray,
    frequencies_hz: np.ndarray,
    n_cycles: float,
    window_s: float,
    most_blocks: int,
) -> EventMap:
    """The median and the mean come from at most ``most_blocks`` of ten seconds, spread over the runs."""
    blocks = [(run, block) for run in runs for block in blocks_of([run], max(1, round(_BASELINE_BLOCK_S * rate_hz)))]
    blocks = [blocks[position] for position in spread_sample(len(blocks), most_blocks)]
    mean_uv = sum(read(*block).sum(dtype=float) for _, block in blocks) / sum(
        stop - first for _, (first, stop) in blocks
    )
    transform, half = (
        _Morlet(lambda first, stop: read(first, stop) - mean_uv, rate_hz, frequencies_hz, n_cycles),
        round(window_s * rate_hz / 2),
    )
    every = max(1, int(rate_hz / _BASELINE_PROBES_PER_S))
    baseline = np.median(np.hstack([transform.power(run, *block)[:, ::every].copy() for run, block in blocks]), axis=1)

    power, waveform_uv, count = np.zeros((len(frequencies_hz), 2 * half + 1)), np.zeros(2 * half + 1), 0
    for centre in np.rint(times_s * rate_hz).astype(int).tolist():
        for run in (run for run in runs if run[0] <= centre - half and centre + half < run[1]):
            power += transform.power(run, centre - half, centre + half + 1)
            waveform_uv += read(centre - half, centre + half + 1) - mean_uv
            count += 1
    with np.errstate(divide="ignore", invalid="ignore"):
        power_db = 10 * np.log10(power / count / baseline[:, None])
        return EventMap(np.arange(-half, half + 1) / rate_hz, frequencies_hz, power_db, waveform_uv / count, count)


class _Morlet:
    def __init__(self, read: ReadOne, rate_hz: float, frequencies_hz: np.ndarray, n_cycles: float) -> None:
        self._read = read
        widths_s = n_cycles / (2 * np.pi * frequencies_hz[:, None])
        self._reach = math.ceil(_REACH_SD * widths_s.max() * rate_hz)
        lags_s = np.arange(-self._reach, self._reach + 1) / rate_hz
        self._wavelets = np.exp(
            2j * np.pi * frequencies_hz[:, None] * lags_s - np.minimum((lags_s / widths_s) ** 2 / 2, 60)
        )
        self._spectra: dict[int, np.ndarray] = {}

    def power(self, run: tuple[int, int], first: int, stop: int) -> np.ndarray:
        """(frequencies, samples), with zeros beyond the run."""
        from scipy import fft

        low, high = first - self._reach, stop + self._reach
        samples = np.pad(self._read(max(low, run[0]), min(high, run[1])), (max(0, run[0] - low), max(0, high - run[1])))
        size = int(fft.next_fast_len(high - low) or 0)
        if size not in self._spectra:
            self._spectra = {size: np.fft.fft(self._wavelets, size).astype(np.complex64)}
        convolved = np.asarray(
            fft.ifft(self._spectra[size] * fft.fft(samples.astype(np.float32), size), overwrite_x=True)
        )
        return np.abs(convolved[:, 2 * self._reach : high - low]) ** 2
