"""The detector's settings, and its bands as complex kernels that give signal and envelope at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...recording.errors import InputError
from ...recording.filters import NOTCH_QUALITY
from .clusters import can_occur, cluster_labels

Band = tuple[float, float, float]
"""Low edge, high edge and taper, in Hz."""
Read = Callable[[int, int, list[int]], np.ndarray]
"""Gives samples ``first`` up to ``stop`` of some rows."""

PAPER_BANDS_HZ: tuple[Band, ...] = ((1, 10, 2), (8, 32, 2), (30, 155, 5), (150, 255, 5))
_MOST_BANDS = 16
_SHORTEST_REACH_S = 5.0
_CLIPPED_SHARE = 0.49


@dataclass(frozen=True)
class Settings:
    """``lfdr`` is largest first."""

    rate_hz: float
    bands_hz: tuple[Band, ...]
    lfdr: tuple[float, ...]
    window_s: float
    mode: str = "default"
    notch_hz: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < self.rate_hz < math.inf and 0 < self.window_s < math.inf):
            raise InputError("The rate and the window must be positive.")
        if self.mode not in ("default", "published"):
            raise InputError(f"mode must be 'default' or 'published', not {self.mode!r}.")
        if len(self.bands_hz) > _MOST_BANDS or not all(
            len(band) == 3 and 0 <= band[0] < band[1] < math.inf and 0.01 <= band[2] < math.inf
            for band in self.bands_hz
        ):
            raise InputError(f"Give up to {_MOST_BANDS} bands, each as (low, high, taper) in Hz with 0 <= low < high.")
        if not self.usable_bands:
            raise InputError(f"None of the bands fits below half the rate of {self.rate_hz:g} Hz.")

    @property
    def half_window(self) -> float:
        """In samples, not rounded."""
        return self.window_s * self.rate_hz / 2

    @cached_property
    def used_bands_hz(self) -> np.ndarray:
        """A band that reaches half the rate is clipped, or in the published mode skipped: its row is then NaN."""
        used = np.array(self.bands_hz, float).reshape(-1, 3)
        for band in used:
            if band[1] >= self.rate_hz / 2:
                band[1] = _CLIPPED_SHARE * self.rate_hz
                if self.mode == "published" or band[1] - band[0] < 2 * band[2]:
                    band[:] = np.nan
        return used

    @property
    def usable_bands(self) -> list[int]:
        return np.flatnonzero(np.isfinite(self.used_bands_hz[:, 0])).tolist()

    @property
    def possible_labels(self) -> list[str]:
        labels, usable = cluster_labels(n_bands=len(self.bands_hz), lfdr=self.lfdr), self.usable_bands
        return [label for label in labels if can_occur(label, usable)]


class Kernels:
    """Overlap-save filtering: a block of ``size`` samples gives all but ``margin`` at either end."""

    def __init__(self, settings: Settings, longest_run: int) -> None:
        from scipy import fft

        bands_hz, rate_hz = settings.used_bands_hz[settings.usable_bands], settings.rate_hz
        reach = math.ceil(rate_hz * _SHORTEST_REACH_S / min(1.0, bands_hz[:, 2].min()))
        self.margin = reach + 1  # one more, to tell whether a block's first sample is a peak
        self.size = min(
            2 ** math.ceil(math.log2(8 * reach)), int(fft.next_fast_len(longest_run + 2 * self.margin, True) or 0)
        )
        fine_size = 2 ** math.ceil(math.log2(16 * reach))
        frequencies_hz = np.arange(fine_size // 2) * rate_hz / fine_size
        self.analytic = np.empty((len(bands_hz), self.size), np.complex64)
        for spectrum, (low_hz, high_hz, taper_hz) in zip(self.analytic, bands_hz, strict=True):
            inside = np.clip(np.minimum(frequencies_hz - low_hz, high_hz - frequencies_hz) / taper_hz, 0, 1)
            gain = np.sin(np.pi / 2 * inside) ** 2 * _notch_gain(frequencies_hz, settings.notch_hz)
            lags = np.arange(-reach, reach + 1)
            taps = np.fft.ifft(2 * gain, fine_size)[lags]
            kernel = np.zeros(self.size, complex)
            kernel[lags] = taps - taps.mean()  # cutting the kernel must not let an offset through
            spectrum[:] = np.fft.fft(kernel)
        half = np.arange(self.size // 2 + 1)
        self.real = ((self.analytic[:, half] + self.analytic[:, -half].conj()) / 2).real.copy()

    @property
    def step(self) -> int:
        return self.size - 2 * self.margin

    def block(self, read: Read, rows: list[int], run: tuple[int, int], first: int) -> np.ndarray:
        """The block that gives the samples from ``first`` on, mirrored at the ends of its unbroken run."""
        low, high = first - self.margin, first - self.margin + self.size
        samples = read(max(low, run[0]), min(high, run[1]), rows)
        block = np.subtract(samples, samples[:, :1], out=np.empty(samples.shape, np.float32), casting="unsafe")
        padding = (max(0, run[0] - low), max(0, high - run[1]))
        return np.pad(block, ((0, 0), padding), "symmetric") if any(padding) else block


def _notch_gain(frequencies_hz: np.ndarray, notch_hz: float) -> np.ndarray | float:
    """The display's notch, run forwards and backwards."""
    if not notch_hz:
        return 1.0
    distance = (frequencies_hz**2 - notch_hz**2) ** 2
    return distance / (distance + (frequencies_hz * notch_hz / NOTCH_QUALITY) ** 2)
