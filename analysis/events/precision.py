"""How well a score per channel picks out the target channels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...recording.errors import InputError


@dataclass(frozen=True)
class PrecisionRecall:
    """One point per distinct score, from high to low. ``auprec`` sums steps, so equal scores give exactly chance."""

    threshold: np.ndarray
    precision: np.ndarray
    recall: np.ndarray
    auprec: float
    f1_max: float
    chance: float


def checked_target(target: ArrayLike, channel_count: int) -> np.ndarray:
    flags = np.asarray(target, bool)
    if flags.shape != (channel_count,):
        raise InputError("The target must have one flag per channel.")
    if not flags.any():
        raise InputError("No channel is in the target.")
    return flags


def precision_recall(score: ArrayLike, target: ArrayLike) -> PrecisionRecall:
    scores = np.asarray(score, float)
    if scores.ndim != 1 or not np.isfinite(scores).all():
        raise InputError("The score must be one finite number per channel.")
    flags = checked_target(target, len(scores))
    threshold = np.unique(scores)[::-1]
    called, hits = (len(values) - np.sort(values).searchsorted(threshold) for values in (scores, scores[flags]))
    precision, recall = hits / called, hits / flags.sum()
    auprec = float(np.diff(recall, prepend=0) @ precision)
    return PrecisionRecall(
        threshold, precision, recall, auprec, float((2 * hits / (called + flags.sum())).max()), float(flags.mean())
    )


def auprec_per_column(scores: np.ndarray, target: np.ndarray) -> np.ndarray:
    """For (channels, epochs): the mean, over the targets, of the precision at each one's own score."""
    hits = scores[target]
    return np.mean([(hits >= own).sum(axis=0) / (scores >= own).sum(axis=0) for own in hits], axis=0)
