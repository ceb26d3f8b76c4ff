"""netCDF, classic and 4, by the CF conventions as GMT and GDAL use them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from ..._inputs.arrays import Array
from ..._inputs.gaps import without_codes
from ..._inputs.grids import DIMS, RegularGrid, make_grid
from .._values import is_unit, number
from ..tables._headings import Heading
from ._netcdf_axes import Axes, degrees_of, find_axes, is_numeric
from ._netcdf_length import check_length
from ._netcdf_packing import STORAGE, unpacked
from ._outgoing import coordinate_system, with_standard_axes
from ._sidecar import check_upward, vertical_unit
from ._source import GridSource
from ._stored import MAX_AXIS, Layer, StoredGrid, Window, unit_among, unit_keys

# These attributes describe one file, and are not true of a piece of its grid or of another file.
_STALE = {"actual_range", "valid_range", "valid_min", "valid_max", "grid_mapping", "coordinates"}


def recognise(source: GridSource) -> bool:
    return source.head[:4] in (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF")


def _window(source: GridSource, variable: xr.Variable, axes: Axes) -> Window:
    """Reads the values as they are stored."""

    def window(rows: slice, columns: slice) -> Array:
        north, east = axes.dims
        where = dict.fromkeys(variable.dims, 0) | {north: rows, east: columns}
        try:
            return variable.isel(where).load().transpose(north, east).values
        except (OSError, RuntimeError) as error:
            raise source.error(f"the netCDF file is damaged ({error})") from None

    return window


def _wkt(dataset: xr.Dataset, grid: xr.DataArray) -> str:
    """The grid's coordinate system as well-known text, if the file has it."""
    mapping = dataset.variables.get(str(grid.attrs.get("grid_mapping")))
    if mapping is None:
        return ""
    return str(mapping.attrs.get("crs_wkt"))


def _unit(dataset: xr.Dataset, grid: xr.DataArray, shared: Mapping) -> str:
    """From the grid's attributes or the file's, its long name, or its vertical reference."""
    if stated := unit_among(grid.attrs) or unit_among(shared):
        return stated
    in_long_name = Heading.of(str(grid.attrs.get("long_name"))).unit  # as in `geoid [cm]`
    if is_unit(in_long_name):
        return in_long_name
    return vertical_unit(_wkt(dataset, grid))


def _spans(variable: xr.DataArray, axes: Axes) -> bool:
    """Whether a variable is laid out along both axes. Scattered points have one dimension."""
    return len({*axes.dims} & {*variable.dims}) == 2


def _refuse_further_dimensions(source: GridSource, grid: xr.DataArray, axes: Axes) -> None:
    further = {dim: size for dim, size in grid.sizes.items() if dim not in axes.dims and size != 1}
    if further:
        raise source.error(
            f"{grid.name} has the further dimensions {further}; take one layer of it with "
            f"xarray.open_dataset(...)[{grid.name!r}].isel({dict.fromkeys(further, 0)})"
        )


def _stored(source: GridSource, dataset: xr.Dataset) -> StoredGrid:
    axes = find_axes(source, dataset)
    names = [str(name) for name, v in dataset.items() if _spans(v, axes) and is_numeric(v)]
    grid = dataset[names[source.choose(names)]]
    _refuse_further_dimensions(source, grid, axes)
    check_upward(source, _wkt(dataset, grid), str(grid.attrs.get("positive")))

    # ICGEM's header may have become the attributes of the whole file.
    shared = {}
    if len(names) == 1:
        shared = dataset.attrs
    gaps = []
    if gap := number(str(shared.get("gapvalue"))):
        gaps.append(gap)
    packed = _window(source, grid.variable, axes)

    def window(rows: slice, columns: slice) -> Array:
        return without_codes(unpacked(packed(rows, columns), grid.attrs), gaps)

    layers = {
        str(name): _layer(source, coordinate.variable, axes)
        for name, coordinate in grid.coords.items()
        if _spans(coordinate, axes) and name not in DIMS
    }
    return StoredGrid(
        latitude=degrees_of(axes.north),
        longitude=degrees_of(axes.east),
        values=window,
        name=str(grid.name),
        units=_unit(dataset, grid, shared),
        attrs=_without(grid.attrs, _STALE | STORAGE | {*unit_keys(grid.attrs)}),
        layers=layers,
        degrees_assumed=axes.degrees_assumed,
    )


def _without(attrs: Mapping, keys: set[str]) -> dict[str, Any]:
    return {str(key): value for key, value in attrs.items() if key not in keys}


def _layer(source: GridSource, variable: xr.Variable, axes: Axes) -> Layer:
    """A further coordinate. Flags and counts keep their type."""
    packed = _window(source, variable, axes)
    attrs = _without(variable.attrs, _STALE | STORAGE)
    if variable.dtype.kind != "f" and not STORAGE & {*variable.attrs}:
        return Layer(packed, attrs)
    return Layer(lambda rows, columns: unpacked(packed(rows, columns), variable.attrs), attrs)


def _open_dataset(source: GridSource, path: Path) -> xr.Dataset:
    """The file with its numbers as they are stored."""
    if source.head.startswith(b"CDF"):
        check_length(path)
    with netCDF4.Dataset(path) as file:  # xarray loads the axes as it opens a file
        if any(len(dimension) > MAX_AXIS for dimension in file.dimensions.values()):
            raise ValueError(f"a dimension is above the limit of {MAX_AXIS:,}")
    return xr.open_dataset(
        path, engine="netcdf4", mask_and_scale=False, decode_times=False, decode_timedelta=False
    )


@contextmanager
def open_grid(source: GridSource) -> Iterator[StoredGrid]:
    if not recognise(source):
        raise source.error(f"this is not a netCDF file: it begins with {source.head[:4]!r}")
    with source.on_disk() as path:
        try:
            dataset = _open_dataset(source, path)
        except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
            cause = f"the netCDF file is cut short or cannot be read ({error})"
            raise source.error(cause) from None
        with dataset:
            yield _stored(source, dataset)


def _evenly(given: Array, even: Array) -> Array:
    """Coordinates keep their own digits, unless they are too rough for GMT and GDAL."""
    step = even[1] - even[0]
    if np.abs(given - even).max() < 1e-4 * step:
        return given
    return even


def _rising(grid: RegularGrid) -> xr.DataArray:
    """The grid and its further coordinates on even axes that rise without a jump."""
    given = with_standard_axes(grid).sortby("latitude")
    longitude = given.longitude.values
    _, east_step = grid.steps
    has_no_jump = abs(np.ptp(longitude) / east_step + 1 - longitude.size) < 0.5
    if has_no_jump:  # a repeated meridian may stay
        given = given.sortby("longitude")
        even = np.linspace(longitude.min(), longitude.max(), longitude.size)
    else:
        _, eastward = np.unique(grid.columns, return_index=True)
        given = given.isel(longitude=eastward)
        even = grid.longitude
        if even[0] > 180:
            even = even - 360
    turns = np.rint((even - given.longitude.values) / 360)
    longitude = _evenly(given.longitude.values + 360 * turns, even)
    latitude = _evenly(given.latitude.values, grid.latitude)
    return given.assign_coords(make_grid(given.values, latitude, longitude, "", "").coords)


def _storable(attrs: Mapping) -> dict[str, Any]:
    """Attributes in the types that netCDF has: numbers, rows of numbers, and text."""
    storable = {}
    for key, value in _without(attrs, _STALE).items():
        if value is None:
            continue
        is_numbers = np.asarray(value).dtype.kind in "fiu" and np.ndim(value) < 2
        if not is_numbers:
            value = str(value)
        storable[key] = value
    return storable


def _grid_mapping(grid: RegularGrid) -> xr.Variable:
    """CF's variable whose attributes describe the coordinate system."""
    system = coordinate_system(grid)
    attrs = {
        "grid_mapping_name": "latitude_longitude",
        "semi_major_axis": system.semimajor_axis,
        "inverse_flattening": system.inverse_flattening,
        "longitude_of_prime_meridian": 0.0,
        "crs_wkt": system.wkt,
    }
    return xr.Variable((), np.int32(0), attrs)


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    given = _rising(grid).drop_encoding()
    if given.dtype != np.float32:
        given = given.astype(float)
    # GMT reads the first variable of two dimensions, so the grid comes before its marks.
    dataset = xr.Dataset({name: given.variable}, given.coords).copy()
    for variable in dataset.variables.values():
        variable.attrs = _storable(variable.attrs)
    for axis, letter in zip(DIMS, "YX", strict=True):
        dataset[axis].attrs |= {"standard_name": axis, "long_name": axis, "axis": letter}
        # These limits tell GMT that the values are at the nodes.
        dataset[axis].attrs["actual_range"] = given[axis].values[[0, -1]]
        dataset[axis].encoding["_FillValue"] = None
    if given.notnull().any():
        dataset[name].attrs["actual_range"] = np.array([given.min(), given.max()], given.dtype)
    crs = "crs"
    if crs in dataset.variables:
        crs = "geographic_crs"
    dataset[name].attrs["grid_mapping"] = crs
    dataset[crs] = _grid_mapping(grid)
    dataset.assign_attrs(Conventions="CF-1.8").to_netcdf(draft, engine="netcdf4")
