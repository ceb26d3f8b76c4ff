"""What follows from a quasigeoid and its gravity: deflections of the vertical, and the geoid."""

import boule
import numpy as np
import xarray as xr

from .._gravity.reductions import CRUST, plate_gradient
from .._inputs.arrays import Array
from .._inputs.gaps import ANOMALY, GEOID
from .._inputs.grids import RegularGrid
from .._inputs.kinds import KINDS, check_kind
from .._inputs.units import ARCSECOND
from ..numerics.ellipsoid import GRS80, as_ellipsoid, normal_gravity, normal_gravity_gradient
from .plausibility import check_surface
from .surface import at_nodes, surface_heights


def _on_terrain(
    zeta: RegularGrid,
    gravity: xr.DataArray,
    height: xr.DataArray,
    kind: str | None,
    ellipsoid: boule.Ellipsoid,
) -> tuple[Array, Array]:
    """The free-air anomaly and the height above sea level, at the quasigeoid's nodes."""
    check_surface(zeta.source, "height_anomaly")
    given = at_nodes(RegularGrid.of(gravity, "gravity", ANOMALY), zeta, "gravity", "zeta")
    terrain = surface_heights(height, zeta, "zeta")
    named = [word for word in KINDS if word in str(gravity.name).lower()]
    kind = kind or (named[0] if named else zeta.source.attrs.get("kind", "anomaly"))
    check_kind(kind)
    if kind == "disturbance":
        given = given + zeta.values * normal_gravity_gradient(zeta.nodes[0], terrain, ellipsoid)
    return given, terrain


def _differences(values: Array, axis: int, wraps: bool) -> Array:
    """The change over one step: of fourth order, and of lower order by an edge or a hole."""
    values = np.moveaxis(values, axis, 0)
    ends = (values[-2:], values[:2]) if wraps else (np.full((2, values.shape[1]), np.nan),) * 2
    padded = np.concatenate([ends[0], values, ends[1]])
    near, wide = (padded[3:-1] - padded[1:-3]) / 2, (padded[4:] - padded[:-4]) / 4
    found = (4 * near - wide) / 3
    for fallback in (near, padded[3:-1] - values, values - padded[1:-3]):
        found = np.where(np.isnan(found), fallback, found)
    return np.moveaxis(np.where(np.isnan(values), np.nan, found), 0, axis)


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
    grid, ellipsoid = RegularGrid.of(zeta, "zeta", GEOID), as_ellipsoid(ellipsoid)
    if gravity is not None and height is not None:
        anomaly, terrain = _on_terrain(grid, gravity, height, kind, ellipsoid)
    elif gravity is height and "order" not in zeta.attrs:
        anomaly = terrain = np.zeros(grid.values.shape)
    else:
        raise ValueError("deflections at the terrain need both gravity= and height=")
    phi, e2 = np.radians(grid.nodes[0]), ellipsoid.first_eccentricity**2
    across = ellipsoid.semimajor_axis / np.sqrt(1 - e2 * np.sin(phi) ** 2)
    along = across**3 * (1 - e2) / ellipsoid.semimajor_axis**2
    parallel = np.where(np.cos(phi) > 1e-9, np.cos(phi), np.nan)
    radii = along + terrain, (across + terrain) * parallel
    share = anomaly / normal_gravity(grid.nodes[0], terrain, ellipsoid)
    found = {}
    for axis, name in enumerate(("xi", "eta")):
        rise, climb = (
            _differences(v, axis, axis == 1 and grid.wraps) for v in (grid.values, terrain)
        )
        slope = (rise + share * climb) / (radii[axis] * np.radians(grid.steps[axis]))
        found[name] = _like(grid, -slope / ARCSECOND, name, units="arcsec")
    return xr.Dataset(found)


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
    grid, ellipsoid = RegularGrid.of(zeta, "zeta", GEOID), as_ellipsoid(ellipsoid)
    anomaly, terrain = _on_terrain(grid, gravity, height, kind, ellipsoid)
    bouguer = anomaly - plate_gradient(density) * terrain
    separation = bouguer * terrain / normal_gravity(grid.nodes[0], terrain / 2, ellipsoid)
    attrs = {**grid.source.attrs, "units": "m", "density": float(density)}
    attrs.pop("fitted_surface", None)  # that fit was to normal heights
    geoid = _like(grid, grid.values + separation, "geoid_height", **attrs)
    return (
        geoid.assign_coords(sigma=grid.source.sigma.variable) if "sigma" in zeta.coords else geoid
    )
