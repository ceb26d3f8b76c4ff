"""Integrals of a gridded field over a spherical cap about every node.

A kernel that depends on distance alone is the same for all nodes of a parallel, so the sum along
each row of data is a convolution, and the FFT gives it exactly. Rows are added one by one.

Kernels take the distance in degrees, and may grow like 1/ψ towards ψ = 0.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import fft, special

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from .._inputs.progress import progress

Kernel: TypeAlias = Callable[[Array], Array]

_RIM = 1 + 1e-9  # a node on the cap's rim is inside, whatever the rounding
_ROUNDING = 1e-6  # degrees by which a cap may pass the edge of the grid
_TABLE = 2**14  # intervals in the table of a kernel
_NEAR = 8  # steps of the grid, within which the kernel counts as singular


def _tabulated(kernel: Kernel, reach: float) -> Kernel:
    """A quick stand-in for `kernel`, of the distance in radians up to `reach`; 0 at ψ = 0.

    The table holds ψ·K, which is bounded, at even steps of √ψ, which crowd towards the centre.
    It is read by the parabola through the three nearest entries.
    """
    psi = reach * np.linspace(0, 1, _TABLE + 1).clip(1e-9) ** 2
    table = psi * kernel(np.degrees(psi))
    slope = np.gradient(table, edge_order=2)
    bend = np.pad(np.diff(table, 2) / 2, 1, "edge")

    def lookup(distance: Array) -> Array:
        place = np.minimum(np.sqrt(distance * (_TABLE**2 / reach)), _TABLE)
        nearest = (place + 0.5).astype(np.intp)
        offset = place - nearest
        product = table.take(nearest) + offset * (slope.take(nearest) + offset * bend.take(nearest))
        return np.divide(product, distance, out=np.zeros_like(product), where=distance > 1e-11)

    return lookup


def _half_width(latitude: Array, cap: float) -> Array:
    """How far a cap reaches east and west, by the sine rule. All in degrees."""
    sine = np.sin(np.radians(cap)) / np.cos(np.radians(latitude))
    holds_pole = np.abs(latitude) + cap >= 90
    return np.where(holds_pole, 180, np.degrees(np.arcsin(np.minimum(sine, 1))))


class _Steps(NamedTuple):
    latitude: float
    longitude: float


class _Cells(NamedTuple):
    """Cells by row and column: their distances from a node in radians, and their areas."""

    distance: Array
    area: Array


def _steps(grid: RegularGrid) -> _Steps:
    """The grid's steps in degrees, closing the circle exactly if its columns go round."""
    steps = _Steps(*grid.steps)
    if grid.wraps:
        return steps._replace(longitude=360 / grid.longitude.size)
    return steps


def _spans(grid: RegularGrid, cap: float) -> Array:
    """For each row, the number of columns from a node to the eastern end of its cap."""
    return (_half_width(grid.latitude, cap) * _RIM / _steps(grid).longitude).astype(int) + 1


def _eastern_half(centre: float, rows: Array, steps: _Steps, count: int, wraps: bool) -> _Cells:
    """The cells on the latitudes `rows`, in `count` columns from a node at the latitude `centre`.

    A cell's area includes that of its mirror image in the west, if it has one.
    """
    offset = np.arange(count) * steps.longitude
    is_own_image = offset == 0
    if wraps:
        is_own_image |= offset > 180 / _RIM
    images = np.where(is_own_image, 1, 2)

    phi = np.radians(rows[:, None])
    phi_centre = np.radians(centre)
    along_parallel = np.cos(phi_centre) * np.sin(np.radians(offset) / 2) ** 2
    haversine = np.sin((phi - phi_centre) / 2) ** 2 + np.cos(phi) * along_parallel
    distance = 2 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))

    half_step = np.radians(steps.latitude) / 2
    north_edge = np.minimum(phi + half_step, np.pi / 2)
    south_edge = np.maximum(phi - half_step, -np.pi / 2)
    area = (np.sin(north_edge) - np.sin(south_edge)) * (images * np.radians(steps.longitude))
    return _Cells(distance, area)


def central_weights(grid: RegularGrid, kernel: Kernel) -> Array:
    """The weight of a node's own cell, where the kernel is infinite, for each row.

    It is what the sum over the other nodes lacks of the exact integral, for the kernel tapered
    to zero within a few cells. So it also makes up for the neighbours' being taken at their
    centres: on square cells of side s, 1/ψ gets 3.90 s, where the cell alone holds 3.53 s.
    """
    reach = min(_NEAR * max(grid.steps), 180)

    def tapered(psi: Array) -> Array:
        return kernel(psi) * (1 - (psi / reach) ** 4) ** 4

    # The exact integral, 2π ∫ K sin ψ dψ, by Gauss's rule.
    roots, weights = special.roots_legendre(64)
    psi = np.radians(reach) * (roots + 1) / 2
    exact = np.pi * np.radians(reach) * weights @ (tapered(np.degrees(psi)) * np.sin(psi))

    lookup = _tabulated(tapered, np.radians(reach))
    steps = _steps(grid)
    spans = _spans(grid, reach)
    rows_each_way = int(reach / steps.latitude)
    offsets = np.arange(-rows_each_way, rows_each_way + 1) * steps.latitude
    result = np.empty(grid.latitude.size)
    for row, centre in enumerate(grid.latitude):
        rows = centre + offsets
        rows = rows[np.abs(rows) < 90 * _RIM]
        cells = _eastern_half(centre, rows, steps, spans[row], wraps=True)
        result[row] = exact - (lookup(cells.distance) * cells.area).sum()
    return result


def _convolve(
    grid: RegularGrid, values: Array, cap: float, weigh: Callable[[_Cells], Array]
) -> Array:
    """Sum `values` over each cap, with weights that depend on a cell's distance and area."""
    columns = grid.longitude.size
    steps = _steps(grid)
    spans = np.minimum(_spans(grid, cap), columns)
    if grid.wraps:
        length = columns
    else:
        # A cap may cross the gap of a wide grid, and meet its other end.
        spans[(spans + columns) * steps.longitude > 360] = columns
        # Zeros keep the two ends of a row apart.
        length = fft.next_fast_len(columns + spans.max(), real=True)

    spectra = fft.rfft(values, length)
    sums = np.empty_like(spectra)
    for row, centre in enumerate(progress(grid.latitude, "integrating", unit="row")):
        within = np.flatnonzero(np.abs(grid.latitude - centre) <= cap * _RIM)
        near = slice(within[0], within[-1] + 1)
        cells = _eastern_half(centre, grid.latitude[near], steps, spans[row], grid.wraps)
        weights = np.where(cells.distance <= np.radians(cap) * _RIM, weigh(cells), 0)
        # The weights are even in longitude: their transform is the real part of one half's.
        sums[row] = (fft.rfft(weights, length).real * spectra[near]).sum(axis=0)
    return fft.irfft(sums, length)[:, :columns]


def cap_integral(grid: RegularGrid, values: Array, kernel: Kernel, cap: float) -> Array:
    """Return ∬ K(ψ) · values dσ over the unit sphere's cap of `cap` degrees about each node.

    A cell counts in full if its node is in the cap. Where the grid ends, the sum ends.
    """
    lookup = _tabulated(kernel, np.radians(cap))
    others = _convolve(grid, values, cap, lambda cells: lookup(cells.distance) * cells.area)
    return others + central_weights(grid, kernel)[:, None] * values


def partial_caps(grid: RegularGrid, holes: Array, cap: float) -> Array:
    """Mark the nodes whose cap passes the outer edge of the grid's cells, or holds a hole."""
    steps = _Steps(*grid.steps)
    latitude = grid.latitude[:, None]
    north_edge = latitude[-1] + steps.latitude / 2
    south_edge = latitude[0] - steps.latitude / 2
    partial = np.zeros(holes.shape, bool)
    partial |= np.minimum(latitude + cap, 90) > north_edge + _ROUNDING
    partial |= np.maximum(latitude - cap, -90) < south_edge - _ROUNDING
    if not grid.wraps:
        to_west = grid.longitude - grid.longitude[0]
        to_east = grid.longitude[-1] - grid.longitude
        room = np.minimum(to_west, to_east) + steps.longitude / 2
        partial |= _half_width(latitude, cap) > room + _ROUNDING
    if holes.any():
        partial |= _convolve(grid, holes.astype(float), cap, _count_cells) > 0.5
    return partial


def _count_cells(cells: _Cells) -> Array:
    """Weights that count a cell and its mirror image as 1 each."""
    return cells.area / cells.area[:, :1]


def share_of_caps(grid: RegularGrid, marked: Array, cap: float) -> Array:
    """The share of each cap's area that the marked cells take."""
    cap_area = 2 * np.pi * (1 - np.cos(np.radians(cap)))
    return _convolve(grid, marked.astype(float), cap, lambda cells: cells.area) / cap_area
