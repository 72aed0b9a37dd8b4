"""The linear model of one window, and the filters before it."""

import numpy as np
from scipy.linalg import lapack
from scipy.signal import butter, sosfiltfilt

_PADDING_S = 5.0
_WORST_CONDITION = 1e9
_EIGENVALUE_CUTOFF = 1e-10  # singular values below 1e-5 of the largest count as zero


def filter_stages(rate_hz: float, band_hz: tuple[float, float] | None, line_hz: float | None) -> list[np.ndarray]:
    stages = []
    if band_hz and band_hz[1] < 0.45 * rate_hz:
        stages.append(butter(4, band_hz, "bandpass", fs=rate_hz, output="sos"))
    elif band_hz:
        stages.append(butter(4, band_hz[0], "highpass", fs=rate_hz, output="sos"))
    if line_hz and line_hz + 1 < rate_hz / 2:
        stages.append(butter(4, (line_hz - 1, line_hz + 1), "bandstop", fs=rate_hz, output="sos"))
    return stages


def filter_in_place(samples: np.ndarray, stages: list[np.ndarray], rate_hz: float) -> None:
    padding = min(round(_PADDING_S * rate_hz), samples.shape[1] - 1)
    # A few rows at a time keeps SciPy's copies small, and each call short enough for the window to stay smooth.
    for first in range(0, len(samples), 4):
        rows = samples[first : first + 4]
        for sections in stages:
            rows[:] = sosfiltfilt(sections, rows, padtype="even", padlen=padding)


def transition_matrix(window: np.ndarray, missing_direction: np.ndarray | None) -> np.ndarray:
    """The least-squares A in ``x(t + 1) = A x(t)``, by the pseudo-inverse.

    ``missing_direction`` is the unit vector that an average reference removed. Filling it in lets Cholesky
    give the pseudo-inverse's answer; any other loss of rank falls back on the eigenvalues.
    """
    before, after = window[:, :-1], window[:, 1:]
    gram, lagged = before @ before.T, after @ before.T
    filled = gram
    if missing_direction is not None:
        filled = gram + np.trace(gram) / len(gram) * np.outer(missing_direction, missing_direction)
    factor, failed = lapack.dpotrf(filled)  # pyright: ignore[reportAttributeAccessIssue]
    if not failed:
        inverse_condition, _ = lapack.dpocon(factor, np.abs(filled).sum(axis=0).max())  # pyright: ignore[reportAttributeAccessIssue]
        if inverse_condition > 1 / _WORST_CONDITION:
            return lapack.dpotrs(factor, lagged.T)[0].T  # pyright: ignore[reportAttributeAccessIssue]
    eigenvalues, vectors = np.linalg.eigh(gram)
    kept = eigenvalues > _EIGENVALUE_CUTOFF * eigenvalues[-1]
    return (lagged @ vectors[:, kept] / eigenvalues[kept]) @ vectors[:, kept].T
