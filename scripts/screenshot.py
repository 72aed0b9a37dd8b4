"""Make the README's picture of the demo: ``xvfb-run -s "-screen 0 1920x1080x24" python scripts/screenshot.py``."""

import os
import tempfile
from pathlib import Path

from PySide6.QtTest import QTest

from ictalis.app.demo import demo_recording
from ictalis.app.launch import browse
from ictalis.recording.simulation.truth import QUIET_SPAN_S


def main() -> None:
    window = browse(demo_recording())
    window.showNormal()
    window.resize(1680, 980)
    assert window.review
    window.review.select(segment_s=QUIET_SPAN_S)
    panel = window.docks.analysis_panel()
    panel.run()
    while not panel.view:
        QTest.qWait(100)
    panel.view.setCurrentIndex(1)
    window.browser.setFocus()
    window.browser.wait_until_drawn()
    QTest.qWait(500)
    window.grab().save(str(Path(__file__).resolve().parents[1] / "docs" / "demo.png"))
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["ICTALIS_HOME"]:
        main()
