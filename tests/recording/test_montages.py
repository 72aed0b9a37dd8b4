import numpy as np
import pytest
from edf_files import SEEG_NAMES, noise_uv
from hypothesis import given
from hypothesis import strategies as st

import ictalis
from ictalis import Channel
from ictalis.recording.contacts import Kind, Layout
from ictalis.recording.montage import Derivation, custom_montage, read_traces, standard_montage

STORED = noise_uv(SEEG_NAMES, 60)


def derived(edf, make):
    recording = ictalis.open_recording(edf)
    traces = make(Layout(recording.channels))
    return dict(zip((trace.label for trace in traces), read_traces(recording, traces, 0, 60 * 256), strict=True))


@pytest.mark.parametrize(
    ("name", "placement"),
    [
        ("EEG LA 10-Ref", (Kind.INTRACRANIAL, "LA", 10)),
        ("POL B’03", (Kind.INTRACRANIAL, "B'", 3)),
        ("TP12'", (Kind.INTRACRANIAL, "TP'", 12)),
        ("A1-A2", (Kind.INTRACRANIAL, "A", None)),
        ("POL EKG2", (Kind.ECG, None, None)),
        ("DC01", (Kind.OTHER, None, None)),
        ("MKR1+", (Kind.OTHER, None, None)),
        ("Cz", (Kind.SCALP, None, None)),
    ],
)
def test_names_are_placed(name, placement):
    assert Layout([Channel(name, 256.0)]).contacts[0].placement == placement


@given(st.sets(st.tuples(st.sampled_from(["A", "A'", "HP", "Bp"]), st.integers(1, 18))), st.randoms())
def test_pairs_are_exactly_the_consecutive_contacts_in_any_file_order(contacts, random):
    names = [f"{shaft}{number}" for shaft, number in contacts] + ["ECG1", "ECG2"]
    random.shuffle(names)
    wanted = {(f"{shaft}{n}", f"{shaft}{n + 1}") for shaft, n in contacts if (shaft, n + 1) in contacts}
    assert sorted(ictalis.bipolar_pairs(names)) == sorted(wanted)


def test_bipolar_does_not_bridge_a_bad_contact(edf):
    traces = derived(edf, lambda layout: standard_montage(layout, "bipolar", ["A3"]))
    assert list(traces)[:4] == ["A1-A2", "A4-A5", "A5-A6", "B'1-B'2"]
    np.testing.assert_allclose(traces["A4-A5"], STORED["A4"] - STORED["A5"], atol=1e-9)


@pytest.mark.parametrize(("montage", "members"), [("average", SEEG_NAMES[:12]), ("shaft-average", SEEG_NAMES[:6])])
def test_averages_leave_out_the_ecg_bad_contacts_and_those_outside_the_brain(edf, montage, members):
    traces = derived(edf, lambda layout: standard_montage(layout, montage, ["A3"], unaveraged=["A6"]))
    mean = np.mean([STORED[name] for name in members if name not in ("A3", "A6")], axis=0)
    assert "A3" not in traces
    np.testing.assert_allclose([traces["A1"], traces["A6"]], [STORED["A1"] - mean, STORED["A6"] - mean], atol=1e-9)
    np.testing.assert_allclose(traces["ECG"], STORED["ECG"], atol=1e-9)


def test_the_laplacian_uses_both_neighbours_and_one_at_a_shafts_end(edf):
    traces = derived(edf, lambda layout: standard_montage(layout, "laplacian"))
    np.testing.assert_allclose(traces["A2"], STORED["A2"] - (STORED["A1"] + STORED["A3"]) / 2, atol=1e-9)
    np.testing.assert_allclose(traces["A6"], STORED["A6"] - STORED["A5"], atol=1e-9)


def test_a_custom_montage_pairs_across_shafts_and_drops_bad_contacts(edf):
    rows = [Derivation("B'2", "A5"), Derivation("A1", "A3"), Derivation("A2", averaged=True)]
    traces = derived(edf, lambda layout: custom_montage(layout, rows, ["A3"]))
    assert list(traces) == ["B'2-A5", "A2-avg"]
    np.testing.assert_allclose(traces["B'2-A5"], STORED["B'2"] - STORED["A5"], atol=1e-9)
