"""Observations of a known Earth, by vector geometry in space. No formula of the article is used.

A "place" is an array whose last axis holds latitude and longitude, in degrees. A "point" holds
X, Y and Z, in metres. The axes before that run over the chains and their stations.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

import boule
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import simpson

from ..._inputs.arrays import Array, as_latitude, as_numbers
from ..ellipsoid import KRASOVSKY, as_ellipsoid
from ._network import AHEAD, BACK, NAMES, Chain, Network, Node, Precision, targets, wrap

_STEP = 1e-3  # degrees, for the geoid's tangents: they come out right to 1e-11


class Simulation(NamedTuple):
    """A simulated `network`, and the `truth` about it.

    `truth` has the shape (chains, stations, 3): each station's geodetic latitude and longitude
    (degrees) and height (m) on the reference ellipsoid.
    """

    network: Network
    truth: Array


def _cartesian(ellipsoid: boule.Ellipsoid, places: Array, height: ArrayLike) -> Array:
    latitude, longitude = np.moveaxis(places, -1, 0)
    return np.stack(ellipsoid.geodetic_to_cartesian((longitude, latitude, height)), -1)


def _geodetic(ellipsoid: boule.Ellipsoid, points: Array) -> tuple[Array, Array]:
    """The places and the heights of points."""
    longitude, latitude, height = ellipsoid.cartesian_to_geodetic(tuple(np.moveaxis(points, -1, 0)))
    return np.stack([latitude, wrap(longitude)], -1), height


class _Geoid(NamedTuple):
    """The true geoid: an undulation raised on an ellipsoid whose centre is shifted."""

    ellipsoid: boule.Ellipsoid
    centre: Array
    undulation: Callable[[Array, Array], ArrayLike]

    def heights(self, places: Array) -> Array:
        heights = as_numbers(self.undulation(places[..., 0], places[..., 1]), "undulation")
        heights = np.broadcast_to(heights, places.shape[:-1])
        if np.isnan(heights).any():
            first = places[np.isnan(heights)][0]
            raise ValueError(f"undulation is NaN at {first.round(3).tolist()}")
        return heights

    def points(self, places: Array, heights: Array) -> Array:
        return _cartesian(self.ellipsoid, places, heights) + self.centre


def _true_geoid(
    reference: boule.Ellipsoid,
    constants: ArrayLike,
    undulation: Callable[[Array, Array], ArrayLike],
) -> _Geoid:
    if isinstance(constants, pd.Series):
        if set(constants.index) != set(NAMES):
            raise ValueError(f"constants must be labelled {NAMES}, got {list(constants.index)}")
        constants = constants[NAMES].to_numpy()
    constants = as_numbers(constants, "constants")
    if constants.shape != (4,) or np.isnan(constants).any():
        raise ValueError(f"constants must be the four numbers z, y, x and h0, got {constants}")
    z, y, x, h0 = constants
    earth = boule.Ellipsoid(
        name="Earth",
        semimajor_axis=reference.semimajor_axis + h0,
        flattening=reference.flattening,
        geocentric_grav_const=reference.geocentric_grav_const,
        angular_velocity=reference.angular_velocity,
    )
    return _Geoid(earth, np.array([y, x, z]), undulation)  # the article's ȳ is X, and its x̄ is Y


def _node_grid(latitudes: ArrayLike, longitudes: ArrayLike) -> Array:
    """The nodes' places by row and column."""
    rows = np.ravel(as_latitude(latitudes, "latitudes"))
    columns = np.ravel(as_numbers(longitudes, "longitudes", "degrees"))
    increase = (np.diff(rows) > 0).all() and (np.diff(columns) > 0).all()
    if rows.size * columns.size < 2 or not increase:
        raise ValueError("latitudes and longitudes must increase, and give at least two nodes")
    return np.stack(np.meshgrid(rows, columns, indexing="ij"), -1)


def _lay_out(starts: Array, ends: Array, stations: int, random: np.random.Generator) -> Array:
    """Zigzags of roughly equilateral triangles, drawn in the complex plane of north + i east."""
    k = np.arange(stations)
    regular = k + 1j * np.sqrt(3) * (k % 2)
    zigzag = regular + random.uniform(-0.2, 0.2, (len(starts), stations, 2)) @ [1, 1j]
    zigzag[:, 0] = 0
    zigzag[:, -1] = stations - 1

    # A product of complex numbers turns and stretches each zigzag to fit between its nodes.
    north, east = (ends - starts).T
    parallel = np.cos(np.radians((starts[:, 0] + ends[:, 0]) / 2))
    span = north + 1j * east * parallel
    offset = zigzag / (stations - 1) * span[:, None]
    return starts[:, None] + np.stack([offset.real, offset.imag / parallel[:, None]], -1)


def _polygon_length(points: Array) -> Array:
    return np.linalg.norm(np.diff(points, axis=1), axis=2).sum(axis=1)


def _measure_bases(geoid: _Geoid, places: Array) -> tuple[Array, Array]:
    """The length of each chain's first side along the geoid, and the mean undulation on it."""
    first = _cartesian(geoid.ellipsoid, places[:, 0], 0)
    second = _cartesian(geoid.ellipsoid, places[:, 1], 0)
    along, _ = _geodetic(geoid.ellipsoid, np.linspace(first, second, 9, axis=1))
    heights = geoid.heights(along)
    points = geoid.points(along, heights)
    # Polygons of eight and of four chords, extrapolated to the curve by Richardson's rule.
    lengths = (4 * _polygon_length(points) - _polygon_length(points[:, ::2])) / 3
    return lengths, simpson(heights, dx=1 / 8)


class _Stations(NamedTuple):
    """Points on the geoid, the undulation there, and the plumb line as a unit vector."""

    points: Array
    undulation: Array
    up: Array


def _set_up(geoid: _Geoid, places: Array) -> _Stations:
    """The plumb line is square to the geoid's tangents, which four close neighbours give."""
    cross = places[:, :, None] + _STEP * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
    # The undulation gets arrays of two dimensions, as it does along the bases.
    heights = geoid.heights(cross.reshape(len(places), -1, 2)).reshape(cross.shape[:-1])
    centre, north, south, east, west = np.moveaxis(geoid.points(cross, heights), 2, 0)
    up = np.cross(east - west, north - south)
    up /= np.linalg.norm(up, axis=-1, keepdims=True)
    return _Stations(points=centre, undulation=heights[..., 0], up=up)


def _observe_azimuths(stations: _Stations) -> Array:
    """The astronomical azimuth of every sight, in the horizon that is square to the plumb line."""
    east = np.cross([0, 0, 1], stations.up)
    north = np.cross(stations.up, east)
    aimed_at = targets(stations.points.shape[1]).station
    sights = stations.points[:, aimed_at] - stations.points[:, :, None]
    eastward = np.vecdot(sights, east[:, :, None])
    northward = np.vecdot(sights, north[:, :, None])
    return np.degrees(np.arctan2(eastward, northward)) % 360


def _observe_plumb_lines(stations: _Stations, places: Array) -> tuple[Array, Array]:
    """The astronomical places, and the gravimetric undulation, xi and eta."""
    x, y, z = np.moveaxis(stations.up, -1, 0)
    latitude = np.arcsin(z)
    astronomical = np.degrees(np.stack([latitude, np.arctan2(y, x)], -1))
    in_latitude, in_longitude = np.moveaxis(3600 * wrap(astronomical - places), -1, 0)
    eta = in_longitude * np.cos(latitude)
    return astronomical, np.stack([stations.undulation, in_latitude, eta], -1)


def simulate_network(
    latitudes: ArrayLike,
    longitudes: ArrayLike,
    constants: ArrayLike,
    undulation: Callable[[Array, Array], ArrayLike] = lambda latitude, longitude: 0.0,
    ellipsoid: boule.Ellipsoid | str = KRASOVSKY,
    *,
    triangles: int = 15,
    seed: int = 0,
) -> Simulation:
    """Observe a grid of chains, without error, on a geoid whose constants are known.

    The geoid is the reference ellipsoid with its axis longer by h₀, its centre moved, and the
    undulation raised on it. Stations stand on it, and their plumb lines are its normals. The
    gravimetric deflections are the angles between those and the normals of the moved ellipsoid.

    Parameters
    ----------
    latitudes, longitudes : array_like
        The rows and columns of nodes, increasing, in degrees. A node's name is (row, column),
        and the middle one is the origin. The chains that run north come first.
    constants : array_like
        z̄, ȳ, x̄ and h₀, in metres. A pandas Series is read by its labels "z", "y", "x" and "h0".
    undulation : callable
        Gives metres from arrays of latitude and longitude. It must be smooth.
    ellipsoid : boule.Ellipsoid or str
        The reference ellipsoid.
    triangles : int
        In each chain. With 15, a link of 200 km has sides of about 25 km.
    seed : int
        For the irregular shapes of the triangles, and the zeros of the circles.
    """
    ellipsoid = as_ellipsoid(ellipsoid)
    grid = _node_grid(latitudes, longitudes)
    geoid = _true_geoid(ellipsoid, constants, undulation)
    if triangles < 1:
        raise ValueError(f"triangles must be at least 1, got {triangles}")
    random = np.random.default_rng(seed)

    # Join each node to its neighbours in the south and the west by a chain.
    rows, columns, _ = grid.shape
    links = [((i - 1, j), (i, j)) for i in range(1, rows) for j in range(columns)]
    links += [((i, j - 1), (i, j)) for i in range(rows) for j in range(1, columns)]
    starts = np.array([grid[start] for start, _ in links])
    ends = np.array([grid[end] for _, end in links])
    places = _lay_out(starts, ends, triangles + 2, random)

    # Observe on the geoid.
    bases, base_undulations = _measure_bases(geoid, places)
    stations = _set_up(geoid, places)
    astronomical, gravimetry = _observe_plumb_lines(stations, places)
    azimuths = _observe_azimuths(stations)
    circle_zeros = random.uniform(0, 360, stations.undulation.shape)
    readings = (azimuths - circle_zeros[..., None]) % 360
    truth = np.dstack(_geodetic(ellipsoid, stations.points))

    # Write the observations up. The datum adopts the origin's true coordinates.
    chains = []
    nodes: dict[Hashable, Node] = {}
    true_coordinates = {}
    for k, (start, end) in enumerate(links):
        for name, station in ((start, 0), (end, -1)):
            nodes[name] = Node(*astronomical[k, station], *gravimetry[k, station])
            true_coordinates[name] = tuple(truth[k, station])
        chain = Chain(
            start=start,
            end=end,
            base=float(bases[k]),
            base_undulation=float(base_undulations[k]),
            azimuths=np.array([azimuths[k, 0, AHEAD], azimuths[k, -1, BACK]]),
            directions=readings[k],
            gravimetry=gravimetry[k, 1:-1],
        )
        chains.append(chain)
    origin = (rows // 2, columns // 2)
    return Simulation(Network(nodes, chains, origin, true_coordinates[origin], ellipsoid), truth)


def add_noise(
    network: Network, seed: int | np.random.Generator, precision: Precision | None = None
) -> Network:
    """Return the network with an independent normal error in every observation.

    The datum is adopted, not observed, and stays as it is.

    Parameters
    ----------
    network : Network
        The observations without errors.
    seed : int or numpy.random.Generator
        The source of the errors.
    precision : Precision, optional
        Their standard deviations; by default those of :func:`degree_equations`.
    """
    normal = np.random.default_rng(seed).normal
    sigma = precision or Precision()
    astronomy = sigma.astronomy / 3600
    gravimetric = [sigma.undulation, sigma.deflection, sigma.deflection]
    nodes = {}
    for name, node in network.nodes.items():
        in_longitude = astronomy / np.cos(np.radians(node.latitude))
        nodes[name] = Node(*normal(node, [astronomy, in_longitude, *gravimetric]))
    chains = [
        replace(
            chain,
            base=chain.base * normal(1, sigma.base),
            base_undulation=normal(chain.base_undulation, sigma.undulation),
            azimuths=normal(chain.azimuths, astronomy),
            directions=normal(chain.directions, sigma.direction / 3600),
            gravimetry=normal(chain.gravimetry, gravimetric),
        )
        for chain in network.chains
    ]
    return replace(network, nodes=nodes, chains=chains)
