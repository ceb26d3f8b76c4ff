"""Checks and tidying for the latitude-longitude grids that users pass in."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from .arrays import Array, as_numbers, in_degrees
from .gaps import Quantity, without_gaps
from .labels import data_factor

DIMS = ("latitude", "longitude")
AXIS_NAMES = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "long", "lng")}
SLACK = 0.02  # of a step: files round their coordinates


def make_grid(
    values: Array, latitude: Array, longitude: Array, name: str, units: str
) -> xr.DataArray:
    """Label an array whose rows are parallels."""
    coords = {
        "latitude": ("latitude", latitude, {"units": "degrees_north"}),
        "longitude": ("longitude", longitude, {"units": "degrees_east"}),
    }
    return xr.DataArray(values, coords, DIMS, name, {"units": units})


def _axis(grid: xr.DataArray, axis: str) -> Hashable | None:
    """The dimension that its name or its CF attributes show to be the latitude or longitude."""
    names = (*AXIS_NAMES[axis], "degrees_north" if axis == "latitude" else "degrees_east")
    for dim in set(grid.dims) & set(grid.coords):
        labels = dim, *map(grid[dim].attrs.get, ("standard_name", "units"))
        if any(str(label).lower() in names for label in labels):
            return dim
    return None


def _axes(grid: xr.DataArray, name: str) -> tuple[Hashable, Hashable]:
    if not isinstance(grid, xr.DataArray):
        raise TypeError(f"{name} must be an xarray.DataArray, got {type(grid).__name__}")
    rows, columns = axes = _axis(grid, "latitude"), _axis(grid, "longitude")
    others = [size for dim, size in grid.sizes.items() if dim not in axes]
    if rows is None or columns is None or rows == columns or set(others) - {1}:
        raise ValueError(
            f"{name} needs the dimensions latitude and longitude, with coordinates; "
            f"it has the dimensions {grid.dims} and the coordinates {tuple(grid.coords)}"
        )
    return axes


def _rounding(nodes: Array) -> float:
    """How far coordinates may be off if they were ever stored in single precision."""
    single = nodes.astype(np.float32)
    return 1.01 * float(np.spacing(np.abs(single).max())) if (single == nodes).all() else 0.0


def _even(nodes: Array, what: str, rounding: float) -> Array:
    """The evenly spaced nodes that sorted coordinates stand for."""
    even = np.linspace(nodes[0], nodes[-1], nodes.size)
    if nodes.size < 2 or nodes[0] == nodes[-1]:
        raise ValueError(f"{what} needs at least two different values")
    step = even[1] - even[0]
    if np.abs(nodes - even).max() > np.clip(rounding, SLACK * step, step / 5):
        steps = np.diff(nodes)
        raise ValueError(
            f"{what} is not evenly spaced: its steps run from {steps.min():g} to {steps.max():g}°"
        )
    return even


def _eastward(longitude: Array, what: str) -> tuple[Array, Array, Array]:
    """Even nodes that rise without a jump; the columns in that order; which are no repeats."""
    # Start east of the widest gap round the circle; a full circle starts at its lowest value.
    circle = np.sort(longitude % 360)
    gaps = np.diff(circle, append=circle[0] + 360)
    step = float(np.median(gaps)) if gaps.size > 2 else float(gaps.min())
    west = longitude.min()
    if gaps.max() > step * (1 + 2 * SLACK):
        west = longitude[np.argsort(longitude % 360)[(gaps.argmax() + 1) % gaps.size]]
    eastward = (longitude - west + SLACK * step) % 360 - SLACK * step
    order = np.argsort(eastward, kind="stable")
    fresh = np.diff(eastward[order], prepend=-360) > SLACK * step
    return west + _even(eastward[order[fresh]], what, _rounding(longitude)), order, fresh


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
        axes = _axes(grid, name)
        grid = grid.squeeze([dim for dim in grid.dims if dim not in axes])
        latitude, longitude = given_axes = in_degrees(grid[axes[0]], grid[axes[1]], name)
        if not grid.size or np.isnan(latitude).any() or np.isnan(longitude).any():
            raise ValueError(f"{name} is empty or has NaN among its coordinates")
        by_row = np.argsort(latitude)
        latitude = _even(latitude[by_row], f"the latitude of {name}", _rounding(latitude))
        nodes, by_column, fresh = _eastward(longitude, f"the longitude of {name}")
        columns = np.empty(longitude.size, int)
        columns[by_column] = np.cumsum(fresh) - 1

        given = as_numbers(grid.transpose(*axes).values, name)
        if quantity:
            factor = data_factor(grid, name, quantity.unit, quantity.sizes)
            given = without_gaps(given, quantity, name, factor)
        values = given.take(by_row, 0).take(by_column[fresh], 1)
        for column in by_column[~fresh]:
            first, again = values[:, columns[column]], given[by_row, column]
            scale = np.fmax.reduce(np.abs(first), initial=0)
            if not np.allclose(first, again, rtol=0, atol=1e-3 * scale, equal_nan=True):
                raise ValueError(
                    f"{name} holds the meridian {longitude[column]:g}° twice, with different values"
                )
        return cls(values, latitude, nodes, grid, axes, np.argsort(by_row), columns, given_axes)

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
        margins = (90 - np.array([-self.latitude[0], self.latitude[-1]])) / self.steps[0]
        poles = bool((np.abs(margins) < SLACK).all())
        if not self.wraps or not (poles or (np.abs(margins - 0.5) < SLACK).all()):
            raise ValueError(
                f"{name} is not global: it covers {self.extent}. "
                "The columns must go round the Earth, and the rows must "
                "end at both poles or half a step from both; for a region use regional_geoid"
            )
        self.require_complete(name)
        return poles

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
