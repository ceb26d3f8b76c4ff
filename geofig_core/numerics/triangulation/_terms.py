"""How the geoid's height and the deflection at a station depend on the reduction constants.

A "term" is a linear form in the constants: its last axis holds the factors of z̄, ȳ, x̄ and h₀,
and then the free part.
"""

from typing import Literal, TypeAlias

import boule
import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.units import ARCSECOND
from ..ellipsoid import radii_of_curvature, squared_eccentricity

Variant: TypeAlias = Literal["printed", "mended", "mended+sights", "mended+flattening", "complete"]
# The variants that have each of the two groups of third-order terms that the article leaves out.
WITH_SIGHTS = ("mended+sights", "complete")
_WITH_FLATTENING = ("mended+flattening", "complete")

# The places on a term's last axis.
SHIFT = slice(0, 3)
H0 = 3
CONSTANTS = slice(0, 4)
FREE = 4
TERM_SIZE = 5

# A station's three terms: the geoid's height, and the deflections in latitude and longitude.
HEIGHT, U, V = range(3)
# The three terms of its geodetic coordinates, B, L and A.
LATITUDE, LONGITUDE, AZIMUTH = range(3)


def station_terms(
    positions: Array, gravimetry: Array, variant: Variant, ellipsoid: boule.Ellipsoid
) -> Array:
    """Terms of the geoid's height (m) and of u and v (″), for each row of the two arrays.

    `positions` holds latitude and longitude, and `gravimetry` the undulation, xi and eta.
    """
    phi, lam = np.radians(positions.T)
    a = ellipsoid.semimajor_axis
    # The station's unit vectors in the order z̄, ȳ, x̄. The shift lifts the geoid by its part along
    # the first, and tilts it by its parts along the others, over the radius.
    up = np.column_stack([np.sin(phi), np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam)])
    south = np.column_stack([-np.cos(phi), np.sin(phi) * np.cos(lam), np.sin(phi) * np.sin(lam)])
    west = np.column_stack([np.zeros_like(lam), np.sin(lam), -np.cos(lam)])

    terms = np.zeros((len(positions), 3, TERM_SIZE))
    terms[:, HEIGHT, SHIFT] = up
    terms[:, U, SHIFT] = south
    terms[:, V, SHIFT] = west
    if variant in _WITH_FLATTENING:
        radii = radii_of_curvature(phi, ellipsoid)
        # A longer axis at the same flattening lifts the poles less than the equator.
        lift = a / radii.prime_vertical
        terms[:, HEIGHT, H0] = lift
        terms[:, U, H0] = squared_eccentricity(ellipsoid) * np.sin(phi) * np.cos(phi) / lift
        terms[:, U] /= radii.meridian[:, None] * ARCSECOND
        terms[:, V] /= radii.prime_vertical[:, None] * ARCSECOND
    else:
        terms[:, HEIGHT, H0] = 1
        terms[:, [U, V]] /= a * ARCSECOND
    if variant == "printed":  # the slip of sign in (12)
        terms[:, [U, V], SHIFT] *= -1
    terms[:, :, FREE] = gravimetry
    return terms


def laplace_terms(terms: Array, latitude: float) -> Array:
    """What (8) adds to φ, λ and α at one station, in arcseconds."""
    phi = np.radians(latitude)
    return -np.array([terms[U], terms[V] / np.cos(phi), terms[V] * np.tan(phi)])
