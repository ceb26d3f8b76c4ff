"""netCDF, classic and 4, by the CF conventions as GMT and GDAL use them."""

import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from ..._inputs.arrays import Array
from ..._inputs.gaps import without_codes
from ..._inputs.grids import DIMS, RegularGrid, make_grid
from .._values import degrees_per_unit, is_unit, number
from ..tables._headings import Heading
from ._beside import check_upward, vertical_unit
from ._netcdf_length import check_length
from ._netcdf_packing import STORAGE, unpacked
from ._outgoing import coordinate_system, labelled
from ._source import Source
from ._stored import MAX_AXIS, REPROJECT, Stored, Window, counts, unit_among, unit_keys

_STALE = {"actual_range", "valid_range", "valid_min", "valid_max", "grid_mapping", "coordinates"}


def recognise(source: Source) -> bool:
    return source.head[:4] in (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF")


def _is_marked(name: Hashable, variable: xr.Variable, axis: str) -> bool:
    """Whether its name or its CF attributes show a variable to be the latitude or longitude."""
    side = "north" if axis == "latitude" else "east"
    pattern = re.compile(f"{axis}|{axis[:3]}[gs]?|degrees?_?({side}|{side[0]})", re.IGNORECASE)
    labels = [name, *map(variable.attrs.get, ("units", "standard_name", "long_name"))]
    return any(pattern.fullmatch(str(label)) for label in labels)


def _marked_axis(dataset: xr.Dataset, axis: str) -> xr.Variable | None:
    variables = dataset.variables.items()
    return next((v for name, v in variables if v.ndim == 1 and _is_marked(name, v, axis)), None)


def _plain_axis(dataset: xr.Dataset, letter: str) -> xr.Variable | None:
    """GMT's x or y, if nothing in the file says that it is other than geographic."""
    for name, found in dataset.variables.items():
        if found.ndim > 1 and _is_marked(name, found, "latitude"):
            return None  # x and y only count the rows and columns of a curved grid
        wkt = f"{found.attrs.get('spatial_ref')} {found.attrs.get('crs_wkt')}"
        mapping = found.attrs.get("grid_mapping_name", "latitude_longitude")
        if mapping != "latitude_longitude" or re.search(r"PROJCR?S", wkt):
            return None
    axis = dataset.variables.get(letter, dataset.variables.get(letter.upper()))
    if axis is None or axis.ndim != 1 or "standard_name" in axis.attrs:
        return None
    return axis if degrees_per_unit(str(axis.attrs.get("units") or "degrees")) else None


def _axes(source: Source, dataset: xr.Dataset) -> tuple[list[xr.Variable], bool]:
    """The latitude and the longitude, and whether it is only a guess that they are."""
    if {"x_range", "y_range", "dimension"} <= {*dataset.variables}:
        raise source.error("this is a grid of GMT 3; convert it with `gmt grdconvert IN OUT.nc`")
    marked = [_marked_axis(dataset, axis) for axis in DIMS]
    guessed = any(axis is None for axis in marked)
    found = [_plain_axis(dataset, letter) for letter in "yx"] if guessed else marked
    axes = [axis for axis in found if axis is not None and axis.dtype.kind in "fiu"]
    if len(axes) < 2:
        cause = f"no two of {[*dataset.variables]} are marked as axes of latitude and longitude"
        raise source.error(f"{cause}; {REPROJECT}")
    counts(source, axes[0].size, axes[1].size)
    return axes, guessed and not all(axis.attrs.get("units") for axis in axes)


def _window(source: Source, variable: xr.Variable, dims: list) -> Window:
    """Reads the values as they are stored."""

    def window(rows: slice, columns: slice) -> Array:
        where = dict.fromkeys(variable.dims, 0) | {dims[0]: rows, dims[1]: columns}
        try:
            return variable.isel(where).load().transpose(*dims).values
        except (OSError, RuntimeError) as error:
            raise source.error(f"the netCDF file is damaged ({error})") from None

    return window


def _in_degrees(axis: xr.Variable) -> Array:
    """An axis in degrees north or east."""
    units = unit_among(axis.attrs)
    backwards = re.fullmatch(r"(?i)degrees?[ _]?(w|west|s|south)", units)
    return unpacked(axis.values, axis.attrs) * (-1 if backwards else degrees_per_unit(units) or 1)


def _wkt(dataset: xr.Dataset, grid: xr.DataArray) -> str:
    """The grid's coordinate system as well-known text, if the file has it."""
    mapping = dataset.variables.get(str(grid.attrs.get("grid_mapping")))
    if mapping is None:
        return ""
    return str(mapping.attrs.get("crs_wkt"))


def _unit(dataset: xr.Dataset, grid: xr.DataArray, shared: Mapping) -> str:
    """From the grid's attributes or the file's, its long name, or its vertical reference."""
    labelled_unit = Heading.of(str(grid.attrs.get("long_name"))).unit  # as in `geoid [cm]`
    return (
        unit_among(grid.attrs)
        or unit_among(shared)
        or (labelled_unit if is_unit(labelled_unit) else "")
        or vertical_unit(_wkt(dataset, grid))
    )


def _stored(source: Source, dataset: xr.Dataset) -> Stored:
    axes, unmarked = _axes(source, dataset)
    dims = [axis.dims[0] for axis in axes]
    names = [
        str(name)
        for name, variable in dataset.items()
        if len({*dims} & {*variable.dims}) == 2 and variable.dtype.kind in "fiu"
    ]
    grid = dataset[names[source.choose(names)]]
    if extra := {dim: size for dim, size in grid.sizes.items() if dim not in dims and size != 1}:
        raise source.error(
            f"{grid.name} has the further dimensions {extra}; take one layer of it with "
            f"xarray.open_dataset(...)[{grid.name!r}].isel({dict.fromkeys(extra, 0)})"
        )
    check_upward(source, _wkt(dataset, grid), str(grid.attrs.get("positive")))
    latitude, longitude = map(_in_degrees, axes)
    # ICGEM's header may have become the attributes of the whole file.
    shared = dataset.attrs if len(names) == 1 else {}
    units = _unit(dataset, grid, shared)
    gap = number(str(shared.get("gapvalue")))
    raw = _window(source, grid.variable, dims)

    def values(rows: slice, columns: slice) -> Array:
        return without_codes(unpacked(raw(rows, columns), grid.attrs), [gap] if gap else [])

    attrs = _without(grid.attrs, _STALE | STORAGE | {*unit_keys(grid.attrs)})
    layers = {
        str(name): _layer(source, layer.variable, dims)
        for name, layer in grid.coords.items()
        if {*dims} <= {*layer.dims} and name not in DIMS
    }
    return Stored(latitude, longitude, values, str(grid.name), units, attrs, layers, unmarked)


def _without(attrs: Mapping, keys: set[str]) -> dict[str, Any]:
    return {str(key): value for key, value in attrs.items() if key not in keys}


def _layer(source: Source, variable: xr.Variable, dims: list) -> tuple[Window, dict]:
    """A further coordinate and its attributes. Flags and counts keep their type."""
    raw, attrs = _window(source, variable, dims), _without(variable.attrs, _STALE | STORAGE)
    if variable.dtype.kind != "f" and not STORAGE & {*variable.attrs}:
        return raw, attrs
    return lambda rows, columns: unpacked(raw(rows, columns), variable.attrs), attrs


@contextmanager
def open_grid(source: Source) -> Iterator[Stored]:
    if not recognise(source):
        raise source.error(f"this is not a netCDF file: it begins with {source.head[:4]!r}")
    with source.on_disk() as path:
        try:
            if source.head.startswith(b"CDF"):
                check_length(path)
            with netCDF4.Dataset(path) as file:  # xarray loads the axes as it opens a file
                if max(map(len, file.dimensions.values()), default=0) > MAX_AXIS:
                    raise ValueError(f"a dimension is above the limit of {MAX_AXIS:,}")
            dataset = xr.open_dataset(
                path,
                engine="netcdf4",
                mask_and_scale=False,
                decode_times=False,
                decode_timedelta=False,
            )
        except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
            cause = f"the netCDF file is cut short or cannot be read ({error})"
            raise source.error(cause) from None
        with dataset:
            yield _stored(source, dataset)


def _evenly(given: Array, even: Array) -> Array:
    """Coordinates keep their own digits, unless they are too rough for GMT and GDAL."""
    return given if np.abs(given - even).max() < 1e-4 * (even[1] - even[0]) else even


def _rising(grid: RegularGrid) -> xr.DataArray:
    """The grid and its further coordinates on even axes that rise without a jump."""
    given = labelled(grid).sortby("latitude")
    longitude, step = given.longitude.values, grid.steps[1]
    if abs(np.ptp(longitude) / step + 1 - longitude.size) < 0.5:  # a repeated meridian may stay
        given = given.sortby("longitude")
        even = np.linspace(longitude.min(), longitude.max(), longitude.size)
    else:
        given = given.isel(longitude=np.unique(grid.columns, return_index=True)[1])
        even = grid.longitude - 360 * (grid.longitude[0] > 180)
    longitude = given.longitude.values
    longitude = longitude + 360 * np.rint((even - longitude) / 360)
    axes = _evenly(given.latitude.values, grid.latitude), _evenly(longitude, even)
    return given.assign_coords(make_grid(given.values, *axes, "", "").coords)


def _storable(attrs: Mapping) -> dict[str, Any]:
    """Attributes in the types that netCDF has: numbers, rows of numbers, and text."""
    return {
        key: value if np.asarray(value).dtype.kind in "fiu" and np.ndim(value) < 2 else str(value)
        for key, value in _without(attrs, _STALE).items()
        if value is not None
    }


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    given = _rising(grid).drop_encoding()
    given = given if given.dtype == np.float32 else given.astype(float)
    # GMT reads the first variable of two dimensions, so the grid comes before its marks.
    dataset = xr.Dataset({name: given.variable}, given.coords).copy()
    for variable in dataset.variables.values():
        variable.attrs = _storable(variable.attrs)
    for axis, letter in zip(DIMS, "YX", strict=True):
        limits = given[axis].values[[0, -1]]  # these tell GMT that the values are at the nodes
        dataset[axis].attrs |= {"standard_name": axis, "long_name": axis, "axis": letter}
        dataset[axis].attrs["actual_range"] = limits
        dataset[axis].encoding["_FillValue"] = None
    if given.notnull().any():
        dataset[name].attrs["actual_range"] = np.array([given.min(), given.max()], given.dtype)
    text, semimajor_axis, inverse_flattening = coordinate_system(grid)
    mapping = {
        "grid_mapping_name": "latitude_longitude",
        "semi_major_axis": semimajor_axis,
        "inverse_flattening": inverse_flattening,
        "longitude_of_prime_meridian": 0.0,
        "crs_wkt": text,
    }
    crs = "geographic_crs" if "crs" in dataset.variables else "crs"
    dataset[name].attrs["grid_mapping"] = crs
    dataset[crs] = (), np.int32(0), mapping
    dataset.assign_attrs(Conventions="CF-1.8").to_netcdf(draft, engine="netcdf4")
