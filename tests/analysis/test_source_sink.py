import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from shared_data import shared

import ictalis
from ictalis.analysis.source_sink import indices, outcome_features, source_sink, top_overlap

PLAIN = {"band_hz": None, "line_hz": None}


def planted_network(seed):
    """30 channels, of which three sinks are driven by six sources."""
    rng = np.random.default_rng(seed)
    sinks, sources = np.split(rng.permutation(30)[:9], [3])
    matrix = 0.8 * np.eye(30)
    matrix[np.ix_(sinks, sources)] = rng.choice((-0.25, 0.25), (3, 6))
    matrix[np.ix_(sinks, sinks)] = 0.05 + 0.55 * np.eye(3)
    data = rng.normal(0, 10, (30_000, 30))
    for sample in range(1, len(data)):
        data[sample] += matrix @ data[sample - 1]
    return data.T, set(sinks)


def test_the_indices_of_the_reference_matrix():
    expected = np.load(shared("reference/source-sink/matrix.npz"))
    found = indices(expected["matrix"])
    for name in set(expected) - {"matrix"}:
        np.testing.assert_allclose(getattr(found, name), expected[name], atol=1e-5, err_msg=name)


@pytest.mark.parametrize(
    ("run", "options", "matrix_tolerance", "ssi_tolerance"),
    [
        ("plain", PLAIN, 1e-3, 1e-3),
        ("standardized", PLAIN | {"standardize": True}, 1e-3, 1e-3),
        ("default", {}, 0.04, 0.02),
        ("signed", {"average": "signed"}, 0.05, 0.02),
    ],
)
def test_the_reference_network(run, options, matrix_tolerance, ssi_tolerance):
    expected = np.load(shared("reference/source-sink/network.npz"))
    found = source_sink(expected["data_tenth_uv"] / 10, float(expected["rate_hz"]), **options)
    between = ~np.eye(20, dtype=bool)
    matrix = expected[f"{run}_mean_matrix"][between]
    assert np.linalg.norm(found.mean_matrix[between] - matrix) / np.linalg.norm(matrix) < matrix_tolerance
    assert np.abs(found.constant.ssi - expected[f"{run}_ssi"]).mean() < ssi_tolerance
    assert np.abs(found.window_ssi - expected[f"{run}_window_ssi"])[:, 6:-6].mean() < 0.01
    assert outcome_features(found.constant, expected["ez"]) == pytest.approx(
        expected[f"{run}_features"], abs=ssi_tolerance
    )
    rhos = [float(expected[f"{run}_{name}_rho"]) for name in ("amplitude", "fast_amplitude")]
    assert (found.amplitude_rho, found.fast_amplitude_rho) == pytest.approx(rhos, abs=ssi_tolerance)


@pytest.mark.parametrize("seed", range(4))
def test_planted_sinks_rank_highest(seed):
    data, sinks = planted_network(seed)
    assert set(np.argsort(source_sink(data, 1000).constant.ssi)[-3:]) == sinks


def test_streaming_in_blocks_equals_one_pseudo_inverse_per_window_of_the_whole():
    rng = np.random.default_rng(0)
    data = signal.lfilter([1], [1, -0.9], rng.normal(0, 10, (8, 150 * 250))) + rng.uniform(-500, 500, (8, 1))
    whole = data
    for edges_hz, kind in ((0.5, "highpass"), ((59, 61), "bandstop")):
        whole = signal.sosfiltfilt(
            signal.butter(4, edges_hz, kind, fs=250, output="sos"), whole, padtype="even", padlen=1250
        )
    windows = np.split(whole - whole.mean(axis=0), 300, axis=1)
    wanted = np.mean([np.abs(window[:, 1:] @ np.linalg.pinv(window[:, :-1], rcond=1e-5)) for window in windows], axis=0)
    np.testing.assert_allclose(source_sink(data, 250).mean_matrix, wanted, rtol=1e-4)


def test_uncoupled_channels_of_unequal_size_are_ranked_by_size_and_that_is_reported():
    rng = np.random.default_rng(0)
    found = source_sink(rng.lognormal(0, 0.5, (30, 1)) * rng.normal(0, 20, (30, 30_000)), 1000)
    assert min(found.amplitude_rho, found.fast_amplitude_rho) > 0.9


def test_on_real_seeg_it_follows_fast_amplitude():
    recording = ictalis.open_recording(shared("data/real/interictal/seeg_98ch_20s.edf"))
    found = source_sink(recording.read(channels=[i for i, c in enumerate(recording.channels) if "'" in c.name]), 1000)
    assert found.fast_amplitude_rho == pytest.approx(0.94, abs=0.02)


@given(st.integers(0, 2**31), st.floats(1e-3, 1e3))
def test_scores_follow_their_channels_and_ignore_a_common_gain(seed, gain):
    rng = np.random.default_rng(seed)
    data, order = rng.normal(0, 1, (6, 1000)) * rng.uniform(1, 3, (6, 1)), rng.permutation(6)
    untouched = data.copy()
    before = source_sink(data, 250, **PLAIN).constant.ssi
    np.testing.assert_allclose(source_sink(gain * data[order], 250, **PLAIN).constant.ssi, before[order], rtol=1e-6)
    np.testing.assert_array_equal(data, untouched)
    assert ((before > 0) & (before <= 1)).all()


def test_flat_channels_and_dead_windows_are_nan_and_bridged_contacts_do_no_harm():
    data = np.random.default_rng(0).normal(0, 20, (8, 5000))
    data[2], data[5], data[:, 1000:1500] = 7.0, data[4], 7.0
    found = source_sink(data, 1000, **PLAIN)
    assert found.used.tolist() == [index != 2 for index in range(8)]
    assert np.isnan(found.constant.ssi[2]) and found.constant.strongest_target[2] == -1
    assert np.isnan(found.window_ssi).all(axis=0).tolist() == [window == 2 for window in range(10)]
    assert np.nanmax(found.mean_matrix) < 1


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ((500,), {}, "channels, samples"),
        ((2, 500), {}, "at least 3 channels"),
        ((5, 100), {}, "one window"),
        ((130, 2560), {}, "longer window"),
        ((5, 500), {"reference": "bipolar"}, "reference"),
        ((5, 500), {"average": "median"}, "average"),
        ((5, 500), {"window_s": 0}, "positive"),
    ],
)
def test_what_cannot_be_analysed_is_refused(shape, options, cause):
    with pytest.raises(ValueError, match=cause):
        source_sink(np.random.default_rng(0).normal(size=shape), 256, **options)


def test_top_overlap_counts_only_channels_with_both_scores():
    whole = np.arange(21.0)
    assert top_overlap(whole, [*range(18), 99, 0, np.nan]) == 0.5
