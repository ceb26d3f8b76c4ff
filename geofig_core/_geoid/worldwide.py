"""The geoid from gravity anomalies over the whole Earth, by Stokes's and Monin's formulas.

Every integral is applied to harmonic coefficients, so a solution costs one analysis and one
synthesis. Notebook 01 derives the operators; the equation numbers are Monin's.
"""

from itertools import pairwise

import boule
import ducc0
import numpy as np
import xarray as xr

from .._inputs.arrays import Array
from .._inputs.gaps import ANOMALY
from .._inputs.grids import RegularGrid
from .._inputs.units import MGAL
from ..numerics._analysis import analyse, even_latitudes
from ..numerics._datum import checked_difference
from ..numerics._packed import THREADS, degree_of, degrees_and_orders
from ..numerics.ellipsoid import GRS80, as_ellipsoid, geocentric, geodetic_latitude, normal_gravity
from ..numerics.harmonics import Harmonics, packed

_ORDERS = 8


class _Operators:
    """Monin's integrals on the packed coefficients of some whole orders; x is sin Φ."""

    def __init__(self, degree: Array, order: Array) -> None:
        self.degree = degree
        self.degree_one = np.flatnonzero(self.degree == 1)
        n, m = self.degree.astype(float), order.astype(float)
        # x Y(n) = up Y(n+1) + down Y(n−1). As `down` is 0 where an order starts, neighbours in
        # the packed array never leak from one order to the next.
        down2 = (n**2 - m**2) / (4 * n**2 - 1)
        up2 = ((n + 1) ** 2 - m**2) / (4 * (n + 1) ** 2 - 1)
        self._same_degree, self._two_apart = up2 + down2, np.sqrt(down2[1:-1] * down2[2:])
        self.newton = 1 / (2 * n + 1)  # the mean of f / (2 sin(ψ/2))
        self.tilt = up2 - down2  # the mean of f (x − x₀)² / (8 sin³(ψ/2))
        self.stokes = 1 / np.maximum(n - 1, 1)  # the mean of f (S(ψ) − 1)
        self.stokes[degree == 0], self.stokes[self.degree_one] = -1, 0

    def times(self, constant: float, slope: float, alm: Array) -> Array:
        """Multiply by constant + slope x²."""
        product, coupling = (constant + slope * self._same_degree) * alm, slope * self._two_apart
        product[2:] += coupling * alm[:-2]
        product[:-2] += coupling * alm[2:]
        return product


def _solve(
    anomaly: Array, offset: float, ellipsoid: boule.Ellipsoid, passes: int, degree_one: bool
) -> Array:
    """Stokes's (5), then `passes` of Monin's (1), for a Δg/gₑ and the offset (W₀ − U₀)/gₑ."""
    equator, pole = normal_gravity([0, 90], 0, ellipsoid) * MGAL
    e2, beta = ellipsoid.flattening * (2 - ellipsoid.flattening), pole / equator - 1
    q = ellipsoid.angular_velocity**2 * ellipsoid.semimajor_axis / equator

    def solve_orders(op: _Operators, data: Array) -> Array:
        constant = np.flatnonzero(op.degree == 0)
        zeta = op.stokes * data
        zeta[constant] += offset
        g1 = op.times(2, e2 / 2, op.newton * op.times(1, -3 * e2 / 4, data))
        for _ in range(passes):
            inner = op.newton * op.times(1, beta - 23 * e2 / 12, zeta) - e2 / 3 * op.tilt * zeta
            g = g1 + op.times(3 + 4 * q + 2 * e2, 3 * e2 / 4, inner) - op.times(1, beta, zeta)
            zeta += (1 + 1.5 * op.stokes) * g  # formula (1)
            zeta[constant] += offset
            if degree_one and op.degree_one.size:
                # A potential with no degree 1 in space has some on the ellipsoid, where degree n
                # has grown by (a/r)^(n+1). Dividing by gravity, greater at the poles, adds more.
                zeta[op.degree_one] = 0
                growth = e2 / 2 * (op.degree + 1) - beta
                zeta[op.degree_one] = op.times(0, 1, growth * zeta)[op.degree_one]
        return zeta

    # No operator mixes orders, so they go a few at a time, which fit in the processor's cache.
    degree, order = degrees_and_orders(degree_of(anomaly))
    starts = np.flatnonzero(degree == order)[::_ORDERS]
    blocks = [slice(*ends) for ends in pairwise([*starts, anomaly.size])]
    return np.concatenate(
        [solve_orders(_Operators(degree[b], order[b]), anomaly[b]) for b in blocks]
    )


def global_geoid(
    anomaly: xr.DataArray,
    ellipsoid: boule.Ellipsoid | str = GRS80,
    method: str = "monin",
    *,
    potential_difference: float | None = None,
    passes: int = 2,
    restore_degree_one: bool = True,
) -> xr.DataArray:
    """Compute geoid heights, in metres, from gravity anomalies over the whole ellipsoid.

    Parameters
    ----------
    anomaly : xarray.DataArray
        Point values on the ellipsoid, in mGal unless its ``units`` say otherwise, with no masses
        outside. The grid is regular in geodetic latitude, with rows at both poles or half a step
        from both. Longitudes may start anywhere, and may repeat a meridian.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid to which anomalies and heights refer.
    method : {"monin", "stokes"}
        Stokes's formula errs by the flattening times the height, and Monin's by its square.
    potential_difference : float, optional
        W₀ − U₀, the geoid's potential less the ellipsoid's, in m²/s². By default it is 0, with a
        warning if the ellipsoid's potential is metres away from sea level.
    passes : int
        How many times Monin's correction is applied. The article applies it once.
    restore_degree_one : bool
        Give Monin's solution the degree 1 that puts the centre of mass at the ellipsoid's
        centre. With ``passes=1, restore_degree_one=False`` the formula is as printed.

    Returns
    -------
    xarray.DataArray
        The heights, on the coordinates of `anomaly`.

    Notes
    -----
    Degree 0 is kept: to first order it adds (W₀ − U₀)/γ − a Δg₀/γ, where Δg₀ is the mean anomaly,
    so 1 mGal of mean anomaly lowers the geoid by 6.5 m. Anomalies say nothing of degree 1, which
    is a shift of the origin. Stokes's solution has none, and Monin's takes it from the condition
    above; both ignore any degree 1 in the data. Without `restore_degree_one`, each pass lets such
    an error through, at 4.3 m for 1 mGal, as the printed formula does.

    The heights are T/γ on the ellipsoid, less (W₀ − U₀)/γ: the linear boundary problem.

    Examples
    --------
    >>> import geofig_core as gf
    >>> latitude, longitude = np.arange(-90, 91, 2), np.arange(0, 360, 2)
    >>> earth = gf.egm2008().truncated(60).evaluate(latitude[:, None], longitude, linear=True)
    >>> error = global_geoid(earth.gravity_anomaly) - earth.height_anomaly
    >>> print(f"{abs(error).max():.3f} m")
    0.002 m
    """
    if method not in ("monin", "stokes"):
        raise ValueError(f"method must be 'monin' or 'stokes', got {method!r}")
    if not isinstance(passes, int | np.integer) or passes < 1:
        raise ValueError(f"passes must be a whole number from 1, got {passes!r}")
    ellipsoid = as_ellipsoid(ellipsoid)
    potential_difference = checked_difference(potential_difference, ellipsoid)
    grid = RegularGrid.of(anomaly, "anomaly", ANOMALY)
    poles = grid.global_rows("anomaly")
    equator = normal_gravity(0, 0, ellipsoid)
    scale = ellipsoid.semimajor_axis / equator

    resolved = analyse(grid, poles, lambda latitude: geodetic_latitude(latitude, ellipsoid))
    top = degree_of(resolved)
    data = packed(Harmonics(resolved * scale).to_degree(top + 2))  # x² reaches two degrees up
    offset = np.sqrt(4 * np.pi) * potential_difference / (equator * MGAL)
    zeta = _solve(data, offset, ellipsoid, passes * (method == "monin"), restore_degree_one)

    # Detail that the grid holds beyond the top degree is not dropped: it takes the next degree's
    # factor, 1/top. So that share is taken out of the series, and applied at the nodes instead.
    rows, columns = grid.values.shape
    heights = ducc0.sht.synthesis(
        alm=(zeta - data / top)[None],
        theta=np.radians(90 - geocentric(even_latitudes(rows, poles), 0, ellipsoid)[0]),
        nphi=np.full(rows, columns, np.uint64),
        phi0=np.full(rows, np.radians(grid.longitude[0])),
        ringstart=np.arange(rows, dtype=np.uint64) * np.uint64(columns),
        lmax=top + 2,
        spin=0,
        nthreads=THREADS,
    ).reshape(rows, columns)
    heights += grid.values * (scale / top)
    if poles:
        heights[[0, -1]] = heights[[0, -1]].mean(axis=1, keepdims=True)
    return grid.like_source(heights, "geoid", units="m", method=method, ellipsoid=ellipsoid.name)
