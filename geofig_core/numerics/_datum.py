"""Which level surface is meant: the potential of sea level against the ellipsoid's."""

import math

import boule

from .._inputs.caution import warn
from .ellipsoid import GRS80, normal_field

SEA_LEVEL = 62_636_853.4
"""W₀ of the International Height Reference System, in m²/s²."""

_WARNED_OFFSET = 3  # m, between sea level and the surface with the ellipsoid's potential


def checked_difference(given: float | None, ellipsoid: boule.Ellipsoid) -> float:
    """W₀ − U₀ as an argument. Left out it is 0, and a warning says if that is far from true."""
    if given is not None:
        if not math.isfinite(given):
            raise ValueError(f"potential_difference must be finite, got {given}")
        return float(given)
    difference = SEA_LEVEL - float(normal_field(0, 0, ellipsoid).potential)
    is_earth = abs(ellipsoid.geocentric_grav_const / GRS80.geocentric_grav_const - 1) < 1e-3
    metres = difference / GRS80.gravity_equator
    if is_earth and abs(metres) > _WARNED_OFFSET:
        side = "above" if metres > 0 else "below"
        warn(
            f"the level surface with the potential of the ellipsoid {ellipsoid.name} lies "
            f"{abs(metres):.1f} m {side} sea level, and degree 0 "
            f"carries that into every height. For sea level pass potential_difference="
            f"{difference:.1f} (W₀ − U₀ in m²/s²); to keep this surface pass 0"
        )
    return 0.0
