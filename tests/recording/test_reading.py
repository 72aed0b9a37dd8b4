import os
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from edf_files import RATE_HZ, SEEG_NAMES, gapped_seeg, noise_uv, small_seeg, write_edf
from hypothesis import given
from hypothesis import strategies as st

import ictalis
from ictalis import InputError
from ictalis.recording.from_mne import RawRecording


@given(
    first=st.integers(-600, 80 * RATE_HZ),
    count=st.integers(0, 45 * RATE_HZ),
    channels=st.lists(st.integers(0, 12), min_size=1),
)
def test_any_read_gives_the_stored_samples_and_nan_elsewhere(tmp_path, first, count, channels):
    stored = np.array(list(noise_uv(SEEG_NAMES, 40).values()))
    axis = np.full((13, 600 + 130 * RATE_HZ), np.nan)
    axis[:, 600:][:, np.r_[: 20 * RATE_HZ, 55 * RATE_HZ : 75 * RATE_HZ]] = stored
    read = ictalis.open_recording(gapped_seeg(tmp_path / "gaps.edf")).read(
        first / RATE_HZ, (first + count) / RATE_HZ, channels
    )
    np.testing.assert_allclose(read, axis[channels, 600 + first : 600 + first + count], atol=1e-9)


@given(st.lists(st.sampled_from([0, 0, 0, 0.25, 1, 3600]), min_size=1, max_size=30))
def test_every_gap_is_found(tmp_path, pauses_s):
    onsets_s = np.cumsum([0, *np.add(pauses_s, 1)]).tolist()
    path = write_edf(tmp_path / "gaps.edf", noise_uv(["A1"], len(onsets_s)), len(onsets_s), onsets_s=onsets_s)
    wanted = [(onset_s - pause_s, onset_s) for onset_s, pause_s in zip(onsets_s[1:], pauses_s, strict=True) if pause_s]
    assert ictalis.open_recording(path).gaps == wanted


def test_a_file_cut_short_opens_up_to_its_last_whole_record(edf):
    whole = ictalis.open_recording(edf).read(0, 58)
    os.truncate(edf, edf.stat().st_size - 8000)
    recording = ictalis.open_recording(edf)
    assert recording.duration_s == 58
    assert "cut short" in recording.warnings[0]
    np.testing.assert_array_equal(recording.read(), whole)


@pytest.mark.parametrize(
    ("size", "cause"),
    [(0, "empty"), (100, "inside its header"), (1000, "inside its header"), (4000, "no whole data record")],
)
def test_a_file_with_no_whole_record_is_refused(edf, size, cause):
    os.truncate(edf, size)
    with pytest.raises(InputError, match=f"patient.edf.*{cause}"):
        ictalis.open_recording(edf)


@pytest.mark.parametrize("name", ["notes.edf", "notes.txt", "notes.vhdr", "notes.fif", "notes"])
def test_what_is_no_recording_is_refused_by_name(tmp_path, name):
    (tmp_path / name).write_text("Dear colleague,\n" * 100)
    with pytest.raises(InputError, match=name):
        ictalis.open_recording(tmp_path / name)


def test_a_missing_file_is_also_a_file_not_found_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="does not exist"):
        ictalis.open_recording(tmp_path / "absent.edf")


@given(st.lists(st.tuples(st.integers(0, 1023), st.binary(min_size=1, max_size=8)), min_size=1, max_size=3))
def test_a_damaged_header_is_read_or_refused_and_never_crashes(tmp_path, damage):
    path = write_edf(tmp_path / "damaged.edf", noise_uv(["A1", "A2"], 3), 3)
    content = bytearray(path.read_bytes())
    for at, replacement in damage:
        content[at : at + len(replacement)] = replacement
    path.write_bytes(content)
    try:
        recording = ictalis.open_recording(path)
    except InputError as error:
        assert "damaged.edf" in str(error)
    else:
        assert np.isfinite(recording.read(channels=[0])).all()
        assert isinstance(recording.warnings, list)


def test_a_recording_that_shrinks_while_open_gives_an_error(edf):
    recording = ictalis.open_recording(edf)
    os.truncate(edf, 20_000)
    with pytest.raises(InputError, match="shorter"):
        recording.read(50, 51)


def test_channels_of_different_rates_are_read_apart(tmp_path):
    signals = noise_uv(["A1"], 4) | noise_uv(["ECG"], 4, rate_hz=64)
    recording = ictalis.open_recording(write_edf(tmp_path / "mixed.edf", signals, 4))
    np.testing.assert_allclose(recording.read(channels=[1])[0], signals["ECG"], atol=1e-9)
    with pytest.raises(InputError, match="differ in rate"):
        recording.read(0, 1)
    with pytest.warns(UserWarning, match="interpolated"):
        np.testing.assert_allclose(recording.to_mne().get_data()[1, ::4], 1e-6 * signals["ECG"], atol=1e-12)


def test_to_mne_equals_mnes_own_reader(tmp_path):
    path = small_seeg(tmp_path / "notes.edf", notes=[(12.5, 2, "crise é")])
    ours, theirs = ictalis.open_recording(path).to_mne(10, 20), mne.io.read_raw_edf(path, verbose="error")
    np.testing.assert_allclose(ours.get_data(), theirs.get_data(start=10 * RATE_HZ, stop=20 * RATE_HZ), atol=1e-12)
    assert ours.info["meas_date"] == datetime(2024, 3, 12, 23, 59, 40, tzinfo=UTC)
    assert (ours.annotations.onset[0], ours.annotations.description[0]) == (2.5, "crise é")
    assert ours.get_channel_types()[-2:] == ["seeg", "ecg"]


def test_gaps_survive_a_round_trip_through_mne(tmp_path):
    recording = ictalis.open_recording(gapped_seeg(tmp_path / "gaps.edf"))
    again = RawRecording(recording.to_mne())
    assert again.gaps == [(20, 55)]
    np.testing.assert_allclose(again.read(), recording.read(), atol=1e-9)


def test_a_cropped_raw_keeps_its_clock_and_annotations_in_step(tmp_path):
    raw = mne.io.read_raw_edf(small_seeg(tmp_path / "notes.edf", notes=[(12.5, 0, "spike")]), verbose="error")
    recording = RawRecording(raw.crop(10))
    assert recording.start_time == datetime(2024, 3, 12, 23, 59, 40)
    assert recording.annotations[0].onset_s == pytest.approx(2.5)
