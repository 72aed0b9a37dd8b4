"""The spectrum and the spectrogram of a segment, in bounded memory."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..recording.errors import InputError
from ..recording.model import Recording
from ..recording.montage import Trace, channels_of, read_traces
from ..recording.progress import Progress, unwatched

_SHORTEST_WINDOW = 16
_SAMPLES_PER_READ = 2**22
_MOST_COLUMNS = 600


@dataclass(frozen=True)
class Spectra:
    """Power density in unit²/Hz: ``density`` is (traces, frequencies), ``map_density`` (frequencies, columns).

    The map is of the first trace and spans ``map_span_s``; a column with no whole window is NaN.
    """

    traces: tuple[Trace, ...]
    span_s: tuple[float, float]
    window_s: float
    frequencies_hz: np.ndarray
    density: np.ndarray
    map_window_s: float
    map_span_s: tuple[float, float]
    map_frequencies_hz: np.ndarray
    map_density: np.ndarray

    def shown(self, top_hz: float) -> slice:
        """The frequencies above 0 and up to ``top_hz``."""
        return slice(1, int(self.frequencies_hz.searchsorted(top_hz)) + 1)

    def decibels(self) -> np.ndarray:
        return _decibels(self.density)

    def map_band_hz(self, row_count: int) -> tuple[float, float]:
        """The lower and upper edge of the map's first ``row_count`` rows."""
        step_hz = float(self.map_frequencies_hz[1])
        return -step_hz / 2, (row_count - 0.5) * step_hz

    def map_decibels(self, top_hz: float) -> tuple[np.ndarray, tuple[float, float]]:
        """The map up to ``top_hz`` in dB, and colour limits that a few extreme cells do not stretch."""
        decibels = _decibels(self.map_density[: self.map_frequencies_hz.searchsorted(top_hz) + 1])
        finite = decibels[np.isfinite(decibels)]
        low, high = np.percentile(finite, [5, 99.8]) if finite.size else (0.0, 1.0)
        return decibels, (float(low), float(max(high, low + 1)))


def _decibels(density: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.where(density > 0, density, np.nan))


def spectra(
    recording: Recording, traces: Sequence[Trace], start_s: float, stop_s: float, progress: Progress = unwatched
) -> Spectra:
    """Welch's method with Hann windows, before the display filters. Windows that touch a gap are left out."""
    rate_hz = recording.common_rate_hz([trace.channel for trace in traces])
    first, stop = round(start_s * rate_hz), round(stop_s * rate_hz)
    if stop - first < _SHORTEST_WINDOW:
        raise InputError(f"A spectrum needs at least {_SHORTEST_WINDOW} samples: select a longer segment.")
    window = min(stop - first, max(_SHORTEST_WINDOW, round(2 * rate_hz)))
    map_window = max(_SHORTEST_WINDOW, min((stop - first) // 16, round(rate_hz)))
    map_step = min(max(1, (stop - first) // _MOST_COLUMNS), map_window // 2)

    density, _ = _mean_periodograms(recording, traces, first, stop, window, window // 2, 1, lambda f: progress(f / 2))
    if np.isnan(density).all():
        raise InputError("The segment holds too few samples outside gaps for a spectrum.")
    columns, count = _mean_periodograms(
        recording, traces[:1], first, stop, map_window, map_step, _MOST_COLUMNS, lambda f: progress((1 + f) / 2)
    )
    map_start = first + (map_window - map_step) / 2
    return Spectra(
        tuple(traces), (start_s, stop_s), window / rate_hz, np.fft.rfftfreq(window, 1 / rate_hz), density[:, 0],
        map_window / rate_hz, (map_start / rate_hz, (map_start + count * map_step) / rate_hz),
        np.fft.rfftfreq(map_window, 1 / rate_hz), columns[0].T,
    )  # fmt: skip


def _mean_periodograms(
    recording: Recording, traces: Sequence[Trace], first: int, stop: int, window: int, step: int,
    most_columns: int, progress: Progress,
) -> tuple[np.ndarray, int]:  # fmt: skip
    """Densities as (traces, columns, frequencies), each column the mean of its windows, and the window count."""
    count = (stop - first - window) // step + 1
    column_count = min(count, most_columns)
    taper = np.hanning(window + 1)[:-1]
    scale = np.full(window // 2 + 1, 2 / (traces[0].rate_hz * (taper**2).sum()))
    scale[[0] if window % 2 else [0, -1]] /= 2
    sums, counts = np.zeros((len(traces), column_count, len(scale))), np.zeros((len(traces), column_count, 1))
    per_read = max(1, _SAMPLES_PER_READ // (window * len(channels_of(traces))))
    for done in range(0, count, per_read):
        progress(done / count)
        numbers = np.arange(done, min(done + per_read, count))
        samples = read_traces(recording, traces, first + done * step, first + int(numbers[-1]) * step + window)
        windows = np.lib.stride_tricks.sliding_window_view(samples, window, axis=1)[:, ::step]
        power = np.abs(np.fft.rfft((windows - windows.mean(axis=2, keepdims=True)) * taper)) ** 2
        whole = np.isfinite(power[..., :1])
        columns, starts = np.unique(numbers * column_count // count, return_index=True)
        sums[:, columns] += np.add.reduceat(np.where(whole, power, 0), starts, axis=1)
        counts[:, columns] += np.add.reduceat(whole.astype(int), starts, axis=1)
    return sums * scale / np.where(counts, counts, np.nan), count
