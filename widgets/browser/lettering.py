"""The text in a page's picture: times, gaps and the labels of marks."""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter

from ...case.records import Mark
from ...figures.mark_index import AnyMark
from ...figures.scales import time_ticks
from ...figures.style import mark_colour, one_line
from ...recording.model import Recording
from ...recording.spans import clipped
from ...recording.wording import duration_text
from ..theme import mixed
from .frame import FrameRequest
from .sheet import CHIP_LANES, Sheet

_CHIP_LETTERS = 36
_CHIP_PADDING_PX = 4


def font_of(sheet: Sheet) -> QFont:
    font = QFont()
    font.fromString(sheet.font)
    return font


def letter_axis(painter: QPainter, request: FrameRequest) -> None:
    page, sheet = request.page, request.sheet
    painter.setFont(font_of(sheet))
    metrics, colour = painter.fontMetrics(), QColor(sheet.theme.faint_ink)
    painter.setPen(colour)
    room_px = metrics.horizontalAdvance("00:00:00.000" if page.duration_s < 5 else "00:00:00") + 22
    baseline = sheet.traces_bottom_px + 5 + metrics.ascent()
    free_from = 0.0
    for time_s, text in time_ticks(page.start_s, page.stop_s, min(20, sheet.width_px / room_px), page.clock_start):
        x, width = math.floor(sheet.x_of(page, time_s) + 1e-6), metrics.horizontalAdvance(text)
        painter.fillRect(x, sheet.traces_bottom_px, 1, 4, colour)
        left = min(max(x - width / 2, 0), sheet.width_px - width)
        if left >= free_from:
            painter.drawText(QPointF(left, baseline), text)
            free_from = left + width + 8


def letter_gaps(painter: QPainter, request: FrameRequest, recording: Recording) -> None:
    page, sheet = request.page, request.sheet
    for start_s, stop_s in (*recording.gaps, (recording.duration_s, math.inf)):
        for span_s in clipped([(start_s, stop_s)], page.start_s, page.stop_s):
            text = f"Gap of {duration_text(stop_s - start_s)}" if stop_s < math.inf else "End of the recording"
            left, right = (sheet.x_of(page, time_s) for time_s in span_s)
            if right - left > painter.fontMetrics().horizontalAdvance(text) + 8:
                painter.drawText(QRectF(left, 0, right - left, sheet.height_px), Qt.AlignmentFlag.AlignCenter, text)


def letter_marks(painter: QPainter, request: FrameRequest, positions: np.ndarray) -> list[tuple[QRectF, AnyMark]]:
    """Label as many marks as fit, each at the start of its visible part. The strip below shows all of them."""
    page, sheet, index = request.page, request.sheet, request.marks
    lefts = (
        np.maximum((index.onsets_s[positions] - page.start_s) / page.duration_s * sheet.width_px + 1e-6, 0)
        .astype(int)
        .tolist()
    )
    free_from, chips, number = [0] * CHIP_LANES, [], 0
    while (number := bisect_left(lefts, min(free_from), number)) < len(lefts):
        lane = next(lane for lane, free in enumerate(free_from) if free <= lefts[number])
        mark = index.marks[positions[number]]
        chip, width = _chip(mark.text, isinstance(mark, Mark), sheet)
        left, top = (
            max(min(lefts[number], sheet.width_px - width), free_from[lane]),
            (CHIP_LANES - 1 - lane) * (sheet.line_px + 1) + 1,
        )
        painter.drawImage(left, top, chip)
        chips.append((QRectF(left, top, width, sheet.line_px), mark))
        free_from[lane] = left + width + 2
        number += 1
    return chips


@lru_cache(512)
def _chip(text: str, is_own: bool, sheet: Sheet) -> tuple[QImage, int]:
    """The file's own annotations, which cannot be edited, are pale and in italics."""
    font, line, colour = font_of(sheet), one_line(text, _CHIP_LETTERS), mark_colour(text)
    font.setItalic(not is_own)
    width = QFontMetrics(font).horizontalAdvance(line) + 2 * _CHIP_PADDING_PX + 2
    chip = QImage(
        math.ceil(width * sheet.pixel_ratio), math.ceil(sheet.line_px * sheet.pixel_ratio), QImage.Format.Format_RGB32
    )
    chip.setDevicePixelRatio(sheet.pixel_ratio)
    chip.fill(mixed(sheet.theme.paper, colour, 0.28 if is_own else 0.1))
    with QPainter(chip) as painter:
        painter.fillRect(0, 0, 2, sheet.line_px + 1, QColor(colour))
        painter.setFont(font)
        painter.setPen(QColor(sheet.theme.ink))
        painter.drawText(QRectF(2, 0, width - 2, sheet.line_px), Qt.AlignmentFlag.AlignCenter, line)
    return chip, width
