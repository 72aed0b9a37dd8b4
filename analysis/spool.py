"""Collecting very many small arrays."""

import mmap
import threading

import numpy as np

_CHUNK_BYTES = 2**18


class Spool:
    """Records appended from any thread. They lie in pages of their own, which go back to the system when taken.

    On the heap, a long recording's small arrays would keep hundreds of megabytes held long after they were freed.
    """

    def __init__(self, dtype: np.dtype) -> None:
        self._dtype, self._lock = dtype, threading.Lock()
        self._chunks: list[np.ndarray] = []
        self._room = 0

    def __len__(self) -> int:
        return sum(map(len, self._chunks)) - self._room

    def append(self, records: np.ndarray) -> None:
        with self._lock:
            while len(records):
                if not self._room:
                    self._room = _CHUNK_BYTES // self._dtype.itemsize
                    self._chunks.append(np.frombuffer(mmap.mmap(-1, _CHUNK_BYTES), self._dtype, self._room))
                part, records = records[: self._room], records[self._room :]
                self._chunks[-1][-self._room :][: len(part)] = part
                self._room -= len(part)

    def take(self) -> np.ndarray:
        records = np.concatenate([np.empty(0, self._dtype), *self._chunks])[: len(self)]
        self._chunks, self._room = [], 0
        return records
