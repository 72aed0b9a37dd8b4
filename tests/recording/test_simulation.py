import numpy as np
import pytest
from scipy import signal

import ictalis
from ictalis.recording.contacts import Kind, Layout
from ictalis.recording.simulation import truth


@pytest.fixture(scope="module")
def recording(demo_folder):
    return ictalis.open_recording(demo_folder / "simulated_seeg.edf")


def read(recording, name, start_s, stop_s):
    return recording.read(start_s, stop_s, [Layout(recording.channels).by_name[name].index])[0]


def band_size(samples, band_hz):
    """The median, which a spike in the baseline does not move."""
    samples = signal.filtfilt(*signal.iirnotch(truth.MAINS_HZ, 15, fs=truth.RATE_HZ), samples)
    return np.median(
        np.abs(signal.sosfiltfilt(signal.butter(4, band_hz, "bandpass", fs=truth.RATE_HZ, output="sos"), samples))
    )


def test_it_has_ten_shafts_and_an_ecg_and_says_that_it_is_simulated(recording):
    layout = Layout(recording.channels)
    assert (len(layout.shafts), layout.contacts[-1].kind, recording.is_simulated) == (10, Kind.ECG, True)
    assert not recording.warnings


def test_the_background_falls_with_frequency_and_has_a_rhythm_and_hum(recording):
    frequencies_hz, power = signal.welch(read(recording, "B11", 0, 300), truth.RATE_HZ, nperseg=truth.RATE_HZ)
    slope = np.polyfit(np.log(frequencies_hz[20:45]), np.log(power[20:45]), 1)[0]
    assert -3.5 < slope < -1.5
    assert power[9:11].max() > 1.5 * power[6]
    assert power[50] > 5 * power[46]


def test_planted_discharges_peak_where_the_truth_says(recording):
    for kind in ("spike", "spike-wave", "sharp wave", "polyspike"):
        events = [event for event in truth.plant().discharges if event.kind == kind]
        peaks = [(event.time_s, *next(iter(event.field_uv.items()))) for event in events]
        ratios = [read(recording, name, time_s, time_s + 0.001)[0] / peak_uv for time_s, name, peak_uv in peaks]
        assert np.median(ratios) == pytest.approx(1, abs=0.2), kind


def test_planted_hfos_stand_out_in_their_band(recording):
    def contrast(hfo):
        sections = signal.butter(2, (0.8 * hfo.frequency_hz, 1.2 * hfo.frequency_hz), "bandpass", fs=1024, output="sos")
        envelope = np.abs(
            signal.hilbert(
                signal.sosfiltfilt(sections, read(recording, hfo.contact, hfo.time_s - 0.5, hfo.time_s + 0.5))
            )
        )
        return envelope[512] / np.median(envelope)

    assert np.median([contrast(hfo) for hfo in truth.plant().hfos]) > 4


def test_each_seizure_starts_fast_in_the_onset_zone_and_spreads_later(recording):
    for seizure in truth.plant().seizures:

        def rise(name, delay_s, onset_s=seizure.onset_s):
            before, after = (
                read(recording, name, onset_s + shift_s, onset_s + shift_s + 3) for shift_s in (-15, delay_s + 0.5)
            )
            return band_size(after, (40, 110)) / band_size(before, (40, 110))

        assert rise("B'2", 0) > 2
        assert rise("TB'2", 0) < 2 < rise("TB'2", seizure.recruitment[1][0])


def test_the_bad_contact_is_the_noisiest(recording):
    steps_uv = np.diff(recording.read(0, 20, range(109))).std(axis=1)
    assert recording.channels[steps_uv.argmax()].name == truth.BAD_CONTACT
