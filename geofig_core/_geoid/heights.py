"""From a quasigeoid or a geoid to the heights of points above sea level."""

import re
from collections.abc import Hashable
from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr

from .._inputs.gaps import GEOID, POINT_HEIGHT, beyond
from .._inputs.grids import RegularGrid
from .._inputs.tables import choose_column, column_values, coordinates, with_results
from ..numerics._interpolation import interpolate
from .plausibility import check_geoid_size, check_misfit, check_surface
from .sampling import marked_at

# Headings under which a table's numbers pass for heights above the ellipsoid.
_ELLIPSOIDAL = re.compile(
    r"((wgs|etrs|itrf|nad)[ _]?\d*[ _])?(h[ _]?)?ell(ip(s(e|oid(al)?)?)?)?"
    r"[. _]*(h|ht|hgt|height|höhe|elev[a-z]*)?|hae"
)
_REMARK = re.compile(r"\s*[(\[].*[)\]]$|_(m|ft|usft|yd)$")  # as in height (Global) or ell_ht_ft
_HEIGHT = re.compile(r"(h|z|value|height|высота( h)?|(h_?)?ell[a-z. _]*)(_m)?", re.IGNORECASE)
_NOTES_OF_MARKS = {  # the gravest first
    "far_from_stations": "far from the gravity stations",
    "off_terrain": "off the terrain grid",
    "extrapolated": "far from the benchmarks",
    "partial_cap": "partial cap",
}


def _is_headed_ellipsoidal(heading: Hashable) -> bool:
    without_remark = _REMARK.sub("", str(heading).lower())
    return bool(_ELLIPSOIDAL.fullmatch(without_remark))


def _height_column(points: pd.DataFrame, column: str | None) -> Hashable:
    """The column of h: named so, or headed as ellipsoidal, or the only one that could be it."""
    meaning = "the ellipsoidal height in a column h"
    if column or "h" in points:
        return choose_column(points, column or "h", "points", meaning)
    ellipsoidal = [heading for heading in points if _is_headed_ellipsoidal(heading)]
    if len(ellipsoidal) == 1:
        return ellipsoidal[0]
    only_numeric = choose_column(points, None, "points", meaning)
    return choose_column(points[[only_numeric]], None, "points", meaning, _HEIGHT.fullmatch)


def normal_heights(
    geoid: xr.DataArray, points: pd.DataFrame, *, column: str | None = None
) -> pd.DataFrame:
    """Turn heights above the ellipsoid into normal heights: H = h − ζ.

    Parameters
    ----------
    geoid : xarray.DataArray
        Height anomalies ζ in metres. For heights in the levelling's own datum, pass the
        ``geoid`` of a :func:`fit_benchmarks` result.
    points : pandas.DataFrame
        With ``latitude``, ``longitude`` and the height above the ellipsoid in metres.
    column : str, optional
        The column of that height. By default it is ``h``; or one with a heading such as
        ``Ellipsoidal height``; or the only numeric column, if its heading is like ``height``.

    Returns
    -------
    pandas.DataFrame
        A copy of `points` with ``height_anomaly`` and ``normal_height`` in metres, and a
        ``note`` that says why a height is NaN or less accurate. If `geoid` was fitted by
        collocation, ``normal_height_sigma`` is the height's standard error in metres, for an h
        that is as good as the benchmarks'.

    Examples
    --------
    >>> zeta = xr.DataArray([[30, 30], [32, 32]], {"latitude": [49, 50], "longitude": [24, 25]})
    >>> points = pd.DataFrame({"latitude": [49.5, 51], "longitude": 24.5, "h": 331.0})
    >>> normal_heights(zeta, points)[["normal_height", "note"]].values.tolist()
    [[300.0, ''], [nan, 'outside the data']]
    """
    return _heights(geoid, points, column, "height_anomaly", "normal_height")


def orthometric_heights(
    geoid: xr.DataArray, points: pd.DataFrame, *, column: str | None = None
) -> pd.DataFrame:
    """Turn heights above the ellipsoid into orthometric heights: H = h − N.

    Parameters
    ----------
    geoid : xarray.DataArray
        Geoid heights N in metres: from :func:`geoid_height`, or that fitted to benchmarks which
        have orthometric heights.
    points : pandas.DataFrame
        With ``latitude``, ``longitude`` and the height above the ellipsoid in metres.
    column : str, optional
        The column of that height, as in :func:`normal_heights`.

    Returns
    -------
    pandas.DataFrame
        As from :func:`normal_heights`, but with ``geoid_height`` and ``orthometric_height``.

    Warns
    -----
    UserWarning
        If the grid's name or its file says that it is a quasigeoid, even after a fit.
    """
    return _heights(geoid, points, column, "geoid_height", "orthometric_height")


def _heights(
    geoid: xr.DataArray,
    points: pd.DataFrame,
    column: str | None,
    separation_name: str,
    height_name: str,
) -> pd.DataFrame:
    """Subtract the grid from h. The two names are those of the new columns."""
    latitude, longitude = coordinates(points, "points")
    grid = RegularGrid.of(geoid, "geoid", GEOID)
    check_geoid_size(grid)
    check_surface(geoid, separation_name)
    heading = _height_column(points, column)
    h = column_values(points, heading, "points", POINT_HEIGHT)

    separation = interpolate(grid, latitude, longitude)
    height = h - separation
    if heading == "h" and "H" in points.select_dtypes("number"):
        with suppress(ValueError):  # an H that is no height, such as a magnetic field, is not used
            levelled = column_values(points, "H", "points", POINT_HEIGHT)
            check_misfit(h - levelled, separation)

    results = {separation_name: separation, height_name: height}
    sigma_name = f"{height_name}_sigma"
    sigma_grid = grid.layer("sigma")
    if sigma_grid is None:  # that of an earlier run is not the error of these heights
        points = points.drop(columns=sigma_name, errors="ignore")
    else:
        sigma = interpolate(sigma_grid, latitude, longitude)
        results[sigma_name] = np.where(np.isnan(height), np.nan, sigma)

    notes = {
        "missing value": np.isnan(latitude) | np.isnan(longitude) | np.isnan(h),
        "outside the data": np.isnan(separation),
        "height not on the ground": beyond(h, POINT_HEIGHT.ordinary),
    }
    for mark, note in _NOTES_OF_MARKS.items():
        notes[note] = marked_at(grid, mark, latitude, longitude)
    return with_results(points, results, "m", notes)
