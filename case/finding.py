"""A stored run with its result: what panels, figures and exports show."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ..analysis.declaration import Analysis, Result
from ..analysis.event_result import EventResult
from .case import Case
from .decisions import decisions_of
from .records import Run, labels_of
from .result_codec import decode_result


@dataclass(frozen=True, eq=False)
class Finding:
    analysis: Analysis
    run: Run
    result: Result

    def with_caution(self, caution: str) -> "Finding":
        return replace(self, result=replace(self.result, cautions=(*self.result.cautions, caution)))

    def as_reviewed_in(self, case: Case) -> "Finding":
        """With the case's decisions on its events; itself if those have not changed."""
        if isinstance(self.result, EventResult) and (now := decisions_of(case, self.run)) != self.result.decisions:
            return replace(self, result=replace(self.result, decisions=now))
        return self

    def scores(self) -> dict[str, float]:
        return self._scores

    @cached_property
    def _scores(self) -> dict[str, float]:
        table = self.result.contact_table()
        return (
            {str(name): float(score) for name, score in zip(table["name"], table["score"], strict=True)}
            if table
            else {}
        )

    def trace_labels(self, contact_labels: Mapping[str, set[str]]) -> dict[str, set[str]]:
        """The labels of each analysed trace: those of either of its contacts."""
        return {name: labels_of(contacts, contact_labels) for name, contacts in self.run.trace_contacts.items()}


def stored_finding(case: Case, analysis: Analysis, run: Run) -> Finding:
    """Before any review. Safe on any thread."""
    return Finding(analysis, run, decode_result(case.result_content(run), analysis.result))


def load_finding(case: Case, analysis: Analysis, run: Run) -> Finding:
    return stored_finding(case, analysis, run).as_reviewed_in(case)
