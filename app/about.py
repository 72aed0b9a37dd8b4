"""The two dialogs that only tell: about the recording, and about Ictalis."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from .. import __version__
from ..analysis.registry import analyses
from ..widgets.dialogs.form import FormDialog
from ..widgets.plain import PlainLabel
from ..widgets.review.review import Review
from .description import summary_lines
from .welcome import RESEARCH_NOTE


def show_details(review: Review, parent: QWidget) -> None:
    lines = [*summary_lines(review.recording, review.case.layout, review.warnings), ("Case", str(review.case.path))]
    dialog = FormDialog(parent, "About this recording", None, 620)
    text = QPlainTextEdit("\n".join(f"{name}:\t{fact}" for name, fact in lines), readOnly=True)
    text.setMinimumHeight(260)
    dialog.body.addWidget(text)
    dialog.open()


def show_about(parent: QWidget) -> None:
    methods = [f"{analysis.title}: {analysis.citation}." for analysis in analyses().values()]
    paragraphs = [
        f"Ictalis {__version__}, a review station for intracranial EEG. BSD-3-Clause licence.",
        RESEARCH_NOTE,
        *methods,
    ]
    dialog = FormDialog(parent, "About Ictalis", None, 520)
    dialog.body.addWidget(PlainLabel("\n\n".join(paragraphs), wraps=True))
    dialog.open()
