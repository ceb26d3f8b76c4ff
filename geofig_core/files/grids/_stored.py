"""What a format's reader hands over: the axes, and a way to read any window of the values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._inputs.arrays import Array
from ._source import GridSource

MAX_NODES = 10**9
"""The most that is read at once: four times the nodes of a global grid of one minute."""

MAX_AXIS = 10**7

Window: TypeAlias = Callable[[slice, slice], Array]
"""Reads a range of rows and of columns, counted as in the file."""

TRANSLATE = "convert it with `gdal_translate IN OUT.tif`"
# Without -novshift, gdalwarp turns heights above sea level into heights above the ellipsoid.
WARP = "gdalwarp -novshift -t_srs EPSG:4326 -r bilinear -ot Float64 -dstnodata nan IN OUT.tif"
REPROJECT = (
    f"projected grids must be resampled first, as with `{WARP}` "
    "(add -s_srs and the EPSG code if the file does not state its projection)"
)


class Shape(NamedTuple):
    rows: int
    columns: int

    @property
    def size(self) -> int:
        return self.rows * self.columns


class Layer(NamedTuple):
    """A further coordinate that has a value at every node, such as `sigma`."""

    values: Window
    attrs: dict[str, Any]


@dataclass
class StoredGrid:
    """A grid in the file's own order and unit. The gaps that the file declares read as NaN."""

    latitude: Array
    longitude: Array
    values: Window
    name: str = "value"
    units: str = ""
    attrs: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    degrees_assumed: bool = False  # the format could say what x and y are, and this file does not


def in_memory(values: Array) -> Window:
    return lambda rows, columns: values[rows, columns]


def unit_keys(attributes: Mapping) -> list[str]:
    """The keys that state a unit, however they are spelled, with CF's own `units` first."""
    keys = [key for key in attributes if str(key).lower() in ("unit", "units")]
    return sorted(keys, reverse=True)


def unit_among(attributes: Mapping) -> str:
    """The unit in a file's attributes or tags."""
    for key in unit_keys(attributes):
        if attributes[key]:
            return str(attributes[key])
    return ""


def spaced(first: float, step: float, count: int) -> Array:
    """Even nodes, without the rounding error that would make 48 into 47.999999999999993."""
    nodes = first + step * np.arange(count)
    rounded = nodes.round(8)
    return np.where(np.abs(nodes - rounded) < 1e-11, rounded, nodes)


def checked_shape(
    source: GridSource, rows: float, columns: float, line: int | None = None
) -> Shape:
    """Check a header's numbers of rows and columns, before anything is allocated for them."""
    if not all(1 <= count <= MAX_AXIS and count % 1 == 0 for count in (rows, columns)):
        cause = f"the grid claims {rows:g} by {columns:g} nodes"
        raise source.error(f"{cause}; the limit is a whole number from 1 to {MAX_AXIS:,}", line)
    return Shape(int(rows), int(columns))


def check_degrees(source: GridSource, latitude: Array, longitude: Array) -> None:
    """Refuse coordinates that are too large for degrees."""
    if not ((np.abs(latitude) <= 90.001).all() and (np.abs(longitude) <= 720).all()):
        raise source.error(
            f"latitudes {np.min(latitude):g} to {np.max(latitude):g} and longitudes "
            f"{np.min(longitude):g} to {np.max(longitude):g} are not geographic degrees; "
            + REPROJECT
        )


def lower_median(values: Array) -> float:
    """A middle value that is one of the values, as the usual step of an axis must be."""
    return np.sort(values)[(values.size - 1) // 2]


def unwrapped(longitude: Array) -> Array:
    """Longitudes without the jump that a region has where it crosses 0° or 180°."""
    nodes = np.unique(longitude)
    steps = np.diff(nodes)
    if not steps.size:
        return longitude
    usual_step = 0.0  # a lone step may itself be the jump
    if steps.size > 1:
        usual_step = lower_median(steps)
    step_over_seam = 360 - np.ptp(nodes)
    if steps.max() <= 2.5 * max(step_over_seam, usual_step):
        return longitude
    west = nodes[steps.argmax() + 1]
    rising = np.where(longitude < west, longitude + 360, longitude)
    if west > 180:
        return rising - 360
    return rising
