"""Gravity fields that do not depend on longitude, by Cunningham's Cartesian recurrences.

Nothing is divided by the cosine of latitude, so the poles are points like any other.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.arrays import Array, as_numbers, broadcast
from .._inputs.units import MGAL

__all__ = ["ZonalField", "meridian_points"]


def meridian_points(geocentric_latitude: ArrayLike, radius: ArrayLike) -> Array:
    """Return x, y and z on the last axis, for points on the zero meridian (degrees and metres).

    Parameters
    ----------
    geocentric_latitude : array_like
        In degrees.
    radius : array_like
        From the centre, in metres.

    Examples
    --------
    >>> meridian_points(30, 2).round(3).tolist()
    [1.732, 0.0, 1.0]
    """
    latitude, radius = broadcast(geocentric_latitude=geocentric_latitude, radius=radius)
    if (radius <= 0).any():
        raise ValueError("radius must be positive: it counts from the centre")
    phi = np.radians(latitude)
    return np.stack([radius * np.cos(phi), np.zeros_like(phi), radius * np.sin(phi)], axis=-1)


class _Values(NamedTuple):
    """The potential and its gradient, in SI units."""

    potential: Array
    gradient: Array


def _cunningham(order: int, z: Array, r2: Array) -> Iterator[Array]:
    """V(m, m), V(m + 1, m), ... for the order m = 0 or 1, without their factor (x + iy)ᵐ.

    V(n, m) is Pₙₘ(sin Φ) exp(imλ) / rⁿ⁺¹ (Cunningham, Celestial Mechanics 2, 1970).
    """
    before = np.zeros_like(z)
    current = r2 ** (-0.5 - order)
    for n in itertools.count(order + 1):
        yield current
        following = ((2 * n - 1) * z * current - (n + order - 1) * before) / ((n - order) * r2)
        before, current = current, following


@dataclass(frozen=True, eq=False)
class ZonalField:
    """The field of a rotating body of revolution, as a series of zonal harmonics. It is immutable.

    Points are geocentric arrays whose last axis holds x, y and z in metres, with z along the axis
    of rotation. NaN gives NaN at that point. The series describes the field outside the masses.

    Attributes
    ----------
    gm : float
        In m³/s².
    radius : float
        The series' reference radius, in metres.
    zonals : array_like
        Fully normalised coefficients, indexed by degree from 0, so that the first is usually 1:
        a model's ``c[:, 0]``, or an ellipsoid's ``normal_zonals``. Jₙ is −√(2n + 1) times them.
    angular_velocity : float
        In rad/s. With 0, the field is the attraction alone.

    Examples
    --------
    >>> from geofig_core.numerics.ellipsoid import GRS80, normal_zonals
    >>> earth = ZonalField(3.986005e14, 6378137, normal_zonals(20), GRS80.angular_velocity)
    >>> pole = [0, 0, GRS80.semiminor_axis]
    >>> print(f"{earth.potential(pole):.3f} m²/s², {earth.gravity(pole):.4f} mGal")
    62636860.850 m²/s², 983218.6369 mGal
    """

    gm: float
    radius: float
    zonals: Array = field(repr=False)
    angular_velocity: float

    def __post_init__(self) -> None:
        for key in ("gm", "radius"):
            if not 0 < getattr(self, key) < math.inf:
                raise ValueError(f"{key} must be a positive number, got {getattr(self, key)}")
        if not math.isfinite(self.angular_velocity):
            raise ValueError(f"angular_velocity must be finite, got {self.angular_velocity}")
        zonals = as_numbers(self.zonals, "zonals").copy()
        if zonals.ndim != 1 or not zonals.size or np.isnan(zonals).any():
            raise ValueError("zonals must hold one number for each degree from 0, and no NaN")
        zonals.flags.writeable = False
        object.__setattr__(self, "zonals", zonals)

    def _evaluate(self, points: ArrayLike) -> _Values:
        points = as_numbers(points, "points", "m")
        if points.shape[-1:] != (3,):
            raise ValueError(f"points needs x, y and z on its last axis, got shape {points.shape}")
        # In units of the reference radius no power of r can overflow near the surface.
        x, y, z = np.moveaxis(points / self.radius, -1, 0)
        r2 = x * x + y * y + z * z
        if (r2 == 0).any():
            raise ValueError("points holds the centre, where the series has no value")

        # The derivative of V(n, 0) by z is −(n + 1) V(n + 1, 0), and by x and y it is −V(n + 1, 1).
        potential = np.zeros_like(z)
        from_axis = np.zeros_like(z)  # the derivative by x over x, or by y over y
        along_axis = np.zeros_like(z)
        order_zero = itertools.pairwise(_cunningham(0, z, r2))
        order_one = _cunningham(1, z, r2)
        for n, normalised in enumerate(self.zonals):
            zonal, next_zonal = next(order_zero)
            next_tesseral = next(order_one)
            c = normalised * math.sqrt(2 * n + 1) * self.gm / self.radius
            potential += c * zonal
            from_axis -= c / self.radius * next_tesseral
            along_axis -= c / self.radius * (n + 1) * next_zonal

        centrifugal = self.angular_velocity**2 * self.radius
        potential = potential + centrifugal * self.radius * (x * x + y * y) / 2
        from_axis += centrifugal
        return _Values(potential, np.stack([from_axis * x, from_axis * y, along_axis], axis=-1))

    def potential(self, points: ArrayLike) -> Array:
        """Return the potential in m²/s², centrifugal part included.

        Parameters
        ----------
        points : array_like
            Geocentric x, y and z on the last axis, in metres.
        """
        return self._evaluate(points).potential

    def gravity_vector(self, points: ArrayLike) -> Array:
        """Return the potential's gradient in mGal, its components on the last axis.

        Parameters
        ----------
        points : array_like
            Geocentric x, y and z on the last axis, in metres.
        """
        return self._evaluate(points).gradient / MGAL

    def gravity(self, points: ArrayLike) -> Array:
        """Return the magnitude of gravity, in mGal.

        Parameters
        ----------
        points : array_like
            Geocentric x, y and z on the last axis, in metres.
        """
        return np.linalg.norm(self.gravity_vector(points), axis=-1)

    def level_radius(self, geocentric_latitude: ArrayLike, potential: ArrayLike) -> Array:
        """Return the radius, in metres, of the level surface with this `potential` (m²/s²).

        Newton's method starts from GM over the potential. It raises a ValueError where it finds no
        surface with gravity pointing inwards.

        Parameters
        ----------
        geocentric_latitude : array_like
            In degrees.
        potential : array_like
            Of the surface, in m²/s².
        """
        phi, potential = broadcast(geocentric_latitude=geocentric_latitude, potential=potential)
        if (potential <= 0).any():
            raise ValueError("potential must be positive")
        direction = meridian_points(phi, 1)
        radius = self.gm / potential
        for _ in range(50):
            here = self._evaluate(direction * radius[..., None])
            inwards = -np.sum(here.gradient * direction, axis=-1)
            if (inwards <= 0).any():
                break
            step = (here.potential - potential) / inwards
            radius = radius + step
            if not (np.abs(step) > 1e-13 * radius).any():
                return radius
        raise ValueError("found no closed level surface with this potential; is it in m²/s²?")
