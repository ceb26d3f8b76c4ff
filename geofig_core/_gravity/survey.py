"""A survey made ready for gridding: its usable stations, and the nodes with their heights."""

from dataclasses import dataclass, replace

import numpy as np

from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from ..numerics._reference_field import ReferenceField
from .lattice import DEGREE, cell_means, default_step, lattice_over, sample, survey_box
from .placement import Placement, enough_sites, place_stations
from .sites import SAME_SITE, first_at_each_site, on_sphere, spacing_of
from .stations import Stations
from .terrain import sea_of, with_holes_filled

_SITE_RADIUS = 1 / 8  # of a cell, or of the stations' spacing if that is less


@dataclass(frozen=True)
class Survey:
    """The usable stations and the grid over them. Lengths and heights are in metres."""

    placement: Placement  # of all the table's rows
    stations: Stations  # the usable ones, to which the next four belong
    points: Array
    sites: Array
    levelled_height: Array
    ellipsoidal_height: Array
    spacing: float
    ground: RegularGrid  # the terrain as it was given, but 0 at sea
    surface: RegularGrid  # its mean over each cell of the grid, with no holes
    guessed: Array  # the cells that were holes
    zeta: Array  # the model's height anomaly at the nodes

    def at_stations(self, values: Array) -> Array:
        """Interpolate values from the grid's nodes to the stations."""
        return sample(self.surface, values, self.stations.latitude, self.stations.longitude)


def lay_out_survey(
    given: Stations, terrain: RegularGrid, field: ReferenceField, step: float | None, has_sea: bool
) -> Survey:
    """Choose the stations that can be used and the grid's nodes, and find the heights of both."""
    sea = None
    ground = terrain
    if has_sea:
        sea = sea_of(terrain)
        ground = replace(terrain, values=np.where(sea, 0, terrain.values))
    placement = place_stations(given, terrain, sea, field)
    stations = placement.stations.select(placement.usable)
    points = on_sphere(stations.latitude, stations.longitude)
    separate = first_at_each_site(enough_sites(points, SAME_SITE, given, terrain))
    spacing = spacing_of(points[separate])

    box = survey_box(terrain, stations.latitude, stations.longitude)
    if step is None:
        step = default_step(terrain, box, spacing, field.model.max_degree)
    nodes = lattice_over(box, step, terrain)
    surface = replace(nodes, values=cell_means(ground, nodes))

    zeta = field.at(*nodes.nodes, 0).height_anomaly
    zeta_at_stations = sample(nodes, zeta, stations.latitude, stations.longitude)
    levelled_height = stations.height
    if stations.ellipsoidal:
        levelled_height = stations.height - zeta_at_stations
    filled = with_holes_filled(surface, stations.latitude, stations.longitude, levelled_height)

    site_radius = max(SAME_SITE, _SITE_RADIUS * min(step * DEGREE, spacing))
    return Survey(
        placement=placement,
        stations=stations,
        points=points,
        sites=enough_sites(points, site_radius, given, terrain),
        levelled_height=levelled_height,
        ellipsoidal_height=levelled_height + zeta_at_stations,
        spacing=spacing,
        ground=ground,
        surface=filled,
        guessed=np.isnan(surface.values),
        zeta=zeta,
    )
