"""The clinician's decisions on detected events. They belong to the case, not to a run, so a re-run keeps them."""

import numpy as np

from ..analysis.event_list import MATCH_TOLERANCE_S, Decision, is_in_spans
from ..analysis.event_result import EventResult
from ..recording.errors import InputError
from .case import Case, now_text
from .records import Run
from .tables import DECISIONS

_VERBS = {"accepted": "Accept", "rejected": "Reject", "added": "Add", None: "Clear"}


def decisions_of(case: Case, run: Run) -> tuple[Decision, ...]:
    """Those of the run's detector and montage: a trace of the same name in another montage is another signal."""
    own = (run.analysis, run.provenance["montage"])
    return tuple(each for each in case.store.records(DECISIONS).values() if (each.analysis, each.montage) == own)


def _standing(result: EventResult, name: str, time_s: float) -> Decision | None:
    """The decision that gave an event its state."""
    near = [
        each for each in result.decisions if each.trace == name and abs(each.time_s - time_s) <= 3 * MATCH_TOLERANCE_S
    ]
    near = result.detected.applicable(near)
    for decision, match in zip(near, result.detected.matches(near).tolist(), strict=True):
        if time_s == (decision.time_s if match < 0 else result.detected.time_s[match]):
            return decision
    return None


def _decision(case: Case, run: Run, name: str, time_s: float, verdict: str, label: str) -> Decision:
    return Decision(
        run.analysis, run.provenance["montage"], name, float(time_s), verdict, label, case.author, now_text()
    )


def decide(
    case: Case, run: Run, result: EventResult, position: int, verdict: str | None, label: str | None = None
) -> None:
    """Accept or reject one of ``result.events``, perhaps under a new ``label``. No ``verdict`` takes that back."""
    events, store = result.events, case.store
    name, time_s = events.names[events.channel[position]], float(events.time_s[position])
    earlier, description = _standing(result, name, time_s), f"{'Relabel' if label else _VERBS[verdict]} event on {name}"
    if earlier and earlier.verdict == "added" and result.detected.nearest(name, time_s, 0.0) is None:
        verdict = "added" if verdict == "accepted" else None  # nothing was detected, so no rejection need be kept
    with case.one_edit(description):
        if earlier:
            store.edit(description, [store.drop(DECISIONS, *DECISIONS.key_of(earlier))])
        if verdict:
            decision = _decision(case, run, name, time_s, verdict, label or events.labels[events.label[position]])
            store.edit(description, [store.put(DECISIONS, decision)])


def add_event(case: Case, run: Run, result: EventResult, name: str, time_s: float, label: str) -> float | None:
    """Add a missed event. If one is there already, it is accepted instead and its time is given.

    That one takes ``label`` only if its own would not count towards the score.
    """
    events = result.events
    if name not in events.names:
        raise InputError(f"{name} is not one of this run's traces: show the run's montage, and click a trace of it.")
    if not is_in_spans(np.array([time_s]), events.spans_s)[0]:
        raise InputError("This moment was not analysed, so an event here could not count. Use a mark instead.")
    if (position := events.nearest(name, time_s)) is not None:
        decide(
            case,
            run,
            result,
            position,
            "accepted",
            None if events.labels[events.label[position]] in result.chosen else label,
        )
        return float(events.time_s[position])
    case.store.edit(
        f"Add event on {name}", [case.store.put(DECISIONS, _decision(case, run, name, time_s, "added", label))]
    )
    return None
