"""Where benchmarks can vouch for a surface that was fitted to them."""

import numpy as np
from scipy.spatial import KDTree

from .._gravity.sites import extent_of, first_at_each_site
from .._inputs.arrays import Array

_SPREADS = 3  # standard deviations; the corner of an evenly filled rectangle lies at 2.4
_NEAR = 10e3  # m: a point so close to a benchmark is never far from them
_UNSEEN_TILT_MATTERS = 36e3  # m, over which a tilt of 1 mm/km outgrows a benchmark's own error
_GAP = 4  # times the usual distance to the next site; random benchmarks seldom leave such a gap


def local_offsets(points: Array, centre: Array) -> tuple[Array, Array, Array]:
    """How far points lie north and east of `centre`, and their chords from it, in metres."""
    longitude = np.arctan2(centre[1], centre[0])
    up = centre / np.linalg.norm(centre)
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    north = np.cross(up, east)
    chords = points - up * np.linalg.norm(points, axis=-1, keepdims=True)
    return chords @ north, chords @ east, np.linalg.norm(chords, axis=-1)


def _on_map(points: Array, centre: Array) -> Array:
    """Lambert's azimuthal projection, which does not fold the far side of the Earth back."""
    north, east, chord = local_offsets(points, centre)
    azimuth = np.arctan2(east, north)
    return np.stack([chord * np.cos(azimuth), chord * np.sin(azimuth)], axis=-1)


def beyond_the_benchmarks(nodes: Array, benchmarks: Array) -> Array:
    """The nodes that lie outside the benchmarks' own spread, in the direction of the node.

    Benchmarks along a road tell nothing of a tilt across it, however well they agree. So the
    distance is Mahalanobis's, counted in standard deviations of the benchmarks' positions.
    """
    centre = benchmarks.mean(axis=0)
    positions = _on_map(benchmarks, centre)
    margin = np.clip(extent_of(benchmarks), _NEAR, _UNSEEN_TILT_MATTERS)
    spread = positions.T @ positions / len(positions) + (margin / _SPREADS) ** 2 * np.eye(2)
    offsets = _on_map(nodes, centre)
    squared_distance = np.sum(offsets @ np.linalg.inv(spread) * offsets, axis=-1)
    beyond = squared_distance > _SPREADS**2
    to_nearest, _ = KDTree(benchmarks).query(nodes[beyond], distance_upper_bound=margin)
    beyond[beyond] = to_nearest > margin
    return beyond


def between_the_clusters(nodes: Array, benchmarks: Array, sites: Array) -> Array:
    """The nodes that lie much farther from any benchmark than the sites do from each other.

    Each benchmark is checked by its neighbours, which shows nothing of the error in such a gap.
    """
    places = benchmarks[first_at_each_site(sites)]
    tree = KDTree(places)
    to_next_site, _ = tree.query(places, [2])
    reach = max(_GAP * np.median(to_next_site), _UNSEEN_TILT_MATTERS)
    to_nearest, _ = tree.query(nodes, distance_upper_bound=reach)
    return to_nearest > reach
