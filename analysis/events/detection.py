"""The detector as a function of arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...recording.errors import InputError
from ...recording.progress import unwatched
from ...recording.wording import duration_text
from ..event_list import Events
from ..screening import Stretches, checked_signals
from .bands import PAPER_BANDS_HZ, Band, Settings
from .clusters import PAPER_LFDR, checked_lfdr, level_names

if TYPE_CHECKING:
    from .streaming import Found

SHORTEST_S = 10.0


@dataclass(frozen=True)
class Detection:
    """``channel``, ``time_s`` and ``label`` have one entry per event, sorted by channel and then time.

    ``level`` is (events, bands). ``threshold_z`` is (channels, bands, levels), largest false discovery rate first,
    and NaN where unused. ``bands_hz`` are the bands as used, with a row of NaN for one that was skipped.
    """

    channel: np.ndarray
    time_s: np.ndarray
    label: np.ndarray
    level: np.ndarray
    threshold_z: np.ndarray
    bands_hz: np.ndarray


def check_duration(duration_s: float) -> None:
    if duration_s < SHORTEST_S:
        raise InputError(
            f"Finding events needs at least {SHORTEST_S:g} s of usable signal, and has {duration_text(duration_s)}."
        )


def labels_of_levels(level: np.ndarray, lfdr: Sequence[float]) -> tuple[tuple[str, ...], np.ndarray]:
    """The labels that occur, counting up, and each event's position among them."""
    names = level_names(lfdr)
    if len(names) ** level.shape[1] >= 2**62:
        raise InputError("That many bands and levels give more clusters than can be counted.")
    codes = np.zeros(len(level), np.min_scalar_type(-(len(names) ** level.shape[1])))
    for column in level.T:
        codes = codes * len(names) + column
    present = np.unique(codes)
    digits = present[:, None] // len(names) ** np.arange(level.shape[1])[::-1] % len(names)
    labels = tuple("_".join(names[digit] for digit in row) for row in digits.tolist())
    return labels, present.searchsorted(codes).astype(np.int16 if len(labels) < 30_000 else np.int32)


def as_events(found: Found, names: tuple[str, ...], runs: Stretches, settings: Settings) -> Events:
    (labels, label), order = labels_of_levels(found.level, settings.lfdr), np.argsort(found.time_s, kind="stable")
    columns = found.time_s[order], found.channel[order], label[order], np.zeros(len(order), np.int8)
    return Events(names, labels, np.array(runs) / settings.rate_hz, settings.window_s / 2, *columns)


def detect_events(
    data_uv: ArrayLike,
    rate_hz: float,
    *,
    bands_hz: Sequence[Band] = PAPER_BANDS_HZ,
    lfdr: Sequence[float] = PAPER_LFDR,
    window_s: float = 0.2,
    mode: str = "default",
) -> Detection:
    """Find every brief amplitude outlier in each of the (channels, samples), and label it by its bands.

    ``bands_hz`` are (low, high, taper). ``mode="published"`` follows the authors' program where the default
    departs from it. Raises ``ValueError`` for input that it cannot analyse.
    """
    from .streaming import stream_events  # loads SciPy and numba

    bands = tuple(tuple(map(float, np.ravel(band))) for band in bands_hz)
    settings = Settings(float(rate_hz), bands, checked_lfdr(lfdr), float(window_s), mode)  # pyright: ignore[reportArgumentType]
    data = checked_signals(data_uv)
    check_duration(data.shape[1] / settings.rate_hz)
    # The histograms span what an amplifier gives in µV. A power of two brings any unit there, and rounds nothing.
    gains = np.ldexp(1.0, 14 - np.frexp(data.max(axis=1).astype(float) - data.min(axis=1))[1])[:, None]
    whole = (0, data.shape[1])
    found = stream_events(
        lambda first, stop, rows: data[rows, first:stop] * gains[rows], len(data), [whole], whole, settings, unwatched
    )
    labels, positions = labels_of_levels(found.level, settings.lfdr)
    unused = np.full(len(settings.lfdr), np.nan)
    thresholds = np.array([[fit.threshold_z if fit else unused for fit in fits] for fits in found.fits[0]])
    return Detection(
        found.channel.astype(int),
        found.time_s,
        np.array(labels, str)[positions],
        found.level,
        thresholds,
        settings.used_bands_hz,
    )
