"""The nodes of a survey's grid, and values carried from one lattice of nodes to another."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid, make_grid
from ..numerics._interpolation import interpolate
from ..numerics.ellipsoid import GRS80

DEGREE = math.radians(GRS80.mean_radius)
"""One degree of arc, in metres."""

_MARGIN = 0.5  # degrees of arc around the stations
_FINEST_STEP = 1 / 120  # degrees; this and the next two are limits of the default step
_COARSEST_STEP = 1 / 12
_MOST_NODES = 1e6


class Box(NamedTuple):
    """Limits in degrees. `east` is larger than `west`, even across 180°."""

    south: float
    north: float
    west: float
    east: float

    @classmethod
    def of(cls, grid: RegularGrid) -> "Box":
        """The outer nodes of a grid."""
        return cls(grid.latitude[0], grid.latitude[-1], grid.longitude[0], grid.longitude[-1])

    @property
    def area(self) -> float:
        """In square degrees of latitude and longitude."""
        return (self.north - self.south) * (self.east - self.west)


def eastward(grid: RegularGrid, longitude: Array) -> Array:
    """Longitudes in the turn of the circle that is centred on a grid."""
    middle = grid.longitude.mean()
    return (longitude - middle + 180) % 360 - 180 + middle


def covers(grid: RegularGrid, latitude: Array, longitude: Array, margin: float = 0) -> Array:
    """Which points lie in the grid's cells, or within `margin` degrees of them."""

    def within(coordinate: Array, nodes: Array, step: float) -> Array:
        half_width = np.ptp(nodes) / 2 + 0.501 * step  # the last digit allows for rounding
        return np.abs(coordinate - nodes.mean()) <= half_width + margin

    latitude_step, longitude_step = grid.steps
    in_rows = within(latitude, grid.latitude, latitude_step)
    in_columns = within(eastward(grid, longitude), grid.longitude, longitude_step)
    return in_rows & in_columns


def sample(grid: RegularGrid, values: Array, latitude: Array, longitude: Array) -> Array:
    """Interpolate values on a grid's nodes; a point just beyond the edge takes the edge's."""
    box = Box.of(grid)
    latitude = np.clip(latitude, box.south, box.north)
    longitude = np.clip(eastward(grid, longitude), box.west, box.east)
    return interpolate(replace(grid, values=values), latitude, longitude)


def _after_the_widest_gap(longitude: Array) -> Array:
    """Longitudes in the turn of the circle that starts east of the widest gap between them."""
    circle = np.sort(longitude)
    gaps = np.diff(circle, append=circle[0] + 360)
    west = circle[(gaps.argmax() + 1) % circle.size]
    return west + (longitude - west) % 360


def survey_box(terrain: RegularGrid, latitude: Array, longitude: Array) -> Box:
    """The box of the stations, with a margin as far as there is terrain."""
    longitude = eastward(terrain, longitude)
    limits = Box.of(terrain)
    if terrain.wraps:
        longitude = _after_the_widest_gap(longitude)
        limits = limits._replace(west=-np.inf, east=np.inf)
    own = Box(latitude.min(), latitude.max(), longitude.min(), longitude.max())
    shortest_parallel = max(math.cos(math.radians(np.abs(latitude).max())), 0.1)
    room = 358 - (own.east - own.west)  # the box must not close round the Earth
    margin_in_longitude = min(_MARGIN / shortest_parallel, room / 2)
    return Box(
        south=min(own.south, max(own.south - _MARGIN, limits.south)),
        north=max(own.north, min(own.north + _MARGIN, limits.north)),
        west=min(own.west, max(own.west - margin_in_longitude, limits.west)),
        east=max(own.east, min(own.east + margin_in_longitude, limits.east)),
    )


def default_step(terrain: RegularGrid, box: Box, spacing: float, max_degree: int) -> float:
    """The terrain's step, multiplied or divided by a whole number to suit the stations."""
    terrain_step, _ = terrain.steps
    spacing_in_degrees = spacing / DEGREE
    quarter_wave = 90 / max(max_degree, 1)
    wanted = np.clip(terrain_step, spacing_in_degrees / 5, spacing_in_degrees / 2.5)
    wanted = min(wanted, _COARSEST_STEP, quarter_wave)
    wanted = max(wanted, _FINEST_STEP, math.sqrt(box.area / _MOST_NODES))
    if wanted >= terrain_step:
        return terrain_step * round(wanted / terrain_step)
    return terrain_step / round(terrain_step / wanted)


def _steps_from(origin: float, low: float, high: float, step: float) -> range:
    """The whole numbers of steps from `origin` that span an interval, allowing for rounding."""
    first = math.floor((low - origin) / step + 1e-3)
    last = math.ceil((high - origin) / step - 1e-3)
    return range(first, last + 1)


def lattice_over(box: Box, step: float, terrain: RegularGrid) -> RegularGrid:
    """A grid of zeros that spans a box, with its nodes in line with the terrain's."""
    corner = Box.of(terrain)
    rows = _steps_from(corner.south, box.south, box.north, step)
    columns = _steps_from(corner.west, box.west, box.east, step)
    if min(len(rows), len(columns)) < 4 or len(rows) * len(columns) > 100 * _MOST_NODES:
        raise ValueError(
            f"a step of {step:g}° gives {len(rows):,} by {len(columns):,} nodes over the stations "
            "and the terrain; step is in degrees, such as 1 / 60"
        )
    latitude = corner.south + step * np.array(rows)
    latitude = latitude[np.abs(latitude) <= 90]
    longitude = corner.west + step * np.array(columns)
    zeros = np.zeros((latitude.size, longitude.size))
    return RegularGrid.of(make_grid(zeros, latitude, longitude, "height", "m"), "height")


def _averaging_matrix(given: Array, nodes: Array, wraps: bool) -> sparse.csr_array:
    """Weights that average finer cells over the nodes' cells, or interpolate coarser ones."""
    given_step = given[1] - given[0]
    place = (nodes - given[0]) / given_step
    width = max((nodes[1] - nodes[0]) / given_step, 1)
    # A given cell overlaps a node's cell if their centres are less than this apart.
    reach = (width + 1) / 2
    first = np.floor(place - reach).astype(int)
    index = first[:, None] + np.arange(math.ceil(2 * reach) + 2)
    overlap = np.clip(reach - np.abs(index - place[:, None]), 0, 1).round(6)
    if not wraps:
        overlap[(index < 0) | (index >= given.size)] = 0
    rows = np.repeat(np.arange(nodes.size), index.shape[1])
    columns = index.ravel() % given.size
    return sparse.csr_array((overlap.ravel(), (rows, columns)), (nodes.size, given.size))


def cell_means(given: RegularGrid, grid: RegularGrid) -> Array:
    """The mean over each cell of `grid`, without the holes; NaN where it holds nothing else."""
    rows = _averaging_matrix(given.latitude, grid.latitude, wraps=False)
    columns = _averaging_matrix(given.longitude, grid.longitude, given.wraps)
    known = ~np.isnan(given.values)
    total = rows @ np.where(known, given.values, 0) @ columns.T
    weight = rows @ known @ columns.T
    return np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 0)
