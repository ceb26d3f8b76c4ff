"""The form of every error and warning about a file: its name, the line, and the cause."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from .._inputs.caution import warn

FilePath: TypeAlias = str | os.PathLike[str]


class Entry(NamedTuple):
    """The value of a keyword in a header, and its line for a message."""

    text: str
    line: int


def file_error(path: FilePath, cause: str, line: int | None = None) -> ValueError:
    """The error for a bad file. `line` counts from 1, and is given if one line is to blame."""
    if line:
        return ValueError(f"{os.fspath(path)}, line {line}: {cause}")
    return ValueError(f"{os.fspath(path)}: {cause}")


def file_warning(path: FilePath, cause: str, line: int | None = None) -> None:
    """Warn in the same form."""
    warn(str(file_error(path, cause, line)))


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """Add a sentence of general advice to the message about any bad file."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{error}. {advice}") from None
