"""Sums of solid spherical harmonics at any points, by the cheapest of three routes.

Each route finds the terms of a `RadialSeries` on the sphere, and all are equally accurate.

- Points in one region take a polynomial over their box.
- The rows of a level grid, and a few scattered points, are summed along their own parallels.
- Many scattered points take ducc0's transform of the whole sphere.
"""

from typing import NamedTuple

import ducc0
import numpy as np

from .._inputs.arrays import Array
from ._packed import THREADS, sum_orders, waves
from ._radial_series import RadialSeries, Spectrum, Term, shells
from ._regional_series import Region

# The thickness of a shell, in e-foldings of the highest degree. Parallels cost the same in any
# number of shells, so theirs are thin; the other routes pay for whole transforms in each.
_THIN_SHELL = 1.0
_THICK_SHELL = 8.0

# Measured costs, counted in multiplications within a large product of matrices.
_PARALLEL_COST = 3  # times n², for the Fourier coefficients of one component on one parallel
_POINT_COST = 5000  # for one component at one point, from a transform of the whole sphere


class _Points(NamedTuple):
    """Arrays of one shape, with the angles in radians."""

    colatitude: Array
    longitude: Array
    log_radius: Array

    def select(self, index: Array) -> "_Points":
        return _Points(*(coordinate[index] for coordinate in self))


def _is_constant(values: Array, axis: int) -> bool:
    return bool((values == values.take([0], axis)).all())


def grid_axis(latitude: Array, longitude: Array, *along_latitude: Array) -> int | None:
    """The axis along which latitude runs, if the broadcast points form a grid."""
    if latitude.ndim != 2 or not latitude.size:
        return None
    for axis in (0, 1):
        has_rows = all(_is_constant(values, 1 - axis) for values in (latitude, *along_latitude))
        if has_rows and _is_constant(longitude, axis):
            return axis
    return None


def synthesize(
    alm: Array, latitude: Array, longitude: Array, radius: Array, gradient: bool = False
) -> Array:
    """Sum a field that falls off as radius^-(n+1), at spherical coordinates in degrees.

    The three coordinate arrays have one shape, and `radius` is in units of the field's sphere.
    The first axis of the result holds the value and, with `gradient`, its derivatives along
    north, east and up, each times the radius. Points with a NaN coordinate give NaN.
    """
    points = _Points(np.radians(90 - latitude), np.radians(longitude % 360), np.log(radius))
    spectrum = Spectrum.of(alm)
    result = np.full((4 if gradient else 1, *latitude.shape), np.nan)
    known = np.isfinite(points.colatitude + points.longitude + points.log_radius)
    if not known.any():
        return result

    is_table = known.ndim == 2 and known.all()
    if is_table and _is_constant(points.longitude, axis=1):
        return _on_meridians(spectrum, points, gradient)
    if is_table and _is_constant(points.longitude, axis=0):
        transposed = _Points(*(coordinate.T for coordinate in points))
        return _on_meridians(spectrum, transposed, gradient).swapaxes(1, 2)
    column = _Points(*(coordinate[known][:, None] for coordinate in points))
    result[:, known] = _on_meridians(spectrum, column, gradient)[..., 0]
    return result


def _on_meridians(spectrum: Spectrum, points: _Points, gradient: bool) -> Array:
    """Choose the route for a table of points in which each row lies on one meridian."""
    spectrum = spectrum.above(points.log_radius.min())
    is_level_grid = _is_constant(points.colatitude, 0) and _is_constant(points.log_radius, 0)

    if np.ptp(points.log_radius) <= spectrum.thickness(_THICK_SHELL):
        region = Region(points.colatitude, points.longitude[:, 0], spectrum.max_degree)
        if _is_cheaper(region, is_level_grid, gradient):
            series = RadialSeries(spectrum, points.log_radius, gradient)
            return region.evaluate(series, points.log_radius)
    if is_level_grid:
        return _level_grid(spectrum, points, gradient)
    return _scattered(spectrum, points, gradient)


def _is_cheaper(region: Region, is_level_grid: bool, gradient: bool) -> bool:
    """Whether the region's polynomial costs less than the route that would be taken without it."""
    components = 3 if gradient else 1
    parallel_cost = _PARALLEL_COST * region.max_degree**2
    meridians, rows = region.colatitude.shape
    if is_level_grid:
        without = rows * (parallel_cost + 2 * region.max_degree * meridians)
    else:
        parallels = min(meridians * rows, region.max_degree)
        without = parallels * parallel_cost + meridians * rows * _POINT_COST
    # The polynomial gets all its components from one transform.
    polynomial = region.down.size * parallel_cost + components * region.multiplications
    return polynomial < components * without


def _with_slopes(value: Array, south_and_east: Array) -> Array:
    south, east = south_and_east
    return np.stack([value[0], -south, east])


def _on_parallels(series: RadialSeries, colatitude: Array, log_radius: Array) -> Array:
    """The field's Fourier coefficients in longitude, by component, parallel and order."""
    options = {"lmax": series.spectrum.max_degree, "theta": colatitude, "nthreads": THREADS}

    def transform(term: Term) -> Array:
        value = ducc0.sht.alm2leg(alm=term.alm[None], spin=0, **options)
        if not term.needs_slopes:
            return value
        slopes = ducc0.sht.alm2leg(alm=term.alm[None], spin=1, mode="DERIV1", **options)
        return _with_slopes(value, slopes)

    return series.sum(map(transform, series.terms()), log_radius[:, None])


def _from_whole_sphere(series: RadialSeries, points: _Points) -> Array:
    """The field by component and point, by ducc0's non-uniform FFT."""
    places = np.column_stack([points.colatitude, points.longitude])
    options = {"lmax": series.spectrum.max_degree, "loc": places, "nthreads": THREADS}

    def transform(term: Term) -> Array:
        given = {"alm": term.alm[None], "epsilon": term.accuracy, **options}
        value = ducc0.sht.synthesis_general(spin=0, **given)
        if not term.needs_slopes:
            return value
        return _with_slopes(value, ducc0.sht.synthesis_general(spin=1, mode="DERIV1", **given))

    return series.sum(map(transform, series.terms()), points.log_radius)


def _scattered(spectrum: Spectrum, table: _Points, gradient: bool) -> Array:
    points = _Points(*(coordinate.ravel() for coordinate in table))
    result = np.empty((4 if gradient else 1, points.log_radius.size))
    for members, series in shells(spectrum, points.log_radius, _THICK_SHELL, gradient):
        shell = points.select(members)
        max_degree = series.spectrum.max_degree
        if members.size <= max_degree:  # the whole sphere would take about that many parallels
            fourier = _on_parallels(series, shell.colatitude, shell.log_radius)
            result[:, members] = (fourier * waves(shell.longitude, max_degree + 1)).real.sum(-1)
        else:
            result[:, members] = _from_whole_sphere(series, shell)
    return result.reshape(-1, *table.log_radius.shape)


def _level_grid(spectrum: Spectrum, table: _Points, gradient: bool) -> Array:
    colatitude = table.colatitude[0]
    log_radius = table.log_radius[0]
    longitude = table.longitude[:, 0]
    result = np.empty((4 if gradient else 1, colatitude.size, longitude.size))
    for rows, series in shells(spectrum, log_radius, _THIN_SHELL, gradient):
        fourier = _on_parallels(series, colatitude[rows], log_radius[rows])
        result[:, rows] = _along_parallels(fourier, longitude)
    return result.swapaxes(1, 2)


def _steps_in_circle(longitude: Array) -> int | None:
    """Into how many even steps the longitudes divide the circle, if an FFT over those would pay."""
    if longitude.size <= 64:
        return None
    turns = (longitude - longitude[0]) / (2 * np.pi)
    step = abs(turns[1] - round(turns[1]))
    if step * longitude.size <= 1 / 4:  # they cover too little of the circle
        return None
    steps = round(1 / step)
    is_even = np.abs(turns - np.rint(turns * steps) / steps).max() < 1e-13
    return steps if is_even else None


def _along_parallels(fourier: Array, longitude: Array) -> Array:
    """Sum Fourier coefficients at longitudes: by FFT where these step evenly round the circle."""
    components, parallels, orders = fourier.shape
    steps = _steps_in_circle(longitude)
    if steps is None:
        return sum_orders(fourier, waves(longitude, orders))
    circles = ducc0.sht.leg2map(
        leg=fourier,
        nphi=np.full(parallels, steps, np.uint64),
        phi0=np.full(parallels, longitude[0]),
        ringstart=np.arange(parallels, dtype=np.uint64) * np.uint64(steps),
        nthreads=THREADS,
    ).reshape(components, parallels, steps)
    columns = np.rint((longitude - longitude[0]) / (2 * np.pi) * steps).astype(int)
    return circles.take(columns % steps, axis=2)
