"""A table with one node in each row, as in .xyz and .csv files."""

import re
from pathlib import Path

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
from ._numbers import check_last_number
from ._outgoing import labelled
from ._source import Source
from ._stored import TRANSLATE, Stored, in_memory, unwrapped

_UNKNOWN_FORMAT = (
    f"If this is no table of nodes, its format is not known: {TRANSLATE}, or load it with pandas "
    "or numpy, since every function takes an xarray.DataArray"
)


def _axis(source: Source, given: pd.Series) -> tuple[Array, Array]:
    """The evenly spaced nodes that a column of coordinates lies on, and each row's node."""
    if given.isna().any():
        raise source.error(f"the {given.name} is missing", given.isna().idxmax())
    values, first, inverse = np.unique(given.to_numpy(), return_index=True, return_inverse=True)
    steps = np.diff(values)
    distinct = np.sort(steps[steps > 2e-5])  # closer values differ by rounding alone
    if not distinct.size:
        raise source.error(f"every row has the {given.name} {values[0]:g}, so this is not a grid")
    step = distinct[(distinct.size - 1) // 2]
    index = np.append(0, np.cumsum(np.rint(steps / step))).astype(int)
    off = np.abs((values - values[0]) * index[-1] / np.ptp(values) - index)
    # Steps such as 5′, printed to two or three decimals, are off by up to a unit of the last.
    digit = next((10.0**-d for d in (2, 3, 4) if np.allclose(values.round(d), values, 0, 1e-9)), 0)
    if off.max() > max(SLACK, min(digit / step, 0.125)) or index[-1] > 10 * values.size:
        raise source.error(
            f"the {given.name} {values[off.argmax()]:g} is off the even steps of a grid; "
            "scattered points must be gridded first: see read_points and grid_gravity",
            given.index[first[off.argmax()]],
        )
    nodes = np.linspace(values[0], values[-1], index[-1] + 1)
    if off.max() < SLACK / 2:
        nodes[index] = values
    return nodes, index[inverse]


def from_table(source: Source, table: pd.DataFrame, name: str | None = None) -> Stored:
    """Place a column on its grid: the one called `name`, or else the caller's choice."""
    names = [column for column in table.select_dtypes("number") if column not in DIMS]
    measured = [column for column in names if table[column].dtype == float]  # not point numbers
    name = name or (measured[0] if len(measured) == 1 and source.variable is None else None)
    name = name or names[source.choose(names)]
    latitude, rows = _axis(source, table.latitude)
    eastward = pd.Series(unwrapped(table.longitude.to_numpy()), table.index, name="longitude")
    longitude, columns = _axis(source, eastward)
    if np.unique(rows).size == np.unique(columns).size == len(table):
        cause = "no two of its rows share a latitude or a longitude"
        raise source.error(f"{cause}; scattered points must be gridded first")
    if latitude.size * longitude.size > 20 * len(table):
        raise source.error(
            f"its {len(table)} rows fill under 5 % of a grid of {latitude.size} by "
            f"{longitude.size} nodes; read scattered points with read_points",
        )
    values, given = np.full((latitude.size, longitude.size), np.nan), table[name].to_numpy()
    nodes, first = np.unique(rows * longitude.size + columns, return_index=True)
    values.flat[nodes] = given[first]
    if (clash := ~np.isclose(values[rows, columns], given, 1e-9, 0, equal_nan=True)).any():
        raise source.error("this node is given twice, with different values", table.index[clash][0])
    units = table.attrs.get("units", {}).get(name, "")
    return Stored(latitude, longitude, in_memory(values), name, units)


def _check_ending(source: Source, lines: list[str], table: pd.DataFrame) -> None:
    rows = [lines[line - 1].strip() for line in table.index[-9:-1]]
    check_last_number(source, lines, [re.split(r"[\s;,]", row)[-1] for row in rows])


def recognise_workbook(source: Source) -> bool:
    return source.head.startswith(WORKBOOK_MARKS)


def read(source: Source) -> Stored:
    if recognise_workbook(source):
        text = read_sheet(source.path, read_bytes(source.path), source.sheet)
    else:
        text = TableSource(source.path, read_lines(source.path, source.encoding))
    with advising(_UNKNOWN_FORMAT):
        table = parse_table(text, source.columns, source.longitude_first, source.gaps)
    _check_ending(source, text.lines, table)
    return from_table(source, table)


def listed_nodes(
    source: Source, lines: list[str], axes: list[str], gap: float | None, promised: float | None
) -> pd.DataFrame:
    """The table below a header that fixes the order of the `axes` and the number of rows."""
    swapped = axes[0] == "longitude"
    if source.longitude_first and not swapped:
        raise source.error("its header puts the latitude first; leave longitude_first out")
    table = parse_table(
        TableSource(source.path, lines), source.columns, swapped, [] if gap is None else [gap]
    )
    if [*table.columns[:2]] != axes:
        raise source.error(f"in this format the columns begin with {axes}, not {[*table][:2]}")
    if promised not in (None, len(table)):
        cause = f"the header promises {promised:.0f} nodes, but there are {len(table)}"
        raise source.error(f"{cause}: the file is cut short or damaged", table.index[-1])
    _check_ending(source, lines, table)
    return table


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    given = labelled(grid)
    nodes = np.meshgrid(given.latitude, given.longitude, indexing="ij")
    table = np.stack([*nodes, given], -1, dtype=float).reshape(-1, 3)
    headings = [*DIMS, f"{name} [{units}]" if (units := stated_units(given)) else name]
    write_csv(pd.DataFrame(table, columns=headings), draft, gap="NaN")
