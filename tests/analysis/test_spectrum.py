import numpy as np
import pytest
from edf_files import RATE_HZ, gapped_seeg, write_edf
from scipy import signal

import ictalis
from ictalis.analysis.screening import evident_mains_hz
from ictalis.analysis.spectrum import spectra
from ictalis.recording.contacts import Layout
from ictalis.recording.montage import standard_montage


def spectra_of(path, start_s, stop_s):
    recording = ictalis.open_recording(path)
    return recording, spectra(
        recording, standard_montage(Layout(recording.channels), "as-recorded")[:2], start_s, stop_s
    )


def test_the_spectrum_equals_scipys_welch(edf):
    recording, found = spectra_of(edf, 5, 45)
    frequencies_hz, density = signal.welch(recording.read(5, 45, [0, 1]), RATE_HZ, nperseg=2 * RATE_HZ)
    np.testing.assert_allclose(found.frequencies_hz, frequencies_hz)
    np.testing.assert_allclose(found.density, density, rtol=1e-9)


def test_a_burst_shows_in_the_spectrogram_at_its_time_and_frequency(tmp_path):
    times_s = np.arange(60 * RATE_HZ) / RATE_HZ
    burst_uv = 200 * np.exp(-(((times_s - 31) / 0.5) ** 2)) * np.sin(2 * np.pi * 40 * times_s)
    _, found = spectra_of(write_edf(tmp_path / "burst.edf", {"A1": burst_uv}, 60), 20, 50)
    row, column = np.unravel_index(found.map_density.argmax(), found.map_density.shape)
    start_s, stop_s = found.map_span_s
    assert found.map_frequencies_hz[row] == 40
    assert start_s + (column + 0.5) / found.map_density.shape[1] * (stop_s - start_s) == pytest.approx(31, abs=0.05)


def test_a_gap_is_blank_in_the_spectrogram_and_left_out_of_the_spectrum(tmp_path):
    _, found = spectra_of(gapped_seeg(tmp_path / "gaps.edf"), 0, 75)
    assert np.isfinite(found.density).all()
    assert np.isnan(found.map_density[1]).mean() == pytest.approx(35 / 75, abs=0.03)


@pytest.mark.parametrize("mains_hz", [50, 60, None])
def test_the_mains_frequency_is_found_only_where_there_is_hum(mains_hz):
    data = np.random.default_rng(0).normal(0, 20, (10, 10_000)) + 10 * np.sin(
        2 * np.pi * (mains_hz or 0) * np.arange(10_000) / 500
    )
    assert evident_mains_hz(lambda first, stop: data[:, first:stop], 500, [(0, 10_000)]) == mains_hz
