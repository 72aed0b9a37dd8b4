"""Whether a window can be shown. Qt aborts the whole process when it cannot, so this is asked first."""

import ctypes
import os
import sys
from functools import cache

_REMEDY = "install its system libraries, which docs/installing.md lists and scripts/start.py installs"


@cache
def _x_server_answers(display: str) -> bool:
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return True  # `display_fault` will name the missing library
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a server that loses its last client resets, and would then refuse Qt.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(os.fsencode(display), None)))


def has_display() -> bool:
    """Qt's offscreen platform is no display: nobody would see the window."""
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    if sys.platform != "linux" or os.environ.get("WAYLAND_DISPLAY"):
        return True
    return bool(display := os.environ.get("DISPLAY", "")) and _x_server_answers(display)


def display_fault() -> str | None:
    """Why Qt would not start, where that can be told beforehand."""
    if sys.platform != "linux":
        return None
    uses_x11 = (
        os.environ.get("QT_QPA_PLATFORM") or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")
    ) == "xcb"
    if uses_x11 and not has_display():
        return "There is no display to open a window on; `ictalis analyze` and `ictalis export` need none."
    try:
        import PySide6.QtWidgets  # noqa: F401

        if uses_x11:
            ctypes.CDLL("libxcb-cursor.so.0")  # the one that desktops most often lack
    except (ImportError, OSError) as error:
        return f"Qt cannot be loaded ({error}): {_REMEDY}."
    return None
