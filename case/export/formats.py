"""The export formats, and the one path by which any of them reaches the disk."""

from codecs import BOM_UTF8
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...recording.errors import InputError
from ...recording.files import check_destination, written_whole
from ...recording.opening import first_bytes
from ...recording.progress import Progress, unwatched
from .content import Content, Exported
from .marks_csv import write_marks_csv
from .marks_mne import write_marks_mne
from .signals_edf import write_signals_edf
from .tabular import write_table

_COMPANION_HEAD = b"name,type,shaft,contact,labels,in_ez"


@dataclass(frozen=True)
class Format:
    """``write`` fills one file and returns remarks on what the format could not hold."""

    title: str
    endings: dict[str, str]
    write: Callable[[Content, Path, Progress], list[str]]
    holds_signals: bool = False


FORMATS = {
    "csv": Format("Export marks and contact labels as CSV", {"_marks.csv": "Spreadsheet"}, write_marks_csv),
    "mne": Format(
        "Export marks as MNE annotations",
        {"-annot.fif": "FIF", "-annot.txt": "MNE text", "-annot.csv": "MNE CSV"},
        write_marks_mne,
    ),
    "edf": Format(
        "Export signals and marks as EDF+",
        {"_export.edf": "EDF+", "_export.bdf": "BDF+, 24 bits"},
        write_signals_edf,
        holds_signals=True,
    ),
}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise InputError(f"There is no export format {name!r}: choose from {', '.join(FORMATS)}.")
    return FORMATS[name]


def _check_name(chosen: Format, destination: Path) -> None:
    check_destination(destination)
    own, known = (
        {Path(ending).suffix for each in among for ending in each.endings} for among in ([chosen], FORMATS.values())
    )
    if destination.suffix.lower() in known - own - {".txt"}:
        raise InputError(f"{destination} has the ending of another format: use {' or '.join(sorted(own))}.")


def export(content: Content, chosen: Format, destination: Path, progress: Progress = unwatched) -> Exported:
    """Write ``destination``, and beside it the contact labels, which none of these formats can hold."""
    companion = (
        destination.with_name(f"{destination.stem or 'export'}_contacts.csv") if destination.name else destination
    )
    _check_name(chosen, destination)
    is_ours = companion.is_file() and first_bytes(companion).removeprefix(BOM_UTF8).startswith(_COMPANION_HEAD)
    if content.contact_labels and companion.exists() and not is_ours:
        raise InputError(
            f"The contact labels would replace {companion}, which Ictalis did not write: choose another name."
        )
    # An earlier export's labels must not be left standing beside this one's marks.
    paths = [destination, companion] if content.contact_labels or is_ours else [destination]
    with written_whole(*paths) as drafts:
        remarks = chosen.write(content, drafts[0], progress)
        for draft in drafts[1:]:
            write_table(draft, content.contact_table(), ",")
    return Exported(paths, remarks)
