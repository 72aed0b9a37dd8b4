"""Arrays for pages. Their memory is used again, because fresh memory costs more than the kernels that fill it."""

import weakref
from collections import deque

import numpy as np

_CACHE_LINE_BYTES = 64
_LARGEST_KEPT_BYTES = 64 * 2**20
_idle: deque[np.ndarray] = deque(maxlen=6)


def aligned_empty(shape: tuple[int, int], dtype: type) -> np.ndarray:
    """An array that starts on a cache line, so that no load of sixteen lanes straddles two."""
    count = shape[0] * shape[1]
    memory = _memory(count * np.dtype(dtype).itemsize + _CACHE_LINE_BYTES)
    # Made through a memoryview so that every view keeps this array alive, and not just the memory under it.
    array = np.frombuffer(memory.data, dtype, count, -memory.ctypes.data % _CACHE_LINE_BYTES)
    if len(memory) <= _LARGEST_KEPT_BYTES:
        weakref.finalize(array, _idle.append, memory).atexit = False
    return array.reshape(shape)


def _memory(size_bytes: int) -> np.ndarray:
    """Only pops and appends, which need no lock: the garbage collector can return memory on any thread."""
    for _ in range(len(_idle)):
        try:
            memory = _idle.pop()
        except IndexError:
            break
        if len(memory) == size_bytes:
            return memory
        _idle.appendleft(memory)
    return np.empty(size_bytes, np.uint8)
