"""The quasigeoid of a region from a gravity grid and a global model: remove, compute, restore."""

import boule
import numpy as np
import xarray as xr

from .._inputs.arrays import Array
from .._inputs.gaps import ANOMALY
from .._inputs.grids import RegularGrid
from .._inputs.units import MGAL
from ..numerics import molodensky
from ..numerics._datum import checked_difference
from ..numerics._model import GravityModel, as_model
from ..numerics._reference_field import ReferenceField
from ..numerics.ellipsoid import GRS80, as_ellipsoid, normal_gravity, radii_of_curvature
from .cap_integral import cap_integral, partial_caps, share_of_caps
from .kernel_choice import Choice, choose_kernel
from .plausibility import check_gravity, check_resembles_model
from .surface import surface_heights

_UNSURVEYED = 0.1  # a cap with a larger share far from any station counts as partial


def _plane_steps(grid: RegularGrid, radius: float) -> Array:
    """The steps in metres of the plane on which Molodensky's terms are computed."""
    parallels = np.cos(np.radians(grid.latitude))
    if parallels.max() > 1.5 * parallels.min():
        raise ValueError(
            "Molodensky's terms are computed on a plane, but the parallels of gravity differ in "
            "length by more than half; split the region, or pass order=0"
        )
    return radius * np.radians(grid.cell)


def _residual_potential(grid: RegularGrid, residual: Array, radius: Array, choice: Choice) -> Array:
    """Stokes's or Hotine's integral, T = R/(4π) ∬ g K dσ, in m²/s². Holes add nothing."""
    residual = np.where(np.isnan(grid.values), 0, residual)
    integral = cap_integral(grid, residual, choice.kernel, choice.cap)
    return radius / (4 * np.pi) * integral * MGAL


def _record(field: ReferenceField) -> dict[str, object]:
    """The attributes that say which model was removed and restored."""
    attrs: dict[str, object] = {
        "model": field.model.name,
        "tide_system": field.model.tide_system,
        "ellipsoid": field.ellipsoid.name,
        "model_degree": field.model.max_degree,
    }
    if field.potential_difference:
        attrs["potential_difference"] = field.potential_difference
    return attrs


def _marks(grid: RegularGrid, cap: float) -> dict[str, xr.DataArray]:
    """The gravity grid's own marks, and the nodes whose caps are not wholly surveyed."""
    marks = {}
    partial = partial_caps(grid, np.isnan(grid.values), cap)
    for name in ("far_from_stations", "off_terrain"):
        layer = grid.layer(name)
        if layer is not None:
            marked = layer.values > 0
            partial |= marked | (share_of_caps(grid, marked, cap) > _UNSURVEYED)
            marks[name] = grid.like_source(marked, "")
    marks["partial_cap"] = grid.like_source(partial, "")
    return marks


def regional_geoid(
    gravity: xr.DataArray,
    model: GravityModel,
    kind: str = "anomaly",
    *,
    cap: float | None = None,
    kernel: str = "wong-gore",
    degree: int | None = None,
    height: xr.DataArray | None = None,
    order: int = 2,
    ellipsoid: boule.Ellipsoid | str = GRS80,
    potential_difference: float | None = None,
) -> xr.DataArray:
    """Compute height anomalies, in metres, from gridded gravity and a global model.

    The model's gravity is removed, the rest is integrated over a cap about each node, and the
    model's height anomaly is restored.

    Parameters
    ----------
    gravity : xarray.DataArray
        Free-air values on an evenly spaced grid, in mGal unless its ``units`` say otherwise.
    model : GravityModel
        Supplies the long waves, and the whole field beyond the cap and the grid.
    kind : {"anomaly", "disturbance"}
        What `gravity` holds. Anomalies take Stokes's kernel, and disturbances Hotine's.
    cap : float, optional
        The radius of integration, in degrees of arc. By default it is a third of the grid's
        narrower side, held between a half and the whole of the model's shortest wavelength
        (360° over its degree, and 1° from degree 360 up), and at least four steps of the grid.
    kernel : {"wong-gore", "meissl", "plain"}
        The kernel without its low degrees, less its value on the cap's rim, or as it is.
    degree : int, optional
        The highest degree that Wong and Gore's kernel leaves to the model. By default it is
        63.5°/`cap`, which makes the kernel vanish on the rim, or the model's degree if lower.
    height : xarray.DataArray, optional
        The terrain in metres above sea level, 0 at sea, on any grid that covers `gravity`. With
        it, data and results lie on the terrain. Without it, they lie on the ellipsoid.
    order : int
        The last term of Molodensky's series, used only with `height`. 0 applies none.
    ellipsoid : boule.Ellipsoid or str
        The level ellipsoid to which the data and the results refer.
    potential_difference : float, optional
        W₀ − U₀, the potential of sea level less the ellipsoid's, in m²/s². By default it is 0,
        with a warning if that is wrong by more than 3 m of height, as it is for Krasovsky's.

    Returns
    -------
    xarray.DataArray
        The height anomaly on the coordinates of `gravity`, in the model's tide
        system. Its boolean coordinate ``partial_cap`` marks the nodes whose cap leaves the grid
        or holds a hole, which are less accurate.
        The marks that :func:`grid_gravity` gave `gravity` are kept, and a cap with over a tenth of
        such nodes is partial too. The attributes record the settings.

    Warns
    -----
    UserWarning
        If `gravity` has holes (NaN). They are left out of the integral, and stay NaN. Also if
        it is no finer than the model, or does not resemble the model's gravity.

    Examples
    --------
    Recover the detail that a model of degree 180 lacks:

    >>> import geofig_core as gf
    >>> truth = gf.egm2008().evaluate(np.arange(45, 53, 0.1)[:, None], np.arange(18, 30, 0.1))
    >>> zeta = regional_geoid(truth.gravity_anomaly, gf.egm2008().truncated(180))
    >>> error = (zeta - truth.height_anomaly).where(~zeta.partial_cap)
    >>> print(f"cap {zeta.cap:g}°, degree {zeta.degree}, error {error.std():.2f} m")
    cap 2°, degree 32, error 0.01 m
    """
    model = as_model(model)
    ellipsoid = as_ellipsoid(ellipsoid)
    grid = RegularGrid.of(gravity, "gravity", ANOMALY)
    choice = choose_kernel(grid, model.max_degree, kind, kernel, cap, degree)
    check_gravity(grid, kind)
    potential_difference = checked_difference(potential_difference, ellipsoid)
    field = ReferenceField(model, ellipsoid, kind, potential_difference)
    settings = dict(choice.settings)

    # Remove the model on the surface where the data lie, whose height is h = H + ζ.
    latitude, longitude = grid.nodes
    surface: Array = np.zeros(1)
    modelled = field.at(latitude, longitude, 0)
    if height is not None:
        surface = surface_heights(height, grid, "gravity") + modelled.height_anomaly
        modelled = field.at(latitude, longitude, surface)
        settings["order"] = int(order)
    check_resembles_model(grid, modelled.gravity, model.max_degree)
    holes = np.isnan(grid.values)
    residual = np.where(holes, 0, grid.values - modelled.gravity)

    # Integrate the rest on the sphere that fits each parallel best, at the surface's mean height.
    radius = radii_of_curvature(np.radians(latitude), ellipsoid).gaussian + surface.mean()
    if height is not None and order:
        # Molodensky's terms carry the gravity to that height, and lift the potential back.
        steps = _plane_steps(grid, radius.mean())
        terms = molodensky.series(residual, surface, steps, order, kind)  # type: ignore[arg-type]
        potential = _residual_potential(grid, terms.gravity.sum(axis=0), radius, choice)
        potential += terms.lift.sum(axis=0)
    else:
        potential = _residual_potential(grid, residual, radius, choice)

    # Restore the model's height anomaly, and add the rest by Bruns's formula.
    gamma = normal_gravity(latitude, surface, ellipsoid) * MGAL
    zeta = np.where(holes, np.nan, modelled.height_anomaly + potential / gamma)

    result = grid.like_source(zeta, "height_anomaly", units="m", **settings, **_record(field))
    return result.assign_coords(_marks(grid, choice.cap))
