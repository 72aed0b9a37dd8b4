"""The View, Montage and Filters menus."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from ...recording.montage import MONTAGE_CAPTIONS
from ...widgets.dialogs.montage import MontageDialog
from ...widgets.dialogs.reading import FiltersDialog, MainsDialog, ScalesDialog
from ...widgets.review import navigation
from ...widgets.review.fitting import fitted_uv_per_mm
from ...widgets.review.review import NothingToActOn, Review
from ...widgets.review.view import PAGE_STEPS_S, ROW_STEPS, stepped
from .registry import Commands

if TYPE_CHECKING:
    from ..main_window import MainWindow

# Name, caption, high-pass and low-pass in Hz.
_FILTER_PRESETS = (
    ("off", "No band filter", None, None),
    ("no-drift", "Without drift, above 0.53 Hz", 0.53, None),
    ("conventional", "Conventional, 1–70 Hz", 1.0, 70.0),
    ("fast-onset", "Fast onsets, 20–150 Hz", 20.0, 150.0),
    ("ripples", "Ripples, 80–250 Hz", 80.0, 250.0),
    ("fast-ripples", "Fast ripples, 250–500 Hz", 250.0, 500.0),
)


def add_switch(commands: Commands, name: str, text: str, field: str) -> None:
    def is_on(review: Review) -> bool:
        return getattr(review.view, field)

    commands.add(name, text, lambda review: review.change_view(**{field: not is_on(review)}), is_checked=is_on)


def _step_page_length(review: Review, direction: int) -> None:
    navigation.set_page_length(review, stepped(PAGE_STEPS_S, review.view.duration_s, direction))


def _step_rows(review: Review, direction: int) -> None:
    count = stepped(ROW_STEPS, len(review.rows), direction)
    review.change_view(
        row_count=None if direction > 0 and (count >= len(review.traces) or count == len(review.rows)) else count or 1
    )


def add_view_menu(commands: Commands, window: MainWindow) -> None:
    def fit(review: Review) -> None:
        row_mm = review.rows.pitch * window.browser.canvas.sheet.traces_height_mm
        uv_per_mm = fitted_uv_per_mm(
            review.recording, review.view, review.rows.traces, navigation.adjusted_kind(review), row_mm
        )
        if not uv_per_mm:
            raise NothingToActOn("There is no signal on this page to fit.")
        navigation.set_sensitivity(review, uv_per_mm)

    commands.begin_menu("&View")
    commands.add("larger", "Larger traces", partial(navigation.step_sensitivity, direction=-1), repeats=True)
    commands.add("smaller", "Smaller traces", partial(navigation.step_sensitivity, direction=1), repeats=True)
    commands.add("fit", "Fit the traces to their rows", fit)
    commands.add("shorter-page", "Shorter page", partial(_step_page_length, direction=-1))
    commands.add("longer-page", "Longer page", partial(_step_page_length, direction=1))
    commands.add("zoom-to-segment", "Zoom to the segment", navigation.zoom_to_segment)
    commands.add("fewer-rows", "Fewer rows", partial(_step_rows, direction=-1), repeats=True)
    commands.add("more-rows", "More rows", partial(_step_rows, direction=1), repeats=True)
    commands.add("all-rows", "All rows", lambda review: review.change_view(row_count=None))
    commands.add("scales", "Scales…", lambda review: ScalesDialog(review, window).open())
    commands.separate()
    add_switch(commands, "negative-up", "Negative up", "negative_up")
    add_switch(commands, "clock", "Clock time", "shows_clock")
    add_switch(commands, "grid", "One-second grid", "shows_grid")
    add_switch(commands, "scores", "Scores beside the names", "shows_scores")
    commands.separate()
    commands.add(
        "dark",
        "Dark theme",
        lambda review: window.set_preferences(replace(review.preferences, is_dark=not review.preferences.is_dark)),
        is_checked=lambda review: review.preferences.is_dark,
    )
    commands.add_general(
        "full-screen",
        "Full screen",
        lambda: window.setWindowState(window.windowState() ^ Qt.WindowState.WindowFullScreen),
    )


def _next_own_montage(review: Review) -> None:
    if not (names := list(review.case.montages)):
        raise NothingToActOn("This case has no montage of its own yet: make one in the montage editor.")
    position = names.index(review.view.montage) + 1 if review.view.montage in names else 0
    review.change_view(montage=names[position % len(names)])


def add_montage_menu(commands: Commands, window: MainWindow) -> None:
    commands.begin_menu("&Montage")
    for name, caption in MONTAGE_CAPTIONS.items():
        commands.add(
            f"montage-{name}",
            caption,
            partial(Review.change_view, montage=name),
            is_checked=lambda review, name=name: review.view.montage == name,
        )
    commands.add("next-own-montage", "Next montage of this case", _next_own_montage)
    commands.add("montage-editor", "Montage editor…", lambda review: MontageDialog(review, window).open())
    commands.separate()
    commands.add("next-shaft", "Next shaft alone", partial(navigation.step_shaft, direction=1))
    commands.add("previous-shaft", "Previous shaft alone", partial(navigation.step_shaft, direction=-1))
    commands.add(
        "all-shafts",
        "All shafts",
        partial(Review.change_view, shaft=None),
        is_checked=lambda review: not review.view.shaft,
    )
    commands.separate()
    commands.add("hide", "Hide the selected traces", navigation.hide_selected)
    commands.add("show-hidden", "Show the hidden traces", partial(Review.change_view, hidden=()))
    add_switch(commands, "show-bad", "Show bad contacts", "shows_bad")
    commands.add(
        "move-up", "Move the selected traces up", partial(navigation.move_selected, direction=-1), repeats=True
    )
    commands.add(
        "move-down", "Move the selected traces down", partial(navigation.move_selected, direction=1), repeats=True
    )
    commands.add("restore-order", "Restore the order", navigation.restore_order)


def _set_band(band_hz: list[float | None], review: Review) -> None:
    review.change_view(filters=replace(review.view.filters, highpass_hz=band_hz[0], lowpass_hz=band_hz[1]))


def _has_band(band_hz: list[float | None], review: Review) -> bool:
    return [review.view.filters.highpass_hz, review.view.filters.lowpass_hz] == band_hz


def add_filters_menu(commands: Commands, window: MainWindow) -> None:
    def toggle_notch(review: Review) -> None:
        """The mains frequency is asked for, not guessed, the first time."""
        if review.view.filters.notch_hz or review.case.mains_hz:
            notch_hz = None if review.view.filters.notch_hz else review.case.mains_hz
            review.change_view(filters=replace(review.view.filters, notch_hz=notch_hz))
        else:
            dialog = MainsDialog(review, window, must_choose=True)
            dialog.accepted.connect(lambda: review.case.mains_hz and toggle_notch(review))
            dialog.open()

    commands.begin_menu("Fi&lters")
    for name, caption, *band_hz in _FILTER_PRESETS:
        commands.add(f"filters-{name}", caption, partial(_set_band, band_hz), is_checked=partial(_has_band, band_hz))
    commands.separate()
    commands.add("notch", "Notch", toggle_notch, is_checked=lambda review: bool(review.view.filters.notch_hz))
    commands.add("filters", "Other filters…", lambda review: FiltersDialog(review, window).open())
    commands.add("mains", "Mains frequency…", lambda review: MainsDialog(review, window).open())
