"""The clinician's decisions on detected events. They belong to the case, not to a run, so a re-run keeps them."""

import numpy as np

from ..analysis.event_list import MATCH_TOLERANCE_S, Decision, State, is_in_spans
from ..analysis.event_result import EventResult
from ..recording.errors import InputError
from .case import Case, now_text
from .tables import DECISIONS


def decisions_of(case: Case, analysis: str) -> tuple[Decision, ...]:
    return tuple(each for each in case.store.records(DECISIONS).values() if each.analysis == analysis)


def _standing(result: EventResult, position: int) -> Decision | None:
    """The decision that gave an event its state."""
    events, detected = result.events, result.detected
    name, time_s = events.names[events.channel[position]], float(events.time_s[position])
    near = [
        each for each in result.decisions if each.trace == name and abs(each.time_s - time_s) <= 3 * MATCH_TOLERANCE_S
    ]
    near = detected.applicable(near)
    for decision, match in zip(near, detected.matches(near).tolist(), strict=True):
        if time_s == (decision.time_s if match < 0 else detected.time_s[match]):
            return decision
    return None


def decide(
    case: Case, analysis: str, result: EventResult, position: int, verdict: str | None, label: str | None = None
) -> None:
    """Accept or reject one of ``result.events``, perhaps under a new ``label``. No ``verdict`` takes that back."""
    events, store, earlier = result.events, case.store, _standing(result, position)
    name, time_s = events.names[events.channel[position]], float(events.time_s[position])
    is_added = events.state[position] == State.ADDED
    if is_added and verdict == "rejected":
        verdict = None  # nothing was detected there, so there is nothing to keep a rejection of
    is_relabelled = label is not None or bool(earlier and earlier.is_relabelled)
    verb = "Relabel" if label else {"accepted": "Accept", "rejected": "Reject", None: "Clear"}[verdict]
    description = f"{verb} event on {name}"
    with case.one_edit(description):
        if earlier:
            store.edit(description, [store.drop(DECISIONS, *DECISIONS.key_of(earlier))])
        if verdict:
            label, verdict = (
                label or events.labels[events.label[position]],
                earlier.verdict if is_added and earlier else verdict,
            )
            decision = Decision(analysis, name, time_s, verdict, label, is_relabelled, case.author, now_text())
            store.edit(description, [store.put(DECISIONS, decision)])


def add_event(case: Case, analysis: str, result: EventResult, name: str, time_s: float, label: str) -> float:
    """Add a missed event, and give its time. If one was detected there after all, it is accepted under the label."""
    if name not in result.events.names:
        raise InputError(f"{name} is not one of this run's traces: show the run's montage, and click a trace of it.")
    if not is_in_spans(np.array([time_s]), result.events.spans_s)[0]:
        raise InputError("This moment was not analysed, so an event here could not count. Use a mark instead.")
    if (position := result.events.nearest(name, time_s)) is not None:
        decide(case, analysis, result, position, "accepted", label)
        return float(result.events.time_s[position])
    decision = Decision(analysis, name, float(time_s), "added", label, True, case.author, now_text())
    case.store.edit(f"Add event on {name}", [case.store.put(DECISIONS, decision)])
    return time_s
