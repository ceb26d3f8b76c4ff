"""The integration inside `regional_geoid`, beside direct summation."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Result, peak_memory, require_agreement, timed

import geofig_core as gf
from geofig_core._geoid.cap_integral import cap_integral, central_weights
from geofig_core._inputs.arrays import Array
from geofig_core._inputs.grids import RegularGrid, make_grid
from geofig_core._inputs.progress import progress
from geofig_core.numerics.kernels import stokes

CAP = 1.0
METRES = 6371e3 / (4 * np.pi * 981e3)  # of height anomaly, per mGal and steradian


def _grid(rows: int, columns: int) -> RegularGrid:
    """Noise of 20 mGal over 44 to 48°N and 0 to 6°E."""
    latitude, longitude = (np.arange(0.5, n) * side / n for n, side in ((rows, 4), (columns, 6)))
    values = np.random.default_rng(0).normal(0, 20, (rows, columns))
    return RegularGrid.of(make_grid(values, 44 + latitude, longitude, "gravity", "mGal"), "gravity")


def _direct(grid: RegularGrid, nodes: list[tuple[int, ...]]) -> Array:
    """Stokes's sum at each node, in array operations over the box that holds its cap."""
    phi = np.radians(grid.latitude)[:, None]
    lam = np.radians(grid.longitude)
    dy, dx = np.radians(grid.steps)
    times_area = grid.values * 2 * np.sin(dy / 2) * np.cos(phi) * dx
    tall = int(np.radians(CAP) / dy + 1e-6)
    wide = (np.arcsin(np.sin(np.radians(CAP)) / np.cos(phi[:, 0])) / dx).astype(int)
    rim = np.sin(np.radians(CAP) / 2) ** 2 * (1 + 2e-9)
    centre = central_weights(grid, stokes)
    sums = []
    for i, j in progress(nodes, "summing directly", unit="node"):
        rows = slice(max(i - tall, 0), i + tall + 1)
        columns = slice(max(j - wide[i], 0), j + wide[i] + 1)
        along = np.cos(phi[i]) * np.sin((lam[columns] - lam[j]) / 2) ** 2
        s2 = np.sin((phi[rows] - phi[i]) / 2) ** 2 + np.cos(phi[rows]) * along  # sin²(ψ/2)
        inside = (s2 > 0) & (s2 <= rim)
        s2 = s2[inside]
        s = np.sqrt(s2)
        kernel = 1 / s - 6 * s + 1 - (1 - 2 * s2) * (5 + 3 * np.log(s + s2))
        sums.append(kernel @ times_area[rows, columns][inside] + centre[i] * grid.values[i, j])
    return np.array(sums)


def _whole_solution(rows: int, columns: int) -> None:
    noise, model = _grid(rows, columns).source, gf.egm2008()
    gravity = noise + model.evaluate(noise.latitude, noise.longitude).gravity_anomaly
    gf.regional_geoid(gravity, model, cap=CAP)


def run() -> Iterator[Result]:
    grid = _grid(200, 300)
    ours, integral = timed(partial(cap_integral, grid, grid.values, stokes, CAP))
    peer, direct = timed(partial(_direct, grid, [*np.ndindex(200, 300)]), repeats=1)
    require_agreement("regional integral", integral.ravel() * METRES, direct * METRES, 1e-5)
    yield Result(
        "`regional_geoid`'s integration, 200 × 300 cells, 1° cap",
        f"{peer / ours:.0f} times the speed of direct summation ({ours:.2f} s and {peer:.1f} s)",
        "50 times",
        peer / ours >= 50,
    )

    # Direct summation would take minutes here, so it is timed on a sample of the nodes.
    grid = _grid(632, 950)
    ours, integral = timed(partial(cap_integral, grid, grid.values, stokes, CAP), repeats=1)
    sample = np.random.default_rng(1).integers(grid.values.shape, size=(3000, 2))
    peer, direct = timed(partial(_direct, grid, [*map(tuple, sample)]), repeats=1)
    require_agreement("regional integral", integral[*sample.T] * METRES, direct * METRES, 1e-5)
    peer *= grid.values.size / len(sample)
    memory = peak_memory(_whole_solution, 632, 950)
    yield Result(
        "the same area in 632 × 950 cells",
        f"{peer / ours:.0f} times ({ours:.1f} s, and {peer:.0f} s scaled from 3,000 nodes); "
        f"{memory:.2f} GB for all of `regional_geoid`",
        "under 2 GB",
        memory < 2,
    )
