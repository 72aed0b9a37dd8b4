"""The figures of docs/validation.md. Needs the public data in ``../shared``."""

import csv
import shutil
import tempfile
from pathlib import Path

import numpy as np
from scipy import signal, stats

import ictalis
from ictalis.analysis.event_result import EventResult
from ictalis.analysis.events import SPIKE_LIKE, detect_events
from ictalis.analysis.events.declaration import EVENTS
from ictalis.analysis.source_sink import indices, source_sink
from ictalis.analysis.source_sink.declaration import SOURCE_SINK
from ictalis.app.demo import demo_recording
from ictalis.case.finding import Finding
from ictalis.case.run_plan import plan_run
from ictalis.case.running import run_and_store
from ictalis.recording.contacts import Kind, Layout
from ictalis.recording.filters import Filters
from ictalis.recording.montage import read_traces, standard_montage
from ictalis.recording.page.envelope import filtered_samples
from ictalis.recording.simulation import truth

SHARED = Path(__file__).resolve().parents[2] / "shared"
REAL = SHARED / "data/real"


def displayed_pages() -> None:
    for name in ("interictal/seeg_98ch_20s.edf", "seizure/umf001_onset.edf"):
        recording, errors = ictalis.open_recording(REAL / name), []
        for montage in ("as-recorded", "bipolar", "average", "laplacian"):
            for trace in (
                each for each in standard_montage(Layout(recording.channels), montage) if each.kind is Kind.INTRACRANIAL
            ):
                whole = read_traces(recording, [trace], 0, round(recording.duration_s * trace.rate_hz))[0]
                for filters in (Filters(1, 70), Filters(0.16, None, 60), Filters(80, 250)):
                    wanted = signal.sosfiltfilt(filters.sections(trace.rate_hz), whole)[5000:15000]
                    errors.append(
                        (filtered_samples(recording, trace, filters, 5000, 15000) - wanted).std() / wanted.std()
                    )
        print(f"{name}: error over RMS, median {np.median(errors):.1e}, worst {max(errors):.1e}")


def references() -> None:
    expected = np.load(SHARED / "reference/source-sink/matrix.npz")
    found = indices(expected["matrix"])
    print(
        f"matrix: {max(np.abs(getattr(found, name) - expected[name]).max() for name in set(expected) - {'matrix'}):.0e}"
    )
    expected, between = np.load(SHARED / "reference/source-sink/network.npz"), ~np.eye(20, dtype=bool)
    plain = {"band_hz": None, "line_hz": None}
    runs = {
        "plain": plain,
        "standardized": plain | {"standardize": True},
        "default": {},
        "signed": {"average": "signed"},
    }
    for run, options in runs.items():
        found, matrix = (
            source_sink(expected["data_tenth_uv"] / 10, 1000, **options),
            expected[f"{run}_mean_matrix"][between],
        )
        matrix_error = np.linalg.norm(found.mean_matrix[between] - matrix) / np.linalg.norm(matrix)
        print(f"{run}: matrix {matrix_error:.0e}, SSI {np.abs(found.constant.ssi - expected[f'{run}_ssi']).mean():.0e}")


def analysed(path: Path, stop_s: float | None) -> Finding:
    with ictalis.open_case(path) as case:
        finding = run_and_store(case, plan_run(case, SOURCE_SINK, None, 0, stop_s))
    print(path.name, len(finding.scores()), finding.result.facts())
    return finding


def recordings(folder: Path) -> None:
    def copied(name: str) -> Path:
        return Path(shutil.copyfile(REAL / name, folder / Path(name).name))

    analysed(copied("interictal/seeg_98ch_20s.edf"), None)
    analysed(copied("seizure/kramer2008/sz2_preictal.edf"), None)
    scores = analysed(copied("seizure/umf001_onset.edf"), 6.0).scores()
    with (REAL / "seizure/umf001_onset_channels.tsv").open(encoding="utf-8-sig") as file:
        soz = {row["name"] for row in csv.DictReader(file, delimiter="\t") if row["soz"] == "yes"}
    inside, outside = ([score for name, score in scores.items() if (name in soz) == wanted] for wanted in (True, False))
    print(
        "AUC against the clinicians' SOZ: "
        f"{stats.mannwhitneyu(inside, outside).statistic / len(inside) / len(outside):.2f}"
    )
    ranking = list(analysed(demo_recording(folder=folder), truth.QUIET_SPAN_S[1]).scores())
    print("Ranks of the planted onset contacts:", sorted(ranking.index(name) + 1 for name in truth.ONSET_CONTACTS))


def event_references() -> None:
    for path in sorted((SHARED / "reference/interictal-events").glob("detect_*.npz")):
        expected, source = np.load(path), np.load(str(path).replace("_seven_bands", ""))
        options = {key: expected[key].tolist() for key in ("bands_hz", "lfdr", "window_s") if key in expected}
        found = detect_events(source["data_quarter_uv"] / 4, float(source["rate_hz"]), mode="published", **options)
        is_pair = np.abs(found.time_s[:, None] - expected["time_s"]) <= 0.01
        is_pair &= (found.channel[:, None] == expected["channel"]) & (found.label[:, None] == expected["label"])
        error = np.nanmax(np.abs(found.threshold_z - expected["threshold_z"]))
        print(f"{path.name}: {is_pair.any(axis=0).sum()} pairs of {is_pair.shape}, thresholds within {error:.0e}")


def event_recordings(folder: Path) -> None:
    for path in [*sorted(REAL.glob("interictal/*.edf")), demo_recording(folder=folder)]:
        copy = path if folder in path.parents else Path(shutil.copyfile(path, folder / f"events_{path.name}"))
        with ictalis.open_case(copy) as case:
            finding = run_and_store(
                case, plan_run(case, EVENTS, montage="as-recorded" if "ripplelab" in path.name else None)
            )
        assert isinstance(finding.result, EventResult)
        events, top = finding.result.events, {name: round(rate) for name, rate in list(finding.scores().items())[:6]}
        print(f"{path.name}: median {np.median(events.rates_per_min()):.0f} events a minute; spike-like {top}")
    for kind in ("spike", "spike-wave", "polyspike", "sharp wave"):
        planted, contacts = [each for each in truth.plant().discharges if each.kind == kind], finding.run.trace_contacts
        near = [
            [events.nearest(name, each.time_s) for name, pair in contacts.items() if next(iter(each.field_uv)) in pair]
            for each in planted
        ]
        labels = [[events.labels[events.label[position]] for position in own if position is not None] for own in near]
        spike_like = sum(any(label in SPIKE_LIKE for label in own) for own in labels)
        print(f"{kind}: {len(planted)} planted, {sum(map(bool, labels))} found, {spike_like} as spike-like")


if __name__ == "__main__":
    displayed_pages()
    references()
    event_references()
    with tempfile.TemporaryDirectory() as scratch:
        recordings(Path(scratch))
        event_recordings(Path(scratch))
