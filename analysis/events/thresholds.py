"""From a histogram of a band's values to its thresholds, by the local false discovery rate.

The histogram's bins are the leading bits of a float32, so they need no guess of the signal's size: each is at most
a thousandth of its own value wide, from 2^-12 to 2^20 µV.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

DROPPED_BITS = 13
FIRST_CODE = (127 - 12) << 10
SIDE_BINS = 32 << 10
SHOWN_Z = np.linspace(-8, 8, 161)

_SIDE_EDGES = ((FIRST_CODE + np.arange(SIDE_BINS + 1, dtype=np.uint32)) << DROPPED_BITS).view(np.float32).astype(float)
_EDGES = np.concatenate([-_SIDE_EDGES[:0:-1], [0.0], _SIDE_EDGES[1:]])
_INTERVALS = 99


@dataclass(frozen=True)
class Fit:
    """``density`` is the observed density at `SHOWN_Z`; ``background`` is the fitted normal's mean and SD, in z."""

    mean_uv: float
    sd_uv: float
    threshold_z: np.ndarray
    density: np.ndarray
    background: tuple[float, float]


def normal_density(z: np.ndarray, mean: np.ndarray | float, sd: np.ndarray | float) -> np.ndarray:
    return np.exp(np.maximum(-0.5 * ((z - mean) / sd) ** 2, -700)) / (sd * math.sqrt(2 * math.pi))


class _Distribution:
    """Standardised values, taken as spread evenly within each bin."""

    def __init__(self, counts: np.ndarray) -> None:
        filled = np.flatnonzero(counts)
        weights, lows, highs = counts[filled].astype(float), _EDGES[filled], _EDGES[filled + 1]
        self.count = weights.sum()
        self.mean = float(weights @ (lows + highs) / 2 / self.count)
        self.sd = math.sqrt(weights @ ((lows + highs) / 2 - self.mean) ** 2 / self.count)
        self.has_spread = self.sd > 4 * _SIDE_EDGES[0]
        self.edges = (np.column_stack([lows, highs]).ravel() - self.mean) / (self.sd or 1.0)
        centres = (self.edges[::2] + self.edges[1::2]) / 2
        # The sums of 1, z and z² below each edge.
        self._sums = [np.repeat(np.r_[0, np.cumsum(weights * centres**power)], 2)[1:-1] for power in range(3)]

    def sums_between(self, low: np.ndarray, high: np.ndarray) -> list[np.ndarray]:
        return [np.interp(high, self.edges, sums) - np.interp(low, self.edges, sums) for sums in self._sums]

    def quantile(self, share: float) -> float:
        return float(np.interp(share * self.count, self._sums[0], self.edges))

    def median_deviation(self) -> float:
        median = self.quantile(0.5)
        reaches = np.linspace(0, max(median - self.quantile(0.25), self.quantile(0.75) - median), 2000)
        return float(np.interp(self.count / 2, self.sums_between(median - reaches, median + reaches)[0], reaches))

    def density(self, z: np.ndarray, reach: float) -> np.ndarray:
        """By an Epanechnikov kernel."""
        count, first, second = self.sums_between(z - reach, z + reach)
        weight = count - (second - 2 * z * first + z**2 * count) / reach**2
        return np.where(count > 0, 0.75 / (self.count * reach) * np.maximum(weight, 0), 0.0)


def _grid(values: _Distribution) -> np.ndarray:
    ideal = 3.5 / values.count ** (1 / 3)
    power = 10.0 ** math.floor(math.log10(ideal))
    step = power * (1, 2, 3, 5, 10)[int(np.searchsorted((1.5, 2.5, 4, 7.5), ideal / power, "right"))]
    return (np.arange(math.floor(values.edges[0] / step), math.ceil(values.edges[-1] / step)) + 0.5) * step


def _background(values: _Distribution, grid: np.ndarray, density: np.ndarray) -> tuple[float, float] | None:
    """The normal that fits best, of those made from ever narrower central intervals."""
    lower, upper = values.quantile(0.25), values.quantile(0.75)
    shrink = 1 - np.arange(_INTERVALS) / _INTERVALS
    firsts = grid.searchsorted(shrink * (lower - 5 * (upper - lower)), "right")
    stops = grid.searchsorted(shrink * (upper + 5 * (upper - lower)), "left")
    firsts, stops = firsts[stops - firsts > 1], stops[stops - firsts > 1]
    count, first, second = values.sums_between(grid[firsts], grid[stops - 1])
    means = first / np.maximum(count, 1)
    variances = (second - count * means**2) / np.maximum(count - 1, 1)
    usable = (count >= 2) & (variances > 0)
    if not usable.any():
        return None
    firsts, stops, means, sds = (
        firsts[usable, None],
        stops[usable, None],
        means[usable, None],
        np.sqrt(variances[usable, None]),
    )
    points = np.arange(firsts.min(), stops.max())
    errors = density[points] * (density[points] - normal_density(grid[points], means, sds)) ** 2
    best = (np.where((points >= firsts) & (points < stops), errors, 0).sum(axis=1) / (stops - firsts)[:, 0]).argmin()
    return float(means[best, 0]), float(sds[best, 0])


def fit_thresholds(counts: np.ndarray, lfdr: Sequence[float]) -> Fit | None:
    """None for a band with no spread, or with no usable background."""
    values = _Distribution(counts)
    if not values.has_spread:
        return None
    grid, reach = _grid(values), math.sqrt(5) * values.median_deviation() / 0.6745 * (4 / (3 * values.count)) ** 0.2
    density = values.density(grid, reach) if reach > 0 else None
    if density is None or not (background := _background(values, grid, density)):
        return None
    expected = normal_density(grid, *background)
    thresholds = np.zeros(len(lfdr))
    for outwards in (np.flatnonzero(grid > 0), np.flatnonzero(grid < 0)[::-1]):
        for level, limit in enumerate(lfdr if len(outwards) else ()):
            is_outlying = expected[outwards] < limit * density[outwards]
            thresholds[level] = max(
                thresholds[level], abs(grid[outwards[is_outlying.argmax() if is_outlying.any() else -1]])
            )
    return Fit(values.mean, values.sd, thresholds, values.density(SHOWN_Z, reach), background)
