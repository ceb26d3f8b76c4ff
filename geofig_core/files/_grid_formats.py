"""Readers of latitude-longitude grids: netCDF, .gtx, GRAVSOFT, ICGEM and plain tables."""

import io
import os
import re
import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ..numerics._arrays import Array
from ..numerics._grids import _SLACK, DIMS, make_grid
from ._points import parse_table
from ._text import FilePath, fault, open_bytes, read_bytes, read_lines
from ._values import DEGREES_PER_UNIT, GAPS, GTX_GAP, converted, number, unit_key

MAX_NODES = 10**9
"""Four times the nodes of a global grid of one minute."""

GTX_HEADER = struct.Struct(">4d2i")
"""South, west, the steps in latitude and longitude, and the counts of rows and columns."""

_NETCDF_FILL = 9.969209968386869e36  # of nodes never written, where no fill value is declared
_STALE = {"actual_range", "valid_range", "valid_min", "valid_max", "grid_mapping", "unit"}


def read_grid(
    path: FilePath,
    *,
    variable: str | None = None,
    longitude_first: bool = False,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    gaps: Sequence[float] = GAPS,
) -> xr.DataArray:
    """Read a grid: netCDF, PROJ .gtx, GRAVSOFT .gri, ICGEM .gdf, or a table of nodes.

    A table holds a latitude, a longitude and a value in each row, in any order of rows, and is
    read as by `read_points`. A grid may have up to 10⁹ nodes.

    Parameters
    ----------
    path : str or Path
        The file. A .gtx or .gri file is known by its suffix, the others by their content.
    variable : str, optional
        The netCDF variable or the column to read, where there are several.
    longitude_first, columns, encoding
        For tables, as in `read_points`.
    gaps : sequence of float
        Values that become NaN, besides those that the file declares.

    Returns
    -------
    xarray.DataArray
        Latitudes and longitudes rise, without a jump at 0° or 180°. Absent nodes are NaN. Where
        the file states a unit, values are converted to m, mGal, m²/s² or arcseconds and
        ``attrs["units"]`` is set.

    Raises
    ------
    ValueError
        With the file, line and cause, if the file is damaged or is not a grid.
    """
    with open_bytes(path) as file:
        magic = file.read(4)
    suffix = Path(os.fspath(path).lower().removesuffix(".gz")).suffix
    if magic in (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF"):
        grid = _netcdf(path, magic, variable)
    elif suffix == ".gtx":
        grid = _gtx(path)
    elif suffix == ".gri":
        grid = _gravsoft(path, read_lines(path, encoding or "latin-1"))
    elif suffix in (".nc", ".nc4", ".cdf"):
        raise fault(path, f"this is not a netCDF file: it begins with {magic!r}")
    else:
        lines = read_lines(path, encoding or ("latin-1" if suffix == ".gdf" else None))
        end = next((i for i, line in enumerate(lines[:500]) if "end_of_head" in line.lower()), None)
        if end is not None:
            grid = _icgem(path, lines, end, variable)
        elif suffix == ".gdf":
            raise fault(path, "an ICGEM grid needs a header that ends with the line end_of_head")
        else:
            grid = _from_table(
                path, parse_table(path, lines, columns, longitude_first, gaps), variable
            )
            gaps = ()
    if np.isinf(grid.values).any():
        raise fault(path, "the grid holds an infinite value")
    values, units = converted(grid.values, str(grid.attrs.pop("units", "")), gaps)
    return grid.copy(data=values).assign_attrs({"units": units} if units else {})


def _check_size(path: FilePath, rows: float, columns: float, line: int | None = None) -> None:
    if not (rows >= 1 and columns >= 1 and rows * columns <= MAX_NODES):
        cause = (
            f"the grid claims {rows:.0f} by {columns:.0f} nodes; the limit is 1 to {MAX_NODES:,}"
        )
        raise fault(path, cause, line)


def _check_degrees(path: FilePath, latitude: Array, longitude: Array) -> None:
    if not ((np.abs(latitude) <= 90.001).all() and (np.abs(longitude) <= 720).all()):
        raise fault(
            path,
            f"latitudes {np.min(latitude):g} to {np.max(latitude):g} and longitudes "
            f"{np.min(longitude):g} to {np.max(longitude):g} are not geographic degrees",
        )


def _chosen(path: FilePath, found: list[str], variable: str | None) -> str:
    if variable in found or (variable is None and len(found) == 1):
        return variable or found[0]
    if not found:
        raise fault(path, "no numbers in it are laid out by latitude and longitude")
    raise fault(path, f"choose one of {found} with variable=, got {variable!r}")


def _unwrapped(longitude: Array) -> Array:
    """Longitudes without the jump that a region has where it crosses 0° or 180°."""
    nodes = np.unique(longitude)
    steps = np.diff(nodes)
    if not steps.size or steps.max() <= 2.5 * max(
        360 - np.ptp(nodes), np.sort(steps)[(steps.size - 1) // 2]
    ):
        return longitude
    west = nodes[steps.argmax() + 1]
    return np.where(longitude < west, longitude + 360, longitude) - (360 if west > 180 else 0)


def _axis(path: FilePath, given: pd.Series) -> tuple[Array, Array]:
    """The evenly spaced nodes that a column of coordinates lies on, and each row's node."""
    if given.isna().any():
        raise fault(path, f"the {given.name} is missing", given.isna().idxmax())
    values, first, inverse = np.unique(given.to_numpy(), return_index=True, return_inverse=True)
    steps = np.diff(values)
    distinct = np.sort(steps[steps > 2e-5])  # closer values differ by rounding alone
    if not distinct.size:
        raise fault(path, f"every row has the {given.name} {values[0]:g}, so this is not a grid")
    step = distinct[(distinct.size - 1) // 2]
    index = np.append(0, np.cumsum(np.rint(steps / step))).astype(int)
    off = np.abs((values - values[0]) * index[-1] / np.ptp(values) - index)
    if off.max() > _SLACK or index[-1] > 10 * values.size:
        raise fault(
            path,
            f"the {given.name} {values[off.argmax()]:g} is off the even steps of a grid; "
            "scattered points must be gridded first",
            given.index[first[off.argmax()]],
        )
    nodes = np.linspace(values[0], values[-1], index[-1] + 1)
    nodes[index] = values
    return nodes, index[inverse]


def _from_table(path: FilePath, table: pd.DataFrame, variable: str | None) -> xr.DataArray:
    name = _chosen(path, [c for c in table.select_dtypes("number") if c not in DIMS], variable)
    latitude, rows = _axis(path, table.latitude)
    eastward = pd.Series(_unwrapped(table.longitude.to_numpy()), table.index, name="longitude")
    longitude, columns = _axis(path, eastward)
    if latitude.size * longitude.size > 20 * len(table):
        raise fault(
            path,
            f"its {len(table)} rows fill under 5 % of a grid of {latitude.size} by "
            f"{longitude.size} nodes; scattered points must be gridded first",
        )
    values, given = np.full((latitude.size, longitude.size), np.nan), table[name].to_numpy()
    values[rows[::-1], columns[::-1]] = given[::-1]
    if (clash := ~np.isclose(values[rows, columns], given, 1e-9, 0, equal_nan=True)).any():
        raise fault(path, "this node is given twice, with different values", table.index[clash][0])
    return make_grid(values, latitude, longitude, name, table.attrs.get("units", {}).get(name, ""))


def _icgem(path: FilePath, lines: list[str], end: int, variable: str | None) -> xr.DataArray:
    rows = [(line.split(), i) for i, line in enumerate(lines[:end]) if line.strip()]
    header = {row[0].lower(): row[1] for row, _ in rows if len(row) > 1}
    claimed = [number(header.get(f"{axis}_parallels", "")) or 1 for axis in DIMS]
    _check_size(path, claimed[0], claimed[1])
    # The last lines of the header may hold the columns' names and units.
    kept = {i for row, i in rows[-2:] if row[0].lower().startswith(("[", "lon"))}
    lines[: end + 1] = [lines[i] if i in kept else "" for i in range(end + 1)]
    gap = number(header.get("gapvalue", ""))
    table = parse_table(path, lines, None, True, [] if gap is None else [gap])
    count = number(header.get("number_of_gridpoints", "")) or claimed[0] * claimed[1]
    if count not in (1, len(table)):
        cause = f"the header promises {count:.0f} nodes, but there are {len(table)}"
        raise fault(path, f"{cause}: the file is cut short or damaged", table.index[-1])
    if variable is None and "height" in header.get("grid_format", ""):
        variable = table.columns[-1]
    grid = _from_table(path, table, variable)
    grid.attrs["units"] = grid.attrs["units"] or header.get("unit", "")
    return grid.assign_attrs({k: header[k] for k in ("modelname", "tide_system") if k in header})


def _gravsoft(path: FilePath, lines: list[str]) -> xr.DataArray:
    numbers: list[float] = []
    for i, line in enumerate(lines):
        row = [number(cell) for cell in line.partition("#")[0].split()]
        if None in row:
            raise fault(path, f"{line.split()[row.index(None)][:40]!r} is not a number", i + 1)
        numbers += row  # type: ignore[arg-type]
    if len(numbers) < 6 or min(numbers[4:6]) <= 0:
        raise fault(path, "the header must be south, north, west, east and two positive steps", 1)
    south, north, west, east, *steps = numbers[:6]
    _check_degrees(path, np.array([south, north]), np.array([west, east]))
    east += 360 * (east < west)
    counts = np.array([(north - south) / steps[0], (east - west) / steps[1]]) + 1
    _check_size(path, *counts.tolist(), line=1)  # type: ignore[misc]
    rows, columns = np.rint(counts).astype(int)
    if np.abs(counts - (rows, columns)).max() > 0.25:
        raise fault(path, "the header's limits are not a whole number of steps apart", 1)
    if len(numbers) - 6 != rows * columns:
        cause = f"the header promises {rows} by {columns} values, but there are {len(numbers) - 6}"
        raise fault(
            path, f"{cause}: the file is cut short or damaged", len(lines) - (not lines[-1])
        )
    values = np.reshape(numbers[6:], (rows, columns))[::-1]
    axes = np.linspace(south, north, rows), np.linspace(west, east, columns)
    return make_grid(values, *axes, "value", "")


def _gtx(path: FilePath) -> xr.DataArray:
    data = read_bytes(path)
    if len(data) < GTX_HEADER.size:
        raise fault(path, f"the file is cut short: a .gtx header has {GTX_HEADER.size} bytes")
    south, west, north_step, east_step, rows, columns = GTX_HEADER.unpack_from(data)
    _check_size(path, rows, columns)
    if len(data) != (size := GTX_HEADER.size + 4 * rows * columns):
        cause = f"{rows} by {columns} nodes take {size} bytes, but there are {len(data)}"
        raise fault(path, f"{cause}: the file is cut short or damaged")
    if not (0 < north_step <= 180 and 0 < east_step <= 360):
        raise fault(path, f"the steps {north_step:g} and {east_step:g} are not positive degrees")
    latitude, longitude = (
        south + north_step * np.arange(rows),
        west + east_step * np.arange(columns),
    )
    _check_degrees(path, latitude, longitude)
    values = np.frombuffer(data, ">f4", offset=GTX_HEADER.size).reshape(rows, columns)
    values, units = converted(values, "m", [GTX_GAP])
    return make_grid(values, latitude.clip(-90, 90), longitude, "value", units)


def _netcdf(path: FilePath, magic: bytes, variable: str | None) -> xr.DataArray:
    # scipy notices a classic file that is cut short, which the netCDF library pads with zeros.
    classic = magic in (b"CDF\1", b"CDF\2")
    try:
        dataset = xr.open_dataset(
            io.BytesIO(read_bytes(path)) if classic else Path(path).expanduser(),
            engine="scipy" if classic else "netcdf4",
            decode_times=False,
            decode_timedelta=False,
        )
    except (OSError, ValueError, TypeError, LookupError, OverflowError) as error:
        raise fault(path, f"the netCDF file is cut short, damaged or gzipped ({error})") from None
    with dataset:
        axes = [_netcdf_axis(path, dataset, axis) for axis in DIMS]
        dims = [axis.dims[0] for axis in axes]
        found = [
            str(k) for k, v in dataset.items() if {*dims} <= {*v.dims} and v.dtype.kind in "fiu"
        ]
        name = _chosen(path, found if dims[0] != dims[1] else [], variable)
        grid = dataset[name]
        if extra := {d: size for d, size in grid.sizes.items() if d not in dims and size != 1}:
            raise fault(path, f"{name} has the further dimensions {extra}; save one layer of it")
        _check_size(path, axes[0].size, axes[1].size)
        try:
            grid = grid.squeeze([d for d in grid.dims if d not in dims], drop=True).load()
        except (OSError, RuntimeError) as error:
            raise fault(path, f"the netCDF file is damaged ({error})") from None
        latitude, longitude = (
            axis.values.astype(float)
            * DEGREES_PER_UNIT.get(unit_key(axis.attrs.get("units", "")), 1)
            for axis in axes
        )
    _check_degrees(path, latitude, longitude)
    grid = grid.transpose(*dims)
    units = next((str(v) for v in map(grid.attrs.get, ("units", "unit")) if v), "")
    units = units or (str(dataset.attrs.get("unit", "")) if len(found) == 1 else "")  # ICGEM's way
    values = converted(grid.values, "", [_NETCDF_FILL])[0]
    result = make_grid(values, latitude.clip(-90, 90), _unwrapped(longitude), name, units)
    result.attrs |= {k: v for k, v in grid.attrs.items() if k not in {*_STALE, "units"}}
    layers = {k: (DIMS, v.values, v.attrs) for k, v in grid.coords.items() if v.ndim == 2}
    return result.assign_coords(layers).sortby([*DIMS])


def _netcdf_axis(path: FilePath, dataset: xr.Dataset, axis: str) -> xr.Variable:
    """The variable that its name or its CF attributes show to be the latitude or longitude."""
    side = "north" if axis == "latitude" else "east"
    pattern = re.compile(f"{axis}|{axis[:3]}[gs]?|degrees?_?({side}|{side[0]})", re.IGNORECASE)
    for name, found in dataset.variables.items():
        labels = [name, *map(found.attrs.get, ("units", "standard_name", "long_name"))]
        if found.ndim == 1 and any(pattern.fullmatch(str(label)) for label in labels):
            return found
    names = [*dataset.variables]
    raise fault(path, f"none of {names} is marked as a {axis} axis; projected grids are not read")
