"""Interictal events: detection against its plain baseline, a million events in the window, and twelve hours' memory.

Parts can be named: ``long`` needs 13 GB of disk, ``million`` needs a 1920x1080 screen.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from browsing import TURNS, alternating, print_head, print_row
from page_probe import peak_memory_mb, rest
from plain_events import plain_events
from recordings import write_recording
from source_sink import seconds

import ictalis
from ictalis.analysis.events import detect_events
from ictalis.analysis.events.declaration import EVENTS
from ictalis.app.cli import run
from ictalis.case.result_codec import decode_result, encode_result
from ictalis.case.run_plan import plan_run
from ictalis.case.running import carry_out

RATE_HZ = 1024
SWELL = 0.3
ROUNDS = 3


def detection(folder: Path) -> None:
    data_uv = ictalis.open_recording(write_recording(folder / "detect.edf", 16, RATE_HZ, 900, SWELL)).read()
    found, plain = detect_events(data_uv, RATE_HZ), [plain_events(row, RATE_HZ) for row in data_uv]
    ours = {
        (channel, round(time_s, 2), label)
        for channel, time_s, label in zip(found.channel.tolist(), found.time_s.tolist(), found.label, strict=True)
    }
    theirs = {
        (channel, round(float(time_s), 2), label) for channel, events in enumerate(plain) for time_s, label in events
    }
    contenders = (lambda: detect_events(data_uv, RATE_HZ), lambda: [plain_events(row, RATE_HZ) for row in data_uv])
    ours_s, plain_s = map(
        statistics.median, zip(*[[seconds(work) for work in contenders] for _ in range(ROUNDS)], strict=True)
    )
    print_head("16 channels, 15 min at 1024 Hz", "Ictalis", "plain baseline")
    print_row("detection", ours_s, plain_s, "s", as_speed_up=True)
    print(f"\n{len(ours):,} events, {2 * len(ours & theirs) / (len(ours) + len(theirs)):.1%} of them the same in both.")


def with_stored_events(path: Path, count: int) -> Path:
    """A real run's events, drawn again at random times until there are ``count``."""
    with ictalis.open_case(path) as case:
        case.label_contacts(["A1", "A2", "A3"], "soz")
        finished = carry_out(plan_run(case, EVENTS, None, 0, 60))
        result, rng, end_s = (
            decode_result(finished.content, EVENTS.result),
            np.random.default_rng(0),
            case.recording.duration_s,
        )
        picks = rng.integers(0, len(result.events), count)
        columns = {name: getattr(result.events, name)[picks] for name in ("channel", "label", "state")}
        many = replace(
            result.events, spans_s=np.array([[0, end_s]]), time_s=np.sort(rng.uniform(1, end_s - 1, count)), **columns
        )
        replace(finished, content=encode_result(replace(result, detected=many))).store_in(case)
    return path


def response_times_ms(path: Path) -> dict[str, float]:
    window = ictalis.browse(path)
    panel, review = window.docks.analysis_panel("events"), window.review
    while not panel.view:
        rest(0.05)
    assert review
    view, measured = panel.view, {}

    def measure(what: str, *actions: Callable[[], object], is_done: Callable[[], bool] = lambda: True) -> None:
        times_s = []
        for action in actions * 3:
            began = time.perf_counter()
            action()
            window.browser.wait_until_drawn()
            while not is_done():
                rest(0.02)
            times_s.append(time.perf_counter() - began)
            rest(0.2)
        measured[what] = 1000 * statistics.median(times_s)

    choices = [lambda name=name: review.events.choose_labels(name) for name in ("Spike-like group", "All events")]
    measure("change the filter", *choices)
    measure("next event", window.commands.by_name["next-event"].action.trigger)
    measure("reject an event", window.commands.by_name["reject-event"].action.trigger)
    view.turn_to("Rates")
    for name in ("rates", "time_course"):
        view.rates.which.choose(name)
        measure(f"redraw the plot `{name}`, in the background", *choices, is_done=lambda: view.rates.figure.is_current)
    window.close()
    return measured


def million(folder: Path) -> None:
    """Two hours, so that a page has 1,400 events, which is 65 a minute on each channel."""
    plain = write_recording(folder / "plain.edf", 128, RATE_HZ, 7200, SWELL)
    for name in ("many.edf", "few.edf"):
        os.link(plain, folder / name)
    many, few = with_stored_events(folder / "many.edf", 1_000_000), with_stored_events(folder / "few.edf", 1000)
    with_events, without = alternating("turns", ("ours-with-events", many), ("ours", plain))
    print_head("events on the page", "1,000,000", "none")
    for key, what in TURNS.items():
        print_row(what, with_events[key], without[key], "ms")
    with_many, with_few = response_times_ms(many), response_times_ms(few)
    print_head("events in the panel", "1,000,000", "1,000")
    for what in with_many:
        print_row(what, with_many[what], with_few[what], "ms")


def long(folder: Path) -> None:
    """This part goes first, because it reports the peak of the whole process."""
    path = write_recording(folder / "long.edf", 128, RATE_HZ, 12 * 3600, SWELL)
    took_s = seconds(
        lambda: run(["analyze", "events", str(path), "--montage", "as-recorded", "--out", str(folder / "out")])
    )
    print(
        f"\n12 h of 128 channels at 1024 Hz, with all tables and figures: {took_s:.0f} s, "
        f"{peak_memory_mb() / 1024:.2f} GiB at the peak."
    )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("long", "detection", "million"):
        with tempfile.TemporaryDirectory() as os.environ["ICTALIS_HOME"]:
            {"detection": detection, "million": million, "long": long}[part](Path(os.environ["ICTALIS_HOME"]))
