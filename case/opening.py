"""Finding a recording's case, or a case's recording."""

import getpass
import os
import shutil
import stat
from contextlib import ExitStack, closing
from os import PathLike
from pathlib import Path

from ..recording.errors import InputError, MissingFileError, file_error
from ..recording.files import user_data_folder
from ..recording.model import Recording
from ..recording.opening import first_bytes, open_recording
from ..recording.wording import listed
from .case import Case
from .database import Database

CASE_SUFFIX = ".ictalis"


def is_case_file(path: Path) -> bool:
    return path.suffix.lower() == CASE_SUFFIX or (path.is_file() and first_bytes(path).startswith(b"SQLite format"))


def open_case(path: str | PathLike[str], *, author: str | None = None) -> Case:
    """Open a case file, or the case of a recording, which is ``<recording>.ictalis`` and is made if need be.

    Where that cannot be written, the case is kept in the user's data folder and ``case.notices`` says so.
    ``author`` signs the edits; it defaults to the login name.
    """
    path = Path(path).absolute()
    if not is_case_file(path):
        return case_of(open_recording(path), author=author)
    if not path.is_file():
        raise MissingFileError(f"{path} does not exist.")
    with closing(Database(path, create=False)) as database:
        recording_id, stored_path, fingerprint = _first_recording(database)

    def find_recording() -> Recording:
        if stored_path is None:
            raise InputError(f"{path} belongs to signals in memory: give that Raw to ictalis.browse again.")
        # The second place is for a recording and a case that were renamed together.
        places = [Path(os.path.normpath(path.parent / stored_path)), path.with_suffix("")]
        for recording in map(open_recording, filter(Path.exists, places)):
            if recording.fingerprint == fingerprint:
                return recording
        cause = "is no longer the recording that it was made for" if places[0].exists() else "is missing"
        raise InputError(f"The case {path} needs {places[0]}, which {cause}.")

    if not _is_writable(path):
        recording = find_recording()
        return _attach(recording, *_private_case(recording, path), author)
    return Case(Database(path, create=False), recording_id, find_recording, author or login_name(), [])


def open_case_with_recording(path: str | PathLike[str]) -> Case:
    """As `open_case`, but refuses now, and not on first use, if the recording cannot be opened."""
    with ExitStack() as on_failure:
        case = on_failure.enter_context(open_case(path))
        _ = case.recording
        on_failure.pop_all()
    return case


def case_of(recording: Recording, *, author: str | None = None) -> Case:
    if recording.path is None:
        private = _private_path(recording)
        return _attach(recording, private, [f"These signals have no file, so their case is kept at {private}."], author)
    beside = recording.path.with_name(recording.path.name + CASE_SUFFIX)
    private = _private_path(recording)
    if not _is_writable(beside) or (private.exists() and not beside.exists()):
        return _attach(recording, *_private_case(recording, beside), author)
    notices = [f"Edits made while this folder was read-only are in a separate case, {private}."]
    return _attach(recording, beside, notices if private.exists() else [], author)


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


def _is_writable(case_path: Path) -> bool:
    """The folder counts too, for SQLite's journal. Write bits are honoured even for root, who could ignore them."""
    any_write_bit = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    for place in filter(Path.exists, (case_path.parent, case_path)):
        if not os.access(place, os.W_OK) or (os.name != "nt" and not place.stat().st_mode & any_write_bit):
            return False
    # Network shares and Windows can refuse what those checks allow.
    probe = case_path.with_name(f".ictalis-probe-{os.getpid()}")
    try:
        probe.touch()
        probe.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def _private_path(recording: Recording) -> Path:
    return user_data_folder() / "cases" / f"{recording.name}-{recording.fingerprint[:12]}{CASE_SUFFIX}"


def _private_case(recording: Recording, read_only_case: Path) -> tuple[Path, list[str]]:
    private = _private_path(recording)
    if not read_only_case.exists():
        was = "was" if _is_writable(read_only_case) else "is"
        return private, [f"The recording's folder {was} read-only, so the case is kept at {private}."]
    if not private.exists():
        with closing(Database(read_only_case, create=False)) as database:
            _check_belongs(database, recording)
        try:
            private.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(read_only_case, private.with_suffix(".partial")).replace(private)
        except OSError as error:
            raise file_error(private, "written", error) from error
    notice = f"{read_only_case.name} is read-only, so you are working on your own copy of it, kept at {private}."
    if read_only_case.stat().st_mtime > private.stat().st_mtime:
        notice += " The original has changed since; those changes are not in your copy."
    return private, [notice]


def _first_recording(database: Database) -> tuple[int, str | None, str]:
    rows = database.query("SELECT id, path, fingerprint FROM recordings ORDER BY id LIMIT 1")
    if not rows:
        raise InputError(f"{database.path} names no recording: open the recording itself.")
    return rows[0]


def _check_belongs(database: Database, recording: Recording) -> None:
    if _first_recording(database)[2] != recording.fingerprint:
        raise InputError(
            f"{database.path} was made for another recording than this {recording.name}: "
            "move or rename that case to start a new one."
        )


def _attach(recording: Recording, case_path: Path, notices: list[str], author: str | None) -> Case:
    try:
        case_path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(case_path, "written", error) from error
    database = Database(case_path, create=True)
    try:
        is_new = not database.query("SELECT id FROM recordings")
        stored_path = recording.path and _relative(recording.path, case_path.parent)
        if database.query("SELECT path, fingerprint FROM recordings") != [(stored_path, recording.fingerprint)]:
            with database.transaction() as connection:
                connection.execute(
                    "INSERT OR IGNORE INTO recordings (id, fingerprint) VALUES (1, ?)", [recording.fingerprint]
                )
                _check_belongs(database, recording)
                connection.execute("UPDATE recordings SET path = ? WHERE id = 1", [stored_path])
        case = Case(database, 1, lambda: recording, author or login_name(), notices)
        _follow_stated_bad(case, is_new)
        return case
    except BaseException:
        database.close()
        raise


def _follow_stated_bad(case: Case, is_new: bool) -> None:
    """A new case takes over the channels that the source calls bad. After that, the case's own labels count."""
    stated = [case.layout.contacts[index].name for index in case.recording.stated_bad]
    if not (names := [name for name in stated if "bad" not in case.contact_labels.get(name, ())]):
        return
    if is_new:
        case.label_contacts(names, "bad")
    outcome = "so they were labelled bad" if is_new else "but they are not labelled bad in this case, and are analysed"
    case.notices.append(f"The recording calls {listed(names)} bad, {outcome}.")


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()
