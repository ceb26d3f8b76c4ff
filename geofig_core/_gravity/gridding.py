"""Gravity on a grid from scattered stations: remove, collocate, restore."""

from dataclasses import dataclass, field

import boule
import numpy as np
import pandas as pd
import xarray as xr

from .._inputs.arrays import Array
from .._inputs.gaps import TERRAIN
from .._inputs.grids import RegularGrid
from .._inputs.tables import spread, with_results
from ..numerics._datum import checked_difference
from ..numerics._model import GravityModel, as_model
from ..numerics._reference_field import ReferenceField
from ..numerics.ellipsoid import GRS80, as_ellipsoid, normal_gravity
from .collocation import Prediction
from .covariance import MarkovCovariance
from .reductions import CRUST, air_above, plate_gradient
from .residual_terrain import residual_terrain, terrain_correction_of
from .screening import Screened, on_a_step, screen
from .sites import Observations, on_sphere
from .stations import read_stations
from .survey import Survey, lay_out_survey
from .survey_checks import (
    check_reduction_and_datum,
    check_terrain_detail,
    far_from_terrain,
    gravest_first,
    warn_of_notes,
)

_FINEST = 1.0  # mGal: no station is a blunder for missing by a few times this
_FARTHEST = 30e3  # m from a station, beyond which a node is always marked


@dataclass(frozen=True, eq=False)
class GriddedGravity:
    """The result of :func:`grid_gravity`. Its grids have the same nodes.

    Attributes
    ----------
    gravity : xarray.DataArray
        Free-air values on the terrain, in mGal, with no holes. The boolean coordinate
        ``far_from_stations`` marks the nodes that rest mainly on the model and the terrain, and
        ``off_terrain`` those whose height had to be guessed.
    sigma : xarray.DataArray
        The standard error of each node, in mGal: by how much a new station there would differ
        from it, the difference in height apart. If the stations have a ``sigma``, the new one is
        taken to have the median of it.
    height : xarray.DataArray
        The mean height of each cell above sea level, in metres, and 0 at sea.
    kind : {"anomaly", "disturbance"}
        What `gravity` holds.
    stations : pandas.DataFrame
        The given table with these columns in mGal: ``free_air`` (of this `kind`), ``residual``
        (the same less the model and the residual terrain) and ``leave_one_out`` (the station less
        its prediction from the others). It also has the booleans ``outlier`` and ``used``, and a
        ``note`` that says what is unusual about a station.
    covariance : named tuple
        The fitted ``signal`` and ``noise`` of the residuals in mGal, and their ``length`` in m.
    terrain_correction : xarray.DataArray
        The mean terrain correction of each cell, in mGal. It helped to predict `gravity`, but is
        not added to it: `gravity` plus this is the Faye anomaly.
    """

    gravity: xr.DataArray = field(repr=False)
    sigma: xr.DataArray = field(repr=False)
    height: xr.DataArray = field(repr=False)
    kind: str
    stations: pd.DataFrame = field(repr=False)
    covariance: MarkovCovariance
    terrain_correction: xr.DataArray | None = field(default=None, repr=False)


def grid_gravity(
    stations: pd.DataFrame,
    terrain: xr.DataArray,
    model: GravityModel,
    step: float | None = None,
    *,
    kind: str | None = None,
    density: float = CRUST,
    terrain_correction: bool = True,
    atmosphere: bool = False,
    sea: bool = True,
    ellipsoid: boule.Ellipsoid | str = GRS80,
    potential_difference: float | None = None,
) -> GriddedGravity:
    """Grid scattered gravity stations, with a standard error for each node.

    The model and the attraction of the residual terrain are removed at each station. What is left
    is smooth, and is collocated with a covariance fitted to it. Both are restored at the nodes.

    Parameters
    ----------
    stations : pandas.DataFrame
        With ``latitude`` and ``longitude`` in degrees; a height in metres, ``H`` above sea level
        or ``h`` above the ellipsoid; and ``gravity`` (observed), ``anomaly`` (free-air) or
        ``disturbance``, in mGal. A column ``sigma``, the standard error in mGal, weights them.
    terrain : xarray.DataArray
        Heights above sea level in metres, around the stations. Sea depths are allowed.
    model : GravityModel
        Supplies the long waves.
    step : float, optional
        The grid's spacing in degrees. By default it is the terrain's step, multiplied or divided
        by a whole number to lie near a fifth to two fifths of the stations' spacing.
    kind : {"anomaly", "disturbance"}, optional
        Which to grid if the table allows both. Observed gravity gives anomalies with ``H`` and
        disturbances with ``h``; by default the column with more values is used, or else ``h``.
    density : float
        Of the terrain, in kg/m³. With 0 the terrain is not removed.
    terrain_correction : bool
        Allow for the hills and valleys within 50 km. With False the terrain is a level plate under
        each point. Either way, the stations' gravity must not hold a terrain correction already.
    atmosphere : bool
        Add the atmospheric correction, 0.87 mGal at sea level and less higher up.
    sea : bool
        Take low ground as sea where it reaches the edge of `terrain` or falls below −450 m, and
        an ``H`` below −12 m there as the depth under a ship. With False, all heights are as given.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid to which the coordinates and the results refer.
    potential_difference : float, optional
        W₀ − U₀ in m²/s², as in :func:`regional_geoid`.

    Returns
    -------
    GriddedGravity
        Its grids cover the stations, and half a degree around them as far as `terrain` goes.

    Warns
    -----
    UserWarning
        Of stations that are set aside or have a height far from the terrain, of Bouguer anomalies,
        of an offset from the model such as that of the Potsdam datum, and of a terrain that is too
        coarse for the survey.

    Examples
    --------
    Simulated stations on a plain, with the detail that a model of degree 180 lacks:

    >>> import geofig_core as gf
    >>> where = np.random.default_rng(0).uniform([47, 22], [51, 28], (400, 2)).T
    >>> stations = pd.DataFrame({"latitude": where[0], "longitude": where[1], "h": 30.0})
    >>> stations["gravity"] = gf.egm2008().evaluate(*where, 30).gravity
    >>> terrain = 0 * gf.relief().sel(latitude=slice(46, 52), longitude=slice(21, 29))
    >>> gridded = grid_gravity(stations, terrain, gf.egm2008().truncated(180))
    >>> gridded.kind, bool(gridded.stations.leave_one_out.std() < 2)
    ('disturbance', True)
    """
    model = as_model(model)
    ellipsoid = as_ellipsoid(ellipsoid)
    plate = plate_gradient(density)
    given = read_stations(stations, kind)
    land = RegularGrid.of(terrain, "terrain", TERRAIN)
    potential_difference = checked_difference(potential_difference, ellipsoid)
    if step is not None and not 0 < step <= 5:
        raise ValueError(f"step must be a positive number of degrees, such as 1 / 60, got {step}")
    global_field = ReferenceField(model, ellipsoid, given.kind, potential_difference)
    survey = lay_out_survey(given, land, global_field, step, has_sea=sea)
    surface = survey.surface

    # 1. Remove the model and the residual terrain at the stations.
    correction = terrain_correction_of(survey, plate if terrain_correction else 0)
    terrain_effect = residual_terrain(survey, plate, correction, model.max_degree)
    free_air = _free_air(survey, ellipsoid, atmosphere)
    at_stations = global_field.at(
        survey.stations.latitude, survey.stations.longitude, survey.ellipsoidal_height
    )
    less_model = free_air - at_stations.gravity
    residual = less_model - terrain_effect.at_stations

    # 2 and 3. Fit a covariance, and test each station against the others.
    observations = Observations(survey.points, residual, survey.sites, survey.stations.sigma)
    screened = screen(observations, on_a_step(observations, _FINEST), _FINEST)
    covariance = screened.field.covariance

    # 4. Collocate the residuals at the nodes.
    predicted = screened.field.predict(on_sphere(*surface.nodes))

    # 5. Restore the model and the residual terrain, at the mean height of each cell.
    modelled = global_field.at(*surface.nodes, surface.values + survey.zeta).gravity
    gravity = predicted.value + modelled + terrain_effect.in_cells

    check_terrain_detail(survey, plate)
    offset = _offset_from_model(predicted, survey.spacing)
    check_reduction_and_datum(survey, less_model, offset, plate, model.max_degree)
    settings = {"model": model.name, "density": float(density), "atmosphere": int(atmosphere)}
    grid = surface.like_source(gravity, f"gravity_{given.kind}", units="mGal", **settings)
    reach = min(1.5 * max(covariance.length, survey.spacing), _FARTHEST)
    grid.coords["far_from_stations"] = surface.like_source(predicted.nearest > reach, "")
    grid.coords["off_terrain"] = surface.like_source(survey.guessed, "")
    return GriddedGravity(
        gravity=grid,
        sigma=surface.like_source(predicted.sigma, "sigma", units="mGal"),
        height=surface.like_source(surface.values, "height", units="m"),
        kind=given.kind,
        stations=_station_table(stations, survey, free_air, residual, screened),
        covariance=covariance,
        terrain_correction=surface.like_source(
            correction.in_cells, "terrain_correction", units="mGal"
        ),
    )


def _free_air(survey: Survey, ellipsoid: boule.Ellipsoid, atmosphere: bool) -> Array:
    """The stations' anomalies or disturbances: gravity less normal gravity at H, or at h."""
    stations = survey.stations
    free_air = stations.value
    if stations.observed:
        free_air = free_air - normal_gravity(stations.latitude, stations.height, ellipsoid)
    if atmosphere:
        free_air = free_air + air_above(survey.levelled_height)
    return free_air


def _offset_from_model(predicted: Prediction, spacing: float) -> float:
    """The mean residual over the surveyed area, in which a crowd of stations counts no more."""
    surveyed = predicted.nearest <= max(spacing, predicted.nearest.min())
    return float(np.mean(predicted.value[surveyed]))


def _station_table(
    table: pd.DataFrame, survey: Survey, free_air: Array, residual: Array, screened: Screened
) -> pd.DataFrame:
    """The given table with each station's results and note. Each kind of note draws a warning."""
    usable = survey.placement.usable
    outlier = spread(screened.outlier, usable)
    notes = survey.placement.notes | {
        "outlier": outlier,
        "height far from the terrain": spread(far_from_terrain(survey), usable),
    }
    notes = gravest_first(notes)
    warn_of_notes(table.index, notes)
    results = {
        "free_air": spread(free_air, usable),
        "residual": spread(residual, usable),
        "leave_one_out": spread(screened.leave_one_out, usable),
    }
    table = with_results(table, results, "mGal", notes)
    return table.assign(outlier=outlier, used=usable & ~outlier)
