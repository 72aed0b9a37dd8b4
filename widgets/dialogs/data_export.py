"""Exporting marks, signals and results."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from ...case.export.content import Content, Exported
from ...case.export.formats import Format, export
from ...case.finding import Finding
from ...figures.context import Focus
from ...figures.findings import write_finding
from ...recording.wording import counted, duration_text
from ..fields import Choice, form_layout
from ..plain import PlainLabel, row_of
from ..review.review import Review
from .form import ExportDialog


def _report(exported: Exported) -> str:
    main, *companions = exported.paths
    labels = "".join(f", with the contact labels beside it in {path.name}" for path in companions)
    return " ".join([f"Exported {main}{labels}.", *exported.remarks])


class DataExportDialog(ExportDialog):
    def __init__(self, review: Review, chosen: Format, parent: QWidget) -> None:
        self._stem = review.recording.path.stem if review.recording.path else "recording"
        super().__init__(review, parent, chosen.title, self._stem + next(iter(chosen.endings)))
        self._format, segment_s = chosen, review.selection.segment_s
        self.ending = Choice((caption, ending) for ending, caption in chosen.endings.items())
        spans = [("The whole recording", None)]
        if segment_s:
            length, start = duration_text(segment_s[1] - segment_s[0]), review.time_text(segment_s[0], 1)
            spans = [*spans, (f"The selected segment, {length} from {start}", segment_s)]
        self.span = Choice(spans, segment_s if chosen.holds_signals else None)
        self.with_annotations = QCheckBox("Include the annotations of the recording's own file")
        self.with_annotations.setChecked(chosen.holds_signals)
        form = form_layout()
        form.addRow("File", self.path_row)
        if len(chosen.endings) > 1:
            form.addRow("Form", row_of(self.ending, None))
        form.addRow("Time", row_of(self.span, None))
        form.addRow("", self.with_annotations)
        self.body.addLayout(form)
        if chosen.holds_signals:
            remark = "All channels are written as recorded. The header names no patient, but keeps the date."
            self.body.addWidget(PlainLabel(remark, wraps=True, is_faint=True))
        self.ending.activated.connect(self._rename)

    def _rename(self) -> None:
        path = Path(self.path.text().strip() or self._stem)
        self.path.setText(str(path.parent / (path.stem + Path(self.ending.value).suffix)))

    def commit(self) -> None:
        path = self.destination()
        start_s, stop_s = self.span.value or (None, None)
        content = Content.of(self.review.case, start_s, stop_s, self.with_annotations.isChecked())
        self.write(path, partial(export, content, self._format, path), _report)


class ResultExportDialog(ExportDialog):
    def __init__(self, review: Review, finding: Finding, focus: Focus, parent: QWidget) -> None:
        super().__init__(review, parent, "Export result", finding.analysis.name, is_folder=True)
        self._finding, self._focus = finding, focus
        form = form_layout()
        form.addRow("Folder", self.path_row)
        self.body.addLayout(form)
        remark = "Writes the tables as TSV, the figures as PDF and PNG, and run.json with the parameters and cautions."
        self.body.addWidget(PlainLabel(remark, wraps=True, is_faint=True))

    def commit(self) -> None:
        folder, review = self.destination(), self.review
        work = partial(write_finding, self._finding, review.figure_context(self._finding, self._focus), folder)
        self.write(folder, work, lambda paths: f"Exported {counted(len(paths), 'file')} to {folder}.")
