"""Functions on the sphere, held as spherical harmonics, and a quadrature to check them by.

Latitudes in this module are spherical (geocentric), in degrees.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from .._inputs.arrays import Array, as_latitude, as_numbers, broadcast
from .._inputs.grids import RegularGrid
from .._inputs.labels import unlabelled
from ._analysis import analyse
from ._packed import degree_amplitudes, degree_of, degrees_and_orders, pack, unpack
from ._synthesis import synthesize

__all__ = ["Harmonics", "PolarNodes", "polar_nodes"]


def _points(latitude: ArrayLike, longitude: ArrayLike, radius: ArrayLike) -> tuple[Array, ...]:
    radius = unlabelled(radius)  # it is a ratio
    latitude, longitude, radius = broadcast(latitude=latitude, longitude=longitude, radius=radius)
    if (radius <= 0).any():
        raise ValueError("radius must be positive")
    return latitude, longitude, radius


@dataclass(frozen=True, eq=False)
class Harmonics:
    """A real function on the unit sphere. Instances add, subtract and multiply by numbers.

    Build one with :meth:`from_coefficients`, :meth:`from_grid` or
    :meth:`geofig_core.GravityModel.disturbing_harmonics`.

    Examples
    --------
    >>> sine = Harmonics.from_coefficients([[0, 0], [3**-0.5, 0]])
    >>> print(f"{sine.at(30, 0):.6f} {sine.scaled(lambda n: 2 * n + 1).at(30, 0):.6f}")
    0.500000 1.500000
    """

    _alm: Array

    __array_ufunc__ = None  # so that a numpy scalar times a field is a field

    @classmethod
    def from_coefficients(cls, c: ArrayLike, s: ArrayLike | None = None) -> "Harmonics":
        """Take fully normalised cosine and sine coefficients, square and indexed [n, m].

        Parameters
        ----------
        c, s : array_like
            In the unit of the function. Without `s`, the sine coefficients are zero.
        """
        c = as_numbers(c, "c")
        s = np.zeros_like(c) if s is None else as_numbers(s, "s")
        if c.ndim != 2 or c.shape != c.shape[::-1] or s.shape != c.shape:
            raise ValueError(f"c and s must be square and alike, got {c.shape} and {s.shape}")
        return cls(pack(c, s))

    @classmethod
    def from_grid(cls, grid: xr.DataArray) -> "Harmonics":
        """Analyse a regular global grid, to the highest degree that it resolves.

        Parameters
        ----------
        grid : xarray.DataArray
            In any unit, with rows at both poles or half a step from both.
        """
        regular = RegularGrid.of(grid, "grid")
        return cls(analyse(regular, regular.global_rows("grid")))

    @property
    def max_degree(self) -> int:
        """The highest degree held."""
        return degree_of(self._alm)

    @cached_property
    def _degree(self) -> Array:
        degree, _ = degrees_and_orders(self.max_degree)
        return degree

    def coefficients(self) -> tuple[Array, Array]:
        """Return the fully normalised c[n, m] and s[n, m]."""
        return unpack(self._alm)

    def degree_rms(self) -> Array:
        """Return the rms over the sphere of each degree."""
        return degree_amplitudes(self._alm, self._degree)

    def scaled(self, factor: Callable[[Array], ArrayLike], min_degree: int = 0) -> "Harmonics":
        """Multiply each degree n by `factor(n)`, and drop those below `min_degree`.

        This is how every kernel that depends on distance alone acts on the sphere.

        Parameters
        ----------
        factor : callable
            Takes an array of degrees, and returns their factors.
        min_degree : int
            The lowest degree kept.
        """
        factors = np.zeros(self.max_degree + 1)
        factors[min_degree:] = factor(np.arange(min_degree, self.max_degree + 1.0))
        return Harmonics(self._alm * factors[self._degree])

    def to_degree(self, max_degree: int) -> "Harmonics":
        """Cut the series at `max_degree`, or pad it with zeros up to there.

        Parameters
        ----------
        max_degree : int
            The highest degree of the result.
        """
        if max_degree <= self.max_degree:
            return Harmonics(self._alm[self._degree <= max_degree])
        degree, _ = degrees_and_orders(max_degree)
        alm = np.zeros(degree.size, complex)
        alm[degree <= self.max_degree] = self._alm
        return Harmonics(alm)

    def at(self, latitude: ArrayLike, longitude: ArrayLike, radius: ArrayLike = 1) -> Array:
        """Return the values at points; ``latitude[:, None]`` makes a grid.

        Off the unit sphere the function continues as a potential does, by radius^−(n+1).

        Parameters
        ----------
        latitude, longitude : array_like
            Spherical, in degrees.
        radius : array_like
            In radii of the sphere.
        """
        latitude, longitude, radius = _points(latitude, longitude, radius)
        return synthesize(self._alm, latitude, longitude, radius)[0]

    def gradient(self, latitude: ArrayLike, longitude: ArrayLike, radius: ArrayLike = 1) -> Array:
        """Return the derivatives to the north, east and up, per radius of the sphere.

        Parameters
        ----------
        latitude, longitude : array_like
            Spherical, in degrees.
        radius : array_like
            In radii of the sphere.
        """
        latitude, longitude, radius = _points(latitude, longitude, radius)
        _, *derivatives = synthesize(self._alm, latitude, longitude, radius, gradient=True)
        return np.stack(derivatives) / radius

    def __add__(self, other: "Harmonics") -> "Harmonics":
        top = max(self.max_degree, other.max_degree)
        return Harmonics(self.to_degree(top)._alm + other.to_degree(top)._alm)

    def __sub__(self, other: "Harmonics") -> "Harmonics":
        return self + -1 * other

    def __mul__(self, factor: float) -> "Harmonics":
        return Harmonics(self._alm * float(factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Harmonics":
        return self * (1 / divisor)

    def __repr__(self) -> str:
        return f"Harmonics(max_degree={self.max_degree})"


def packed(field: Harmonics) -> Array:
    """The coefficients in ducc0's form, for the package's own transforms."""
    return field._alm


class PolarNodes(NamedTuple):
    """Quadrature nodes in rings about a point: angles in degrees, weights in steradians.

    `distance` and `azimuth` are seen from the centre; `outward` is the azimuth, at the node,
    in which the distance grows.
    """

    latitude: Array
    longitude: Array
    distance: Array
    azimuth: Array
    outward: Array
    weight: Array


def polar_nodes(latitude: float, longitude: float, rings: int, cap: float = 180) -> PolarNodes:
    """Return nodes for direct integration over the sphere, or over a cap of `cap` degrees.

    The rings are Gauss-Legendre nodes in the distance ψ, with `rings` azimuths on each. The area
    element sin ψ cancels a kernel's 1/ψ, so such kernels need no special care. A field of degree
    N needs a little over N rings.

    Parameters
    ----------
    latitude, longitude : float
        The centre, in spherical degrees.
    rings : int
        The number of rings, and of nodes on each.
    cap : float
        The radius covered, in degrees of arc.

    Examples
    --------
    >>> nodes = polar_nodes(50, 24, rings=16)
    >>> print(f"{(nodes.weight / np.sin(np.radians(nodes.distance) / 2)).sum() / np.pi:.9f}")
    8.000000000
    """
    roots, weights = special.roots_legendre(rings)
    half_cap = np.radians(cap) / 2
    distances = half_cap * (roots + 1)
    azimuths = 2 * np.pi * np.arange(rings) / rings
    psi, alpha = np.meshgrid(distances, azimuths, indexing="ij")
    area = half_cap * weights[:, None] * np.sin(psi) * 2 * np.pi / rings

    # Each node as a unit vector at the centre, then turned so that z is the sphere's axis.
    phi = np.radians(as_latitude(latitude))
    north = np.sin(psi) * np.cos(alpha)
    east = np.sin(psi) * np.sin(alpha)
    z = np.sin(phi) * np.cos(psi) + np.cos(phi) * north
    x = np.cos(phi) * np.cos(psi) - np.sin(phi) * north
    # The azimuth at the far end of a great circle, from the triangle with the pole.
    outward = np.arctan2(
        np.cos(phi) * np.sin(alpha),
        np.cos(phi) * np.cos(psi) * np.cos(alpha) - np.sin(phi) * np.sin(psi),
    )
    return PolarNodes(
        latitude=np.degrees(np.arctan2(z, np.hypot(x, east))),
        longitude=longitude + np.degrees(np.arctan2(east, x)),
        distance=np.degrees(psi),
        azimuth=np.degrees(alpha),
        outward=np.degrees(outward),
        weight=area,
    )
