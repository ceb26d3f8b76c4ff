"""A global model at every node of a terrain grid."""

import itertools
import math

import boule
import numpy as np
from numpy.polynomial import chebyshev

from .._inputs.arrays import Array
from .._inputs.progress import progress
from .._inputs.units import MGAL
from ._model import GravityModel
from .ellipsoid import normal_gravity


def modelled(
    model: GravityModel,
    where: tuple[Array, Array, Array | float],
    ellipsoid: boule.Ellipsoid,
    kind: str,
    potential_difference: float,
) -> Array:
    """The model's height anomaly and its `kind` of gravity, at latitudes, longitudes and heights.

    A sea level whose potential is not the ellipsoid's moves the telluroid, and the anomaly with it.
    """
    field = model.evaluate(*where, ellipsoid)
    zeta, gravity = field.height_anomaly.values, field[f"gravity_{kind}"].values
    if (largest := np.nanmax(np.abs(zeta))) > 1000:
        raise ValueError(
            f"the model's height anomaly reaches {largest:.0f} m: its GM, radius, C00 or C20 does "
            f"not belong with the ellipsoid {ellipsoid.name}"
        )
    if potential_difference:
        latitude, _, height = where
        zeta = zeta - potential_difference / (normal_gravity(latitude, height, ellipsoid) * MGAL)
        if kind == "anomaly":
            gravity = field.gravity.values - normal_gravity(latitude, height - zeta, ellipsoid)
    return np.stack([zeta, gravity])


def modelled_on_terrain(
    model: GravityModel,
    where: tuple[Array, Array, Array],
    ellipsoid: boule.Ellipsoid,
    kind: str,
    potential_difference: float,
) -> Array:
    """:func:`modelled` on a grid of heights, interpolated in height between a few level grids.

    That is good to 1e-5 of the highest degree's share, and far quicker than scattered points.
    """
    latitude, longitude, surface = where
    middle, half = (surface.max() + surface.min()) / 2, np.ptp(surface) / 2 + 1
    # Degree N falls off as exp(−reach·x) for x from −1 to 1, and n levels miss this much of that.
    reach = (model.max_degree + 2) * half / model.radius
    count = next(n for n in itertools.count(2) if 2 * (reach / 2) ** n / math.factorial(n) < 1e-5)
    levels = chebyshev.chebpts1(max(count, 3))
    weights = np.linalg.inv(chebyshev.chebvander(levels, levels.size - 1)).T
    total = np.zeros((2, *surface.shape))
    for level, weight in zip(progress(levels, "model on the terrain"), weights, strict=True):
        at = latitude, longitude, middle + half * level
        share = chebyshev.chebval((surface - middle) / half, weight)
        total += share * modelled(model, at, ellipsoid, kind, potential_difference)
    return total
