"""Which variables of a netCDF file are its latitude and longitude."""

import re
from collections.abc import Hashable
from typing import NamedTuple

import xarray as xr

from ..._inputs.arrays import Array
from .._values import degrees_per_unit
from ._netcdf_packing import unpacked
from ._source import GridSource
from ._stored import REPROJECT, checked_shape, unit_among

_MARKS = {
    "latitude": re.compile("latitude|lat[gs]?|degrees?_?(north|n)", re.IGNORECASE),
    "longitude": re.compile("longitude|lon[gs]?|degrees?_?(east|e)", re.IGNORECASE),
}
_COUNTED_BACKWARDS = re.compile(r"degrees?[ _]?(w|west|s|south)", re.IGNORECASE)


class Axes(NamedTuple):
    north: xr.Variable
    east: xr.Variable
    degrees_assumed: bool  # it is only a guess that they are in degrees

    @property
    def dims(self) -> tuple[Hashable, Hashable]:
        return self.north.dims[0], self.east.dims[0]


def _is_marked(name: Hashable, variable: xr.Variable, axis: str) -> bool:
    """Whether its name or its CF attributes show a variable to be the latitude or longitude."""
    attributes = map(variable.attrs.get, ("units", "standard_name", "long_name"))
    return any(_MARKS[axis].fullmatch(str(mark)) for mark in (name, *attributes))


def _marked_axis(dataset: xr.Dataset, axis: str) -> xr.Variable | None:
    for name, variable in dataset.variables.items():
        if variable.ndim == 1 and _is_marked(name, variable, axis):
            return variable
    return None


def _is_projected_or_curved(dataset: xr.Dataset) -> bool:
    for name, variable in dataset.variables.items():
        if variable.ndim > 1 and _is_marked(name, variable, "latitude"):
            return True  # x and y only count the rows and columns
        attrs = variable.attrs
        if attrs.get("grid_mapping_name", "latitude_longitude") != "latitude_longitude":
            return True
        if re.search(r"PROJCR?S", f"{attrs.get('spatial_ref')} {attrs.get('crs_wkt')}"):
            return True
    return False


def _plain_axis(dataset: xr.Dataset, letter: str) -> xr.Variable | None:
    """GMT's x or y, if nothing in the file says that it is other than geographic."""
    if _is_projected_or_curved(dataset):
        return None
    axis = dataset.variables.get(letter, dataset.variables.get(letter.upper()))
    if axis is None or axis.ndim != 1 or "standard_name" in axis.attrs:
        return None
    if not degrees_per_unit(str(axis.attrs.get("units") or "degrees")):
        return None
    return axis


def is_numeric(variable: xr.Variable | xr.DataArray) -> bool:
    return variable.dtype.kind in "fiu"


def find_axes(source: GridSource, dataset: xr.Dataset) -> Axes:
    """The axes that are marked as geographic, or else GMT's plain y and x."""
    if {"x_range", "y_range", "dimension"} <= {*dataset.variables}:
        raise source.error("this is a grid of GMT 3; convert it with `gmt grdconvert IN OUT.nc`")
    north = _marked_axis(dataset, "latitude")
    east = _marked_axis(dataset, "longitude")
    is_guess = north is None or east is None
    if is_guess:
        north = _plain_axis(dataset, "y")
        east = _plain_axis(dataset, "x")
    if north is None or east is None or not is_numeric(north) or not is_numeric(east):
        cause = f"no two of {[*dataset.variables]} are marked as axes of latitude and longitude"
        raise source.error(f"{cause}; {REPROJECT}")
    checked_shape(source, north.size, east.size)
    have_units = north.attrs.get("units") and east.attrs.get("units")
    return Axes(north, east, degrees_assumed=is_guess and not have_units)


def degrees_of(axis: xr.Variable) -> Array:
    """An axis in degrees north or east."""
    values = unpacked(axis.values, axis.attrs)
    units = unit_among(axis.attrs)
    if _COUNTED_BACKWARDS.fullmatch(units):
        return -values
    return values * (degrees_per_unit(units) or 1)
