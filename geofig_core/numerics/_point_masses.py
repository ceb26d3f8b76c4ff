"""Point masses: a field known exactly, for trying methods on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.arrays import Array, as_numbers
from .._inputs.units import MGAL


class _Terms(NamedTuple):
    """By point and mass: GM/ℓ, and the offset towards the mass over ℓ²."""

    potential: Array
    toward: Array


@dataclass(frozen=True, eq=False)
class PointMasses:
    """Newton's law for a few masses, in any Cartesian frame.

    Points are arrays whose last axis holds x, y and z, in metres.

    Attributes
    ----------
    gm : array_like
        Each mass times the gravitational constant, in m³/s². It may be negative.
    position : array_like
        One row of x, y, z for each mass.

    Examples
    --------
    >>> PointMasses([1e3], [[0, 0, -1e3]]).attraction([0, 0, 0]).round(9).tolist()
    [0.0, 0.0, -100.0]
    """

    gm: ArrayLike
    position: ArrayLike

    def _terms(self, points: ArrayLike) -> _Terms:
        gm = np.atleast_1d(self.gm)
        position = np.atleast_2d(self.position)
        points = as_numbers(points, "points", "m")
        if position.shape != (gm.size, 3) or points.shape[-1:] != (3,):
            raise ValueError("position needs a row for each gm, and it and points 3 columns")
        offset = position - points[..., None, :]
        squared = np.einsum("...i,...i", offset, offset)
        return _Terms(potential=gm / np.sqrt(squared), toward=offset / squared[..., None])

    def potential(self, points: ArrayLike) -> Array:
        """Return the potential, in m²/s².

        Parameters
        ----------
        points : array_like
            x, y and z on the last axis, in metres.
        """
        return self._terms(points).potential.sum(-1)

    def attraction(self, points: ArrayLike) -> Array:
        """Return the potential's gradient in mGal, its components on the last axis.

        Parameters
        ----------
        points : array_like
            x, y and z on the last axis, in metres.
        """
        terms = self._terms(points)
        return np.einsum("...k,...ki", terms.potential, terms.toward) / MGAL

    def tensor(self, points: ArrayLike) -> Array:
        """Return the potential's second derivatives in mGal/m, on the last two axes.

        Parameters
        ----------
        points : array_like
            x, y and z on the last axis, in metres.
        """
        # Each mass gives GM (3 d dᵀ − ℓ² I)/ℓ⁵, where d is the offset to it.
        terms = self._terms(points)
        outer = np.einsum("...k,...ki,...kj->...ij", terms.potential, terms.toward, terms.toward)
        trace = np.einsum("...ii", outer)
        return (3 * outer - trace[..., None, None] * np.eye(3)) / MGAL
