"""``scipy.signal.sosfiltfilt`` on a block, in place.

Each section runs in delta form: its states are updated by increments, and its coefficients are expanded about
z = 1. That keeps float32, which is twice as wide, accurate for all but the very lowest cut-offs.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from .lanes import LANES, doubles, load, singles, store

_FUSED = 3
_SMALLEST_SINGLE_DAMPING = 1e-3  # a high-pass at about a ten-thousandth of the rate
_PASS_THROUGH = (1.0, 0.0, 0.0, 0.0, 0.0, 1.0)
_ABOVE_DENORMALS = 1e-15  # or a flat channel's states would decay into numbers that some processors crawl on


@dataclass(frozen=True)
class Cascade:
    """Rows of (b0, beta1, beta2, alpha1, alpha2, gain at 0 Hz). ``pad`` is the length of SciPy's odd extension."""

    triples: np.ndarray
    delicate: np.ndarray
    pad: int

    @classmethod
    def of(cls, sections: np.ndarray) -> "Cascade":
        plain, delicate = [], []
        for b0, b1, b2, _, a1, a2 in sections[::-1].tolist():
            row = (b0, 2 * b0 + b1, b0 + b1 + b2, 2 + a1, 1 + a1 + a2, (b0 + b1 + b2) / (1 + a1 + a2))
            (plain if 1 - a2 >= _SMALLEST_SINGLE_DAMPING else delicate).append(row)
        plain += [_PASS_THROUGH] * (-len(plain) % _FUSED)
        pad = 3 * (2 * len(sections) + 1) if len(sections) else 0
        return cls(np.array(plain, np.float32).reshape(-1, _FUSED, 6), np.array(delicate).reshape(-1, 6), pad)


@njit(inline="always")
def _step(x: Any, u1: Any, u2: Any, coefficients: Any) -> Any:
    b0, beta1, beta2, alpha1, alpha2 = coefficients
    y = b0 * x + u1
    return y, (beta1 * x + (u1 + u2)) - alpha1 * y, (beta2 * x + u2) - alpha2 * y


@njit(inline="always")
def _as_singles(row: np.ndarray) -> Any:
    return singles(row[0]), singles(row[1]), singles(row[2]), singles(row[3]), singles(row[4])


@njit(nogil=True, cache=True)
def _run_triple(block: np.ndarray, triple: np.ndarray, first: int, stop: int, step: int) -> None:
    """Three at a time, because one alone leaves the processor waiting on its own feedback.

    Filtering the departure from the first sample starts as if that sample had lasted for ever, and keeps a
    large offset out of the states.
    """
    one, two, three = _as_singles(triple[0]), _as_singles(triple[1]), _as_singles(triple[2])
    origin, bias = load(block, first * LANES), singles(_ABOVE_DENORMALS)
    settled = origin * singles(triple[0, 5] * triple[1, 5] * triple[2, 5])
    u1 = u2 = v1 = v2 = w1 = w2 = singles(0.0)
    for sample in range(first, stop, step):
        x, u1, u2 = _step(load(block, sample * LANES) - origin + bias, u1, u2, one)
        x, v1, v2 = _step(x, v1, v2, two)
        x, w1, w2 = _step(x, w1, w2, three)
        store(block, sample * LANES, x + settled)


@njit(nogil=True, cache=True)
def _run_in_doubles(block: np.ndarray, row: np.ndarray, first: int, stop: int, step: int) -> None:
    coefficients = doubles(row[0]), doubles(row[1]), doubles(row[2]), doubles(row[3]), doubles(row[4])
    origin = doubles(load(block, first * LANES))
    settled = origin * doubles(row[5])
    u1 = u2 = doubles(0.0)
    for sample in range(first, stop, step):
        y, u1, u2 = _step(doubles(load(block, sample * LANES)) - origin, u1, u2, coefficients)
        store(block, sample * LANES, singles(y + settled))


@njit(nogil=True, cache=True)
def filter_block(block: np.ndarray, triples: np.ndarray, delicate: np.ndarray, pad: int, wanted_from: int) -> None:
    """The first and last ``pad`` rows are room for the extension. Rows before ``wanted_from`` are left unfinished."""
    last = len(block) - pad - 1
    for edge, outward in ((pad, -1), (last, 1)):
        twice_edge = singles(2.0) * load(block, edge * LANES)
        for distance in range(1, pad + 1):
            mirrored = load(block, (edge - outward * distance) * LANES)
            store(block, (edge + outward * distance) * LANES, twice_edge - mirrored)
    for first, stop, step in ((0, len(block), 1), (len(block) - 1, wanted_from - 1, -1)):
        for number in range(len(delicate)):
            _run_in_doubles(block, delicate[number], first, stop, step)
        for number in range(len(triples)):
            _run_triple(block, triples[number], first, stop, step)
