"""The figures of interictal events, by the names of their files."""

from ..context import ResultFigure
from . import over_time, rates, shapes, steadiness

FIGURES = {
    "rates": ResultFigure(rates.draw_rates, (150, 200), "Rates, precision and recall"),
    "time_course": ResultFigure(over_time.draw_time_course, (180, 200), "Counts and AUPREC over time"),
    "spread": ResultFigure(steadiness.draw_spread, (170, 190), "Spread against epoch length"),
    "correlations": ResultFigure(steadiness.draw_correlations, (160, 200), "What AUPREC moves with"),
    "cluster_contrast": ResultFigure(rates.draw_contrast, (150, 200), "Clusters that mark the EZ"),
    "two_states": ResultFigure(over_time.draw_states, (180, 190), "Two states side by side"),
    "presets": ResultFigure(over_time.draw_presets, (170, 210), "Robustness presets", in_every_export=False),
    "agreement": ResultFigure(rates.draw_agreement, (150, 140), "Agreement with your marks"),
    "gallery": ResultFigure(shapes.draw_gallery, (180, 190), "Gallery"),
    "cluster_map": ResultFigure(shapes.draw_map, (150, 160), "Waveforms and time-frequency map"),
    "cluster_counts": ResultFigure(shapes.draw_counts, (160, 180), "Counts per cluster and channel"),
    "why": ResultFigure(shapes.draw_why, (180, 180), "Why this event", in_every_export=False),
}
