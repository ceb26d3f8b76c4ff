"""The cap and the modified kernel of a regional solution, and their defaults."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._inputs.grids import RegularGrid
from .._inputs.kinds import check_kind
from ..numerics.kernels import hotine, stokes
from .cap_integral import Kernel

_CLASSICAL = {"anomaly": stokes, "disturbance": hotine}
_KERNELS = ("wong-gore", "meissl", "plain")
# With the degrees to L taken out, either kernel is nearly (2/ψ)(1 − ∫J₀), the integral running
# from 0 to Lψ. That first vanishes at Lψ = 1.108 rad, given here in degrees.
_FIRST_ZERO = 63.5


class Choice(NamedTuple):
    """A kernel and its cap in degrees, with the settings that a result records."""

    kernel: Kernel
    cap: float
    settings: dict[str, object]


def _default_cap(grid: RegularGrid, max_degree: int) -> float:
    # Above degree 360 a model rests on ground data, and is no better than the user's own.
    wavelength = 360 / np.clip(max_degree, 2, 360)
    narrower_side = min(grid.cell * grid.values.shape)
    cap = np.clip(narrower_side / 3, wavelength / 2, wavelength)
    cap = max(cap, 4 * max(grid.cell))
    return min(round(float(cap), 2), 180.0)


def _modified(kind: str, kernel: str, cap: float, degree: int) -> Kernel:
    classical = _CLASSICAL[kind]
    if kernel == "wong-gore":
        return partial(classical, min_degree=degree + 1)
    if kernel == "meissl":
        on_rim = classical(cap)
        return lambda distance: classical(distance) - on_rim
    return classical


def choose_kernel(
    grid: RegularGrid,
    max_degree: int,
    kind: str,
    kernel: str,
    cap: float | None,
    degree: int | None,
) -> Choice:
    """Check the arguments of `regional_geoid` that choose the kernel, and fill in defaults."""
    check_kind(kind)
    if kernel not in _KERNELS:
        raise ValueError(f"kernel must be one of {_KERNELS}, got {kernel!r}")
    if cap is None:
        cap = _default_cap(grid, max_degree)
    if not grid.steps[0] * (1 - 1e-9) <= cap <= 180:
        raise ValueError(
            f"cap must lie between the grid's step, {grid.steps[0]:g}, and 180 degrees, got {cap}"
        )
    if degree is None:
        degree = min(round(_FIRST_ZERO / cap), max_degree)
    elif kernel != "wong-gore":
        raise ValueError(f"degree belongs to the kernel 'wong-gore', not to {kernel!r}")
    if not isinstance(degree, int | np.integer) or not 0 <= degree <= max_degree:
        raise ValueError(
            f"degree must be a whole number from 0 to the model's {max_degree}, got {degree!r}"
        )
    settings: dict[str, object] = {"kind": kind, "cap": float(cap), "kernel": kernel}
    if kernel == "wong-gore":
        settings["degree"] = int(degree)
    return Choice(_modified(kind, kernel, cap, degree), cap, settings)
