from datetime import datetime

import numpy as np
import pytest
from edf_files import RATE_HZ, SEEG_NAMES, noise_uv, write_edf
from PySide6.QtCore import QPoint
from user import CTRL, SHIFT

from ictalis import InputError
from ictalis.recording.contacts import Kind
from ictalis.recording.filters import Filters
from ictalis.widgets.browser.meter import ruler_text
from ictalis.widgets.dialogs.reading import parse_time_s


def test_keys_the_wheel_and_the_overview_move_through_time(user):
    for key, start_s in (("Right", 10), ("Space", 20), ("Shift+Left", 19), ("End", 50), ("Right", 50), ("Home", 0)):
        user.press(key)
        assert user.frame.page.start_s == start_s, key
    user.wheel(-2, SHIFT)
    assert user.view.start_s == 2
    overview = user.browser.overview
    user.click(overview, QPoint(round(overview.x_of(35)), 15))
    assert user.view.start_s == pytest.approx(30, abs=0.1)


def test_go_to_takes_a_clock_time_past_midnight_and_refuses_one_outside(user):
    user.press("Ctrl+G")
    user.type(user.dialog.time, "03:00:00")
    user.press("Return")
    assert "23:59:30 to 00:00:30" in user.dialog.error.text
    user.type(user.dialog.time, "00:00:05")
    user.press("Return")
    assert user.view.start_s == 35


@pytest.mark.parametrize(
    ("text", "clock_start", "time_s"),
    [("90,5", None, 90.5), ("1:30", None, 90), ("1:00:00", None, 3600), ("9:00", datetime(2024, 1, 1, 8), 90_000)],
)
def test_typed_times(text, clock_start, time_s):
    assert parse_time_s(text, clock_start, near_s=80_000, duration_s=200_000) == time_s


def test_montages_for_all_shafts_or_one_keep_the_time(user):
    user.press("Right", "B")
    assert (user.labels[0], len(user.labels), user.view.start_s) == ("A1-A2", 11, 10)
    user.press("S", "S")
    assert user.labels == [f"B'{number}-B'{number + 1}" for number in range(1, 6)]
    user.choose(user.window.toolbar.choices["montage"], "Laplacian")
    user.press("W")
    assert (user.frame.page.montage_caption, user.labels) == ("Laplacian", SEEG_NAMES)


def test_filters_come_from_presets_the_toolbar_and_the_dialog(user):
    user.press("F5")
    user.choose(user.window.toolbar.choices["lowpass_hz"], "30 Hz")
    assert user.frame.page.filters == Filters(1, 30)
    user.press("F9")
    user.choose(user.dialog.mains, "60 Hz")
    user.click(user.dialog.ok_button)
    assert user.frame.page.filters == Filters(1, 30, 60)
    user.press("Ctrl+Shift+F")
    user.type(user.dialog.rows[0][1], "1,5")
    user.press("Return")
    assert user.window.toolbar.choices["highpass_hz"].currentText() == "1.5 Hz"
    user.press("F8")
    assert "holds nothing above" in user.notices
    assert user.frame.page.filters == Filters(1.5, 30, 60)


def test_each_channel_type_has_its_own_gain(user):
    user.press("+")
    user.click_name("ECG")
    user.wheel(-1, CTRL)
    assert user.frame.page.shown_sensitivities() == {Kind.INTRACRANIAL: 20, Kind.ECG: 200}


def test_very_large_signals_open_at_a_readable_size_and_f_fits_them(show, tmp_path):
    signals = {name: 8 * (samples - samples.mean()) for name, samples in noise_uv(SEEG_NAMES, 20).items()}
    user = show(write_edf(tmp_path / "ecog.edf", signals, 20))
    assert user.view.sensitivities[Kind.INTRACRANIAL] >= 150
    user.press("F")
    row_uv = user.view.sensitivities[Kind.INTRACRANIAL] * user.frame.page.rows.pitch * user.frame.sheet.traces_height_mm
    assert 3 < row_uv / np.median([samples.std() for samples in signals.values()]) < 5.5


def test_paper_speed_holds_when_the_page_gets_wider(user):
    user.choose(user.window.toolbar.choices["page"], "30 mm/s")
    narrow_s = user.view.duration_s
    user.press("F12")
    assert user.view.duration_s > narrow_s
    assert user.frame.sheet.width_px / user.frame.sheet.px_per_mm / user.frame.page.duration_s == pytest.approx(30)


def test_rows_scroll_hide_and_reorder(user):
    user.press("Ctrl++", "Ctrl++", "PgDown")
    assert user.labels == SEEG_NAMES[5:]
    user.press("Ctrl+0")
    user.click_name("A2")
    user.click_name("A4", SHIFT)
    user.press("H")
    user.drag(user.browser.gutter, user.name_point("ECG"), user.name_point("A1") - QPoint(0, 8))
    user.press("Ctrl+Down")
    assert user.labels[:4] == ["A1", "ECG", "A5", "A6"]
    assert "3 hidden" in user.window.status.rows.text
    user.press("Shift+H", "Shift+O")
    assert user.labels == SEEG_NAMES


def test_an_empty_page_says_why(user):
    user.press("Ctrl+A", "H", "Right", "F", "Down", "Ctrl+P")
    assert "No traces" in user.canvas.message
    assert "no traces to export" in user.notices


def test_the_cursor_and_the_ruler_read_exact_samples(show, tmp_path):
    samples_uv = np.zeros(20 * RATE_HZ)
    samples_uv[[2 * RATE_HZ, 2 * RATE_HZ + 64]] = -300, 450
    user = show(write_edf(tmp_path / "peaks.edf", {"A1": samples_uv}, 20))
    user.drag(user.canvas, user.at(2) - QPoint(-1, 70), user.at(2.25) + QPoint(-1, 90), SHIFT)
    ruler = user.canvas.pointer.drag
    assert ruler_text(user.frame, ruler.start, ruler.end) == "A1   Δ 250.0 ms (4 Hz)   Δ 750.0 µV"
    user.click(user.canvas, user.at(1.98))
    while user.selection.cursor_s < 2:
        user.press("Alt+Right")
    assert (user.canvas.cursor_reading.time_s, user.canvas.cursor_reading.value) == (2, pytest.approx(-300, abs=1e-3))


def test_a_segment_can_span_pages(user):
    user.click(user.canvas, user.at(4))
    user.press("[", "Right", "Right")
    user.click(user.canvas, user.at(27))
    user.press("]", "Z")
    assert (user.view.start_s, user.view.stop_s) == pytest.approx((4, 27), abs=0.02)


def test_the_montage_editor_makes_a_montage_that_undo_removes(user):
    user.press("Ctrl+Shift+M")
    editor = user.dialog
    user.click(editor.actions_by_text["Remove all"])
    user.click_cell(editor.contacts, 0)
    user.click_cell(editor.contacts, 7, modifiers=CTRL)
    user.click(editor.actions_by_text["Each minus the next →"])
    user.click(editor.actions_by_text["Minus the average →"])
    user.click_cell(editor.traces, 2)
    user.click(editor.actions_by_text["Up"])
    user.click(editor.ok_button)
    assert "needs a name" in editor.error.text
    user.type(editor.name, "Across")
    user.click(editor.ok_button)
    assert user.labels == ["A1-B'2", "B'2-avg", "A1-avg"]
    user.press("Ctrl+Z")
    assert (user.labels, user.case.montages) == (SEEG_NAMES, {})


def test_the_guess_of_shafts_can_be_corrected(user):
    user.press("B", "Ctrl+T")
    editor = user.dialog
    user.click_cell(editor.table, 3)
    user.click_cell(editor.table, 5, modifiers=SHIFT)
    user.type(editor.shaft, "H")
    user.click(editor.shaft_button)
    user.click_cell(editor.table, 0)
    user.choose(editor.kind, "EMG")
    user.click(editor.type_button)
    user.click(editor.ok_button)
    assert [label for label in user.labels if label.startswith("A")] == ["A2-A3", "A4-A5", "A5-A6", "A1"]
    assert list(user.case.layout.shafts) == ["A", "H", "B'"]


@pytest.mark.parametrize(
    "call",
    [
        lambda browser: browser.set_montage("banana"),
        lambda browser: browser.set_filters(highpass_hz=70, lowpass_hz=1),
        lambda browser: browser.set_filters(notch_hz=-50),
        lambda browser: browser.go_to(float("nan")),
        lambda browser: browser.go_to(0, duration_s=0),
        lambda browser: browser.go_to(0, rows=0),
    ],
)
def test_a_programs_bad_value_is_refused_and_changes_nothing(user, call):
    before = user.view
    with pytest.raises(InputError):
        call(user.browser)
    assert user.view == before


def test_a_program_can_turn_one_filter_off(user):
    user.browser.set_filters(highpass_hz=1, lowpass_hz=70, notch_hz=50)
    user.browser.set_filters(notch_hz=None)
    assert user.view.filters == Filters(1, 70)
