"""What the writers share: the grid under its standard names, and its place on the Earth."""

from contextlib import suppress
from typing import NamedTuple

import xarray as xr

from ..._inputs.arrays import Array
from ..._inputs.gaps import TERRAIN
from ..._inputs.grids import DIMS, RegularGrid
from ..._inputs.labels import data_factor, stated_units
from ..._inputs.units import project_units
from ...numerics.ellipsoid import WGS84, as_ellipsoid


class CoordinateSystem(NamedTuple):
    wkt: str  # well-known text
    semimajor_axis: float
    inverse_flattening: float


def with_standard_axes(grid: RegularGrid) -> xr.DataArray:
    """The grid as it was given, but with the dimensions latitude and longitude, in degrees."""
    given = grid.source.transpose(*grid.axes)
    for own, standard in zip(grid.axes, DIMS, strict=True):
        if own != standard:
            given = given.drop_vars(standard, errors="ignore").rename({own: standard})
    return given.assign_coords(dict(zip(DIMS, grid.given_axes, strict=True)))


def may_be_heights(grid: RegularGrid) -> bool:
    """Whether a grid is in a unit of length, or states no unit."""
    known = project_units(stated_units(grid.source) or "m")
    return known is not None and known.name == "m"


def in_metres(grid: RegularGrid) -> Array:
    return grid.values * data_factor(grid.source, "grid", "m", TERRAIN.sizes)


def western_edge(grid: RegularGrid) -> float:
    """The first column's longitude, within the range that PROJ accepts."""
    west = float(grid.longitude[0])
    if -180 <= west < 360:
        return west
    return west % 360


def coordinate_system(grid: RegularGrid) -> CoordinateSystem:
    """A grid knows at most its ellipsoid. It is labelled WGS 84 unless that is of another size."""
    ellipsoid = WGS84
    with suppress(ValueError):
        ellipsoid = as_ellipsoid(str(grid.source.attrs.get("ellipsoid")))
    if ellipsoid.semimajor_axis == WGS84.semimajor_axis:
        ellipsoid = WGS84
        opening = 'GEOGCS["WGS 84",DATUM["WGS_1984"'
        authority = ',AUTHORITY["EPSG","4326"]'
    else:
        opening = f'GEOGCS["Unknown datum on {ellipsoid.name}",DATUM["unknown"'
        authority = ""
    semimajor_axis = float(ellipsoid.semimajor_axis)
    inverse_flattening = round(1 / ellipsoid.flattening, 9)
    wkt = (
        f'{opening},SPHEROID["{ellipsoid.name}",{semimajor_axis},{inverse_flattening}]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
        f'AXIS["Latitude",NORTH],AXIS["Longitude",EAST]{authority}]'
    )
    return CoordinateSystem(wkt, semimajor_axis, inverse_flattening)
