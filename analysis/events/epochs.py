"""The dynamics of a reviewed run, whose searched time may have holes."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ...recording.errors import InputError
from ...recording.wording import duration_text
from ..event_list import Events
from .dynamics import RateDynamics, dynamics_in_epochs, epoch_starts_s

USUAL_EPOCH_S = 300.0
EPOCH_LENGTHS_S = tuple(60.0 * minutes for minutes in range(1, 11))
_SMALLEST_USABLE_SHARE = 0.8  # or a gap would win as the quietest epoch


class Epochs:
    """``target`` flags channels. With none or all flagged, AUPREC is NaN."""

    def __init__(self, events: Events, labels: Collection[str], target: np.ndarray) -> None:
        kept = slice(None) if events.counted().all() else events.counted()  # a view, where it can be
        self._events, self._target = events, target if target.any() and not target.all() else None
        self._columns = events.time_s[kept], events.channel[kept], events.has_label(labels)[kept]

    def of_length(self, epoch_s: float, step_s: float | None = None) -> RateDynamics:
        events = self._events
        starts_s = epoch_starts_s(events.spans_s[0, 0], events.spans_s[-1, 1], epoch_s, step_s)
        epochs_s = np.array([starts_s, starts_s + epoch_s])
        usable_s = np.round(np.diff(events.searched_before_s(epochs_s), axis=0)[0], 6)
        if not (is_usable := usable_s >= _SMALLEST_USABLE_SHARE * epoch_s).any():
            raise InputError(
                f"No epoch of {duration_text(epoch_s)} is at least 80 % free of gaps, artefacts and seizures."
            )
        return dynamics_in_epochs(
            *self._columns, len(events.names), self._target, epochs_s[:, is_usable], usable_s[is_usable]
        )

    def by_length(self) -> dict[float, RateDynamics]:
        """For each length of 1 to 10 minutes that has more than one epoch, a minute apart."""
        found = {}
        for epoch_s in EPOCH_LENGTHS_S:
            try:
                found[epoch_s] = self.of_length(epoch_s, 60.0)
            except InputError:
                continue
        return {epoch_s: dynamics for epoch_s, dynamics in found.items() if len(dynamics.start_s) > 1}


def best_epoch_s(events: Events, epoch_s: float = USUAL_EPOCH_S) -> tuple[float, float]:
    """The epoch with the fewest events of any kind."""
    dynamics = Epochs(events, (), np.zeros(0, bool)).of_length(epoch_s)
    start_s = float(dynamics.start_s[dynamics.best_epoch])
    return start_s, start_s + epoch_s


@dataclass(frozen=True)
class Correlation:
    """``p_value`` is the paper's t test, which overlapping epochs make far too generous; ``p_shifted`` is not."""

    r: float
    p_value: float
    p_shifted: float


def correlation(first: np.ndarray, second: np.ndarray) -> Correlation:
    """NaN for a constant series."""
    from scipy.special import betainc

    count = len(first)
    if count < 3 or not all(np.ptp(series) > 1e-12 * np.abs(series).max() for series in (first, second)):
        return Correlation(math.nan, math.nan, math.nan)
    spectra = [np.fft.rfft((series - series.mean()) / series.std()) for series in (first, second)]
    shifted = np.fft.irfft(spectra[0] * spectra[1].conj(), count) / count
    r = float(np.clip(shifted[0], -1, 1))
    return Correlation(
        r, float(betainc((count - 2) / 2, 0.5, 1 - r * r)), float((np.abs(shifted) >= abs(r) - 1e-9).mean())
    )


def labels_at_marks(events: Events, marks: Sequence[tuple[float, float, Collection[str]]]) -> list[str | None]:
    """For each (start, stop, traces) of a visual mark, the label of the nearest event within 0.1 s; None if missed."""
    labels: list[str | None] = []
    for start_s, stop_s, names in marks:
        middle_s, reach_s = (start_s + stop_s) / 2, (stop_s - start_s) / 2 + 0.1
        near = [position for name in names if (position := events.nearest(name, middle_s, reach_s)) is not None]
        nearest = min(near, key=lambda position: abs(events.time_s[position] - middle_s), default=None)
        labels.append(None if nearest is None else events.labels[events.label[nearest]])
    return labels
