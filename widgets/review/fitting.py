"""Choosing a sensitivity at which the traces can be read."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ...recording.contacts import Kind
from ...recording.model import Recording
from ...recording.montage import Trace
from .view import SENSITIVITY_STEPS_UV_PER_MM, View

_MOST_TRACES = 16
_FIRST_PROBE_S, _LONGEST_PROBE_S = 2.0, 10.0
_DEVIATIONS_PER_ROW = 4.0
_USUAL_ROW_MM = 5.0
_TOLERATED_FACTOR = 3.0


def _sample_of(traces: Sequence[Trace], kind: Kind) -> list[Trace]:
    of_kind = [trace for trace in traces if trace.kind is kind]
    return of_kind[:: len(of_kind) // _MOST_TRACES + 1]


def _fitting_uv_per_mm(signals_uv: Iterable[np.ndarray], row_mm: float) -> float | None:
    deviations_uv = [finite.std() for signal in signals_uv if len(finite := signal[np.isfinite(signal)])]
    if not (deviations_uv and np.median(deviations_uv) > 0):
        return None
    ideal = _DEVIATIONS_PER_ROW * np.median(deviations_uv) / row_mm
    return min(SENSITIVITY_STEPS_UV_PER_MM, key=lambda step: abs(math.log(step / ideal)))


def first_sensitivities(recording: Recording, traces: Sequence[Trace]) -> dict[Kind, float]:
    """Patterns are recognised at a known size, so the usual sensitivity stays unless it is far off."""
    usual = dict(View().sensitivities)
    signals_uv = (
        recording.read(0, _FIRST_PROBE_S, [trace.channel])[0] for trace in _sample_of(traces, Kind.INTRACRANIAL)
    )
    fitting = _fitting_uv_per_mm(signals_uv, _USUAL_ROW_MM)
    is_far_off = fitting and abs(math.log(fitting / usual[Kind.INTRACRANIAL])) > math.log(_TOLERATED_FACTOR)
    return usual | {Kind.INTRACRANIAL: fitting} if fitting and is_far_off else usual


def fitted_uv_per_mm(
    recording: Recording, view: View, traces: Sequence[Trace], kind: Kind, row_mm: float
) -> float | None:
    """For the page as it is filtered. None where it holds no signal."""
    from ...recording.page.envelope import filtered_samples

    span_s = view.start_s, view.start_s + min(view.duration_s, _LONGEST_PROBE_S)
    signals_uv = (
        filtered_samples(
            recording, trace, view.filters, round(span_s[0] * trace.rate_hz), round(span_s[1] * trace.rate_hz)
        )
        for trace in _sample_of(traces, kind)
    )
    return _fitting_uv_per_mm(signals_uv, row_mm)
