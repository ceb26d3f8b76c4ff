"""The quantities of geodesy that follow from the disturbing potential and its gradient."""

from typing import NamedTuple

import boule
import numpy as np

from .._inputs.arrays import Array
from .._inputs.units import ARCSECOND, MGAL
from .ellipsoid import geocentric, normal_field, normal_gravity, normal_gravity_gradient


class Disturbance(NamedTuple):
    """T in m²/s², and its gradient in mGal in the local geodetic frame."""

    potential: Array
    north: Array
    east: Array
    up: Array


class Quantity(NamedTuple):
    """Values with the name of their unit."""

    values: Array
    units: str


def functionals(
    disturbance: Disturbance,
    latitude: Array,
    height: Array,
    ellipsoid: boule.Ellipsoid,
    linear: bool,
) -> dict[str, Quantity]:
    """The variables of `GravityModel.evaluate`, which defines them."""
    normal = normal_field(latitude, height, ellipsoid)
    gamma = np.hypot(normal.north, normal.up)

    # The gravity vector in the frame of the normal plumb line, from which deflections count.
    down = gamma + (disturbance.north * normal.north + disturbance.up * normal.up) / gamma
    north = (disturbance.up * normal.north - disturbance.north * normal.up) / gamma
    east = disturbance.east
    gravity = np.sqrt(down**2 + north**2 + east**2)

    zeta = disturbance.potential / (gamma * MGAL)  # Bruns's formula
    if linear:
        # The fundamental equation of physical geodesy.
        gravity_disturbance = down - gamma
        anomaly = gravity_disturbance + zeta * normal_gravity_gradient(latitude, height, ellipsoid)
    else:
        gravity_disturbance = gravity - gamma
        _, radius = geocentric(latitude, height, ellipsoid)
        telluroid = height - zeta / (1 + zeta / radius)  # γ grows on the way down
        anomaly = gravity - normal_gravity(latitude, telluroid, ellipsoid)

    return {
        "potential": Quantity(normal.potential + disturbance.potential, "m2/s2"),
        "gravity": Quantity(gravity, "mGal"),
        "disturbing_potential": Quantity(disturbance.potential, "m2/s2"),
        "height_anomaly": Quantity(zeta, "m"),
        "gravity_anomaly": Quantity(anomaly, "mGal"),
        "gravity_disturbance": Quantity(gravity_disturbance, "mGal"),
        "xi": Quantity(np.arctan2(-north, down) / ARCSECOND, "arcsec"),
        "eta": Quantity(np.arcsin(-east / gravity) / ARCSECOND, "arcsec"),
    }
