"""The rows below the headings: every line is accounted for, and pandas parses the cells."""

import csv
import io
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, repeat
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..._inputs.arrays import Array
from .._values import MISSING
from ._axis_headings import interpret, names_both
from ._cells import SAMPLE, SPACES, holds_point, opens_quote, single_spaced, split
from ._heading_lines import fitted_headings, heading_cells
from ._headings import Heading
from ._source import BLANK, TableSource
from ._top import Layout

Column: TypeAlias = Array | list[str]
"""Numbers that pandas has parsed, or cells of text."""

SUMMARY = re.compile(r"(totals?|sum|mean|average|итого|всего|сумма|среднее):?", re.IGNORECASE)
_MAY_BE_NO_ROW = re.compile(r'[\s,;|"]*+(?:[#%!/>`]|[-=+:]{2}|$)')
# Before version 3.1, pandas may miss a number's last digit unless it is asked not to.
_EXACT = {}
if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
    _EXACT["float_precision"] = "round_trip"
_BLOCK = 2**18  # bytes that stay in the processor's cache
_SECOND_TABLE = "a second table begins here, with other headings; put it in a file of its own"


@dataclass(frozen=True)
class Rows:
    """The lines of a table that hold points. A `row` counts them from 0."""

    source: TableSource
    layout: Layout
    texts: list[str]
    indices: Array  # of each row's line in the source

    @cached_property
    def data(self) -> bytes:
        """All the rows, joined once for pandas and for the checks that numpy can make."""
        return "\n".join(self.texts).encode()

    @cached_property
    def is_single_spaced(self) -> bool:
        """Whether no blank or line end stands beside another, or at either end."""
        if self.data[:1].isspace() or self.data[-1:].isspace():
            return False
        characters = np.frombuffer(self.data, np.uint8)
        for start in range(0, characters.size, _BLOCK):
            is_blank = characters[start : start + _BLOCK + 1] <= ord(" ")
            if (is_blank[1:] & is_blank[:-1]).any():
                return False
        return True

    @cached_property
    def sample(self) -> list[Column]:
        """The cells of the first rows, by column."""
        return self._parse("\n".join(self.texts[:SAMPLE]).encode(), numeric=(), decimal=".")

    @cached_property
    def thousands_mark(self) -> str:
        """The mark that could part thousands: the one that is not in the coordinates."""
        coordinates = ""
        for heading, cells in zip(self.layout.headings, self.sample, strict=True):
            if heading.is_coordinate:
                coordinates += "".join(cells)
        has_points = "." in coordinates
        has_commas = "," in coordinates
        if has_commas and not has_points:
            return "."
        if (has_points and not has_commas) or self.layout.separator == ",":
            return ","
        return ""

    def columns(self, numeric: Collection[int] = (), decimal: str = ".") -> list[Column]:
        """The cells of all rows. ValueError means that a `numeric` column is not so."""
        return self._parse(self.data, numeric, decimal)

    def _parse(self, data: bytes, numeric: Collection[int], decimal: str) -> list[Column]:
        every = range(len(self.layout.headings))
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=self.layout.separator,
            names=every,
            usecols=every,
            index_col=False,
            dtype=dict.fromkeys(every, object) | dict.fromkeys(numeric, float),
            na_values={i: [*MISSING, "NaN", "NA", "N/A"] for i in numeric},
            keep_default_na=False,
            skipinitialspace=True,
            decimal=decimal,
            **_EXACT,
        )
        columns: list[Column] = []
        for i in every:
            if i in numeric:
                columns.append(frame[i].to_numpy())
            else:
                columns.append([*map(str.strip, frame[i].tolist())])
        return columns

    def first_line(self, row: int) -> str:
        """A row's text, up to any line break in a quoted cell."""
        return self.texts[row].partition("\n")[0]

    def error(self, cause: str, row: int) -> ValueError:
        """The error for a row, unless the true cause is that it is a line of headings."""
        if row != 0 and names_both(heading_cells(self.first_line(row), self.layout.separator)):
            cause = _SECOND_TABLE
        return self.source.error(cause, int(self.indices[row]))


class _SortedLines(NamedTuple):
    is_row: Array  # for each line below the headings
    comments: list[int]  # the indices of all comments, those above the headings too


def plain_cells(column: Column, is_plain: Callable[[str], bool]) -> Array:
    """Which cells are plain numbers, by a test of their text. Those that pandas parsed all are."""
    if not isinstance(column, list):
        return np.ones(len(column), bool)
    return np.array([is_plain(cell) for cell in column])


def find_rows(source: TableSource, layout: Layout) -> Rows:
    """All lines below the headings, but for blanks, comments and the headings repeated."""
    lines = _with_quoted_breaks(source, layout)
    sorted_lines = _sort_lines(source, layout, lines)
    _check_comments(source, layout, sorted_lines.comments)
    texts = [*compress(lines, sorted_lines.is_row.tolist())]
    if not texts:
        raise source.error("the table has no rows")
    rows = Rows(source, layout, texts, layout.start + np.flatnonzero(sorted_lines.is_row))
    if layout.separator == SPACES:
        rows = _single_spaced(rows)
    _check_lengths(rows)
    _refuse_summary(rows)
    return rows


def _counts(lines: list[str], character: str) -> Array:
    return np.fromiter(map(str.count, lines, repeat(character)), int, len(lines))


def _with_quoted_breaks(source: TableSource, layout: Layout) -> list[str]:
    """The lines below the headings, where a row whose quoted cell has line breaks is one line."""
    lines = source.lines[layout.start :]
    if '"' not in "".join(lines):
        return lines
    unbalanced = iter(np.flatnonzero(_counts(lines, '"') % 2).tolist())
    for first in unbalanced:
        index = layout.start + first
        if source.is_comment(index) or not opens_quote(lines[first], layout.separator):
            continue
        last = next(unbalanced, None)
        if last is None:
            raise source.error("a quotation mark is never closed", index)
        lines[first] = "\n".join(lines[first : last + 1])
        lines[first + 1 : last + 1] = [""] * (last - first)  # so that the others keep their places
    return lines


def _sort_lines(source: TableSource, layout: Layout, lines: list[str]) -> _SortedLines:
    """Tell rows from comments, blank lines and the headings repeated."""
    is_row = np.ones(len(lines), bool)
    comments = [index for index in range(layout.start) if source.is_comment(index)]
    # Only lines that begin so need a closer look, which saves most of the time on a long table.
    initials = np.array(lines, "U1")
    heading_initials = [line[:1] for line in layout.heading_lines]
    doubtful = ~np.char.isalnum(initials) | np.isin(initials, heading_initials)
    for i in np.flatnonzero(doubtful).tolist():
        if lines[i] in layout.heading_lines or not lines[i]:
            is_row[i] = False
        elif not _MAY_BE_NO_ROW.match(lines[i]):
            continue
        elif source.is_comment(layout.start + i):
            is_row[i] = False
            comments.append(layout.start + i)
        elif BLANK.match(lines[i]):
            is_row[i] = False
    return _SortedLines(is_row, comments)


def _contradict(headings: list[Heading], layout: Layout) -> bool:
    """Whether headings differ from a table's own; if it has none, in the order of the axes."""
    pairs = zip(headings, layout.headings, strict=True)
    if layout.heading_lines:
        return any(new.name != old.name or new.unit != old.unit for new, old in pairs)
    return any(new.is_coordinate and new.name != old.name for new, old in pairs)


def _check_comments(source: TableSource, layout: Layout, comments: list[int]) -> None:
    """A comment could be a point named #7, or other headings for the rows below it."""
    width = len(layout.headings)
    points = []
    for index in comments:
        line = source.lines[index]
        cells = split(line, layout.separator)
        if re.match(r"#[^\s#]", line) and len(cells) == width and holds_point(cells):
            points.append(index)
        if index >= layout.start and line not in layout.heading_lines:
            texts = fitted_headings(source.uncommented(index), layout.separator, ["0"] * width)
            if texts and _contradict(interpret(texts), layout):
                raise source.error(_SECOND_TABLE, index)
    if points:
        source.warn("taken as a comment; if it is a point, put its name in quotes", points[0])


def _single_spaced(rows: Rows) -> Rows:
    """Rows that pandas can part at spaces. The slow way is for angles in parts and comments."""
    if not rows.data.isascii() or any(character in rows.data for character in b"'#\f\v"):
        return replace(rows, texts=[*map(single_spaced, rows.texts)])
    if b"\t" in rows.data or not rows.is_single_spaced:
        return replace(rows, texts=[text.replace("\t", " ").strip() for text in rows.texts])
    return rows


def _irregular(rows: Rows) -> list[int]:
    """The rows whose length a count of their separators does not prove right."""
    separator = rows.layout.separator
    needed = len(rows.layout.headings) - 1
    if b'"' in rows.data or (separator == SPACES and not rows.is_single_spaced):
        return [*range(len(rows.texts))]
    other_bytes = bytes(set(range(256)) - {ord(separator), ord("\n")})
    skeleton = rows.data.translate(None, other_bytes) + b"\n"
    if skeleton == f"{separator * needed}\n".encode() * len(rows.texts):
        return []
    return np.flatnonzero(_counts(rows.texts, separator) != needed).tolist()


def _check_lengths(rows: Rows) -> None:
    """Every row needs a cell for each column, since pandas would fill a short one with gaps."""
    names = rows.layout.names
    width = len(names)
    irregular = _irregular(rows)
    texts = (rows.texts[row] for row in irregular)
    reader = csv.reader(texts, delimiter=rows.layout.separator, skipinitialspace=True, strict=True)
    for row in irregular:
        try:
            cells = next(reader)
        except csv.Error as error:
            raise rows.error(f"a quotation mark is out of place ({error})", row) from None
        except StopIteration:
            raise rows.source.error(
                "a quotation mark is out of place, and joins two rows"
            ) from None
        if len(cells) < width or "".join(cells[width:]).strip():
            cause = f"{len(cells)} cells, but the table has the {width} columns {names}"
            advice = "a missing value needs an empty cell, and columns= can name the columns"
            raise rows.error(f"{cause}: {rows.texts[row][:80]!r}; {advice}", row)


def _refuse_summary(rows: Rows) -> None:
    """A spreadsheet's last row may hold totals or means, which are no point."""
    name = split(rows.first_line(-1), rows.layout.separator)[0]
    if SUMMARY.fullmatch(name) and not rows.texts[-1].startswith('"'):
        raise rows.error(f"the row {name!r} looks like a summary; remove it, or quote its name", -1)
