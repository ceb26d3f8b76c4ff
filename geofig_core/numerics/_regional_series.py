"""A model of high degree over one region, as a polynomial in colatitude and longitude.

Across a few degrees of arc even degree 2190 makes only some tens of waves. So the field is summed
at Chebyshev's nodes across the points' box, and the polynomial through those serves every point.
Angles are in radians.
"""

import math
from typing import NamedTuple

import ducc0
import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from .._inputs.arrays import Array
from .._inputs.progress import progress
from ._packed import THREADS, sum_orders, waves
from ._radial_series import RadialSeries, Term

_BLOCK = 2**20  # numbers in the largest temporary array


class _Side(NamedTuple):
    """One side of the box, and the number of Chebyshev nodes along it."""

    middle: float
    half: float
    size: int

    @classmethod
    def between(cls, low: float, high: float, wavenumber: float) -> "_Side":
        """Chebyshev's series of exp(iwx) has the coefficients Jₖ(w), which fall steeply past k = w.

        With this many terms they are below 1e-12 for any w (compare DLMF 10.19.8).
        """
        half = (high - low) / 2
        w = wavenumber * half
        return cls(low + half, half, math.ceil(w + 8.5 * w ** (1 / 3) + 4))

    def nodes(self) -> Array:
        """In falling order, as the cosine transform takes them."""
        return self.middle - self.half * chebyshev.chebpts1(self.size)

    def polynomials(self, angle: Array) -> Array:
        """T₀, T₁, ... at each angle, on a new last axis."""
        return chebyshev.chebvander((angle - self.middle) / self.half, self.size - 1)


def _unwrapped(longitude: Array) -> Array:
    """Longitudes along the shortest arc that holds them all: the one outside their widest gap."""
    ordered = np.sort(longitude)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    western_end = ordered[gaps.argmax()]
    return np.where(longitude < western_end, longitude + 2 * np.pi, longitude)


class Region:
    """The box about some points, which are given as one row of colatitudes for each longitude.

    A grid on the terrain has long rows, and scattered points have rows of one.
    """

    def __init__(self, colatitude: Array, longitude: Array, max_degree: int) -> None:
        self.colatitude = colatitude
        self.longitude = _unwrapped(longitude)
        self.max_degree = max_degree
        margin = 1 / max_degree  # so that a single parallel or meridian has a width too
        north = max(colatitude.min() - margin, 0)
        south = min(colatitude.max() + margin, np.pi)
        west = self.longitude.min() - margin
        east = self.longitude.max() + margin
        # On a parallel the orders die away beyond n sin θ. ducc0 itself stops within this margin.
        longest_parallel = np.sin(np.clip(np.pi / 2, north, south))
        self.orders = min(max_degree, int(max_degree * (longest_parallel + 0.01)) + 100) + 1
        self.down = _Side.between(north, south, max_degree)
        self.across = _Side.between(west, east, self.orders)

    @property
    def multiplications(self) -> int:
        """For one component of one term: to fit its polynomial, and to evaluate it."""
        nodes = self.down.size * self.across.size
        along_parallels = nodes * 2 * self.orders
        at_longitudes = nodes * self.longitude.size
        # The sum down a meridian waits on memory, and is slower than a product of matrices.
        at_points = 20 * self.down.size * self.colatitude.size
        return along_parallels + at_longitudes + at_points

    def _fit(self, term: Term, at_nodes: Array) -> Array:
        """Chebyshev coefficients of a term, by component, colatitude and longitude."""
        theta = self.down.nodes()
        fourier = ducc0.sht.alm2leg(
            alm=term.alm[None], lmax=self.max_degree, theta=theta, spin=0, nthreads=THREADS
        )[0, :, : self.orders]
        value = _chebyshev_coefficients(sum_orders(fourier, at_nodes))
        if not term.needs_slopes:
            return value[None]
        north = np.zeros_like(value)
        north[:-1] = -chebyshev.chebder(value, axis=0) / self.down.half
        # ∂/∂λ over sin θ stays smooth at a pole. It is formed at the nodes, which never lie there.
        eastward = fourier * (1j * np.arange(self.orders)) / np.sin(theta)[:, None]
        east = _chebyshev_coefficients(sum_orders(eastward, at_nodes))
        return np.stack([value, north, east])

    def evaluate(self, series: RadialSeries, log_radius: Array) -> Array:
        """The field by component, longitude and point. `log_radius` is laid out as the points."""
        at_nodes = waves(self.across.nodes(), self.orders)
        fits = [self._fit(term, at_nodes) for term in series.terms()]
        term_ends = np.cumsum([len(fit) for fit in fits])
        coefficients = np.concatenate(fits).reshape(-1, self.across.size)

        row_length = self.colatitude.shape[1]
        step = max(1, _BLOCK // (self.down.size * max(term_ends[-1], row_length)))
        blocks = []
        for start in progress(range(0, self.longitude.size, step), "evaluating", unit="block"):
            rows = slice(start, start + step)
            # Fixing the longitude leaves a polynomial in colatitude for each term and component.
            profiles = self.across.polynomials(self.longitude[rows]) @ coefficients.T
            profiles = profiles.reshape(len(profiles), -1, self.down.size)
            down = self.down.polynomials(self.colatitude[rows])
            values = (profiles @ down.swapaxes(1, 2)).swapaxes(0, 1)
            blocks.append(series.sum(np.split(values, term_ends[:-1]), log_radius[rows]))
        return np.concatenate(blocks, axis=1)


def _chebyshev_coefficients(values: Array) -> Array:
    """From values at the nodes of both axes. As Tₖ(cos t) = cos kt, this is a cosine transform."""
    coefficients = fft.dctn(values) / values.size
    coefficients[0, :] /= 2
    coefficients[:, 0] /= 2
    return coefficients
