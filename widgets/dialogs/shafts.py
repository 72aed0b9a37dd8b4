"""Correcting the guess of each channel's type, shaft and contact number."""

from PySide6.QtWidgets import QLineEdit, QWidget

from ...recording.contacts import Contact, Kind, Placement
from ...recording.errors import InputError
from ..fields import Choice, NumberField
from ..plain import PlainLabel, button, row_of
from ..review.review import Review
from ..table import Column, Table
from .form import FormDialog

_HINT = (
    "Select channels, then set their type, or put them on a shaft, numbered in the order shown. "
    "Only intracranial contacts are averaged and analysed, and only consecutive numbers are paired."
)


class ShaftsDialog(FormDialog):
    def __init__(self, review: Review, parent: QWidget) -> None:
        super().__init__(parent, "Shafts and channel types", width_px=620)
        self._review, self._layout = review, review.case.layout
        self.placements = {contact.name: contact.placement for contact in self._layout.contacts}
        self.table = Table(
            [
                Column("Channel", lambda contact: contact.name, "POL WWWW10-Ref"),
                Column("Rate", lambda contact: f"{contact.rate_hz:g} Hz", "999.999 Hz  "),
                Column("Type", lambda contact: self.placements[contact.name].kind.caption, "Intracranial  "),
                Column("Shaft", lambda contact: self.placements[contact.name].shaft or "", "WWWWWW"),
                Column("Contact", self._number_text, "Contact"),
                Column("", lambda c: "" if self.placements[c.name] == self._layout.guesses[c.index] else "corrected"),
            ]
        )
        self.kind = Choice((kind.caption, kind) for kind in Kind)
        self.shaft, self.first_number = QLineEdit(placeholderText="Shaft"), NumberField(1, (0, 9999), decimals=0)
        self.type_button = button("Set type", lambda: self.attempt(self._set_kind))
        self.shaft_button = button("Put on shaft", lambda: self.attempt(self._put_on_shaft))
        self.guess_button = button("Back to the guess", lambda: self.attempt(self._restore_guess))
        self.body.addWidget(PlainLabel(_HINT, wraps=True, is_faint=True))
        self.body.addWidget(self.table, 1)
        self.body.addLayout(row_of(self.kind, self.type_button, None, self.guess_button))
        self.body.addLayout(row_of(self.shaft, PlainLabel("from number"), self.first_number, self.shaft_button, None))
        self.table.show_items(self._layout.reading_order())
        self.table.select_items(lambda contact: contact.name in review.selection.contacts)
        self.resize(640, 580)

    def _number_text(self, contact: Contact) -> str:
        number = self.placements[contact.name].number
        return "" if number is None else str(number)

    def _selected(self) -> list[Contact]:
        if not (contacts := self.table.selected_items()):
            raise InputError("Select channels in the table first.")
        return contacts

    def _place(self, placements: dict[str, Placement]) -> None:
        self.placements |= placements
        self.table.viewport().update()

    def _set_kind(self) -> None:
        kind, guesses = self.kind.value, self._layout.guesses
        changing = [contact for contact in self._selected() if self.placements[contact.name].kind is not kind]
        self._place({c.name: guesses[c.index] if guesses[c.index].kind is kind else Placement(kind) for c in changing})

    def _put_on_shaft(self) -> None:
        if not (shaft := self.shaft.text().strip()):
            raise InputError("Give the shaft a name.")
        numbered = enumerate(self._selected(), round(self.first_number.number()))
        self._place({contact.name: Placement(Kind.INTRACRANIAL, shaft, number) for number, contact in numbered})

    def _restore_guess(self) -> None:
        self._place({contact.name: self._layout.guesses[contact.index] for contact in self._selected()})

    def commit(self) -> None:
        self._review.case.correct_placements(self.placements)
        self.accept()
