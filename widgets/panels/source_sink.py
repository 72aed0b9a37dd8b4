"""The plots of the source-sink index: the heat map over time, and the source-sink space."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from ...analysis.source_sink.result import SourceSinkResult
from ...analysis.zones import is_ez
from ...figures.source_sink import ARROW_BENDS, ARROW_COLOURS, RECEIVED_CAPTION, SENT_CAPTION, named_points, top_rows
from ...figures.style import EZ_COLOUR, NEUTRAL_COLOUR, SINK_COLOUR, SOURCE_COLOUR
from ..review.navigation import reveal_time
from ..review.review import Review
from .finding_view import FindingView
from .plots import MapPlot, Plot

_CLICK_REACH_PX = 12
_HEAD_PX, _HEAD_ANGLE = 8, 0.38
_NAMES_AT = 1.06
_MOST_NAMES = 12
_KEY = (
    f"<span style='color:{SOURCE_COLOUR}'>→ top source</span> and <span style='color:{SINK_COLOUR}'>→ top sink</span> "
    f"to the contact it drives most. "
    f"<span style='color:{EZ_COLOUR}'>◆&nbsp;EZ&nbsp;or&nbsp;SOZ</span>. ☆&nbsp;ideal&nbsp;sink."
)


class HeatMap(MapPlot):
    """The top-ranked traces: as many as the paper shows, or as have room for their names."""

    def __init__(self, view: "SourceSinkView") -> None:
        super().__init__()
        self._view = view
        self._result: SourceSinkResult | None = None
        self.names: list[str] = []
        self._outlines: Any = self.area.plot(connect="finite")
        self.area.invertY(True)
        self.area.getAxis("left").setStyle(tickLength=0, hideOverlappingLabels=False)
        self.clicked.connect(self._go_to)

    def show_result(self, result: SourceSinkResult) -> None:
        self._result, theme = result, self._view.review.preferences.theme
        channels = top_rows(result)[: max(3, (self.height() - 75) // (self.fontMetrics().height() - 2))]
        self.names = [result.names[channel] for channel in channels]
        values, start_s, stop_s = result.heat_map(channels)
        self.restyle(theme, "Elapsed time (s)", title=f"Top {len(channels)} of {len(result.ranking())}; ● is EZ or SOZ")
        self.show_map(values, QRectF(start_s, 0, stop_s - start_s, len(channels)), (0, 1), "SSI", theme)
        labels = [
            ("● " if is_ez(self._view.trace_labels[name]) else "") + self._view.label_of(name) for name in self.names
        ]
        axis = self.area.getAxis("left")
        axis.setTicks([[(row + 0.5, label) for row, label in enumerate(labels)], []])
        axis.setTextPen(theme.ink)
        axis.setWidth(max(map(self.fontMetrics().horizontalAdvance, labels)) + 12)
        self.mark_selected(self._view.selected_names)

    def mark_selected(self, names: set[str]) -> None:
        left, right = self.area.vb.viewRange()[0]
        rows = [row for row, name in enumerate(self.names) if name in names]
        corners = [
            [(left, y), (right, y), (right, y + 1), (left, y + 1), (left, y), (math.nan, math.nan)] for y in rows
        ]
        self._outlines.setData(np.array(corners, float).reshape(-1, 2), pen=pg.mkPen(SINK_COLOUR, width=3))

    def resizeEvent(self, event: QResizeEvent) -> None:  # pyright: ignore[reportIncompatibleMethodOverride]
        super().resizeEvent(event)
        if result := self.__dict__.get("_result"):  # pyqtgraph resizes while it is being built
            self.show_result(result)

    def _go_to(self, point: QPointF) -> None:
        if 0 <= point.y() < len(self.names):
            self._view.pick([self.names[int(point.y())]])
            start_s, stop_s = self.area.vb.viewRange()[0]
            if start_s <= point.x() <= stop_s:
                self._view.review.select(cursor_s=point.x(), cursor_pick=None)
                reveal_time(self._view.review, point.x())


class Space(Plot):
    def __init__(self, view: "SourceSinkView") -> None:
        super().__init__()
        self._view = view
        self._result: SourceSinkResult | None = None
        self.points: dict[str, tuple[float, float]] = {}
        self._named: list[tuple[str, float]] = []
        self._leaders: Any = self.area.plot(connect="pairs", antialias=True)
        self.arrows: dict[str, Any] = {role: self.area.plot(connect="pairs", antialias=True) for role in ARROW_COLOURS}
        self._dots: Any = pg.ScatterPlotItem(pen=None, antialias=True)
        self._rings: Any = pg.ScatterPlotItem(brush=None, size=15, antialias=True)
        self._names: list[Any] = [pg.TextItem(anchor=(0, 0.5)) for _ in range(_MOST_NAMES)]
        self._selected_name: Any = pg.TextItem(anchor=(0.5, 1.25))
        for item in (self._dots, self._rings, *self._names, self._selected_name):
            self.area.addItem(item)
        self.area.getAxis("bottom").setTicks([[(rank / 5, f"{rank / 5:g}") for rank in range(6)]])
        self.area.vb.sigResized.connect(self._fit)
        self.clicked.connect(self._pick_nearest)

    def show_result(self, result: SourceSinkResult) -> None:
        self._result, theme, constant = result, self._view.review.preferences.theme, result.network.constant
        self.points = {
            result.names[i]: (float(constant.row_rank[i]), float(constant.column_rank[i])) for i in result.ranking()
        }
        styles = {
            True: {"symbol": "d", "size": 12, "brush": EZ_COLOUR},
            False: {"symbol": "o", "size": 6, "brush": NEUTRAL_COLOUR},
        }
        spots = [{"pos": point, **styles[is_ez(self._view.trace_labels[name])]} for name, point in self.points.items()]
        ideal = {"pos": (1, 1 / len(spots)), "symbol": "star", "size": 18, "brush": None, "pen": theme.ink}
        self._dots.setData([*spots, ideal])
        self.restyle(theme, RECEIVED_CAPTION, SENT_CAPTION, "Sources top left, sinks bottom right")
        self._fit()
        self.mark_selected(self._view.selected_names)

    def _fit(self) -> None:
        """Arrowheads and the spacing of names are in pixels, so they are laid out again at each size."""
        result, box, theme = self._result, self.area.vb, self._view.review.preferences.theme
        if not result or min(box.width(), box.height()) < 20:
            return
        metrics = self.fontMetrics()
        placed = named_points(result, 1.1 * metrics.height() / box.height(), _MOST_NAMES)
        self._named = [(result.names[channel], height) for channel, height in placed]
        names_px = max(metrics.horizontalAdvance(self._view.label_of(name)) for name, _ in self._named) + 10
        right = (_NAMES_AT + 0.04) / max(0.5, 1 - names_px / box.width()) - 0.04
        box.setRange(xRange=(-0.04, right), yRange=(-0.07, 1.03), padding=0)
        px_per_unit = np.array([box.width() / (right + 0.04), box.height() / 1.1])
        for role, curve in self.arrows.items():
            ends = [
                [np.array(self.points[result.names[i]]) * px_per_unit for i in pair] for pair in result.arrows(role)
            ]
            curve.setData(
                np.vstack([_arrow_strokes(origin, target, ARROW_BENDS[role]) for origin, target in ends]) / px_per_unit,
                pen=ARROW_COLOURS[role],
            )
        leaders = [point for name, height in self._named for point in (self.points[name], (_NAMES_AT, height))]
        self._leaders.setData(np.array(leaders), pen=theme.rule)
        for item in self._names:
            item.setText("")
        for item, (name, height) in zip(self._names, self._named, strict=False):
            item.setText(self._view.label_of(name), color=theme.ink)
            item.setPos(_NAMES_AT, height)

    def mark_selected(self, names: set[str]) -> None:
        shown, theme = [name for name in self.points if name in names], self._view.review.preferences.theme
        self._rings.setData(
            pos=[self.points[name] for name in shown], pen=pg.mkPen(theme.accent, width=2), brush=None, size=15
        )
        self._selected_name.setVisible(len(shown) == 1 and shown[0] not in dict(self._named))
        for name in shown[:1]:
            self._selected_name.setText(self._view.label_of(name), color=theme.ink)
            self._selected_name.setPos(*self.points[name])

    def _pick_nearest(self, point: QPointF) -> None:
        pixel = np.array(self.area.vb.viewPixelSize())
        places = (
            [(name, (point.x(), height)) for name, height in self._named]
            if point.x() > _NAMES_AT
            else self.points.items()
        )
        distance_px, name = min(
            (np.hypot(*(np.subtract(place, point.toTuple()) / pixel)), name) for name, place in places
        )
        if distance_px <= _CLICK_REACH_PX:
            self._view.pick([name])


def _arrow_strokes(origin_px: np.ndarray, target_px: np.ndarray, bend: float) -> np.ndarray:
    """The bent shaft and the two barbs, as pairs of points. Complex numbers make the turns."""
    origin, target, along = complex(*origin_px), complex(*target_px), np.linspace(0, 1, 17)
    control = (origin + target) / 2 - 1j * bend * (target - origin)
    backwards = np.exp(1j * np.angle(control - target))
    tip = target + 3 * backwards
    shaft = (1 - along) ** 2 * origin + 2 * along * (1 - along) * control + along**2 * tip
    barbs = [point for turn in (1j, -1j) for point in (tip, tip + _HEAD_PX * backwards * np.exp(turn * _HEAD_ANGLE))]
    points = np.concatenate([np.repeat(shaft, 2)[1:-1], barbs])
    return np.column_stack([np.real(points), np.imag(points)])


class SourceSinkView(FindingView):
    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.selected_names: set[str] = set()
        self.heat_map, self.space = HeatMap(self), Space(self)
        space_tab = QWidget()
        column = QVBoxLayout(space_tab)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.space, 1)
        column.addWidget(QLabel(_KEY, wordWrap=True))
        self.add_plot(self.heat_map, "Heat map", "heat_map")
        self.add_plot(space_tab, "Space", "space")

    def plot(self, result: SourceSinkResult) -> None:
        self.heat_map.show_result(result)
        self.space.show_result(result)

    def mark_selected(self, names: set[str]) -> None:
        if names != self.selected_names:
            self.selected_names = names
            self.heat_map.mark_selected(names)
            self.space.mark_selected(names)
