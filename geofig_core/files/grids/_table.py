"""A table with one node in each row, as in .xyz and .csv files."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._inputs.arrays import Array
from ..._inputs.grids import DIMS, SLACK, RegularGrid
from ..._inputs.labels import stated_units
from .._messages import advising
from .._text import read_lines
from .._unpacking import read_bytes
from ..tables._points import parse_table
from ..tables._source import TableSource
from ..tables._workbook import WORKBOOK_MARKS, read_sheet
from ..tables._write import write_csv
from ._numbers import check_last_number, last_cell
from ._outgoing import with_standard_axes
from ._source import GridSource
from ._stored import TRANSLATE, StoredGrid, in_memory, lower_median, unwrapped

_UNKNOWN_FORMAT = (
    f"If this is no table of nodes, its format is not known: {TRANSLATE}, or load it with pandas "
    "or numpy, since every function takes an xarray.DataArray"
)


class _Axis(NamedTuple):
    nodes: Array  # evenly spaced
    node_of_row: Array


def _last_digit(values: Array) -> float:
    """The unit of the last decimal, if values were printed to four decimals or fewer; else 0."""
    for decimals in (2, 3, 4):
        if np.allclose(values.round(decimals), values, rtol=0, atol=1e-9):
            return 10.0**-decimals
    return 0


def _axis(source: GridSource, given: pd.Series) -> _Axis:
    """The nodes that a column of coordinates lies on. Some of them may have no row."""
    if given.isna().any():
        raise source.error(f"the {given.name} is missing", given.isna().idxmax())
    values, first_row, value_of_row = np.unique(
        given.to_numpy(), return_index=True, return_inverse=True
    )
    steps = np.diff(values)
    real_steps = steps[steps > 2e-5]  # closer values differ by rounding alone
    if not real_steps.size:
        raise source.error(f"every row has the {given.name} {values[0]:g}, so this is not a grid")
    step = lower_median(real_steps)
    node_of_value = np.append(0, np.cumsum(np.rint(steps / step))).astype(int)
    last_node = node_of_value[-1]
    steps_off = np.abs((values - values[0]) * last_node / np.ptp(values) - node_of_value)

    # Steps such as 5′, printed to two or three decimals, are off by up to a unit of the last.
    tolerance = np.clip(_last_digit(values) / step, SLACK, 0.125)
    worst = steps_off.argmax()
    if steps_off[worst] > tolerance or last_node > 10 * values.size:
        raise source.error(
            f"the {given.name} {values[worst]:g} is off the even steps of a grid; "
            "scattered points must be gridded first: see read_points and grid_gravity",
            given.index[first_row[worst]],
        )
    nodes = np.linspace(values[0], values[-1], last_node + 1)
    if steps_off[worst] < SLACK / 2:  # the file's own digits are good enough to keep
        nodes[node_of_value] = values
    return _Axis(nodes, node_of_value[value_of_row])


def _chosen_column(source: GridSource, table: pd.DataFrame) -> str:
    """The caller's choice, or else the only column of numbers that are no point numbers."""
    names = [name for name in table.select_dtypes("number") if name not in DIMS]
    measured = [name for name in names if table[name].dtype == float]
    if len(measured) == 1 and source.variable is None:
        return measured[0]
    return names[source.choose(names)]


def _refuse_scattered(source: GridSource, north: _Axis, east: _Axis) -> None:
    count = north.node_of_row.size
    if np.unique(north.node_of_row).size == np.unique(east.node_of_row).size == count:
        cause = "no two of its rows share a latitude or a longitude"
        raise source.error(f"{cause}; scattered points must be gridded first")
    if north.nodes.size * east.nodes.size > 20 * count:
        raise source.error(
            f"its {count} rows fill under 5 % of a grid of {north.nodes.size} by "
            f"{east.nodes.size} nodes; read scattered points with read_points",
        )


def from_table(source: GridSource, table: pd.DataFrame, name: str | None = None) -> StoredGrid:
    """Place a column on its grid: the one called `name`, or else the caller's choice."""
    name = name or _chosen_column(source, table)
    longitude = pd.Series(unwrapped(table.longitude.to_numpy()), table.index, name="longitude")
    north = _axis(source, table.latitude)
    east = _axis(source, longitude)
    _refuse_scattered(source, north, east)

    given = table[name].to_numpy()
    values = np.full((north.nodes.size, east.nodes.size), np.nan)
    node_of_row = np.ravel_multi_index((north.node_of_row, east.node_of_row), values.shape)
    nodes, first_row = np.unique(node_of_row, return_index=True)
    values.flat[nodes] = given[first_row]
    differs = ~np.isclose(values.flat[node_of_row], given, rtol=1e-9, atol=0, equal_nan=True)
    if differs.any():
        cause = "this node is given twice, with different values"
        raise source.error(cause, table.index[differs][0])
    units = table.attrs.get("units", {}).get(name, "")
    return StoredGrid(north.nodes, east.nodes, in_memory(values), name, units)


def _check_ending(source: GridSource, lines: list[str], table: pd.DataFrame) -> None:
    before_last = [last_cell(lines[line - 1].strip()) for line in table.index[-9:-1]]
    check_last_number(source, lines, before_last)


def recognise_workbook(source: GridSource) -> bool:
    return source.head.startswith(WORKBOOK_MARKS)


def read(source: GridSource) -> StoredGrid:
    if recognise_workbook(source):
        text = read_sheet(source.path, read_bytes(source.path), source.sheet)
    else:
        text = TableSource(source.path, read_lines(source.path, source.encoding))
    with advising(_UNKNOWN_FORMAT):
        table = parse_table(text, source.columns, source.longitude_first, source.gaps)
    _check_ending(source, text.lines, table)
    return from_table(source, table)


def listed_nodes(
    source: GridSource, lines: list[str], axes: list[str], gaps: list[float], promised: float | None
) -> pd.DataFrame:
    """The table below a header that fixes the order of the `axes` and the number of rows."""
    longitude_first = axes[0] == "longitude"
    if source.longitude_first and not longitude_first:
        raise source.error("its header puts the latitude first; leave longitude_first out")
    table = parse_table(TableSource(source.path, lines), source.columns, longitude_first, gaps)
    first_two = [*table.columns[:2]]
    if first_two != axes:
        raise source.error(f"in this format the columns begin with {axes}, not {first_two}")
    if promised not in (None, len(table)):
        cause = f"the header promises {promised:.0f} nodes, but there are {len(table)}"
        raise source.error(f"{cause}: the file is cut short or damaged", table.index[-1])
    _check_ending(source, lines, table)
    return table


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    given = with_standard_axes(grid)
    latitude, longitude = np.meshgrid(given.latitude, given.longitude, indexing="ij")
    rows = np.stack([latitude, longitude, given], axis=-1, dtype=float).reshape(-1, 3)
    heading = name
    if units := stated_units(given):
        heading += f" [{units}]"
    write_csv(pd.DataFrame(rows, columns=[*DIMS, heading]), draft, gap="NaN")
