"""Observations of a known Earth, by vector geometry in space. No formula of the article is used."""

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
from ._network import NAMES, Chain, Network, Node, Precision, targets, wrap

_STEP = 1e-3  # degrees, for the geoid's tangents: they come out right to 1e-11


class Simulation(NamedTuple):
    """A simulated `network`, and the `truth` about it.

    `truth` has the shape (chains, stations, 3): each station's geodetic latitude and longitude
    (degrees) and height (m) on the reference ellipsoid.
    """

    network: Network
    truth: Array


def _cartesian(ellipsoid: boule.Ellipsoid, places: Array, height: ArrayLike) -> Array:
    return np.stack(ellipsoid.geodetic_to_cartesian((places[..., 1], places[..., 0], height)), -1)


def _geodetic(ellipsoid: boule.Ellipsoid, points: Array) -> Array:
    longitude, latitude, height = ellipsoid.cartesian_to_geodetic(tuple(np.moveaxis(points, -1, 0)))
    return np.stack([latitude, wrap(longitude), height], -1)


def _lay_out(ends: Array, stations: int, random: np.random.Generator) -> Array:
    """Zigzags of roughly equilateral triangles between pairs of (latitude, longitude)."""
    k = np.arange(stations)
    path = (
        k
        + 1j * np.sqrt(3) * (k % 2)
        + random.uniform(-0.2, 0.2, (len(ends), stations, 2)) @ [1, 1j]
    )
    path[:, [0, -1]] = 0, stations - 1
    squeeze = np.cos(np.radians(ends[..., 0].mean(axis=1, keepdims=True)))
    span = ends[:, 1] - ends[:, 0]
    offset = path / (stations - 1) * (span[:, :1] + 1j * span[:, 1:] * squeeze)
    return ends[:, :1] + np.stack([offset.real, offset.imag / squeeze], -1)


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
    axes = (
        np.ravel(as_latitude(latitudes, "latitudes")),
        np.ravel(as_numbers(longitudes, "longitudes", "degrees")),
    )
    if len(axes[0]) * len(axes[1]) < 2 or not all((np.diff(axis) > 0).all() for axis in axes):
        raise ValueError("latitudes and longitudes must increase, and give at least two nodes")
    if isinstance(constants, pd.Series):
        if set(constants.index) != set(NAMES):
            raise ValueError(f"constants must be labelled {NAMES}, got {list(constants.index)}")
        constants = constants[NAMES].to_numpy()
    constants = as_numbers(constants, "constants")
    if constants.shape != (4,) or np.isnan(constants).any():
        raise ValueError(f"constants must be the four numbers z, y, x and h0, got {constants}")
    if triangles < 1:
        raise ValueError(f"triangles must be at least 1, got {triangles}")
    grid, random = np.stack(np.meshgrid(*axes, indexing="ij"), -1), np.random.default_rng(seed)
    names = list(np.ndindex(grid.shape[:2]))
    links = [((i - 1, j), (i, j)) for i, j in names if i]
    links += [((i, j - 1), (i, j)) for i, j in names if j]
    places = _lay_out(np.array([[grid[a], grid[b]] for a, b in links]), triangles + 2, random)

    # Points of the geoid: each station with four neighbours, and nine along each base.
    ellipsoid = as_ellipsoid(ellipsoid)
    size, mass = ellipsoid.semimajor_axis + constants[3], ellipsoid.geocentric_grav_const
    earth = boule.Ellipsoid("Earth", size, ellipsoid.flattening, mass, ellipsoid.angular_velocity)
    star = places[:, :, None] + _STEP * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
    feet = _cartesian(earth, places[:, :2], 0)
    along_bases = _geodetic(earth, np.linspace(feet[:, 0], feet[:, 1], 9, axis=1))[..., :2]
    where = np.concatenate([along_bases, star.reshape(len(links), -1, 2)], axis=1)
    raised = as_numbers(undulation(where[..., 0], where[..., 1]), "undulation")
    raised = np.broadcast_to(raised, where.shape[:2])
    if np.isnan(raised).any():
        raise ValueError(f"undulation is NaN at {where[np.isnan(raised)][0].round(3).tolist()}")
    points = _cartesian(earth, where, raised) + constants[[1, 2, 0]]

    # Bases: polygons of eight and four chords, extrapolated to the curve.
    fine, coarse = (np.linalg.norm(np.diff(points[:, :9:k], axis=1), axis=2).sum(1) for k in (1, 2))
    bases, base_undulations = (4 * fine - coarse) / 3, simpson(raised[:, :9], dx=1 / 8)

    # Astronomy and directions: the plumb line, and the sights in the horizon square to it.
    station, *around = np.moveaxis(points[:, 9:].reshape(*star.shape[:3], 3), 2, 0)
    up = np.cross(around[2] - around[3], around[0] - around[1])
    up /= np.linalg.norm(up, axis=-1, keepdims=True)
    east = np.cross([0, 0, 1], up)
    sights = station[:, targets(triangles + 2)[0]] - station[:, :, None]
    azimuths = np.arctan2(*(np.vecdot(sights, v[:, :, None]) for v in (east, np.cross(up, east))))
    azimuths = np.degrees(azimuths) % 360
    readings = (azimuths - random.uniform(0, 360, (*places.shape[:2], 1))) % 360
    stars = np.degrees(np.stack([np.arcsin(up[..., 2]), np.arctan2(up[..., 1], up[..., 0])], -1))
    xi, eta = np.moveaxis(3600 * wrap(stars - places), -1, 0)
    gravimetry = np.stack([raised[:, 9::5], xi, eta * np.cos(np.radians(stars[..., 0]))], -1)

    truth, chains = _geodetic(ellipsoid, station), []
    nodes: dict[Hashable, Node] = {}
    datums = {}
    for k, (start, end) in enumerate(links):
        for name, at in (start, 0), (end, -1):
            nodes[name], datums[name] = Node(*stars[k, at], *gravimetry[k, at]), truth[k, at]
        observed = azimuths[k, [0, -1], [2, 1]], readings[k], gravimetry[k, 1:-1]
        chains.append(Chain(start, end, float(bases[k]), float(base_undulations[k]), *observed))
    origin = len(axes[0]) // 2, len(axes[1]) // 2
    return Simulation(Network(nodes, chains, origin, tuple(datums[origin]), ellipsoid), truth)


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
    normal, sigma = np.random.default_rng(seed).normal, precision or Precision()
    star, gravimetric = sigma.astronomy / 3600, [sigma.undulation, *[sigma.deflection] * 2]
    nodes = {
        name: Node(*normal(node, [star, star / np.cos(np.radians(node.latitude)), *gravimetric]))
        for name, node in network.nodes.items()
    }
    chains = [
        replace(
            chain,
            base=chain.base * normal(1, sigma.base),
            base_undulation=normal(chain.base_undulation, sigma.undulation),
            azimuths=normal(chain.azimuths, star),
            directions=normal(chain.directions, sigma.direction / 3600),
            gravimetry=normal(chain.gravimetry, gravimetric),
        )
        for chain in network.chains
    ]
    return replace(network, nodes=nodes, chains=chains)
