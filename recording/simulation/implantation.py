"""The simulated patient's electrodes: a left temporal exploration with two shafts on the right."""

from dataclasses import dataclass

import numpy as np

_CONTACT_PITCH_MM = 3.5


@dataclass(frozen=True)
class Site:
    """A contact. ``tissue`` is "mesial", "white" or "cortex"; ``rhythm_hz`` is its resting rhythm."""

    name: str
    shaft: str
    xyz_mm: tuple[float, float, float]
    region: str
    tissue: str
    rhythm_hz: float


# Name, deepest contact (MNI-like, mm), direction outwards, tissue of each contact from the tip
# (m mesial, w white, c cortex), deep and lateral regions, deep and lateral rhythms (Hz).
_SHAFTS = (
    ("TP'", (-28, 12, -34), (-1, 0.1, 0.1), "cccwwccc", "temporal pole", "temporal pole", 6.5, 8.0),
    ("A'", (-21, -4, -20), (-1, 0, 0.05), "mmmmwwwwcccc", "amygdala", "middle temporal gyrus", 5.0, 8.5),
    (
        "B'",
        (-25, -15, -18),
        (-1, -0.05, 0.1),
        "mmmmwwwwcccc",
        "anterior hippocampus",
        "middle temporal gyrus",
        4.0,
        9.0,
    ),
    (
        "C'",
        (-26, -30, -8),
        (-1, -0.1, 0.05),
        "mmmwwwwwcccc",
        "posterior hippocampus",
        "middle temporal gyrus",
        5.5,
        9.5,
    ),
    ("TB'", (-23, -9, -32), (-1, -0.1, 0.1), "mmmwwccccc", "entorhinal cortex", "inferior temporal gyrus", 6.0, 8.5),
    ("T'", (-38, -14, 2), (-1, 0.1, 0.1), "ccwccccc", "insula", "superior temporal gyrus", 17.0, 10.0),
    (
        "OF'",
        (-7, 38, -14),
        (-1, 0.1, 0.25),
        "cccwwwwwwccc",
        "orbitofrontal cortex",
        "inferior frontal gyrus",
        15.0,
        21.0,
    ),
    ("CC'", (-6, 24, 28), (-1, 0.05, 0.2), "cccwwwwwcccc", "anterior cingulate", "middle frontal gyrus", 6.5, 19.0),
    ("A", (22, -3, -20), (1, 0, 0.05), "mmmwwwwwccc", "amygdala", "middle temporal gyrus", 5.5, 9.0),
    ("B", (26, -15, -18), (1, -0.05, 0.1), "mmmmwwwwcccc", "anterior hippocampus", "middle temporal gyrus", 5.0, 9.5),
)
_TISSUES = {"m": "mesial", "w": "white", "c": "cortex"}


def implantation() -> list[Site]:
    sites = []
    for shaft, tip_mm, direction, tissues, deep_region, lateral_region, deep_hz, lateral_hz in _SHAFTS:
        step_mm = _CONTACT_PITCH_MM * np.array(direction) / np.linalg.norm(direction)
        side = "left" if tip_mm[0] < 0 else "right"
        for depth, code in enumerate(tissues):
            is_deep = depth < tissues.index("w")
            region = "white matter" if code == "w" else deep_region if is_deep else lateral_region
            x, y, z = np.round(tip_mm + depth * step_mm, 1).tolist()
            rhythm_hz = deep_hz if is_deep else lateral_hz
            sites.append(Site(f"{shaft}{depth + 1}", shaft, (x, y, z), f"{side} {region}", _TISSUES[code], rhythm_hz))
    return sites
