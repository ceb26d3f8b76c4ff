"""Least squares in which the control has errors too.

The unknowns are eliminated first, as in Monin's article. Notebook 06 derives the formulas.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse

from .._inputs.arrays import Array
from .covariances import cholesky, covariance_root, dense, finite, invert_factored, solve_factored

UNDETERMINED = (
    "the measurements do not determine, or their weights differ too widely at, the unknowns"
)
_REFINEMENTS = 3  # solutions of the normal equations, each for what the last one left


@dataclass(frozen=True, eq=False)
class JointAdjustment:
    """The result of :func:`adjust_jointly`, in the units of its arguments.

    Attributes
    ----------
    unknowns, control : ndarray
        The adjusted values.
    covariance : ndarray
        A priori, of the unknowns followed by the control. Fixed control has zeros.
    residuals : ndarray
        Adjusted less measured.
    redundancy : int
        The number of measurements less the number of unknowns.
    variance_factor : float
        The weighted squares of all corrections, the control's included, over the redundancy; NaN
        if that is 0. It turns the a priori covariance into the a posteriori one.
    """

    unknowns: Array
    control: Array
    covariance: Array = field(repr=False)
    residuals: Array = field(repr=False)
    redundancy: int
    variance_factor: float


class Misfit(NamedTuple):
    """The weighted sum of squared corrections, and its degrees of freedom."""

    squares: float
    redundancy: int

    @property
    def variance_factor(self) -> float:
        """Their ratio, which is NaN without redundancy."""
        if self.redundancy <= 0:
            return math.nan
        return self.squares / self.redundancy

    def without(self, standardised_residual: float) -> "Misfit":
        """The misfit once the measurement that has this residual is left out."""
        return Misfit(self.squares - standardised_residual**2, self.redundancy - 1)


class Solution(NamedTuple):
    """An adjustment without its covariance.

    That is the inverse of the unknowns' normal matrix, bordered by zeros for the control, plus
    ``from_control.T @ from_control``.
    """

    unknowns: Array
    control: Array
    residuals: Array
    misfit: Misfit
    from_control: Array


def whitened(rows: Any, root: Array) -> Any:
    """Rows of measurements, made independent and of unit variance by their covariance's root."""
    if root.ndim == 1:
        return sparse.diags_array(1 / root) @ rows
    return linalg.solve_triangular(root, dense(rows), lower=True)


def solve(
    *,
    measured: Array,
    root: Array,
    design: Any,
    control_design: Any,
    control: Array,
    control_root: Array | None,
    solve_normal: Callable[[Array], Array],
) -> Solution:
    """Adjust checked arrays, given a solver for the normal equations of the unknowns alone.

    `root` and `control_root` are the square roots of the covariances, from `covariance_root`.
    """
    unit_design = whitened(design, root)
    unknown_count = design.shape[1]

    def fit(target: Array) -> tuple[Array, Array]:
        """Fit by the unknowns alone. Refining regains the digits that normal equations lose."""
        unknowns = np.zeros((unknown_count, *target.shape[1:]))
        remainder = target
        for _ in range(_REFINEMENTS):
            unknowns += solve_normal(unit_design.T @ remainder)
            remainder = target - unit_design @ unknowns
        return unknowns, remainder

    # First adjust with the control held fixed.
    unknowns, misclosure = fit(whitened(measured - control_design @ control, root))
    squares = misclosure @ misclosure
    from_control = np.zeros((0, unknown_count + control.size))

    # Then let the control move, by `control_root` times a shift of unit covariance.
    if control_root is not None:
        if control_root.ndim == 1:
            control_root = np.diag(control_root)
        # The unknowns absorb a part of the shift's effect, and the rest goes into the residuals.
        absorbed, rest = fit(whitened(control_design @ control_root, root))
        # With R for that rest, Monin's N is E + Rᵀ R, which neither inverts the control's
        # covariance nor subtracts like numbers. QR gives its Cholesky factor without forming it.
        upper = np.linalg.qr(np.vstack([rest, np.eye(control.size)]), mode="r")
        shift = linalg.cho_solve((upper, False), rest.T @ misclosure)
        unknowns = unknowns - absorbed @ shift
        control = control + control_root @ shift
        squares = np.sum((misclosure - rest @ shift) ** 2) + shift @ shift
        response = np.vstack([-absorbed, control_root])
        from_control = linalg.solve_triangular(upper, response.T, trans="T")

    residuals = design @ unknowns + control_design @ control - measured
    misfit = Misfit(float(squares), redundancy=measured.size - unknown_count)
    return Solution(unknowns, control.copy(), residuals, misfit, from_control)


def adjust_jointly(
    measured: ArrayLike,
    covariance: ArrayLike,
    design: ArrayLike,
    control_design: ArrayLike,
    control: ArrayLike,
    control_covariance: ArrayLike | None = None,
) -> JointAdjustment:
    """Adjust measurements and control together, by least squares, in any consistent units.

    The model is ``measured + residuals = design @ unknowns + control_design @ control``. The
    control's errors are taken to be independent of the measurements'.

    Parameters
    ----------
    measured : array_like, shape (m,)
        The measurements, less any constant term of the model.
    covariance : array_like, shape (m, m) or (m,)
        Their covariance, or their variances if they are independent.
    design, control_design : array_like or sparse array, shapes (m, n) and (m, k)
        The derivatives of the measurements by the unknowns and by the control.
    control : array_like, shape (k,)
        The control's given values.
    control_covariance : array_like, shape (k, k) or (k,), optional
        Its covariance or variances. None holds the control fixed.

    Raises
    ------
    ValueError
        If a covariance is not positive definite or an unknown is not determined. The message
        gives the positions at fault, counted from 0.

    Examples
    --------
    One point, measured from two control points that are as uncertain as the measurements:

    >>> result = adjust_jointly([5, -1], [1, 1], [[1], [1]], -np.eye(2), [10, 20], [1, 1])
    >>> print(result.unknowns.round(9), result.control.round(9))
    [17.] [11. 19.]
    """
    measured = finite(measured, "measured", None)
    control = finite(control, "control", None)
    design = finite(design, "design", measured.size, None)
    control_design = finite(control_design, "control_design", measured.size, control.size)
    root = covariance_root(covariance, "covariance", range(measured.size))
    control_root = None
    if control_covariance is not None:
        positions = range(control.size)
        control_root = covariance_root(control_covariance, "control_covariance", positions)

    unknown_count = design.shape[1]
    unit_design = whitened(design, root)
    normal_matrix = dense(unit_design.T @ unit_design)
    factor = cholesky(normal_matrix, range(unknown_count), UNDETERMINED)
    solution = solve(
        measured=measured,
        root=root,
        design=design,
        control_design=control_design,
        control=control,
        control_root=control_root,
        solve_normal=partial(solve_factored, factor),
    )

    adjusted_covariance = solution.from_control.T @ solution.from_control
    adjusted_covariance[:unknown_count, :unknown_count] += invert_factored(factor)
    return JointAdjustment(
        unknowns=solution.unknowns,
        control=solution.control,
        covariance=adjusted_covariance,
        residuals=solution.residuals,
        redundancy=solution.misfit.redundancy,
        variance_factor=solution.misfit.variance_factor,
    )
