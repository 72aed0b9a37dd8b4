"""Whether a window can be shown. Qt aborts the whole process when it cannot, so this is asked first."""

import os
import sys

_REMEDY = "install its system libraries, which the user guide lists and scripts/start.py installs"


def has_display() -> bool:
    """Qt's offscreen platform is no display: nobody would see the window."""
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def display_fault() -> str | None:
    """Why Qt would not start, where that can be told beforehand."""
    if sys.platform != "linux":
        return None
    if not (os.environ.get("QT_QPA_PLATFORM") or has_display()):
        return "There is no display to open a window on; `ictalis analyze` and `ictalis export` need none."
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        return f"Qt cannot be loaded ({error}): {_REMEDY}."
    return None
