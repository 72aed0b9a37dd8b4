"""Edits of the case that act on the selection."""

from collections.abc import Sequence

from ...case.records import Mark
from ...figures.style import LABEL_STYLES
from ...recording.errors import InputError
from ...recording.wording import counted, listed
from .navigation import cursor_on_page_s
from .review import NothingToActOn, Review


def place_for_mark(review: Review) -> tuple[float, float] | None:
    """Onset and duration: the segment, else the cursor. Neither counts once it has been left off the page."""
    segment_s, view = review.selection.segment_s, review.view
    if segment_s and segment_s[0] <= view.stop_s and segment_s[1] >= view.start_s:
        return segment_s[0], segment_s[1] - segment_s[0]
    cursor_s = cursor_on_page_s(review)
    return None if cursor_s is None else (cursor_s, 0.0)


def channels_text(review: Review, contacts: Sequence[str], names: Sequence[str] = (), at_most: int = 6) -> str:
    """Short names of a mark's or a selection's channels."""
    layout = review.case.layout

    def label(name: str) -> str:
        try:
            return "-".join(layout.by_name[contact].label for contact in layout.contacts_named(name))
        except ValueError:  # a file's annotation can name a channel that the file lacks
            return name

    return listed([label(name) for name in names or contacts], at_most) or "all channels"


def announce_mark(review: Review, mark: Mark) -> None:
    review.select(marks=(mark,), segment_s=None, cursor_s=mark.onset_s)
    channels = channels_text(review, mark.channels, mark.traces)
    review.said.emit(f"Marked “{mark.text}” at {review.time_text(mark.onset_s, 3)} on {channels}.")


def quick_mark(review: Review, text: str) -> None:
    if not (place := place_for_mark(review)):
        raise NothingToActOn("Click or drag on the traces to say where the mark goes.")
    selection = review.selection
    if selection.picks and not review.rows.showing(selection.contacts, selection.names):
        names = channels_text(review, selection.contacts, selection.names)
        raise InputError(f"No mark was made: {names} is selected but out of sight. Select a trace here, or press Esc.")
    announce_mark(review, review.case.add_mark(*place, text, review.selection.names))


def selected_own_marks(review: Review) -> list[Mark]:
    if not review.selection.marks:
        raise NothingToActOn("Select a mark first: click its label.")
    if not (own := [mark for mark in review.selection.marks if isinstance(mark, Mark)]):
        raise NothingToActOn("That annotation belongs to the recording's file, which Ictalis never changes.")
    return own


def delete_selected_marks(review: Review) -> None:
    marks = selected_own_marks(review)
    review.case.remove_marks(marks)
    review.said.emit(f"Deleted {f'“{marks[0].text}”' if len(marks) == 1 else counted(len(marks), 'mark')}.")


def select_span_of_mark(review: Review) -> None:
    marks = review.selection.marks
    start_s = max(0.0, min((mark.onset_s for mark in marks), default=0.0))
    stop_s = min(review.recording.duration_s, max((mark.onset_s + mark.duration_s for mark in marks), default=0.0))
    if stop_s <= start_s:
        raise NothingToActOn("Select a mark that has a duration, or two marks, first.")
    review.select(segment_s=(start_s, stop_s))


def all_have_label(review: Review, contacts: Sequence[str], label: str) -> bool:
    return bool(contacts) and all(label in review.contact_labels.get(contact, ()) for contact in contacts)


def _checked_contacts(contacts: Sequence[str]) -> Sequence[str]:
    if not contacts:
        raise NothingToActOn("Select contacts first: click a trace's name, or rows of the Contacts panel.")
    return contacts


def toggle_label(review: Review, contacts: Sequence[str], label: str) -> None:
    names, caption = channels_text(review, _checked_contacts(contacts)), LABEL_STYLES[label].caption
    if all_have_label(review, contacts, label):
        review.case.unlabel_contacts(contacts, label)
        review.said.emit(f"Took “{caption}” off {names}.")
    else:
        review.case.label_contacts(contacts, label)
        has_left = label == "bad" and not review.view.shows_bad
        review.said.emit(f"Labelled {names} “{caption}”." + (" Bad contacts leave the montage." if has_left else ""))


def clear_labels(review: Review) -> None:
    review.case.unlabel_contacts(_checked_contacts(review.selection.contacts))
    review.said.emit(f"Took every label off {channels_text(review, review.selection.contacts)}.")
