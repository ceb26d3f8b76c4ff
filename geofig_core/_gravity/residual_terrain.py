"""The attraction of the residual terrain: the hills and valleys that a global model lacks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._inputs.arrays import Array
from .lattice import cell_means, sample
from .survey import Survey
from .terrain import long_waves
from .terrain_correction import detailed_ground, linear_correction


class TerrainEffect(NamedTuple):
    """An effect on gravity in mGal, at each station and as the mean over each cell of the grid."""

    at_stations: Array
    in_cells: Array


def terrain_correction_of(survey: Survey, plate: float) -> TerrainEffect:
    """The terrain correction. A station takes that of the terrain's own surface at its place."""
    if plate == 0:
        return TerrainEffect(np.zeros(len(survey.points)), np.zeros(survey.surface.values.shape))
    detailed = detailed_ground(survey.ground, survey.surface)
    correction = linear_correction(detailed, plate)
    stations = survey.stations
    return TerrainEffect(
        at_stations=sample(detailed, correction, stations.latitude, stations.longitude),
        in_cells=cell_means(replace(detailed, values=correction), survey.surface),
    )


def residual_terrain(
    survey: Survey, plate: float, correction: TerrainEffect, max_degree: int
) -> TerrainEffect:
    """The terrain's attraction, 2πGρH − c, less the long waves of it that the model holds.

    This is Forsberg's (1984) residual terrain model. The plate reaches up to each station's own
    height, which is known far better than the terrain grid's.
    """
    in_cells = plate * survey.surface.values - correction.in_cells
    at_stations = plate * survey.levelled_height - correction.at_stations
    in_the_model = long_waves(survey.surface, in_cells, max_degree)
    return TerrainEffect(
        at_stations=at_stations - survey.at_stations(in_the_model),
        in_cells=in_cells - in_the_model,
    )
