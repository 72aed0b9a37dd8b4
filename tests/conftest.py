import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Set QT_QPA_PLATFORM=xcb (or windows, cocoa) to watch the GUI tests on a real screen.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ICTALIS_HOME", str(folder))
    return folder


@pytest.fixture
def edf(tmp_path):
    from edf_files import small_seeg

    return small_seeg(tmp_path / "patient.edf")


@pytest.fixture
def case(edf):
    import ictalis

    with ictalis.open_case(edf, author="tester") as opened:
        yield opened


@pytest.fixture
def real_copy(tmp_path):
    """Opening a recording writes its case beside it, so shared recordings are copied first."""
    from shared_data import shared

    return lambda name: Path(shutil.copyfile(shared("data/real", name), tmp_path / Path(name).name))


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    from ictalis.app.cli import run

    folder = tmp_path_factory.mktemp("demo")
    assert run(["demo", "--out", str(folder)]) == 0
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def show(qtbot):
    """Opens a window as a user would, and checks afterwards that it left no thread behind."""
    import threading

    from user import User

    users = []

    def open_window(source=None, size=(1366, 768)):
        users.append(User(qtbot, source, size))
        return users[-1]

    yield open_window
    for user in users:
        user.leave()
    assert not [thread for thread in threading.enumerate() if thread.name in ("ictalis-renderer", "ictalis-job")]


@pytest.fixture
def user(show, edf):
    return show(edf)
