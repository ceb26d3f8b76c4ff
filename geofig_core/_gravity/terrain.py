"""The surface on which gravity is gridded: the ground, or the sea's surface."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.grids import RegularGrid
from .lattice import eastward

_LOWEST_LAND = -450  # m: the shore of the Dead Sea is a little higher
_COASTAL_HEIGHT = 100  # m: a coast has ground below this ...
_COASTAL_WIDTH = 0.2  # ... within so many degrees


def _nearest_known(values: Array, holes: Array, cell: Array) -> Array:
    """Values in which each hole has the value of the nearest node that is no hole."""
    nearest = ndimage.distance_transform_edt(
        holes, sampling=cell, return_distances=False, return_indices=True
    )
    return values[tuple(nearest)]


def _inland_holes(terrain: RegularGrid) -> Array:
    """The holes whose nearest ground is no coast, as beyond the border of a national grid."""
    holes = np.isnan(terrain.values)
    if holes.all() or not holes.any():
        return holes
    window = 2 * np.ceil(_COASTAL_WIDTH / terrain.cell).astype(int) + 1
    coastal = ndimage.maximum_filter(terrain.values < _COASTAL_HEIGHT, window)
    return holes & ~_nearest_known(coastal, holes, terrain.cell)


def sea_of(terrain: RegularGrid) -> Array:
    """The nodes at or below sea level and the holes off a coast, but for closed shallow basins."""
    land = (terrain.values > 0) | _inland_holes(terrain)
    basins, _ = ndimage.label(~land)
    at_the_edge = np.union1d(basins[[0, -1], :], basins[:, [0, -1]])
    too_deep_for_land = basins[terrain.values < _LOWEST_LAND]
    return ~land & np.isin(basins, np.union1d(at_the_edge, too_deep_for_land))


def with_holes_filled(
    surface: RegularGrid, latitude: Array, longitude: Array, height: Array
) -> RegularGrid:
    """Give cells with no terrain the height of the nearest station, or cell, that has one."""
    holes = np.isnan(surface.values)
    if holes.all():
        raise ValueError("terrain has no value near the stations")
    if not holes.any():
        return surface
    latitude_step, longitude_step = surface.steps
    rows = np.rint((latitude - surface.latitude[0]) / latitude_step)
    columns = np.rint((eastward(surface, longitude) - surface.longitude[0]) / longitude_step)
    cells = np.ravel_multi_index((rows.astype(int), columns.astype(int)), holes.shape, mode="clip")
    known = np.full(holes.shape, np.nan)
    known.flat[cells] = height
    known[~holes] = surface.values[~holes]
    guessed = ndimage.gaussian_filter(_nearest_known(known, np.isnan(known), surface.cell), 2)
    warn(
        f"terrain has no value in {holes.sum()} of the grid's {holes.size} cells, the first at "
        f"{surface.first_place(holes)}. They take the heights of the nearest stations and cells, "
        "and are marked off_terrain. If they are sea, give them the height 0"
    )
    return replace(surface, values=np.where(holes, guessed, surface.values))


def long_waves(grid: RegularGrid, values: Array, max_degree: int) -> Array:
    """What a model knows of values on a grid: a Gaussian filter that halves its shortest wave."""
    wavelength = 360 / max(max_degree, 1)
    # A filter of width s multiplies a wave by exp(−2 (π s / wavelength)²).
    width = math.sqrt(math.log(2) / 2) / math.pi * wavelength
    width_in_cells = np.minimum(width / grid.cell, values.shape)
    return ndimage.gaussian_filter(values, width_in_cells, mode="reflect")
