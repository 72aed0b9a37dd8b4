"""The Panels menu."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .registry import Commands

if TYPE_CHECKING:
    from ..main_window import MainWindow


def add_panels_menu(commands: Commands, window: MainWindow) -> None:
    docks = window.docks
    commands.begin_menu("&Panels")
    for name, dock in docks.by_name.items():
        commands.add(f"panel-{name}", dock.windowTitle(), lambda _, name=name: docks.bring_up(name))
    commands.separate()
    commands.add("run", "Run the analysis", lambda _: docks.analysis_panel().run())
    commands.add("cancel-runs", "Cancel the running analyses", lambda review: review.runs.cancel_all())
    commands.add("export-result", "Export the result…", lambda _: docks.analysis_panel().export_result())
    commands.separate()
    commands.add("toggle-panels", "Hide or show the panels", lambda _: docks.toggle())
    commands.add("reset-layout", "Reset the layout", lambda _: docks.reset())
