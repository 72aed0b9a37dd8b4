import numpy as np
import pytest
from edf_files import RATE_HZ, SEEG_NAMES, gapped_seeg, noise_uv, write_edf

import ictalis
from ictalis import InputError
from ictalis.analysis.source_sink import source_sink
from ictalis.analysis.source_sink.declaration import SOURCE_SINK, SourceSinkParameters
from ictalis.case.finding import load_finding
from ictalis.case.result_codec import decode_result
from ictalis.case.run_plan import is_out_of_date, plan_run
from ictalis.case.running import run_and_store
from ictalis.recording.progress import Cancelled


def run(case, *arguments, **options):
    return run_and_store(case, plan_run(case, SOURCE_SINK, *arguments, **options))


def test_a_run_equals_the_array_function_on_the_usable_contacts(case):
    case.label_contacts(["A2"], "bad")
    case.label_contacts(["B'6"], "white-matter")
    case.set_mains_hz(50)
    finding = run(case, None, 5, 45)
    usable = [index for index, name in enumerate(SEEG_NAMES) if name not in ("A2", "B'6", "ECG")]
    wanted = source_sink(case.recording.read(5, 45, usable), RATE_HZ, line_hz=50)
    assert finding.scores() == pytest.approx(dict(zip(np.take(SEEG_NAMES, usable), wanted.constant.ssi, strict=True)))
    assert finding.result.network.times_s[0] == 5.25
    assert finding.run.provenance["excluded_channels"] == {
        "A2": "bad",
        "B'6": "white-matter",
        "ECG": "not intracranial (ecg)",
    }


def test_a_result_comes_back_with_the_case_and_is_not_computed_twice(case):
    finding = run(case)
    assert run(case).run == finding.run
    assert run(case, SourceSinkParameters(window_s=1.0)).run != finding.run
    with ictalis.open_case(case.path) as reopened:
        again = load_finding(reopened, SOURCE_SINK, reopened.runs[0])
    assert (again.run, again.scores(), again.result.cautions) == (
        finding.run,
        finding.scores(),
        finding.result.cautions,
    )


def test_gaps_and_artefacts_are_left_out_and_said_to_be(tmp_path):
    with ictalis.open_case(gapped_seeg(tmp_path / "gaps.edf")) as case:
        case.add_mark(60, 5, "Artefact, chewing")
        result = run(case).result
    times_s = result.network.times_s
    assert len(times_s) == 70
    assert not (((times_s > 20) & (times_s < 55)) | ((times_s > 60) & (times_s < 65))).any()
    assert {"35 s of gaps was left out.", "5 s of marked artefacts was left out."} <= set(result.cautions)


def test_flat_channels_and_those_of_another_rate_are_left_out_and_named(tmp_path):
    signals = noise_uv(SEEG_NAMES[:6], 30) | {"A3": np.zeros(30 * RATE_HZ)} | noise_uv(["A7"], 30, rate_hz=128)
    with ictalis.open_case(write_edf(tmp_path / "odd.edf", signals, 30)) as case:
        finding = run(case, montage="average")
    assert sorted(finding.scores()) == ["A1", "A2", "A4", "A5", "A6"]
    assert {"Left out because flat: A3.", "Left out because not recorded at 256 Hz: A7."} <= set(
        finding.result.cautions
    )


def test_only_what_a_run_depended_on_makes_it_out_of_date(case):
    stored = run(case).run
    case.label_contacts(["A1"], "soz")
    case.add_mark(3, 0, "spike")
    assert not is_out_of_date(case, SOURCE_SINK, stored)
    for edit in (
        lambda: case.label_contacts(["A1"], "bad"),
        lambda: case.add_mark(3, 1, "artefact"),
        lambda: case.set_mains_hz(50),
    ):
        edit()
        assert is_out_of_date(case, SOURCE_SINK, stored)
        case.undo()
    assert not is_out_of_date(case, SOURCE_SINK, stored)


def test_a_cancelled_run_stores_nothing(case):
    def cancel_half_way(fraction):
        if fraction > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_and_store(case, plan_run(case, SOURCE_SINK), cancel_half_way)
    assert case.runs == []


def test_deleting_a_run_can_be_undone(case):
    finding = run(case)
    case.remove_run(finding.run)
    assert case.runs == []
    case.undo()
    assert load_finding(case, SOURCE_SINK, case.runs[0]).scores() == finding.scores()


def test_a_damaged_result_is_refused(case):
    with pytest.raises(InputError, match="damaged"):
        decode_result(case.result_content(run(case).run)[:-40], SOURCE_SINK.result)
