import csv
import json
import shutil

import numpy as np
import pytest
from edf_files import write_edf
from spiking import RATE_HZ, spike_times_s, spiking_seeg, spiking_signals_uv

import ictalis
from ictalis import Annotation, InputError
from ictalis.analysis.event_list import State
from ictalis.analysis.events import detect_events
from ictalis.analysis.events.declaration import EVENTS, EventsParameters
from ictalis.analysis.events.explanation import explain
from ictalis.app.cli import run as ictalis_command
from ictalis.case.decisions import add_event, decide
from ictalis.case.meanings import names_seizure, seizure_spans_s
from ictalis.case.run_plan import is_out_of_date, plan_run
from ictalis.case.running import run_and_store
from ictalis.figures.context import Context
from ictalis.recording.simulation import truth


@pytest.fixture
def case(tmp_path):
    with ictalis.open_case(spiking_seeg(tmp_path / "spikes.edf")) as opened:
        yield opened


def run(case, start_s=None, stop_s=None, montage=None, **parameters):
    return run_and_store(case, plan_run(case, EVENTS, EventsParameters(**parameters), start_s, stop_s, montage))


def spike_at(result, time_s):
    return result.events.nearest("A1-A2", time_s)


def test_a_run_equals_the_array_function_on_the_bipolar_traces(case):
    finding, wanted = run(case), detect_events(-np.diff(case.recording.read(channels=range(4)), axis=0), RATE_HZ)
    events = finding.result.events
    for channel in range(3):
        np.testing.assert_array_equal(
            events.time_s[events.channel == channel], wanted.time_s[wanted.channel == channel]
        )
        assert (
            np.take(events.labels, events.label[events.channel == channel]).tolist()
            == wanted.label[wanted.channel == channel].tolist()
        )
    assert events.counted(finding.result.chosen)[
        [spike_at(finding.result, time_s) for time_s in spike_times_s(360)]
    ].all()


def test_gaps_artefacts_and_seizures_are_left_out_of_both_counts_and_time(tmp_path):
    path = spiking_seeg(tmp_path / "gaps.edf", onsets_s=[*range(100), *range(400, 660)], notes=[(500, 0, "sz onset")])
    with ictalis.open_case(path) as case:
        case.add_mark(20, 30, "artefact")
        case.add_mark(550, 0, "seizure end")
        finding = run(case)
    events = finding.result.events
    assert events.spans_s.tolist() == [[0, 20], [50, 100], [400, 500], [550, 660]]
    assert all(((events.spans_s[:, 0] < time_s) & (time_s < events.spans_s[:, 1])).any() for time_s in events.time_s)
    assert finding.scores()["A1-A2"] == pytest.approx(12, abs=0.5)
    assert "50 s of marked seizures was left out." in finding.result.cautions


@pytest.mark.parametrize(
    ("marks", "known", "assumed"),
    [
        ([(10, 40, "Seizure")], [(10, 50)], []),
        ([(10, 0, "EEG onset"), (14, 0, "clinical onset"), (300, 0, "sz offset")], [(10, 300)], []),
        ([(10, 0, "seizure onset")], [], [(10, 130)]),
        ([(10, 3, "seizure onset")], [(10, 13)], [(10, 130)]),
        ([(10, 0, "seizure onset"), (10, 40, "seizure")], [(10, 50)], []),
        ([(10, 0, "sz start"), (900, 0, "sz start"), (950, 0, "sz end")], [(900, 950)], [(10, 130)]),
        ([(500, 0, "Anfallsende")], [], [(380, 500)]),
    ],
)
def test_the_extent_of_seizures_is_read_from_their_marks(marks, known, assumed):
    assert seizure_spans_s(Annotation(*mark) for mark in marks) == (known, assumed)


@pytest.mark.parametrize(
    "text", ["interictal", "inter ictal spike", "post-ictal", "no seizure", "seizure-free", "sleep onset", "size"]
)
def test_some_labels_only_sound_like_seizures(text):
    assert not names_seizure(text)


def test_marking_a_seizure_makes_a_run_out_of_date_and_reviewing_does_not(case):
    finding = run(case)
    decide(case, finding.run, finding.result, 0, "rejected")
    assert not is_out_of_date(case, EVENTS, finding.run)
    case.add_mark(100, 0, "seizure onset")
    assert is_out_of_date(case, EVENTS, finding.run)
    assert any("mark its other end" in caution for caution in run(case).result.cautions)


def test_rates_follow_the_review_and_a_re_run_keeps_the_decisions(case):
    finding = run(case)
    before = finding.scores()["A1-A2"]
    for act in (
        lambda result: decide(case, finding.run, result, spike_at(result, 7.5), "rejected"),
        lambda result: decide(case, finding.run, result, spike_at(result, 12.5), "accepted", "not a spike"),
        lambda result: decide(case, finding.run, result, spike_at(result, 17.5), "accepted"),
        lambda result: decide(case, finding.run, result, spike_at(result, 302.5), "rejected"),
        lambda result: add_event(case, finding.run, result, "B1-B2", 33.3, "spike"),
    ):
        act(finding.as_reviewed_in(case).result)
    assert finding.as_reviewed_in(case).scores()["A1-A2"] == pytest.approx(before - 3 / 6)

    result = run(case, 0, 100, preset="seven-bands").result
    events = result.events
    assert [events.state[spike_at(result, time_s)] for time_s in (7.5, 12.5, 17.5, 22.5)] == [
        State.REJECTED,
        State.ACCEPTED,
        State.ACCEPTED,
        State.UNREVIEWED,
    ]
    assert events.labels[events.label[spike_at(result, 12.5)]] == "not a spike"
    assert events.labels[events.label[spike_at(result, 17.5)]].count("_") == 3
    assert events.state[events.nearest("B1-B2", 33.3)] == State.ADDED

    decide(case, finding.run, result, spike_at(result, 7.5), None)
    assert len(run(case).result.decisions) == 4
    while case.undo():
        pass
    assert run(case).scores()["A1-A2"] == before


def test_an_accepted_event_stays_when_a_re_run_does_not_find_it(case):
    finding = run(case, preset="lenient")
    lenient, paper = finding.result, run(case).result
    lost = next(
        i
        for i in range(len(lenient.events))
        if paper.events.nearest(lenient.events.names[lenient.events.channel[i]], lenient.events.time_s[i]) is None
    )
    decide(case, finding.run, lenient, lost, "accepted")
    assert len(run(case).result.events) == len(paper.events) + 1

    kept = run(case).result
    decide(case, finding.run, kept, int(kept.events.state.argmax()), "rejected")
    assert finding.as_reviewed_in(case).result.events.state[lost] == State.REJECTED
    assert "1 earlier rejection matched no event" in run(case).result.facts()["Events"]


def test_an_accepted_spike_counts_under_any_preset_but_in_no_other_montage(case):
    finding = run(case, 0, 60, "as-recorded")
    decide(case, finding.run, finding.result, finding.result.events.nearest("A1", 7.5), "accepted")
    result = run(case, 0, 60, "as-recorded", preset="two-bands").result
    assert result.events.counted(result.chosen)[result.events.nearest("A1", 7.5)]
    assert not run(case, 0, 60, "average").result.events.state.any()


def test_a_score_that_the_rate_forces_to_zero_is_refused(edf):
    with ictalis.open_case(edf) as slow:
        with pytest.raises(InputError, match="every score would be 0"):
            run(slow, mode="published")
        assert np.isnan(run(slow, mode="published", clusters="all").result.contact_table()["spike_like_per_min"]).all()


def test_adding_where_an_event_was_detected_does_not_count_it_twice(case):
    finding = run(case)
    add_event(case, finding.run, finding.result, "A1-A2", 7.53, "spike")
    assert finding.as_reviewed_in(case).scores() == finding.scores()
    with pytest.raises(InputError, match="not analysed"):
        add_event(case, finding.run, run(case, 0, 100).result, "A1-A2", 200, "spike")


def test_the_explanation_shows_the_peaks_that_gave_the_label(case):
    finding = run(case)
    result, read = finding.result, Context.of(finding, case).read
    for position in np.flatnonzero(result.events.channel == 0)[:25]:
        found = explain(lambda first, stop: read("A1-A2", first, stop), result, 0, result.events.time_s[position])
        for band, level in enumerate(result.events.labels[result.events.label[position]].split("_")):
            analytic, peaks = found.bands[band]
            heights = np.abs(analytic[peaks[np.abs(found.lags_s[peaks]) < 0.2]])
            assert level == "0" or heights.max() > result.thresholds.threshold_z[0, 0, band, ("05", "09").index(level)]


def test_the_notch_uncovers_what_hum_hides(tmp_path):
    signals = spiking_signals_uv(120)
    signals["A1"] = 0.4 * signals["A1"] + 900 * np.sin(2 * np.pi * 50 * np.arange(120 * RATE_HZ) / RATE_HZ)
    with ictalis.open_case(write_edf(tmp_path / "hum.edf", signals, 120)) as case:
        humming, notched = run(case), run(case, notch_hz=50.0)
    assert notched.result.thresholds.sd_uv[0, 0, 2] < 0.1 * humming.result.thresholds.sd_uv[0, 0, 2]
    assert notched.scores()["A1-A2"] == pytest.approx(12, abs=1.5)
    assert "50 Hz notch" in notched.result.facts()["Method"]


def test_hourly_thresholds_follow_a_change_of_size(tmp_path):
    rng = np.random.default_rng(0)
    samples_uv = rng.normal(0, 20, 7300 * 128) * np.repeat([1, 5], [3600 * 128, 3700 * 128])
    with ictalis.open_case(write_edf(tmp_path / "long.edf", {"A1": samples_uv}, 7300)) as case:
        whole, hourly = (run(case, montage="as-recorded", thresholds=source).result for source in ("whole", "hourly"))
    assert hourly.thresholds.edges_s.tolist() == [0, 3600, 7300]
    assert hourly.thresholds.sd_uv[1, 0, 1] / hourly.thresholds.sd_uv[0, 0, 1] == pytest.approx(5, rel=0.02)
    assert len(whole.events) > 20 * len(hourly.events)
    assert any("150–255 Hz band was skipped" in caution for caution in hourly.cautions)


def test_a_flat_channel_has_no_events_and_a_short_segment_is_refused(tmp_path):
    signals = spiking_signals_uv(30) | {"B3": np.zeros(30 * RATE_HZ)}
    with ictalis.open_case(write_edf(tmp_path / "flat.edf", signals, 30)) as case:
        result = run(case).result
        with pytest.raises(InputError, match="at least 10 s"):
            run(case, 0, 9)
        with pytest.raises(InputError, match="names no clusters"):
            run(case, clusters="spikes")
    assert "B2-B3" not in result.events.names
    assert "Left out because flat: B3." in result.cautions
    assert "Only 30 s was analysed" in result.cautions[0]


def test_the_command_writes_reviewed_events_rates_and_the_figures_that_apply(case, tmp_path):
    def table(name):
        with (tmp_path / "out" / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    finding = run(case)
    result = finding.result
    decide(case, finding.run, result, spike_at(result, 7.5), "rejected")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/correlations.png").write_text("an earlier run's")
    assert ictalis_command(["analyze", "events", str(case.path), "--out", str(tmp_path / "out")]) == 0
    top, scored = (
        table("contacts.tsv")[0],
        [row for row in table("events.tsv") if row["in_score"] == "yes" and row["channel"] == "A1-A2"],
    )
    assert (top["name"], float(top["score"]), "09_09_09_05_per_min" in top) == (
        "A1-A2",
        pytest.approx(len(scored) / 6),
        True,
    )
    assert list(scored[0])[:4] == ["onset", "duration", "trial_type", "channel"]
    assert [float(row["onset"]) for row in table("rejected_events.tsv")] == pytest.approx([7.5], abs=0.03)
    assert np.abs(np.array([float(row["onset"]) for row in scored]) - spike_times_s(360)[1]).min() > 0.1
    assert "Label contacts" in json.loads((tmp_path / "out/run.json").read_text())["figures_not_drawn"]["correlations"]
    assert (tmp_path / "out/gallery.pdf").exists() and not (tmp_path / "out/correlations.png").exists()


def test_on_the_demo_the_planted_discharges_are_found_and_the_onset_contacts_rank_first(demo_folder, tmp_path):
    (tmp_path / "simulated_seeg.edf").hardlink_to(demo_folder / "simulated_seeg.edf")
    with ictalis.open_case(shutil.copy(demo_folder / "simulated_seeg.edf.ictalis", tmp_path)) as case:
        finding = run(case)
    contacts, events = finding.run.trace_contacts, finding.result.events
    with_onset = {name for name, pair in contacts.items() if set(pair) & set(truth.ONSET_CONTACTS)}
    assert set(list(finding.scores())[: len(with_onset)]) == with_onset
    spikes = [each for each in truth.plant().discharges if each.kind != "sharp wave"]
    is_found = [
        any(
            events.nearest(name, each.time_s) is not None
            for name, pair in contacts.items()
            if next(iter(each.field_uv)) in pair
        )
        for each in spikes
    ]
    assert np.mean(is_found) > 0.95
