"""Integrals of a gridded field over a spherical cap about every node.

A kernel that depends on distance alone is the same for all nodes of a parallel, so the sum along
each row of data is a convolution, and the FFT gives it exactly. Rows are added one by one.

Kernels take the distance in degrees, and may grow like 1/ψ towards ψ = 0.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import fft, special

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from .._inputs.progress import progress

Kernel: TypeAlias = Callable[[Array], Array]

_RIM = 1 + 1e-9  # a node on the cap's rim is inside, whatever the rounding
_TABLE = 2**14
_NEAR = 8  # steps of the grid, within which the kernel counts as singular


def _tabulated(kernel: Kernel, reach: float) -> Kernel:
    """A quick stand-in for `kernel`, of the distance in radians up to `reach`; 0 at ψ = 0.

    The table holds ψ·K, which is bounded, at even steps of √ψ, which crowd towards the centre.
    It is read by the parabola through the three nearest entries.
    """
    psi = reach * np.linspace(0, 1, _TABLE + 1).clip(1e-9) ** 2
    table = psi * kernel(np.degrees(psi))
    slope, bend = np.gradient(table, edge_order=2), np.pad(np.diff(table, 2) / 2, 1, "edge")

    def lookup(distance: Array) -> Array:
        place = np.minimum(np.sqrt(distance * (_TABLE**2 / reach)), _TABLE)
        index = (place + 0.5).astype(np.intp)
        place -= index
        product = table.take(index) + place * (slope.take(index) + place * bend.take(index))
        return np.divide(product, distance, out=np.zeros_like(product), where=distance > 1e-11)

    return lookup


def _half_width(latitude: Array, cap: float) -> Array:
    """How far a cap reaches east and west: 180° if it holds a pole. All in degrees."""
    ratio = np.sin(np.radians(cap)) / np.cos(np.radians(latitude))
    return np.where(np.abs(latitude) + cap < 90, np.degrees(np.arcsin(np.minimum(ratio, 1))), 180)


def _steps(grid: RegularGrid) -> tuple[float, float]:
    """The grid's steps, closing the circle exactly if its columns go round."""
    return (grid.steps[0], 360 / grid.longitude.size) if grid.wraps else grid.steps


def _spans(grid: RegularGrid, cap: float) -> Array:
    """For each row, the number of columns from a node to the eastern end of its cap."""
    return (_half_width(grid.latitude, cap) * _RIM / _steps(grid)[1]).astype(int) + 1


def _eastern_half(
    centre: float, rows: Array, steps: tuple[float, float], count: int, wraps: bool
) -> tuple[Array, Array]:
    """Distances (radians) and areas of the cells on `rows`, in `count` columns from the centre.

    A cell's area includes that of its mirror image in the west, if it has one.
    """
    offset = np.arange(count) * steps[1]
    images = np.where((offset == 0) | (wraps & (offset > 180 / _RIM)), 1, 2)
    phi, here = np.radians(rows[:, None]), np.radians(centre)
    along = np.cos(here) * np.sin(np.radians(offset) / 2) ** 2
    haversine = np.sin((phi - here) / 2) ** 2 + np.cos(phi) * along
    half = np.radians(steps[0]) / 2
    band = np.sin(np.minimum(phi + half, np.pi / 2)) - np.sin(np.maximum(phi - half, -np.pi / 2))
    area = band * (images * np.radians(steps[1]))
    return 2 * np.arcsin(np.sqrt(np.minimum(haversine, 1))), area


def central_weights(grid: RegularGrid, kernel: Kernel) -> Array:
    """The weight of a node's own cell, where the kernel is infinite, for each row.

    It is what the sum over the other nodes lacks of the exact integral, for the kernel tapered
    to zero within a few cells. So it also makes up for the neighbours' being taken at their
    centres: on square cells of side s, 1/ψ gets 3.90 s, where the cell alone holds 3.53 s.
    """
    reach = min(_NEAR * max(grid.steps), 180)

    def tapered(psi: Array) -> Array:
        return kernel(psi) * (1 - (psi / reach) ** 4) ** 4

    roots, weights = special.roots_legendre(64)
    psi = np.radians(reach) * (roots + 1) / 2
    exact = np.pi * np.radians(reach) * weights @ (tapered(np.degrees(psi)) * np.sin(psi))
    lookup, count = _tabulated(tapered, np.radians(reach)), int(reach / grid.steps[0])
    result = np.empty(grid.latitude.size)
    for row, (centre, columns) in enumerate(zip(grid.latitude, _spans(grid, reach), strict=True)):
        rows = centre + np.arange(-count, count + 1) * grid.steps[0]
        rows = rows[np.abs(rows) < 90 * _RIM]
        distance, area = _eastern_half(centre, rows, _steps(grid), columns, wraps=True)
        result[row] = exact - (lookup(distance) * area).sum()
    return result


def _convolve(
    grid: RegularGrid, values: Array, cap: float, weigh: Callable[[Array, Array], Array]
) -> Array:
    """Sum `values` over each cap, with weights that depend on a cell's distance and area."""
    columns, steps = grid.longitude.size, _steps(grid)
    spans = np.minimum(_spans(grid, cap), columns)
    if not grid.wraps:  # a cap may cross the gap of a wide grid, and meet its other end
        spans[(spans + columns) * steps[1] > 360] = columns
    length = columns if grid.wraps else fft.next_fast_len(columns + spans.max(), real=True)
    spectra = fft.rfft(values, length)
    sums = np.empty_like(spectra)
    for row, centre in enumerate(progress(grid.latitude, "integrating", unit="row")):
        near = np.flatnonzero(np.abs(grid.latitude - centre) <= cap * _RIM)
        distance, area = _eastern_half(centre, grid.latitude[near], steps, spans[row], grid.wraps)
        weights = weigh(distance, area) * (distance <= np.radians(cap) * _RIM)
        # The weights are even in longitude: their transform is the real part of one half's.
        band = spectra[near[0] : near[-1] + 1]
        sums[row] = (fft.rfft(weights, length).real * band).sum(0)
    return fft.irfft(sums, length)[:, :columns]


def cap_integral(grid: RegularGrid, values: Array, kernel: Kernel, cap: float) -> Array:
    """Return ∬ K(ψ) · values dσ over the unit sphere's cap of `cap` degrees about each node.

    A cell counts in full if its node is in the cap. Where the grid ends, the sum ends.
    """
    lookup = _tabulated(kernel, np.radians(cap))
    others = _convolve(grid, values, cap, lambda distance, area: lookup(distance) * area)
    return others + central_weights(grid, kernel)[:, None] * values


def partial_caps(grid: RegularGrid, holes: Array, cap: float) -> Array:
    """Mark the nodes whose cap passes the outer edge of the grid's cells, or holds a hole."""
    (dy, dx), latitude, longitude = grid.steps, grid.latitude[:, None], grid.longitude
    partial = np.zeros(holes.shape, bool)
    partial |= np.minimum(latitude + cap, 90) > latitude[-1] + dy / 2 + 1e-6
    partial |= np.maximum(latitude - cap, -90) < latitude[0] - dy / 2 - 1e-6
    if not grid.wraps:
        room = np.minimum(longitude - longitude[0], longitude[-1] - longitude) + dx / 2
        partial |= _half_width(latitude, cap) > room + 1e-6
    if holes.any():
        partial |= _convolve(grid, 1.0 * holes, cap, lambda _, area: area / area[:, :1]) > 0.5
    return partial


def share_of_caps(grid: RegularGrid, marked: Array, cap: float) -> Array:
    """The share of each cap's area that the marked cells take."""
    whole = 2 * np.pi * (1 - np.cos(np.radians(cap)))
    return _convolve(grid, 1.0 * marked, cap, lambda _, area: area) / whole
