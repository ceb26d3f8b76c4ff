"""The covariance of a levelling network, of which only the parts that are needed are computed."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil
from scipy import sparse
from scipy.sparse.linalg import splu

from .._inputs.arrays import Array
from .._inputs.progress import progress
from .adjustment import UNDETERMINED
from .covariances import invert_factored, listed

_BLOCK = 256  # columns of the whole inverse at a time


def _filled_rows(lower: Any, normal: Any) -> list[Array]:
    """The rows below the diagonal in each column of a factor, with those that underflowed to 0."""
    pattern = sparse.tril(abs(lower) + abs(normal), -1, "csc")
    pattern.sort_indices()
    rows = np.split(pattern.indices, pattern.indptr[1:-1])
    for below in rows:
        if below.size < 2:
            continue
        # The first row names the column's parent, which must have all the other rows.
        parent, others = below[0], below[1:]
        if not set(rows[parent].tolist()).issuperset(others.tolist()):
            rows[parent] = np.union1d(rows[parent], others)
    return rows


class _Block(NamedTuple):
    """The entries of the inverse among some points, whose indices are in rising order."""

    indices: Array
    inverse: Array

    def among(self, indices: Array) -> Array:
        at = np.searchsorted(self.indices, indices)
        return self.inverse[at[:, None], at]


def _extended(below: Array, inverse_below: Array, lower: Any, pivot: float, column: int) -> _Block:
    """Takahashi's step: with Z below a column l of L, that column of Z is −Z l."""
    indices = np.append(column, below)
    stored = slice(lower.indptr[column], lower.indptr[column + 1])
    filled = np.zeros(indices.size)
    filled[np.searchsorted(indices, lower.indices[stored])] = lower.data[stored]
    multipliers = filled[1:]
    new_column = -inverse_below @ multipliers

    inverse = np.empty((indices.size, indices.size))
    inverse[0, 0] = 1 / pivot - multipliers @ new_column
    inverse[0, 1:] = inverse[1:, 0] = new_column
    inverse[1:, 1:] = inverse_below
    return _Block(indices, inverse)


def _selected_inverse(lower: Any, pivots: Array, normal: Any) -> Any:
    """The lower triangle of (L D Lᵀ)⁻¹ where L has entries, by Takahashi's recurrence.

    A column needs the inverse on its own rows alone, and the block of its parent has that.
    """
    size = pivots.size
    rows = _filled_rows(lower, normal)

    # The last columns of the factor are full, and go to LAPACK.
    sparse_columns = [j for j, below in enumerate(rows) if below.size < size - 1 - j]
    start = max(sparse_columns, default=-1) + 1
    corner_factor = lower[start:, start:].toarray() * np.sqrt(pivots[start:])
    corner = _Block(np.arange(start, size), invert_factored(corner_factor))
    columns = [np.empty(0)] * start + [corner.inverse[k:, k] for k in range(size - start)]

    # The others go from right to left. A block is kept until its last child has used it.
    parents = [below[0] for below in rows[:start] if below.size]
    children = np.bincount(parents, minlength=size)
    blocks: dict[int, _Block] = {}
    for j in reversed(range(start)):
        below = rows[j]
        inverse_below = np.empty((0, 0))
        if below.size:
            parent = below[0]
            inverse_below = blocks.get(parent, corner).among(below)
            children[parent] -= 1
            if not children[parent]:
                blocks.pop(parent, None)
        block = _extended(below, inverse_below, lower, pivots[j], j)
        columns[j] = block.inverse[:, 0].copy()
        if children[j]:
            blocks[j] = block

    indices = np.concatenate([np.append(j, below) for j, below in enumerate(rows)])
    ends = np.cumsum([0, *map(len, columns)])
    return sparse.csc_array((np.concatenate(columns), indices, ends), (size, size))


class Covariance:
    """The covariance of the new points and then the control, held as a sparse normal matrix."""

    def __init__(self, whitened_design: Any, names: pd.Index) -> None:
        self._normal = (whitened_design.T @ whitened_design).tocsc()
        self._names = names
        self._from_control = np.zeros((0, len(names)))
        self.of_points = np.zeros(len(names))

    def __getstate__(self) -> dict[str, Any]:
        """SuperLU's factor cannot be pickled, and is computed again on demand."""
        return {key: value for key, value in vars(self).items() if key != "_factor"}

    @cached_property
    def _factor(self) -> Any:
        """L D Lᵀ in an order that keeps it sparse: no pivot leaves the diagonal."""
        diagonal = self._normal.diagonal()
        try:
            factor = splu(self._normal, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
            lost = factor.U.diagonal()[factor.perm_c] < 1e-14 * diagonal
        except RuntimeError:  # a pivot cancelled altogether
            lost = diagonal == diagonal.max()
        if lost.any():
            # A line far heavier than the others swamps a pivot. Name its other end too.
            weight_to_lost = abs(self._normal) @ lost
            lost |= weight_to_lost > 0.1 * diagonal
            raise ValueError(f"{UNDETERMINED} {listed(self._names[lost])}")
        return factor

    def solve(self, right: Array) -> Array:
        """Solve the normal equations of the new points, with the control held."""
        if not len(self._names):
            return right
        return self._factor.solve(right)

    def complete(self, design: Any, from_control: Array) -> Array:
        """Add the control's share. Set `of_points`, and return the adjusted lines' variances."""
        self._from_control = from_control
        self.of_points = np.sum(from_control**2, axis=0)
        of_lines = np.sum((design @ from_control.T) ** 2, axis=1)
        if not len(self._names):
            return of_lines

        order = np.argsort(self._factor.perm_c)  # of the new points in the factor
        normal = self._normal[order][:, order]
        lines = design[:, order]
        lower = sparse.csc_array(self._factor.L)
        inverse = _selected_inverse(lower, self._factor.U.diagonal(), normal)
        variances = inverse.diagonal()
        self.of_points[order] += variances
        # The variance of a difference is those of its two ends, less twice their covariance.
        between_ends = sparse.tril(inverse.multiply(normal != 0), -1)
        cross_terms = ((lines @ between_ends) * lines).sum(axis=1)
        return of_lines + (lines**2 @ variances + 2 * cross_terms)

    def times(self, vector: Array) -> Array:
        """The covariance times a vector that has an entry for every point."""
        new = len(self._names)
        product = self._from_control.T @ (self._from_control @ vector)
        product[:new] += self.solve(vector[:new])
        return product

    def whole(self) -> Array:
        """The full matrix, if it fits in memory."""
        size = self.of_points.size
        new = len(self._names)
        needed = 8 * size * (size + 4 * _BLOCK)  # bytes, for the matrix and the columns in work
        refusal = MemoryError(
            f"the covariance of {size:,} points needs {needed / 1e9:.1f} GB, which is not free. "
            "The heights, the residuals and sigma need none of it"
        )
        if needed > psutil.virtual_memory().available:
            raise refusal
        try:
            matrix = self._from_control.T @ self._from_control
        except MemoryError:
            raise refusal from None
        for start in progress(range(0, new, _BLOCK), "covariance"):
            stop = min(start + _BLOCK, new)
            columns = self.solve(np.eye(new, stop - start, -start))
            # Each entry is computed once and mirrored, so that the result is exactly symmetric.
            square = columns[start:stop]
            matrix[start:stop, start:stop] += (square + square.T) / 2
            matrix[stop:new, start:stop] += columns[stop:]
            matrix[start:stop, stop:new] += columns[stop:].T
        return matrix
