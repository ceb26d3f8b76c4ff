"""The quasigeoid of a region from a gravity grid and a global model: remove, compute, restore."""

import warnings
from dataclasses import replace
from functools import partial

import boule
import numpy as np
import xarray as xr
from numpy.polynomial import chebyshev
from tqdm import tqdm

from . import molodensky
from ._arrays import MGAL, Array
from ._cap_integral import Kernel, cap_integral, partial_caps
from ._grids import RegularGrid, mgal_per_unit
from ._heights import require_metres, sample_grid
from ._model import GravityModel
from .ellipsoid import GRS80, normal_gravity
from .kernels import hotine, stokes

_KINDS = {"anomaly": stokes, "disturbance": hotine}
_KERNELS = ("wong-gore", "meissl", "plain")
# With the degrees to L taken out, either kernel is nearly (2/ψ)(1 − ∫J₀), the integral running
# from 0 to Lψ. That first vanishes at Lψ = 1.108 rad, given here in degrees.
_FIRST_ZERO = 63.5


def _cell(grid: RegularGrid) -> Array:
    """The sides of a middle cell, in degrees of arc."""
    return np.multiply(grid.steps, (1, np.cos(np.radians(grid.latitude)).mean()))


def _default_cap(grid: RegularGrid, max_degree: int) -> float:
    # Above degree 360 a model rests on ground data, and is no better than the user's own.
    wavelength = 360 / np.clip(max_degree, 2, 360)
    side = min(_cell(grid) * grid.values.shape)
    cap = max(np.clip(side / 3, wavelength / 2, wavelength), 4 * max(_cell(grid)))
    return min(round(float(cap), 2), 180.0)


def _modified(kind: str, kernel: str, cap: float, degree: int) -> Kernel:
    whole = _KINDS[kind]
    if kernel == "wong-gore":
        return partial(whole, min_degree=degree + 1)
    rim = whole(cap) if kernel == "meissl" else 0
    return lambda distance: whole(distance) - rim


def _terrain(height: xr.DataArray, grid: RegularGrid) -> Array:
    """The heights at the nodes of the gravity grid."""
    given = RegularGrid.of(height, "height")
    require_metres(height, "height")
    nodes = grid.latitude[:, None], grid.longitude
    terrain = sample_grid(height, *nodes)
    if (absent := np.isnan(terrain) & ~np.isnan(grid.values)).any():
        raise ValueError(
            f"height has no value at {absent.sum()} nodes of gravity, the first at "
            f"{grid.first_place(absent)}. It covers latitudes "
            f"{given.latitude[0]:g} to {given.latitude[-1]:g}° and longitudes "
            f"{given.longitude[0]:g} to {given.longitude[-1]:g}°; fill its holes, or crop gravity"
        )
    low, high = np.nanmin(terrain), np.nanmax(terrain)
    if low < -500 or high > 9000:
        raise ValueError(
            f"height runs from {low:.0f} to {high:.0f} m. It is the surface on which gravity is "
            "given, so it holds no gap values and no sea depths: at sea it is 0"
        )
    return np.nan_to_num(terrain, nan=float(np.nanmean(terrain)))


def _on_terrain(
    model: GravityModel, grid: RegularGrid, surface: Array, ellipsoid: boule.Ellipsoid, kind: str
) -> Array:
    """The model's height anomaly and gravity, interpolated in height between a few level grids.

    That is good to 1e-6 of the highest degree's share, and far quicker than scattered points.
    """
    middle, half = (surface.max() + surface.min()) / 2, np.ptp(surface) / 2 + 1
    levels = chebyshev.chebpts1(4 + int(np.ceil(3 * model.max_degree * half / model.radius)))
    weights = np.linalg.inv(chebyshev.chebvander(levels, levels.size - 1)).T
    total, where = np.zeros((2, *surface.shape)), (grid.latitude[:, None], grid.longitude)
    for level, weight in zip(tqdm(levels, "model on the terrain", delay=10), weights, strict=True):
        field = model.evaluate(*where, middle + half * level, ellipsoid)
        share = chebyshev.chebval((surface - middle) / half, weight)
        total += share * np.stack([field.height_anomaly, field[f"gravity_{kind}"]])
    return total


def _plane_steps(grid: RegularGrid, radius: float) -> Array:
    """The steps in metres of the plane on which Molodensky's terms are computed."""
    parallels = np.cos(np.radians(grid.latitude))
    if parallels.max() > 1.5 * parallels.min():
        raise ValueError(
            "Molodensky's terms are computed on a plane, but the parallels of gravity differ in "
            "length by more than half; split the region, or pass order=0"
        )
    return radius * np.radians(_cell(grid))


def _check_gravity(grid: RegularGrid, kind: str) -> None:
    holes = np.isnan(grid.values)
    if holes.all():
        raise ValueError("gravity holds nothing but NaN")
    if (largest := np.nanmax(np.abs(grid.values))) >= 999:
        raise ValueError(
            f"gravity reaches ±{largest:g} mGal, which no anomaly on Earth does. Is it a gap "
            "value (name it in read_grid's gaps=), another unit, or gravity itself?"
        )
    name = str(grid.source.name).lower()
    if kind not in name and any(other in name for other in _KINDS):
        warnings.warn(f"gravity is named {name!r}, but is taken as kind={kind!r}", stacklevel=3)
    if holes.any():
        warnings.warn(
            f"gravity has {holes.sum()} holes (NaN), the first at "
            f"{grid.first_place(holes)}. They are left out of "
            "the integral; the result is NaN there, and partial_cap marks the caps that hold one",
            stacklevel=3,
        )


def _check_model(grid: RegularGrid, modelled: Array, max_degree: int) -> None:
    """Warn where the data cannot improve on the model."""
    half_wave = 180 / max(max_degree, 1)
    if max(_cell(grid)) > 0.99 * half_wave:
        warnings.warn(
            f"gravity, in steps of {max(_cell(grid)):.2g}°, is no finer than the model of degree "
            f"{max_degree}. Between its nodes the result may be worse than the model alone",
            stacklevel=3,
        )
    # Over two waves or more, removing the model must take power out of the data.
    before, after = (np.sqrt(np.nanmean((grid.values - part) ** 2)) for part in (0, modelled))
    if after > 1.1 * before and min(_cell(grid) * grid.values.shape) > 4 * half_wave:
        warnings.warn(
            f"gravity does not resemble the model: removing that takes its rms from {before:.3g} "
            f"to {after:.3g} mGal. Are latitude and longitude swapped, is the unit not mGal, or "
            "are these Bouguer or residual anomalies?",
            stacklevel=3,
        )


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
    ellipsoid: boule.Ellipsoid = GRS80,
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
    ellipsoid : boule.Ellipsoid
        The level ellipsoid to which the data and the results refer.

    Returns
    -------
    xarray.DataArray
        The height anomaly on the coordinates of `gravity`, for W₀ = U₀ and in the model's tide
        system. Its boolean coordinate ``partial_cap`` marks the nodes whose cap leaves the grid
        or holds a hole, which are less accurate. Its attributes record the settings.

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
    if not isinstance(model, GravityModel):
        raise TypeError(f"model must be a GravityModel, got {type(model).__name__}")
    if kind not in _KINDS:
        raise ValueError(f"kind must be 'anomaly' or 'disturbance', got {kind!r}")
    if kernel not in _KERNELS:
        raise ValueError(f"kernel must be one of {_KERNELS}, got {kernel!r}")
    grid = RegularGrid.of(gravity, "gravity")
    grid = replace(grid, values=grid.values * mgal_per_unit(gravity, "gravity"))
    cap = _default_cap(grid, model.max_degree) if cap is None else cap
    if not grid.steps[0] * (1 - 1e-9) <= cap <= 180:
        raise ValueError(
            f"cap must lie between the grid's step, {grid.steps[0]:g}, and 180 degrees, got {cap}"
        )
    if degree is None:
        degree = min(round(_FIRST_ZERO / cap), model.max_degree)
    elif kernel != "wong-gore":
        raise ValueError(f"degree belongs to the kernel 'wong-gore', not to {kernel!r}")
    if not isinstance(degree, int | np.integer) or not 0 <= degree <= model.max_degree:
        raise ValueError(
            f"degree must be a whole number from 0 to the model's {model.max_degree}, "
            f"got {degree!r}"
        )
    _check_gravity(grid, kind)

    nodes, holes = (grid.latitude[:, None], grid.longitude), np.isnan(grid.values)
    reference = model.evaluate(*nodes, 0, ellipsoid)
    restored, modelled = reference.height_anomaly.values, reference[f"gravity_{kind}"].values
    if (largest := np.abs(restored).max()) > 1000:
        raise ValueError(
            f"the model's height anomaly reaches {largest:.0f} m: its GM, radius, C00 or C20 does "
            f"not belong with the ellipsoid {ellipsoid.name}"
        )
    surface: Array = np.zeros(1)
    if height is not None:
        surface = _terrain(height, grid) + restored
        restored, modelled = _on_terrain(model, grid, surface, ellipsoid, kind)
    _check_model(grid, modelled, model.max_degree)
    residual = np.where(holes, 0, grid.values - modelled)

    # The sphere that fits the ellipsoid best at each parallel: the Gaussian radius.
    e2 = ellipsoid.flattening * (2 - ellipsoid.flattening)
    radius = ellipsoid.semiminor_axis / (1 - e2 * np.sin(np.radians(nodes[0])) ** 2)
    radius, lift = radius + surface.mean(), 0
    if height is not None and order:
        terms = molodensky.series(residual, surface, _plane_steps(grid, radius.mean()), order, kind)  # type: ignore[arg-type]
        residual, lift = np.where(holes, 0, terms.gravity.sum(0)), terms.lift.sum(0)
    integral = cap_integral(grid, residual, _modified(kind, kernel, cap, degree), cap)
    potential = radius / (4 * np.pi) * integral * MGAL + lift
    gamma = normal_gravity(nodes[0], surface, ellipsoid) * MGAL
    zeta = np.where(holes, np.nan, restored + potential / gamma)

    settings: dict[str, object] = {"kind": kind, "cap": float(cap), "kernel": kernel}
    settings |= {"degree": int(degree)} if kernel == "wong-gore" else {}
    settings |= {} if height is None else {"order": int(order)}
    settings |= {**reference.attrs, "model_degree": model.max_degree}
    result = grid.like_source(zeta, "height_anomaly", units="m", **settings)
    return result.assign_coords(partial_cap=grid.like_source(partial_caps(grid, holes, cap), ""))
