"""Tables as text files in which a user's text stays text."""

import csv
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.declaration import Table

_FORMULA_START = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


def as_spreadsheet_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a text as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return as_spreadsheet_text(value)
    if value is None or (isinstance(value, float | np.floating) and not math.isfinite(value)):
        return "n/a"
    return str(value)


def write_table(path: Path, table: Table, delimiter: str) -> None:
    """UTF-8. A CSV with letters beyond ASCII gets the byte-order mark without which Excel garbles them."""
    needs_mark = delimiter == "," and not all(str(cell).isascii() for column in table.values() for cell in column)
    with path.open("w", encoding="utf-8-sig" if needs_mark else "utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\r\n" if delimiter == "," else "\n")
        writer.writerow(map(_cell, table))
        writer.writerows(map(_cell, row) for row in zip(*table.values(), strict=True))
