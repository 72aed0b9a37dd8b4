"""Reading exact samples off the page, for the cursor and the ruler."""

import math
from dataclasses import dataclass

import numpy as np

from ...recording.model import Recording
from ...recording.wording import duration_text
from .frame import Frame

_SNAP_PX = 3


@dataclass(frozen=True)
class Reading:
    """A sample after the montage and the display filters."""

    row: int
    time_s: float
    value: float


def amount_text(value: float, unit: str) -> str:
    return f"{value:.{1 if abs(value) >= 10 else 2}f} {unit}".replace("-", "−").rstrip()


def _samples(recording: Recording, frame: Frame, row: int, first: int, stop: int) -> np.ndarray:
    from ...recording.page.envelope import filtered_samples

    return filtered_samples(recording, frame.page.rows.traces[row], frame.page.filters, first, stop)


def reading_at(recording: Recording, frame: Frame, row: int, time_s: float) -> Reading | None:
    """None in a gap."""
    rate_hz = frame.page.rows.traces[row].rate_hz
    sample = round(time_s * rate_hz)
    value = float(_samples(recording, frame, row, sample, sample + 1)[0])
    return Reading(row, sample / rate_hz, value) if math.isfinite(value) else None


def reading_near(recording: Recording, frame: Frame, row: int, x: float, y: float) -> Reading | None:
    """The sample drawn closest to a point, of those a few pixels either side. Pointing past a peak finds the peak."""
    rate_hz = frame.page.rows.traces[row].rate_hz
    first, last = (round(frame.time_at(x + side * _SNAP_PX) * rate_hz) for side in (-1, 1))
    values = _samples(recording, frame, row, first, last + 1)
    if not np.isfinite(values).any():
        return None
    times_s = np.arange(first, last + 1) / rate_hz
    across = (times_s - frame.time_at(x)) / frame.page.duration_s * frame.sheet.width_px
    down = frame.y_of_value(row, 0.0) + values * frame.scales[row] * frame.sheet.traces_height_px - y
    nearest = int(np.nanargmin(np.hypot(across, down)))
    return Reading(row, float(times_s[nearest]), float(values[nearest]))


def reading_text(frame: Frame, reading: Reading) -> str:
    """Unfiltered, a trace with a large offset is drawn around its own level, so the distance from that is given too."""
    trace, level = frame.page.rows.traces[reading.row], frame.levels[reading.row]
    text = f"{trace.label}   {amount_text(reading.value, trace.unit)}"
    is_shifted = abs(level * frame.scales[reading.row]) > frame.page.rows.pitch
    return f"{text} ({amount_text(reading.value - level, trace.unit)} from its level)" if is_shifted else text


def ruler_text(frame: Frame, start: Reading, end: Reading) -> str:
    trace, apart_s = frame.page.rows.traces[start.row], abs(end.time_s - start.time_s)
    apart = (
        f"{apart_s:.3f} s"
        if 1 <= apart_s < 120
        else f"{apart_s * 1000:.1f} ms"
        if apart_s < 1
        else duration_text(apart_s)
    )
    frequency = f" ({1 / apart_s:.3g} Hz)" if 0 < apart_s <= 2 else ""
    return f"{trace.label}   Δ {apart}{frequency}   Δ {amount_text(end.value - start.value, trace.unit)}"
