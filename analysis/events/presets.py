"""The paper's settings, and those with which it tested their robustness."""

from typing import Any

import numpy as np

from ...recording.errors import InputError
from ...recording.progress import Progress, part_of
from ..event_list import Events
from ..screening import Stretches
from .bands import PAPER_BANDS_HZ, Settings
from .clusters import PAPER_LFDR, is_spike_like
from .detection import as_events
from .time_frequency import ReadOne

_SEVEN_BANDS_HZ = ((0.1, 4.9, 0.9), (4, 9, 1), (8, 14, 1), (13, 31, 1), (30, 85, 5), (80, 155, 5), (150, 255, 5))
_PRESETS: dict[str, tuple[str, dict[str, Any]]] = {
    "paper": ("As in the paper", {}),
    "seven-bands": ("Seven bands", {"bands_hz": _SEVEN_BANDS_HZ}),
    "two-bands": ("Two bands", {"bands_hz": ((0.1, 60.9, 0.9), (60, 255, 5))}),
    "short-window": ("0.1 s window", {"window_s": 0.1}),
    "long-window": ("0.4 s window", {"window_s": 0.4}),
    "strict": ("LFDR 0.5, 0.05", {"lfdr": (0.5, 0.05)}),
    "lenient": ("LFDR 0.9, 0.1", {"lfdr": (0.9, 0.1)}),
}
PRESET_CAPTIONS = {name: caption for name, (caption, _) in _PRESETS.items()}
_LONGEST_COMPARED_S = 3600


def preset_settings(preset: str, rate_hz: float, mode: str, notch_hz: float) -> Settings:
    chosen = {"bands_hz": PAPER_BANDS_HZ, "lfdr": PAPER_LFDR, "window_s": 0.2} | _PRESETS[preset][1]
    return Settings(rate_hz, mode=mode, notch_hz=notch_hz, **chosen)


def under_presets(
    read: ReadOne, runs: Stretches, like: Settings, progress: Progress
) -> dict[str, tuple[Events, np.ndarray]]:
    """One trace's events in its first searched hour under each preset that fits its rate, and which are spike-like."""
    from .streaming import stream_events

    kept, left = [], round(_LONGEST_COMPARED_S * like.rate_hz)
    for first, stop in runs:
        if left > 0:
            kept.append((first, min(stop, first + left)))
        left -= stop - first
    results = {}
    for number, preset in enumerate(_PRESETS):
        try:
            settings = preset_settings(preset, like.rate_hz, like.mode, like.notch_hz)
        except InputError:
            continue
        share = part_of(progress, number / len(_PRESETS), (number + 1) / len(_PRESETS))
        found = stream_events(
            lambda first, stop, _: read(first, stop)[None], 1, kept, (kept[0][0], kept[-1][1]), settings, share
        )
        events = as_events(found, ("",), kept, settings)
        results[preset] = events, events.has_label(list(filter(is_spike_like, events.labels)))
    return results
