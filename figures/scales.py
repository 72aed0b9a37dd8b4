"""Round numbers for time axes and scale bars."""

import math
from datetime import datetime

import numpy as np

from ..recording.wording import time_text

_TIME_STEPS_S = (
    *(0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 48, 168)),
)


def time_step_s(at_least_s: float) -> float:
    return next((step_s for step_s in _TIME_STEPS_S if step_s >= at_least_s), at_least_s)


def round_times_s(start_s: float, stop_s: float, step_s: float, clock_start: datetime | None) -> np.ndarray:
    """The times in a span at which the clock, or elapsed time, reads a whole number of steps."""
    origin_s = (
        (clock_start - clock_start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
        if clock_start
        else 0.0
    )
    first, last = math.ceil((start_s + origin_s) / step_s - 1e-6), math.floor((stop_s + origin_s) / step_s + 1e-6)
    return np.arange(first, last + 1) * step_s - origin_s


def time_ticks(start_s: float, stop_s: float, at_most: float, clock_start: datetime | None) -> list[tuple[float, str]]:
    step_s = time_step_s((stop_s - start_s) / max(at_most, 1))
    decimals = max(0, math.ceil(-math.log10(step_s) - 1e-9))
    times_s = round_times_s(start_s, stop_s, step_s, clock_start).tolist()
    return [(time_s, time_text(clock_start, time_s, decimals)) for time_s in times_s]


def round_amount(at_most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(leading * power for leading in (1, 2, 5) if leading * power <= at_most * (1 + 1e-9))


def voltage_text(amount_uv: float) -> str:
    return f"{amount_uv / 1000:g} mV" if amount_uv >= 1000 else f"{amount_uv:g} µV"
