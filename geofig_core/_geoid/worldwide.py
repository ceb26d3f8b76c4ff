"""The geoid from gravity anomalies over the whole Earth, by Stokes's and Monin's formulas.

Every integral is applied to harmonic coefficients, so a solution costs one analysis and one
synthesis. Notebook 01 derives the operators; the equation numbers are Monin's.
"""

from itertools import pairwise
from typing import NamedTuple

import boule
import ducc0
import numpy as np
import xarray as xr

from .._inputs.arrays import Array
from .._inputs.gaps import ANOMALY
from .._inputs.grids import RegularGrid
from .._inputs.units import MGAL
from ..numerics._analysis import analyse_on_ellipsoid, even_latitudes
from ..numerics._datum import checked_difference
from ..numerics._packed import THREADS, degree_of, degrees_and_orders
from ..numerics.ellipsoid import (
    GRS80,
    as_ellipsoid,
    geocentric,
    normal_gravity,
    squared_eccentricity,
)
from ..numerics.harmonics import Harmonics, packed

_ORDERS_AT_ONCE = 8  # no operator mixes orders, and this many fit in the processor's cache


class _Operators:
    """Monin's integrals on the packed coefficients of some whole orders; x is sin Φ."""

    def __init__(self, degree: Array, order: Array) -> None:
        self.degree = degree
        self.degree_zero = np.flatnonzero(degree == 0)
        self.degree_one = np.flatnonzero(degree == 1)
        n = degree.astype(float)
        m = order.astype(float)
        # x Y(n) = up Y(n+1) + down Y(n−1). As `down` is 0 where an order starts, neighbours in
        # the packed array never leak from one order to the next.
        down2 = (n**2 - m**2) / (4 * n**2 - 1)
        up2 = ((n + 1) ** 2 - m**2) / (4 * (n + 1) ** 2 - 1)
        self._same_degree = up2 + down2
        self._two_apart = np.sqrt(down2[1:-1] * down2[2:])
        self.newton = 1 / (2 * n + 1)  # the mean of f / (2 sin(ψ/2))
        self.tilt = up2 - down2  # the mean of f (x − x₀)² / (8 sin³(ψ/2))
        self.stokes = 1 / np.maximum(n - 1, 1)  # the mean of f (S(ψ) − 1)
        self.stokes[self.degree_zero] = -1
        self.stokes[self.degree_one] = 0

    def times(self, constant: float, slope: float, alm: Array) -> Array:
        """Multiply by constant + slope x²."""
        product = (constant + slope * self._same_degree) * alm
        coupling = slope * self._two_apart
        product[2:] += coupling * alm[:-2]
        product[:-2] += coupling * alm[2:]
        return product


class _Formula(NamedTuple):
    """The constants of Monin's formula, and the choices made in applying it."""

    e2: float
    beta: float  # (γ at the pole − γₑ)/γₑ
    q: float  # ω²a/γₑ
    offset: float  # (W₀ − U₀)/γₑ, as the packed coefficient of degree 0
    passes: int  # 0 leaves Stokes's solution
    restore_degree_one: bool

    def solve(self, data: Array) -> Array:
        """The geoid's packed coefficients, from those of a Δg/γₑ."""
        degree, order = degrees_and_orders(degree_of(data))
        starts = np.flatnonzero(degree == order)[::_ORDERS_AT_ONCE]
        parts = []
        for start, stop in pairwise([*starts, data.size]):
            operators = _Operators(degree[start:stop], order[start:stop])
            parts.append(self._solve_orders(operators, data[start:stop]))
        return np.concatenate(parts)

    def _solve_orders(self, op: _Operators, data: Array) -> Array:
        e2, beta, q = self.e2, self.beta, self.q
        zeta = op.stokes * data  # Stokes's formula (5)
        zeta[op.degree_zero] += self.offset
        # G = G₁ + G₂ is what the last heights leave of the integral equation on the ellipsoid.
        from_anomalies = op.times(2, e2 / 2, op.newton * op.times(1, -3 * e2 / 4, data))
        for _ in range(self.passes):
            single_layer = op.newton * op.times(1, beta - 23 * e2 / 12, zeta)
            integral = single_layer - e2 / 3 * op.tilt * zeta
            from_heights = op.times(3 + 4 * q + 2 * e2, 3 * e2 / 4, integral)
            g = from_anomalies + from_heights - op.times(1, beta, zeta)
            zeta += (1 + 1.5 * op.stokes) * g  # formula (1)
            zeta[op.degree_zero] += self.offset
            if self.restore_degree_one and op.degree_one.size:
                # A potential with no degree 1 in space has some on the ellipsoid, where degree n
                # has grown by (a/r)^(n+1). Dividing by gravity, greater at the poles, adds more.
                zeta[op.degree_one] = 0
                growth = e2 / 2 * (op.degree + 1) - beta
                zeta[op.degree_one] = op.times(0, 1, growth * zeta)[op.degree_one]
        return zeta


def _at_nodes(alm: Array, grid: RegularGrid, poles: bool, ellipsoid: boule.Ellipsoid) -> Array:
    """Sum a series in geocentric latitude on the grid's rows, which are geodetic."""
    rows, columns = grid.values.shape
    spherical, _ = geocentric(even_latitudes(rows, poles), 0, ellipsoid)
    return ducc0.sht.synthesis(
        alm=alm[None],
        theta=np.radians(90 - spherical),
        nphi=np.full(rows, columns, np.uint64),
        phi0=np.full(rows, np.radians(grid.longitude[0])),
        ringstart=np.arange(rows, dtype=np.uint64) * np.uint64(columns),
        lmax=degree_of(alm),
        spin=0,
        nthreads=THREADS,
    ).reshape(rows, columns)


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

    The heights are T/γ on the ellipsoid, less (W₀ − U₀)/γ: the linear boundary problem. Its data
    are the anomalies of ``evaluate(..., linear=True)``. Measurable anomalies also hold the squared
    deflection, which is never negative and so lowers the geoid by some millimetres.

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

    equator, pole = normal_gravity([0, 90], 0, ellipsoid)
    formula = _Formula(
        e2=squared_eccentricity(ellipsoid),
        beta=pole / equator - 1,
        q=ellipsoid.angular_velocity**2 * ellipsoid.semimajor_axis / (equator * MGAL),
        offset=np.sqrt(4 * np.pi) * potential_difference / (equator * MGAL),
        passes=passes if method == "monin" else 0,
        restore_degree_one=restore_degree_one,
    )

    # Analyse a Δg/γₑ, with room for the two degrees that a product with sin²Φ adds.
    to_metres = ellipsoid.semimajor_axis / equator
    resolved = Harmonics(analyse_on_ellipsoid(grid, poles, ellipsoid) * to_metres)
    top = resolved.max_degree
    data = packed(resolved.to_degree(top + 2))

    zeta = formula.solve(data)

    # Detail that the grid holds beyond the top degree is not dropped: it takes the next degree's
    # factor, 1/top. So that share is taken out of the series, and applied at the nodes instead.
    heights = _at_nodes(zeta - data / top, grid, poles, ellipsoid)
    heights += grid.values * (to_metres / top)
    if poles:  # a pole is one point, whatever its row of data says
        heights[0] = heights[0].mean()
        heights[-1] = heights[-1].mean()
    return grid.like_source(heights, "geoid", units="m", method=method, ellipsoid=ellipsoid.name)
