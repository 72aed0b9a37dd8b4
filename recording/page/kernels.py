"""The compiled steps of a page. A *block* is sixteen traces as float32 (samples, lanes)."""

import math
from typing import Any

import numpy as np
from numba import njit

from .lanes import LANES, doubles, higher, load, lower, singles, store, transpose_tile

_CHUNK = 496  # sixteen rows of this fit the first-level cache, and do not collide in it as 512 would


@njit(nogil=True, cache=True, fastmath={"contract"})
def add_channel(out: np.ndarray, records: np.ndarray, column: int, per_record: int, first: int, gain: float) -> None:
    """Add ``gain`` times one channel's stored samples, from sample ``first`` on, to ``out``."""
    record, within = divmod(first, per_record)
    factor = np.float32(gain)
    done = 0
    while done < len(out):
        count = min(per_record - within, len(out) - done)
        source = records[record, column + within : column + within + count]
        target = out[done : done + count]
        for i in range(count):
            target[i] += factor * np.float32(source[i])
        done += count
        record += 1
        within = 0


@njit(nogil=True, cache=True)
def derive_block(
    block: np.ndarray,
    count: int,
    records: np.ndarray,
    per_record: int,
    skip: int,
    columns: np.ndarray,
    gains: np.ndarray,
    offsets: np.ndarray,
    shared: np.ndarray,
    shared_rows: np.ndarray,
) -> None:
    """Fill each lane with its offset plus its channels times their gains, minus its row of ``shared``.

    A column or row of -1 is unused. ``block`` needs room for ``count`` rounded up to whole tiles.
    """
    rows = np.zeros((LANES, _CHUNK), np.float32)
    for first in range(0, count, _CHUNK):
        size = min(_CHUNK, count - first)
        for lane in range(len(offsets)):
            row = rows[lane, :size]
            offset = np.float32(offsets[lane])
            if shared_rows[lane] < 0:
                for i in range(size):
                    row[i] = offset
            else:
                reference = shared[shared_rows[lane], first : first + size]
                for i in range(size):
                    row[i] = offset - reference[i]
            for term in range(columns.shape[1]):
                if columns[lane, term] >= 0:
                    add_channel(row, records, columns[lane, term], per_record, skip + first, gains[lane, term])
        for tile in range(0, size, LANES):
            transpose_tile(rows, tile, _CHUNK, block, (first + tile) * LANES, LANES)


@njit(inline="always")
def _coefficients(section: np.ndarray) -> Any:
    b0, b1, b2, a1, a2 = section[0], section[1], section[2], section[4], section[5]
    return doubles(b0), doubles(b1), doubles(b2), doubles(a1), doubles(a2), doubles((b0 + b1 + b2) / (1 + a1 + a2))


@njit(nogil=True, cache=True)
def _run_two_sections(block: np.ndarray, sections: np.ndarray, first: int, stop: int, step: int) -> None:
    """Two at a time, because one alone leaves the processor waiting on its own feedback."""
    b0, b1, b2, a1, a2, first_dc_gain = _coefficients(sections[0])
    d0, d1, d2, c1, c2, second_dc_gain = _coefficients(sections[1])
    # Start as if the first sample had lasted for ever.
    x = doubles(load(block, first * LANES))
    y = first_dc_gain * x
    z = second_dc_gain * y
    u1, u2 = y - b0 * x, b2 * x - a2 * y
    v1, v2 = z - d0 * y, d2 * y - c2 * z
    for sample in range(first, stop, step):
        x = doubles(load(block, sample * LANES))
        y = b0 * x + u1
        u1 = (b1 * x + u2) - a1 * y
        u2 = b2 * x - a2 * y
        z = d0 * y + v1
        v1 = (d1 * y + v2) - c1 * z
        v2 = d2 * y - c2 * z
        store(block, sample * LANES, singles(z))


@njit(nogil=True, cache=True)
def filter_block(block: np.ndarray, section_pairs: np.ndarray, pad: int) -> None:
    """``scipy.signal.sosfiltfilt`` in place. The first and last ``pad`` rows are room for its odd extension."""
    last = len(block) - pad - 1
    for edge, outward in ((pad, -1), (last, 1)):
        twice_edge = singles(2.0) * load(block, edge * LANES)
        for distance in range(1, pad + 1):
            mirrored = load(block, (edge - outward * distance) * LANES)
            store(block, (edge + outward * distance) * LANES, twice_edge - mirrored)
    for first, stop, step in ((0, len(block), 1), (len(block) - 1, -1, -1)):
        for pair in range(len(section_pairs)):
            _run_two_sections(block, section_pairs[pair], first, stop, step)


@njit(inline="always")
def _line_at(block: np.ndarray, position: float) -> Any:
    before = int(position)
    left = load(block, before * LANES)
    right = load(block, min(before + 1, len(block) - 1) * LANES)
    return left + singles(position - before) * (right - left)


@njit(nogil=True, cache=True)
def widen_extremes(
    block: np.ndarray, first_edge: float, bin_samples: float, low: np.ndarray, high: np.ndarray, is_first: bool
) -> None:
    """Take into ``low`` and ``high`` (lanes, bins) the extremes, per bin, of the line through the samples.

    Bin ``k`` starts at sample position ``first_edge + k * bin_samples``. A bin that the line does not reach
    has low +inf and high -inf. With ``is_first`` the arrays' earlier content is ignored.
    """
    bins, last = low.shape[1], len(block) - 1
    tile_low, tile_high = np.empty((LANES, LANES), np.float32), np.empty((LANES, LANES), np.float32)
    for tile in range(0, bins, LANES):
        if not is_first:
            transpose_tile(low, tile, bins, tile_low, 0, LANES)
            transpose_tile(high, tile, bins, tile_high, 0, LANES)
        for k in range(LANES):
            least = singles(np.inf) if is_first else load(tile_low, k * LANES)
            most = singles(-np.inf) if is_first else load(tile_high, k * LANES)
            left = max(first_edge + (tile + k) * bin_samples, 0.0)
            right = min(first_edge + (tile + k + 1) * bin_samples, float(last))
            if left <= right:
                entering, leaving = _line_at(block, left), _line_at(block, right)
                least = lower(lower(least, entering), leaving)
                most = higher(higher(most, entering), leaving)
                for sample in range(math.ceil(left), int(right) + 1):
                    value = load(block, sample * LANES)
                    least, most = lower(least, value), higher(most, value)
            store(tile_low, k * LANES, least)
            store(tile_high, k * LANES, most)
        transpose_tile(tile_low, 0, LANES, low, tile, bins)
        transpose_tile(tile_high, 0, LANES, high, tile, bins)
