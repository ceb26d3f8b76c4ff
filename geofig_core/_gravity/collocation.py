"""Least-squares collocation on each point's nearest neighbours, for gravity and for benchmarks."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._inputs.arrays import Array
from .._inputs.progress import progress
from .covariance import (
    CovarianceFit,
    MarkovCovariance,
    correlation,
    distances,
    fit_covariance,
    solve_weights,
)
from .sites import Observations, SiteMeans

NEIGHBOURS = 24
"""How many sites each point is predicted from."""

_BLOCK = 512  # points at a time, so that their matrices stay in the processor's cache
_REACH = 12  # lengths, beyond which the correlation is under 1e-4
_FITTED = 4  # numbers: the mean, the signal, the length and the noise
_PRIOR = 6  # the whole survey's roughness counts as this many neighbours


class Prediction(NamedTuple):
    """Predicted values, and the standard error of a new observation of typical quality.

    `nearest` is the distance to the nearest site, in metres.
    """

    value: Array
    sigma: Array
    nearest: Array


class CrossValidation(NamedTuple):
    """Each observation less its prediction from the other sites, and the standard error of that.

    `reach` is the distance to the farthest site that was used, in metres.
    """

    error: Array
    sigma: Array
    reach: Array

    @property
    def standardised(self) -> Array:
        """The errors, counted in standard errors."""
        return self.error / self.sigma


class _Estimate(NamedTuple):
    """The field at points. `variance` leaves out the noise, and is not scaled by `roughness`."""

    value: Array
    variance: Array
    roughness: Array
    reach: Array


@dataclass(frozen=True)
class Collocation:
    """A predictor of a field from its values at sites.

    `roughness` is each site's squared standardised error in a cross-validation. Mountains are
    rougher than plains, so the variance of a prediction is scaled by the roughness around it.
    """

    data: SiteMeans
    mean: float
    fit: CovarianceFit
    roughness: Array | None = None

    @classmethod
    def fitted_to(cls, data: SiteMeans) -> "Collocation":
        """Take the mean and the covariance from the data themselves."""
        mean = float(np.average(data.values, weights=_weights_in_the_mean(data)))
        fit = fit_covariance(data.tree.data, data.values - mean, data.extra_variance)
        return cls(data, mean, fit)

    @property
    def covariance(self) -> MarkovCovariance:
        """The fitted signal, length and noise."""
        return self.fit.covariance

    def predict(self, points: Array) -> Prediction:
        """The field at points from `on_sphere`."""
        nearest, _ = self.data.tree.query(points, workers=-1)
        reached = nearest < _REACH * self.covariance.length
        estimate = self._estimate(points[reached], None, "collocating")

        value = np.full(nearest.shape, self.mean)
        value[reached] = estimate.value
        typical = np.quantile(self.data.extra_variance, 0.5, method="lower")
        noise_variance = self.fit.noise_variance(typical)
        variance = np.full(nearest.shape, self.covariance.signal**2 + noise_variance)
        variance[reached] = (estimate.variance + noise_variance) * estimate.roughness
        # Student's variance, since the mean and the covariance came from these same data.
        count = self.data.sites.size
        variance *= count / max(count - _FITTED - 2, 1)
        return Prediction(value, np.sqrt(variance), nearest)

    def cross_validate(self, observations: Observations, rows: Array) -> CrossValidation:
        """Predict these rows of the observations, each without its own site."""
        estimate = self._estimate(observations.points[rows], observations.sites[rows], "testing")
        noise_variance = self.fit.noise_variance(observations.extra_variance[rows])
        return CrossValidation(
            error=observations.values[rows] - estimate.value,
            sigma=np.sqrt(estimate.variance + noise_variance),
            reach=estimate.reach,
        )

    def _neighbours(self, points: Array, own_sites: Array | None) -> Array:
        """The nearest sites to each point, but for its own."""
        tree = self.data.tree
        if own_sites is None:
            _, near = tree.query(points, np.arange(min(NEIGHBOURS, tree.n)) + 1)
            return near
        _, near = tree.query(points, np.arange(min(NEIGHBOURS + 1, tree.n)) + 1)
        is_own = self.data.sites[near] == own_sites[:, None]
        own_last = np.argsort(is_own, kind="stable")
        return np.take_along_axis(near, own_last[:, :-1], axis=1)

    def _estimate_block(self, points: Array, own_sites: Array | None) -> _Estimate:
        signal, length, _ = self.covariance
        near = self._neighbours(points, own_sites)
        apart = distances(self.data.tree.data[near] - points[:, None])
        noise_variance = self.fit.noise_variance(self.data.extra_variance[near])
        solution = solve_weights(apart, length, noise_variance / signal**2)
        roughness = np.ones(len(points))
        if self.roughness is not None:
            closeness = correlation(apart.to_point, 2 * length)
            total = _PRIOR + (closeness * self.roughness[near]).sum(axis=1)
            roughness = total / (_PRIOR + closeness.sum(axis=1))
        return _Estimate(
            value=self.mean + solution.applied_to(self.data.values[near] - self.mean),
            variance=signal**2 * solution.unexplained,
            roughness=roughness,
            reach=apart.to_point[:, -1],
        )

    def _estimate(self, points: Array, own_sites: Array | None, task: str) -> _Estimate:
        """Work through the points in blocks, on several threads."""

        def work(start: int) -> _Estimate:
            block = slice(start, start + _BLOCK)
            if own_sites is None:
                return self._estimate_block(points[block], None)
            return self._estimate_block(points[block], own_sites[block])

        starts = range(0, max(len(points), 1), _BLOCK)  # no points make one empty block
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
        try:
            blocks = list(progress(pool.map(work, starts), task, len(starts), unit="block"))
        finally:
            pool.shutdown(cancel_futures=True)
        return _Estimate(*np.hstack(blocks))


def _weights_in_the_mean(data: SiteMeans) -> Array:
    """Nearly equal weights, but for values whose stated error exceeds the field's own spread."""
    spread = np.median(np.abs(data.values - np.median(data.values))) / 0.6745
    return 1 / (max(spread**2, 1e-20) + data.extra_variance)
