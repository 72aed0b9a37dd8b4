"""The source-sink index of a segment, streamed a minute at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from ...recording.errors import InputError
from ...recording.progress import Progress, part_of, unwatched
from ..screening import Stretches, blocks_of, checked_signals, flat_rows
from .ranks import Indices, indices, mean_ranks

_BLOCK_S = 60.0
_MARGIN_S = 10.0
_MARGIN_CYCLES = 5.0  # of the high-pass's own frequency, for a lower edge than the paper's


@dataclass(frozen=True)
class SourceSink:
    """Every array keeps all input channels; those not ``used`` are NaN.

    ``times_s`` are the windows' centres, ``window_ssi`` is (channels, windows), and ``constant`` holds the
    indices of ``mean_matrix``. The two ``rho`` are Spearman correlations of the constant SSI with
    ``amplitude_uv`` (the standard deviation) and ``fast_amplitude_uv`` (that of sample-to-sample steps).
    """

    times_s: np.ndarray
    window_ssi: np.ndarray
    mean_matrix: np.ndarray
    constant: Indices
    used: np.ndarray
    amplitude_rho: float
    fast_amplitude_rho: float
    amplitude_uv: np.ndarray
    fast_amplitude_uv: np.ndarray


@dataclass(frozen=True)
class Settings:
    rate_hz: float
    window_s: float
    band_hz: tuple[float, float] | None
    line_hz: float | None
    reference: str
    average: str
    standardize: bool

    def __post_init__(self) -> None:
        if not (0 < self.rate_hz < math.inf and 0 < self.window_s < math.inf):
            raise InputError("The rate and the window length must be positive.")
        if self.reference not in ("average", "none"):
            raise InputError(f"reference must be 'average' or 'none', not {self.reference!r}.")
        if self.average not in ("abs", "signed"):
            raise InputError(f"average must be 'abs' or 'signed', not {self.average!r}.")
        if self.band_hz is not None and not 0 < self.band_hz[0] < min(self.band_hz[1], self.rate_hz / 2):
            raise InputError("The band's lower edge must be above 0, and below its upper edge and half the rate.")
        if self.line_hz is not None and not self.line_hz > 1:
            raise InputError(f"The mains frequency must be above 1 Hz, not {self.line_hz:g} Hz.")

    @property
    def window_samples(self) -> int:
        return math.floor(self.window_s * self.rate_hz + 0.5)


def source_sink(
    data_uv: ArrayLike,
    rate_hz: float,
    *,
    window_s: float = 0.5,
    band_hz: tuple[float, float] | None = (0.5, 300.0),
    line_hz: float | None = 60.0,
    reference: str = "average",
    average: str = "abs",
    standardize: bool = False,
) -> SourceSink:
    """The source-sink index of referential signals, given as (channels, samples).

    ``band_hz=None`` and ``line_hz=None`` skip those filters. ``reference`` is "average" or "none". ``average``
    is "abs" for the mean of the windows' absolute matrices, or "signed" for the absolute value of their mean.
    ``standardize`` divides each channel by its amplitude. Raises ``ValueError`` for input it cannot analyse.
    """
    settings = Settings(rate_hz, window_s, band_hz, line_hz, reference, average, standardize)
    data = checked_signals(data_uv)
    return stream_source_sink(lambda first, stop: data[:, first:stop], len(data), [(0, data.shape[1])], settings)


def stream_source_sink(
    read: Callable[[int, int], np.ndarray],
    channel_count: int,
    stretches: Stretches,
    settings: Settings,
    progress: Progress = unwatched,
) -> SourceSink:
    """Each stretch is filtered on its own, no window crosses its end, and all windows share one mean matrix."""
    from .fit import transition_matrix  # SciPy is slow to import, and reopening a result needs none of it

    length = settings.window_samples
    stretches = [(first, stop) for first, stop in stretches if stop - first >= length > 0]
    if not stretches:
        raise InputError(f"The segment has no unbroken stretch as long as one window ({settings.window_s:g} s).")
    used = np.ones(channel_count, bool)
    used[
        flat_rows(lambda first, stop, rows: read(first, stop)[rows], channel_count, stretches, lambda _: progress(0))
    ] = False
    count = int(used.sum())
    _check_size(count, settings)

    def blocks(progress: Progress) -> Iterator[_Block]:
        return _prepared_blocks(lambda first, stop: read(first, stop)[used], stretches, settings, progress)

    amplitudes, scale = _Amplitudes(count), np.ones(count)
    if settings.standardize:
        for block in blocks(part_of(progress, 0, 0.4)):
            amplitudes.add(block.samples)
        scale = np.where(amplitudes.deviations()[0] > 0, amplitudes.deviations()[0], 1.0)
        progress = part_of(progress, 0.4, 1)
    missing_direction = scale / np.linalg.norm(scale) if settings.reference == "average" else None

    starts = np.concatenate([np.arange(first, stop - length + 1, length) for first, stop in stretches])
    window_ssi = np.full((channel_count, len(starts)), np.nan, np.float32)
    total, fitted = np.zeros((count, count)), 0
    with threadpool_limits(1, "blas"):  # matrices this small gain nothing from threads, and the window needs a core
        for block in blocks(progress):
            if settings.standardize:
                block.samples[:] /= scale[:, None]
            else:
                amplitudes.add(block.samples)
            first_column = int(starts.searchsorted(block.first))
            for window in np.flatnonzero(block.is_live):
                matrix = transition_matrix(block.samples[:, window * length : (window + 1) * length], missing_direction)
                if np.count_nonzero(matrix) > np.count_nonzero(matrix.diagonal()):
                    window_ssi[used, first_column + window] = indices(matrix).ssi
                    total += np.abs(matrix) if settings.average == "abs" else matrix
                    fitted += 1
    if not fitted:
        raise InputError("No window holds signals that differ between channels.")

    mean_matrix = np.full((channel_count, channel_count), np.nan)
    mean_matrix[np.ix_(used, used)] = np.abs(total) / fitted
    constant = indices(total / fitted)
    deviations = np.full((2, channel_count), np.nan)
    deviations[:, used] = amplitudes.deviations()
    slow_rho, fast_rho = (_spearman(constant.ssi, values) for values in amplitudes.deviations())
    times_s = (starts + length / 2) / settings.rate_hz
    return SourceSink(times_s, window_ssi, mean_matrix, constant.among(used), used, slow_rho, fast_rho, *deviations)


def _check_size(count: int, settings: Settings) -> None:
    if count < 3:
        raise InputError(f"The source-sink index needs at least 3 channels that carry a signal, and has {count}.")
    if settings.window_samples - 1 < count:
        needed_s = math.ceil(10 * 3 * count / settings.rate_hz) / 10
        raise InputError(
            f"A window of {settings.window_samples} samples cannot determine a model of {count} channels: "
            f"use a longer window, such as {needed_s:g} s."
        )


@dataclass(frozen=True)
class _Block:
    """Filtered, referenced samples, and for each whole window in them whether the amplifier was on."""

    first: int
    samples: np.ndarray
    is_live: np.ndarray


def _prepared_blocks(
    read: Callable[[int, int], np.ndarray], stretches: Stretches, settings: Settings, progress: Progress
) -> Iterator[_Block]:
    from .fit import filter_in_place, filter_stages

    rate_hz, length = settings.rate_hz, settings.window_samples
    stages = filter_stages(rate_hz, settings.band_hz, settings.line_hz)
    margin_s = max(_MARGIN_S, _MARGIN_CYCLES / settings.band_hz[0]) if settings.band_hz else _MARGIN_S
    margin = round(margin_s * rate_hz) if stages else 0
    done, total = 0, sum(end - begin for begin, end in stretches)
    for begin, end in stretches:
        for first, stop in blocks_of([(begin, end)], length * max(1, round(_BLOCK_S * rate_hz / length))):
            progress(done / total)
            read_first = max(begin, first - margin)
            padded = np.asarray(read(read_first, min(end, stop + margin)), np.float64)
            samples = padded[:, first - read_first : stop - read_first]
            windows = samples[:, : (stop - first) // length * length].reshape(len(samples), -1, length)
            is_live = (windows.max(axis=2) > windows.min(axis=2)).any(axis=0)
            filter_in_place(padded, stages, rate_hz)
            if settings.reference == "average":
                samples -= samples.mean(axis=0)
            progress((done + (stop - first) / 2) / total)
            yield _Block(first, samples, is_live)
            done += stop - first


class _Amplitudes:
    """Running standard deviations of the samples (row 0) and of their steps (row 1)."""

    def __init__(self, channel_count: int) -> None:
        self._counts = np.zeros((2, 1))
        self._means = np.zeros((2, channel_count))
        self._squares = np.zeros((2, channel_count))

    def add(self, samples: np.ndarray) -> None:
        if samples.shape[1] < 2:
            return
        counts = np.array([[samples.shape[1]], [samples.shape[1] - 1]])
        moments = np.array([[(x.mean(), x.var()) for x in (row, np.diff(row))] for row in samples])
        means, variances = moments.T
        shift, total = means - self._means, self._counts + counts
        self._squares += variances * counts + shift**2 * self._counts * counts / total
        self._means += shift * counts / total
        self._counts = total

    def deviations(self) -> np.ndarray:
        return np.sqrt(self._squares / self._counts)


def _spearman(first: np.ndarray, second: np.ndarray) -> float:
    with np.errstate(invalid="ignore"):
        return float(np.corrcoef(mean_ranks(first), mean_ranks(second))[0, 1])
