"""The clinician's zones, as every method reads them from a trace's labels."""

from collections.abc import Mapping, Sequence

import numpy as np

Labels = Mapping[str, set[str]]
"""The labels of each analysed trace: those of either of its contacts."""

ZONES = ("EZ", "PZ", "NIZ")


def is_ez(labels: set[str]) -> bool:
    """For every method, EZ means labelled ``ez`` or ``soz``."""
    return not labels.isdisjoint(("ez", "soz"))


def zones_of(names: Sequence[str], labels: Labels) -> np.ndarray:
    """The most suspect zone of each trace. One with no zone label counts as not involved."""
    return np.array(["EZ" if is_ez(labels[name]) else "PZ" if "pz" in labels[name] else "NIZ" for name in names])
