"""Checks and tidying for the latitude-longitude grids that users pass in."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ._arrays import Array, as_latitude, as_numbers

DIMS = ("latitude", "longitude")
_SLACK = 0.02  # of a step: files round their coordinates, and some store them as float32
_MGAL_PER_UNIT = {
    "mgal": 1.0,
    "mgals": 1.0,
    "milligal": 1.0,
    "milligals": 1.0,
    "gal": 1e3,
    "ugal": 1e-3,
    "µgal": 1e-3,
    "μgal": 1e-3,
    "microgal": 1e-3,
    "m/s2": 1e5,
    "ms-2": 1e5,
}


def make_grid(
    values: Array, latitude: Array, longitude: Array, name: str, units: str
) -> xr.DataArray:
    """Label an array whose rows are parallels."""
    coords = {
        "latitude": ("latitude", latitude, {"units": "degrees_north"}),
        "longitude": ("longitude", longitude, {"units": "degrees_east"}),
    }
    return xr.DataArray(values, coords, DIMS, name, {"units": units})


def mgal_per_unit(grid: xr.DataArray, name: str) -> float:
    """The factor that takes a grid to mGal, from its `units`; none stated means mGal."""
    units = str(grid.attrs.get("units") or "mGal")
    key = "".join(c for c in units.lower().replace("²", "2") if c not in " *^.")
    if key not in _MGAL_PER_UNIT:
        raise ValueError(f"{name} has units {units!r}; gravity in mGal, µGal or m/s² is needed")
    return _MGAL_PER_UNIT[key]


def _even(nodes: Array, what: str) -> Array:
    """The evenly spaced nodes that sorted coordinates stand for."""
    even = np.linspace(nodes[0], nodes[-1], nodes.size)
    if nodes.size < 2 or nodes[0] == nodes[-1]:
        raise ValueError(f"{what} needs at least two different values")
    if np.abs(nodes - even).max() > _SLACK * (even[1] - even[0]):
        steps = np.diff(nodes)
        raise ValueError(
            f"{what} is not evenly spaced: its steps run from {steps.min():g} to {steps.max():g}°"
        )
    return even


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
    rows: Array  # for each latitude of the source, its row here
    columns: Array

    @classmethod
    def of(cls, grid: xr.DataArray, name: str) -> "RegularGrid":
        """Tidy `grid`, or say what is wrong with the argument called `name`."""
        if not isinstance(grid, xr.DataArray):
            raise TypeError(f"{name} must be an xarray.DataArray, got {type(grid).__name__}")
        if set(grid.dims) != set(DIMS) or not set(DIMS) <= set(grid.coords):
            raise ValueError(
                f"{name} needs the dimensions latitude and longitude, with coordinates; "
                f"it has the dimensions {grid.dims} and the coordinates {tuple(grid.coords)}"
            )
        latitude = as_latitude(grid.latitude.values, f"the latitude of {name}")
        longitude = as_numbers(grid.longitude.values, f"the longitude of {name}")
        if not grid.size or np.isnan(latitude).any() or np.isnan(longitude).any():
            raise ValueError(f"{name} is empty or has NaN among its coordinates")
        by_row = np.argsort(latitude)
        latitude = _even(latitude[by_row], f"the latitude of {name}")

        # Start east of the widest gap round the circle; a full circle starts at its lowest value.
        circle = np.sort(longitude % 360)
        gaps = np.diff(circle, append=circle[0] + 360)
        step = float(np.median(gaps)) if gaps.size > 2 else float(gaps.min())
        west = longitude.min()
        if gaps.max() > step * (1 + 2 * _SLACK):
            west = longitude[np.argsort(longitude % 360)[(gaps.argmax() + 1) % gaps.size]]
        eastward = (longitude - west + _SLACK * step) % 360 - _SLACK * step
        by_column = np.argsort(eastward, kind="stable")
        fresh = np.diff(eastward[by_column], prepend=-360) > _SLACK * step
        columns = np.empty(longitude.size, int)
        columns[by_column] = np.cumsum(fresh) - 1
        nodes = west + _even(eastward[by_column[fresh]], f"the longitude of {name}")

        given = as_numbers(grid.transpose(*DIMS).values, name)
        values = given.take(by_row, 0).take(by_column[fresh], 1)
        for column in by_column[~fresh]:
            first, again = values[:, columns[column]], given[by_row, column]
            scale = np.fmax.reduce(np.abs(first), initial=0)
            if not np.allclose(first, again, rtol=0, atol=1e-3 * scale, equal_nan=True):
                raise ValueError(
                    f"{name} holds the meridian {longitude[column]:g}° twice, with different values"
                )
        return cls(values, latitude, nodes, grid, np.argsort(by_row), columns)

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing in latitude and in longitude, in degrees."""
        return self.latitude[1] - self.latitude[0], self.longitude[1] - self.longitude[0]

    @property
    def wraps(self) -> bool:
        """Whether the columns go all the way round."""
        return abs(360 / self.steps[1] - self.longitude.size) < 2 * _SLACK

    def global_rows(self, name: str) -> bool:
        """Require a complete global grid; return whether its end rows are the poles."""
        margins = (90 - np.array([-self.latitude[0], self.latitude[-1]])) / self.steps[0]
        poles = bool((np.abs(margins) < _SLACK).all())
        if not self.wraps or not (poles or (np.abs(margins - 0.5) < _SLACK).all()):
            raise ValueError(
                f"{name} is not global: it covers latitudes {self.latitude[0]:g} to "
                f"{self.latitude[-1]:g}° and longitudes {self.longitude[0]:g} to "
                f"{self.longitude[-1]:g}°. The columns must go round the Earth, and the rows must "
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
                f"{name} has {holes.sum()} holes (NaN), the first at "
                f"{self.first_place(holes)}; fill them first"
            )

    def like_source(self, values: Array, name: str, **attrs: object) -> xr.DataArray:
        """Lay values in standard form out on the source's own coordinates."""
        coords = {dim: self.source[dim].variable for dim in DIMS}
        values = values.take(self.rows, 0).take(self.columns, 1)
        return xr.DataArray(values, coords, DIMS, name, attrs).transpose(*self.source.dims)
