"""The second-order Markov covariance, and its fit to scattered values by local likelihood."""

from typing import NamedTuple

import numpy as np
from scipy import optimize
from scipy.spatial import KDTree

from .._inputs.arrays import Array
from .sites import extent_of

_CONDITIONED_ON = 16  # earlier neighbours for each value in the likelihood
_SAMPLE = 2000  # values that are enough to fix the parameters
_NOISE_RATIOS = 1e-3, 10  # to the signal; the lower limit keeps the equations well conditioned
_TRUST_IN_SIGMA = 0.5  # the scale, before the fit, of the logarithm of its factor
_FREEDOM = 4  # of that logarithm's Student distribution, whose long tails allow for a wrong unit


class MarkovCovariance(NamedTuple):
    """C(d) = signal² (1 + d/length) exp(−d/length), and independent noise at each point.

    Attributes
    ----------
    signal, noise : float
        Standard deviations, in the unit of the values. Where the values have stated errors,
        `noise` is that of the best ones.
    length : float
        In metres. The correlation falls to a half at 1.68 times this.
    """

    signal: float
    length: float
    noise: float


class CovarianceFit(NamedTuple):
    """A covariance, and the factor by which the stated standard errors had to be multiplied."""

    covariance: MarkovCovariance
    sigma_factor: float

    def noise_variance(self, extra_variance: Array) -> Array:
        """That of values whose stated variance is so much larger than the best one's."""
        return self.covariance.noise**2 + self.sigma_factor**2 * extra_variance


class Distances(NamedTuple):
    """For each of some points, its neighbours' distances from each other and from the point."""

    between: Array
    to_point: Array


class Solution(NamedTuple):
    """The neighbours' weights, and the share of the signal's variance that they leave unknown."""

    weights: Array
    unexplained: Array

    def applied_to(self, values: Array) -> Array:
        """The weighted sum of each point's neighbouring values."""
        return np.einsum("pk,pk->p", self.weights, values)


def distances(offsets: Array) -> Distances:
    """The distances that follow from the offsets of each point's neighbours."""
    squares = np.einsum("pki,pki->pk", offsets, offsets)
    # |a − b|² = −2 a·b + |a|² + |b|². It is summed in place, since this is the inner loop.
    between = offsets @ (-2 * offsets).transpose(0, 2, 1)
    between += squares[:, :, None]
    between += squares[:, None, :]
    np.abs(between, out=between)
    np.sqrt(between, out=between)
    return Distances(between, np.sqrt(squares))


def correlation(distance: Array, length: float) -> Array:
    """The covariance over its value at zero: (1 + d/length) exp(−d/length), computed in place."""
    scaled = distance / -length
    decay = np.exp(scaled)
    scaled *= decay
    decay -= scaled
    return decay


def solve_weights(apart: Distances, length: float, noise_variance: Array) -> Solution:
    """Solve (C + D) w = c for each point (Moritz 1980, Advanced Physical Geodesy, section 14).

    D holds each neighbour's `noise_variance`, which is counted in variances of the signal.
    """
    matrix = correlation(apart.between, length)
    to_point = correlation(apart.to_point, length)
    diagonal = np.arange(to_point.shape[1])
    matrix[:, diagonal, diagonal] = 1 + noise_variance
    weights = np.linalg.solve(matrix, to_point[..., None])[..., 0]
    explained = np.einsum("pk,pk->p", weights, to_point)
    return Solution(weights, np.maximum(1 - explained, 0))


def _earlier_neighbours(points: Array, targets: Array) -> Array:
    """For each target, its nearest points among those before it; −1 where there are too few.

    The targets in the later half are looked up among all points, of which at least half are
    earlier. Then the same is done within the earlier half.
    """
    candidates = 4 * _CONDITIONED_ON
    neighbours = np.full((targets.size, _CONDITIONED_ON), -1)
    end = len(points)
    while end:
        start = 0
        if end > candidates:
            start = end // 2
        rows = (targets >= start) & (targets < end)
        ranks = np.arange(min(end, candidates)) + 1
        _, near = KDTree(points[:end]).query(points[targets[rows]], ranks)
        later = near >= targets[rows, None]
        near[later] = -1
        first = np.argsort(later, kind="stable")[:, :_CONDITIONED_ON]
        neighbours[rows, : first.shape[1]] = np.take_along_axis(near, first, axis=1)
        end = start
    return neighbours


class _Likelihood:
    """Vecchia's (1988) likelihood: each value given its neighbours earlier in a random order.

    Its arguments are the logarithms of the length, and of the noise and the factor of the stated
    errors, both over the signal. The best signal for these follows in closed form.
    """

    def __init__(self, points: Array, values: Array, extra_variance: Array) -> None:
        order = np.random.default_rng(0).permutation(len(points))
        points = points[order]
        targets = np.unique(np.linspace(0, len(points) - 1, _SAMPLE).round().astype(int))
        near = _earlier_neighbours(points, targets)
        self.extent = extent_of(points)
        self.apart = distances(points[near] - points[targets, None])
        # A missing neighbour is put so far away that it gets no weight.
        absent = near < 0
        self.apart.to_point[absent] = 50 * self.extent
        self.apart.between[absent[:, :, None] | absent[:, None, :]] = 50 * self.extent
        self.values = values[order[targets]]
        self.near_values = values[order[near]]
        self.extra_variance = extra_variance[order[targets]]
        self.near_extra_variance = extra_variance[order[near]]
        self.weighted = bool(extra_variance.any())

    def evaluate(self, logarithms: Array) -> tuple[float, CovarianceFit]:
        """Return −2 ln(likelihood) for each value, less a constant, and the full parameters."""
        length, noise, factor = np.exp(logarithms).tolist()
        solution = solve_weights(
            self.apart, length, noise**2 + factor**2 * self.near_extra_variance
        )
        errors = self.values - solution.applied_to(self.near_values)
        variances = solution.unexplained + noise**2 + factor**2 * self.extra_variance
        signal = float(np.sqrt(max(np.mean(errors**2 / variances), 1e-20)))
        cost = np.log(signal**2) + np.log(variances).mean()
        if self.weighted:  # stated errors are believed, until many values contradict them
            misstated = np.log(signal * factor) / _TRUST_IN_SIGMA
            cost += (_FREEDOM + 1) * np.log1p(misstated**2 / _FREEDOM) / errors.size
        covariance = MarkovCovariance(signal, length, signal * noise)
        return cost, CovarianceFit(covariance, signal * factor)

    def cost(self, logarithms: Array) -> float:
        """What is to be made least."""
        cost, _ = self.evaluate(logarithms)
        return cost


def fit_covariance(points: Array, values: Array, extra_variance: Array) -> CovarianceFit:
    """Find the covariance that makes the values most likely. They must have no mean."""
    likelihood = _Likelihood(points, values, extra_variance)
    extent = likelihood.extent
    spacing = float(np.median(likelihood.apart.to_point[:, 0]))
    # What varies over less than the points' spacing cannot be told from noise, and counts as it.
    lengths = 0.7 * min(spacing, extent), extent
    as_stated = 1 / max(values.std(), 1e-10)
    first_factors = [as_stated]
    factors = as_stated, as_stated
    if likelihood.weighted:  # the errors may be in another unit, so start from a likely size too
        first_factors.append(0.3 / np.sqrt(extra_variance.mean()))
        factors = min(first_factors) / 1e4, max(first_factors) * 1e4
    starts = [
        np.log([min(times * spacing, extent), 0.2, factor])
        for times in (1, 3, 10, 30)
        for factor in first_factors
    ]
    best = optimize.minimize(
        likelihood.cost,
        min(starts, key=likelihood.cost),
        method="L-BFGS-B",
        bounds=np.log([lengths, _NOISE_RATIOS, factors]),
        options={"ftol": 1e-5, "gtol": 1e-4, "eps": 1e-5},
    )
    _, fit = likelihood.evaluate(best.x)
    return fit
