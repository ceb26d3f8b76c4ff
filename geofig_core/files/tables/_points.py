"""Reading a table of points."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ..._inputs.gaps import GAPS
from ..._inputs.grids import DIMS
from ..._inputs.labels import WitnessedUnit
from ..._inputs.units import project_units
from .._messages import FilePath, advising, file_error
from .._text import decode_lines
from .._unpacking import read_bytes, unpacked_name
from ._cells import Source
from ._columns import read_columns, typed, unescaped, units_in_cells
from ._coordinates import SIDE_NAMES, read_coordinates
from ._heading_lines import Columns
from ._headings import Heading, outranked
from ._layout import Layout, find_layout
from ._remarks import check_feet_in_cells, check_formats, check_remarks
from ._rows import Column, find_rows
from ._workbook import WORKBOOK_MARKS, read_sheet

_BINARY_GRID = re.compile(r"(?i)\.(gtx|hgt|byn)$")
_GRID_START = re.compile(rb"(?i)\s*(ncols\s+\d|DSAA\s)")
_GRID_HEADER = re.compile(rb"(?is)(grid|_parallels|lat\s+min|nrows|sparse).*\nend_of_head")
_USE_PANDAS = (
    "A table that is not read here can be read with pandas, as by read_csv or read_fwf: every "
    "function takes a DataFrame with the columns latitude and longitude"
)
_MODEL_ROW = re.compile(rb"(?m)^(gfct?|GRCOF2) +\d+ +\d+ ")


def read_points(
    path: FilePath,
    *,
    longitude_first: bool | None = None,
    columns: Sequence[str] | Mapping[str, str] | None = None,
    encoding: str | None = None,
    gaps: Sequence[float] = GAPS,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read a table of points from a text file or a workbook.

    Titles, comments, blank rows, decimal commas, Russian headings and angles such as 49°50′30″
    are understood. Without headings the columns are an optional name, latitude, longitude, and
    then ``value``, or ``value_1``, ``value_2`` and so on. The rules are in docs/tables.md.

    Parameters
    ----------
    path : str or Path
        A text file whose cells are parted by commas, semicolons, tabs, bars or spaces, or an
        .xlsx, .xls or .ods workbook. It may be packed as .gz, .xz, .bz2 or a zip of one file.
    longitude_first : bool, optional
        Whether the longitude comes before the latitude in a table without headings. If this is
        not stated the latitude is first, with a warning where either order is possible.
    columns : sequence of str or mapping, optional
        A heading for each column, in place of the file's own; or new headings for some, as in
        ``{"X": "longitude", "Y": "latitude"}``. A unit that the file states still holds, unless
        the new heading states another.
    encoding : str, optional
        The code page, if the file is not UTF-8, UTF-16 or cp1251.
    gaps : sequence of float
        Values, in the file's own units, that stand for no data and become NaN. With ``()`` every
        value is kept.
    sheet : str or int, optional
        The name of a workbook's sheet, or its place counted from 0. It is needed where several
        sheets are filled.

    Returns
    -------
    pandas.DataFrame
        ``latitude`` and ``longitude`` in degrees north and east, and the other columns under
        their own headings. Names stay text. A heading such as ``h (cm)`` gives the column ``h``
        in metres, and likewise mGal, m²/s² or arcseconds; ``attrs["units"]["h"]`` names the
        unit. A column such as ``h_ft`` keeps its name and values, and the functions that take the
        table convert it.

    Raises
    ------
    ValueError
        With the file, line and cause, if the table is damaged or could be read two ways.
    """
    source = _source(path, encoding, sheet, columns is not None or longitude_first is not None)
    with advising(_USE_PANDAS):
        frame = parse_table(source, columns, longitude_first, gaps)
    frame.index = pd.RangeIndex(len(frame))
    return frame


def _is_grid(name: str, start: bytes, described: bool) -> bool:
    """A list of nodes below a header is a table too, once the caller has `described` it."""
    if _GRID_START.match(start) or (_BINARY_GRID.search(name) and re.search(rb"[\0-\x08]", start)):
        return True
    return not described and (name.lower().endswith(".gri") or bool(_GRID_HEADER.search(start)))


def _source(
    path: FilePath, encoding: str | None, sheet: str | int | None, described: bool
) -> Source:
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MARKS):
        return read_sheet(path, data, sheet)
    if sheet is not None:
        raise file_error(path, "this is no workbook, so leave out sheet=")
    if _MODEL_ROW.search(data[:32768]):
        raise file_error(path, "this is a gravity model; read it with read_model")
    if _is_grid(unpacked_name(path), data[:8192], described):
        raise file_error(path, "this is a grid, and no table of points; read it with read_grid")
    return Source(path, decode_lines(path, data, encoding))


def _named(source: Source, layout: Layout) -> Layout:
    """The layout with a name for every column, and one column for each coordinate."""
    names = [unescaped(h.name) or f"column_{i + 1}" for i, h in enumerate(layout.headings)]
    if not set(DIMS) <= set(names):
        raise source.error(f"columns must include latitude and longitude, got {names}")
    _check_distinct(source, [name for name in names if name in DIMS])
    headings = [h._replace(name=name) for h, name in zip(layout.headings, names, strict=True)]
    return replace(layout, headings=headings)


def _check_distinct(source: Source, names: list[str]) -> None:
    if twice := [name for name in names if names.count(name) > 1]:
        raise source.error(f"two columns are headed {twice[0]!r}; rename one, or pass columns=")


def _check_columns(columns: Columns) -> None:
    given = columns.values() if isinstance(columns, Mapping) else columns
    if isinstance(columns, str) or not all(isinstance(name, str) for name in given or ()):
        raise TypeError(f"columns must be a list of headings, or a dict of them; got {columns!r}")


def parse_table(
    source: Source,
    columns: Columns,
    longitude_first: bool | None,
    gaps: Sequence[float],
) -> pd.DataFrame:
    """Return the table in `source`, indexed by line number. The rest is as in `read_points`."""
    _check_columns(columns)
    layout = _named(source, find_layout(source, columns, longitude_first))
    check_remarks(source, layout, gaps)
    rows = find_rows(source, layout)
    cells, thousands = read_columns(rows)
    degrees, used_up, sides = read_coordinates(rows, cells, thousands)
    names = {i: h.name for i, h in enumerate(layout.headings) if i not in used_up}
    if len(sides) == 2 and len({names[i] for i in sides.values()}) == 1:  # both headed `hem`
        names |= {i: SIDE_NAMES[axis] for axis, i in sides.items()}
    _check_distinct(source, [*names.values()])

    data: dict[str, Column] = {}
    units = {}
    for i, name in names.items():
        found = (degrees[name], "") if name in DIMS else typed(rows, i, cells[i], thousands, gaps)
        data[name], units[name] = found
    frame = pd.DataFrame(data, index=rows.where + 1)
    units |= units_in_cells(rows, data, units)
    labels = {
        name: _label(units[name], data[name], layout.headings[i])
        for i, name in names.items()
        if units[name]
    }
    if labels:
        frame.attrs["units"] = labels
    check_formats(source, layout)
    check_feet_in_cells(source, layout, frame)
    _warn_of_doubts(source, layout, frame)
    return frame


def _label(unit: str, column: Column, heading: Heading) -> str:
    """A column's label. It remembers the values if the user may go on to convert them by hand."""
    in_file = project_units(heading.unit if heading.inherits_unit else unit)
    if in_file and in_file.factor != 1:
        return WitnessedUnit.of(unit, column, in_file.factor)
    return unit


def _warn_of_doubts(source: Source, layout: Layout, frame: pd.DataFrame) -> None:
    placeless = frame[frame.latitude.isna()]
    wordy = placeless.select_dtypes(exclude=["number", "bool"]).ne("").any(axis=1)
    if len(lines := placeless.index[wordy & placeless.select_dtypes("number").isna().all(axis=1)]):
        source.warn("this line holds no number, and is kept as a point with no place", lines[0] - 1)
    if rivals := outranked([heading.text for heading in layout.headings]):
        source.warn(
            f"the coordinates are taken from the columns headed by letters, and not from {rivals}; "
            "to confirm or change that, head two columns 'latitude' and 'longitude' in columns="
        )
    if layout.order_assumed and not (frame.longitude.abs() > 90).any():
        source.warn(
            "there are no headings, so the latitude is taken to come before the longitude; pass "
            "longitude_first=False if it does, and longitude_first=True if not"
        )
