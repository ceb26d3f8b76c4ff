"""The rows below the headings: every line is accounted for, and pandas parses the cells."""

import csv
import io
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, repeat
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._inputs.arrays import Array
from ..._inputs.grids import DIMS
from .._values import MISSING
from ._cells import BLANK, Source, holds_point, opens_quote, single_spaced, split
from ._heading_lines import fitted, heading_cells
from ._headings import Heading, interpret, names_both
from ._layout import Layout

Column: TypeAlias = Array | list[str]
"""Numbers that pandas has parsed, or cells of text."""

SUMMARY = re.compile(r"(totals?|sum|mean|average|итого|всего|сумма|среднее):?", re.IGNORECASE)
_MAY_BE_NO_ROW = re.compile(r'[\s,;|"]*+(?:[#%!/>`]|[-=+:]{2}|$)')
# Before version 3.1, pandas may miss a number's last digit unless it is asked not to.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _OLD_PANDAS else {}
_BLOCK = 2**18  # bytes that stay in the processor's cache
_SECOND_TABLE = "a second table begins here, with other headings; put it in a file of its own"


@dataclass(frozen=True)
class Rows:
    source: Source
    layout: Layout
    texts: list[str]
    where: Array  # the index of each row's line

    @cached_property
    def data(self) -> bytes:
        """All the rows, joined once for pandas and for the checks that numpy can make."""
        return "\n".join(self.texts).encode()

    @cached_property
    def is_single_spaced(self) -> bool:
        """Whether no blank or line end stands beside another, or at either end."""
        signs = np.frombuffer(self.data, np.uint8)
        blanks = (signs[i : i + _BLOCK + 1] <= ord(" ") for i in range(0, signs.size, _BLOCK))
        inside = any((blank[1:] & blank[:-1]).any() for blank in blanks)
        return not (inside or self.data[:1].isspace() or self.data[-1:].isspace())

    def error(self, cause: str, row: int) -> ValueError:
        """The error for a row, unless the true cause is that it is a line of headings."""
        if row and names_both(heading_cells(self.texts[row], self.layout.separator)):
            cause = _SECOND_TABLE
        return self.source.error(cause, int(self.where[row]))

    def columns(
        self, count: int | None = None, numeric: Collection[int] = (), decimal: str = "."
    ) -> list[Column]:
        """Parse the first `count` rows. ValueError means that a `numeric` column is not so."""
        every = range(len(self.layout.headings))
        frame = pd.read_csv(
            io.BytesIO(self.data if count is None else "\n".join(self.texts[:count]).encode()),
            sep=self.layout.separator,
            names=every,
            usecols=every,
            index_col=False,
            dtype={i: float if i in numeric else object for i in every},
            na_values={i: [*MISSING, "NaN", "NA", "N/A"] for i in numeric},
            keep_default_na=False,
            skipinitialspace=True,
            decimal=decimal,
            **_EXACT,
        )
        return [
            frame[i].to_numpy() if i in numeric else [*map(str.strip, frame[i].tolist())]
            for i in every
        ]


def _counts(lines: list[str], sign: str) -> Array:
    return np.fromiter(map(str.count, lines, repeat(sign)), int, len(lines))


def _with_quoted_breaks(source: Source, layout: Layout) -> list[str]:
    """The lines below the headings, where a row whose quoted cell has line breaks is one line."""
    lines = source.lines[layout.start :]
    if '"' not in "".join(lines):
        return lines
    odd = iter(np.flatnonzero(_counts(lines, '"') % 2).tolist())
    for first in odd:
        if opens_quote(lines[first], layout.separator) and not source.is_comment(
            layout.start + first
        ):
            if (last := next(odd, None)) is None:
                raise source.error("a quotation mark is never closed", layout.start + first)
            lines[first : last + 1] = ["\n".join(lines[first : last + 1])] + [""] * (last - first)
    return lines


def _differ(headings: list[Heading], layout: Layout) -> bool:
    """Whether headings contradict a table's own; if it has none, in the order of the axes."""
    return any(
        new[:2] != old[:2] if layout.heading_lines else new.name in DIMS and new.name != old.name
        for new, old in zip(headings, layout.headings, strict=True)
    )


def _check_comments(source: Source, layout: Layout, comments: list[int]) -> None:
    """A comment could be a point named #7, or other headings for the rows below it."""
    width, points = len(layout.headings), []
    for index in comments:
        line = source.lines[index]
        cells = split(line, layout.separator)
        if re.match(r"#[^\s#]", line) and len(cells) == width and holds_point(cells):
            points.append(index)
        if index >= layout.start and line not in layout.heading_lines:
            texts = fitted(source.uncommented(index), layout.separator, ["0"] * width)
            if texts and _differ(interpret(texts), layout):
                raise source.error(_SECOND_TABLE, index)
    if points:
        source.warn("taken as a comment; if it is a point, put its name in quotes", points[0])


def _irregular(rows: Rows) -> list[int]:
    """The rows whose length a count of their separators does not prove right."""
    separator, width = rows.layout.separator, len(rows.layout.headings)
    if b'"' in rows.data or (separator == " " and not rows.is_single_spaced):
        return [*range(len(rows.texts))]
    marks = rows.data.translate(None, bytes({*range(256)} - {ord(separator), ord("\n")}))
    if marks + b"\n" == f"{separator * (width - 1)}\n".encode() * len(rows.texts):
        return []
    return np.flatnonzero(_counts(rows.texts, separator) != width - 1).tolist()


def _check_lengths(rows: Rows) -> None:
    """Every row needs a cell for each column, since pandas would fill a short one with gaps."""
    names, doubtful = [h.name for h in rows.layout.headings], _irregular(rows)
    texts, width, done = map(rows.texts.__getitem__, doubtful), len(names), 0
    reader = csv.reader(texts, delimiter=rows.layout.separator, skipinitialspace=True, strict=True)
    try:
        for done, cells in enumerate(reader, 1):
            if len(cells) != width and (len(cells) < width or "".join(cells[width:]).strip()):
                row = doubtful[done - 1]
                cause = f"{len(cells)} cells, but the table has the {width} columns {names}"
                advice = "a missing value needs an empty cell, and columns= can name the columns"
                raise rows.error(f"{cause}: {rows.texts[row][:80]!r}; {advice}", row)
    except csv.Error as error:
        raise rows.error(f"a quotation mark is out of place ({error})", doubtful[done]) from None
    if done != len(doubtful):
        raise rows.source.error("a quotation mark is out of place, and joins two rows")


def _between_spaces(rows: Rows) -> Rows:
    if rows.data.isascii() and not any(sign in rows.data for sign in b"'#\f\v"):
        if b"\t" not in rows.data and rows.is_single_spaced:
            return rows
        return replace(rows, texts=[text.replace("\t", " ").strip() for text in rows.texts])
    return replace(rows, texts=[*map(single_spaced, rows.texts)])


def _row_mask(source: Source, layout: Layout, lines: list[str]) -> tuple[Array, list[int]]:
    """Which of the lines below the headings are rows, and the indices of all comments."""
    kept = np.ones(len(lines), bool)
    comments = [*filter(source.is_comment, range(layout.start))]
    # Only lines that begin so need a closer look, which saves most of the time on a long table.
    initials = np.array(lines, "U1")
    odd = ~np.char.isalnum(initials) | np.isin(initials, [h[:1] for h in layout.heading_lines])
    for i in np.flatnonzero(odd).tolist():
        if lines[i] in layout.heading_lines:
            kept[i] = False
        elif _MAY_BE_NO_ROW.match(lines[i]):
            comment = bool(lines[i]) and source.is_comment(layout.start + i)
            comments += [layout.start + i] * comment
            kept[i] = not comment and not BLANK.match(lines[i])
    return kept, comments


def find_rows(source: Source, layout: Layout) -> Rows:
    """All lines below the headings, but for blanks, comments and the headings repeated."""
    lines = _with_quoted_breaks(source, layout)
    kept, comments = _row_mask(source, layout, lines)
    _check_comments(source, layout, comments)
    texts = [*compress(lines, kept.tolist())]
    if not texts:
        raise source.error("the table has no rows")
    rows = Rows(source, layout, texts, layout.start + np.flatnonzero(kept))
    rows = _between_spaces(rows) if layout.separator == " " else rows
    _check_lengths(rows)
    last = split(rows.texts[-1].partition("\n")[0], layout.separator)[0]
    if SUMMARY.fullmatch(last) and not rows.texts[-1].startswith('"'):
        raise rows.error(f"the row {last!r} looks like a summary; remove it, or quote its name", -1)
    return rows
