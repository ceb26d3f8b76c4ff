"""Harmonic analysis of a global grid whose rows need not be evenly spaced on the sphere."""

import boule
import ducc0
import numpy as np
from scipy import fft

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from ._packed import THREADS
from .ellipsoid import geodetic_latitude


def even_latitudes(rows: int, poles: bool) -> Array:
    """Exact latitudes of a global grid's rows, south to north."""
    margin = 0 if poles else 90 / rows
    return np.linspace(margin - 90, 90 - margin, rows)


def _resampler(rows: int, poles: bool, target: Array, odd: bool) -> Array:
    """The matrix that interpolates a meridian trigonometrically to the polar distances `target`.

    Over a pole, even orders continue as a cosine series and odd orders as a sine series.
    """
    # Each case evaluates the series of one kind of transform at the targets, and then undoes it.
    if odd and poles:  # a sine series vanishes at the poles, so their rows get no weight
        sines = np.sin(np.outer(target, np.arange(1, rows - 1)))
        return np.pad(2 * fft.idst(sines, type=1, axis=1), ((0, 0), (1, 1)))
    if odd:
        sines = np.sin(np.outer(target, np.arange(1, rows + 1)))
        return 2 * fft.idst(sines, type=2, axis=1)
    cosines = np.cos(np.outer(target, np.arange(rows)))
    if not poles:
        return 2 * fft.idct(cosines, type=2, axis=1)
    matrix = 2 * fft.idct(cosines, type=1, axis=1)
    matrix[:, [0, -1]] /= 2
    return matrix


def _real_times_complex(matrix: Array, values: Array) -> Array:
    """A product in half the operations that complex arithmetic would take."""
    return (matrix @ values.view(float)).view(complex)


def _resampled(columns: Array, matrix: Array) -> Array:
    """Apply a resampler of which only the southern half is given; the northern one mirrors it.

    Splitting the data by their symmetry about the equator halves the work.
    """
    half = (len(columns) + 1) // 2
    south = columns[:half]
    north = columns[::-1][:half]
    near = matrix[:, :half] / 2
    far = matrix[:, ::-1][:, :half] / 2
    both = near + far
    if len(columns) % 2:
        both[:, -1] /= 2  # the equator is its own mirror image
    symmetric = _real_times_complex(both, south + north)
    antisymmetric = _real_times_complex(near - far, south - north)
    return np.concatenate([symmetric + antisymmetric, (symmetric - antisymmetric)[::-1]])


def _resolved_degree(grid: RegularGrid, poles: bool) -> int:
    rows, columns = grid.values.shape
    along_meridian = rows - 2 if poles else rows - 1
    max_degree = min(along_meridian, (columns - 1) // 2)
    if max_degree < 2:
        raise ValueError(f"a grid of {rows} × {columns} nodes is too coarse to hold degree 2")
    return max_degree


def analyse(grid: RegularGrid, poles: bool) -> Array:
    """Packed coefficients of a grid on the sphere, to the highest degree that it resolves."""
    return ducc0.sht.analysis_2d(
        map=grid.values[None, ::-1],
        spin=0,
        lmax=_resolved_degree(grid, poles),
        geometry="CC" if poles else "F1",  # the rows of Clenshaw and Curtis, or of Fejér
        phi0=np.radians(grid.longitude[0]),
        nthreads=THREADS,
    )[0]


def analyse_on_ellipsoid(grid: RegularGrid, poles: bool, ellipsoid: boule.Ellipsoid) -> Array:
    """The same in geocentric latitude, for a grid whose rows are even in geodetic latitude.

    Each order is carried to Gauss's parallels, on which a plain weighted sum is exact.
    """
    rows, columns = grid.values.shape
    max_degree = _resolved_degree(grid, poles)
    half = max_degree // 2 + 2  # parallels in each hemisphere
    colatitude = ducc0.misc.GL_thetas(2 * half)[::-1].copy()
    weights = ducc0.misc.GL_weights(2 * half, columns)[:half, None]
    southern = geodetic_latitude(90 - np.degrees(colatitude[:half]), ellipsoid)
    from_south_pole = np.radians(90 + southern)

    fourier = fft.rfft(grid.values, axis=1, workers=-1)[:, : max_degree + 1]
    on_parallels = np.empty((2 * half, max_degree + 1), complex)
    for first_order in (0, 1):
        orders = slice(first_order, None, 2)
        matrix = _resampler(rows, poles, from_south_pole, odd=first_order == 1) * weights
        on_parallels[:, orders] = _resampled(fourier[:, orders], matrix)
    # The FFT counted longitude from the first column.
    on_parallels *= np.exp(-1j * np.radians(grid.longitude[0]) * np.arange(max_degree + 1))
    return ducc0.sht.leg2alm(
        leg=on_parallels[None], lmax=max_degree, theta=colatitude, spin=0, nthreads=THREADS
    )[0]
