"""Fitting a quasigeoid to benchmarks that have both GNSS and levelled heights."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from .._gravity.sites import SAME_SITE, Observations, extent_of, on_sphere, sites_of
from .._gravity.stated_errors import stated_sigma
from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.gaps import GEOID, POINT_HEIGHT
from .._inputs.grids import RegularGrid
from .._inputs.tables import choose_column, column_values, coordinates, spread
from ..numerics._interpolation import interpolate
from .collocated import fit_collocation
from .coverage import beyond_the_benchmarks
from .plausibility import check_geoid_size, check_misfit
from .sampling import marked_at
from .trends import TERM_COUNTS, TERM_UNITS, SurfaceFit, fit_trend

_SURFACES = [*TERM_COUNTS, "collocation"]
_UNITS = TERM_UNITS | {"signal": "m", "length": "m", "noise": "m"}
_LARGEST_DISAGREEMENT = 1  # m: no quasigeoid and levelling differ by more after a fit


@dataclass(frozen=True, eq=False)
class BenchmarkFit:
    """The result of :func:`fit_benchmarks`. Heights and errors are in metres.

    Attributes
    ----------
    geoid : xarray.DataArray
        The grid with the fitted surface added: it turns h into H in the levelling's datum. The
        boolean coordinate ``extrapolated`` marks the nodes beyond the benchmarks' spread or in a
        wide gap between them, and those where the surface's standard error is over twice that of
        one benchmark. Collocation adds the coordinate ``sigma``, the standard error of a new
        height. The attribute ``fitted_surface`` names the surface.
    benchmarks : pandas.DataFrame
        The given table with ``misfit`` (h − H − ζ), ``residual`` (the same after the fit),
        ``leave_one_out`` (the same after a fit to the other sites), and the booleans
        ``outlier``, ``partial_cap`` and ``used``.
    parameters : pandas.Series
        ``offset`` in m at the benchmarks' centre, the tilts ``north`` and ``east`` in mm/km, and
        ``bowl`` in mm/km² of the squared distance from the centre, as far as the surface has them.
        Collocation has ``offset``, and the covariance's ``signal``, ``length`` and ``noise`` in m.
    sigma : float
        The standard deviation of the residuals, with one degree of freedom less per parameter.
    leave_one_out : float
        The rms of the leave-one-out errors: what to expect at a new point among the benchmarks.
        This and `sigma` are weighted as the benchmarks are.
    """

    geoid: xr.DataArray = field(repr=False)
    benchmarks: pd.DataFrame = field(repr=False)
    parameters: pd.Series = field(repr=False)
    sigma: float
    leave_one_out: float


def fit_benchmarks(
    geoid: xr.DataArray,
    benchmarks: pd.DataFrame,
    surface: str = "constant",
    *,
    column: str | None = None,
    drop_outliers: bool | None = None,
) -> BenchmarkFit:
    """Fit a grid of height anomalies to GNSS/levelling benchmarks, by least squares.

    Parameters
    ----------
    geoid : xarray.DataArray
        Height anomalies in metres.
    benchmarks : pandas.DataFrame
        With ``latitude`` and ``longitude``, and either the ellipsoidal height ``h`` and the
        normal height ``H``, or one numeric column of h − H; all heights in metres. A column
        ``sigma``, the standard error of h − H in metres, weights them.
    surface : {"constant", "plane", "four-parameter", "collocation"}
        What is added to the grid. Four parameters are a constant and a shift of the origin.
        Collocation follows the misfits from place to place. With fewer than 15 benchmarks, or if
        it predicts them no better than a constant, it gives way to a constant or a plane.
    column : str, optional
        The column of h − H, where there are several.
    drop_outliers : bool, optional
        Leave the outliers out of the fit, rather than only flag them. By default only collocation
        does, since it would bend towards them. An outlier's leave-one-out
        error fails Student's test, at 5 % for the whole set.

    Returns
    -------
    BenchmarkFit
        The fitted grid, each benchmark's errors, and their summary.

    Warns
    -----
    UserWarning
        If benchmarks are left out, for lack of a value or because they lie outside the data; if
        they miss the grid by more than a height datum could explain; and of outliers, unless
        ``drop_outliers=True``.

    Examples
    --------
    >>> zeta = xr.DataArray([[30, 30], [32, 32]], {"latitude": [49, 50], "longitude": [24, 25]})
    >>> marks = {"latitude": [49, 49.5, 50], "longitude": 24.5, "h": [130.48, 131.5, 132.52]}
    >>> fit = fit_benchmarks(zeta, pd.DataFrame(marks).assign(H=100))
    >>> print(f"{fit.parameters.offset:.2f} {fit.sigma:.2f} {fit.leave_one_out:.3f}")
    0.50 0.02 0.024
    """
    if surface not in _SURFACES:
        raise ValueError(f"surface must be one of {_SURFACES}, got {surface!r}")
    latitude, longitude = coordinates(benchmarks, "benchmarks")
    grid = RegularGrid.of(geoid, "geoid", GEOID)
    check_geoid_size(grid)
    drop = surface == "collocation"
    if drop_outliers is not None:
        drop = bool(drop_outliers)

    # The misfit at each benchmark is h − H − ζ.
    observed, sigma = _observed_separation(benchmarks, column)
    zeta = interpolate(grid, latitude, longitude)
    misfit = observed - zeta
    usable = ~np.isnan(misfit)
    _require_enough(usable, benchmarks.index, surface)
    check_misfit(observed, zeta)

    # Fit the surface to the misfits.
    points = on_sphere(latitude[usable], longitude[usable])
    site_radius = min(SAME_SITE, extent_of(points) / 10)  # one building plot is not one site
    misfits = Observations(points, misfit[usable], sites_of(points, site_radius), sigma[usable])
    nodes = on_sphere(*grid.nodes)
    if surface == "collocation":
        fit = fit_collocation(misfits, nodes, drop)
    else:
        fit = fit_trend(surface, misfits, nodes, drop)
    _warn_of_blunders(fit, benchmarks.index[usable], dropped_on_request=bool(drop_outliers))

    # Add it to the grid.
    extrapolated = fit.uncertain | beyond_the_benchmarks(nodes, points[fit.used])
    fitted = _fitted_grid(grid, fit, extrapolated)
    if surface == "collocation":
        fitted.coords["sigma"] = grid.like_source(fit.sigma, "sigma").variable

    table = benchmarks.assign(
        misfit=misfit,
        residual=spread(fit.residual, usable),
        leave_one_out=spread(fit.leave_one_out, usable),
        outlier=spread(fit.outlier, usable),
        partial_cap=marked_at(grid, "partial_cap", latitude, longitude),
        used=spread(fit.used, usable),
    )
    parameters = pd.Series(fit.parameters)
    parameters.attrs["units"] = {name: _UNITS[name] for name in fit.parameters}
    return BenchmarkFit(
        geoid=fitted,
        benchmarks=table,
        parameters=parameters,
        sigma=_standard_deviation(fit),
        leave_one_out=fit.rms(fit.leave_one_out),
    )


def _observed_separation(benchmarks: pd.DataFrame, column: str | None) -> tuple[Array, Array]:
    """Each benchmark's h − H, and its stated standard error."""
    meaning = "the columns h and H, or one column of h − H"
    heights = {"h", "H"} & set(benchmarks)
    if column is None and heights:
        if len(heights) == 1:
            raise ValueError(f"benchmarks needs {meaning}; it has {[*benchmarks]}")
        ellipsoidal = column_values(benchmarks, "h", "benchmarks", POINT_HEIGHT)
        levelled = column_values(benchmarks, "H", "benchmarks", POINT_HEIGHT)
        separation = ellipsoidal - levelled
    else:
        heading = choose_column(benchmarks, column, "benchmarks", meaning, _is_not_sigma)
        separation = column_values(benchmarks, heading, "benchmarks", GEOID)
        benchmarks = benchmarks.drop(columns=[heading])
    return separation, stated_sigma(benchmarks, "benchmarks", "m")


def _is_not_sigma(heading: str) -> bool:
    return heading != "sigma"


def _require_enough(usable: Array, rows: pd.Index, surface: str) -> None:
    """Refuse too few usable benchmarks, and warn of those that cannot be used."""
    needed = TERM_COUNTS.get(surface, 1)
    lost = (
        f"{np.sum(~usable)} of the {usable.size} benchmarks lie outside the data or lack a value, "
        f"among them the rows {rows[~usable][:5].tolist()}"
    )
    if usable.sum() < needed:
        cause = f"the surface {surface!r} needs {needed} or more benchmarks, and has {usable.sum()}"
        if not usable.all():
            cause += f": {lost}"
        raise ValueError(cause)
    if not usable.all():
        warn(f"{lost}; they are left out")


def _warn_of_blunders(fit: SurfaceFit, rows: pd.Index, dropped_on_request: bool) -> None:
    """Warn of outliers, and of a blunder among benchmarks too few to show which it is."""
    errors = np.abs(fit.leave_one_out)
    if fit.outlier.any() and not dropped_on_request:
        fate = "are left out"
        if fit.used.all():
            fate = "are still in the fit; pass drop_outliers=True"
        warn(
            f"outliers among the benchmarks: {fit.outlier.sum()}, off by up to "
            f"{errors[fit.outlier].max():.2f} m, among them the rows "
            f"{rows[fit.outlier][:5].tolist()}. They {fate}"
        )
        return
    worst = np.nanmax(errors[~fit.outlier], initial=0)
    if worst > _LARGEST_DISAGREEMENT:
        warn(f"the benchmarks disagree with each other by up to {worst:.1f} m; check their heights")


def _fitted_grid(grid: RegularGrid, fit: SurfaceFit, extrapolated: Array) -> xr.DataArray:
    """The given grid with the surface added, and with its own attributes and marks."""
    earlier = grid.layer("extrapolated")
    if earlier is not None:  # the surface of an earlier fit is still in the grid
        extrapolated = extrapolated | (earlier.values > 0)
    given = grid.source.drop_vars("sigma", errors="ignore")  # that of an earlier fit
    values = grid.like_source(grid.values + fit.at_nodes, given.name).values
    fitted = given.copy(data=values).drop_encoding()
    fitted.coords["extrapolated"] = grid.like_source(extrapolated, "extrapolated").variable
    return fitted.assign_attrs(units="m", fitted_surface=fit.name)


def _standard_deviation(fit: SurfaceFit) -> float:
    """That of the residuals, allowing for the freedom that the surface has taken."""
    if not fit.freedom:
        return np.nan
    return fit.rms(fit.residual) * float(np.sqrt(fit.used.sum() / fit.freedom))
