"""Checks and tidying for the latitude-longitude grids that users pass in."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from .arrays import Array, as_numbers, in_degrees
from .gaps import Quantity, without_gaps
from .labels import data_factor

DIMS = ("latitude", "longitude")
AXIS_NAMES = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "long", "lng")}
_AXIS_UNITS = {"latitude": "degrees_north", "longitude": "degrees_east"}
SLACK = 0.02  # of a step: files round their coordinates


def make_grid(
    values: Array, latitude: Array, longitude: Array, name: str, units: str
) -> xr.DataArray:
    """Label an array whose rows are parallels."""
    coords = {
        "latitude": ("latitude", latitude, {"units": _AXIS_UNITS["latitude"]}),
        "longitude": ("longitude", longitude, {"units": _AXIS_UNITS["longitude"]}),
    }
    return xr.DataArray(values, coords, DIMS, name, {"units": units})


def _dimension(grid: xr.DataArray, axis: str) -> Hashable | None:
    """The dimension that its name or its CF attributes show to be the latitude or longitude."""
    spellings = (*AXIS_NAMES[axis], _AXIS_UNITS[axis])
    for dim in set(grid.dims) & set(grid.coords):
        attrs = grid[dim].attrs
        marks = dim, attrs.get("standard_name"), attrs.get("units")
        if any(str(mark).lower() in spellings for mark in marks):
            return dim
    return None


def _dimensions(grid: xr.DataArray, name: str) -> tuple[Hashable, Hashable]:
    """The grid's own names for latitude and longitude. Any other dimension must have one value."""
    if not isinstance(grid, xr.DataArray):
        raise TypeError(f"{name} must be an xarray.DataArray, got {type(grid).__name__}")
    rows = _dimension(grid, "latitude")
    columns = _dimension(grid, "longitude")
    has_layers = any(size != 1 for dim, size in grid.sizes.items() if dim not in (rows, columns))
    if rows is None or columns is None or rows == columns or has_layers:
        raise ValueError(
            f"{name} needs the dimensions latitude and longitude, with coordinates; "
            f"it has the dimensions {grid.dims} and the coordinates {tuple(grid.coords)}"
        )
    return rows, columns


def _rounding(nodes: Array) -> float:
    """How far coordinates may be off if they were ever stored in single precision."""
    single = nodes.astype(np.float32)
    if (single != nodes).any():
        return 0.0
    return 1.01 * float(np.spacing(np.abs(single).max()))


def _even(nodes: Array, what: str, rounding: float) -> Array:
    """The evenly spaced nodes that sorted coordinates stand for."""
    if nodes.size < 2 or nodes[0] == nodes[-1]:
        raise ValueError(f"{what} needs at least two different values")
    even = np.linspace(nodes[0], nodes[-1], nodes.size)
    step = even[1] - even[0]
    tolerance = np.clip(rounding, SLACK * step, step / 5)
    if np.abs(nodes - even).max() > tolerance:
        steps = np.diff(nodes)
        raise ValueError(
            f"{what} is not evenly spaced: its steps run from {steps.min():g} to {steps.max():g}°"
        )
    return even


class _SortedAxis(NamedTuple):
    """Even nodes that rise, and how they match the coordinates that were given."""

    nodes: Array
    given_at_node: Array  # for each node, the index of a given coordinate
    node_of_given: Array  # the reverse; a repeated meridian has one node for two coordinates


def _northward(latitude: Array, what: str) -> _SortedAxis:
    order = np.argsort(latitude)
    nodes = _even(latitude[order], what, _rounding(latitude))
    return _SortedAxis(nodes, order, np.argsort(order))


def _west_and_step(longitude: Array) -> tuple[float, float]:
    """A region begins east of the widest gap round the circle, and a whole circle at its least."""
    order = np.argsort(longitude % 360)
    circle = longitude[order] % 360
    gaps = np.diff(circle, append=circle[0] + 360)
    if gaps.size > 2:
        step = float(np.median(gaps))
    else:
        step = float(gaps.min())
    if gaps.max() <= step * (1 + 2 * SLACK):
        return longitude.min(), step
    after_widest = (gaps.argmax() + 1) % gaps.size
    return longitude[order[after_widest]], step


def _eastward(longitude: Array, what: str) -> _SortedAxis:
    """Longitudes that rise without a jump, and hold each meridian once."""
    west, step = _west_and_step(longitude)
    slack = SLACK * step
    east_of_west = (longitude - west + slack) % 360 - slack
    order = np.argsort(east_of_west, kind="stable")
    is_new_meridian = np.diff(east_of_west[order], prepend=-360) > slack
    given_at_node = order[is_new_meridian]
    node_of_given = np.empty(longitude.size, int)
    node_of_given[order] = np.cumsum(is_new_meridian) - 1
    nodes = west + _even(east_of_west[given_at_node], what, _rounding(longitude))
    return _SortedAxis(nodes, given_at_node, node_of_given)


def _check_repeats(values: Array, longitude: Array, columns: _SortedAxis, name: str) -> None:
    """Refuse a meridian that is given twice, as at 0° and 360°, unless its values agree."""
    kept = columns.given_at_node[columns.node_of_given]
    for repeat in np.flatnonzero(kept != np.arange(longitude.size)):
        first = values[:, kept[repeat]]
        scale = np.fmax.reduce(np.abs(first), initial=0)
        if not np.allclose(first, values[:, repeat], rtol=0, atol=1e-3 * scale, equal_nan=True):
            raise ValueError(
                f"{name} holds the meridian {longitude[repeat]:g}° twice, with different values"
            )


@dataclass(frozen=True)
class RegularGrid:
    """A grid in standard form, and the way back to the form it came in.

    Rows run south to north and columns west to east, evenly spaced. Longitudes rise without a
    jump, even across 0° or 180°, and a repeated meridian appears once.
    """

    values: Array
    latitude: Array
    longitude: Array
    source: xr.DataArray
    axes: tuple[Hashable, Hashable]  # the source's names for latitude and longitude
    rows: Array  # for each latitude of the source, its row here
    columns: Array
    given_axes: tuple[Array, Array]  # the source's latitudes and longitudes, in degrees

    @classmethod
    def of(cls, grid: xr.DataArray, name: str, quantity: Quantity | None = None) -> "RegularGrid":
        """Tidy `grid`, or say what is wrong with the argument called `name`.

        With a `quantity`, the values are converted to its unit and their gaps become NaN.
        """
        axes = _dimensions(grid, name)
        grid = grid.squeeze([dim for dim in grid.dims if dim not in axes])
        latitude, longitude = in_degrees(grid[axes[0]], grid[axes[1]], name)
        if not grid.size or np.isnan(latitude).any() or np.isnan(longitude).any():
            raise ValueError(f"{name} is empty or has NaN among its coordinates")
        rows = _northward(latitude, f"the latitude of {name}")
        columns = _eastward(longitude, f"the longitude of {name}")

        values = as_numbers(grid.transpose(*axes).values, name)
        if quantity:
            factor = data_factor(grid, name, quantity.unit, quantity.sizes)
            values = without_gaps(values, quantity, name, factor)
        _check_repeats(values, longitude, columns, name)
        return cls(
            values=values.take(rows.given_at_node, 0).take(columns.given_at_node, 1),
            latitude=rows.nodes,
            longitude=columns.nodes,
            source=grid,
            axes=axes,
            rows=rows.node_of_given,
            columns=columns.node_of_given,
            given_axes=(latitude, longitude),
        )

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing in latitude and in longitude, in degrees."""
        return self.latitude[1] - self.latitude[0], self.longitude[1] - self.longitude[0]

    @property
    def cell(self) -> Array:
        """The sides of a middle cell, in degrees of arc."""
        return np.multiply(self.steps, (1, np.cos(np.radians(self.latitude)).mean()))

    @property
    def nodes(self) -> tuple[Array, Array]:
        """Latitudes and longitudes that broadcast to every node."""
        return self.latitude[:, None], self.longitude

    @property
    def extent(self) -> str:
        """What the grid covers, in words for a message."""
        return (
            f"latitudes {self.latitude[0]:g} to {self.latitude[-1]:g}° and "
            f"longitudes {self.longitude[0]:g} to {self.longitude[-1]:g}°"
        )

    @property
    def wraps(self) -> bool:
        """Whether the columns go all the way round."""
        return abs(360 / self.steps[1] - self.longitude.size) < 2 * SLACK

    def global_rows(self, name: str) -> bool:
        """Require a complete global grid; return whether its end rows are the poles."""
        steps_to_poles = np.array([90 + self.latitude[0], 90 - self.latitude[-1]]) / self.steps[0]
        ends_at_poles = bool((np.abs(steps_to_poles) < SLACK).all())
        ends_at_cell_centres = (np.abs(steps_to_poles - 0.5) < SLACK).all()
        if not self.wraps or not (ends_at_poles or ends_at_cell_centres):
            raise ValueError(
                f"{name} is not global: it covers {self.extent}. "
                "The columns must go round the Earth, and the rows must "
                "end at both poles or half a step from both; for a region use regional_geoid"
            )
        self.require_complete(name)
        return ends_at_poles

    def first_place(self, marked: Array) -> str:
        """Where the first marked node lies, in words for a message."""
        row, column = np.argwhere(marked)[0]
        return f"latitude {self.latitude[row]:g}°, longitude {self.longitude[column]:g}°"

    def require_complete(self, name: str) -> None:
        """Refuse a grid with holes, which an integral would otherwise take for data."""
        holes = np.isnan(self.values)
        if holes.any():
            raise ValueError(
                f"{name} has {holes.sum()} holes (NaN or a gap value), the first at "
                f"{self.first_place(holes)}; fill them first"
            )

    def layer(self, key: str) -> "RegularGrid | None":
        """A further coordinate of the source that has a value at every node, if there is one."""
        if key not in self.source.coords:
            return None
        values = np.empty(self.values.shape)
        spread = self.source[key].variable.set_dims(self.source.sizes).transpose(*self.axes)
        values[np.ix_(self.rows, self.columns)] = spread.values
        return replace(self, values=values)

    def like_source(self, values: Array, name: Hashable, **attrs: object) -> xr.DataArray:
        """Lay values in standard form out on the source's own coordinates."""
        coords = {dim: self.source[dim].variable for dim in self.axes}
        values = values.take(self.rows, 0).take(self.columns, 1)
        return xr.DataArray(values, coords, self.axes, name, attrs).transpose(*self.source.dims)
