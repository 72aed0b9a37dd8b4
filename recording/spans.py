"""Arithmetic on sorted lists of (start, stop) stretches of time."""

from collections.abc import Iterable

Span = tuple[float, float]


def clipped(spans: Iterable[Span], start: float, stop: float) -> list[Span]:
    """The parts of ``spans`` between ``start`` and ``stop``."""
    return [(max(a, start), min(b, stop)) for a, b in spans if min(b, stop) > max(a, start)]


def complement(holes: Iterable[Span], start: float, stop: float) -> list[Span]:
    """What is left between ``start`` and ``stop`` without ``holes``, which may overlap."""
    kept = []
    for hole_start, hole_stop in sorted(clipped(holes, start, stop)):
        if hole_start > start:
            kept.append((start, hole_start))
        start = max(start, hole_stop)
    if stop > start:
        kept.append((start, stop))
    return kept
