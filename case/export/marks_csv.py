"""Marks as a spreadsheet."""

from datetime import timedelta
from pathlib import Path

from ...recording.progress import Progress
from ..records import Mark
from .content import Content
from .tabular import write_table


def write_marks_csv(content: Content, path: Path, progress: Progress) -> list[str]:
    marks, start = content.marks, content.recording.start_time
    own = [mark if isinstance(mark, Mark) else None for mark in marks]
    table = {
        "onset_s": [mark.onset_s for mark in marks],
        "duration_s": [mark.duration_s for mark in marks],
        "text": [mark.text for mark in marks],
        "channels": [",".join(mark.channels) for mark in marks],
        "traces": [",".join(mark.traces) if mark else "" for mark in own],
        "note": [mark.note if mark else "" for mark in own],
        "author": [mark.author if mark else "" for mark in own],
        "clock_time": [
            (start + timedelta(seconds=mark.onset_s)).isoformat(timespec="milliseconds") if start else ""
            for mark in marks
        ],
        "source": ["case" if mark else "file" for mark in own],
    }
    write_table(path, table, ",")
    return []
