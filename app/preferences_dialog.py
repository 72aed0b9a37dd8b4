"""The user's name, quick labels, theme and screen calibration."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit

from ..case.opening import login_name
from ..recording.errors import InputError
from ..widgets.browser.canvas import screen_px_per_mm
from ..widgets.dialogs.form import FormDialog
from ..widgets.fields import Choice, NumberField, form_layout
from ..widgets.plain import PlainLabel, button, row_of
from ..widgets.preferences import Preferences

if TYPE_CHECKING:
    from .main_window import MainWindow

_BAR_PX = 400


class PreferencesDialog(FormDialog):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window, "Preferences", width_px=560)
        self._window, current = window, window.preferences
        self._reported_mm = round(_BAR_PX / screen_px_per_mm(window), 1)
        self.author = QLineEdit(current.author, placeholderText=login_name())
        self.theme = Choice([("Light", False), ("Dark", True)], current.is_dark)
        self.labels = [QLineEdit(label) for label in current.quick_labels]
        grid = QGridLayout()
        for number, field in enumerate(self.labels):
            grid.addLayout(row_of(PlainLabel(str(number + 1), is_faint=True), field), *divmod(number, 3))
        bar = QFrame(frameShape=QFrame.Shape.Box, lineWidth=3)
        bar.setFixedSize(_BAR_PX, 6)
        self.bar_mm = NumberField(
            _BAR_PX / current.px_per_mm if current.px_per_mm else self._reported_mm, (20, 400), "mm", 1
        )
        form = form_layout()
        form.addRow("Author", self.author)
        form.addRow("Theme", row_of(self.theme, None))
        form.addRow("Number keys", grid)
        form.addRow(
            "Screen",
            PlainLabel("Hold a ruler to this bar and enter its length, so that µV/mm and mm/s are true.", wraps=True),
        )
        form.addRow("", bar)
        form.addRow(
            "",
            row_of(self.bar_mm, button("As the screen reports", lambda: self.bar_mm.setValue(self._reported_mm)), None),
        )
        self.body.addLayout(form)

    def commit(self) -> None:
        labels, bar_mm = tuple(field.text().strip() for field in self.labels), self.bar_mm.number()
        if not all(labels):
            raise InputError(f"Number key {labels.index('') + 1} needs a label.")
        px_per_mm = None if bar_mm == self._reported_mm else _BAR_PX / bar_mm
        self._window.set_preferences(Preferences(self.theme.value, px_per_mm, self.author.text().strip(), labels))
        self.accept()
