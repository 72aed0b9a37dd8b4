"""The error that every layer raises for something the user can put right."""

from pathlib import Path


class InputError(ValueError):
    """Bad input. The message is one plain sentence that names the cause, fit to show as it is."""


class MissingFileError(InputError, FileNotFoundError):
    """A file that is not there."""


def file_error(path: Path, verb: str, error: OSError) -> InputError:
    """Say in a sentence why the system would not let ``path`` be read or written."""
    kind = MissingFileError if isinstance(error, FileNotFoundError) else InputError
    return kind(f"{path} cannot be {verb}: {(error.strerror or str(error)).lower()}.")
