"""The user's own choices, which hold for every case."""

from dataclasses import dataclass

from .theme import DARK, LIGHT, Theme

QUICK_LABELS = (
    "spike",
    "sharp wave",
    "HFO",
    "seizure onset",
    "seizure",
    "seizure end",
    "artefact",
    "sleep",
    "awake",
)


@dataclass(frozen=True)
class Preferences:
    """``px_per_mm`` is the user's calibration; None trusts the screen. With no ``author``, the login name signs."""

    is_dark: bool = False
    px_per_mm: float | None = None
    author: str = ""
    quick_labels: tuple[str, ...] = QUICK_LABELS

    @property
    def theme(self) -> Theme:
        return DARK if self.is_dark else LIGHT
