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
from ._axis_headings import outranked
from ._columns import TypedColumn, read_columns, typed, with_units_from_cells
from ._coordinates import Coordinates, read_coordinates
from ._heading_lines import HEMISPHERE_HEADINGS
from ._headings import Heading
from ._identifiers import unescaped
from ._layout import find_layout
from ._remarks import check_feet_in_cells, check_formats, check_titles
from ._renaming import Columns, check_columns
from ._rows import find_rows
from ._source import TableSource
from ._top import Layout
from ._workbook import WORKBOOK_MARKS, read_sheet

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
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MARKS):
        source = read_sheet(path, data, sheet)
    elif sheet is not None:
        raise file_error(path, "this is no workbook, so leave out sheet=")
    else:
        is_described = columns is not None or longitude_first is not None
        _refuse_grid_or_model(path, data, is_described)
        source = TableSource(path, decode_lines(path, data, encoding))
    del data  # a large file is not held twice
    with advising(_USE_PANDAS):
        frame = parse_table(source, columns, longitude_first, gaps)
    frame.index = pd.RangeIndex(len(frame))
    return frame


def _refuse_grid_or_model(path: FilePath, data: bytes, is_described: bool) -> None:
    """Name the right reader. A list of nodes is a table too, once the caller has described it."""
    if _MODEL_ROW.search(data[:32768]):
        raise file_error(path, "this is a gravity model; read it with read_model")
    name = unpacked_name(path).lower()
    start = data[:8192]
    is_binary_grid = name.endswith((".gtx", ".hgt", ".byn")) and re.search(rb"[\0-\x08]", start)
    may_list_nodes = name.endswith(".gri") or _GRID_HEADER.search(start)
    if is_binary_grid or _GRID_START.match(start) or (may_list_nodes and not is_described):
        raise file_error(path, "this is a grid, and no table of points; read it with read_grid")


def parse_table(
    source: TableSource, columns: Columns, longitude_first: bool | None, gaps: Sequence[float]
) -> pd.DataFrame:
    """Return the table in `source`, indexed by line number. The rest is as in `read_points`."""
    check_columns(columns)
    layout = _with_names(source, find_layout(source, columns, longitude_first))
    check_titles(source, layout, gaps)

    rows = find_rows(source, layout)
    cells = read_columns(rows)
    coordinates = read_coordinates(rows, cells)

    places = _result_columns(source, layout, coordinates)
    table = {}
    for name, place in places.items():
        if name in DIMS:
            table[name] = TypedColumn(coordinates.degrees[name])
        else:
            table[name] = typed(rows, place, cells[place], gaps)
    table = with_units_from_cells(rows, table)

    values = {name: column.values for name, column in table.items()}
    frame = pd.DataFrame(values, index=rows.indices + 1)
    for name, column in table.items():
        if label := _label(column, layout.headings[places[name]]):
            frame.attrs.setdefault("units", {})[name] = label

    check_formats(source, layout)
    check_feet_in_cells(source, layout, frame)
    _warn_of_rows_without_numbers(source, frame)
    _warn_of_choice_of_axes(source, layout, frame)
    return frame


def _with_names(source: TableSource, layout: Layout) -> Layout:
    """The layout with a name for every column, and one column for each coordinate."""
    names = [unescaped(name) or f"column_{i + 1}" for i, name in enumerate(layout.names)]
    if not set(DIMS) <= set(names):
        raise source.error(f"columns must include latitude and longitude, got {names}")
    _check_distinct(source, [name for name in names if name in DIMS])
    pairs = zip(layout.headings, names, strict=True)
    return replace(layout, headings=[heading._replace(name=name) for heading, name in pairs])


def _check_distinct(source: TableSource, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise source.error(f"two columns are headed {name!r}; rename one, or pass columns=")


def _result_columns(
    source: TableSource, layout: Layout, coordinates: Coordinates
) -> dict[str, int]:
    """The name and the place of each column that is returned. Minutes and seconds are not."""
    names = {i: name for i, name in enumerate(layout.names) if i not in coordinates.part_columns}
    sides = coordinates.hemisphere_columns
    if len(sides) == 2 and names[sides["latitude"]] == names[sides["longitude"]]:  # both are `hem`
        for axis, place in sides.items():
            names[place] = HEMISPHERE_HEADINGS[axis]
    _check_distinct(source, [*names.values()])
    return {name: place for place, name in names.items()}


def _label(column: TypedColumn, heading: Heading) -> str:
    """A column's label. It remembers the values if the user may go on to convert them by hand."""
    unit = column.unit
    if heading.inherits_unit or heading.was_left_unconverted:
        unit = heading.unit
    in_file = project_units(unit)
    if in_file and in_file.factor != 1:
        if heading.is_coordinate:
            return WitnessedUnit.of("degrees", column.values, in_file.factor)
        if column.unit:
            return WitnessedUnit.of(column.unit, column.values, in_file.factor)
    return column.unit


def _warn_of_rows_without_numbers(source: TableSource, frame: pd.DataFrame) -> None:
    """A row with text and no number may be a subtitle or a footnote."""
    without_position = frame[frame.latitude.isna()]
    has_text = without_position.select_dtypes(exclude=["number", "bool"]).ne("").any(axis=1)
    has_no_number = without_position.select_dtypes("number").isna().all(axis=1)
    lines = without_position.index[has_text & has_no_number]
    if len(lines):
        source.warn("this line holds no number, and is kept as a point with no place", lines[0] - 1)


def _warn_of_choice_of_axes(source: TableSource, layout: Layout, frame: pd.DataFrame) -> None:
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
