"""The gravity model and the relief that ship with the package. See data/CREDITS.md."""

from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr

from .._inputs.grids import make_grid
from ..numerics._model import GravityModel

DATA = Path(__file__).parent / "data"
_CELLS_PER_DEGREE = 3


@cache
def egm2008() -> GravityModel:
    """Return EGM2008 to degree 360, tide-free (Pavlis, Holmes, Kenyon and Factor, US NGA).

    >>> egm2008().max_degree
    360
    """
    with np.load(DATA / "egm2008_360.npz") as data:
        gm, radius = float(data["gm"]), float(data["radius"])
        return GravityModel(gm, radius, data["c"], data["s"], "tide_free", "EGM2008")


def relief() -> xr.DataArray:
    """Return NOAA's ETOPO20 relief: heights and depths in whole metres, in cells of 20′.

    >>> relief().shape
    (540, 1080)
    """
    with np.load(DATA / "etopo20.npz") as data:
        heights = data["eastward_steps"].cumsum(axis=1, dtype=float)
    rows, columns = heights.shape
    latitude = (np.arange(rows) + 0.5 - rows / 2) / _CELLS_PER_DEGREE
    longitude = (np.arange(columns) + 0.5 - columns / 2) / _CELLS_PER_DEGREE
    return make_grid(heights, latitude, longitude, "relief", "m")
