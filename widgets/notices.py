"""Messages that stay above the traces until they are dismissed, and never block the window."""

from enum import Enum

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolButton, QVBoxLayout, QWidget

from .plain import PlainLabel, row_of
from .theme import DARK, LIGHT, mixed

_MOST_SHOWN = 3


class Tone(Enum):
    NEWS = "accent"
    CAUTION = "caution"
    ERROR = "error"


class Banner(QWidget):
    """Wrapped text on a tinted ground."""

    def __init__(self, tone: Tone, text: str = "") -> None:
        super().__init__()
        self.tone = tone
        self.label = PlainLabel(text, wraps=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.label.setMinimumWidth(60)  # or a long path would widen the window
        self.row = row_of(self.label, stretching=self.label)
        self.row.setContentsMargins(11, 4, 4, 4)
        self.setLayout(self.row)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        if not text:
            self.hide()

    @property
    def text(self) -> str:
        return self.label.text()

    def show_text(self, text: str) -> None:
        self.label.setText(text)
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = DARK if self.palette().window().color().lightness() < 128 else LIGHT
        colour = getattr(theme, self.tone.value)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), mixed(theme.paper, colour, 0.14))
            painter.fillRect(0, 0, 3, self.height(), QColor(colour))


class NoticeBar(QWidget):
    """The newest few notices. Older ones appear as those are dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self.banners: list[Banner] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(1)

    @property
    def texts(self) -> list[str]:
        return [banner.text for banner in self.banners]

    def add(self, text: str, tone: Tone) -> None:
        """News and errors answer what the user just did, so each replaces the one before. Cautions add up."""
        for earlier in list(self.banners):
            if earlier.text == text or (tone is not Tone.CAUTION and earlier.tone is tone):
                self._dismiss(earlier)
        banner = Banner(tone, text)
        close = QToolButton()
        close.setText("✕")
        close.setToolTip("Dismiss")
        close.setAutoRaise(True)
        close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close.clicked.connect(lambda: self._dismiss(banner))
        banner.row.addWidget(close)
        banner.row.setContentsMargins(11, 1, 4, 1)
        self.banners.append(banner)
        self._column.addWidget(banner)
        self._show_newest()

    def dismiss_all(self) -> None:
        for banner in list(self.banners):
            self._dismiss(banner)

    def _dismiss(self, banner: Banner) -> None:
        self.banners.remove(banner)
        banner.hide()
        banner.deleteLater()
        self._show_newest()

    def _show_newest(self) -> None:
        for age, banner in enumerate(reversed(self.banners)):
            banner.setVisible(age < _MOST_SHOWN)
