import pytest
from edf_files import small_seeg
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu
from user import CTRL, SHIFT, pixels_of

import ictalis

ONE_PIXEL_S = 0.02


def stored(user):
    """The marks as another program finds them on disk."""
    with ictalis.open_case(user.case.path) as case:
        return case.marks


def span(mark):
    return pytest.approx((mark.onset_s, mark.duration_s), abs=ONE_PIXEL_S)


def test_number_keys_mark_the_cursor_or_the_segment_and_a_click_alone_marks_nothing(user):
    user.press("1")
    assert "Click or drag" in user.status
    user.click(user.canvas, user.at(2))
    assert stored(user) == []
    user.press("1", "B")
    user.drag(user.canvas, user.at(4, "A2-A3"), user.at(6.5, "A3-A4"), CTRL)
    user.press("5")
    point, stretch = stored(user)
    assert (point.text, point.channels, span(point)) == ("spike", (), (2, 0))
    assert (stretch.text, stretch.channels, stretch.traces, span(stretch)) == (
        "seizure",
        ("A2", "A3", "A4"),
        ("A2-A3", "A3-A4"),
        (4, 2.5),
    )


def test_a_cursor_left_on_another_page_gets_no_mark(user):
    user.click(user.canvas, user.at(2))
    user.press("Right", "1")
    assert stored(user) == []


def test_a_mark_on_some_channels_tints_only_their_rows_in_any_montage(user):
    user.press("B")
    before = pixels_of(user.canvas)
    user.case.add_mark(3, 2, "spike", ["A2"])
    user.settle()
    changed = (pixels_of(user.canvas) != before).any(axis=2)
    assert [
        label for label in user.labels if changed[user.at(0, label).y(), user.at(3.5).x() : user.at(4.5).x()].any()
    ] == ["A1-A2", "A2-A3"]


def test_the_dialog_adds_and_edits_and_keeps_what_was_typed_when_it_refuses(user):
    user.select_span(1, 3)
    user.press("M")
    user.type(user.dialog.label, "<b>burst</b> & 1")
    user.type(user.dialog.note, "seen on video")
    user.type(user.dialog.channels, "A1, Z9")
    user.click(user.dialog.ok_button)
    assert "Z9" in user.dialog.error.text
    user.type(user.dialog.channels, "A1, B'1-B'2")
    user.click(user.dialog.ok_button)
    [added] = stored(user)
    assert (added.text, added.note, added.channels) == ("<b>burst</b> & 1", "seen on video", ("A1", "B'1", "B'2"))
    user.press("F2")
    user.type(user.dialog.onset, "900")
    user.press("Return")
    assert "900 s lies outside" in user.dialog.error.text
    user.type(user.dialog.onset, "7,5")
    user.press("Return")
    [edited] = stored(user)
    assert (edited.onset_s, edited.duration_s, edited.traces, edited.id) == (
        7.5,
        added.duration_s,
        added.traces,
        added.id,
    )


def test_dragging_moves_and_resizes_and_each_drag_is_one_undo_step(user):
    user.case.add_mark(2, 2, "seizure")
    user.settle()
    grip = user.frame.chips[0][0].center().toPoint()
    user.drag(user.canvas, grip, grip + QPoint(user.at(3).x(), 0))
    assert span(stored(user)[0]) == (5, 2)
    user.drag(user.canvas, user.at(7, "A4"), user.at(9, "A4"))
    user.drag(user.canvas, user.at(5, "A4"), user.at(4, "A4"))
    assert span(stored(user)[0]) == (4, 5)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert span(stored(user)[0]) == (5, 2)
    user.press("Ctrl+Y")
    assert span(stored(user)[0]) == (5, 4)


def test_dragging_inside_a_mark_selects_a_segment_and_moves_nothing(user):
    mark = user.case.add_mark(2, 6, "seizure")
    user.press("N")
    user.select_span(3, 5)
    assert stored(user) == [mark]
    assert user.selection.segment_s == pytest.approx((3, 5), abs=ONE_PIXEL_S)


def test_next_and_previous_visit_every_mark_once_including_the_files_own(show, tmp_path):
    user = show(small_seeg(tmp_path / "notes.edf", notes=[(30, 0, "nurse"), (500, 0, "outside")]))
    for onset_s, text in ((0, "first"), (12, "twin"), (12, "other twin"), (59, "last")):
        user.case.add_mark(onset_s, 0, text)
    visited = []
    for key in "NNNNNNPPPPP":
        user.press(key)
        visited.append(user.selection.marks[0].text)
    order = ["first", "twin", "other twin", "nurse", "last", "outside"]
    assert visited == order + order[-2::-1]
    user.press("N", "N", "N", "Del")
    assert "never changes" in user.status


def test_the_table_searches_leads_to_the_mark_and_deletes(user):
    user.case.add_mark(5, 0, "spike", ["A1"])
    user.case.add_mark(42, 0, "spike", ["B'3"], note="after the alarm")
    user.case.add_mark(50, 3, "artefact")
    user.press("Ctrl+F")
    panel = user.window.docks.by_name["marks"].panel
    user.type(panel.search, "spike alarm")
    assert (user.view.montage, user.view.start_s) == ("as-recorded", 0), "typing must not act as shortcuts"
    user.click_cell(panel.table, 0)
    assert user.view.start_s < 42 < user.view.stop_s
    user.type(panel.search, "spike")
    user.click_cell(panel.table, 0)
    user.press("Shift+Down", "Del")
    assert [mark.text for mark in stored(user)] == ["artefact"]
    assert "No mark matches" in panel.hint.text()
    user.press("Ctrl+Z")
    assert len(stored(user)) == 3


def test_a_bipolar_trace_and_its_two_contacts_select_each_other(user):
    user.press("B")
    table = user.panel("contacts").table
    user.click_name("A2-A3")
    assert [contact.name for contact in table.selected_items()] == ["A2", "A3"]
    user.click_cell(table, 7)
    user.click_cell(table, 8, modifiers=SHIFT)
    assert [trace.label for trace in user.review.selected_traces()] == ["B'2-B'3"]


def test_labels_are_set_by_key_and_in_the_panel_and_bad_contacts_leave_the_montage(user):
    user.press("B")
    user.click_name("A1-A2")
    plain = pixels_of(user.browser.gutter)
    user.press("Ctrl+1", "Ctrl+5")
    assert user.case.contact_labels == {"A1": {"soz", "resected"}, "A2": {"soz", "resected"}}
    assert pixels_of(user.browser.gutter).shape[1] > plain.shape[1], "room for two symbols"
    user.click_cell(user.panel("contacts").table, 3, column=6)
    assert user.labels[:3] == ["A1-A2", "A2-A3", "A5-A6"]
    user.press("Shift+B")
    assert "A3-A4" in user.labels
    user.press("Ctrl+Z", "Ctrl+5")
    assert user.case.contact_labels == {"A1": {"soz"}, "A2": {"soz"}}


def test_a_right_click_labels_one_contact_of_a_pair(user):
    user.press("B")
    gutter, point = user.browser.gutter, user.name_point("A3-A4")
    user.click_name("A3-A4")
    QApplication.sendEvent(gutter, QContextMenuEvent(QContextMenuEvent.Mouse, point, gutter.mapToGlobal(point)))
    [alone] = [menu for menu in QApplication.activePopupWidget().findChildren(QMenu) if menu.title() == "Only A4"]
    alone.popup(gutter.mapToGlobal(point))
    user.click(alone, alone.actionGeometry(alone.actions()[1]).center())
    assert user.case.contact_labels == {"A4": {"ez"}}


def test_a_mark_that_cannot_be_saved_is_reported_and_not_drawn(user):
    user.case.store.database.query("PRAGMA query_only = ON")
    user.click(user.canvas, user.at(2))
    user.press("1")
    assert "cannot be saved" in user.notices
    assert not user.frame.chips


def test_another_programs_mark_appears(user):
    with ictalis.open_case(user.case.path) as other:
        other.add_mark(3, 0, "from elsewhere")
    user.until(lambda: user.frame.chips)
    assert user.frame.chips[0][1].text == "from elsewhere"


@pytest.mark.parametrize(("key", "field"), [("M", "label"), ("F2", "label"), ("Ctrl+G", "time"), ("Ctrl+P", "path")])
def test_a_dialog_opens_ready_to_be_typed_in(user, key, field):
    user.case.add_mark(2, 0, "spike")
    user.press("N", key, "B", "Space", "I")
    box = getattr(user.dialog, field)
    assert (box.currentText() if field == "label" else box.text()).lower() == "b i"


def test_no_mark_goes_on_a_selected_trace_that_is_out_of_sight(user):
    user.click_name("A1")
    user.press("Ctrl++", "Ctrl++", "PgDown")
    user.click(user.canvas, user.at(2, "B'3"))
    user.press("1")
    assert stored(user) == []
    assert "A1 is selected but out of sight" in user.notices


def test_a_mark_that_the_search_hides_cannot_be_deleted_from_the_panel(user):
    user.case.add_mark(2, 0, "spike")
    panel = user.panel("marks")
    user.click_cell(panel.table, 0)
    user.type(panel.search, "sharp")
    user.click(panel.delete_button)
    assert len(stored(user)) == 1
