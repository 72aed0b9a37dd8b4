"""The whole recording as a strip, with its marks and gaps, the page and the segment."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from ...figures.scales import time_ticks
from ...recording.spans import Span
from ..review.review import Review
from ..theme import translucent
from .canvas import smaller_font

_MARGIN_PX = 8
_DENSITY_STEP_PX = 4
_DENSITY_ARGB = 0xB0E8890C
_BAND_TOP_PX, _BAND_PX = 5, 22


class Overview(QWidget):
    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self._ground: tuple[tuple[object, ...], QPixmap] | None = None
        self._anchor_s: float | None = None
        self.setFixedHeight(_BAND_TOP_PX + _BAND_PX + self.fontMetrics().height() + 5)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("The whole recording. Click or drag to go there; Shift+drag selects a segment.")
        self.setAccessibleName("Overview")
        for signal in (
            review.view_changed,
            review.marks_changed,
            review.selection_changed,
            review.events.changed,
            review.preferences_changed,
        ):
            signal.connect(self.update)

    def x_of(self, time_s: float) -> float:
        return _MARGIN_PX + time_s / self._review.recording.duration_s * (self.width() - 2 * _MARGIN_PX)

    def _time_at(self, x: float) -> float:
        return (
            min(max((x - _MARGIN_PX) / (self.width() - 2 * _MARGIN_PX), 0.0), 1.0) * self._review.recording.duration_s
        )

    def _rect(self, span_s: Span, at_least_px: float = 1.0) -> QRectF:
        left, right = (self.x_of(min(time_s, self._review.recording.duration_s)) for time_s in span_s)
        return QRectF(left, _BAND_TOP_PX, max(right - left, at_least_px), _BAND_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        review, theme = self._review, self._review.preferences.theme
        key = (self.width(), self.devicePixelRatioF(), review.marks, review.drawn_events, theme, review.clock_start)
        if not self._ground or self._ground[0] != key:
            self._ground = key, self._draw_ground()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._ground[1])
            if review.selection.segment_s:
                painter.fillRect(self._rect(review.selection.segment_s, 2), translucent(theme.accent, 0.3))
            painter.setPen(QPen(QColor(theme.ink), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(self._rect((review.view.start_s, review.view.stop_s), 3).adjusted(0, -2, 0, 2).toRect())

    def _draw_ground(self) -> QPixmap:
        review, theme, ratio = self._review, self._review.preferences.theme, self.devicePixelRatioF()
        ground = QPixmap(math.ceil(self.width() * ratio), math.ceil(self.height() * ratio))
        ground.setDevicePixelRatio(ratio)
        ground.fill(QColor(theme.window))
        band = self._rect((0, review.recording.duration_s))
        with QPainter(ground) as painter:
            painter.fillRect(band.adjusted(-1, -1, 1, 1), QColor(theme.rule))
            painter.fillRect(band, QColor(theme.paper))
            for gap_s in review.recording.gaps:
                painter.fillRect(self._rect(gap_s), QColor(theme.rule))
            colours = self._mark_colours(max(1, round(band.width())))
            painter.drawImage(
                band.adjusted(0, 4, 0, -4), QImage(colours.data, len(colours), 1, QImage.Format.Format_ARGB32)
            )
            self._draw_density(painter, band)
            painter.setFont(smaller_font(self))
            painter.setPen(QColor(theme.faint_ink))
            metrics = painter.fontMetrics()
            for time_s, text in time_ticks(0, review.recording.duration_s, band.width() / 110, review.clock_start):
                x, width = self.x_of(time_s), metrics.horizontalAdvance(text)
                painter.fillRect(QRectF(x, band.bottom(), 1, 3), QColor(theme.faint_ink))
                painter.drawText(
                    QPointF(min(max(x - width / 2, 2), self.width() - width - 2), band.bottom() + 3 + metrics.ascent()),
                    text,
                )
        return ground

    def _draw_density(self, painter: QPainter, band: QRectF) -> None:
        """The listed events per few pixels, as bars up to the band's height at their densest."""
        if not (layer := self._review.drawn_events) or not len(layer.time_s):
            return
        edges_s = np.linspace(0, self._review.recording.duration_s, max(2, round(band.width() / _DENSITY_STEP_PX)))
        counts = np.diff(layer.time_s.searchsorted(edges_s))
        inked = np.arange(_BAND_PX, 0, -1)[:, None] <= np.ceil(counts / max(1, counts.max()) * (_BAND_PX - 2))
        pixels = np.where(inked, _DENSITY_ARGB, 0).astype(np.uint32)
        painter.drawImage(band, QImage(pixels.data, len(counts), _BAND_PX, QImage.Format.Format_ARGB32))

    def _mark_colours(self, columns: int) -> np.ndarray:
        """Long marks are pale, and the short ones are drawn over them."""
        marks, colours = self._review.marks, np.zeros(columns, np.uint32)
        per_s = columns / self._review.recording.duration_s
        lefts, rights = (
            np.clip(times_s * per_s, 0, columns - 1).astype(int) for times_s in (marks.onsets_s, marks.stops_s)
        )
        for position in np.flatnonzero(rights > lefts + 1):
            colours[lefts[position] : rights[position] + 1] = marks.rgb[position] | 0x70000000
        colours[lefts] = colours[np.minimum(lefts + 1, columns - 1)] = marks.rgb | 0xFF000000
        return colours

    def mousePressEvent(self, event: QMouseEvent) -> None:
        selects = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._anchor_s = self._time_at(event.position().x()) if selects else None
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_s = self._time_at(event.position().x())
        if self._anchor_s is None:
            self._review.change_view(start_s=time_s - self._review.view.duration_s / 2)
        elif time_s != self._anchor_s:
            self._review.select(segment_s=(min(time_s, self._anchor_s), max(time_s, self._anchor_s)))
