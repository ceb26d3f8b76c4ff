"""The figure and gravity field of the Earth: the numerical core of the geofig notebooks.

Angles are degrees, latitudes geodetic unless the name says otherwise, lengths metres, gravity
mGal, potential m²/s² and deflections arcseconds.
"""

from .files._bundled import egm2008, relief
from .numerics._global_geoid import global_geoid
from .numerics._model import GravityModel
from .numerics._point_masses import PointMasses
from .numerics.ellipsoid import GRS80, KRASOVSKY, WGS84, level_ellipsoid, normal_gravity

__all__ = [
    "GRS80",
    "KRASOVSKY",
    "WGS84",
    "GravityModel",
    "PointMasses",
    "egm2008",
    "global_geoid",
    "level_ellipsoid",
    "normal_gravity",
    "relief",
]
