"""Finding the blunders among scattered observations, by predicting each from the others."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from .._inputs.arrays import Array
from .collocation import NEIGHBOURS, Collocation, CrossValidation
from .sites import Observations, first_at_each_site

FALSE_ALARM = 0.05
"""The chance that normal errors alone put a flag on any value."""

_MEDIAN_OF_NORMAL = 0.6745  # the median size of a normal error, in standard deviations
_CLOSE = 8  # neighbours that show how rough the field is at a suspect
_GROSS = 10  # standard errors: a smaller outlier may be real, and widens the errors around it
_MOST_REJECTED = 0.25  # of the observations
_MOST_FITS = 5
_MOST_REJECTION_ROUNDS = 20

# These were chosen on clusters and smooth anomalies planted among the South African stations.
_MEDIAN_OF = 48  # neighbouring sites
_SUSPECT = 5  # robust standard deviations from their median
_LEAST_SCATTER = 6  # times the finest error: lower steps are common in nature
_UNSWELLED = 0.7  # of their scatter, which a cluster among them swells
_FLANK = 12  # neighbours, among which a real anomaly has one with a like value
_ALIKE = 0.3  # of the departure from the median


class Screened(NamedTuple):
    """The predictor after the screening, each value's leave-one-out error, and the outliers."""

    field: Collocation
    leave_one_out: Array
    outlier: Array


def student_limit(freedom: int, tests: int, false_alarm: float = FALSE_ALARM) -> float:
    """The size of error, in estimated standard errors, that chance gives to none of the tests."""
    return float(-special.stdtrit(freedom, false_alarm / (2 * tests)))  # Bonferroni's bound


def robust_sigma(errors: Array) -> Array:
    """The standard deviation along the last axis that the errors' median size implies."""
    return np.median(np.abs(errors), axis=-1) / _MEDIAN_OF_NORMAL


def clipped_rms(errors: Array, least_sigma: float = 0) -> Array:
    """The rms along the last axis, with the largest errors cut so that blunders tell little."""
    sigma = np.maximum(robust_sigma(errors), least_sigma)
    clipped = np.minimum(np.abs(errors), 3 * sigma[..., None])
    return np.sqrt(np.mean(clipped**2, axis=-1))


def _neighbouring_sites(observations: Observations, count: int) -> Array:
    """For each site, the numbers of the nearest other sites."""
    places = observations.points[first_at_each_site(observations.sites)]
    ranks = np.arange(2, min(count + 1, len(places)) + 1)
    _, near = KDTree(places).query(places, ranks, workers=-1)
    return near


def on_a_step(observations: Observations, finest: float) -> Array:
    """The values that stand on a step, far from the median of the sites around them.

    Like blunders side by side predict each other well, but they do not move that median. A real
    anomaly may lie as far from it, but has flanks that lead there.
    """
    sites = observations.site_means(np.ones(observations.values.size, bool))
    count = min(_MEDIAN_OF, sites.values.size // 2)
    neighbours = _neighbouring_sites(observations, count)
    around = sites.values[neighbours]
    median = np.median(around, axis=1)
    departure = np.abs(sites.values - median)

    overall_scatter = max(float(robust_sigma(departure)), _LEAST_SCATTER * finest)
    local_scatter = _UNSWELLED * robust_sigma(around - median[:, None])
    variance = np.maximum(local_scatter, overall_scatter) ** 2 + sites.extra_variance
    suspect = departure > _SUSPECT * np.sqrt(variance)

    difference = np.abs(around[:, :_FLANK] - sites.values[:, None])
    is_alike = difference < _ALIKE * departure[:, None]
    while True:
        is_trusted = ~suspect[neighbours[:, :_FLANK]]
        on_a_flank = suspect & np.any(is_alike & is_trusted, axis=1)
        if not on_a_flank.any():
            return suspect[observations.sites]
        suspect &= ~on_a_flank


class _Trial(NamedTuple):
    """The observations that are kept, the field that rests on them, and how it predicts all."""

    kept: Array
    field: Collocation
    validation: CrossValidation


@dataclass(frozen=True)
class _BlunderTest:
    """The test of each observation against the other sites, and the steps that apply it."""

    observations: Observations
    neighbours: Array
    finest: float

    def fit(self, kept: Array) -> _Trial:
        """Fit a field to the kept observations, and predict every observation."""
        field = Collocation.fitted_to(self.observations.site_means(kept))
        return _Trial(kept, field, field.cross_validate(self.observations, np.arange(kept.size)))

    def keeping(self, kept: Array, trial: _Trial) -> _Trial:
        """Keep other observations with the same covariance, and predict again where that tells."""
        points = self.observations.points
        field = replace(trial.field, data=self.observations.site_means(kept))
        to_change, _ = KDTree(points[kept != trial.kept]).query(points)
        affected = np.flatnonzero(to_change <= 1.01 * trial.validation.reach)
        columns = np.array(trial.validation)
        columns[:, affected] = field.cross_validate(self.observations, affected)
        return _Trial(kept, field, CrossValidation(*columns))

    def excess(self, trial: _Trial, *, trust_neighbours: bool) -> Array:
        """Each error over the largest that chance explains there.

        With `trust_neighbours`, large errors close by are no blunders but show a rough field.
        """
        errors = trial.validation.standardised
        overall = float(clipped_rms(errors))
        at_sites = np.full(len(self.neighbours), overall)
        mean_squares = self.observations.mean_by_site(errors**2, trial.kept)
        at_sites[trial.field.data.sites] = np.sqrt(mean_squares)
        around = at_sites[self.neighbours]
        scale = np.maximum(clipped_rms(around, overall), overall)
        if trust_neighbours:
            close_by = np.sqrt(np.mean(around[:, :_CLOSE] ** 2, axis=1))
            scale = np.maximum(scale, close_by)
        sigma = trial.validation.sigma * scale[self.observations.sites]
        freedom = min(at_sites.size - 1, 2 * NEIGHBOURS)
        limit = student_limit(freedom, at_sites.size) * np.maximum(sigma, self.finest)
        return np.abs(trial.validation.error) / limit

    def reject(self, trial: _Trial) -> _Trial:
        """Set aside the worst of each neighbourhood in turn, as a blunder spoils its neighbours."""
        sites = self.observations.sites
        for _ in range(_MOST_REJECTION_ROUNDS):
            excess = np.where(trial.kept, self.excess(trial, trust_neighbours=False), 0)
            at_sites = np.zeros(len(self.neighbours))
            np.maximum.at(at_sites, sites, excess)
            is_worst_site = at_sites >= at_sites[self.neighbours].max(axis=1)
            rejected = (excess > 1) & is_worst_site[sites]
            kept = trial.kept & ~rejected
            if not rejected.any() or np.mean(~kept) > _MOST_REJECTED:
                break
            trial = self.keeping(kept, trial)
        return trial

    def reinstate(self, trial: _Trial) -> _Trial:
        """Take back what the others bear out. A real anomaly so returns from its flanks inwards."""
        while True:
            borne_out = self.excess(trial, trust_neighbours=True) <= 1
            falsely_rejected = borne_out & ~trial.kept
            if not falsely_rejected.any():
                return trial
            trial = self.keeping(trial.kept | falsely_rejected, trial)


def _with_roughness(trial: _Trial, observations: Observations) -> Collocation:
    """The field, with its variances scaled to how well each neighbourhood was predicted."""
    squares = trial.validation.standardised**2
    roughness = observations.mean_by_site(squares, trial.kept)
    doubtful = ~trial.kept & (squares < _GROSS**2)
    _, nearest = trial.field.data.tree.query(observations.points[doubtful])
    np.maximum.at(roughness, nearest, squares[doubtful])
    return replace(trial.field, roughness=roughness)


def screen(
    observations: Observations, suspects: Array, finest: float, *, drop: bool = True
) -> Screened:
    """Find the outliers, and fit a field to the rest, or to all unless they are to be dropped.

    The `suspects` start outside the field, and come back if the others bear them out. No error is
    believed to be smaller than `finest`.
    """
    test = _BlunderTest(observations, _neighbouring_sites(observations, NEIGHBOURS), finest)
    kept = ~suspects
    for _ in range(_MOST_FITS):
        trial = test.reinstate(test.reject(test.fit(kept)))
        changed = kept != trial.kept
        kept = trial.kept
        # Blunders swell the covariance, and so hide smaller ones; a real anomaly that was left out
        # shrinks it. Fit again if what came or went has much weight.
        squares = trial.validation.standardised**2
        if squares[changed].sum() <= squares[kept].sum() / 5:
            break
    if not drop and not kept.all():
        trial = test.fit(np.ones_like(kept))
    return Screened(_with_roughness(trial, observations), trial.validation.error, ~kept)
