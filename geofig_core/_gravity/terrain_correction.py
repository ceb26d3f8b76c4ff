"""The terrain correction: what the hills and valleys around a point take from a plate's pull.

Rock above the point pulls upwards, and valleys lack rock that the plate counted, so it is positive.
In Moritz's (1968) linear approximation, for slopes well under 45°, it is

    c = (Gρ / 2) ∬ (H − H_P)² / ℓ³ dA,

where ℓ is the level distance from the point P. With the square multiplied out, that is a sum of
convolutions, which the FFT computes (Sideris 1985).
"""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from .lattice import DEGREE, Box, cell_means, lattice_over, sample

_RADIUS = 50e3  # m: what lies beyond is a long wave, which the global model has
_BAND = 2  # degrees of latitude that are taken as one plane
_FINEST = 1 / 600  # degrees: closer nodes show slopes too steep for the linear approximation
_MOST_NODES_IN_A_CELL = 16  # of the gravity grid; this and the next bound the time and the memory
_MOST_NODES = 4e6


def _kernel(north_step: float, east_step: float, shape: tuple[int, ...]) -> Array:
    """The weights dA / ℓ³ around a node, as far as a grid of `shape` reaches. Steps are in m."""
    most_rows, most_columns = shape
    rows = min(math.ceil(_RADIUS / north_step), most_rows)
    columns = min(math.ceil(_RADIUS / east_step), most_columns)
    north = north_step * np.arange(-rows, rows + 1)
    east = east_step * np.arange(-columns, columns + 1)
    distance = np.hypot(north[:, None], east)
    distance[(distance == 0) | (distance > _RADIUS)] = np.inf
    kernel = north_step * east_step / distance**3
    # The node's own cell is a sloping plane. A slope s along its side a, with b the other side,
    # gives ∬ (s x)² / ℓ³ dA = 2 b asinh(a / b) s². Two neighbours each supply (s a)².
    north_weight = east_step * math.asinh(north_step / east_step) / north_step**2
    east_weight = north_step * math.asinh(east_step / north_step) / east_step**2
    kernel[[rows - 1, rows + 1], columns] += north_weight
    kernel[rows, [columns - 1, columns + 1]] += east_weight
    return kernel


def _integral_in_band(heights: Array, rows: Array, kernel: Array) -> Array:
    """Σ kernel × (H − H_P)² in consecutive rows. Beyond the grid the terrain is mirrored."""
    row_margin, column_margin = np.array(kernel.shape) // 2
    row_numbers = np.pad(np.arange(len(heights)), row_margin, mode="reflect")
    with_margins = heights[row_numbers[rows[0] : rows[-1] + 2 * row_margin + 1]]
    with_margins = np.pad(with_margins, [(0, 0), (column_margin, column_margin)], mode="reflect")
    shape = [fft.next_fast_len(size, real=True) for size in with_margins.shape]
    kernel_spectrum = fft.rfft2(kernel, shape)

    def convolved(values: Array) -> Array:
        whole = fft.irfft2(fft.rfft2(values, shape) * kernel_spectrum, shape)
        return whole[2 * row_margin : values.shape[0], 2 * column_margin : values.shape[1]]

    own = heights[rows]
    return convolved(with_margins**2) - 2 * own * convolved(with_margins) + own**2 * kernel.sum()


def linear_correction(ground: RegularGrid, plate: float) -> Array:
    """The terrain correction at each node, in mGal. `plate` is 2πGρ, in mGal for each metre."""
    latitude_step, longitude_step = ground.steps
    band_count = math.ceil(np.ptp(ground.latitude) / _BAND)
    band_count = min(band_count, ground.latitude.size)
    integral = np.empty(ground.values.shape)
    for rows in np.array_split(np.arange(ground.latitude.size), band_count):
        parallel = np.cos(np.radians(ground.latitude[rows])).mean()
        north_step = DEGREE * latitude_step
        east_step = DEGREE * longitude_step * parallel
        kernel = _kernel(north_step, east_step, ground.values.shape)
        integral[rows] = _integral_in_band(ground.values, rows, kernel)
    return plate / (4 * np.pi) * np.maximum(integral, 0)


def detailed_ground(ground: RegularGrid, surface: RegularGrid) -> RegularGrid:
    """The ground under `surface`, with as much of its own detail as the correction can use."""
    step, _ = surface.steps
    ground_step, _ = ground.steps
    nodes_in_a_cell = min(_MOST_NODES_IN_A_CELL, _MOST_NODES / surface.values.size)
    finest = max(_FINEST, step / math.sqrt(nodes_in_a_cell))
    detailed_step = ground_step * math.ceil(finest / ground_step - 1e-3)
    if detailed_step > 0.99 * step:
        return surface
    detailed = lattice_over(Box.of(surface), detailed_step, ground)
    heights = cell_means(ground, detailed)
    holes = np.isnan(heights)
    if holes.any():
        heights[holes] = sample(surface, surface.values, *detailed.nodes)[holes]
    return replace(detailed, values=heights)
