"""Warnings that a grid, or the heights beside it, are not what the caller takes them for."""

import re

import numpy as np
import xarray as xr

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.grids import RegularGrid
from .._inputs.kinds import KINDS

_HIGHEST_GEOID = 120  # m from a geocentric ellipsoid; it reaches −107 m south of India
_SURFACE_OF_NAME = {"height_anomaly": "quasigeoid", "geoid_height": "geoid"}


def check_gravity(grid: RegularGrid, kind: str) -> None:
    """Warn of holes, and of a name that belongs to the other kind of gravity."""
    holes = np.isnan(grid.values)
    if holes.all():
        raise ValueError("gravity holds nothing but NaN")
    name = str(grid.source.name).lower()
    if kind not in name and any(other in name for other in KINDS):
        warn(f"gravity is named {name!r}, but is taken as kind={kind!r}")
    if holes.any():
        warn(
            f"gravity has {holes.sum()} holes (NaN), the first at "
            f"{grid.first_place(holes)}. They are left out of "
            "the integral; the result is NaN there, and partial_cap marks the caps that hold one"
        )


def _rms(values: Array) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


def check_resembles_model(grid: RegularGrid, modelled: Array, max_degree: int) -> None:
    """Warn where the data cannot improve on the model, or are unlike it."""
    half_wave = 180 / max(max_degree, 1)
    if max(grid.cell) > 0.99 * half_wave:
        warn(
            f"gravity, in steps of {max(grid.cell):.2g}°, is no finer than the model of degree "
            f"{max_degree}. Between its nodes the result may be worse than the model alone"
        )
    before = _rms(grid.values)
    after = _rms(grid.values - modelled)
    # Over two waves or more, removing the model must take power out of the data. A smaller grid
    # may differ by its own detail, but is neither far too faint nor better with its sign changed.
    gains_power = after > 1.1 * before
    is_wide = min(grid.cell * grid.values.shape) > 4 * half_wave
    is_too_faint = after > 20 * before
    is_reversed = after > 1.4 * _rms(grid.values + modelled)
    if gains_power and (is_wide or is_too_faint or is_reversed):
        warn(
            f"gravity does not resemble the model: removing that takes its rms from {before:.3g} "
            f"to {after:.3g} mGal. Are latitude and longitude swapped, is the unit not mGal or the "
            "sign reversed, or are these Bouguer or residual anomalies?"
        )


def check_geoid_size(grid: RegularGrid) -> None:
    """Warn of values too large for a geoid, unless the grid names the ellipsoid that they suit."""
    largest = np.nanmax(np.abs(grid.values), initial=0)
    if largest > _HIGHEST_GEOID and "ellipsoid" not in grid.source.attrs:
        warn(
            f"geoid lies up to {largest:.0f} m from the ellipsoid, but no geoid on a geocentric "
            "ellipsoid passes about 110 m. Is it another quantity, or in another unit? Then "
            "convert it to metres. If it refers to a local ellipsoid, h must refer to the same"
        )


def _stated_surface(grid: xr.DataArray) -> str | None:
    """Whether a grid's name, or else its file's description, says geoid or quasigeoid."""
    if grid.name in _SURFACE_OF_NAME:
        return _SURFACE_OF_NAME[str(grid.name)]
    description = re.sub("[^a-z]", "", f"{grid.name} {grid.attrs.get('long_name')}".lower())
    if "quasigeoid" in description or "heightanomaly" in description:
        return "quasigeoid"
    if grid.attrs.get("long_name") == "geoid":  # as in an ISG file; as a name it is used loosely
        return "geoid"
    return None


def check_surface(grid: xr.DataArray, wanted_name: str) -> None:
    """Warn if a geoid is taken for a quasigeoid, or the reverse.

    A fit to benchmarks does not turn one into the other: they part over summits, and benchmarks
    stand in the valleys.
    """
    stated = _stated_surface(grid)
    wanted = _SURFACE_OF_NAME[wanted_name]
    if stated not in (None, wanted):
        warn(
            f"the grid is a {stated}, but is taken as a {wanted}. They differ by decimetres in "
            "mountains: regional_geoid gives the quasigeoid, for normal heights, and geoid_height "
            f"turns it into the geoid, for orthometric ones. If it is a {wanted} after all, say "
            f"so with .rename({wanted_name!r})"
        )


def check_misfit(observed: Array, zeta: Array) -> None:
    """Warn if h − H is far from ζ, or, where ζ is small, if it is much nearer to −ζ."""
    known = ~np.isnan(observed) & ~np.isnan(zeta)
    if not known.any():
        return
    misfit = np.median(observed[known] - zeta[known])
    misfit_if_swapped = np.median(-observed[known] - zeta[known])
    limit = np.clip(3 * abs(misfit_if_swapped), 1, 5)  # m: height datums differ by up to 2 or 3
    if abs(misfit) > limit:
        warn(
            f"h − H misses the grid by {misfit:.1f} m. Are h (above the ellipsoid) and H "
            "(levelled) swapped, or are they on another ellipsoid?"
        )
