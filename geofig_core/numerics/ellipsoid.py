"""The exact field of a level ellipsoid.

The closed formulas are those of Somigliana and Pizzetti in ellipsoidal-harmonic coordinates.
Below the surface they give the outer field continued downwards. Section numbers are those of
Heiskanen and Moritz, Physical Geodesy (1967).
"""

import math
import re
from typing import NamedTuple

import boule
import numpy as np
from numpy.typing import ArrayLike

from .._inputs.arrays import Array, as_latitude, broadcast
from .._inputs.units import MGAL

__all__ = [
    "GRS80",
    "KRASOVSKY",
    "WGS84",
    "NormalField",
    "geocentric",
    "geodetic_latitude",
    "level_ellipsoid",
    "normal_field",
    "normal_gravity",
    "normal_gravity_gradient",
    "normal_zonals",
]

GRS80 = boule.GRS80
WGS84 = boule.WGS84

_BLOCK = 8192  # points at a time, so that the temporaries stay in the processor's cache
_SERIES_LIMIT = 0.2  # of z², below which the closed forms of q and q' lose too many digits


class _SecondKind(NamedTuple):
    """Legendre's functions of the second kind, as q/z³ and q'/z² for z = E/u (section 2-8)."""

    q: Array
    q_prime: Array


def _second_kind_series(z2: Array) -> _SecondKind:
    """The power series of sections 2-9 and 2-10, by Horner's rule, to 16 digits."""
    largest = float(np.fmax.reduce(z2, axis=None, initial=1e-9))
    count = math.ceil(-16 / math.log10(largest))
    q = np.zeros_like(z2)
    q_prime = np.zeros_like(z2)
    for k in range(count, 0, -1):
        term = 1 / ((2 * k + 1) * (2 * k + 3))
        q = 2 * k * term - z2 * q
        q_prime = 6 * term - z2 * q_prime
    return _SecondKind(q, q_prime)


def _second_kind(z2: ArrayLike) -> _SecondKind:
    """By the series for small z, where the closed forms cancel to z⁴ of their terms."""
    z2 = np.asarray(z2)
    series = _second_kind_series(np.minimum(z2, _SERIES_LIMIT))
    is_large = z2 > _SERIES_LIMIT
    if not is_large.any():
        return series
    z2 = np.maximum(z2, _SERIES_LIMIT)
    ratio = np.arctan(np.sqrt(z2)) / np.sqrt(z2)
    q = ((z2 + 3) * ratio - 3) / (2 * z2**2)
    q_prime = (3 * (1 + 1 / z2) * (1 - ratio) - 1) / z2
    return _SecondKind(np.where(is_large, q, series.q), np.where(is_large, q_prime, series.q_prime))


def level_ellipsoid(
    semimajor_axis: float,
    flattening: float,
    equatorial_gravity: float,
    angular_velocity: float,
    name: str = "level ellipsoid",
) -> boule.Ellipsoid:
    """Build a level ellipsoid from the four constants that the articles use.

    Parameters
    ----------
    semimajor_axis : float
        In metres.
    flattening : float
        (a − b)/a, above 0 and below 1.
    equatorial_gravity : float
        In mGal.
    angular_velocity : float
        In rad/s.
    name : str
        A label.

    Examples
    --------
    >>> earth = level_ellipsoid(6378137, 1 / 298.257222101, 978032.67715, 7.292115e-5)
    >>> print(f"{earth.geocentric_grav_const:.7e}")
    3.9860050e+14
    """
    if not 0 < flattening < 1:
        raise ValueError(f"flattening must lie between 0 and 1, got {flattening}")
    if not equatorial_gravity > 0:
        raise ValueError(f"equatorial_gravity must be positive, got {equatorial_gravity}")
    a = semimajor_axis
    b = a * (1 - flattening)
    surface = _second_kind(flattening * (2 - flattening) * (a / b) ** 2)
    # Gravity on the equator is GM/(ab) less this (section 2-8).
    rotation = angular_velocity**2 * a * (1 + surface.q_prime / (6 * surface.q))
    return boule.Ellipsoid(
        name=name,
        long_name=name,  # boule cannot print an ellipsoid that lacks one
        semimajor_axis=semimajor_axis,
        flattening=flattening,
        geocentric_grav_const=float(a * b * (equatorial_gravity * MGAL + rotation)),
        angular_velocity=angular_velocity,
    )


KRASOVSKY = level_ellipsoid(6378245, 1 / 298.3, 978049, 7.292115e-5, "Krasovsky")
"""Krasovsky's 1940 figure, with the equatorial gravity of 978049 mGal that Monin gives it."""


def as_ellipsoid(ellipsoid: boule.Ellipsoid | str) -> boule.Ellipsoid:
    """An ellipsoid as an argument: the object itself, or the name of one of the three above."""
    if isinstance(ellipsoid, str):
        known = {"GRS80": GRS80, "WGS84": WGS84, "KRASOVSKY": KRASOVSKY}
        key = re.sub(r"[\s_-]|19(?=8)", "", ellipsoid.upper())  # "WGS 1984" is WGS84
        if key not in known:
            raise ValueError(
                f"ellipsoid must be one of {[*known]} or a boule.Ellipsoid, got {ellipsoid!r}; "
                "level_ellipsoid builds any other"
            )
        return known[key]
    if not hasattr(ellipsoid, "geocentric_grav_const"):
        raise TypeError(f"ellipsoid must be a boule.Ellipsoid or a name, got {ellipsoid!r}")
    return ellipsoid


def squared_eccentricity(ellipsoid: boule.Ellipsoid) -> float:
    """e², which is 0 for boule's spheres too."""
    return ellipsoid.flattening * (2 - ellipsoid.flattening)


class Radii(NamedTuple):
    """The principal radii of curvature, in metres."""

    meridian: Array
    prime_vertical: Array

    @property
    def gaussian(self) -> Array:
        """The radius of the sphere that fits the ellipsoid best."""
        return np.sqrt(self.meridian * self.prime_vertical)


def radii_of_curvature(phi: Array, ellipsoid: boule.Ellipsoid) -> Radii:
    """At a geodetic latitude in radians."""
    e2 = squared_eccentricity(ellipsoid)
    w2 = 1 - e2 * np.sin(phi) ** 2
    prime_vertical = ellipsoid.semimajor_axis / np.sqrt(w2)
    return Radii(prime_vertical * (1 - e2) / w2, prime_vertical)


def _meridian(
    sine: Array, cosine: Array, height: ArrayLike, ellipsoid: boule.Ellipsoid
) -> tuple[Array, Array]:
    """The distances p from the axis and z from the equator's plane (section 5-3)."""
    axis_ratio2 = (1 - ellipsoid.flattening) ** 2
    prime_vertical = ellipsoid.semimajor_axis / np.sqrt(1 - (1 - axis_ratio2) * sine**2)
    p = (prime_vertical + height) * cosine
    z = (prime_vertical * axis_ratio2 + height) * sine
    return p, z


def geocentric(
    latitude: ArrayLike, height: ArrayLike = 0, ellipsoid: boule.Ellipsoid | str = GRS80
) -> tuple[Array, Array]:
    """Return geocentric latitude (degrees) and radius (m) of a geodetic latitude and height.

    Parameters
    ----------
    latitude : array_like
        Geodetic, in degrees.
    height : array_like
        Above the ellipsoid, in metres.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid, or a name such as "WGS84".
    """
    latitude, height = broadcast(latitude=latitude, height=height)
    phi = np.radians(latitude)
    p, z = _meridian(np.sin(phi), np.cos(phi), height, as_ellipsoid(ellipsoid))
    return np.degrees(np.arctan2(z, p)), np.hypot(p, z)


def geodetic_latitude(
    geocentric_latitude: ArrayLike, ellipsoid: boule.Ellipsoid | str = GRS80
) -> Array:
    """Return the geodetic latitude of a point on the ellipsoid's surface, in degrees.

    Parameters
    ----------
    geocentric_latitude : array_like
        In degrees.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid, or a name such as "WGS84".
    """
    phi = np.radians(as_latitude(geocentric_latitude, "geocentric_latitude"))
    axis_ratio2 = (1 - as_ellipsoid(ellipsoid).flattening) ** 2
    return np.degrees(np.arctan2(np.sin(phi), axis_ratio2 * np.cos(phi)))


class _Confocal(NamedTuple):
    """The confocal ellipsoid through each point, and the normal potential's derivatives there.

    Its semiminor axis u and the reduced latitude β are the point's coordinates. E is the distance
    from the centre to the foci.
    """

    focal2: float  # E²
    u: Array
    major2: Array  # u² + E², the squared semimajor axis
    sine2: Array  # sin²β
    metric: Array  # u² + E² sin²β, the squared length of a unit of β
    zonal: Array  # ω²a² q/q₀, the amplitude of the potential's harmonic of degree 2
    outward: Array  # ∂U/∂u
    poleward: Array  # ∂U/∂β over sin β cos β


def _confocal(p: Array, z: Array, ellipsoid: boule.Ellipsoid) -> _Confocal:
    a = ellipsoid.semimajor_axis
    b = a * (1 - ellipsoid.flattening)
    omega2 = ellipsoid.angular_velocity**2
    focal2 = a**2 * squared_eccentricity(ellipsoid)

    # u² is the positive root of p²/(u² + E²) + z²/u² = 1.
    z2 = z * z
    half = (p * p + z2 - focal2) / 2
    u2 = half + np.sqrt(half * half + focal2 * z2)
    u = np.sqrt(u2)
    major2 = u2 + focal2
    sine2 = z2 / u2

    # The derivatives of U (section 2-8).
    here = _second_kind(focal2 / u2)
    surface = _second_kind(focal2 / b**2)
    scale = (omega2 * a * a * b**3 / surface.q) / u2
    zonal = scale * here.q / u
    attraction = ellipsoid.geocentric_grav_const + scale * here.q_prime * (sine2 / 2 - 1 / 6)
    return _Confocal(
        focal2=focal2,
        u=u,
        major2=major2,
        sine2=sine2,
        metric=u2 + focal2 * sine2,
        zonal=zonal,
        outward=omega2 * u * (1 - sine2) - attraction / major2,
        poleward=zonal - omega2 * major2,
    )


class NormalField(NamedTuple):
    """Normal potential (m²/s²) and the gravity vector (mGal) in the local geodetic frame."""

    potential: Array
    north: Array
    up: Array


def normal_field(
    latitude: ArrayLike, height: ArrayLike = 0, ellipsoid: boule.Ellipsoid | str = GRS80
) -> NormalField:
    """Return the normal potential and gravity vector, centrifugal part included.

    Parameters
    ----------
    latitude : array_like
        Geodetic, in degrees.
    height : array_like
        Above the ellipsoid, in metres.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid, or a name such as "WGS84".

    Examples
    --------
    >>> print(f"{normal_field(45).potential:.3f}")
    62636860.850
    """
    latitude, height = broadcast(latitude=latitude, height=height)
    ellipsoid = as_ellipsoid(ellipsoid)
    sine = np.sin(np.radians(latitude))
    cosine = np.cos(np.radians(latitude))
    p, z = _meridian(sine, cosine, height, ellipsoid)
    at = _confocal(p, z, ellipsoid)

    # U = (GM/E) arctan(E/u) + ½ ω²a² (q/q₀)(sin²β − ⅓) + ½ ω²p² (section 2-7).
    central = ellipsoid.geocentric_grav_const / at.u
    if at.focal2:  # for a sphere this factor is 1
        ratio = np.sqrt(at.focal2) / at.u
        central = central * np.arctan(ratio) / ratio
    zonal = at.zonal * (at.sine2 - 1 / 3) / 2
    centrifugal = ellipsoid.angular_velocity**2 * p * p / 2

    # The gradient along p and z by the chain rule, then turned by the latitude.
    scale = at.metric * MGAL
    along_p = p * (at.outward * at.u - at.poleward * at.sine2) / scale
    along_z = z * (at.outward * at.major2 / at.u + at.poleward * (1 - at.sine2)) / scale
    return NormalField(
        potential=central + zonal + centrifugal,
        north=along_z * cosine - along_p * sine,
        up=along_z * sine + along_p * cosine,
    )


def _magnitude(latitude: Array, height: Array, ellipsoid: boule.Ellipsoid) -> Array:
    """Normal gravity in mGal, from its components across and along the confocal ellipsoid."""
    sine = np.sin(np.radians(latitude))
    p, z = _meridian(sine, np.sqrt(1 - sine**2), height, ellipsoid)
    at = _confocal(p, z, ellipsoid)
    across2 = at.outward**2 * at.major2
    along2 = at.poleward**2 * at.sine2 * (1 - at.sine2)
    return np.sqrt((across2 + along2) / at.metric) / MGAL


def normal_gravity(
    latitude: ArrayLike, height: ArrayLike = 0, ellipsoid: boule.Ellipsoid | str = GRS80
) -> Array:
    """Return the magnitude of normal gravity in mGal, from the whole gradient.

    Parameters
    ----------
    latitude : array_like
        Geodetic, in degrees. NaN gives NaN at that point. DataArrays broadcast by name, and the
        result has the layout of the one with the most dimensions.
    height : array_like
        Above the ellipsoid, in metres. Below it, the outer field is continued.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid, or a name such as "WGS84".

    Examples
    --------
    >>> normal_gravity(45, [-430, 0, 400e3]).round(4).tolist()
    [980752.6144, 980619.9203, 867903.5098]
    """
    latitude, height = broadcast(latitude=latitude, height=height)
    ellipsoid = as_ellipsoid(ellipsoid)
    latitudes = latitude.ravel()
    heights = height.ravel()
    gravity = np.empty(latitudes.size)
    for start in range(0, latitudes.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        gravity[block] = _magnitude(latitudes[block], heights[block], ellipsoid)
    return gravity.reshape(latitude.shape)[()]


def normal_gravity_gradient(
    latitude: ArrayLike, height: ArrayLike = 0, ellipsoid: boule.Ellipsoid | str = GRS80
) -> Array:
    """Return the derivative of normal gravity with height, in mGal/m, to about 1e-10 of itself.

    Parameters
    ----------
    latitude : array_like
        Geodetic, in degrees.
    height : array_like
        Above the ellipsoid, in metres.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid, or a name such as "WGS84".

    Examples
    --------
    >>> print(f"{normal_gravity_gradient(45):.4f}")
    -0.3086
    """
    latitude, height = broadcast(latitude=latitude, height=height)
    # A central difference, whose step balances the errors of truncation and of rounding.
    step = 5e-6 * as_ellipsoid(ellipsoid).semimajor_axis
    above = normal_gravity(latitude, height + step, ellipsoid)
    below = normal_gravity(latitude, height - step, ellipsoid)
    return (above - below) / (2 * step)


def normal_zonals(max_degree: int, ellipsoid: boule.Ellipsoid | str = GRS80) -> Array:
    """Return the ellipsoid's fully normalised zonal coefficients, indexed by degree.

    They go with its own GM and semimajor axis. Degree 0 is 1, and odd degrees are 0.

    Parameters
    ----------
    max_degree : int
        The highest degree wanted.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid, or a name such as "WGS84".

    Examples
    --------
    >>> print(f"{-normal_zonals(2)[2] * 5**0.5:.8f}")
    0.00108263
    """
    ellipsoid = as_ellipsoid(ellipsoid)
    a = ellipsoid.semimajor_axis
    b = a * (1 - ellipsoid.flattening)
    e2 = squared_eccentricity(ellipsoid)
    m = ellipsoid.angular_velocity**2 * a * a * b / ellipsoid.geocentric_grav_const
    surface = _second_kind(e2 / (1 - e2))

    # J₂, and from it every J₂ₖ (Moritz, Geodetic Reference System 1980).
    j2 = (e2 - 2 * m * (1 - e2) / (15 * surface.q)) / 3
    k = np.arange(1, max_degree // 2 + 1)
    bracket = e2 * (1 - k) + 5 * k * j2
    j = -3 * (-1.0) ** k * e2 ** (k - 1) * bracket / ((2 * k + 1) * (2 * k + 3))

    zonals = np.zeros(max_degree + 1)
    zonals[0] = 1
    zonals[2::2] = -j / np.sqrt(4 * k + 1)
    return zonals
