"""A table as lines of text: which of them are comments, and messages about them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._inputs.caution import warn
from .._messages import FilePath, file_error

BLANK = re.compile(r'(?:[\s,;|]|""(?!"))*+$')
"""A line with nothing but separators and empty cells."""

_HASH_OR_FENCE = r"\s*(```|#(?!N/A|Н/Д|[A-ZА-Я/0]+[!?]))"  # but not a spreadsheet's #N/A or #REF!
_RULER = r"(?=.*(--|==))[-=+:|,;\s]+$"
_COMMENT = re.compile(f"{_HASH_OR_FENCE}|{_RULER}")
# These mark comments only in a file that begins with one.
_OTHER_MARKS = [
    re.compile(r"\s*%(%| |$)"),  # MATLAB and RTKLIB
    re.compile(r"\s*!(\s|$)"),  # Fortran
    re.compile(r"\s*/([\s/=-]|$)"),  # Geosoft and Scintrex
    re.compile(r"\s*>(\s|$)"),  # GMT
]


@dataclass(frozen=True)
class TableSource:
    """A file's lines. An `index` counts them from 0."""

    path: FilePath
    lines: list[str]
    format_texts: Sequence[str] = ()  # what a workbook shows beside its numbers

    def error(self, cause: str, index: int | None = None) -> ValueError:
        if index is None:
            return file_error(self.path, cause)
        return file_error(self.path, cause, line=index + 1)

    def warn(self, cause: str, index: int | None = None) -> None:
        warn(str(self.error(cause, index)))

    @cached_property
    def _own_mark(self) -> re.Pattern | None:
        """The mark of the first line that is neither empty nor begins with #, if it has one."""
        for line in self.lines:
            if line.strip() and not line.lstrip().startswith("#"):
                return next((mark for mark in _OTHER_MARKS if mark.match(line)), None)
        return None

    def is_comment(self, index: int) -> bool:
        line = self.lines[index]
        if _COMMENT.match(line):
            return True
        return bool(self._own_mark and self._own_mark.match(line))

    def is_content(self, index: int) -> bool:
        return not BLANK.match(self.lines[index]) and not self.is_comment(index)

    def uncommented(self, index: int) -> str:
        """A line without the mark of a comment, such as `#` or `# columns:`, that begins it."""
        return re.sub(r"^\s*([#%](?![,;\t])|[!/>]+(?=\s))(\s*\w+:)?", "", self.lines[index])
