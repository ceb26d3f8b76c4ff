"""Levelling networks: from named points and lines to the joint adjustment, and back."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.gaps import lone_code
from .._inputs.labels import argument_factor, converted_once
from .adjustment import solve, whitened
from .blunders import check_control, describe, find_blunders, standardised
from .covariances import by_name, covariance_root, in_order, listed, point_names, variances_of
from .sparse_inverse import Covariance


@dataclass(frozen=True, eq=False)
class LevellingAdjustment:
    """The result of :func:`adjust_levelling`: new points as the lines name them, then control.

    Attributes
    ----------
    heights : Series
        In metres, by point name.
    covariance : DataFrame
        A priori, in m², by point name. Fixed control has zeros. It is computed when first asked
        for, and raises a MemoryError that says so if it would not fit.
    residuals : Series
        Adjusted less measured `dh`, in metres, indexed like the lines.
    redundancy : int
        The number of lines less the number of new points.
    variance_factor : float
        Near 1 if the stated errors are right, and NaN with no redundancy. It turns the a priori
        covariance into the a posteriori one.
    standardised_residuals : Series
        Each residual over its own a priori standard deviation. NaN where no other line checks it.
    blunders : DataFrame
        The lines that hold a blunder, indexed like the lines: ``from``, ``to``, ``size`` (by how
        much `dh` is too large, in metres) and ``blunder``, which numbers them from 1. Lines that
        the network cannot tell apart, as along one traverse, share a number.
    """

    heights: pd.Series
    covariance: pd.DataFrame = field(repr=False)
    residuals: pd.Series = field(repr=False)
    redundancy: int
    variance_factor: float
    standardised_residuals: pd.Series | None = field(default=None, repr=False)
    blunders: pd.DataFrame | None = field(default=None, repr=False)

    def __getattribute__(self, name: str) -> Any:
        """Fill in the full covariance on first use. It stays a field, for `replace`."""
        value = object.__getattribute__(self, name)
        if name == "covariance" and isinstance(value, Covariance):
            points = self.heights.index
            value = _with_units(pd.DataFrame(value.whole(), points, points, copy=False), "m2")
            object.__setattr__(self, name, value)
        return value

    @property
    def sigma(self) -> pd.Series:
        """The a priori standard deviation of each height, in metres, for a network of any size."""
        held = vars(self)["covariance"]
        if isinstance(held, Covariance):
            variance = held.of_points
        else:
            variance = np.diag(held)
        return _with_units(pd.Series(variance**0.5, self.heights.index), "m")


def _with_units(labelled: Any, units: str) -> Any:
    labelled.attrs["units"] = units
    return labelled


def _numbers(column: pd.Series, problem: str, above: float = -math.inf) -> Array:
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    values = converted_once(values, column, str(column.name))
    values = values * argument_factor(column, str(column.name), "m")
    bad = ~np.isfinite(values) | (values <= above)
    if bad.any():
        raise ValueError(f"{problem} {listed(column.index[bad])} (got {listed(column[bad])})")
    return values


def _as_table(lines: pd.DataFrame) -> pd.DataFrame:
    if isinstance(lines, str | PathLike):
        raise ValueError(f"lines must be a table, not a file name: use pd.read_csv({str(lines)!r})")
    if not isinstance(lines, pd.DataFrame):
        lines = pd.DataFrame(lines)
    columns = list(lines.columns)
    wrong = [name for name in ("from", "to", "dh", "sigma") if columns.count(name) != 1]
    if wrong:
        raise ValueError(f"lines needs one column each of {listed(wrong)}; it has {listed(lines)}")
    return lines


def _control_heights(control: Mapping[Hashable, float] | pd.Series) -> pd.Series:
    """The given heights in metres, by point name."""
    if not isinstance(control, Mapping | pd.Series) or not len(control):
        raise ValueError("control must give the height of at least one point, as {name: height}")
    to_metres = argument_factor(control, "control", "m")
    control = by_name(control)
    given = _numbers(control, "control must give a finite height for")
    return pd.Series(given * to_metres, control.index)


def _control_root(control_covariance: Any, names: pd.Index) -> Array | None:
    """The square root of the control's covariance, in metres; None for fixed control."""
    if control_covariance is None:
        return None
    root = covariance_root(in_order(control_covariance, names), "control_covariance", names)
    return root * argument_factor(control_covariance, "control_covariance", "m2") ** 0.5


def _height_differences(lines: pd.DataFrame) -> Array:
    dh = _numbers(lines["dh"], "dh must be a finite number in the rows")
    if code := lone_code(dh):
        warn(f"dh is {code:g} in the rows {listed(lines.index[dh == code])}; is that a gap?")
    return dh


def _points(lines: pd.DataFrame, control: pd.Index) -> pd.Index:
    """The new points in the order in which the lines name them, and then the control."""
    ends = lines[["from", "to"]].to_numpy(object)
    unnamed = pd.isna(ends).any(axis=1)
    if unnamed.any():
        raise ValueError(f"lines has no point name in the rows {listed(lines.index[unnamed])}")
    starts, stops = ends.T
    if (starts == stops).any():
        raise ValueError(f"a line runs from {listed(starts[starts == stops])} to the same point")
    if control.has_duplicates:
        raise ValueError(f"control names {listed(control[control.duplicated()])} more than once")

    levelled = point_names(pd.unique(ends.ravel()))
    new_points = levelled[~levelled.isin(control)]
    points = point_names([*new_points, *control])
    alike = points.map(lambda name: str(name).strip()).duplicated(keep=False)
    if alike.any():
        raise ValueError(
            f"the names {listed(points[alike])} differ only in type or in spaces; "
            "to read a file's names as text, give read_csv dtype={'from': str, 'to': str}"
        )
    unused = control[~control.isin(levelled)]
    if len(unused):
        raise ValueError(f"control names {listed(unused)}, which no line starts or ends at")
    return points


def _design(lines: pd.DataFrame, points: pd.Index) -> sparse.csr_array:
    """The matrix that turns heights into rises: −1 where a line starts, and +1 where it ends."""
    ends = lines[["from", "to"]].to_numpy(object).ravel()
    signs = np.tile([-1.0, 1.0], len(lines))
    row_starts = np.arange(0, ends.size + 1, 2)
    return sparse.csr_array((signs, points.get_indexer(ends), row_starts))


def _check_connected(design: sparse.csr_array, points: pd.Index, new_count: int) -> None:
    _, component = connected_components(design.T @ design, directed=False)
    unconnected = points[~np.isin(component, component[new_count:])]
    if len(unconnected):
        raise ValueError(f"the points {listed(unconnected)} are not connected to any control point")


def _with_point_names(blunders: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """Blunders that are indexed by position, with the lines' own index and ends."""
    ends = lines.iloc[blunders.index][["from", "to"]]
    return ends.assign(size=blunders["size"].to_numpy(), blunder=blunders["blunder"].to_numpy())


def adjust_levelling(
    lines: pd.DataFrame,
    control: Mapping[Hashable, float] | pd.Series,
    control_covariance: ArrayLike | Mapping[Hashable, float] | None = None,
) -> LevellingAdjustment:
    """Adjust a levelling network, with control that is fixed or has errors of its own.

    Parameters
    ----------
    lines : DataFrame
        A row for each line: the point names ``from`` and ``to``, the rise ``dh`` from one to the
        other and its standard deviation ``sigma``, both in metres. Lines are independent.
    control : mapping or Series
        The given heights in metres, by point name.
    control_covariance : array_like or mapping, optional
        In m², in the order of `control`: a matrix, or a vector of variances. One that is
        labelled by point name is matched by name, and may cover other points too. None holds
        all the control fixed; to hold a part of it, give that part a variance of 1e-20.

    Raises
    ------
    ValueError
        Naming a point that is not connected to the control, a control point that is on no line,
        a row with a bad value, or the points at which the covariance is not positive definite.

    Warns
    -----
    UserWarning
        Naming the lines that hold a blunder. They stay in the adjustment until you remove them.
        Also if the other lines scatter over five times as much as ``sigma`` says.

    Examples
    --------
    >>> lines = pd.DataFrame({"from": ["A", "P"], "to": ["P", "B"], "dh": [1.004, 2.0]})
    >>> result = adjust_levelling(lines.assign(sigma=0.002), {"A": 100, "B": 103}, [4e-6, 4e-6])
    >>> result.heights.round(4).to_dict()
    {'P': 101.002, 'A': 99.999, 'B': 103.001}
    >>> print(f"{result.sigma['P']:.4f} m")
    0.0020 m
    """
    lines = _as_table(lines)
    given = _control_heights(control)
    dh = _height_differences(lines)
    sigma = _numbers(lines["sigma"], "sigma must be a positive number in the rows", above=0)

    # Form the observation equations. The first columns are the new points.
    points = _points(lines, given.index)
    new_count = len(points) - len(given)
    design = _design(lines, points)
    _check_connected(design, points, new_count)
    control_root = _control_root(control_covariance, given.index)

    # Adjust the new points and the control together.
    covariance = Covariance(whitened(design[:, :new_count], sigma), points[:new_count])
    solution = solve(
        measured=dh,
        root=sigma,
        design=design[:, :new_count],
        control_design=design[:, new_count:],
        control=given.to_numpy(),
        control_root=control_root,
        solve_normal=covariance.solve,
    )

    # A residual's variance is that of its measurement, less that of the adjusted line.
    residual_variance = sigma**2 - covariance.complete(design, solution.from_control)
    statistics = standardised(solution.residuals, residual_variance, sigma)

    # Look for blunders in the lines, and failing that in the control.
    blunders = find_blunders(solution, residual_variance, sigma, design, covariance)
    blunders = _with_point_names(blunders, lines)
    if len(blunders):
        warn(describe(blunders))
    elif control_root is not None:
        moved = solution.control - given
        adjusted_variance = covariance.of_points[new_count:]
        check_control(moved, variances_of(control_root), adjusted_variance, solution.misfit)

    heights = np.concatenate([solution.unknowns, solution.control])
    return LevellingAdjustment(
        heights=_with_units(pd.Series(heights, points, name="height"), "m"),
        covariance=covariance,
        residuals=_with_units(pd.Series(solution.residuals, lines.index, name="residual"), "m"),
        redundancy=solution.misfit.redundancy,
        variance_factor=solution.misfit.variance_factor,
        standardised_residuals=pd.Series(statistics, lines.index, name="standardised_residual"),
        blunders=blunders,
    )
