"""From a montage to the traces that the browser scrolls through."""

from collections.abc import Collection, Sequence
from typing import TypeVar

from ...case.case import Case
from ...recording.errors import InputError
from ...recording.montage import MONTAGE_CAPTIONS, Trace, custom_montage, standard_montage
from .view import View

_Name = TypeVar("_Name")


def montage_traces(case: Case, view: View) -> list[Trace]:
    """Every trace of the view's montage, in the user's order. One that is new to that order follows its neighbour."""
    labels = case.contact_labels
    bad = {name for name, own in labels.items() if "bad" in own}
    unaveraged = {name for name, own in labels.items() if own & {"bad", "outside-brain"}}
    left_out = () if view.shows_bad else bad
    if view.montage in MONTAGE_CAPTIONS:
        traces = standard_montage(case.layout, view.montage, left_out, unaveraged)
    elif view.montage in case.montages:
        traces = custom_montage(case.layout, case.montages[view.montage], left_out, unaveraged)
    else:
        raise InputError(
            f"There is no montage {view.montage!r}: choose from {', '.join([*MONTAGE_CAPTIONS, *case.montages])}."
        )
    ranks = {name: rank for rank, name in enumerate(view.orders.get(view.montage, ()))}
    rank = -1
    for trace in traces:
        rank = ranks.setdefault(trace.name, rank)
    return sorted(traces, key=lambda trace: ranks[trace.name])


def shown_traces(traces: Sequence[Trace], view: View) -> list[Trace]:
    hidden = set(view.hidden)
    return [trace for trace in traces if trace.name not in hidden and view.shaft in (None, trace.shaft)]


def moved(names: Sequence[_Name], moving: Collection[_Name], before: _Name | None) -> list[_Name]:
    """``names`` with those that are ``moving`` put together in front of ``before``, or at the end."""
    at = len(names) if before is None else names.index(before)
    head, tail = ([name for name in part if name not in moving] for part in (names[:at], names[at:]))
    return [*head, *(name for name in names if name in moving), *tail]
