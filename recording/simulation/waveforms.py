"""The shapes that simulated recordings are made of."""

from collections.abc import Callable

import numpy as np
from scipy import fft

_SPECTRUM_STEP_HZ = 0.02


def shaped_noise(
    rng: np.random.Generator, count: int, rate_hz: float, amplitude: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Gaussian float32 noise of unit variance whose amplitude spectrum follows ``amplitude(frequencies_hz)``."""
    bins = count // 2 + 1
    run = max(1, round(_SPECTRUM_STEP_HZ * count / rate_hz))
    amplitudes = amplitude(np.arange(0, bins, run, dtype=np.float32) * np.float32(rate_hz / count)).astype(np.float32)
    spectrum = rng.standard_normal(2 * bins, np.float32).view(np.complex64)
    spectrum *= np.repeat(amplitudes, run)[:bins]
    noise = np.asarray(fft.irfft(spectrum, count, overwrite_x=True))
    noise /= noise.std()
    return noise


def bump(x: np.ndarray, centre: float, width: float) -> np.ndarray:
    """A Gaussian of height 1."""
    return np.exp(np.maximum(-0.5 * ((x - centre) / width) ** 2, -50), dtype=np.float32)


def discharge(kind: str, times_s: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An interictal discharge of height about 1 that peaks at time 0."""
    width_s = rng.uniform(0.004, 0.007)
    spike = bump(times_s, 0, width_s) - 0.35 * bump(times_s, 3.5 * width_s, 2 * width_s)
    slow_wave = bump(times_s, rng.uniform(0.12, 0.18), 0.06)
    if kind == "spike":
        return spike + 0.1 * slow_wave
    if kind == "spike-wave":
        return spike + 0.5 * slow_wave - 0.15 * bump(times_s, 0.34, 0.09)
    if kind == "sharp wave":
        return bump(times_s, 0, 0.02) - 0.4 * bump(times_s, 0.11, 0.06)
    later = sum(rng.uniform(0.55, 0.9) * discharge("spike", times_s - lag_s, rng) for lag_s in (0.07, 0.15))
    return spike + later + 0.45 * bump(times_s, 0.3, 0.07)  # a polyspike


def oscillation(frequency_hz: float, duration_s: float, times_s: np.ndarray) -> np.ndarray:
    """A burst under a Hann envelope, centred on time 0."""
    envelope = np.cos(np.pi * np.clip(times_s / duration_s, -0.5, 0.5)) ** 2
    return envelope * np.cos(2 * np.pi * frequency_hz * times_s)


def heartbeat(times_s: np.ndarray) -> np.ndarray:
    """P, Q, R, S and T, with the R wave of height 1 at time 0."""
    waves = (
        (0.12, -0.16, 0.022),
        (-0.12, -0.025, 0.007),
        (1.0, 0.0, 0.009),
        (-0.25, 0.027, 0.008),
        (0.28, 0.23, 0.045),
    )
    return np.sum([height * bump(times_s, centre_s, width_s) for height, centre_s, width_s in waves], axis=0)


def add_at(signal: np.ndarray, first: int, shape: np.ndarray) -> None:
    """Add whatever part of ``shape``, placed from sample ``first`` on, falls inside ``signal``."""
    low, high = max(first, 0), min(first + len(shape), len(signal))
    if high > low:
        signal[low:high] += shape[low - first : high - first]
