import csv

import mne
import numpy as np
import pypdf
import pytest
from user import CTRL

import ictalis


def test_real_seeg_from_opening_to_reopening(show, real_copy, tmp_path):
    path = real_copy("interictal/seeg_98ch_20s.edf")
    user = show(path, (1920, 1080))
    user.press("B", "F5", "Right", "Left", ".", ".")
    assert (user.labels[0], user.view.duration_s) == ("L'1-L'2", 20)

    user.select_span(0.5, 19.5)
    panel = user.panel("source-sink")
    user.click(panel.run_button)
    assert len(panel.finding.scores()) == 88
    user.click_cell(panel.view.ranking, 0)
    user.press("Ctrl+1")
    top = panel.view.ranking.items[0].name
    user.drag(user.canvas, user.at(3, "L'2-L'3"), user.at(4, "L'3-L'4"), CTRL)
    user.press("1")

    for key, name in (
        ("Ctrl+P", "page.pdf"),
        ("Ctrl+Shift+P", "ranking.png"),
        ("Ctrl+E", "marks.csv"),
        ("Ctrl+Shift+E", "marks-annot.fif"),
        ("Ctrl+Shift+S", "copy.edf"),
    ):
        user.export(key, tmp_path / name)
    assert (
        "Bipolar montage; high-pass 1 Hz, low-pass 70 Hz"
        in pypdf.PdfReader(tmp_path / "page.pdf").pages[0].extract_text()
    )
    with (tmp_path / "marks_contacts.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file) if row["in_ez"] == "yes"] == [top]
    [spike] = mne.read_annotations(tmp_path / "marks-annot.fif")
    assert (spike["onset"], spike["duration"]) == pytest.approx((3, 1), abs=0.02)
    assert len(spike["ch_names"]) == 3
    np.testing.assert_array_equal(ictalis.open_recording(tmp_path / "copy.edf").read(), user.case.recording.read())

    view, marks, scores = user.view, user.case.marks, user.browser.gutter.scores()
    user.window.close()
    user = show(path, (1920, 1080))
    assert (user.view, user.case.marks, user.browser.gutter.scores()) == (view, marks, scores)
    assert user.case.contact_labels == {top: {"soz"}}
