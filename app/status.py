"""The status line: what just happened, what the mouse is over, and where the page is."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QStatusBar

from ..recording.wording import clock_text, elapsed_text
from ..widgets.plain import Readout
from ..widgets.review.editing import channels_text
from ..widgets.review.review import Review

_MESSAGE_MS = 7000
_IDLE = "←/→ turn the page. Drag selects a segment, Shift+drag measures. F1 lists every key."


class StatusLine(QStatusBar):
    def __init__(self) -> None:
        super().__init__(sizeGripEnabled=False)
        self._review: Review | None = None
        self._resting_text = ""
        right = Qt.AlignmentFlag.AlignRight
        self.message, self.pointer = Readout(), Readout("WWW'10-WW'11   00:00:00.000", right)
        self.rows, self.position = (
            Readout("Rows 100–200 of 256, 00 hidden", right),
            Readout("00:00:00.0 clock, 0:00:00.0 of 00:00:00", right),
        )
        self.addWidget(self.message, 1)
        for readout in (self.pointer, self.rows, self.position):
            self.addPermanentWidget(readout)
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._expiry.timeout.connect(self._rest)

    def follow(self, review: Review | None) -> None:
        self._review = review
        self.setVisible(bool(review))
        if review:
            review.said.connect(self.say)
            review.view_changed.connect(self._show_view)
            review.selection_changed.connect(self._show_selection)
            self._show_view()
            self._show_selection()
            self._rest()

    def say(self, text: str) -> None:
        self.message.show_text(text)
        self._expiry.start()

    def _rest(self) -> None:
        self._expiry.stop()
        self.message.show_text(self._resting_text)

    def _show_selection(self) -> None:
        if not (review := self._review):
            return
        selection, parts = review.selection, []
        if selection.segment_s:
            parts.append("Segment " + " to ".join(review.time_text(time_s, 3) for time_s in selection.segment_s))
        if selection.picks:
            parts.append(f"Selected: {channels_text(review, selection.contacts, selection.names)}")
        if (text := ".   ".join(parts) or _IDLE) != self._resting_text:
            self._resting_text = text
            self._rest()

    def _show_view(self) -> None:
        if not (review := self._review):
            return
        view, recording = review.view, review.recording
        clock = f"{clock_text(recording.start_time, view.start_s, 1)} clock, " if recording.start_time else ""
        self.position.show_text(f"{clock}{elapsed_text(view.start_s, 1)} of {elapsed_text(recording.duration_s)}")
        hidden = sum(trace.name in view.hidden for trace in review.all_traces) if view.hidden else 0
        rows = (
            f"Rows {view.first_row + 1}–{view.first_row + len(review.rows)} of {len(review.traces)}"
            if review.traces
            else "No rows"
        )
        self.rows.show_text(rows + (f", {hidden} hidden" if hidden else ""))
