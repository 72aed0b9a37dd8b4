import math
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from edf_files import SEEG_NAMES
from hypothesis import given
from hypothesis import strategies as st

import ictalis
from ictalis import InputError
from ictalis.case.records import CONTACT_LABELS
from ictalis.recording.contacts import Kind, Placement
from ictalis.recording.montage import Derivation

NAMES = st.lists(st.sampled_from(SEEG_NAMES), max_size=3, unique=True)
TEXTS = st.text(min_size=1, max_size=20).filter(str.strip)
EDITS = st.one_of(
    st.builds(lambda *given: lambda case: case.add_mark(*given), st.floats(0, 60), st.floats(0, 9), TEXTS, NAMES),
    st.builds(lambda text: lambda case: case.marks and case.change_mark(case.marks[0], note=text, onset_s=3), TEXTS),
    st.just(lambda case: case.remove_marks(case.marks[:2])),
    st.builds(lambda *given: lambda case: case.label_contacts(*given), NAMES, st.sampled_from(CONTACT_LABELS)),
    st.builds(lambda names: lambda case: case.unlabel_contacts(names), NAMES),
    st.just(lambda case: case.correct_placements({"A6": Placement(Kind.EMG)})),
    st.just(lambda case: case.save_montage("mine", [Derivation("A1", "B'1")])),
    st.just(lambda case: case.set_mains_hz(60)),
)


def content(case):
    return case.marks, case.contact_labels, case.layout.contacts, case.montages, case.mains_hz


@given(st.lists(EDITS, max_size=8))
def test_every_edit_is_on_disk_and_can_be_undone_and_redone(edf, edits):
    edf.with_name("patient.edf.ictalis").unlink(missing_ok=True)
    with ictalis.open_case(edf) as case:
        states = [content(case)]
        for edit in edits:
            edit(case)
            states[len(case.store.done) :] = [content(case)]
        for step, order in ((case.undo, states[-2::-1]), (case.redo, states[1:])):
            for state in order:
                assert step()
                with ictalis.open_case(case.path) as reopened:
                    assert content(reopened) == content(case) == state
            assert step() is None


def test_a_users_text_stays_text(case):
    text = '\'); DROP TABLE marks; -- <b>é</b>\n"=1+1" 発作'
    case.add_mark(1, 0, text, note=text)
    with ictalis.open_case(case.path) as reopened:
        assert [(mark.text, mark.note, mark.author) for mark in reopened.marks] == [(text, text, "tester")]


def test_a_bipolar_name_stands_for_both_its_contacts(case):
    mark = case.add_mark(1, 0, "spike", ["A1-A2"])
    case.label_contacts(["B'1-B'2"], "soz")
    assert (mark.channels, mark.traces) == (("A1", "A2"), ("A1-A2",))
    assert case.contact_labels == {"B'1": {"soz"}, "B'2": {"soz"}}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda case: case.add_mark(61, 0, "late"), "outside"),
        (lambda case: case.add_mark(math.nan, 0, "when"), "outside"),
        (lambda case: case.add_mark(1, -1, "backwards"), "cannot last"),
        (lambda case: case.add_mark(1, 0, " "), "needs a label"),
        (lambda case: case.add_mark(1, 0, "x", ["Z9"]), "Z9"),
        (lambda case: case.label_contacts(["A1", "Z9"], "soz"), "Z9"),
        (lambda case: case.label_contacts(["A1"], "onset"), "choose from"),
        (lambda case: case.correct_placements({"A1": Placement(Kind.INTRACRANIAL, "A", 2)}), "cannot both"),
        (lambda case: case.save_montage("Bipolar", [Derivation("A1")]), "built-in"),
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(case, edit, cause):
    before = content(case)
    with pytest.raises(InputError, match=cause):
        edit(case)
    assert content(case) == before


def test_one_edit_is_all_or_nothing(case):
    with pytest.raises(InputError), case.one_edit("Two marks"):
        case.add_mark(1, 0, "fine")
        case.add_mark(999, 0, "too late")
    assert case.marks == []


def test_an_edit_that_cannot_be_saved_is_not_shown(case):
    case.store.database.query("PRAGMA max_page_count = 1")
    with pytest.raises(InputError, match="disk is full"):
        case.add_mark(1, 0, "long", note="x" * 100_000)
    assert case.marks == []
    assert case.undo() is None


def test_two_writers_keep_each_others_work(case):
    mark = case.add_mark(1, 0, "mine")
    with ictalis.open_case(case.path) as other:
        other.change_mark(mark, text="theirs")
    case.add_mark(2, 0, "second")
    with pytest.raises(InputError, match="Someone else"):
        case.change_mark(mark, onset_s=5)
    assert [(each.onset_s, each.text) for each in case.marks] == [(1, "theirs"), (2, "second")]


@pytest.mark.parametrize("confirmed", [1, 7, 30])
def test_killing_the_process_loses_no_confirmed_mark(edf, confirmed):
    script = "import sys, ictalis\ncase = ictalis.open_case(sys.argv[1])\n"
    script += "for n in range(10**6): print(case.add_mark(1, 0, str(n)).text, flush=True)"
    with subprocess.Popen(
        [sys.executable, "-c", script, edf], stdout=subprocess.PIPE, text=True, cwd=edf.parent
    ) as writer:
        told = [writer.stdout.readline() for _ in range(confirmed)]
        writer.kill()
        told += writer.stdout.readlines()
    with ictalis.open_case(edf) as case:
        assert {line.strip() for line in told if line.endswith("\n")} <= {mark.text for mark in case.marks}
        assert len(case.marks) >= confirmed
    with closing(sqlite3.connect(case.path)) as connection:
        assert connection.execute("SELECT * FROM pragma_integrity_check, pragma_journal_mode").fetchall() == [
            ("ok", "delete")
        ]
