"""The canvas's geometry: a lane of mark labels, the traces, and the time axis below."""

from dataclasses import dataclass

from ...figures.page_model import Page
from ..theme import Theme

CHIP_LANES = 2
MARK_STRIP_PX = 4


@dataclass(frozen=True)
class Sheet:
    """Sizes are in Qt's logical pixels. ``font`` is a ``QFont.toString``, and ``line_px`` its height."""

    width_px: int
    height_px: int
    pixel_ratio: float
    px_per_mm: float
    font: str
    line_px: int
    theme: Theme

    @property
    def traces_top_px(self) -> int:
        return CHIP_LANES * (self.line_px + 1) + MARK_STRIP_PX + 1

    @property
    def traces_height_px(self) -> int:
        return max(1, self.height_px - self.traces_top_px - self.line_px - 6)

    @property
    def traces_bottom_px(self) -> int:
        return self.traces_top_px + self.traces_height_px

    @property
    def traces_height_mm(self) -> float:
        return self.traces_height_px / self.px_per_mm

    def x_of(self, page: Page, time_s: float) -> float:
        return (time_s - page.start_s) / page.duration_s * self.width_px

    def time_at(self, page: Page, x: float) -> float:
        return page.start_s + x / self.width_px * page.duration_s

    def y_of(self, fraction: float) -> float:
        return float(self.traces_top_px + fraction * self.traces_height_px)

    def fraction_at(self, y: float) -> float:
        return (y - self.traces_top_px) / self.traces_height_px
