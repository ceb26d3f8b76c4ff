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
from ..numerics._model_on_terrain import modelled, modelled_on_terrain
from ..numerics.ellipsoid import GRS80, as_ellipsoid, normal_gravity
from .cap_integral import cap_integral, partial_caps, share_of_caps
from .kernel_choice import choose_kernel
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
    model, ellipsoid = as_model(model), as_ellipsoid(ellipsoid)
    grid = RegularGrid.of(gravity, "gravity", ANOMALY)
    choice = choose_kernel(grid, model.max_degree, kind, kernel, cap, degree)
    check_gravity(grid, kind)
    datum = ellipsoid, kind, checked_difference(potential_difference, ellipsoid)

    nodes, holes = grid.nodes, np.isnan(grid.values)
    restored, removed = modelled(model, (*nodes, 0), *datum)
    surface: Array = np.zeros(1)
    if height is not None:
        surface = surface_heights(height, grid, "gravity") + restored
        restored, removed = modelled_on_terrain(model, (*nodes, surface), *datum)
    check_resembles_model(grid, removed, model.max_degree)
    residual = np.where(holes, 0, grid.values - removed)

    # The sphere that fits the ellipsoid best at each parallel: the Gaussian radius.
    e2 = ellipsoid.flattening * (2 - ellipsoid.flattening)
    radius = ellipsoid.semiminor_axis / (1 - e2 * np.sin(np.radians(nodes[0])) ** 2)
    radius, lift = radius + surface.mean(), 0
    if height is not None and order:
        terms = molodensky.series(residual, surface, _plane_steps(grid, radius.mean()), order, kind)  # type: ignore[arg-type]
        residual, lift = np.where(holes, 0, terms.gravity.sum(0)), terms.lift.sum(0)
    integral = cap_integral(grid, residual, choice.kernel, choice.cap)
    potential = radius / (4 * np.pi) * integral * MGAL + lift
    gamma = normal_gravity(nodes[0], surface, ellipsoid) * MGAL
    zeta = np.where(holes, np.nan, restored + potential / gamma)

    settings = choice.settings | ({} if height is None else {"order": int(order)})
    settings |= {"model": model.name, "tide_system": model.tide_system, "ellipsoid": ellipsoid.name}
    settings |= {"model_degree": model.max_degree}
    settings |= {"potential_difference": datum[2]} if datum[2] else {}
    result = grid.like_source(zeta, "height_anomaly", units="m", **settings)
    partial = partial_caps(grid, holes, choice.cap)
    for name in ("far_from_stations", "off_terrain"):
        if (layer := grid.layer(name)) is not None:
            marked = layer.values > 0
            partial |= marked | (share_of_caps(grid, marked, choice.cap) > _UNSURVEYED)
            result.coords[name] = grid.like_source(marked, "")
    return result.assign_coords(partial_cap=grid.like_source(partial, ""))
