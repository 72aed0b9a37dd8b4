"""A small simulated recording with spikes at known times."""

import numpy as np
from edf_files import noise_uv, write_edf

RATE_HZ = 512
NAMES = ["A1", "A2", "A3", "A4", "B1", "B2", "B3"]


def spike_times_s(duration_s):
    return np.arange(2.5, duration_s - 1, 5.0)


def spiking_signals_uv(duration_s):
    """Twelve spikes a minute on A1, which in a bipolar montage only A1-A2 shows."""
    signals, times_s = noise_uv(NAMES, duration_s, RATE_HZ), np.arange(duration_s * RATE_HZ) / RATE_HZ
    signals["A1"] = signals["A1"] - 900 * np.exp(-0.5 * np.minimum(((times_s % 5 - 2.5) / 0.005) ** 2, 100))
    return signals


def spiking_seeg(path, duration_s=360, **options):
    return write_edf(path, spiking_signals_uv(duration_s), duration_s, **options)
