"""The system libraries that Qt needs on Linux. On macOS and Windows its wheel holds everything."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

_INSTALL = {
    "apt-get": "apt-get update -qq && {sudo}apt-get install -y -qq --no-install-recommends",
    "dnf": "dnf install -y",
    "pacman": "pacman -S --needed --noconfirm",
}
# A library, and its package for each of the managers above.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL", "libglvnd"),
    "libGL.so.1": ("libgl1", "mesa-libGL", "libglvnd"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
_ON_X11 = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    **{
        f"libxcb-{name}.so.{version}": (f"libxcb-{name}{version}", "libxcb", "libxcb")
        for name, version in (
            ("randr", 0),
            ("render", 0),
            ("shape", 0),
            ("shm", 0),
            ("sync", 1),
            ("xfixes", 0),
            ("xkb", 1),
        )
    },
}
_FONT = ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_a_font() -> bool:
    if shutil.which("fc-list"):
        return bool(subprocess.run(["fc-list"], capture_output=True).stdout)
    return any(Path("/usr/share/fonts").rglob("*.[ot]tf"))


def provide_qt_libraries(for_x11: bool) -> None:
    if sys.platform != "linux":
        return
    missing = {
        name: packages for name, packages in (_ALWAYS | (_ON_X11 if for_x11 else {})).items() if not _loads(name)
    }
    if not _has_a_font():
        missing["a font"] = _FONT
    if missing:
        by_manager = zip(_INSTALL, zip(*missing.values(), strict=True), strict=True)
        install_packages(
            {manager: sorted(set(names)) for manager, names in by_manager}, f"Qt needs {', '.join(missing)}."
        )


def install_packages(by_manager: dict[str, list[str]], reason: str) -> None:
    """As root, install. Otherwise print the line that does, and stop."""
    manager = next(filter(shutil.which, by_manager), None)
    if manager is None:
        print(f"{reason} If what follows fails, install that with your system's package manager.", flush=True)
        return
    sudo = "sudo " if os.geteuid() else ""
    line = f"{sudo}{_INSTALL[manager].format(sudo=sudo)} {' '.join(by_manager[manager])}"
    if sudo:
        sys.exit(f"{reason} Run this, then try again:\n\n    {line}\n")
    print(f"{reason} Running: {line}", flush=True)
    # One unreachable source fails apt's update, though the packages can still be had.
    if subprocess.call(line.replace(" && ", "; "), shell=True, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"}):
        sys.exit("Those packages could not be installed.")
