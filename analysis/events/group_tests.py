"""The paper's tests over channels and over patients."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...recording.errors import InputError
from ..zones import ZONES

_SHUFFLES_AT_ONCE = 2000
_ROUNDING = 1e-9  # a draw that equals the observed value must count as reaching it
_MOST_EXACT_PAIRS = 50


@dataclass(frozen=True)
class ClusterRanking:
    """Per cluster. ``order`` lists the columns by falling contrast, NaN last."""

    contrast: np.ndarray
    p_value: np.ndarray
    p_adjusted: np.ndarray
    order: np.ndarray


@dataclass(frozen=True)
class BestEpochTest:
    gain: float
    null_gain: np.ndarray
    p_value: float


@dataclass(frozen=True)
class StateComparison:
    """Per cluster. ``fraction_greater`` is the share of patients who are higher in the second state."""

    fraction_greater: np.ndarray
    p_value: np.ndarray
    p_adjusted: np.ndarray


def shuffled_differences(counts: np.ndarray, zone: np.ndarray, shuffles: int, seed: int) -> Iterator[np.ndarray]:
    """Batches of (shuffles, clusters): the mean in the EZ minus that in the NIZ, with those two labels shuffled."""
    in_ez, rng = zone[zone != "PZ"] == "EZ", np.random.default_rng(seed)
    weights = np.where(in_ez, 1 / in_ez.sum(), -1 / (~in_ez).sum())
    for done in range(0, shuffles, _SHUFFLES_AT_ONCE):
        yield (
            rng.permuted(np.tile(weights, (min(_SHUFFLES_AT_ONCE, shuffles - done), 1)), axis=1) @ counts[zone != "PZ"]
        )


def rank_clusters(
    counts: ArrayLike, zone: ArrayLike, *, n_permutations: int = 100_000, seed: int = 0
) -> ClusterRanking:
    """Which clusters are commoner in the EZ than in the NIZ. ``counts`` is (channels, clusters), and may be rates."""
    table, zones = np.asarray(counts, float), np.asarray(zone, str)
    if table.ndim != 2 or zones.shape != table.shape[:1] or not (np.isfinite(table) & (table >= 0)).all():
        raise InputError("Give counts as (channels, clusters), none negative, and one zone per channel.")
    if not ({"EZ", "NIZ"} <= set(zones) <= set(ZONES)):
        raise InputError("Zones must be EZ, PZ or NIZ, with at least one channel in the EZ and one in the NIZ.")
    if n_permutations < 1:
        raise InputError("There must be at least one permutation.")
    inside, outside = table[zones == "EZ"].mean(axis=0), table[zones == "NIZ"].mean(axis=0)
    contrast = (inside - outside) / np.where(inside + outside > 0, inside + outside, np.nan)
    observed = np.abs(inside - outside) - _ROUNDING * (inside + outside)
    reached = np.sum(
        [(np.abs(batch) >= observed).sum(axis=0) for batch in shuffled_differences(table, zones, n_permutations, seed)],
        axis=0,
    )
    p_value = (1 + reached) / (1 + n_permutations)
    return ClusterRanking(
        contrast, p_value, np.minimum(1, p_value * table.shape[1]), np.argsort(-contrast, kind="stable")
    )


def best_epoch_test(
    auprec: Sequence[ArrayLike],
    overall_per_min: Sequence[ArrayLike],
    chance: ArrayLike,
    *,
    n_draws: int = 100_000,
    seed: int = 0,
) -> BestEpochTest:
    """Whether the quietest epoch of each patient gains more over chance than a random one. One series per patient."""
    chances, rng = np.asarray(chance, float), np.random.default_rng(seed)
    if not (
        len(auprec)
        and chances.shape == (len(auprec),) == (len(overall_per_min),)
        and (chances > 0).all()
        and n_draws > 0
    ):
        raise InputError("Each patient needs a series of AUPREC, one of overall rates, and a positive chance level.")
    gain, null_gain = 0.0, np.zeros(n_draws)
    for own_auprec, own_rates, own_chance in zip(auprec, overall_per_min, chances, strict=True):
        gains, rates = (
            (np.asarray(own_auprec, float) - own_chance) / own_chance / len(chances),
            np.asarray(own_rates, float),
        )
        if gains.ndim != 1 or gains.shape != rates.shape or not (len(gains) and np.isfinite(gains + rates).all()):
            raise InputError("A patient's two series must be finite and of one length.")
        gain += float(gains[rates.argmin()])
        null_gain += rng.choice(gains, n_draws)
    return BestEpochTest(gain, null_gain, float(1 + (null_gain >= gain - _ROUNDING).sum()) / (1 + n_draws))


def compare_states(first: ArrayLike, second: ArrayLike) -> StateComparison:
    """Wilcoxon's signed-rank test per cluster, on two (patients, clusters) with NaN where missing."""
    from scipy.stats import wilcoxon

    before, after = np.asarray(first, float), np.asarray(second, float)
    if before.ndim != 2 or before.shape != after.shape or np.isinf(before).any() or np.isinf(after).any():
        raise InputError("The two states must both be (patients, clusters), with NaN for what is missing.")
    fractions, p_values = np.full(before.shape[1], np.nan), np.ones(before.shape[1])
    for cluster, column in enumerate((after - before).T):
        if len(differences := column[np.isfinite(column)]):
            fractions[cluster] = (differences > 0).mean()
        if len(differences := differences[differences != 0]):
            is_exact = len(np.unique(np.abs(differences))) == len(differences) <= _MOST_EXACT_PAIRS
            p_values[cluster] = np.asarray(wilcoxon(differences, method="exact" if is_exact else "auto"))[1]
    return StateComparison(fractions, p_values, np.minimum(1, p_values * before.shape[1]))
