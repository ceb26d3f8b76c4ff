"""Lines of a table: which are comments, what separates their cells, and the cells of one line."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._inputs.caution import warn
from .._messages import FilePath, file_error
from .._values import angle

SAMPLE = 1000
"""How many lines are looked at to settle a table's layout."""

BLANK = re.compile(r'(?:[\s,;|]|""(?!"))*+$')
# A comment, a code fence or a ruler, but not a spreadsheet's error such as #N/A.
_COMMENT = re.compile(r"\s*(```|#(?!N/A|Н/Д|[A-ZА-Я/0]+[!?]))|(?=.*(--|==))[-=+:|,;\s]+$")
# These mark comments only in a file that begins with one, as MATLAB's, Geosoft's and GMT's do.
_MARKS = [
    re.compile(rf"\s*{mark}") for mark in ("%(%| |$)", r"!(\s|$)", r"/([\s/=-]|$)", r">(\s|$)")
]


@dataclass(frozen=True)
class Source:
    """A file's lines, and messages about the line with a given index."""

    path: FilePath
    lines: list[str]
    format_texts: Sequence[str] = ()  # what a workbook shows beside its numbers

    def error(self, cause: str, index: int | None = None) -> ValueError:
        return file_error(self.path, cause, None if index is None else index + 1)

    def warn(self, cause: str, index: int | None = None) -> None:
        warn(str(self.error(cause, index)))

    @cached_property
    def _own_mark(self) -> re.Pattern | None:
        first = next((line for line in self.lines if line.strip()[:1] not in "#"), "")
        return next((mark for mark in _MARKS if mark.match(first)), None)

    def is_comment(self, index: int) -> bool:
        line = self.lines[index]
        return bool(_COMMENT.match(line) or (self._own_mark and self._own_mark.match(line)))

    def is_content(self, index: int) -> bool:
        return not BLANK.match(self.lines[index]) and not self.is_comment(index)

    def uncommented(self, index: int) -> str:
        """A line without the mark of a comment, such as `#` or `# columns:`, that begins it."""
        return re.sub(r"^\s*([#%](?![,;\t])|[!/>]+(?=\s))(\s*\w+:)?", "", self.lines[index])


def single_spaced(line: str) -> str:
    """Leave one space between cells, and none inside an angle such as 49° 50′ 30″ N."""
    line = " ".join(line.split()).partition(" # ")[0]
    if line.isascii() and "'" not in line:
        return line
    line = re.sub(r"(?<=[°º′'’]) (?=[\d.,]+[′'’″\"”])", "", line)
    return re.sub(r"(?<=\d[°º′'’″\"”]) (?=[NSEW]( |$))", "", line)


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line. The separator " " stands for any white space."""
    line = single_spaced(line[:50_000]) if separator == " " else line[:50_000]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def opens_quote(line: str, separator: str) -> bool:
    """Whether a line ends inside a quoted cell, which the next line continues."""
    return line.count('"') % 2 == 1 and bool(re.search(rf'(^|[{separator}]) *"([^"]|"")*+$', line))


def filled(cells: Sequence[str]) -> list[str]:
    """Cells without the empty ones at their end."""
    return list(cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)])


def is_value(cell: str) -> bool:
    """Whether a cell is a number or an angle. N12 is a name."""
    return angle(cell) is not None and not re.fullmatch(r"[^\W\d]\d+", cell)


def is_whole(cell: str) -> bool:
    return cell.lstrip("+-−").isdigit()


def holds_point(cells: Sequence[str]) -> bool:
    """Whether there are values enough for a latitude and a longitude."""
    return sum(map(is_value, cells)) > 1


def fractions(cells: Sequence[str]) -> int:
    """How many values are not whole numbers, as those in a title mostly are."""
    return sum(is_value(cell) and not cell.isdigit() for cell in cells)


def _has_decimal_commas(line: str) -> bool:
    """Whether spaces part the cells, as in `49 24,25` but not `49, 24` or `49 50 30,24 01 30`."""
    cells = line.split()
    return (
        holds_point(cells)
        and all(is_value(cell) and "," not in cell[0] + cell[-1] for cell in cells if "," in cell)
        and not re.search(r"(^|,)-?\d+ \d+ [\d.]+,-?\d+ \d+ \d", line)
    )


def _tabs_are_spaces(lines: list[str]) -> bool:
    """Whether tabs only pad the columns, or share the work with spaces."""
    shared = sum(bool(re.search(r"\d[.,]\d+ +-?\d+[.,]\d", line)) for line in lines)
    tabbed = [line for line in lines if "\t" in line][-20:]
    by_tab, by_space = ({len(split(line, between)) for line in tabbed} for between in "\t ")
    padded = any("\t\t" in line or " \t" in line for line in tabbed)
    return shared > len(lines) / 2 or (padded and len(by_tab) > 1 == len(by_space))


def find_separator(lines: list[str]) -> str:
    """The first of `;`, tab, `|`, `,` and space that parts most of the digits into values."""

    def digits(separator: str) -> int:
        rows = ([*filter(is_value, split(line, separator))] for line in lines)
        return sum(sum(map(str.isdigit, "".join(row))) for row in rows if len(row) > 1)

    counts = {separator: digits(separator) for separator in ";\t|, "}
    if _tabs_are_spaces(lines):
        counts["\t"] = 0
    if sum(map(_has_decimal_commas, lines)) > len(lines) / 2:
        counts[","] = 0
    return next((s for s, count in counts.items() if count > max(counts.values()) / 2), " ")
