"""Harmonic analysis of a global grid whose rows need not be evenly spaced on the sphere."""

from collections.abc import Callable

import ducc0
import numpy as np
from scipy import fft

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from ._packed import THREADS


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


def _resampled(columns: Array, matrix: Array) -> Array:
    """Apply a resampler of which only the southern half is given; the northern one mirrors it.

    Splitting the data by their symmetry about the equator halves the work.
    """
    half = (len(columns) + 1) // 2
    south, north = columns[:half], columns[::-1][:half]
    near, far = matrix[:, :half] / 2, matrix[:, ::-1][:, :half] / 2
    both = near + far
    if len(columns) % 2:
        both[:, -1] /= 2  # the equator is its own mirror image
    even = (both @ (south + north).view(float)).view(complex)
    odd = ((near - far) @ (south - north).view(float)).view(complex)
    return np.concatenate([even + odd, (even - odd)[::-1]])


def analyse(
    grid: RegularGrid, poles: bool, to_grid_latitude: Callable[[Array], Array] | None = None
) -> Array:
    """Packed coefficients, to the highest degree that the grid resolves.

    `to_grid_latitude` maps spherical latitude to the latitude in which the rows are even. It
    must treat both hemispheres alike.
    """
    rows, columns = grid.values.shape
    lmax, start = min(rows - 1 - poles, (columns - 1) // 2), np.radians(grid.longitude[0])
    if lmax < 2:
        raise ValueError(f"a grid of {rows} × {columns} nodes is too coarse to hold degree 2")
    if to_grid_latitude is None:
        return ducc0.sht.analysis_2d(
            map=grid.values[None, ::-1],
            spin=0,
            lmax=lmax,
            geometry="CC" if poles else "F1",
            phi0=start,
            nthreads=THREADS,
        )[0]

    # Carry each order to Gauss's parallels, on which a plain weighted sum is exact.
    half = lmax // 2 + 2
    theta = ducc0.misc.GL_thetas(2 * half)[::-1].copy()
    weights = ducc0.misc.GL_weights(2 * half, columns)[:half, None]
    target = np.radians(90 + to_grid_latitude(90 - np.degrees(theta[:half])))
    fourier = fft.rfft(grid.values, axis=1, workers=-1)[:, : lmax + 1]
    rings = np.empty((1, 2 * half, lmax + 1), complex)
    for odd in (False, True):
        matrix = _resampler(rows, poles, target, odd) * weights
        rings[0, :, odd::2] = _resampled(fourier[:, odd::2], matrix)
    rings *= np.exp(-1j * start * np.arange(lmax + 1))
    return ducc0.sht.leg2alm(leg=rings, lmax=lmax, theta=theta, spin=0, nthreads=THREADS)[0]
