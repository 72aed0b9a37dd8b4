"""Every key and mouse gesture, and the place to change a key."""

from typing import NamedTuple

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QKeySequenceEdit, QLineEdit, QWidget

from ..recording.errors import InputError
from ..widgets.dialogs.form import FormDialog
from ..widgets.plain import PlainLabel, button, row_of
from ..widgets.table import Column, Table
from .commands.registry import Commands
from .settings import change_settings

_GESTURES = (
    ("Place the cursor and read a trace there", "Click"),
    ("Select a segment", "Drag"),
    ("Select a segment and its traces", "Ctrl+drag"),
    ("Measure time and amplitude", "Shift+drag"),
    ("Select a long segment", "Shift+drag the overview"),
    ("Select traces", "Click their names; Ctrl, Shift"),
    ("Label a contact", "Right-click its name"),
    ("Reorder traces", "Drag their names"),
    ("Move a mark", "Drag its label"),
    ("Resize a mark", "Select it, drag its edge"),
    ("Edit a mark", "Double-click its label"),
    ("Scroll the rows, or time", "Wheel, Shift+wheel"),
    ("Larger or smaller traces", "Ctrl+wheel"),
)


class _Row(NamedTuple):
    menu: str
    text: str
    keys: str
    name: str = ""


class ShortcutsSheet(FormDialog):
    def __init__(self, commands: Commands, parent: QWidget) -> None:
        super().__init__(parent, "Keys and mouse", None, 640)
        self._commands = commands
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.table = Table(
            [
                Column("Where", lambda row: row.menu, "Contacts  "),
                Column("What", lambda row: row.text),
                Column("How", lambda row: row.keys, "Click their names; Ctrl, Shift  "),
            ]
        )
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.key = QKeySequenceEdit(maximumSequenceLength=1)
        self.assign_button = button("Assign", lambda: self.attempt(self._assign))
        self.defaults_button = button("Restore all defaults", lambda: self.attempt(self._restore))
        self.body.addWidget(self.search)
        self.body.addWidget(self.table, 1)
        self.body.addLayout(
            row_of(PlainLabel("New key for the selected row"), self.key, self.assign_button, None, self.defaults_button)
        )
        self.search.textChanged.connect(self._list)
        commands.refresh()
        self._list()
        self.resize(700, 620)

    def _list(self) -> None:
        rows = [_Row("Mouse", text, gesture) for text, gesture in _GESTURES]
        for command in self._commands.by_name.values():
            keys = "  or  ".join(
                key.toString(QKeySequence.SequenceFormat.NativeText) for key in command.action.shortcuts()
            )
            rows.append(_Row(command.menu_title, command.text, keys, command.name))
        words = self.search.text().casefold().split()
        self.table.show_items(row for row in rows if all(word in " ".join(row[:3]).casefold() for word in words))

    def _assign(self) -> None:
        names = [row.name for row in self.table.selected_items() if row.name]
        if not names or self.key.keySequence().isEmpty():
            raise InputError("Select a command, then click the key field and press the new key.")
        self._commands.rebind(names[0], self.key.keySequence().toString())
        self._save()

    def _restore(self) -> None:
        self._commands.use_keys({})
        self._save()

    def _save(self) -> None:
        self._list()
        change_settings(keys=self._commands.rebound)
