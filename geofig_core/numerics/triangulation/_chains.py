"""One chain: the reductions (3) to (7), and the transfer of coordinates (8) to (11)."""

from dataclasses import dataclass, field
from typing import NamedTuple, get_args

import boule
import numpy as np
from geographiclib.geodesic import Geodesic

from ..._inputs.arrays import Array
from ..._inputs.units import ARCSECOND
from ..ellipsoid import radii_of_curvature, squared_eccentricity
from ._geodesics import Line, first_kind, solve_line
from ._network import (
    AHEAD,
    BACK,
    TWO_AHEAD,
    TWO_BACK,
    Angles,
    Chain,
    Network,
    Node,
    gravimetry,
    targets,
    triangle_angles,
    wrap,
)
from ._terms import (
    AZIMUTH,
    FREE,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    TERM_SIZE,
    WITH_SIGHTS,
    U,
    V,
    Variant,
    laplace_terms,
    station_terms,
)

# The columns of a traverse's sensitivity: the start's B, L and A, and then the chain's own base
# (as its logarithm) and readings. The start's A also holds the error of the chain's own azimuth.
AT_START = slice(0, 3)
_BASE = 3
_READINGS = slice(4, None)
OWN_OBSERVATIONS = slice(AZIMUTH, None)


@dataclass(frozen=True, eq=False)
class Traverse:
    """A chain computed from its raw observations, and the corrections that reduce it.

    The traverse runs through the stations in order. The last axis of each ``_terms`` array holds
    the factors of z̄, ȳ, x̄, h₀ (per metre) and the free part: ``terms @ [*constants, 1]``.

    Attributes
    ----------
    sides : ndarray, shape (stations − 1,)
        The sides p of the traverse by the spherical sine rule, in metres, the base first.
    coordinates : ndarray, shape (stations, 3)
        The barred φ, λ and α of (9), in degrees. The azimuth points back to the station before;
        at the first station it points forward.
    station_terms : ndarray, shape (stations, 3, 5)
        The geoid's height in metres, and the deflections u and v in arcseconds.
    direction_terms : ndarray, shape (stations, 4, 5)
        E, F, G, D, L of (4), in arcseconds, laid out like ``Chain.directions``.
    side_terms : ndarray, shape (stations − 1, 5)
        t, g, f, ω, l of (5), in metres. The first row is (3).
    coordinate_terms : ndarray, shape (stations, 3, 5)
        Γ, J, Π, Q, T of (10) for B, L and A, in arcseconds.
    """

    sides: Array
    coordinates: Array
    station_terms: Array
    direction_terms: Array
    side_terms: Array
    coordinate_terms: Array
    # The far end's B, L, A by the start's B, L, A, the base's logarithm and each reading.
    _sensitivity: Array = field(repr=False)


def _sides(base: float, angles: Angles, radius: float) -> Array:
    """The sides of the traverse by the spherical sine rule, each from the one before."""
    ratios = np.sin(angles.first) / np.sin(angles.last)
    sines = np.cumprod([np.sin(base / radius), *ratios])
    return radius * np.arcsin(sines)


def _traverse(
    start: Node, azimuth: float, sides: Array, angles: Angles, ellipsoid: boule.Ellipsoid
) -> tuple[Array, list[Line]]:
    """(9): the stations' coordinates, and the geodesics along which they were carried."""
    geodesic = Geodesic(ellipsoid.semimajor_axis, ellipsoid.flattening)
    latitude, longitude = start.latitude, start.longitude
    coordinates = [(latitude, longitude, azimuth)]
    lines = []
    turns = [0, *np.degrees(-angles.middle).tolist()]
    for side, turn in zip(sides.tolist(), turns, strict=True):
        line = solve_line(geodesic, latitude, longitude, azimuth + turn, side)
        latitude, longitude = line.end_latitude, line.end_longitude
        azimuth = (line.end_azimuth + 180) % 360  # back to the station before
        coordinates.append((latitude, longitude, azimuth))
        lines.append(line)
    return np.array(coordinates), lines


class _Sights(NamedTuple):
    """What the reductions need of each sight, laid out like ``Chain.directions``."""

    azimuth: Array  # in radians
    curvature: Array  # of the normal section, in 1/m
    skew: Array  # the correction in arcseconds for each metre of the target's height


def _sights(readings: Array, coordinates: Array, ellipsoid: boule.Ellipsoid) -> _Sights:
    # A station's azimuth is that of its backward sight; the first has only a forward one.
    oriented = np.append(readings[0, AHEAD], readings[1:, BACK])
    circle_zero = coordinates[:, AZIMUTH] - oriented
    azimuth = np.radians(readings + circle_zero[:, None])

    phi = np.radians(coordinates[:, LATITUDE])
    radii = radii_of_curvature(phi, ellipsoid)
    curvature = (  # Euler's formula
        np.cos(azimuth) ** 2 / radii.meridian[:, None]
        + np.sin(azimuth) ** 2 / radii.prime_vertical[:, None]
    )
    # (4) and (6): a target above the ellipsoid is seen to one side of its foot.
    target = targets(len(readings)).station
    e2 = squared_eccentricity(ellipsoid)
    skew = e2 / 2 * np.sin(2 * azimuth) * np.cos(phi[target]) ** 2 / radii.meridian[target]
    return _Sights(azimuth, curvature, skew / ARCSECOND)


def _sight_lengths(sides: Array, angles: Angles) -> Array:
    outer_sides = sides[:-1] * np.sin(angles.middle) / np.sin(angles.last)
    lengths = np.zeros((len(sides) + 1, 4))
    lengths[2:, TWO_BACK] = outer_sides
    lengths[1:, BACK] = sides
    lengths[:-1, AHEAD] = sides
    lengths[:-2, TWO_AHEAD] = outer_sides
    return lengths


def _omitted_reductions(sights: _Sights, lengths: Array, stations: Array) -> Array:
    """Terms of the two reductions of a direction that the article leaves out."""
    # A sight dips by half the angle that it spans, and so feels the tilt of the theodolite.
    azimuth = sights.azimuth[..., None]
    tilt_across = np.cos(azimuth) * stations[:, None, V] - np.sin(azimuth) * stations[:, None, U]
    dip = lengths * sights.curvature / 2
    terms = -tilt_across * dip[..., None]
    # The normal section is not the geodesic.
    terms[..., FREE] -= sights.skew * lengths**2 * sights.curvature / 6
    return terms


def _base_term(chain: Chain, stations: Array, sights: _Sights) -> Array:
    """(3): the relative change of the base, which shrinks on its way down to the ellipsoid."""
    height = stations[:2, HEIGHT].mean(axis=0)
    height[FREE] = chain.base_undulation
    return -height * sights.curvature[0, AHEAD]


def _carry(
    changes: Array, sides: Array, angles: Angles, coefficients: Array
) -> tuple[Array, Array]:
    """Carry columns of small changes in the observations to the sides and the stations."""
    readings = changes[_READINGS].reshape(len(sides) + 1, 4, -1)
    in_angles = triangle_angles(readings)

    # (7): the sine rule, differentiated. Each side inherits the relative change of the last.
    growth = (
        in_angles.first / np.tan(angles.first[:, None])
        - in_angles.last / np.tan(angles.last[:, None])
    ) * ARCSECOND
    in_sides = sides[:, None] * np.cumsum([changes[_BASE], *growth], axis=0)

    # (11), from each station to the next. A change of longitude passes on as it is.
    in_coordinates = [changes[AT_START]]
    turns = [0, *-in_angles.middle]
    for matrix, length, turn in zip(coefficients, in_sides, turns, strict=True):
        latitude, longitude, azimuth = in_coordinates[-1]
        following = matrix @ np.array([latitude, length, azimuth + turn])
        following[LONGITUDE] += longitude
        in_coordinates.append(following)
    return in_sides, np.array(in_coordinates)


def reduce_chain(network: Network, index: int, variant: Variant = "complete") -> Traverse:
    """Compute chain number `index` of a network, and the terms that reduce it to the ellipsoid.

    Parameters
    ----------
    network : Network
        The observations.
    index : int
        The chain's place among the network's, from 0.
    variant : str
        As in :func:`degree_equations`.
    """
    if variant not in get_args(Variant):
        raise ValueError(f"variant must be one of {get_args(Variant)}, got {variant!r}")
    ellipsoid = network.ellipsoid
    chain = network.chains[index]
    start = network.nodes[chain.start]
    end = network.nodes[chain.end]

    # Compute the chain from its raw observations, as if they had been made on the ellipsoid.
    angles = Angles(*(np.radians(wrap(angle)) for angle in triangle_angles(chain.directions)))
    mean_latitude = np.radians((start.latitude + end.latitude) / 2)
    radius = float(radii_of_curvature(mean_latitude, ellipsoid).gaussian)
    sides = _sides(chain.base, angles, radius)
    coordinates, lines = _traverse(start, float(chain.azimuths[0]), sides, angles, ellipsoid)

    # Express the geoid's height and the deflection at each station by the constants.
    gravimetric = np.vstack([gravimetry(start), chain.gravimetry, gravimetry(end)])
    stations = station_terms(coordinates[:, [LATITUDE, LONGITUDE]], gravimetric, variant, ellipsoid)

    # Reduce the directions, the start's astronomy and the base to the ellipsoid.
    sights = _sights(chain.directions, coordinates, ellipsoid)
    aimed_at = targets(len(stations))
    directions = sights.skew[..., None] * stations[aimed_at.station, HEIGHT]
    at_start = laplace_terms(stations[0], start.latitude)
    if variant in WITH_SIGHTS:
        directions += _omitted_reductions(sights, _sight_lengths(sides, angles), stations)
        at_start[AZIMUTH] += directions[0, AHEAD]
    directions[~aimed_at.exists] = 0
    base = _base_term(chain, stations, sights)

    # Carry those reductions down the chain. A unit change in each observation rides along.
    reductions = np.vstack([at_start, base, directions.reshape(-1, TERM_SIZE)])
    changes = np.hstack([reductions, np.eye(len(reductions))])
    in_sides, in_coordinates = _carry(changes, sides, angles, first_kind(lines, ellipsoid))
    return Traverse(
        sides=sides,
        coordinates=coordinates,
        station_terms=stations,
        direction_terms=directions,
        side_terms=in_sides[:, :TERM_SIZE],
        coordinate_terms=in_coordinates[..., :TERM_SIZE],
        _sensitivity=in_coordinates[-1, :, TERM_SIZE:],
    )
