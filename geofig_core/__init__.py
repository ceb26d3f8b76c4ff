"""The figure and gravity field of the Earth: the numerical core of the geofig notebooks.

Angles are degrees, latitudes geodetic unless the name says otherwise, lengths metres, gravity
mGal, potential m²/s² and deflections arcseconds.
"""

from .files import read_grid, read_model, read_points, write_grid, write_points
from .files._bundled import egm2008, relief
from .numerics._adjustment import JointAdjustment, adjust_jointly
from .numerics._benchmark_fit import BenchmarkFit, fit_benchmarks
from .numerics._global_geoid import global_geoid
from .numerics._heights import normal_heights, sample_grid
from .numerics._levelling import LevellingAdjustment, adjust_levelling
from .numerics._model import GravityModel
from .numerics._point_masses import PointMasses
from .numerics._regional import regional_geoid
from .numerics.ellipsoid import GRS80, KRASOVSKY, WGS84, level_ellipsoid, normal_gravity

__all__ = [
    "GRS80",
    "KRASOVSKY",
    "WGS84",
    "BenchmarkFit",
    "GravityModel",
    "JointAdjustment",
    "LevellingAdjustment",
    "PointMasses",
    "adjust_jointly",
    "adjust_levelling",
    "egm2008",
    "fit_benchmarks",
    "global_geoid",
    "level_ellipsoid",
    "normal_gravity",
    "normal_heights",
    "read_grid",
    "read_model",
    "read_points",
    "regional_geoid",
    "relief",
    "sample_grid",
    "write_grid",
    "write_points",
]
