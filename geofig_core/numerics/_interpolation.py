"""Bilinear interpolation in a grid."""

from itertools import product
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._inputs.arrays import Array, broadcast
from .._inputs.caution import warn
from .._inputs.gaps import lone_code
from .._inputs.grids import RegularGrid

_EDGE = 2e-5  # degrees: a point this near the outer nodes is on them, as float32 would round it


class _Neighbour(NamedTuple):
    """A row or column beside each point, and its weight, which is NaN outside the grid."""

    position: Array
    weight: Array


def _neighbours(nodes: Array, points: Array) -> list[_Neighbour]:
    """The nodes below and above each point, along one axis."""
    inside = (points >= nodes[0] - _EDGE) & (points <= nodes[-1] + _EDGE)
    place = np.interp(np.where(inside, points, nodes[0]), nodes, np.arange(nodes.size))
    place = place.round(9)  # a point on a node must give no weight to a hole beside it
    below = np.minimum(place.astype(int), nodes.size - 2)
    fraction = np.where(inside, place - below, np.nan)
    return [_Neighbour(below, 1 - fraction), _Neighbour(below + 1, fraction)]


def _with_poles(grid: RegularGrid) -> tuple[Array, Array]:
    """Latitudes and values, with the mean of an outer row at a pole that lies within a step."""
    latitude = grid.latitude
    values = grid.values
    reach = grid.steps[0] + _EDGE
    if 0 < abs(latitude[0] + 90) < reach:
        latitude = np.insert(latitude, 0, -90)
        values = np.insert(values, 0, values[0].mean(), axis=0)
    if 0 < abs(latitude[-1] - 90) < reach:
        latitude = np.append(latitude, 90)
        values = np.insert(values, len(values), values[-1].mean(), axis=0)
    return latitude, values


def sample_grid(grid: xr.DataArray, latitude: ArrayLike, longitude: ArrayLike) -> Array:
    """Interpolate a grid at points, bilinearly, as PROJ does.

    Parameters
    ----------
    grid : xarray.DataArray
        Evenly spaced. One that goes round the Earth is closed across its seam, and over a pole
        that lies within a step of its last row.
    latitude, longitude : array_like
        In degrees. They broadcast, DataArrays by name, and longitudes may be in any range.

    Returns
    -------
    ndarray
        In the grid's unit. NaN beyond the outer nodes and in a cell that has a hole at a corner:
        nothing is extrapolated.

    Examples
    --------
    >>> grid = xr.DataArray([[0, 2], [4, 6]], {"latitude": [49, 50], "longitude": [-1, 1]})
    >>> sample_grid(grid, [49.5, 49.5, 51], [0, 359.5, 0]).tolist()
    [3.0, 2.5, nan]
    """
    latitude, longitude = broadcast(latitude=latitude, longitude=longitude)
    regular = RegularGrid.of(grid, "grid")
    if code := lone_code(regular.values):
        warn(f"grid holds {code:g}; if that marks a gap, pass grid.where(grid != {code:g})")
    return interpolate(regular, latitude, longitude)


def interpolate(regular: RegularGrid, latitude: Array, longitude: Array) -> Array:
    """:func:`sample_grid` for checked arguments."""
    rows, columns, values = regular.latitude, regular.longitude, regular.values
    if regular.wraps:
        rows, values = _with_poles(regular)
        columns = np.append(columns, columns[0] + 360)
    west = columns[0]
    longitude = (longitude - west + _EDGE) % 360 - _EDGE + west

    result = np.zeros(np.broadcast_shapes(latitude.shape, longitude.shape))
    for row, column in product(_neighbours(rows, latitude), _neighbours(columns, longitude)):
        corner = values[row.position, column.position % values.shape[1]]
        weight = row.weight * column.weight
        result += np.where(weight == 0, 0, weight * corner)
    return result[()]
