"""The layout of a table with a line of headings."""

import re
from typing import NamedTuple

from ..._inputs.grids import DIMS
from ._axis_headings import axis_columns, coordinate_columns, names_both
from ._cells import SPACES, count_fractions, filled
from ._heading_lines import fitted_headings, heading_cells, with_units
from ._headings import Heading
from ._renaming import Columns, renamed
from ._top import NEAR, Layout, Top

_NUMBERED_POINT = re.compile(r"\D\S* \d+( -?\d{1,3}[.,]\d{4,}){2}")  # BM 12 49.5123 24.1045


class HeadingLine(NamedTuple):
    """A line of headings, as one text for each column."""

    line: int  # its index
    texts: list[str]


def _states_a_position(cells: list[str]) -> bool:
    """Whether a line is like `Lat,48.4,Lon,24.4`, and so no line of headings."""
    named = [i for axis in DIMS for i in axis_columns(cells, axis)]
    following = [cells[i + 1] for i in named if i + 1 < len(cells)]
    return count_fractions(following) >= 2


def _headings_at(top: Top, index: int) -> list[str] | None:
    """The headings on a line, if it names both coordinates. A comment must also fit the rows."""
    line = top.source.uncommented(index)
    plain = filled(heading_cells(line, top.separator))
    readings = plain, re.split(r"\s{2,}", line), heading_cells(line, SPACES)
    if not any(map(names_both, readings)) or _states_a_position(plain):
        return None
    if texts := fitted_headings(line, top.separator, top.usual_row(below=index)):
        return texts
    is_comment = index not in top.cells
    if is_comment or not names_both(plain):
        return None
    return plain


def find_headings(top: Top) -> HeadingLine | None:
    """The line that names both coordinates; of several above the first row, the lowest."""
    last_point = top.points[-1]
    first_row = next((i for i in top.points if count_fractions(top.cells[i]) >= 2), last_point)
    found = None
    for index in range(min(last_point, first_row + NEAR)):
        if index >= first_row and index not in top.cells:
            continue  # a comment among the rows
        if texts := _headings_at(top, index):
            found = HeadingLine(index, texts)
        elif found and index in top.points:
            break
    return found


def _check_above(top: Top, headings: HeadingLine) -> None:
    """Lines above the headings are titles: warn or refuse if they look like points."""
    above = [i for i in top.points if i < headings.line]
    as_wide = {i for i in above if top.width(i) == len(headings.texts)}
    with_decimals = {i for i in above if count_fractions(top.cells[i]) >= 2}
    if len(as_wide & with_decimals) >= 2:
        cause = "rows stand above these headings; put each table in a file of its own"
        raise top.source.error(f"{cause}, or begin the lines to pass over with #", headings.line)
    if doubtful := as_wide | with_decimals:
        cause = f"{len(doubtful)} line(s) of numbers above the headings are passed over as a title"
        top.source.warn(f"{cause}; if that is right, begin them with #", min(doubtful))


def _units_line(top: Top, below: int) -> int | None:
    """The line of units under the headings: the next line, or a comment before it."""
    next_content = next(i for i in top.cells if i > below)
    return next(filter(top.states_units, range(below + 1, next_content + 1)), None)


def _numbering_line(top: Top, below: int) -> int | None:
    """The line that numbers the columns 1, 2, 3, 4 under the headings, if there is one."""
    following = [i for i in top.cells if i > below]
    if len(following) < 2:
        return None
    first, second = following[:2]
    cells = filled(top.cells[first])
    counts_up = len(cells) > 3 and cells == [str(k + 1) for k in range(len(cells))]
    if not counts_up or count_fractions(top.cells[second]) < 2:
        return None
    top.source.warn("this line numbers the columns, and is passed over; begin it with #", first)
    return first


def _check_shift(top: Top, below: int, texts: list[str]) -> None:
    """A name with a space, as in `BM 12`, and a heading with one would shift every column."""
    first_axis = min(coordinate_columns(texts), default=0)
    if first_axis == 0:
        return
    rows = [
        " ".join(top.cells[i][first_axis - 1 : first_axis + 3]) for i in top.points if i > below
    ]
    if all(map(_NUMBERED_POINT.fullmatch, rows)):
        cause = (
            f"the whole numbers under {texts[first_axis]!r} could be the ends of the points' names"
        )
        top.source.warn(f"{cause}; if so, put those names in quotes, and if not, pass columns=")


def headed_layout(top: Top, found: HeadingLine, columns: Columns) -> Layout:
    """The layout below a line of headings, which a line of units may follow."""
    source = top.source
    _check_above(top, found)
    row = top.usual_row(below=found.line)
    texts = found.texts
    above_rows = [found.line]
    if units_line := _units_line(top, below=found.line):
        texts = with_units(source, units_line, top.separator, texts, row)
        above_rows.append(units_line)
    if numbering_line := _numbering_line(top, below=above_rows[-1]):
        above_rows.append(numbering_line)

    fits_rows = len(filled(row)) <= len(texts) <= len(row)
    if columns and not fits_rows:
        if any(Heading.of(text).stated_unit for text in texts):
            cause = "these headings do not fit the rows, so their units are not used"
            source.warn(cause, found.line)
        if not isinstance(columns, dict):
            texts = []
    if not columns and top.separator == SPACES:
        _check_shift(top, above_rows[-1], texts)
    return Layout(
        top.separator,
        start=above_rows[-1] + 1,
        headings=renamed(source, texts, columns),
        heading_lines={source.lines[i] for i in above_rows},
    )
