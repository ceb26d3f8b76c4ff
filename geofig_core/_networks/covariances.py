"""Covariances as arguments: checked, factored, and matched to named points."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import linalg, sparse

from .._inputs.arrays import Array, as_numbers

_MOST_LISTED = 8
_SINGULAR = 1e-14  # a reciprocal condition number at which hardly a digit is left


def _spelled(name: Any) -> str:
    """A name as Python would write it: 7, and not np.int64(7)."""
    if isinstance(name, np.generic):
        name = name.item()
    return repr(name)


def listed(names: Iterable[Any]) -> str:
    """The first few names, for an error message."""
    names = list(names)
    shown = ", ".join(map(_spelled, names[:_MOST_LISTED]))
    if len(names) > _MOST_LISTED:
        return f"{shown} and {len(names) - _MOST_LISTED} more"
    return shown


def _listed_where(names: Sequence[Any], at_fault: Array) -> str:
    return listed(names[i] for i in np.flatnonzero(at_fault).tolist())


def dense(matrix: Any) -> Array:
    """A sparse matrix as an array, and anything else as it is."""
    if sparse.issparse(matrix):
        return matrix.toarray()
    return matrix


def finite(values: Any, name: str, *shape: int | None) -> Any:
    """Check an array, dense or sparse. None in `shape` allows any length."""
    if sparse.issparse(values):
        array = sparse.csr_array(values)
        entries = array.data
    else:
        array = entries = as_numbers(values, name)
    fits = (wanted in (None, got) for wanted, got in zip(shape, array.shape, strict=True))
    if array.ndim != len(shape) or not all(fits):
        wanted = str(shape).replace("None", "any")
        raise ValueError(f"{name} must have the shape {wanted}, got {array.shape}")
    if not np.isfinite(entries).all():
        raise ValueError(f"{name} holds a value that is missing or not finite")
    return array


def cholesky(matrix: Array, names: Sequence[Any], problem: str) -> Array:
    """The lower factor. If there is none, `problem` is raised with the rows at fault."""
    if not matrix.size:
        return matrix
    diagonal = np.diag(matrix)
    if (diagonal <= 0).any():
        raise ValueError(f"{problem} {_listed_where(names, diagonal <= 0)}")
    # With a unit diagonal, the condition number does not depend on the units of the rows.
    scale = np.sqrt(diagonal)
    scaled = matrix / scale / scale[:, None]
    factor, failed = linalg.lapack.dpotrf(scaled, lower=True)
    if not failed:
        reciprocal_condition, _ = linalg.lapack.dpocon(factor, linalg.norm(scaled, 1), "L")
        if reciprocal_condition > _SINGULAR:
            return factor * scale[:, None]
    # The rows at fault are those that take part in the weakest eigenvector.
    _, eigenvectors = linalg.eigh(scaled, subset_by_index=(0, 0))
    weakest = np.abs(eigenvectors[:, 0])
    raise ValueError(f"{problem} {_listed_where(names, weakest > 0.1 * weakest.max())}")


def solve_factored(factor: Array, right: Array) -> Array:
    """Solve a system, which may be empty, from its lower Cholesky factor."""
    if not factor.size:
        return right
    return linalg.cho_solve((factor, True), right, check_finite=False)


def invert_factored(factor: Array) -> Array:
    """The inverse of a matrix, which may be empty, from its lower Cholesky factor."""
    if not factor.size:
        return factor
    lower, _ = linalg.lapack.dpotri(factor, lower=True)
    return lower + np.tril(lower, -1).T


def covariance_root(covariance: ArrayLike, name: str, names: Sequence[Any]) -> Array:
    """Standard deviations for a vector of variances; the Cholesky factor for a matrix."""
    given = np.atleast_1d(as_numbers(dense(covariance), name))
    if given.ndim == 1:
        variances = finite(given, name, len(names))
    else:
        variances = finite(given, name, len(names), len(names)).diagonal()
    problem = f"{name} is not positive definite: see the entries for"
    if (variances == 0).any():
        raise ValueError(
            f"{problem} {_listed_where(names, variances == 0)}; "
            "a value that is to stay as it is needs a tiny variance, not 0"
        )
    if (variances < 0).any():
        raise ValueError(f"{problem} {_listed_where(names, variances < 0)}")
    sigma = np.sqrt(variances)
    if given.ndim == 1:
        return sigma
    asymmetric = np.argwhere(np.abs(given - given.T) > 1e-8 * np.outer(sigma, sigma))
    if len(asymmetric):
        pair = listed(names[i] for i in asymmetric[0])
        raise ValueError(f"{name} is not symmetric, so not positive definite: see {pair}")
    return cholesky(given, names, problem)


def variances_of(root: Array) -> Array:
    """The diagonal of the covariance that has this root."""
    if root.ndim == 1:
        return root**2
    return np.sum(root**2, axis=1)


def point_names(names: Iterable[Hashable]) -> pd.Index:
    """An index of points, in which a tuple is one name and not several levels."""
    return pd.Index(list(names), name="point", tupleize_cols=False)


def by_name(values: Mapping[Hashable, Any] | pd.Series) -> pd.Series:
    """A mapping as a Series by point name."""
    return pd.Series([value for _, value in values.items()], point_names(values.keys()))


def _positions(labels: pd.Index, control: pd.Index) -> Array | None:
    """Where the control lies along one axis of a covariance; None if the axis has no names."""
    positions = point_names(labels).get_indexer_for(control)
    has_every_point = labels.is_unique and (positions >= 0).all()
    is_default_index = labels.name is None and isinstance(labels, pd.RangeIndex) and 0 in labels[:1]
    if is_default_index:
        is_reordered = (np.diff(positions) < 0).any()
        if has_every_point and len(labels) == len(control) and is_reordered:
            raise ValueError(
                f"the labels {listed(labels)} of control_covariance may be point names or "
                "positions: pass a plain array, in the order of control"
            )
        return None
    if not has_every_point:
        raise ValueError(
            f"control_covariance is labelled {listed(labels)}, but control {listed(control)}"
        )
    return positions


def in_order(covariance: Any, control: pd.Index) -> Any:
    """Take the control's entries, in its order, from a covariance labelled by point name."""
    if isinstance(covariance, Mapping):
        covariance = by_name(covariance)
    elif isinstance(covariance, xr.DataArray):
        covariance = covariance.to_pandas()
    if not isinstance(covariance, pd.DataFrame | pd.Series):
        return covariance
    by_axis = [_positions(labels, control) for labels in covariance.axes]
    named = [positions for positions in by_axis if positions is not None]
    is_square = len(set(covariance.shape)) == 1
    if not named or not is_square:
        return covariance
    if covariance.ndim == 1:
        return covariance.iloc[named[0]]
    return covariance.iloc[named[0], named[-1]]  # an axis with no names runs as the other one does
