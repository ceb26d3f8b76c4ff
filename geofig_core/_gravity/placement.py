"""Where the stations stand: on land or at sea, on the terrain grid or off it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._inputs.arrays import Array
from .._inputs.gaps import POINT_HEIGHT
from .._inputs.grids import RegularGrid
from ..numerics._reference_field import ReferenceField
from .lattice import covers, sample
from .sites import sites_of
from .stations import Stations

_LOWEST_COASTAL_LAND = -12  # m: ships seldom survey shallower water, either
_FEWEST_SITES = 20  # to fit a covariance to


class Placement(NamedTuple):
    """All stations with their heights settled, which can be used, and which have each note."""

    stations: Stations
    usable: Array
    notes: dict[str, Array]


def _is_marine_station(stations: Stations, terrain: RegularGrid, sea: Array) -> Array:
    """The stations whose H is the depth of the sea, and not the height of the instrument."""
    marine = np.zeros(stations.height.size, bool)
    if not stations.ellipsoidal:
        low = stations.height < _LOWEST_COASTAL_LAND
        marine[low] = sample(terrain, sea, stations.latitude[low], stations.longitude[low]) > 0
    return marine


def _needs_conversion(stations: Stations) -> Array:
    """The stations that have only the other kind of height."""
    if stations.ellipsoidal:  # a low H may be the depth under a ship
        return stations.located & (stations.other_height >= _LOWEST_COASTAL_LAND)
    return stations.located & ~np.isnan(stations.other_height)


def _converted_height(stations: Stations, field: ReferenceField) -> Array:
    """Turn H into h, or the reverse, by h = H + ζ."""
    zeta = field.at(stations.latitude, stations.longitude, stations.other_height).height_anomaly
    if stations.ellipsoidal:
        return stations.other_height + zeta
    return stations.other_height - zeta


def place_stations(
    stations: Stations, terrain: RegularGrid, sea: Array | None, field: ReferenceField
) -> Placement:
    """Settle the stations' heights. `sea` marks the terrain's nodes, or is None for no sea."""
    height = stations.height.copy()
    marine = np.zeros(height.size, bool)
    if sea is not None:
        marine = _is_marine_station(stations, terrain, sea)
        height[marine] = 0
        lowest_ground, _ = POINT_HEIGHT.ordinary
        height[height < lowest_ground] = np.nan  # on land, that is a gap code
    converted = _needs_conversion(stations)
    if converted.any():
        height[converted] = _converted_height(stations.select(converted), field)
    stations = replace(stations, height=height)

    complete = ~stations.incomplete
    near_terrain = covers(terrain, stations.latitude, stations.longitude, margin=1)
    on_terrain = covers(terrain, stations.latitude, stations.longitude)
    usable = complete & near_terrain
    notes = {
        "missing value": ~complete,
        "far off the terrain": complete & ~near_terrain,
        "off the terrain": usable & ~on_terrain,
        "at sea": marine,
        "height converted": converted,
    }
    return Placement(stations, usable, notes)


def enough_sites(points: Array, radius: float, stations: Stations, terrain: RegularGrid) -> Array:
    """Number the sites of the usable `points`, or say why all `stations` give too few."""
    sites = sites_of(points, radius)
    count = np.unique(sites).size
    if count >= _FEWEST_SITES:
        return sites
    message = (
        f"too few stations: gridding needs {_FEWEST_SITES} or more that have values and are over "
        f"{radius:.0f} m apart, and these {stations.value.size} rows give {count}"
    )
    off_terrain = np.sum(~covers(terrain, stations.latitude, stations.longitude))
    if off_terrain:
        message += f". {off_terrain} lie off the terrain's {terrain.extent}; are the two swapped?"
    raise ValueError(message)
