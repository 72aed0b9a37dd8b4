"""What Ictalis remembers about the user between launches. Nothing here is part of a case."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ..recording.errors import InputError
from ..recording.files import user_data_folder, written_whole
from ..widgets.preferences import QUICK_LABELS, Preferences

_MOST_RECENT = 8


@dataclass(frozen=True)
class Settings:
    """``keys`` holds only the commands that the user has rebound. ``geometry`` and ``layout`` are Qt's, in base64."""

    preferences: Preferences = field(default_factory=Preferences)
    keys: dict[str, list[str]] = field(default_factory=dict)
    recent: list[str] = field(default_factory=list)
    geometry: str = ""
    layout: str = ""


def _settings_path() -> Path:
    return user_data_folder() / "settings.json"


def _stored() -> Settings:
    state = json.loads(_settings_path().read_text(encoding="utf-8"))
    chosen = state["preferences"]
    labels = tuple(map(str, chosen["quick_labels"]))
    px_per_mm = float(chosen["px_per_mm"] or 0)
    return Settings(
        Preferences(
            bool(chosen["is_dark"]),
            px_per_mm if 0.5 <= px_per_mm <= 50 else None,
            str(chosen["author"]),
            labels if len(labels) == len(QUICK_LABELS) else QUICK_LABELS,
        ),
        {str(name): list(map(str, keys)) for name, keys in state["keys"].items()},
        list(map(str, state["recent"])),
        str(state["geometry"]),
        str(state["layout"]),
    )


def load_settings() -> tuple[Settings, str | None]:
    """The settings, and why they are the defaults if the stored ones could not be used."""
    try:
        return _stored(), None
    except (FileNotFoundError, NotADirectoryError):
        return Settings(), None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return Settings(), f"The settings in {_settings_path()} could not be read, so the defaults are used."


def change_settings(**changes: Any) -> None:
    """Read afresh, so that what another window has changed is kept."""
    with written_whole(_settings_path()) as [draft]:
        draft.write_text(json.dumps(asdict(replace(load_settings()[0], **changes)), indent=2), encoding="utf-8")


def remember_recent(path: Path) -> None:
    with suppress(InputError):  # a list that cannot be kept is no reason to refuse the recording
        change_settings(recent=list(dict.fromkeys([str(path), *load_settings()[0].recent]))[:_MOST_RECENT])
