"""What is drawn over a finished frame: the selection, the cursor, the ruler and messages."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ...figures.mark_index import AnyMark, place_of, row_bands
from ...figures.style import mark_colour
from ...recording.spans import Span
from ...recording.wording import duration_text
from ..review.selection import Selection
from ..theme import Theme, translucent
from .frame import Frame
from .meter import Reading, reading_text, ruler_text

_MOST_OUTLINED_MARKS = 200


def span_rect(frame: Frame, span_s: Span, top: float = 0.0, bottom: float = 1.0) -> QRectF:
    """Kept near the canvas, because Qt's rasteriser overflows on far coordinates."""
    sheet = frame.sheet
    left, right = (math.floor(min(max(frame.x_of(time_s) + 1e-6, -20), sheet.width_px + 20)) for time_s in span_s)
    return QRectF(QPointF(left, sheet.y_of(top)), QPointF(right + 1, sheet.y_of(bottom)))


def mark_rects(frame: Frame, mark: AnyMark, span_s: Span | None = None) -> list[QRectF]:
    span_s = span_s or (mark.onset_s, mark.onset_s + mark.duration_s)
    if not mark.channels:
        return [span_rect(frame, span_s)]
    rows = frame.page.rows
    return [span_rect(frame, span_s, top, bottom) for top, bottom in row_bands(rows, rows.showing(*place_of(mark)))]


def paint_tag(painter: QPainter, frame: Frame, text: str, centre_x: float, bottom: float | None = None) -> None:
    """A boxed text, by default over the time axis, where it hides no trace."""
    sheet, metrics = frame.sheet, painter.fontMetrics()
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 12, metrics.height() + 4)
    left, bottom = min(centre_x - box.width() / 2, sheet.width_px - box.width()), bottom or sheet.height_px - 1
    box.moveTopLeft(QPointF(round(max(0, left)), round(max(0, bottom - box.height()))))
    painter.fillRect(box, QColor(sheet.theme.ink))
    painter.setPen(QColor(sheet.theme.paper))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_selection(painter: QPainter, frame: Frame, selection: Selection) -> None:
    page, accent = frame.page, frame.sheet.theme.accent
    for top, bottom in row_bands(page.rows, page.rows.showing(selection.contacts, selection.names)):
        painter.fillRect(span_rect(frame, (page.start_s, page.stop_s), top, bottom), translucent(accent, 0.09))
    if (segment_s := selection.segment_s) and segment_s[0] < page.stop_s and segment_s[1] > page.start_s:
        area = span_rect(frame, segment_s)
        painter.fillRect(area, translucent(accent, 0.1))
        for x in (area.left(), area.right() - 1):
            painter.fillRect(QRectF(x, area.top(), 1, area.height()), QColor(accent))
        paint_tag(painter, frame, duration_text(segment_s[1] - segment_s[0]), area.center().x())
    for mark in selection.marks[:_MOST_OUTLINED_MARKS]:
        outline_mark(painter, frame, mark)


def outline_mark(painter: QPainter, frame: Frame, mark: AnyMark, span_s: Span | None = None) -> None:
    """With ``span_s``, dashed and at the place that it is being dragged to."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(QColor(mark_colour(mark.text)), 2, Qt.PenStyle.DashLine if span_s else Qt.PenStyle.SolidLine))
    for rect in mark_rects(frame, mark, span_s):
        painter.drawRect(rect)
    for rect, each in () if span_s else frame.chips:
        if each == mark:
            painter.drawRect(rect)


def _paint_dot(painter: QPainter, frame: Frame, reading: Reading) -> QPointF:
    sheet = frame.sheet
    y = min(max(frame.y_of_value(reading.row, reading.value), sheet.traces_top_px), sheet.traces_bottom_px)
    painter.setPen(QPen(QColor(sheet.theme.ink), 1.2))
    painter.setBrush(QColor(sheet.theme.paper))
    painter.drawEllipse(point := QPointF(frame.x_of(reading.time_s), y), 3, 3)
    return point


def paint_cursor(
    painter: QPainter, frame: Frame, time_s: float, time: str, reading: Reading | None, has_line: bool
) -> None:
    sheet, line = frame.sheet, span_rect(frame, (time_s, time_s))
    if has_line:
        painter.fillRect(line, translucent(sheet.theme.ink, 0.6))
    if reading:
        _paint_dot(painter, frame, reading)
        time += f"   {reading_text(frame, reading)}"
    paint_tag(painter, frame, time, line.left())


def paint_ruler(painter: QPainter, frame: Frame, start: Reading, end: Reading) -> None:
    first, second = (_paint_dot(painter, frame, reading) for reading in (start, end))
    corner = QPointF(second.x(), first.y())
    painter.drawLines([QLineF(first, corner), QLineF(corner, second)])
    paint_tag(
        painter, frame, ruler_text(frame, start, end), (first.x() + second.x()) / 2, min(first.y(), second.y()) - 12
    )


def paint_message(painter: QPainter, area: QRectF, theme: Theme, text: str) -> None:
    """Veils what is below, which is then no longer the page that the controls describe."""
    painter.fillRect(area, translucent(theme.paper, 0.85))
    painter.setPen(QColor(theme.ink))
    painter.drawText(area.adjusted(40, 0, -40, 0), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)
