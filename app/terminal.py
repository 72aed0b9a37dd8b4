"""Talking to the terminal: progress on standard error, and text that cannot act as control codes."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from ..recording.progress import Progress, unwatched


def say(text: str, stream: TextIO | None = None) -> None:
    """One line. File and channel names can hold anything, and a console's encoding may lack some of it."""
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).encode(encoding, "replace").decode(encoding), file=stream)


@contextmanager
def progress_bar(caption: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield unwatched
        return
    from rich import console, markup, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(markup.escape(caption), total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
