"""Events as any detector gives them, and the clinician's review of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

MATCH_TOLERANCE_S = 0.1


class State(IntEnum):
    UNREVIEWED = 0
    ACCEPTED = 1
    REJECTED = 2
    ADDED = 3


@dataclass(frozen=True)
class Decision:
    """The clinician's word on an event, which is known by its trace and time so that it outlasts a re-run.

    ``verdict`` is accepted, rejected or added. An event that is not rejected keeps ``label`` in every run.
    """

    analysis: str
    montage: str
    trace: str
    time_s: float
    verdict: str
    label: str
    author: str
    created_at: str


@dataclass(frozen=True, eq=False)
class Events:
    """In time order. ``channel`` indexes ``names`` and ``label`` indexes ``labels``.

    ``spans_s`` is (spans, 2): the time that was searched, by which rates are divided. Each event is drawn
    ``reach_s`` to either side of its time.
    """

    names: tuple[str, ...]
    labels: tuple[str, ...]
    spans_s: np.ndarray
    reach_s: float
    time_s: np.ndarray
    channel: np.ndarray
    label: np.ndarray
    state: np.ndarray

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def searched_s(self) -> float:
        return float(np.diff(self.spans_s).sum())

    def searched_before_s(self, times_s: np.ndarray) -> np.ndarray:
        """How much searched time lies before each time: a clock that stands still in what was left out."""
        totals_s = np.cumsum(np.diff(self.spans_s))
        return np.interp(times_s, self.spans_s.ravel(), np.column_stack([np.r_[0, totals_s[:-1]], totals_s]).ravel())

    def counted(self, labels: Collection[str] | None = None) -> np.ndarray:
        """Which events count towards the rate of some labels, or of all: those that are not rejected."""
        kept = self.state != State.REJECTED
        return kept if labels is None else kept & self.has_label(labels)

    def has_label(self, labels: Collection[str]) -> np.ndarray:
        return np.isin(self.labels, list(labels))[self.label]

    def counts(self) -> np.ndarray:
        """(channels, labels), without the rejected."""
        return self._counts

    @cached_property
    def _counts(self) -> np.ndarray:
        cells = (self.channel.astype(np.int64) * len(self.labels) + self.label)[self.counted()]
        return np.bincount(cells, minlength=len(self.names) * len(self.labels)).reshape(len(self.names), -1)

    def rates_per_min(self, labels: Collection[str] | None = None) -> np.ndarray:
        counts = self.counts() if labels is None else self.counts()[:, np.isin(self.labels, list(labels))]
        return counts.sum(axis=1) * 60 / self.searched_s

    def within(self, spans_s: Sequence[tuple[float, float]]) -> "Events":
        """The events of some sorted spans of the searched time."""
        spans = np.array(spans_s, float).reshape(-1, 2)
        kept = is_in_spans(self.time_s, spans)
        return replace(self, spans_s=spans, **{name: getattr(self, name)[kept] for name in _COLUMNS})

    def nearest(self, name: str, time_s: float, tolerance_s: float = MATCH_TOLERANCE_S) -> int | None:
        """The position of a trace's event closest to a time."""
        first, stop = (
            self.time_s.searchsorted(time_s - tolerance_s),
            self.time_s.searchsorted(time_s + tolerance_s, "right"),
        )
        near = first + np.flatnonzero(self.channel[first:stop] == self.names.index(name)) if name in self.names else ()
        return int(min(near, key=lambda position: abs(self.time_s[position] - time_s))) if len(near) else None

    @cached_property
    def _by_channel(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self.channel, kind="stable")
        return order, self._keys(self.channel[order], self.time_s[order])

    def _keys(self, channel: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        return channel * 2.0 * (self.spans_s[-1, 1] + 1) + time_s

    def matches(self, decisions: Sequence[Decision]) -> np.ndarray:
        """For each decision the position of its event, or -1. Of two that claim one event, the nearer has it."""
        found = np.full(len(decisions), -1)
        if not (len(self) and decisions):
            return found
        channels = {name: number for number, name in enumerate(self.names)}
        order, keys = self._by_channel
        wanted = self._keys(
            np.array([channels[each.trace] for each in decisions]), np.array([each.time_s for each in decisions])
        )
        around = np.clip(keys.searchsorted(wanted) - np.array([[1], [0]]), 0, len(keys) - 1)
        distances_s = np.abs(keys[around] - wanted)
        closest = order[np.take_along_axis(around, distances_s.argmin(axis=0)[None], 0)[0]]
        claims = np.argsort(distances_s.min(axis=0), kind="stable")
        claims = claims[distances_s.min(axis=0)[claims] <= MATCH_TOLERANCE_S]
        winners = claims[np.unique(closest[claims], return_index=True)[1]]
        found[winners] = closest[winners]
        return found

    def applicable(self, decisions: Sequence[Decision]) -> list[Decision]:
        """Those on the searched traces and time. The others wait in the case for a run that covers them."""
        names, is_searched = set(self.names), is_in_spans(np.array([each.time_s for each in decisions]), self.spans_s)
        return [each for each, searched in zip(decisions, is_searched, strict=True) if searched and each.trace in names]

    def reviewed(self, decisions: Sequence[Decision]) -> "Events":
        """With the decisions applied. An accepted event that this run did not find is kept."""
        if not (decisions := self.applicable(decisions)):
            return self
        labels = tuple(dict.fromkeys([*self.labels, *(each.label for each in decisions)]))
        numbers = {label: number for number, label in enumerate(labels)}
        label, state, added = self.label.copy(), self.state.copy(), []
        for decision, position in zip(decisions, self.matches(decisions).tolist(), strict=True):
            if position >= 0:
                state[position] = State.REJECTED if decision.verdict == "rejected" else State.ACCEPTED
                if decision.verdict != "rejected":
                    label[position] = numbers[decision.label]
            elif decision.verdict != "rejected":
                added.append(
                    (
                        decision.time_s,
                        self.names.index(decision.trace),
                        numbers[decision.label],
                        State[decision.verdict.upper()],
                    )
                )
        columns = [self.time_s, self.channel, label, state]
        if added:
            new = list(zip(*sorted(added), strict=True))
            places = self.time_s.searchsorted(new[0])
            columns = [np.insert(column, places, values) for column, values in zip(columns, new, strict=True)]
        return replace(self, labels=labels, **dict(zip(_COLUMNS, columns, strict=True)))


_COLUMNS = ("time_s", "channel", "label", "state")


def is_in_spans(times_s: np.ndarray, spans_s: np.ndarray) -> np.ndarray:
    return spans_s.ravel().searchsorted(times_s, "right") % 2 == 1
