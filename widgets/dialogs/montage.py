"""The montage editor."""

from collections.abc import Callable, Iterable
from itertools import pairwise

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from ...recording.errors import InputError
from ...recording.montage import MONTAGE_CAPTIONS, Derivation, Trace, custom_montage, standard_montage
from ...recording.wording import counted
from ..fields import Choice
from ..plain import PlainLabel, button, row_of
from ..review.review import Review
from ..review.row_order import moved
from ..table import Column, Table
from .form import FormDialog


def _derivation(trace: Trace, is_average: bool) -> Derivation:
    if len(trace.contacts) == 2:
        return Derivation(trace.contacts[0], trace.contacts[1])
    return Derivation(trace.contacts[0], averaged=is_average and bool(trace.references))


class MontageDialog(FormDialog):
    """Edits the user's own montage that is on show, or starts one from the traces that are."""

    def __init__(self, review: Review, parent: QWidget) -> None:
        super().__init__(parent, "Montage editor", "Save", 640)
        self._review, self._layout = review, review.case.layout
        self._edited = None if review.view.montage in MONTAGE_CAPTIONS else review.view.montage
        self.name = QLineEdit(self._edited or "", placeholderText="A name for this montage")
        self.contacts = Table([Column("Contacts", lambda contact: contact.label)])
        self.contacts.show_items(self._layout.reading_order())
        self.traces = Table([Column("Traces", self._label)])
        self.reference = Choice((contact.label, contact.name) for contact in self._layout.reading_order())
        self.count = PlainLabel(is_faint=True)
        self.actions_by_text: dict[str, QPushButton] = {}
        middle = QVBoxLayout()
        middle.addWidget(PlainLabel("Add the selected contacts", is_faint=True))
        middle.addWidget(self._button("As recorded →", lambda: self._add(map(Derivation, self._chosen()))))
        middle.addWidget(self._button("Each minus the next →", self._add_chain))
        middle.addWidget(
            self._button("Minus the average →", lambda: self._add(Derivation(n, averaged=True) for n in self._chosen()))
        )
        middle.addLayout(row_of(self.reference, self._button("Minus this →", self._add_against_reference)))
        middle.addStretch(1)
        middle.addWidget(PlainLabel("The selected traces", is_faint=True))
        middle.addLayout(
            row_of(self._button("Up", lambda: self._move(-1)), self._button("Down", lambda: self._move(1)))
        )
        middle.addLayout(
            row_of(self._button("Remove", self._remove), self._button("Remove all", lambda: self._show([])))
        )
        lists = QHBoxLayout()
        lists.addWidget(self.contacts, 1)
        lists.addLayout(middle)
        lists.addWidget(self.traces, 1)
        self.body.addLayout(row_of(PlainLabel("Name"), self.name, stretching=self.name))
        self.body.addLayout(lists, 1)
        deleting = [self._button("Delete this montage", self._delete)] if self._edited else []
        self.body.addLayout(row_of(*deleting, None, self.count))
        self._show(review.case.montages[self._edited] if self._edited else self._starting_rows())
        self.resize(700, 560)

    def _starting_rows(self) -> list[Derivation]:
        """A Laplacian or a shaft's average has no row in this editor, so those start as recorded."""
        montage = self._review.view.montage
        is_editable = montage in ("bipolar", "average")
        traces = self._review.traces if is_editable else standard_montage(self._layout, "as-recorded")
        shown = {contact for trace in self._review.traces for contact in trace.contacts}
        return [_derivation(trace, montage == "average") for trace in traces if trace.contacts[0] in shown]

    def _button(self, text: str, action: Callable[[], object]) -> QPushButton:
        self.actions_by_text[text] = button(text, lambda: self.attempt(action))
        return self.actions_by_text[text]

    def _label(self, row: Derivation) -> str:
        labels = [self._layout.by_name[name].label for name in (row.contact, row.reference) if name]
        return "-".join([*labels, "avg"] if row.averaged else labels)

    def _show(self, rows: list[Derivation]) -> None:
        self.traces.show_items(rows)
        self.count.setText(counted(len(rows), "trace"))

    def _chosen(self) -> list[str]:
        if not (contacts := self.contacts.selected_items()):
            raise InputError("Select contacts on the left first.")
        return [contact.name for contact in contacts]

    def _add(self, rows: Iterable[Derivation]) -> None:
        rows = list(dict.fromkeys([*self.traces.items, *rows]))
        custom_montage(self._layout, rows)
        self._show(rows)
        self.traces.scrollToBottom()

    def _add_chain(self) -> None:
        if len(names := self._chosen()) < 2:
            raise InputError("Select at least two contacts to pair.")
        self._add(Derivation(first, second) for first, second in pairwise(names))

    def _add_against_reference(self) -> None:
        self._add(Derivation(name, self.reference.value) for name in self._chosen() if name != self.reference.value)

    def _remove(self) -> None:
        selected = self.traces.selected_items()
        self._show([row for row in self.traces.items if row not in selected])

    def _move(self, direction: int) -> None:
        rows, selected = self.traces.items, self.traces.selected_items()
        if selected:
            at = rows.index(selected[-1]) + 2 if direction > 0 else max(0, rows.index(selected[0]) - 1)
            self._show(moved(rows, selected, rows[at] if at < len(rows) else None))
            self.traces.select_items(selected.__contains__)

    def _delete(self) -> None:
        self._review.case.remove_montage(self._edited or "")
        self.accept()

    def commit(self) -> None:
        review, name = self._review, self.name.text().strip()
        if name != self._edited and name in review.case.montages:
            raise InputError(f"There is already a montage named “{name}”: choose another name.")
        review.case.save_montage(name, self.traces.items)
        review.change_view(
            montage=name, shaft=None, orders={key: order for key, order in review.view.orders.items() if key != name}
        )
        self.accept()
