"""Public recordings and reference outputs, which live beside the checkout and not in it."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
_SHARED = ROOT.parent / "shared"
_REASON = "needs the public data in ../shared"


def shared(*parts):
    path = _SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(_REASON)
    return path


def expected_formats(*suffixes):
    """A pytest parameter for each (path, expected values) of the files with one of these suffixes."""
    cases = [
        pytest.param(table.with_name(record["file"]), record, id=record["file"])
        for table in sorted(_SHARED.glob("data/formats/*/expected.json"))
        for record in json.loads(table.read_text(encoding="utf-8"))["records"]
        if record["file"].lower().endswith(suffixes)
    ]
    return cases or [pytest.param(None, None, marks=pytest.mark.skip(reason=_REASON))]
