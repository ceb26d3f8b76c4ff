"""Molodensky's series on a plane grid: the potential on the terrain from gravity on the terrain.

The method is analytical continuation. Gravity is carried to one level by a Taylor series in the
height z above that level, integrated there, and the potential is carried back up. Term n collects
all that is of degree n in z. On a plane, ∂/∂z multiplies the wavenumber k by −|k|.
"""

import warnings
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft, special

from .._inputs.arrays import Array, as_numbers, broadcast
from .._inputs.kinds import check_kind
from .._inputs.units import MGAL
from .ellipsoid import GRS80

__all__ = ["DivergenceWarning", "Series", "series"]

_WIDEST = 3e6  # m. The iteration for anomalies gains a factor of about width/R at each step.
_BRUNS = 2 / GRS80.mean_radius  # a disturbance exceeds its anomaly by this times T
_NEGLIGIBLE = 1e-4  # m²/s², or 0.01 mm of height


class DivergenceWarning(UserWarning):
    """The terms of Molodensky's series have begun to grow."""


class Series(NamedTuple):
    """The terms of Molodensky's series. Each array is indexed [order, row, column].

    Attributes
    ----------
    potential : ndarray
        T₀, T₁, ... on the terrain, in m²/s². Their sum is the disturbing potential.
    gravity : ndarray
        g₀, g₁, ... in mGal. Their sum is the given kind of gravity, continued to `level`. It
        converges far more slowly than the potential, in which its short waves cancel with `lift`.
    lift : ndarray
        The part of each Tₙ that carries the potential from `level` to the terrain, in m²/s².
        The rest is the plane integral of gₙ. To use a spherical kernel instead, integrate
        ``gravity.sum(0)`` with it and add ``lift.sum(0)``; or, if its quadrature is coarse at
        short waves, integrate g₀ alone and add ``potential[1:].sum(0)``.
    level : float
        The mean height of the terrain, in metres.
    """

    potential: Array
    gravity: Array
    lift: Array
    level: float


def _plane_integral(shape: tuple[int, ...], steps: Array) -> Callable[[Array], Array]:
    """The operator 1/(2π) ∬ g/r dσ, for g that is band-limited on the grid and zero outside.

    Ewald's split avoids a singular cell: erf(r/w)/r is smooth and is sampled in space, and the
    remainder is short and is sampled in wavenumber. Padding keeps the far edges apart.
    """
    width = 3 * steps.max()
    reach = np.ceil(5 * width / steps).astype(int)  # nodes, beyond which the remainder is nil
    rows = fft.next_fast_len(max(shape[0], reach[0]), real=True)
    columns = fft.next_fast_len(max(shape[1], reach[1]), real=True)

    # The kernel is even, so one quadrant of the doubled grid holds it.
    i, j = np.ogrid[: rows + 1, : columns + 1]
    r = np.sqrt((i * steps[0]) ** 2 + (j * steps[1]) ** 2)
    k = np.pi * np.sqrt((i / (rows * steps[0])) ** 2 + (j / (columns * steps[1])) ** 2)
    r[0, 0] = k[0, 0] = 1e-30  # both parts have a finite limit there
    smooth_part = fft.dctn(special.erf(r / width) / r, type=1) * (steps.prod() / (2 * np.pi))
    remainder = special.erf(k * width / 2) / k
    quadrant = smooth_part + remainder
    spectrum = np.vstack([quadrant, quadrant[-2:0:-1]])

    def integrate(values: Array) -> Array:
        # One axis at a time, so that the rows of padding are never transformed.
        waves = fft.rfft(values, 2 * columns)
        waves = fft.fft(waves, 2 * rows, axis=0)
        waves *= spectrum
        waves = fft.ifft(waves, axis=0, overwrite_x=True)[: shape[0]]
        return fft.irfft(waves)[:, : shape[1]]

    return integrate


def _upward_factor(shape: tuple[int, ...], steps: Array) -> Array:
    """−|k|, by which ∂/∂z multiplies each term of a grid's cosine transform."""
    down = np.pi * np.arange(shape[0]) / (shape[0] * steps[0])
    across = np.pi * np.arange(shape[1]) / (shape[1] * steps[1])
    return -np.sqrt(down[:, None] ** 2 + across**2)


def _taylor_factors(z: Array, order: int) -> list[Array]:
    """z, z²/2!, ... up to this order."""
    factors = [z]
    for r in range(2, order + 1):
        factors.append(factors[-1] * z / r)
    return factors


def _from_anomaly(
    anomaly: Array, lift: Array, integrate: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """The disturbance δg = Δg + 2T/R and its integral, by iteration: T depends on δg."""
    on_level = integrate(anomaly)
    while True:
        disturbance = anomaly + _BRUNS * (on_level + lift)
        before = on_level
        on_level = integrate(disturbance)
        if not np.abs(on_level - before).max() > 1e-10 * np.abs(on_level).max():
            return disturbance, on_level


def _checked(gravity: ArrayLike, height: ArrayLike, spacing: ArrayLike) -> tuple[Array, ...]:
    if isinstance(gravity, xr.DataArray) and set(getattr(height, "dims", "")) == set(gravity.dims):
        _, height = broadcast(gravity=gravity, height=height)  # its axes may be the other way
    gravity = as_numbers(gravity, "gravity", "mGal")
    height = as_numbers(height, "height", "m")
    steps = as_numbers(spacing, "spacing", "m")
    if gravity.ndim != 2 or min(gravity.shape) < 2 or height.shape != gravity.shape:
        raise ValueError(
            "gravity and height must be grids of one shape, 2 by 2 or larger; "
            f"got {gravity.shape} and {height.shape}"
        )
    for name, values in (("gravity", gravity), ("height", height)):
        if holes := np.isnan(values).sum():
            raise ValueError(f"{name} has {holes} holes (NaN); fill them first")
    if steps.shape not in ((), (2,)) or not (steps > 0).all():
        raise ValueError(f"spacing must be one or two positive lengths in metres, got {spacing!r}")
    return gravity, height, np.broadcast_to(steps, 2)


def _warn_of_growth(potential: Array) -> None:
    sizes = np.array([max(term.max(), -term.min()) for term in potential])
    if sizes[-1] > max(sizes.min(), _NEGLIGIBLE):
        best = sizes.argmin()
        warnings.warn(
            f"the terms of Molodensky's series grow: order {len(sizes) - 1} reaches "
            f"{sizes[-1]:.2g} m²/s², against {sizes[best]:.2g} at order {best}. The terrain is too "
            "steep or the data too rough for this spacing; lower the order or smooth the grids",
            DivergenceWarning,
            stacklevel=3,
        )


def series(
    gravity: ArrayLike,
    height: ArrayLike,
    spacing: ArrayLike,
    order: int = 3,
    kind: Literal["disturbance", "anomaly"] = "disturbance",
) -> Series:
    """Return the terms 0 to `order` of Molodensky's series, in the plane approximation.

    Parameters
    ----------
    gravity : array_like
        A complete grid of gravity on the terrain, in mGal.
    height : array_like
        The terrain at the same nodes, in metres.
    spacing : float or (float, float)
        The step between rows and the step between columns, in metres.
    order : int
        The last term. The work grows as its square.
    kind : {"disturbance", "anomaly"}
        Disturbances are −∂T/∂z. Anomalies are −∂T/∂z − 2T/R, with R the Earth's mean radius;
        they are solved by iteration, on grids up to 3,000 km across.

    Warns
    -----
    DivergenceWarning
        If the last term of the potential is larger than an earlier one, and than 0.01 mm of
        height.

    Notes
    -----
    The grid is not taken as periodic. Vertical derivatives see it mirrored at its edges, which
    spoils the outermost few nodes. The integral sees no disturbance beyond the edges, so remove
    a global model first. Noise of wavenumber k grows as (kz)ⁿ/n!: a finer grid diverges sooner.

    Examples
    --------
    On level ground there is nothing to correct:

    >>> terms = series(np.full((8, 8), 10.0), np.full((8, 8), 500.0), spacing=1000, order=2)
    >>> terms.potential[:, 4, 4].round(2).tolist()
    [0.45, 0.0, 0.0]
    """
    gravity, height, steps = _checked(gravity, height, spacing)
    if not isinstance(order, int | np.integer) or order < 0:
        raise ValueError(f"order must be an integer, 0 or more, got {order!r}")
    check_kind(kind)
    width = (steps * gravity.shape).max()
    if kind == "anomaly" and width > _WIDEST:
        raise ValueError(f"the grid is {width / 1e3:.0f} km across: too wide for a plane")

    level = float(height.mean())
    taylor = _taylor_factors(height - level, order)
    upward = _upward_factor(height.shape, steps)
    integrate = _plane_integral(height.shape, steps)

    potential = np.zeros((order + 1, *height.shape))
    continued = np.zeros(potential.shape)
    lift = np.zeros(potential.shape)
    continued[0] = gravity
    for n in range(order + 1):
        # The earlier terms have completed gₙ and the lift of Tₙ. Integrate on the level.
        if kind == "anomaly":
            disturbance, on_level = _from_anomaly(continued[n], lift[n], integrate)
            continued[n] += _BRUNS * lift[n]
        else:
            disturbance = continued[n]
            on_level = integrate(disturbance)
        potential[n] = on_level + lift[n]
        if n == order:
            break

        # Hand this term's share on to the later ones (Moritz, Advanced Physical Geodesy, section
        # 45). The derivative r + 1 of the potential is minus the derivative r of the disturbance.
        derivative = disturbance
        waves = fft.dctn(disturbance)
        for r in range(order - n):
            lift[n + r + 1] -= taylor[r] * derivative
            waves *= upward
            derivative = fft.idctn(waves)
            continued[n + r + 1] -= taylor[r] * derivative

    potential *= MGAL
    lift *= MGAL
    _warn_of_growth(potential)
    return Series(potential=potential, gravity=continued, lift=lift, level=level)
