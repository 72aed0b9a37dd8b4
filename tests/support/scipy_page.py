"""The display filters as the manual states them, designed and run by SciPy alone."""

import numpy as np
from scipy import signal


def filtered_whole(samples, rate_hz, filters):
    sections = []
    if filters.highpass_hz:
        order = 2 if filters.highpass_hz < 10 else 4
        sections.append(signal.butter(order, filters.highpass_hz, "highpass", fs=rate_hz, output="sos"))
    if filters.lowpass_hz:
        sections.append(signal.butter(4, filters.lowpass_hz, fs=rate_hz, output="sos"))
    if filters.notch_hz:
        sections.append(signal.tf2sos(*signal.iirnotch(filters.notch_hz, 30, fs=rate_hz)))
    return signal.sosfiltfilt(np.vstack(sections), samples) if sections else samples
