"""From a grid of height anomalies to normal heights at points."""

import re
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ._arrays import Array, as_latitude, as_numbers, broadcast
from ._grids import DIMS, RegularGrid

_EDGE = 2e-5  # degrees: a point this near the outer nodes is on them, as float32 would round it
# Headings under which a table's only numbers pass for heights above the ellipsoid.
_HEIGHT = re.compile(r"(h|z|value|height|высота( h)?|(h_?)?ell[a-z. _]*)(_m)?", re.IGNORECASE)


def require_metres(grid: xr.DataArray, name: str) -> None:
    """Refuse a grid whose `units` are stated and are not metres."""
    units = str(grid.attrs.get("units") or "m")
    if units.lower().removesuffix("s") not in ("m", "metre", "meter"):
        raise ValueError(f"{name} has units {units!r}; heights in metres are needed")


def _bracket(nodes: Array, points: Array) -> tuple[Array, Array]:
    """The node below each point, and the way from it to the next: 0 to 1, or NaN outside."""
    inside = (points >= nodes[0] - _EDGE) & (points <= nodes[-1] + _EDGE)
    place = np.interp(np.where(inside, points, nodes[0]), nodes, np.arange(nodes.size)).round(9)
    below = np.minimum(place.astype(int), nodes.size - 2)
    return below, np.where(inside, place - below, np.nan)


def sample_grid(grid: xr.DataArray, latitude: ArrayLike, longitude: ArrayLike) -> Array:
    """Interpolate a grid at points, bilinearly, as PROJ does.

    Parameters
    ----------
    grid : xarray.DataArray
        Evenly spaced. One that goes round the Earth is closed across its seam, and over a pole
        that lies within a step of its last row.
    latitude, longitude : array_like
        In degrees. They broadcast, and longitudes may be given in any range.

    Returns
    -------
    ndarray
        In the grid's unit. NaN beyond the outer nodes and in a cell that has a hole at a corner:
        nothing is extrapolated.

    Examples
    --------
    >>> grid = xr.DataArray([[0, 2], [4, 6]], {"latitude": [49, 50], "longitude": [-1, 1]})
    >>> sample_grid(grid, [49.5, 49.5, 51], [0, 359.5, 0]).tolist()
    [3.0, 2.5, nan]
    """
    regular = RegularGrid.of(grid, "grid")
    phi, lam = broadcast(
        latitude=as_latitude(latitude), longitude=as_numbers(longitude, "longitude")
    )
    values, rows, columns = regular.values, regular.latitude, regular.longitude
    if regular.wraps:
        for end, pole in ((0, -90), (-1, 90)):
            if 0 < abs(pole - rows[end]) < regular.steps[0] + _EDGE:
                at = rows.size if end else 0
                values, rows = (
                    np.insert(values, at, values[end].mean(), 0),
                    np.insert(rows, at, pole),
                )
        columns = np.append(columns, columns[0] + 360)
    row, north = _bracket(rows, phi)
    column, east = _bracket(columns, (lam - columns[0] + _EDGE) % 360 - _EDGE + columns[0])
    result = np.zeros(phi.shape)
    for i, j in np.ndindex(2, 2):
        weight = (north if i else 1 - north) * (east if j else 1 - east)
        result += np.where(weight == 0, 0, weight * values[row + i, (column + j) % values.shape[1]])
    return np.where(np.isnan(north + east), np.nan, result)[()]


def numeric_column(
    points: pd.DataFrame, column: str | None, name: str, meaning: str, fits: Callable = str
) -> Array:
    """The values of `column` in metres, or of the only numeric column if its heading `fits`."""
    found = [c for c in points.select_dtypes("number") if c not in DIMS]
    chosen = found[0] if column is None and len(found) == 1 and fits(str(found[0])) else column
    if chosen not in found:
        raise ValueError(
            f"{name} needs {meaning}, or column= to choose among its numeric columns {found}"
            + (f"; got column={column!r}" if column else "")
        )
    if (units := points.attrs.get("units", {}).get(chosen, "m")) != "m":
        raise ValueError(f"the column {chosen!r} of {name} is in {units!r}; metres are needed")
    return as_numbers(points[chosen].to_numpy(float, na_value=np.nan), f"{chosen} of {name}")


def check_misfit(observed: Array, zeta: Array) -> None:
    """Warn if h − H is far from ζ, or, where ζ is small, if it is much nearer to −ζ."""
    known = ~np.isnan(observed - zeta)
    if not known.any():
        return
    misfit, swapped = (np.median((sign * observed - zeta)[known]) for sign in (1, -1))
    if abs(misfit) > np.clip(3 * abs(swapped), 1, 5):
        warnings.warn(
            f"h − H misses the grid by {misfit:.1f} m. Are h (above the ellipsoid) and H "
            "(levelled) swapped, or are they on another ellipsoid?",
            stacklevel=3,
        )


def at_points(geoid: xr.DataArray, points: pd.DataFrame, name: str) -> tuple[Array, ...]:
    """The height anomaly at each point, and whether it is marked partial_cap and extrapolated."""
    RegularGrid.of(geoid, "geoid")
    require_metres(geoid, "geoid")
    if not isinstance(points, pd.DataFrame):
        raise TypeError(f"{name} must be a pandas.DataFrame, got {type(points).__name__}")
    if not set(DIMS) <= set(points):
        raise ValueError(f"{name} needs the columns latitude and longitude; it has {[*points]}")
    where = [points[axis] for axis in DIMS]
    marks = (geoid.coords.get(key, xr.zeros_like(geoid)) for key in ("partial_cap", "extrapolated"))
    return sample_grid(geoid, *where), *(sample_grid(mark, *where) > 0 for mark in marks)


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
        The column of that height. By default ``h``, or else the only other numeric column, if
        it has a heading such as ``H``, ``height`` or ``value``.

    Returns
    -------
    pandas.DataFrame
        A copy of `points` with ``height_anomaly`` and ``normal_height`` in metres, and a
        ``note`` that says why a height is NaN or less accurate.

    Examples
    --------
    >>> zeta = xr.DataArray([[30, 30], [32, 32]], {"latitude": [49, 50], "longitude": [24, 25]})
    >>> points = pd.DataFrame({"latitude": [49.5, 51], "longitude": 24.5, "h": 331.0})
    >>> normal_heights(zeta, points)[["normal_height", "note"]].values.tolist()
    [[300.0, ''], [nan, 'outside the data']]
    """
    zeta, partial, far = at_points(geoid, points, "points")
    column = column or ("h" if "h" in points else None)
    meaning = "the ellipsoidal height in a column h"
    h = numeric_column(points, column, "points", meaning, _HEIGHT.fullmatch)
    if column == "h" and "H" in points.select_dtypes("number"):
        check_misfit(h - points["H"].to_numpy(float, na_value=np.nan), zeta)
    blank = np.isnan(h) | points[[*DIMS]].isna().any(axis=1)
    note = np.select(
        [blank, np.isnan(zeta), far, partial],
        ["missing value", "outside the data", "far from the benchmarks", "partial cap"],
        "",
    )
    if "note" in points:  # the user's own remarks stay in front
        own = points["note"].fillna("").astype(str)
        note = np.array(["; ".join(filter(None, pair)) for pair in zip(own, note, strict=True)])
    result = points.assign(height_anomaly=zeta, normal_height=h - zeta, note=note)
    units = {**points.attrs.get("units", {}), "height_anomaly": "m", "normal_height": "m"}
    result.attrs = {**points.attrs, "units": units}
    return result
