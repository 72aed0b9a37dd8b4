"""The plain baseline of event detection: the method in whole-array NumPy and SciPy, untuned, in the default mode."""

import numpy as np
from scipy import fft, signal

BANDS_HZ = ((1, 10, 2), (8, 32, 2), (30, 155, 5), (150, 255, 5))
LFDR = (0.5, 0.1)
LEVEL_NAMES = ("0", "05", "09")
WINDOW_S = 0.2


def plain_thresholds(z: np.ndarray) -> list[float]:
    count, ordered = len(z), np.sort(z)
    sums = [np.r_[0, np.cumsum(ordered**power)] for power in (1, 2)]
    exponent = np.floor(np.log10(3.5 / count ** (1 / 3)))
    mantissa = 3.5 / count ** (1 / 3) / 10**exponent
    step = 10**exponent * next(
        nice for nice, below in ((1, 1.5), (2, 2.5), (3, 4), (5, 7.5), (10, 11)) if mantissa < below
    )
    grid = (np.arange(np.floor(ordered[0] / step), np.ceil(ordered[-1] / step)) + 0.5) * step
    lower, median, upper = np.quantile(ordered, (0.25, 0.5, 0.75))
    reach = np.sqrt(5) * np.median(np.abs(z - median)) / 0.6745 * (4 / (3 * count)) ** 0.2
    nears = (ordered[slice(*ordered.searchsorted((point - reach, point + reach)))] - point for point in grid)
    density = 0.75 / (count * reach) * np.array([(1 - (near / reach) ** 2).sum() for near in nears])
    fits = []
    for shrink in 1 - np.arange(99) / 99:
        inside = (grid > shrink * (lower - 5 * (upper - lower))) & (grid < shrink * (upper + 5 * (upper - lower)))
        first, stop = (
            (ordered.searchsorted(grid[inside][0]), ordered.searchsorted(grid[inside][-1], "right"))
            if inside.any()
            else (0, 0)
        )
        if stop - first >= 2:
            mean, square = ((each[stop] - each[first]) / (stop - first) for each in sums)
            sd = np.sqrt((square - mean**2) * (stop - first) / (stop - first - 1))
            normal = np.exp(-0.5 * ((grid - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))
            fits.append((np.mean((density * (density - normal) ** 2)[inside]), len(fits), normal))
    normal, sides = min(fits)[2], (np.flatnonzero(grid > 0), np.flatnonzero(grid < 0)[::-1])
    return [
        max(abs(grid[next((i for i in side if normal[i] < q * density[i]), side[-1])]) for side in sides) for q in LFDR
    ]


def plain_candidates(peaks: list[np.ndarray], half_window: float) -> list[tuple[float, set[int]]]:
    free, candidates = [np.ones(len(own), bool) for own in peaks], []
    for band, own in enumerate(peaks):
        for anchor in own[free[band]]:
            time, flags = float(anchor), {band}
            for higher in range(band + 1, len(peaks)):
                near = np.arange(
                    peaks[higher].searchsorted(anchor - half_window, "right"),
                    peaks[higher].searchsorted(anchor + half_window),
                )
                if len(claimed := near[free[higher][near]]):
                    free[higher][claimed] = False
                    time, flags = (anchor + peaks[higher][claimed].sum()) / (1 + len(claimed)), flags | {higher}
            candidates.append((time, flags))
    return candidates


def plain_events(samples_uv: np.ndarray, rate_hz: float) -> list[tuple[float, str]]:
    """One channel's events as (time in s, label). The rate must leave room for all four bands."""
    half_window, padding = WINDOW_S * rate_hz / 2, round(10 * rate_hz)
    size = fft.next_fast_len(len(samples_uv) + 2 * padding)
    spectrum = fft.rfft(np.pad(samples_uv, (padding, size - len(samples_uv) - padding), "symmetric"))
    frequencies_hz, peaks = fft.rfftfreq(size, 1 / rate_hz), []
    for low_hz, high_hz, taper_hz in BANDS_HZ:
        gain = (
            np.sin(np.pi / 2 * np.clip(np.minimum(frequencies_hz - low_hz, high_hz - frequencies_hz) / taper_hz, 0, 1))
            ** 2
        )
        band = fft.irfft(spectrum * gain, size)[padding : padding + len(samples_uv)]
        z = (band - band.mean()) / band.std()
        envelope, thresholds = np.abs(signal.hilbert(z)), plain_thresholds(z)
        places, _ = signal.find_peaks(envelope, height=thresholds[0], distance=int(half_window) + 1)
        peaks.append([places[envelope[places] > threshold] for threshold in thresholds])
    by_level = (plain_candidates([band[level] for band in peaks], half_window) for level in range(len(LFDR)))
    pool = sorted(
        ((time, level, flags) for level, own in enumerate(by_level, 1) for time, flags in own), key=lambda each: each[0]
    )
    groups: list[list[tuple[float, int, set[int]]]] = []
    for candidate in pool:
        if not groups or candidate[0] - groups[-1][0][0] >= half_window:
            groups.append([])
        groups[-1].append(candidate)
    events = []
    for group in groups:
        time = sum(member[0] for member in group) / len(group)
        levels = (
            max((level for _, level, flags in group if band in flags), default=0) for band in range(len(BANDS_HZ))
        )
        if half_window < time < len(samples_uv) - 1 - half_window:
            events.append((time / rate_hz, "_".join(LEVEL_NAMES[level] for level in levels)))
    return events
