"""The points at which a model is evaluated, and the dimensions and coordinates of the result."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._inputs.arrays import Array, as_numbers, labelled
from .._inputs.grids import DIMS
from ._functionals import Quantity
from ._synthesis import grid_axis

_UNITS = {"latitude": "degrees_north", "longitude": "degrees_east", "height": "m"}


def _coordinate(name: str, dims: Hashable, values: ArrayLike) -> tuple:
    return dims, values, {"units": _UNITS[name]}


def _plain_layout(latitude: Array, longitude: Array) -> tuple[tuple, dict]:
    """Dimensions and their coordinates for arrays that bring none: a grid's, if they form one."""
    axis = grid_axis(latitude, longitude)
    if axis is not None:
        coords = {
            "latitude": _coordinate("latitude", "latitude", latitude.take(0, 1 - axis)),
            "longitude": _coordinate("longitude", "longitude", longitude.take(0, axis)),
        }
        return (DIMS if axis == 0 else DIMS[::-1]), coords
    if latitude.ndim == 1:
        return ("point",), {}
    return tuple(f"dim_{i}" for i in range(latitude.ndim)), {}


class Layout(NamedTuple):
    """Broadcast coordinates in degrees and metres, with the labels that the result will have."""

    latitude: Array
    longitude: Array
    height: Array
    dims: tuple[Hashable, ...]
    coords: dict[Hashable, Any]

    @classmethod
    def of(cls, latitude: ArrayLike, longitude: ArrayLike, height: ArrayLike) -> "Layout":
        """Check and broadcast the arguments of `evaluate`."""
        given = labelled(latitude=latitude, longitude=longitude, height=height)
        arrays = dict(zip(_UNITS, given.arrays, strict=True))
        if given.dims is None:
            dims, coords = _plain_layout(arrays["latitude"], arrays["longitude"])
        else:
            # The dimensions go in the order in which the arguments bring them.
            brought = [dim for v in (latitude, longitude, height) for dim in getattr(v, "dims", ())]
            dims = tuple(dict.fromkeys(brought))
            axes = [given.dims.index(dim) for dim in dims]
            arrays = {name: array.transpose(axes) for name, array in arrays.items()}
            coords = dict(given.coords)

        for name, array in arrays.items():
            if name == "height" and np.ndim(height) == 0:
                coords[name] = _coordinate(name, (), float(as_numbers(height, "height", "m")))
            elif name not in dims:
                coords[name] = _coordinate(name, dims, array.copy())
        return cls(**arrays, dims=dims, coords=coords)

    def dataset(self, quantities: dict[str, Quantity], attrs: dict[str, str]) -> xr.Dataset:
        """Label quantities that were computed at these points."""
        variables = {
            name: (self.dims, quantity.values, {"units": quantity.units})
            for name, quantity in quantities.items()
        }
        return xr.Dataset(variables, self.coords, attrs)
