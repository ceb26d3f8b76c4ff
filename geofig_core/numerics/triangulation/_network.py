"""What is observed in an astro-geodetic network, and how well."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

import boule
import numpy as np

from ..._inputs.arrays import Array, as_numbers
from ..ellipsoid import KRASOVSKY, as_ellipsoid

NAMES = ["z", "y", "x", "h0"]

# The four readings at station k of a chain aim at the stations k − 2, k − 1, k + 1 and k + 2.
TWO_BACK, BACK, AHEAD, TWO_AHEAD = range(4)


def wrap(degrees: Array) -> Array:
    """Bring angles into ±180°."""
    return degrees - 360 * np.round(degrees / 360)


class Targets(NamedTuple):
    """For each reading of a chain, the station at which it aims, and whether there is one."""

    station: Array
    exists: Array


def targets(stations: int) -> Targets:
    """The targets in a chain of so many stations."""
    aimed_at = np.arange(stations)[:, None] + np.array([-2, -1, 1, 2])
    return Targets(aimed_at.clip(0, stations - 1), (aimed_at >= 0) & (aimed_at < stations))


class Angles(NamedTuple):
    """The signed angles of triangle k at the stations k (I), k + 1 and k + 2 (II)."""

    first: Array
    middle: Array
    last: Array


def triangle_angles(readings: Array) -> Angles:
    """Each angle is a difference of two readings, and so is a change in it."""
    first, middle, last = readings[:-2], readings[1:-1], readings[2:]
    return Angles(
        first=first[:, TWO_AHEAD] - first[:, AHEAD],
        middle=middle[:, BACK] - middle[:, AHEAD],
        last=last[:, BACK] - last[:, TWO_BACK],
    )


class Node(NamedTuple):
    """A station where chains meet.

    `latitude` and `longitude` are astronomical, in degrees. `undulation` (m), `xi` and `eta`
    (arcseconds) are the parts of the geoid's height and of the deflection that gravimetry gives:
    N + K(φ), ξ + m₁ sin 2φ + m₂ sin 4φ and η. They hold nothing of degree 0 or 1 but K's own.
    """

    latitude: float
    longitude: float
    undulation: float
    xi: float
    eta: float


def position(node: Node) -> Array:
    """A node's astronomical latitude and longitude."""
    return np.array([node.latitude, node.longitude])


def gravimetry(node: Node) -> Array:
    """A node's undulation, xi and eta."""
    return np.array([node.undulation, node.xi, node.eta])


@dataclass(frozen=True, eq=False)
class Chain:
    """One link: a strip in which stations k, k + 1 and k + 2 form triangle k, all on the geoid.

    Attributes
    ----------
    start, end : hashable
        The names of the nodes that are its first and last stations.
    base : float
        The length of the side from station 0 to station 1, along the geoid, in metres.
    base_undulation : float
        The mean gravimetric undulation along the base, in metres.
    azimuths : ndarray, shape (2,)
        Astronomical, in degrees: from the first station to the second, and from the last
        station to the one before it.
    directions : ndarray, shape (stations, 4)
        Clockwise circle readings at station k to k − 2, k − 1, k + 1 and k + 2, in degrees, from
        any zero. The six that aim past the ends of the chain are ignored.
    gravimetry : ndarray, shape (stations − 2, 3)
        Undulation, xi and eta of the inner stations, as in :class:`Node`.
    """

    start: Hashable
    end: Hashable
    base: float
    base_undulation: float
    azimuths: Array = field(repr=False)
    directions: Array = field(repr=False)
    gravimetry: Array = field(repr=False)

    def __post_init__(self) -> None:
        name = f"the chain from {self.start!r} to {self.end!r}"
        if self.start == self.end:
            raise ValueError(f"{name} must join two different nodes")
        if not (0 < self.base < math.inf and math.isfinite(self.base_undulation)):
            raise ValueError(f"{name} needs a positive base and a finite base_undulation")
        count = max(len(self.directions), 3)
        shapes = {"azimuths": (2,), "directions": (count, 4), "gravimetry": (count - 2, 3)}
        for key, shape in shapes.items():
            array = as_numbers(getattr(self, key), key).copy()
            if array.shape != shape:
                raise ValueError(f"{name} needs {key} of shape {shape}, got {array.shape}")
            if key == "directions":
                array[~targets(count).exists] = 0
            if np.isnan(array).any():
                raise ValueError(f"{name} has a missing value in {key}")
            array.flags.writeable = False
            object.__setattr__(self, key, array)
        _check_triangles(self.directions, name)


def _check_triangles(readings: Array, name: str) -> None:
    angles = wrap(np.array(triangle_angles(readings)))
    total = angles.sum(axis=0)
    # 0.1° is above the spherical excess of any triangle whose corners see one another.
    does_not_close = np.abs(np.abs(total) - 180) > 0.1
    has_mixed_signs = (angles * total <= 0).any(axis=0)
    bad = does_not_close | has_mixed_signs
    if bad.any():
        found = angles[:, bad.argmax()].round(4).tolist()
        raise ValueError(f"in {name}, the angles {found} of triangle {bad.argmax()} do not fit")


@dataclass(frozen=True, eq=False)
class Network:
    """An astro-geodetic network. It is immutable: change it with ``dataclasses.replace``.

    Attributes
    ----------
    nodes : mapping of name to Node
        None may lie within a degree of a pole, where the formulas in tan φ fail.
    chains : sequence of Chain
        The links between them.
    origin : hashable
        The name of the node that ties the ellipsoid to the Earth.
    datum : three floats
        The geodetic latitude and longitude (degrees) and the height of the geoid above the
        ellipsoid (m) that were adopted there.
    ellipsoid : boule.Ellipsoid
        The reference ellipsoid.
    """

    nodes: Mapping[Hashable, Node] = field(repr=False)
    chains: Sequence[Chain] = field(repr=False)
    origin: Hashable
    datum: tuple[float, float, float]
    ellipsoid: boule.Ellipsoid = field(default=KRASOVSKY, repr=False)

    def __post_init__(self) -> None:
        nodes = {name: Node(*map(float, node)) for name, node in self.nodes.items()}
        object.__setattr__(self, "nodes", MappingProxyType(nodes))
        object.__setattr__(self, "chains", tuple(self.chains))
        object.__setattr__(self, "datum", tuple(map(float, self.datum)))
        object.__setattr__(self, "ellipsoid", as_ellipsoid(self.ellipsoid))
        for name, node in nodes.items():
            if not (np.isfinite(node).all() and abs(node.latitude) <= 89):
                raise ValueError(f"node {name!r} needs finite values and a latitude within ±89°")
        if not self.chains:
            raise ValueError("a network needs at least one chain")
        ends = [name for chain in self.chains for name in (chain.start, chain.end)]
        for name in (self.origin, *ends):
            if name not in nodes:
                raise ValueError(f"{name!r} is not among the nodes")
        if len(self.datum) != 3 or not np.isfinite(self.datum).all():
            raise ValueError(f"datum must be a latitude, a longitude and a height: {self.datum}")
        latitude, longitude, _ = self.datum
        if np.abs(wrap(position(nodes[self.origin]) - (latitude, longitude))).max() > 1:
            raise ValueError(f"datum {self.datum} is over 1° from the origin {self.origin!r}")


@dataclass(frozen=True)
class Precision:
    """Standard deviations of the observations, which are taken to be independent.

    `astronomy` (latitude, longitude times cos φ, azimuth), `direction` and the gravimetric
    `deflection` are in arcseconds; `base` is relative; the gravimetric `undulation` is in metres.
    """

    astronomy: float = 0.3
    direction: float = 0.5
    deflection: float = 0.5
    base: float = 1e-6
    undulation: float = 1.0

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if not 0 < value < math.inf:
                raise ValueError(f"the precision of {key} must be a positive number, got {value}")
