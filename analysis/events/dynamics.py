"""How event rates, and their agreement with the target, move over time."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...recording.errors import InputError
from ...recording.wording import duration_text
from .precision import auprec_per_column, checked_target


@dataclass(frozen=True)
class DetrendedCount:
    """The running count minus its least-squares line. A rising stretch is a burst."""

    time_s: np.ndarray
    residual: np.ndarray
    slope_per_min: float


@dataclass(frozen=True)
class RateDynamics:
    """Per epoch. ``rate_per_min`` is the selection's, as (channels, epochs); ``overall_per_min`` is of all events.

    ``auprec_ad`` is the range of ``auprec``, and ``auprec_rd`` that over its maximum. ``best_epoch`` indexes the
    lowest overall rate.
    """

    start_s: np.ndarray
    rate_per_min: np.ndarray
    overall_per_min: np.ndarray
    auprec: np.ndarray
    auprec_ad: float
    auprec_rd: float
    best_epoch: int


@dataclass(frozen=True)
class Decay:
    """A spread against epoch length, as an exponential and as a power law. NaN with under three positive points."""

    tau_s: float
    r2_exponential: float
    exponent: float
    r2_power: float


def _checked_times_s(time_s: ArrayLike) -> np.ndarray:
    times_s = np.asarray(time_s, float)
    if times_s.ndim != 1 or not np.isfinite(times_s).all():
        raise InputError("The times must be a list of finite numbers.")
    return times_s


def line_through(x: np.ndarray, y: np.ndarray) -> tuple[float, float, float]:
    """Slope, intercept and R² by least squares."""
    across, up = x - x.mean(), y - y.mean()
    slope = float(across @ up / (across @ across)) if np.ptp(y) else 0.0
    r2 = slope**2 * float(across @ across / (up @ up)) if np.ptp(y) else math.nan
    return slope, float(y.mean() - slope * x.mean()), r2


def detrended_count(time_s: ArrayLike) -> DetrendedCount:
    times_s = np.sort(_checked_times_s(time_s))
    if not len(times_s) or times_s[0] == times_s[-1]:
        return DetrendedCount(times_s, np.zeros(len(times_s)), math.nan)
    counts = np.arange(1.0, len(times_s) + 1)
    slope, intercept, _ = line_through(times_s, counts)
    return DetrendedCount(times_s, counts - intercept - slope * times_s, 60 * slope)


def epoch_starts_s(first_s: float, stop_s: float, epoch_s: float, step_s: float | None) -> np.ndarray:
    step_s = epoch_s / 10 if step_s is None else step_s
    if not (0 < epoch_s < math.inf and 0 < step_s < math.inf and math.isfinite(stop_s)):
        raise InputError("The duration, the epoch and its step must be positive.")
    if epoch_s > stop_s - first_s + 1e-9:
        raise InputError(
            f"An epoch of {duration_text(epoch_s)} is longer than the "
            f"{duration_text(stop_s - first_s)} that were analysed."
        )
    return first_s + step_s * np.arange(math.floor((stop_s - first_s - epoch_s) / step_s + 1e-9) + 1)


def dynamics_in_epochs(
    time_s: np.ndarray,
    channel: np.ndarray,
    selected: np.ndarray,
    channel_count: int,
    target: np.ndarray | None,
    epochs_s: np.ndarray,
    usable_s: np.ndarray,
) -> RateDynamics:
    """``time_s`` is sorted, ``epochs_s`` is (2, epochs) of starts and stops, and rates divide by ``usable_s``."""
    edges_s, positions = np.unique(epochs_s, return_inverse=True)
    firsts, stops = positions.reshape(2, -1)
    before = time_s.searchsorted(edges_s)
    cells = channel[selected].astype(np.int64) * (len(edges_s) + 1) + edges_s.searchsorted(time_s[selected], "right")
    running = np.bincount(cells, minlength=channel_count * (len(edges_s) + 1)).reshape(channel_count, -1).cumsum(axis=1)
    counts = running[:, stops] - running[:, firsts]
    overall = (before[stops] - before[firsts]) * 60 / usable_s / channel_count
    auprec = np.full(len(firsts), np.nan) if target is None else auprec_per_column(counts, target)
    spread = float(np.ptp(auprec))
    return RateDynamics(
        epochs_s[0],
        counts * 60 / usable_s,
        overall,
        auprec,
        spread,
        spread / float(auprec.max()),
        int(overall.argmin()),
    )


def rate_dynamics(
    time_s: ArrayLike,
    channel: ArrayLike,
    selected: ArrayLike,
    *,
    n_channels: int,
    duration_s: float,
    target: ArrayLike | None = None,
    epoch_s: float = 300.0,
    step_s: float | None = None,
) -> RateDynamics:
    """Rates in sliding epochs, by default a tenth of their length apart.

    Give all events; ``selected`` flags those of the clusters of interest. ``target`` flags channels; without it
    the AUPREC fields are NaN.
    """
    times_s, channels, flags = _checked_times_s(time_s), np.asarray(channel), np.asarray(selected, bool)
    if not times_s.shape == channels.shape == flags.shape:
        raise InputError("There must be one time, one channel and one flag per event.")
    if n_channels < 1 or not np.isin(channels, np.arange(n_channels)).all():
        raise InputError(f"Channels must be numbered from 0 to {n_channels - 1}.")
    targets = None if target is None else checked_target(target, n_channels)
    starts_s, order = epoch_starts_s(0.0, duration_s, epoch_s, step_s), np.argsort(times_s)
    epochs_s, usable_s = np.array([starts_s, starts_s + epoch_s]), np.full(len(starts_s), float(epoch_s))
    return dynamics_in_epochs(times_s[order], channels[order], flags[order], n_channels, targets, epochs_s, usable_s)


def fit_decay(epoch_s: ArrayLike, spread: ArrayLike) -> Decay:
    lengths_s, spreads = _checked_times_s(epoch_s), np.asarray(spread, float)
    if lengths_s.shape != spreads.shape or (lengths_s <= 0).any():
        raise InputError("There must be one spread for each positive epoch length.")
    usable = np.isfinite(spreads) & (spreads > 0)
    if len(np.unique(lengths_s[usable])) < 3:
        return Decay(math.nan, math.nan, math.nan, math.nan)
    slope, _, r2_exponential = line_through(lengths_s[usable], np.log(spreads[usable]))
    exponent, _, r2_power = line_through(np.log(lengths_s[usable]), np.log(spreads[usable]))
    return Decay(-1 / slope if slope < 0 else math.inf, r2_exponential, exponent, r2_power)
