"""Which rows and columns cover a region, and the reading of just those."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._inputs.arrays import Array, as_numbers
from ._source import GridSource
from ._stored import MAX_NODES, StoredGrid, Window, unwrapped

_ON_NODE = 1e-9  # degrees


class Region(NamedTuple):
    """Limits in degrees, with west ≤ east ≤ west + 360."""

    west: float
    east: float
    south: float
    north: float


class Axis(NamedTuple):
    """Rising coordinates, and the index of each in the file."""

    nodes: Array
    indices: Array

    @property
    def step(self) -> float:
        if self.nodes.size < 2:
            return 0.0
        return float(np.median(np.diff(self.nodes)))

    def covering(self, low: float, high: float) -> "Axis":
        """From the last node at or below `low` to the first at or above `high`; at least two."""
        first = int(np.searchsorted(self.nodes, low + _ON_NODE)) - 1
        first = max(min(first, self.nodes.size - 2), 0)
        last = int(np.searchsorted(self.nodes, high - _ON_NODE))
        last = max(last, first + 1)
        return Axis(self.nodes[first : last + 1], self.indices[first : last + 1])

    def meets(self, low: float, high: float) -> bool:
        """Whether any cell reaches into a range."""
        return self.nodes[0] - self.step / 2 <= high and low <= self.nodes[-1] + self.step / 2

    def fills(self, low: float, high: float) -> bool:
        """Whether the cells fill a range."""
        margin = 0.51 * self.step
        return self.nodes[0] - margin <= low and high <= self.nodes[-1] + margin


def as_region(region: Sequence[float]) -> Region:
    """Check the argument. An east below the west means that the region crosses 0° or 180°."""
    limits = as_numbers(region, "region")
    refusal = ValueError(
        "region must be (west, east, south, north) in degrees, with "
        f"-90 ≤ south ≤ north ≤ 90, got {region!r}"
    )
    if limits.shape != (4,):
        raise refusal
    west, east, south, north = limits.tolist()
    if not (abs(west) <= 720 and abs(east) <= 720 and -90 <= south <= north <= 90):
        raise refusal
    if east < west:
        if west >= 180:
            west -= 360
        width = (east - west) % 360 or 360
        east = west + width
    return Region(west, min(east, west + 360), south, north)


def _rising(nodes: Array) -> Axis:
    indices = np.argsort(nodes, kind="stable")
    return Axis(nodes[indices], indices)


def _placements(columns: Axis, region: Region) -> list[Axis]:
    """The columns, turned by whole circles to wherever they meet the region."""
    is_global = np.ptp(columns.nodes) + 1.5 * columns.step > 360
    if is_global:  # lay it out three times over, so that it has no seam in the region
        once = columns.nodes < columns.nodes[0] + 360 - columns.step / 2
        turns = (region.west - columns.nodes[0]) // 360 + np.arange(3)
        nodes = columns.nodes[once] + 360 * turns[:, None]
        return [Axis(nodes.ravel(), np.tile(columns.indices[once], 3))]
    turned = [Axis(columns.nodes + 360 * turn, columns.indices) for turn in range(-5, 6)]
    return [axis for axis in turned if axis.meets(region.west, region.east)]


def _within(source: GridSource, rows: Axis, columns: Axis, region: Region) -> tuple[Axis, Axis]:
    """The rows and the columns that cover a region, in the region's own longitudes."""
    extent = (
        f"the grid's west, east, south and north are {columns.nodes[0]:g}, {columns.nodes[-1]:g}, "
        f"{rows.nodes[0]:g} and {rows.nodes[-1]:g}°"
    )
    placements = _placements(columns, region)
    if not placements or not rows.meets(region.south, region.north):
        raise source.error(f"the region {tuple(region)} lies outside it: {extent}")
    fills_width = region.east - region.west == 360  # a whole circle asks for whatever there is
    # A region may take in both ends of a grid; then what lies between them comes too.
    if len(placements) == 1:
        fills_width = fills_width or placements[0].fills(region.west, region.east)
        columns = placements[0].covering(region.west, region.east)
    if not fills_width or not rows.fills(region.south, region.north):
        source.warn(f"only a part of the region {tuple(region)} is read: {extent}")
    return rows.covering(region.south, region.north), columns


def select(source: GridSource, stored: StoredGrid, region: Region | None) -> tuple[Axis, Axis]:
    """The rows and the columns to read, from south to north and from west to east."""
    rows = _rising(stored.latitude.clip(-90, 90))
    columns = _rising(unwrapped(stored.longitude))
    if region:
        rows, columns = _within(source, rows, columns, region)
    if rows.nodes.size * columns.nodes.size > MAX_NODES:
        raise source.error(
            f"{rows.nodes.size} by {columns.nodes.size} nodes are above the limit of "
            f"{MAX_NODES:,}; read a smaller piece with region="
        )
    return rows, columns


def gather(window: Window, rows: Axis, columns: Axis) -> Array:
    """Read each run of neighbouring columns as one window, and put the nodes in order."""
    band = slice(int(rows.indices.min()), int(rows.indices.max()) + 1)
    needed = np.unique(columns.indices)
    runs = np.split(needed, np.flatnonzero(np.diff(needed) > 1) + 1)
    parts = [window(band, slice(int(run[0]), int(run[-1]) + 1)) for run in runs]
    if len(parts) == 1:  # joining would only copy it
        values = parts[0]
    else:
        values = np.hstack(parts)
    del parts  # so that no more than two copies are held
    row_in_values = rows.indices - band.start
    column_in_values = np.searchsorted(needed, columns.indices)
    return values[np.ix_(row_in_values, column_in_values)]
