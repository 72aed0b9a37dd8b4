"""What the user is pointing at, shared by the traces and every panel."""

from dataclasses import dataclass

from ...figures.mark_index import AnyMark
from ...recording.spans import Span

Pick = tuple[str, ...]
"""A contact, or the two contacts of a bipolar trace."""


@dataclass(frozen=True)
class Selection:
    """``picks`` name contacts, so that they outlast a change of montage. The cursor reads ``cursor_pick``.

    ``event`` is a detected event's trace and time.
    """

    picks: tuple[Pick, ...] = ()
    segment_s: Span | None = None
    cursor_s: float | None = None
    cursor_pick: Pick | None = None
    marks: tuple[AnyMark, ...] = ()
    event: tuple[str, float] | None = None

    @property
    def contacts(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for pick in self.picks for name in pick))

    @property
    def names(self) -> tuple[str, ...]:
        """The picks as a case names them: "A1", or "A1-A2"."""
        return tuple(map("-".join, self.picks))
