"""What follows from a quasigeoid and its gravity: deflections of the vertical, and the geoid."""

from typing import NamedTuple

import boule
import numpy as np
import xarray as xr

from .._gravity.reductions import CRUST, plate_gradient
from .._inputs.arrays import Array
from .._inputs.gaps import ANOMALY, GEOID
from .._inputs.grids import RegularGrid
from .._inputs.kinds import KINDS, check_kind
from .._inputs.units import ARCSECOND
from ..numerics.ellipsoid import (
    GRS80,
    as_ellipsoid,
    normal_gravity,
    normal_gravity_gradient,
    radii_of_curvature,
)
from .plausibility import check_surface
from .surface import at_nodes, surface_heights


class _Terrain(NamedTuple):
    """The free-air anomaly (mGal) and the height above sea level, at the quasigeoid's nodes."""

    anomaly: Array
    height: Array


def _kind_of(gravity: xr.DataArray, zeta: xr.DataArray) -> str:
    """What the gravity's name says that it is, or else what the quasigeoid was computed from."""
    for kind in KINDS:
        if kind in str(gravity.name).lower():
            return kind
    return zeta.attrs.get("kind", "anomaly")


def _on_terrain(
    zeta: RegularGrid,
    gravity: xr.DataArray,
    height: xr.DataArray,
    kind: str | None,
    ellipsoid: boule.Ellipsoid,
) -> _Terrain:
    check_surface(zeta.source, "height_anomaly")
    given = at_nodes(RegularGrid.of(gravity, "gravity", ANOMALY), zeta, "gravity", "zeta")
    terrain = surface_heights(height, zeta, "zeta")
    kind = kind or _kind_of(gravity, zeta.source)
    check_kind(kind)
    if kind == "disturbance":  # Δg = δg + ζ ∂γ/∂h
        latitude, _ = zeta.nodes
        given = given + zeta.values * normal_gravity_gradient(latitude, terrain, ellipsoid)
    return _Terrain(anomaly=given, height=terrain)


def _row_differences(values: Array, wraps: bool) -> Array:
    """The change from row to row: of fourth order, and of lower order by an edge or a hole."""
    margin = ((2, 2), (0, 0))
    if wraps:
        padded = np.pad(values, margin, "wrap")
    else:
        padded = np.pad(values, margin, constant_values=np.nan)
    two_before, before, after, two_after = padded[:-4], padded[1:-3], padded[3:-1], padded[4:]
    central = (after - before) / 2
    wide = (two_after - two_before) / 4
    change = (4 * central - wide) / 3  # Richardson's extrapolation
    for fallback in (central, after - values, values - before):
        change = np.where(np.isnan(change), fallback, change)
    return np.where(np.isnan(values), np.nan, change)


def _per_latitude(grid: RegularGrid, values: Array) -> Array:
    """The derivative of values on the grid's nodes by the latitude in radians."""
    return _row_differences(values, wraps=False) / np.radians(grid.steps[0])


def _per_longitude(grid: RegularGrid, values: Array) -> Array:
    """The same by the longitude."""
    return _row_differences(values.T, grid.wraps).T / np.radians(grid.steps[1])


def _like(grid: RegularGrid, values: Array, name: str, **attrs: object) -> xr.DataArray:
    """New values with the quasigeoid's coordinates and marks."""
    marks = {key: mark.variable for key, mark in grid.source.coords.items() if mark.dtype == bool}
    return grid.like_source(values, name, **attrs).assign_coords(marks)


def deflections(
    zeta: xr.DataArray,
    gravity: xr.DataArray | None = None,
    height: xr.DataArray | None = None,
    *,
    kind: str | None = None,
    ellipsoid: boule.Ellipsoid | str = GRS80,
) -> xr.Dataset:
    """Compute the deflections of the vertical at the terrain, from a quasigeoid.

    They are the quasigeoid's downward slopes, less Δg/γ times the slopes of the terrain. That term
    takes out the change of ζ with height, which a walk along sloping ground includes.

    Parameters
    ----------
    zeta : xarray.DataArray
        Height anomalies in metres, from :func:`regional_geoid` and not fitted to benchmarks.
    gravity : xarray.DataArray, optional
        The free-air gravity from which it was computed, in mGal.
    height : xarray.DataArray, optional
        The terrain above sea level, in metres. Leave both out for a surface that is level.
    kind : {"anomaly", "disturbance"}, optional
        What `gravity` holds. By default its name says, or else the attributes of `zeta` do.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid to which the grids refer.

    Returns
    -------
    xarray.Dataset
        ``xi`` and ``eta`` in arcseconds, on the nodes of `zeta` and with its marks: how far the
        plumb line's zenith lies north and east of the normal one. At a pole ``eta`` is NaN.

    Examples
    --------
    A quasigeoid that rises northwards by 1 m in a degree:

    >>> zeta = xr.DataArray([[30, 30], [31, 31]], {"latitude": [49, 50], "longitude": [24, 25]})
    >>> print(f"{deflections(zeta).xi.mean():.2f}")
    -1.85
    """
    grid = RegularGrid.of(zeta, "zeta", GEOID)
    ellipsoid = as_ellipsoid(ellipsoid)
    was_computed_on_terrain = "order" in zeta.attrs
    if gravity is not None and height is not None:
        terrain = _on_terrain(grid, gravity, height, kind, ellipsoid)
    elif gravity is None and height is None and not was_computed_on_terrain:
        terrain = _Terrain(anomaly=np.zeros(grid.values.shape), height=np.zeros(grid.values.shape))
    else:
        raise ValueError("deflections at the terrain need both gravity= and height=")

    # The metres in a radian of latitude and of longitude. At a pole there is no east.
    latitude, _ = grid.nodes
    radii = radii_of_curvature(np.radians(latitude), ellipsoid)
    cosine = np.cos(np.radians(latitude))
    meridian = radii.meridian + terrain.height
    parallel = (radii.prime_vertical + terrain.height) * np.where(cosine > 1e-9, cosine, np.nan)

    # ζ falls by Δg/γ for each metre of height. Adding that back leaves its rise on the level
    # (Heiskanen and Moritz, section 8-9).
    fall = terrain.anomaly / normal_gravity(latitude, terrain.height, ellipsoid)
    northward = _per_latitude(grid, grid.values) + fall * _per_latitude(grid, terrain.height)
    eastward = _per_longitude(grid, grid.values) + fall * _per_longitude(grid, terrain.height)
    xi = _like(grid, -northward / meridian / ARCSECOND, "xi", units="arcsec")
    eta = _like(grid, -eastward / parallel / ARCSECOND, "eta", units="arcsec")
    return xr.Dataset({"xi": xi, "eta": eta})


def geoid_height(
    zeta: xr.DataArray,
    gravity: xr.DataArray,
    height: xr.DataArray,
    *,
    kind: str | None = None,
    density: float = CRUST,
    ellipsoid: boule.Ellipsoid | str = GRS80,
) -> xr.DataArray:
    """Compute the geoid from a quasigeoid, for Helmert's orthometric heights.

    N = ζ + Δg H / γ, where Δg is the simple Bouguer anomaly.

    Parameters
    ----------
    zeta : xarray.DataArray
        Height anomalies in metres.
    gravity : xarray.DataArray
        The free-air gravity from which it was computed, in mGal.
    height : xarray.DataArray
        The terrain above sea level, in metres, and 0 at sea.
    kind : {"anomaly", "disturbance"}, optional
        What `gravity` holds. By default its name says, or else the attributes of `zeta` do.
    density : float
        Of the rock above the geoid, in kg/m³.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid to which the grids refer.

    Returns
    -------
    xarray.DataArray
        The geoid's height above the ellipsoid in metres, on the nodes of `zeta` and with its marks.

    Examples
    --------
    Under a plateau 3 km high with a free-air anomaly of 90 mGal:

    >>> level = xr.DataArray(np.ones((2, 2)), {"latitude": [39, 40], "longitude": [74, 75]})
    >>> print(f"{geoid_height(0 * level, 90 * level, 3000 * level).mean():.2f} m")
    -0.75 m
    """
    grid = RegularGrid.of(zeta, "zeta", GEOID)
    ellipsoid = as_ellipsoid(ellipsoid)
    terrain = _on_terrain(grid, gravity, height, kind, ellipsoid)

    # Heiskanen and Moritz, section 8-13. γ is the mean along the plumb line.
    latitude, _ = grid.nodes
    bouguer = terrain.anomaly - plate_gradient(density) * terrain.height
    mean_gamma = normal_gravity(latitude, terrain.height / 2, ellipsoid)
    separation = bouguer * terrain.height / mean_gamma

    attrs = {**grid.source.attrs, "units": "m", "density": float(density)}
    attrs.pop("fitted_surface", None)  # that fit was to normal heights
    geoid = _like(grid, grid.values + separation, "geoid_height", **attrs)
    if "sigma" in zeta.coords:
        geoid = geoid.assign_coords(sigma=grid.source.sigma.variable)
    return geoid
