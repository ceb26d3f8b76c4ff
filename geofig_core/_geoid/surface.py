"""The surface on which a gravity grid is given."""

import numpy as np
import xarray as xr

from .._inputs.arrays import Array
from .._inputs.gaps import POINT_HEIGHT, TERRAIN
from .._inputs.grids import RegularGrid
from ..numerics._interpolation import interpolate


def at_nodes(given: RegularGrid, grid: RegularGrid, name: str, owner: str) -> Array:
    """Interpolate one grid at the nodes of another. It must cover all that have a value."""
    values = interpolate(given, *grid.nodes)
    absent = np.isnan(values) & ~np.isnan(grid.values)
    if absent.any():
        raise ValueError(
            f"{name} has no value at {absent.sum()} nodes of {owner}, the first at "
            f"{grid.first_place(absent)}. It covers {given.extent}; fill its holes, or crop {owner}"
        )
    return values


def surface_heights(height: xr.DataArray, grid: RegularGrid, owner: str) -> Array:
    """The heights above sea level at the nodes of `grid`, which is the argument `owner`."""
    given = RegularGrid.of(height, "height", TERRAIN)
    terrain = at_nodes(given, grid, "height", owner)
    low = np.nanmin(terrain)
    lowest_ground, _ = POINT_HEIGHT.ordinary
    if low < lowest_ground:
        raise ValueError(
            f"height runs from {low:.0f} to {np.nanmax(terrain):.0f} m. It is the surface on which "
            "gravity is given, so it holds no gap values and no sea depths: at sea it is 0"
        )
    # Only the holes of `grid` lack a height now, and any moderate one will do there.
    return np.nan_to_num(terrain, nan=float(np.nanmean(terrain)))
