"""The rows of a model file, read in blocks of lines."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.progress import progress
from .._messages import FilePath, file_error
from .._values import number
from ._epochs import TIME_VARIABLE_KEYS, Row, Term, at_epoch, parse_term
from ._grace import ROW_KEYS

_NUMBERS = [("n", "i4"), ("m", "i4"), ("c", "f8"), ("s", "f8")]
_ROW = np.dtype([("line", "i4"), *_NUMBERS])  # a Row, as it is held in an array
_KEYS = ["gfc", *TIME_VARIABLE_KEYS, *ROW_KEYS]
LOOKS_LIKE_ROW = re.compile(
    r"(?i)\s*(([a-z]+|grcof2)\s+)?\d+\s+\d+(\s+[-+−]?[\d.,]+([ed]\S*)?){2}(\s|$)"
)


class Request(NamedTuple):
    """What the header allows, and what the caller wants."""

    allowed_degree: int
    wanted_degree: int
    version: str  # of ICGEM's format
    year: float | None


class _Block(NamedTuple):
    """The rows in one block of lines."""

    static: Array
    time_variable: list[Term]


class ModelRows(NamedTuple):
    """The rows that are kept, and how far the file goes."""

    rows: Array  # up to the wanted degree
    highest_degree: int  # of all that were met
    last: Row  # that was met


def read_rows(
    path: FilePath, blocks: Iterable[list[str]], first_line: int, request: Request
) -> ModelRows:
    """Read until the file ends, or until a static model is complete to the wanted degree."""
    wanted = request.wanted_degree
    missing = (wanted + 1) * (wanted + 2) // 2 - 3  # degrees 0 and 1 may be absent
    kept: list[Array] = []
    terms: list[Term] = []
    highest_degree = 0
    last = Row(0, 0, 0, 0, 0)
    with progress(None, Path(path).name, unit=" rows") as bar:
        for lines in blocks:
            block = _plain_block(lines, first_line)
            if block is None:
                block = _mixed_block(path, lines, first_line, request.version)
            time_variable_rows = np.array([term.row for term in block.time_variable], _ROW)
            met = np.append(block.static, time_variable_rows)
            _check_rows(path, met, lines, first_line, request.allowed_degree)
            if met.size:
                highest_degree = max(highest_degree, int(met["n"].max()))
                last = Row(*met[met["line"].argmax()].item())

            static = block.static[block.static["n"] <= wanted]
            kept.append(static)
            terms += [term for term in block.time_variable if term.row.n <= wanted]
            missing -= int(np.count_nonzero(static["n"] >= 2))
            first_line += len(lines)
            bar.update(len(lines))
            if missing == 0 and not terms and highest_degree > wanted >= 2:
                break
    kept.append(np.array(at_epoch(path, terms, request.year), _ROW))
    return ModelRows(np.concatenate(kept), highest_degree, last)


def _plain_block(lines: list[str], first_line: int) -> _Block | None:
    """The quick way, for a block of nothing but whole static rows."""
    text = "".join(lines)
    if not text.endswith("\n") or not text.strip():
        return None
    columns = (0, 1, 2, 3)
    if any(text.count(key) == len(lines) for key in ("gfc ", "gfc\t", "GRCOF2 ")):
        columns = (1, 2, 3, 4)  # after the key
    if "D" in text or "d" in text:  # Fortran's exponents
        lines = text.replace("D", "e").replace("d", "e").split("\n")[:-1]
    try:
        table = np.loadtxt(lines, dtype=_NUMBERS, comments=None, usecols=columns, ndmin=1)
    except ValueError:
        return None
    if len(table) != len(lines):
        return None
    rows = np.empty(len(table), _ROW)
    rows["line"] = first_line + np.arange(len(table))
    rows[["n", "m", "c", "s"]] = table
    return _Block(static=rows, time_variable=[])


def _row(line: int, cells: list[str]) -> Row:
    """Degree, order, C and S from the first four cells."""
    numbers = [value for value in map(number, cells[:4]) if value is not None]
    if len(numbers) < 4 or any(index % 1 or abs(index) > 1e9 for index in numbers[:2]):
        raise ValueError("the row is cut short or damaged; degree, order, C and S are needed")
    n, m, c, s = numbers
    return Row(line, int(n), int(m), c, s)


def _exponent_length(cell: str) -> int:
    return len(re.sub(r"^[^eEdD]*", "", cell))


def _check_last_row(cells: list[str], usual_width: int) -> None:
    """A file that stops right after S, with no line end, may have lost some of its digits."""
    c, s = cells[-2:]
    lost_exponent = number(s) and _exponent_length(s) < _exponent_length(c)
    if len(cells) < usual_width or lost_exponent:
        raise ValueError("the file is cut short in the middle of a row")


def _mixed_block(path: FilePath, lines: list[str], first_line: int, version: str) -> _Block:
    """The slow way, line by line, which also names a line that is at fault."""
    static = []
    terms = []
    widths: dict[str, int] = {}  # of the latest row with each key
    for line, text in enumerate(lines, first_line):
        cells = text.split()
        if not cells:
            continue
        key = cells[0].lower()
        if key in _KEYS:
            numbers = cells[1:]
        elif key.isdigit():
            numbers = cells
        elif LOOKS_LIKE_ROW.match(text):
            raise file_error(path, f"{cells[0]!r} is none of the keys {_KEYS}", line)
        else:
            continue  # the format takes any other line for a comment
        try:
            row = _row(line, numbers)
            if len(numbers) == 4 and not text.endswith("\n"):
                _check_last_row(cells, widths.get(key, 0))
            widths[key] = len(cells)
            if key in TIME_VARIABLE_KEYS:
                terms.append(parse_term(row, cells, version))
            else:
                static.append(row)
        except ValueError as error:
            raise file_error(path, f"{error}: {text.strip()[:120]!r}", line) from None
    return _Block(np.array(static, _ROW), terms)


def _check_rows(
    path: FilePath, rows: Array, lines: list[str], first_line: int, allowed_degree: int
) -> None:
    in_range = (rows["m"] >= 0) & (rows["m"] <= rows["n"]) & (rows["n"] <= allowed_degree)
    is_sound = in_range & np.isfinite(rows["c"]) & np.isfinite(rows["s"])
    if not is_sound.all():
        line = rows["line"][~is_sound].min()
        cause = f"a row needs finite numbers, and 0 ≤ order ≤ degree ≤ {allowed_degree}"
        raise file_error(path, f"{cause}: {lines[line - first_line].strip()[:120]!r}", line)
