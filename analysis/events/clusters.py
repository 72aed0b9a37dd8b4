"""The names of clusters: per band, how far the event stands out."""

from collections.abc import Sequence
from itertools import product

from ...recording.errors import InputError

PAPER_LFDR = (0.5, 0.1)
PAPER_CLUSTER = "09_09_09_05"
SPIKE, NOT_A_SPIKE = "spike", "not a spike"
MEANINGS = {
    PAPER_CLUSTER: "typically a spike and wave",
    "0_09_09_05": "typically a spike",
    "09_09_09_0": "typically a blunter discharge",
    "09_09_0_0": "typically a non-epileptic slow event",
    "09_0_0_0": "typically a non-epileptic slow event",
}
# By the number of bands: those that stand for 8-32 Hz and for 30-155 Hz. A spike stands out in one of each.
_SPIKE_BANDS = {4: ((1,), (2,)), 7: ((2, 3), (4, 5)), 2: ((0,), (1,))}


def checked_lfdr(lfdr: Sequence[float]) -> tuple[float, ...]:
    """Largest first, which is level 1."""
    if not len(lfdr) or len(set(lfdr)) < len(lfdr) or not all(0 < limit < 1 for limit in lfdr):
        raise InputError("The false discovery rates must differ from each other and lie between 0 and 1.")
    return tuple(sorted(map(float, lfdr), reverse=True))


def level_names(lfdr: Sequence[float]) -> list[str]:
    return ["0", *(f"{1 - limit:.12f}".rstrip("0").replace(".", "") for limit in checked_lfdr(lfdr))]


def cluster_labels(*, n_bands: int = 4, lfdr: Sequence[float] = PAPER_LFDR) -> tuple[str, ...]:
    """Every label, counting up from ``0_0_0_05`` to ``09_09_09_09``."""
    if n_bands < 1:
        raise InputError("There must be at least one band.")
    return tuple(map("_".join, product(level_names(lfdr), repeat=n_bands)))[1:]


def is_spike_like(label: str) -> bool:
    levels = label.split("_")
    groups = _SPIKE_BANDS.get(len(levels))
    return all(any(levels[band] != "0" for band in group) for group in groups) if groups else label == SPIKE


def can_occur(label: str, usable_bands: Sequence[int]) -> bool:
    return all(level == "0" or band in usable_bands for band, level in enumerate(label.split("_")))


SPIKE_LIKE = tuple(filter(is_spike_like, cluster_labels()))
