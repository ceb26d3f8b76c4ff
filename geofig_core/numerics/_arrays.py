"""Array types, unit factors and the checks that every public function makes on coordinates."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]

MGAL = 1e-5
"""One milligal, in m/s²."""

ARCSECOND = np.pi / 648_000
"""One second of arc, in radians."""


def as_numbers(values: ArrayLike, name: str) -> Array:
    """Return floats, with masked entries as NaN; refuse text and infinities by argument name."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numeric: {error}") from None
    if np.isinf(array).any():
        raise ValueError(f"{name} holds an infinite value")
    return array


def as_latitude(values: ArrayLike, name: str = "latitude") -> Array:
    """Return latitudes in degrees. NaN passes, and so does rounding error at a pole."""
    array = as_numbers(values, name)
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


def broadcast(**arrays: Array) -> tuple[Array, ...]:
    """Broadcast the arguments together, or name the shapes that do not fit."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(
            f"the shapes {shapes} do not broadcast; for a grid pass latitude[:, None]"
        ) from None
