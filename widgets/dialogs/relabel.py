"""Giving a detected event another label."""

from PySide6.QtWidgets import QWidget

from ..fields import Choice
from ..plain import PlainLabel
from ..review.event_review import label_to_change, relabel, under_review
from ..review.review import Review
from .form import FormDialog


class RelabelDialog(FormDialog):
    def __init__(self, review: Review, parent: QWidget) -> None:
        current, result = label_to_change(review), under_review(review)[1]
        super().__init__(parent, "Relabel the event", "Relabel", 380)
        self._review = review
        labels = dict.fromkeys([*result.own_labels(), *reversed(result.events.labels)])
        self.label = Choice(((f"{label}  {result.meaning(label)}".strip(), label) for label in labels), current)
        self.body.addWidget(self.label)
        self.body.addWidget(PlainLabel("It is accepted, and counts towards the new label.", is_faint=True))

    def commit(self) -> None:
        relabel(self._review, self.label.value)
        self.accept()
