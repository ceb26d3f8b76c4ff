"""Harmonic analysis of a global grid whose rows need not be evenly spaced on the sphere."""

from collections.abc import Callable

import ducc0
import numpy as np
from scipy import fft

from ._arrays import Array
from ._grids import RegularGrid
from ._synthesis import THREADS


def even_latitudes(rows: int, poles: bool) -> Array:
    """Exact latitudes of a global grid's rows, south to north."""
    margin = 0 if poles else 90 / rows
    return np.linspace(margin - 90, 90 - margin, rows)


def _resampler(rows: int, poles: bool, target: Array, odd: bool) -> Array:
    """The matrix that interpolates a meridian trigonometrically to the polar distances `target`.

    Over a pole, even orders continue as a cosine series and odd orders as a sine series.
    """
    if not poles:
        if odd:
            return fft.idst(np.sin(np.outer(target, np.arange(1, rows + 1))), 2, axis=1) * 2
        return fft.idct(np.cos(np.outer(target, np.arange(rows))), 2, axis=1) * 2
    if odd:
        inner = fft.idst(np.sin(np.outer(target, np.arange(1, rows - 1))), 1, axis=1) * 2
        return np.pad(inner, ((0, 0), (1, 1)))
    matrix = fft.idct(np.cos(np.outer(target, np.arange(rows))), 1, axis=1) * 2
    matrix[:, [0, -1]] /= 2
    return matrix


def analyse(
    grid: RegularGrid, poles: bool, to_grid_latitude: Callable[[Array], Array] | None = None
) -> Array:
    """Packed coefficients, to the highest degree that the grid resolves.

    `to_grid_latitude` maps spherical latitude to the latitude in which the rows are even.
    """
    rows, columns = grid.values.shape
    lmax = min(rows - 1 - poles, (columns - 1) // 2)
    if lmax < 2:
        raise ValueError(f"a grid of {rows} × {columns} nodes is too coarse to hold degree 2")
    values = grid.values
    if to_grid_latitude is not None:
        target = np.radians(90 + to_grid_latitude(even_latitudes(rows, poles)))
        fourier = fft.rfft(values, axis=1)
        for odd in (False, True):
            part = np.ascontiguousarray(fourier[:, odd::2]).view(float)
            fourier[:, odd::2] = (_resampler(rows, poles, target, odd) @ part).view(complex)
        values = fft.irfft(fourier, columns, axis=1, overwrite_x=True)
    return ducc0.sht.analysis_2d(
        map=values[None, ::-1],
        spin=0,
        lmax=lmax,
        geometry="CC" if poles else "F1",
        phi0=np.radians(grid.longitude[0]),
        nthreads=THREADS,
    )[0]
