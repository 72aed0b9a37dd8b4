import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from shared_data import shared

from ictalis.analysis import events
from ictalis.analysis.event_list import Events
from ictalis.analysis.events.epochs import Epochs, best_epoch_s, correlation, labels_at_marks
from ictalis.analysis.events.precision import auprec_per_column


@pytest.fixture
def table():
    return np.load(shared("reference/interictal-events/dynamics.npz"))


def event_list(time_s, channel, label, spans_s, channel_count):
    order, names = np.argsort(time_s), tuple(f"C{number}" for number in range(channel_count))
    labels, codes = np.unique(label, return_inverse=True)
    columns = np.array(time_s)[order], np.array(channel)[order], codes[order], np.zeros(len(order), np.int8)
    return Events(names, tuple(labels.tolist()), np.array(spans_s, float), 0.1, *columns)


def assert_fields(found, expected, names, prefix=""):
    for name in names:
        np.testing.assert_allclose(getattr(found, name), expected[prefix + name], atol=1e-4, err_msg=name)


def test_the_reference_dynamics_by_the_function_and_by_the_panels_path(table):
    columns, target = (table["time_s"], table["channel"]), table["zone"] == "EZ"
    epochs = Epochs(event_list(*columns, table["label"], [(0, 2400)], 24), ["09_09_09_05"], target)
    direct = events.rate_dynamics(
        *columns, table["label"] == "09_09_09_05", n_channels=24, duration_s=2400, target=target
    )
    for found in (direct, epochs.of_length(300)):
        assert_fields(
            found,
            table,
            ("start_s", "rate_per_min", "overall_per_min", "auprec", "auprec_ad", "auprec_rd", "best_epoch"),
        )
    spreads = [each.auprec_ad for each in epochs.by_length().values()]
    np.testing.assert_allclose(spreads, table["scan_auprec_ad"], atol=1e-4)
    decay = events.fit_decay(table["scan_epoch_s"], spreads)
    assert_fields(decay, table, ("tau_s", "r2_exponential", "exponent", "r2_power"), "decay_")


def test_the_reference_ranking_and_detrended_count(table):
    ranking = events.rank_clusters(table["counts"], table["zone"])
    assert_fields(ranking, table, ("contrast", "order"), "rank_")
    np.testing.assert_allclose(
        [ranking.p_value, ranking.p_adjusted], [table["rank_p_value"], table["rank_p_adjusted"]], atol=0.008
    )
    detrended = events.detrended_count(table["time_s"][table["channel"] == 10])
    np.testing.assert_allclose(detrended.residual, table["residual_channel_10"], atol=1e-4)
    assert detrended.slope_per_min == pytest.approx(float(table["slope_per_min_channel_10"]), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("precision_recall", 1e-4), ("best_epoch_test", 0.008), ("compare_states", 1e-4)]
)
def test_the_small_reference_cases(name, tolerance):
    case = json.loads(shared("reference/interictal-events/small.json").read_text())[name]
    found = getattr(events, name)(**case["input"])
    for field, expected in case["expected"].items():
        np.testing.assert_allclose(getattr(found, field), expected, atol=tolerance, err_msg=field)


@given(
    st.lists(st.tuples(st.integers(0, 4), st.booleans()), min_size=1).filter(lambda rows: any(flag for _, flag in rows))
)
def test_auprec_per_epoch_equals_the_area_of_the_curve(rows):
    score, target = map(np.array, zip(*rows, strict=True))
    assert auprec_per_column(score[:, None], target)[0] == pytest.approx(events.precision_recall(score, target).auprec)
    assert events.precision_recall(np.ones(len(target)), target).auprec == pytest.approx(target.mean())


def test_a_gap_neither_wins_as_the_quietest_epoch_nor_lowers_a_rate():
    times_s = np.r_[0.5:600:1, 900.5:1500:1, 1500.5:1800:2]
    listed = event_list(times_s, np.zeros(len(times_s), int), ["x"] * len(times_s), [(0, 600), (900, 1800)], 1)
    dynamics = Epochs(listed, ["x"], np.zeros(1, bool)).of_length(300)
    assert best_epoch_s(listed) == (1500, 1800)
    assert not ((dynamics.start_s > 360) & (dynamics.start_s < 840)).any()
    np.testing.assert_allclose(dynamics.rate_per_min[0, dynamics.start_s <= 1200], 60)


def test_with_no_difference_the_cluster_test_rejects_at_its_nominal_rate():
    counts = np.random.default_rng(0).poisson(40, (30, 400))
    ranking = events.rank_clusters(counts, ["EZ"] * 8 + ["PZ"] * 4 + ["NIZ"] * 18, n_permutations=2000)
    assert (ranking.p_value < 0.05).mean() == pytest.approx(0.05, abs=0.025)


def test_the_shifted_p_is_not_fooled_by_overlapping_epochs():
    rng = np.random.default_rng(0)
    series = [np.convolve(rng.normal(size=130), np.ones(10), "valid") for _ in range(400)]
    found = [correlation(first, second) for first, second in zip(series[::2], series[1::2], strict=True)]
    assert (found[0].r, found[0].p_value) == pytest.approx(tuple(stats.pearsonr(*series[:2])))
    assert np.mean([each.p_value < 0.05 for each in found]) > 0.3
    assert np.mean([each.p_shifted < 0.05 for each in found]) < 0.12
    assert np.isnan(correlation(series[0], np.ones(121)).r)


def test_a_mark_takes_the_nearest_event_on_its_own_trace():
    listed = event_list([1.0, 1.08, 1.05, 5.0], [0, 0, 1, 0], ["a", "b", "c", "d"], [(0, 10)], 2)
    assert labels_at_marks(listed, [(1.05, 1.05, ["C0"]), (5.2, 5.2, ["C0"]), (4.7, 5.1, ["C0", "C1"])]) == [
        "b",
        None,
        "d",
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: events.precision_recall([1, 2], [False, False]), "No channel is in the target"),
        (lambda: events.rate_dynamics([1], [0], [True], n_channels=1, duration_s=100), "longer than"),
        (lambda: events.rate_dynamics([1], [3], [True], n_channels=2, duration_s=900), "numbered from 0"),
        (lambda: events.rank_clusters([[1], [2]], ["PZ", "NIZ"]), "at least one channel in the EZ"),
        (lambda: events.compare_states([[1]], [[1, 2]]), "patients, clusters"),
        (lambda: events.event_map(np.ones((2, 900)), 512, [1.0]), "one channel"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
