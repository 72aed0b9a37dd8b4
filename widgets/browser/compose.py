"""Making a page's picture. Runs off the GUI thread."""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtGui import QImage, QPainter

from ...figures.event_layer import EventLayer
from ...figures.page_model import Rows
from ...recording.model import Recording
from ...recording.page.envelope import Envelope, page_envelope
from ...recording.page.lanes import LANES
from ...recording.page.memory import aligned_empty
from ...recording.page.threads import THREAD_COUNT, for_each
from ...recording.progress import Progress
from ...recording.spans import clipped
from ..theme import argb
from .frame import Frame, FrameRequest
from .lettering import letter_axis, letter_gaps, letter_marks
from .raster import BINS_PER_COLUMN, paint_ground, paint_traces
from .sheet import MARK_STRIP_PX

_KEPT_ENVELOPES = 3
_POINT_MARGIN_PX = 3  # a bare line on one row would be lost in the trace
# How far, out of 256, a mark's inside and its edges go from the paper's colour to the mark's.
_ALL_CHANNELS_TINTS = (18, 190)
_SOME_CHANNELS_TINTS = (44, 215)
_EVENT_TINTS = np.array([(64, 64), (96, 256), (44, 44), (96, 256)])  # by state of review
_STRIP_TINTS = (170, 256)


@lru_cache(4)
def _inks(rows: Rows, on_dark: bool) -> np.ndarray:
    return np.array([argb(colour) for colour in rows.colours(on_dark)], np.uint32)


class Composer:
    """Keeps the last envelopes, so that a change of gain, theme or marks reads and filters nothing."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._envelopes: dict[tuple[object, ...], Envelope] = {}

    def compose(self, request: FrameRequest, progress: Progress) -> Frame:
        page, sheet, grid = request.page, request.sheet, _DeviceGrid(request)
        envelope = self._envelope(request, grid, progress)
        levels, scales = page.deflections(envelope, sheet.traces_height_mm)
        pixels = aligned_empty((grid.height, grid.stride), np.uint32)
        positions = request.marks.within(page.start_s, page.stop_s)
        ground, boxes = self._ground(request, grid, positions), _boxes_on_rows(request, grid, positions)
        if request.events:
            boxes = np.vstack([_event_boxes(request.events, request, grid), boxes])
        height = sheet.traces_height_px * sheet.pixel_ratio
        centres = sheet.traces_top_px * sheet.pixel_ratio - grid.top + page.rows.centres * height
        traces = (envelope.low, envelope.high, envelope.rows, centres, levels, scales * height)
        inks, area = _inks(page.rows, sheet.theme.is_dark), pixels[grid.top : grid.bottom]

        def paint_strip(first: int) -> None:
            stop = min(first + strip, grid.stride)
            paint_ground(area, first, stop, ground, boxes, grid.pen)
            paint_traces(area, first, stop, *traces, inks, grid.pen_bins)

        progress(1.0)
        strip = LANES * math.ceil(grid.stride / LANES / (2 * THREAD_COUNT))
        for_each(paint_strip, range(0, grid.stride, strip))
        pixels[: grid.top] = pixels[grid.bottom :] = argb(sheet.theme.paper)
        pixels[grid.bottom : grid.bottom + grid.pen] = argb(sheet.theme.rule)
        strip_area = pixels[grid.top - round(MARK_STRIP_PX * sheet.pixel_ratio) : grid.top]
        strip_boxes = _boxes(request, grid, positions, 0, len(strip_area), _STRIP_TINTS)
        paint_ground(strip_area, 0, grid.stride, pixels[0], strip_boxes, grid.pen)
        letter_axis(pixels[grid.bottom :], request)

        image = QImage(pixels.data, grid.width, grid.height, 4 * grid.stride, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(sheet.pixel_ratio)
        with QPainter(image) as painter:
            letter_gaps(painter, request, self._recording)
            chips = letter_marks(painter, request, positions)
        return Frame(request, image, pixels, levels, scales, chips)

    def _envelope(self, request: FrameRequest, grid: "_DeviceGrid", progress: Progress) -> Envelope:
        page = request.page
        bin_s = 1 / (grid.columns_per_s * BINS_PER_COLUMN)
        # The pen covers several bins; starting early centres them on the half-column that they are drawn in.
        start_s = page.start_s - (grid.pen_bins - 1) / 2 * bin_s
        bins = BINS_PER_COLUMN * grid.stride + grid.pen_bins + 1
        key = (page.rows, page.filters, start_s, bin_s, bins)
        envelope = self._envelopes.pop(key, None)
        if envelope is None:
            while len(self._envelopes) >= _KEPT_ENVELOPES:
                del self._envelopes[next(iter(self._envelopes))]
            envelope = page_envelope(self._recording, page.rows.traces, page.filters, start_s, bin_s, bins, progress)
        self._envelopes[key] = envelope
        return envelope

    def _ground(self, request: FrameRequest, grid: "_DeviceGrid", positions: np.ndarray) -> np.ndarray:
        """One row of pixels with all that runs the page's full height: gaps, the grid, and marks on all channels."""
        page, theme, recording = request.page, request.sheet.theme, self._recording
        bare = np.full(grid.stride, argb(theme.paper), np.uint32)
        lines = grid.columns(page.grid_times_s())[:, None] + np.arange(grid.pen)
        bare[lines[(lines >= 0) & (lines < grid.stride)]] = argb(theme.grid)
        for span_s in clipped([*recording.gaps, (recording.duration_s, math.inf)], page.start_s, page.stop_s):
            left, right = grid.columns(np.array(span_s))
            bare[left : max(right, left + grid.pen)] = argb(theme.gap)
        ground = np.empty((1, grid.stride), np.uint32)
        boxes = _boxes(request, grid, positions[request.marks.on_all_channels[positions]], 0, 1, _ALL_CHANNELS_TINTS)
        paint_ground(ground, 0, grid.stride, bare, boxes, grid.pen)
        return ground[0]


class _DeviceGrid:
    """The sheet in the screen's own pixels."""

    def __init__(self, request: FrameRequest) -> None:
        sheet, ratio = request.sheet, request.sheet.pixel_ratio
        self.width = math.ceil(sheet.width_px * ratio)
        self.height = math.ceil(max(sheet.height_px, sheet.traces_bottom_px + sheet.line_px) * ratio)
        self.stride = -(-self.width // LANES) * LANES
        self.top, self.bottom = round(sheet.traces_top_px * ratio), round(sheet.traces_bottom_px * ratio)
        self.pen, self.pen_bins = max(1, round(ratio)), round(1 + ratio)
        self.columns_per_s = sheet.width_px * ratio / request.page.duration_s
        self._start_s = request.page.start_s

    def columns(self, times_s: np.ndarray) -> np.ndarray:
        return np.floor(np.clip((times_s - self._start_s) * self.columns_per_s + 1e-6, -99, self.stride + 99)).astype(
            np.int64
        )


def _boxes(
    request: FrameRequest,
    grid: _DeviceGrid,
    positions: np.ndarray,
    tops: np.ndarray | int,
    bottoms: np.ndarray | int,
    tints: tuple[int, int],
) -> np.ndarray:
    marks, boxes = request.marks, np.empty((len(positions), 7), np.int64)
    if len(positions):
        boxes[:, 0], boxes[:, 1] = (
            grid.columns(marks.onsets_s[positions]),
            grid.columns(marks.stops_s[positions]) + grid.pen,
        )
        boxes[:, 2], boxes[:, 3], boxes[:, 4], boxes[:, 5:] = tops, bottoms, marks.rgb[positions], tints
    return boxes


def _boxes_on_rows(request: FrameRequest, grid: _DeviceGrid, positions: np.ndarray) -> np.ndarray:
    if request.marks.on_all_channels[positions].all():
        return np.empty((0, 7), np.int64)
    bands, height = request.marks.bands(positions, request.page.rows), grid.bottom - grid.top
    tops, bottoms = np.floor(bands.tops * height), np.ceil(bands.bottoms * height)
    boxes = _boxes(request, grid, bands.marks, tops, bottoms, _SOME_CHANNELS_TINTS)
    margins = np.where(boxes[:, 1] - boxes[:, 0] > grid.pen, 0, _POINT_MARGIN_PX * grid.pen)
    boxes[:, 0] -= margins
    boxes[:, 1] += margins
    return boxes


def _event_boxes(layer: EventLayer, request: FrameRequest, grid: _DeviceGrid) -> np.ndarray:
    bands, events, height = layer.bands(request.page), layer.events, grid.bottom - grid.top
    boxes, times_s = np.empty((len(bands.marks), 7), np.int64), events.time_s[bands.marks]
    boxes[:, 0], boxes[:, 1] = (
        grid.columns(times_s - events.reach_s),
        grid.columns(times_s + events.reach_s) + 2 * grid.pen,
    )
    boxes[:, 2], boxes[:, 3] = np.floor(bands.tops * height), np.ceil(bands.bottoms * height)
    boxes[:, 4], boxes[:, 5:] = layer.rgb_of(bands.marks), _EVENT_TINTS[events.state[bands.marks]]
    return boxes
