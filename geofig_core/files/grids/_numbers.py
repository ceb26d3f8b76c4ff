"""The run of numbers that follows the header of a text grid.

GDAL has drivers for some of these formats, but they read the damaged `3x.5` as 3 and `O.7` as 0
without a word, and know no byte-order mark or decimal comma.
"""

import re
from collections import Counter
from contextlib import suppress

import numpy as np

from ..._inputs.arrays import Array
from .._values import number
from ._source import GridSource
from ._stored import Shape


def cells_of(line: str) -> list[str]:
    """The cells between spaces, up to any comment."""
    return line.partition("#")[0].split()


def number_or_nan(cell: str) -> float | None:
    """A number, or a gap that is spelled NaN. Anything else gives None."""
    if cell.lower() == "nan":
        return np.nan
    return number(cell)


def _row(source: GridSource, text: str, line: int) -> Array:
    cells = cells_of(text)
    if "_" not in text:  # Python would read 1_0 as 10
        with suppress(ValueError):
            return np.array(cells, dtype=float)
    values = []
    for cell in cells:
        value = number_or_nan(cell)
        if value is None:
            raise source.error(f"{cell[:40]!r} is not a number", line)
        values.append(value)
    return np.array(values, dtype=float)


def numbers_from(source: GridSource, start: int) -> Array:
    """Every number from the line with the index `start` to the end of the file."""
    rows = [_row(source, text, line) for line, text in enumerate(source.lines[start:], start + 1)]
    return np.concatenate([[], *rows])


def last_cell(line: str) -> str:
    return re.split(r"[\s;,]", line)[-1]


def _length_after_whole_part(cell: str) -> int:
    return len(re.sub(r"^[-+]?\d*", "", cell))


def check_last_number(source: GridSource, lines: list[str], others: list[str]) -> None:
    """Warn if a file stops, with no line end, at fewer decimals than most `others` have."""
    last = last_cell(lines[-1])
    value = number(last)
    if not others or value is None or value in source.gaps:
        return
    [(usual, count)] = Counter(map(_length_after_whole_part, others)).most_common(1)
    if _length_after_whole_part(last) < usual and count >= 0.75 * len(others):
        cause = f"the last number, {last}, is shorter than those before it; is the file cut short?"
        source.warn(cause, len(lines))


def as_rows(source: GridSource, numbers: Array, shape: Shape) -> Array:
    """Shape the numbers at the end of a file, if there are as many as its header promises."""
    lines = source.lines
    if numbers.size != shape.size:
        promise = f"the header promises {shape.rows} by {shape.columns} values"
        last_line = len(lines)
        if not lines[-1]:  # what follows the last line end is no line
            last_line -= 1
        cause = f"{promise}, but there are {numbers.size}: the file is cut short or damaged"
        raise source.error(cause, last_line)
    ending = [cell for line in lines[-9:] for cell in cells_of(line)]
    check_last_number(source, lines, ending[-min(numbers.size, 9) : -1])
    return numbers.reshape(shape)
