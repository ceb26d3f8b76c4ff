"""What the writers share: the grid under its standard names, and its place on the Earth."""

from contextlib import suppress

import xarray as xr

from ..._inputs.arrays import Array
from ..._inputs.gaps import TERRAIN
from ..._inputs.grids import DIMS, RegularGrid
from ..._inputs.labels import data_factor, stated_units
from ..._inputs.units import project_units
from ...numerics.ellipsoid import WGS84, as_ellipsoid


def labelled(grid: RegularGrid) -> xr.DataArray:
    """The grid as it was given, but with the dimensions latitude and longitude, in degrees."""
    given = grid.source.transpose(*grid.axes)
    given = given.drop_vars([k for k in DIMS if k in given.coords and k not in grid.axes])
    given = given.rename({old: new for old, new in zip(grid.axes, DIMS, strict=True) if old != new})
    return given.assign_coords(dict(zip(DIMS, grid.given_axes, strict=True)))


def in_metres(grid: RegularGrid) -> Array | None:
    """The values in metres, if they are heights or state no unit."""
    known = project_units(stated_units(grid.source) or "m")
    if not known or known.name != "m":
        return None
    return grid.values * data_factor(grid.source, "grid", "m", TERRAIN.sizes)


def western_edge(grid: RegularGrid) -> float:
    """The first column's longitude, within the range that PROJ accepts."""
    west = float(grid.longitude[0])
    return west if -180 <= west < 360 else west % 360


def coordinate_system(grid: RegularGrid) -> tuple[str, float, float]:
    """Well-known text, the semimajor axis and the inverse flattening.

    A grid knows at most its ellipsoid. It is labelled WGS 84 unless that is of another size.
    """
    shape = WGS84
    with suppress(ValueError):
        shape = as_ellipsoid(str(grid.source.attrs.get("ellipsoid")))
    name, datum, code = f"Unknown datum on {shape.name}", "unknown", ""
    if shape.semimajor_axis == WGS84.semimajor_axis:
        shape, name, datum, code = WGS84, "WGS 84", "WGS_1984", ',AUTHORITY["EPSG","4326"]'
    axis, inverse = float(shape.semimajor_axis), round(1 / shape.flattening, 9)
    text = (
        f'GEOGCS["{name}",DATUM["{datum}",SPHEROID["{shape.name}",{axis},{inverse}]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
        f'AXIS["Latitude",NORTH],AXIS["Longitude",EAST]{code}]'
    )
    return text, axis, inverse
