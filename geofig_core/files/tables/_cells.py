"""The cells of one line, and what they hold."""

import csv
import re
from collections.abc import Sequence

from .._values import angle

SAMPLE = 1000
"""How many lines are looked at to settle a table's layout."""

SPACES = " "
"""The separator that stands for any white space."""

_LONGEST_LINE = 50_000  # characters; the rest is not needed to tell what a line is


def single_spaced(line: str) -> str:
    """Leave one space between cells, and none inside an angle such as 49° 50′ 30″ N."""
    line = " ".join(line.split())
    line, _, _comment = line.partition(" # ")
    if line.isascii() and "'" not in line:
        return line
    line = re.sub(r"(?<=[°º′'’]) (?=[\d.,]+[′'’″\"”])", "", line)
    return re.sub(r"(?<=\d[°º′'’″\"”]) (?=[NSEW]( |$))", "", line)


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    line = line[:_LONGEST_LINE]
    if separator == SPACES:
        line = single_spaced(line)
    reader = csv.reader([line], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def opens_quote(line: str, separator: str) -> bool:
    """Whether a line ends inside a quoted cell, which the next line continues."""
    if line.count('"') % 2 == 0:
        return False
    return bool(re.search(rf'(^|[{separator}]) *"([^"]|"")*+$', line))


def filled(cells: Sequence[str]) -> list[str]:
    """Cells without the empty ones at their end."""
    kept = list(cells)
    while kept and not kept[-1]:
        kept.pop()
    return kept


def is_value(cell: str) -> bool:
    """Whether a cell is a number or an angle. N12 is a name."""
    return angle(cell) is not None and not re.fullmatch(r"[^\W\d]\d+", cell)


def count_values(cells: Sequence[str]) -> int:
    return sum(map(is_value, cells))


def holds_point(cells: Sequence[str]) -> bool:
    """Whether there are values enough for a latitude and a longitude."""
    return count_values(cells) >= 2


def count_fractions(cells: Sequence[str]) -> int:
    """How many values are more than bare digits, which those in a title seldom are."""
    return count_values([cell for cell in cells if not cell.isdigit()])
