"""What a format's reader hands over: the axes, and a way to read any window of the values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._inputs.arrays import Array
from ._source import Source

MAX_NODES = 10**9
"""The most that is read at once: four times the nodes of a global grid of one minute."""

MAX_AXIS = 10**7

Window: TypeAlias = Callable[[slice, slice], Array]
"""Reads a range of rows and of columns, counted as in the file."""

# Without -novshift, gdalwarp turns heights above sea level into heights above the ellipsoid.
TRANSLATE = "convert it with `gdal_translate IN OUT.tif`"
WARP = "gdalwarp -novshift -t_srs EPSG:4326 -r bilinear -ot Float64 -dstnodata nan IN OUT.tif"
REPROJECT = (
    f"projected grids must be resampled first, as with `{WARP}` "
    "(add -s_srs and the EPSG code if the file does not state its projection)"
)


class Shape(NamedTuple):
    rows: int
    columns: int


@dataclass
class Stored:
    """A grid in the file's own order and unit. The gaps that the file declares read as NaN."""

    latitude: Array
    longitude: Array
    values: Window
    name: str = "value"
    units: str = ""
    attrs: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, tuple[Window, dict]] = field(default_factory=dict)  # further coordinates
    unmarked: bool = False  # the format could say that x and y are degrees, and this file does not


def in_memory(values: Array) -> Window:
    return lambda rows, columns: values[rows, columns]


def unit_keys(attributes: Mapping) -> list[str]:
    """The keys that state a unit, however they are spelled, with CF's own `units` first."""
    return sorted((k for k in attributes if str(k).lower() in ("unit", "units")), reverse=True)


def unit_among(attributes: Mapping) -> str:
    """The unit in a file's attributes or tags."""
    return next((str(attributes[key]) for key in unit_keys(attributes) if attributes[key]), "")


def spaced(first: float, step: float, count: int) -> Array:
    """Even nodes, without the rounding error that would make 48 into 47.999999999999993."""
    nodes = first + step * np.arange(count)
    return np.where(np.abs(nodes - nodes.round(8)) < 1e-11, nodes.round(8), nodes)


def counts(source: Source, rows: float, columns: float, line: int | None = None) -> Shape:
    """Check a header's numbers of rows and columns, before anything is allocated for them."""
    if not (1 <= rows <= MAX_AXIS and 1 <= columns <= MAX_AXIS) or rows % 1 or columns % 1:
        cause = f"the grid claims {rows:g} by {columns:g} nodes"
        raise source.error(f"{cause}; the limit is a whole number from 1 to {MAX_AXIS:,}", line)
    return Shape(int(rows), int(columns))


def check_degrees(source: Source, latitude: Array, longitude: Array) -> None:
    if not ((np.abs(latitude) <= 90.001).all() and (np.abs(longitude) <= 720).all()):
        raise source.error(
            f"latitudes {np.min(latitude):g} to {np.max(latitude):g} and longitudes "
            f"{np.min(longitude):g} to {np.max(longitude):g} are not geographic degrees; "
            + REPROJECT
        )


def unwrapped(longitude: Array) -> Array:
    """Longitudes without the jump that a region has where it crosses 0° or 180°."""
    nodes = np.unique(longitude)
    steps = np.diff(nodes)
    usual = np.sort(steps)[(steps.size - 1) // 2] if steps.size > 1 else 0
    if steps.max(initial=0) <= 2.5 * max(360 - np.ptp(nodes), usual) or not steps.size:
        return longitude
    west = nodes[steps.argmax() + 1]
    return np.where(longitude < west, longitude + 360, longitude) - (360 if west > 180 else 0)
