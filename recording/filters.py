"""The display filters. Designed here in closed form, because importing scipy.signal would double start-up."""

import math
from dataclasses import dataclass

import numpy as np

from .errors import InputError

LOWEST_CUTOFF_HZ = 0.01
NOTCH_QUALITY = 30.0
# A steep high-pass rings around spikes, so it is gentle unless it is set to isolate fast activity.
_STEEP_HIGHPASS_FROM_HZ = 10.0
_SETTLED = 1e-4


@dataclass(frozen=True)
class Filters:
    """Zero-phase Butterworth high-pass and low-pass and a notch. None turns one off."""

    highpass_hz: float | None = None
    lowpass_hz: float | None = None
    notch_hz: float | None = None

    def __post_init__(self) -> None:
        for name, cutoff_hz in (
            ("high-pass", self.highpass_hz),
            ("low-pass", self.lowpass_hz),
            ("notch", self.notch_hz),
        ):
            if cutoff_hz is not None and not LOWEST_CUTOFF_HZ <= cutoff_hz < math.inf:
                raise InputError(f"The {name} must be at least {LOWEST_CUTOFF_HZ:g} Hz, not {cutoff_hz:g} Hz.")
        if self.highpass_hz and self.lowpass_hz and self.highpass_hz >= self.lowpass_hz:
            raise InputError(
                f"The high-pass ({self.highpass_hz:g} Hz) must be below the low-pass ({self.lowpass_hz:g} Hz)."
            )

    def check_rate(self, rate_hz: float) -> None:
        """Left out, such a high-pass would pass the whole signal off as fast activity."""
        if self.highpass_hz and self.highpass_hz >= rate_hz / 2:
            raise InputError(
                f"A recording at {rate_hz:g} Hz holds nothing above a high-pass of {self.highpass_hz:g} Hz."
            )

    def sections(self, rate_hz: float) -> np.ndarray:
        """Second-order sections as SciPy lays them out. A filter at or above half the rate is left out."""
        rows = []
        if self.highpass_hz and self.highpass_hz < rate_hz / 2:
            order = 4 if self.highpass_hz >= _STEEP_HIGHPASS_FROM_HZ else 2
            rows += _butterworth(order, self.highpass_hz / rate_hz, is_highpass=True)
        if self.lowpass_hz and self.lowpass_hz < rate_hz / 2:
            rows += _butterworth(4, self.lowpass_hz / rate_hz, is_highpass=False)
        if self.notch_hz and self.notch_hz < rate_hz / 2:
            rows.append(_notch(self.notch_hz / rate_hz))
        return np.array(rows, np.float64).reshape(-1, 6)

    def describe(self, slowest_rate_hz: float = math.inf) -> str:
        parts = (("high-pass", self.highpass_hz), ("low-pass", self.lowpass_hz), ("notch", self.notch_hz))
        texts = [
            f"{name} {hz:g} Hz" + (f" (not on channels at {2 * hz:g} Hz or less)" if hz >= slowest_rate_hz / 2 else "")
            for name, hz in parts
            if hz
        ]
        return ", ".join(texts) or "no filters"


def settling_samples(sections: np.ndarray) -> int:
    """How far outside a span a sample still matters to the filtered span."""
    radius = 0.0
    for *_, a1, a2 in sections:
        discriminant = a1 * a1 - 4 * a2
        radius = max(radius, math.sqrt(a2) if discriminant < 0 else (abs(a1) + math.sqrt(discriminant)) / 2)
    return math.ceil(math.log(_SETTLED) / math.log(max(radius, 0.5))) if len(sections) else 0


def _butterworth(order: int, cycles_per_sample: float, is_highpass: bool) -> list[list[float]]:
    warped = math.tan(math.pi * cycles_per_sample)
    rows = []
    for pole_pair in range(order // 2):
        damping = 2 * math.sin(math.pi * (2 * pole_pair + 1) / (2 * order)) * warped
        scale = 1 / (1 + damping + warped**2)
        gain = scale if is_highpass else scale * warped**2
        middle = -2 * gain if is_highpass else 2 * gain
        rows.append([gain, middle, gain, 1.0, 2 * (warped**2 - 1) * scale, (1 - damping + warped**2) * scale])
    return rows


def _notch(cycles_per_sample: float) -> list[float]:
    gain = 1 / (1 + math.tan(math.pi * cycles_per_sample / NOTCH_QUALITY))
    middle = -2 * gain * math.cos(2 * math.pi * cycles_per_sample)
    return [gain, middle, gain, 1.0, middle, 2 * gain - 1]
