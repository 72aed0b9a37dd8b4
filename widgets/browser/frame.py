"""What the canvas asks for, and the finished picture that it gets."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage

from ...figures.event_layer import EventLayer
from ...figures.mark_index import AnyMark, MarkIndex
from ...figures.page_model import Page
from .sheet import Sheet


@dataclass(frozen=True)
class FrameRequest:
    """Everything that a picture depends on, so equal requests give equal pictures."""

    page: Page
    marks: MarkIndex
    sheet: Sheet
    events: EventLayer | None


@dataclass(frozen=True, eq=False)
class Frame:
    """``image`` borrows ``pixels``. ``levels`` and ``scales`` are the page's deflections; ``chips`` the mark labels."""

    request: FrameRequest
    image: QImage
    pixels: np.ndarray
    levels: np.ndarray
    scales: np.ndarray
    chips: list[tuple[QRectF, AnyMark]]

    @property
    def page(self) -> Page:
        return self.request.page

    @property
    def sheet(self) -> Sheet:
        return self.request.sheet

    def x_of(self, time_s: float) -> float:
        return self.sheet.x_of(self.page, time_s)

    def time_at(self, x: float) -> float:
        return self.sheet.time_at(self.page, x)

    def row_at(self, y: float) -> int | None:
        return self.page.rows.nearest(self.sheet.fraction_at(y))

    def y_of_value(self, row: int, value: float) -> float:
        return self.sheet.y_of(self.page.rows.centres[row] + (value - self.levels[row]) * self.scales[row])
