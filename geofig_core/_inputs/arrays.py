"""Numbers and coordinates as arguments, and the one way in which they broadcast."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from .aliases import Array
from .caution import warn
from .labels import argument_factor, converted_once, outgrows_label, stated_units, unlabelled

# An argument's name says which unit it is converted to, if it states one of its own.
_UNIT_OF = {
    "latitude": "degrees",
    "geocentric_latitude": "degrees",
    "longitude": "degrees",
    "distance": "degrees",
    "azimuth": "degrees",
    "height": "m",
    "length": "m",
    "radius": "m",
    "potential": "m2/s2",
}
# A label that takes an argument past these is stale. The length lies well beyond the Moon.
_LARGEST = {"degrees": 361, "m": 1e9, "mGal": 1e4}


def _largest(name: str, unit: str) -> float:
    if "latitude" in name:
        return 90.001
    if unit == "degrees" and name in ("distance", "cap"):
        return 180.001
    return _LARGEST.get(unit, np.inf)


def as_numbers(values: ArrayLike, name: str, unit: str = "") -> Array:
    """Return floats, with masked entries as NaN; refuse text and infinities by argument name.

    Values that state their own units are converted to `unit`, if that is given.
    """
    array = _floats(values, name)
    if np.isinf(array).any():
        raise ValueError(f"{name} holds an infinite value")
    array = converted_once(array, values, name)
    if not unit:
        return array
    factor = argument_factor(values, name, unit, _largest(name, unit))
    if factor == 1:
        return array
    return np.asarray(array * factor)


def _floats(values: ArrayLike, name: str) -> Array:
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        if isinstance(values, pd.Series) and values.dtype == object:
            values = values.to_numpy(na_value=np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numeric: {error}") from None


def as_latitude(values: ArrayLike, name: str = "latitude") -> Array:
    """Return latitudes in degrees. NaN passes, and so does rounding error at a pole."""
    array = as_numbers(values, name, "degrees")
    outside = np.abs(array) > 90
    if not outside.any():
        return array
    worst = max(array[outside], key=abs)
    if abs(worst) > 90 + 1e-8:
        raise ValueError(
            f"{name} must lie between -90 and 90 degrees, got {worst:g}; "
            "are latitude and longitude swapped?"
        )
    return np.clip(array, -90, 90)


class Labelled(NamedTuple):
    """Broadcast arguments, with the dimensions and coordinates of the DataArrays among them."""

    arrays: tuple[Array, ...]
    dims: tuple[Hashable, ...] | None  # None unless the DataArrays span the whole result
    coords: dict[Hashable, xr.Variable]


def _checked(arguments: dict[str, ArrayLike], title: str = "{}") -> dict[str, Array]:
    """Each argument in the unit that its name implies. A label that is stale on one is on all."""
    outgrown = []
    for name, values in arguments.items():
        unit = _UNIT_OF.get(name, "")
        if outgrows_label(values, unit, _largest(name, unit)):
            outgrown.append(name)
    stale = {stated_units(arguments[name]) for name in outgrown}

    arrays = {}
    for name, values in arguments.items():
        if stated_units(values) in stale and name not in outgrown:
            values = unlabelled(values)
        if name.endswith("latitude"):
            arrays[name] = as_latitude(values, title.format(name))
        else:
            arrays[name] = as_numbers(values, title.format(name), _UNIT_OF.get(name, ""))
    return arrays


def in_degrees(latitude: ArrayLike, longitude: ArrayLike, owner: str) -> tuple[Array, Array]:
    """The coordinates of the table or grid that is called `owner`."""
    arrays = _checked({"latitude": latitude, "longitude": longitude}, "the {} of " + owner)
    return arrays["latitude"], arrays["longitude"]


def _by_name(named: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Spread DataArrays over all their dimensions, in the order of the one that has most."""
    try:
        xr.align(*named.values(), join="exact", copy=False)
    except ValueError as error:
        raise ValueError(f"{' and '.join(named)} are on different coordinates: {error}") from None
    sizes: dict[Hashable, int] = {}
    for values in sorted(named.values(), key=lambda values: -values.ndim):
        sizes |= values.sizes
    return {
        name: xr.DataArray(values.variable.set_dims(sizes), attrs=values.attrs, name=values.name)
        for name, values in named.items()
    }


def _by_position(arrays: dict[str, Array]) -> tuple[Array, ...]:
    """Broadcast as numpy does, or name the shapes that do not fit."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(
            f"the shapes {shapes} do not broadcast; for a grid pass latitude[:, None]"
        ) from None


def _warn_of_bare_square(axis: xr.DataArray, arrays: dict[str, Array], shape: tuple) -> None:
    """Beside a square array with no labels, numpy lays a labelled latitude along the wrong side."""
    if axis.dims not in [("latitude",), ("lat",)] or shape != (axis.size, axis.size):
        return
    squares = [name for name, array in arrays.items() if array.shape == shape]
    if squares:
        warn(
            f"{squares[0]} is a square array with no labels, so latitude is taken to run along "
            "its rows; pass it as a DataArray, or pass latitude.values[:, None]"
        )


def labelled(**arguments: ArrayLike) -> Labelled:
    """Check, convert and broadcast: DataArrays by the names of their dimensions, then the rest."""
    named = {name: v for name, v in arguments.items() if isinstance(v, xr.DataArray)}
    if not named:
        return Labelled(_by_position(_checked(arguments)), dims=None, coords={})
    spread = _by_name(named)
    arrays = _checked(arguments | spread)
    result = _by_position(arrays)

    template = next(iter(spread.values()))
    if template.shape != result[0].shape:
        _warn_of_bare_square(template, arrays, result[0].shape)
        return Labelled(result, dims=None, coords={})
    coords = {}
    for values in named.values():
        coords.update(values.coords.variables)
    return Labelled(result, template.dims, coords)


def broadcast(**arguments: ArrayLike) -> tuple[Array, ...]:
    """The arrays of :func:`labelled`, for a function that returns plain arrays.

    Its caller may expect numpy's pairing by position, and is warned where that would differ.
    """
    named = {name: v for name, v in arguments.items() if isinstance(v, xr.DataArray) and v.ndim}
    if len(named) < 2 or not _fit_by_position(arguments):
        return labelled(**arguments).arrays
    names = " and ".join(named)
    try:
        xr.align(*named.values(), join="exact", copy=False)
    except ValueError:
        warn(
            f"{names} are on different coordinates, and are paired by position. Pass their .values "
            "to confirm that, or match them first with xarray.align"
        )
        return _by_position(_checked(arguments))
    dims = {dim for values in named.values() for dim in values.dims}
    if len(dims) > max(values.ndim for values in named.values()):
        warn(
            f"{names} have differently named dimensions, so each value of one meets every value of "
            "the other. To confirm that, pass them through xarray.broadcast; to pair them point "
            "by point, pass their .values"
        )
    return labelled(**arguments).arrays


def _fit_by_position(arguments: dict[str, ArrayLike]) -> bool:
    try:
        np.broadcast_shapes(*map(np.shape, arguments.values()))
    except ValueError:
        return False
    return True
