"""The marks of a grid, at surveyed points."""

import numpy as np

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from ..numerics._interpolation import interpolate


def marked_at(grid: RegularGrid, mark: str, latitude: Array, longitude: Array) -> Array:
    """Which points lie beside a node with this mark."""
    layer = grid.layer(mark)
    if layer is None:
        return np.zeros(latitude.shape, bool)
    return interpolate(layer, latitude, longitude) > 0
