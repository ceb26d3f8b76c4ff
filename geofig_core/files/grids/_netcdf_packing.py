"""CF's rules for the numbers in a netCDF file: packing, fill values and the valid range.

xarray's own decoding passes over the valid range and the default fill values.
"""

from collections.abc import Mapping

import netCDF4
import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.gaps import beyond
from .._values import number

STORAGE = {"_FillValue", "missing_value", "nodata", "scale_factor", "add_offset", "_Unsigned"}
"""The attributes that say how values are stored, and mean nothing once they are unpacked."""


def _numbers(attrs: Mapping, key: str, like: Array) -> list[float]:
    """An attribute's numbers, as values of the type of `like` would hold them."""
    values = np.ravel(attrs.get(key, []))
    if values.dtype.kind not in "fiu":
        parsed = [number(str(text)) for text in values]
        values = np.array([value for value in parsed if value is not None])
    is_signed_twin = values.dtype.kind == "i" and values.itemsize == like.itemsize
    if like.dtype.kind == "f" or (like.dtype.kind == "u" and is_signed_twin):
        values = values.astype(like.dtype)
    return values.tolist()


def _is_invalid(packed: Array, values: Array, attrs: Mapping) -> Array:
    both = _numbers(attrs, "valid_range", packed)
    low = _numbers(attrs, "valid_min", packed)
    high = _numbers(attrs, "valid_max", packed)
    limits = both or (low or [-np.inf]) + (high or [np.inf])
    # The range is meant for the packed integers, but some files give floats for the scaled ones.
    has_floats = any(isinstance(limit, float) for limit in both + low + high)
    if has_floats and packed.dtype.kind != "f":
        return beyond(values, (min(limits), max(limits)))
    return beyond(packed, (min(limits), max(limits)))


def unpacked(packed: Array, attrs: Mapping) -> Array:
    """Scaled floats, with NaN for fill values and for what lies outside the valid range."""
    never_written = []
    if packed.dtype.kind == "i" and str(attrs.get("_Unsigned")).lower() == "true":
        packed = packed.view(packed.dtype.str.replace("i", "u"))
    elif packed.itemsize > 1:
        never_written = [netCDF4.default_fillvals[packed.dtype.str[1:]]]
    with np.errstate(invalid="ignore", over="ignore"):
        values = packed.astype(float)
        scale, *_ = _numbers(attrs, "scale_factor", values) or [1]
        offset, *_ = _numbers(attrs, "add_offset", values) or [0]
        values *= scale
        values += offset
        fills = _numbers(attrs, "_FillValue", packed) or never_written
        fills += _numbers(attrs, "missing_value", packed)
        fills += _numbers(attrs, "nodata", packed)
        values[np.isin(packed, fills) | _is_invalid(packed, values, attrs)] = np.nan
    return values
