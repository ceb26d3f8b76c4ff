"""Scattered observations, and the sites at which they were made.

Repeated or twin observations share most of their error. Counted apart, they would vouch for each
other, so they are averaged, and are left out together when one of them is tested.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .._inputs.arrays import Array
from ..numerics.ellipsoid import GRS80

SAME_SITE = 100
"""Points within so many metres of each other are one site."""

_SAMPLE = 5000  # points that are enough for a median


def on_sphere(latitude: Array, longitude: Array) -> Array:
    """Cartesian points in metres, on the last axis. Chords know no pole and no 180th meridian."""
    phi, lam = np.broadcast_arrays(np.radians(latitude), np.radians(longitude))
    x = np.cos(phi) * np.cos(lam)
    y = np.cos(phi) * np.sin(lam)
    z = np.sin(phi)
    return GRS80.mean_radius * np.stack([x, y, z], axis=-1)


def extent_of(points: Array) -> float:
    """The diagonal of the box around some points, in metres."""
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def sample_rows(count: int) -> Array:
    """Evenly spaced rows, a few thousand at most."""
    return np.arange(0, count, count // _SAMPLE + 1)


def spacing_of(points: Array) -> float:
    """The side of the square that a typical point has to itself, in metres."""
    rank = min(8, len(points) - 1)
    if rank < 1:
        return 0.0
    sample = points[sample_rows(len(points))]
    radius, _ = KDTree(points).query(sample, [rank + 1])  # the first is the point itself
    return float(np.median(radius) * math.sqrt(math.pi / rank))


def sites_of(points: Array, radius: float) -> Array:
    """Number the sites from 0. A point founds one, and takes the free points within `radius`.

    Linking every close pair instead would make one site of a whole road of close stations.
    """
    tree = KDTree(points)
    to_nearest, _ = tree.query(points, [2])
    crowded = np.flatnonzero(to_nearest < radius)
    crowded = crowded[np.lexsort(points[crowded].T)]  # so that the rows' order does not matter
    founder = np.arange(len(points))
    free = np.ones(len(points), bool)
    for row in crowded:
        if free[row]:
            around = np.array(tree.query_ball_point(points[row], radius))
            members = around[free[around]]
            founder[members] = row
            free[members] = False
    _, sites = np.unique(founder, return_inverse=True)
    return sites


def first_at_each_site(sites: Array) -> Array:
    """One row for each site."""
    _, rows = np.unique(sites, return_index=True)
    return rows


class SiteMeans(NamedTuple):
    """One position, value and extra variance for each site, in the order of their numbers."""

    sites: Array
    tree: KDTree
    values: Array
    extra_variance: Array


@dataclass(frozen=True)
class Observations:
    """Values at points from `on_sphere`, with the numbers of their sites.

    `sigma` holds their stated standard errors, which are all equal if none were stated.
    """

    points: Array
    values: Array
    sites: Array
    sigma: Array

    @property
    def site_count(self) -> int:
        """How many sites there are."""
        return np.unique(self.sites).size

    @property
    def extra_variance(self) -> Array:
        """What each value's stated variance has over that of the best value."""
        return self.sigma**2 - self.sigma.min() ** 2

    def mean_by_site(self, values: Array, used: Array) -> Array:
        """The weighted mean of the `used` values, for each site that has any."""
        _, place = np.unique(self.sites[used], return_inverse=True)
        weight = self.sigma[used] ** -2
        return np.bincount(place, weight * values[used]) / np.bincount(place, weight)

    def site_means(self, used: Array) -> SiteMeans:
        """Average the `used` observations. A site counts as no better than the best of them."""
        sites, place = np.unique(self.sites[used], return_inverse=True)
        centres = np.column_stack([self.mean_by_site(axis, used) for axis in self.points.T])
        extra_variance = np.full(sites.size, np.inf)
        np.minimum.at(extra_variance, place, self.extra_variance[used])
        values = self.mean_by_site(self.values, used)
        return SiteMeans(sites, KDTree(centres), values, extra_variance)
