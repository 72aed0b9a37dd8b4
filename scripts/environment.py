"""The checkout's own Python environment, made on first use. Needs only the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_FOLDER = ROOT / ".venv"
_PYTHON = _FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepared_python(extra: str = "") -> Path:
    """The environment's interpreter, with Ictalis and one of its extras installed."""
    if sys.version_info < (3, 11):  # noqa: UP036  # this runs before pip can say so
        sys.exit(f"Ictalis needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not _works([_PYTHON, "-c", "import pip"]):
        _create()
    inputs = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest, stamp = hashlib.sha256(inputs + os.fsencode(ROOT)).hexdigest(), _FOLDER / f"installed-{extra or 'base'}"
    if not stamp.exists() or stamp.read_text() != digest:
        _install(f".[{extra}]" if extra else ".")
        stamp.write_text(digest)
    return _PYTHON


def run(*command: str | Path, folder: Path | None = None) -> int:
    try:
        return subprocess.call(command, cwd=folder)
    except KeyboardInterrupt:
        return 130


def _works(command: list[str | Path]) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _create() -> None:
    from system_libraries import install_packages

    print(f"Making the environment {_FOLDER}", flush=True)
    if not _works([sys.executable, "-c", "import ensurepip"]):  # Debian and Ubuntu ship it apart
        install_packages({"apt-get": [f"python3.{sys.version_info.minor}-venv"]}, "Python's venv module is missing.")
    if run(sys.executable, "-m", "venv", "--clear", _FOLDER):
        sys.exit(f"The environment {_FOLDER} could not be made.")


def _install(requirement: str) -> None:
    print("Installing Ictalis and what it needs. This takes a few minutes, once.", flush=True)
    pip = (
        _PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--prefer-binary",
        "-e",
        requirement,
    )
    if run(*pip, "-c", "constraints.txt", folder=ROOT) == 0:
        return
    print("The tested versions could not be installed here. Trying the newest that fit.", flush=True)
    if run(*pip, folder=ROOT):
        sys.exit("The installation failed; pip's messages above say why.")


if __name__ == "__main__":
    prepared_python(*sys.argv[1:])
