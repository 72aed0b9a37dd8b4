"""The selected segment as two numbers that can be typed."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...recording.spans import Span
from ...recording.wording import duration_text
from ..fields import NumberField
from ..plain import PlainLabel, button, row_of
from ..review.review import Review


class SegmentFields(QWidget):
    """With no segment selected they stand for the whole recording."""

    typed = Signal()

    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self._shown: Span | None = None
        self.start, self.stop = (NumberField(0, unit="s") for _ in range(2))
        self.whole_button = button("All", lambda: review.select(segment_s=None), "The whole recording")
        self.whole_button.setMaximumWidth(44)
        row = row_of(PlainLabel("Segment"), self.start, PlainLabel("to"), self.stop, self.whole_button)
        row.setStretch(1, 1)
        row.setStretch(3, 1)
        self.setLayout(row)
        self.setToolTip("Elapsed time. Drag on the traces, or Shift+drag on the overview, to select a segment.")
        for field in (self.start, self.stop):
            field.editingFinished.connect(self.select_typed)
            field.lineEdit().textChanged.connect(self.typed)
        review.selection_changed.connect(self._follow)
        self._follow()

    def span_s(self) -> Span:
        """A field that has not been changed stands for the selection's exact time, not its rounded one."""
        exact, typed = self._selected_s(), (self.start.number(), self.stop.number())
        start_s, stop_s = (
            own if abs(own - shown) < 0.00051 else shown for own, shown in zip(exact, typed, strict=True)
        )
        return start_s, stop_s

    def caption(self) -> str:
        """What a run would be on. Empty while the fields say something else than the selection."""
        fields, segment_s = (self.start, self.stop), self._review.selection.segment_s
        if [field.cleanText() for field in fields] != [
            self.start.textFromValue(time_s) for time_s in self._selected_s()
        ]:
            return ""
        return duration_text(segment_s[1] - segment_s[0]) if segment_s else "the whole recording"

    def _selected_s(self) -> Span:
        return self._review.selection.segment_s or (0.0, self._review.recording.duration_s)

    def select_typed(self) -> None:
        span_s = self.span_s()
        if 0 <= span_s[0] < span_s[1] <= self._review.recording.duration_s and span_s != self._selected_s():
            self._review.select(segment_s=span_s)

    def _follow(self) -> None:
        if self._selected_s() != self._shown:
            self._shown = self._selected_s()
            self.start.setValue(self._shown[0])
            self.stop.setValue(self._shown[1])
            self.whole_button.setEnabled(self._review.selection.segment_s is not None)
