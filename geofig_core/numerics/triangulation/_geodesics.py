"""Geodesics on the reference ellipsoid, and the differential formulas (11) of their far ends."""

from typing import NamedTuple

import boule
import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import ArrayLike

from ..._inputs.arrays import Array, broadcast
from ..._inputs.units import ARCSECOND
from ..ellipsoid import KRASOVSKY, as_ellipsoid, radii_of_curvature

_WANTED = Geodesic.STANDARD | Geodesic.REDUCEDLENGTH | Geodesic.GEODESICSCALE


class Line(NamedTuple):
    """A solved geodesic, in degrees and metres. Both azimuths point forward."""

    start_latitude: float
    start_azimuth: float
    end_latitude: float
    end_longitude: float
    end_azimuth: float
    reduced_length: float  # how far the end moves aside for a radian of azimuth
    forward_scale: float  # how far apart two lines end that start parallel and a metre apart
    backward_scale: float  # the same from the other end


def solve_line(
    geodesic: Geodesic, latitude: float, longitude: float, azimuth: float, length: float
) -> Line:
    """The direct problem of geodesy."""
    line = geodesic.Direct(latitude, longitude, azimuth, length, _WANTED)
    return Line(
        start_latitude=line["lat1"],
        start_azimuth=line["azi1"],
        end_latitude=line["lat2"],
        end_longitude=line["lon2"],
        end_azimuth=line["azi2"],
        reduced_length=line["m12"],
        forward_scale=line["M12"],
        backward_scale=line["M21"],
    )


def first_kind(solved: list[Line], ellipsoid: boule.Ellipsoid) -> Array:
    """The 3 × 3 differential coefficients of each line, from Jacobi's equation.

    Karney (Algorithms for geodesics, 2013, section 3) defines the reduced length and the scales.
    """
    lines = np.array(solved, dtype=[(name, float) for name in Line._fields]).view(np.recarray)
    start_azimuth = np.radians(lines.start_azimuth)
    end_azimuth = np.radians(lines.end_azimuth)
    end_latitude = np.radians(lines.end_latitude)
    start_radii = radii_of_curvature(np.radians(lines.start_latitude), ellipsoid)
    end_radii = radii_of_curvature(end_latitude, ellipsoid)

    # A change of latitude moves the start along the line and aside from it.
    onward = start_radii.meridian * np.cos(start_azimuth)
    aside = -start_radii.meridian * np.sin(start_azimuth)
    convergence = (lines.forward_scale * lines.backward_scale - 1) / lines.reduced_length

    # How far the end moves along and across the line, and turns, for a change of B, s and A.
    zero = np.zeros(len(solved))
    along = np.array([onward, zero + 1 / ARCSECOND, zero])
    across = np.array([aside * lines.forward_scale, zero, lines.reduced_length])
    turn = np.array([aside * convergence, zero, lines.backward_scale])

    north = along * np.cos(end_azimuth) - across * np.sin(end_azimuth)
    east = along * np.sin(end_azimuth) + across * np.cos(end_azimuth)
    latitude = north / end_radii.meridian
    longitude = east / (end_radii.prime_vertical * np.cos(end_latitude))
    azimuth = turn + longitude * np.sin(end_latitude)  # the meridians converge
    return np.moveaxis(np.array([latitude, longitude, azimuth]), -1, 0)


def differential_coefficients(
    latitude: ArrayLike,
    azimuth: ArrayLike,
    length: ArrayLike,
    ellipsoid: boule.Ellipsoid | str = KRASOVSKY,
) -> Array:
    """Return the coefficients of the differential formulas of the first kind, for any length.

    The arguments broadcast, and the result gains two axes. Its rows p, q and r give the changes of
    latitude, longitude and azimuth at the far end, in arcseconds. Its columns, the indices 1, 3
    and 4 of (11), are for 1″ in the start's latitude, 1 m in the length and 1″ in the azimuth.

    Parameters
    ----------
    latitude, azimuth : array_like
        Where the geodesic starts and in which direction, in degrees.
    length : array_like
        In metres.
    ellipsoid : boule.Ellipsoid or str
        The reference ellipsoid.

    Examples
    --------
    >>> print(f"{differential_coefficients(55, 0, 25e3)[0, 1]:.5f}″ of latitude to the metre")
    0.03234″ of latitude to the metre
    """
    ellipsoid = as_ellipsoid(ellipsoid)
    latitude, azimuth, length = broadcast(latitude=latitude, azimuth=azimuth, length=length)
    if (length <= 0).any():
        raise ValueError("length must be positive")
    geodesic = Geodesic(ellipsoid.semimajor_axis, ellipsoid.flattening)
    starts = zip(latitude.flat, azimuth.flat, length.flat, strict=True)
    lines = [solve_line(geodesic, phi, 0, alpha, s) for phi, alpha, s in starts]
    return first_kind(lines, ellipsoid).reshape(*latitude.shape, 3, 3)
