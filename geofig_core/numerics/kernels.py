"""The kernels of Stokes and Hotine, on and above the sphere, and their truncation coefficients.

On a sphere of radius R, either kernel K turns gravity g into the disturbing potential,
T = R/(4π) ∬ g K(ψ) dσ over the unit sphere. Stokes's takes anomalies, Hotine's disturbances.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._inputs.arrays import Array, as_numbers, broadcast
from .._inputs.labels import unlabelled

__all__ = ["hotine", "stokes", "truncation_coefficients"]


def _as_distance(values: ArrayLike, name: str) -> Array:
    array = as_numbers(values, name, "degrees")
    outside = (array < 0) | (array > 180 + 1e-9)
    if outside.any():
        raise ValueError(f"{name} must lie between 0 and 180 degrees, got {array[outside][0]:g}")
    return array


def _as_degree(value: int, name: str) -> int:
    if not isinstance(value, int | np.integer) or value < 0:
        raise ValueError(f"{name} must be an integer, 0 or more, got {value!r}")
    return int(value)


class _Geometry(NamedTuple):
    """A point at the radius r and a source on the sphere, in forms free of cancellation."""

    x: Array  # R/r
    gap: Array  # 1 − x
    versine: Array  # 1 − cos ψ
    chord: Array  # the distance ℓ between the two, over r


def _geometry(distance: ArrayLike, radius: ArrayLike) -> _Geometry:
    distance, radius = broadcast(distance=distance, radius=unlabelled(radius))
    distance = _as_distance(distance, "distance")
    if (radius < 1).any():
        raise ValueError(
            f"radius is in radii of the sphere and must be 1 or more, got {np.nanmin(radius):g}"
        )
    x = 1 / radius
    gap = (radius - 1) / radius
    half_sine = np.sin(np.radians(distance) / 2)
    chord = np.hypot(gap, 2 * np.sqrt(x) * half_sine)
    return _Geometry(x=x, gap=gap, versine=2 * half_sine**2, chord=chord)


def _legendre(cosine: Array, count: int) -> Iterator[Array]:
    """P₀, P₁, ... by Bonnet's recurrence, so that high degrees need no more memory than low."""
    before = np.zeros_like(cosine)
    current = np.ones_like(cosine)
    for n in range(count):
        yield current
        following = ((2 * n + 1) * cosine * current - n * before) / (n + 1)
        before, current = current, following


def stokes(distance: ArrayLike, radius: ArrayLike = 1, *, min_degree: int = 2) -> Array:
    """Return Stokes's kernel, the sum of (2n + 1)/(n − 1) · radius^−(n+1) · Pₙ(cos ψ).

    Parameters
    ----------
    distance : array_like
        The spherical distance ψ, from 0 to 180 degrees.
    radius : array_like
        Of the computation point, in radii of the sphere: 1 on it, more above it.
    min_degree : int
        The lowest degree kept. 2 gives the classical kernel and more gives Wong and Gore's.
        0 adds degree 0. Degree 1 is never there: anomalies hold no trace of it.

    Returns
    -------
    ndarray
        Dimensionless, and infinite at ψ = 0 on the sphere. Out to 10 radii and for a `min_degree`
        up to 2 it is good to 1e-12, relative to its value or, near a zero, to its usual size.

    Examples
    --------
    >>> print(f"{stokes(180):.6f} {stokes(180, min_degree=0):.6f}")
    3.079442 2.079442
    """
    min_degree = _as_degree(min_degree, "min_degree")
    at = _geometry(distance, radius)
    x = at.x
    cosine = 1 - at.versine
    # Pizzetti's closed form, which sums the degrees from 2 (Heiskanen and Moritz, section 2-16).
    with np.errstate(divide="ignore"):
        logarithm = np.log((at.gap + x * at.versine + at.chord) / 2)
        kernel = x * (2 / at.chord + 1 - 3 * at.chord - x * cosine * (5 + 3 * logarithm))
    if min_degree == 0:
        return kernel - x
    for n, legendre in enumerate(_legendre(cosine, min_degree)):
        if n >= 2:
            kernel -= (2 * n + 1) / (n - 1) * x ** (n + 1) * legendre
    return kernel


def hotine(distance: ArrayLike, radius: ArrayLike = 1, *, min_degree: int = 0) -> Array:
    """Return Hotine's kernel, the sum of (2n + 1)/(n + 1) · radius^−(n+1) · Pₙ(cos ψ).

    Parameters
    ----------
    distance : array_like
        The spherical distance ψ, from 0 to 180 degrees.
    radius : array_like
        Of the computation point, in radii of the sphere: 1 on it, more above it.
    min_degree : int
        The lowest degree kept. 0 gives the classical kernel, 2 the counterpart of Stokes's, and
        more gives Wong and Gore's modification.

    Returns
    -------
    ndarray
        Dimensionless, and infinite at ψ = 0 on the sphere. It is as accurate as :func:`stokes`.

    Examples
    --------
    >>> print(f"{hotine(180):.6f} {hotine(180, min_degree=2):.6f}")
    0.306853 0.806853
    """
    min_degree = _as_degree(min_degree, "min_degree")
    at = _geometry(distance, radius)
    x = at.x
    # The usual argument of the logarithm, (chord + x − cos ψ)/(1 − cos ψ), is 0/0 straight above
    # the source. It equals (chord + 1 + x)/(chord + 1 − x), in which nothing cancels.
    with np.errstate(divide="ignore"):
        kernel = 2 * x / at.chord - np.log1p(2 * x / np.maximum(at.chord + at.gap, 1e-300))
    for n, legendre in enumerate(_legendre(1 - at.versine, min_degree)):
        kernel -= (2 * n + 1) / (n + 1) * x ** (n + 1) * legendre
    return kernel


def _quadrature(start: Array, degrees: int) -> tuple[Array, Array]:
    """Gauss's nodes and weights from `start` to π, in panels that are narrow enough for Pₙ."""
    even = np.linspace(0, np.pi, 256 + degrees // 8)
    halving = 0.5 ** np.arange(6, 48)  # towards the kernel's pole at ψ = 0
    edges = np.union1d(even, halving)
    edges = np.append(start, edges[edges > start])
    roots, weights = special.roots_legendre(24)
    half_width = np.diff(edges)[:, None] / 2
    nodes = edges[:-1, None] + half_width * (roots + 1)
    return nodes.ravel(), (half_width * weights).ravel()


def truncation_coefficients(
    kernel: Callable[[Array], ArrayLike], cap: float, max_degree: int
) -> Array:
    """Return Molodensky's Qₙ, the integral of K(ψ) Pₙ(cos ψ) sin ψ from the cap's edge to 180°.

    Integrating over the cap alone misses R/2 · Σ Qₙ gₙ of the potential, where gₙ is degree n
    of the gravity at the computation point.

    Parameters
    ----------
    kernel : callable
        Takes an array of distances in degrees: :func:`stokes`, :func:`hotine` or a modification.
        It must be smooth outside the cap; degrees up to 2,200 may have been taken out of it.
    cap : float
        The cap's radius, from 0 to 180 degrees.
    max_degree : int
        The highest degree wanted.

    Returns
    -------
    ndarray
        Q₀ to Q at `max_degree`, dimensionless.

    Examples
    --------
    With no cap they are the kernel's whole spectrum, here 2/(n + 1):

    >>> truncation_coefficients(hotine, 0, 3).round(9).tolist()
    [2.0, 1.0, 0.666666667, 0.5]
    """
    count = _as_degree(max_degree, "max_degree") + 1
    start = np.radians(_as_distance(cap, "cap"))
    if start.ndim or np.isnan(start):
        raise ValueError(f"cap must be one number, got {cap!r}")
    psi, weights = _quadrature(start, count)
    weighted = np.asarray(kernel(np.degrees(psi))) * np.sin(psi) * weights
    return np.array([(weighted * legendre).sum() for legendre in _legendre(np.cos(psi), count)])
