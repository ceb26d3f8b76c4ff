"""Smooth surfaces through the misfits at benchmarks, by least squares."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from .._gravity.screening import FALSE_ALARM, clipped_rms, student_limit
from .._gravity.sites import Observations
from .._inputs.arrays import Array
from .coverage import between_the_clusters, local_offsets

TERM_UNITS = {"offset": "m", "north": "mm/km", "east": "mm/km", "bowl": "mm/km2"}
TERM_COUNTS = {"constant": 1, "plane": 3, "four-parameter": 4}
_TO_TERM_UNITS = np.array([1, 1e3, 1e3, 1e3])  # from m, m/km and m/km²
_POWERS_OF_DISTANCE = np.array([0, 1, 1, 2])
_FINEST = 1e-4  # m: no levelling is better, so less scatter than this makes no outliers
_BEYOND_DOUBT = 0.002  # the chance of a false alarm
_UNCHECKED = 1e-9  # a smaller redundancy is rounding error


class SurfaceFit(NamedTuple):
    """A fitted surface: what it leaves at each benchmark, and what it is at the grid's nodes."""

    name: str
    parameters: dict[str, float]
    freedom: float
    # At the benchmarks:
    residual: Array
    leave_one_out: Array
    weight: Array
    outlier: Array
    used: Array
    # At the nodes:
    at_nodes: Array
    uncertain: Array  # in a wide gap, or where its standard error is over twice a benchmark's
    sigma: Array  # the standard error of a new height

    def rms(self, errors: Array) -> float:
        """The weighted rms of errors at the benchmarks that were used."""
        return weighted_rms(errors[self.used], self.weight[self.used])


class PoorLayoutError(ValueError):
    """The benchmarks' positions do not fix a surface."""


def weighted_rms(errors: Array, weight: Array) -> float:
    """The root of the weighted mean square."""
    return float(np.sqrt(np.average(errors**2, weights=weight)))


@dataclass(frozen=True)
class _Terms:
    """The first `count` of the terms 1, north, east and distance², about the benchmarks' centre.

    All four span the same surfaces as 1, cos φ cos λ, cos φ sin λ and sin φ. Distances are counted
    in the benchmarks' rms `radius`, so that a small singular value means a poor layout.
    """

    count: int
    centre: Array
    radius: float

    @classmethod
    def about(cls, points: Array, count: int) -> "_Terms":
        centre = points.mean(axis=0)
        _, _, distance = local_offsets(points, centre)
        return cls(count, centre, max(np.sqrt(np.mean(distance**2)), 1))

    def at(self, points: Array) -> Array:
        """The design matrix, with the terms on the last axis."""
        north, east, distance = np.array(local_offsets(points, self.centre)) / self.radius
        terms = [np.ones_like(north), north, east, distance**2]
        return np.stack(terms[: self.count], axis=-1)

    def named(self, solution: Array) -> dict[str, float]:
        """The parameters in the units of `TERM_UNITS`."""
        factors = _TO_TERM_UNITS / (self.radius / 1e3) ** _POWERS_OF_DISTANCE
        return dict(zip(TERM_UNITS, solution * factors[: self.count], strict=False))


def weights_from(sigma: Array, errors: Array) -> Array:
    """Weights of 1/σ², with the median one as 1.

    If the `errors` are clearly larger than `sigma` allows, the rest is the grid's own error, which
    all benchmarks share. Its variance is then added to each (Paule and Mandel 1982).
    """
    errors = errors - np.median(errors)

    def excess(shared: float, limit: float = 1) -> float:
        return float(clipped_rms(errors / np.hypot(sigma, shared))) - limit

    # The rms of n normal errors has a standard deviation of 1/√(2n).
    by_chance = 1 + 2 / np.sqrt(2 * errors.size)
    shared = 0.0
    if excess(0, by_chance) > 0:
        shared = optimize.brentq(excess, 0, 2 * np.abs(errors).max())
    variance = sigma**2 + shared**2
    return np.quantile(variance, 0.5, method="lower") / variance


def _solve(design: Array, misfit: Array, weight: Array) -> Array:
    root = np.sqrt(weight)
    return np.linalg.pinv(design * root[:, None]) @ (misfit * root)


def find_outliers(
    design: Array, misfit: Array, weight: Array, sites: Array, false_alarm: float = FALSE_ALARM
) -> Array:
    """Rosner's (1983) way: set aside the worst in turn, and flag up to the last that fails.

    Testing only until one passes would let two like blunders hide each other.
    """
    term_count = design.shape[1]
    design = design * np.sqrt(weight)[:, None]
    misfit = misfit * np.sqrt(weight)
    kept = np.ones(misfit.size, bool)
    flagged = np.zeros(misfit.size, bool)
    most_outliers = max(1, (misfit.size - term_count) // 5)
    for _ in range(most_outliers):
        rows = np.flatnonzero(kept)
        site_count = np.unique(sites[rows]).size
        freedom = site_count - term_count - 1
        if freedom < 2:
            break
        inverse = np.linalg.pinv(design[rows])
        residual = misfit[rows] - design[rows] @ (inverse @ misfit[rows])
        redundancy = 1 - np.einsum("ij,ji->i", design[rows], inverse)
        redundancy[redundancy <= _UNCHECKED] = np.inf
        # Leaving a benchmark out lowers the sum of squares by this much.
        gain = residual**2 / redundancy
        variance = (residual @ residual - gain.max()) / (rows.size - term_count - 1)
        limit = student_limit(freedom, site_count, false_alarm)
        kept[rows[gain.argmax()]] = False
        if gain.max() > limit**2 * max(variance, _FINEST**2):
            flagged = ~kept
    return flagged


def _leave_one_out(design: Array, residual: Array, weight: Array, sites: Array) -> Array:
    """Each misfit less a fit to the other sites; NaN where those do not fix the surface.

    A site's share is taken out of the normal equations, and they are solved again.
    """
    term_count = design.shape[1]
    site_count = sites.max() + 1
    weighted = design * weight[:, None]
    own_normal = np.zeros((site_count, term_count, term_count))
    np.add.at(own_normal, sites, weighted[:, :, None] * design[:, None, :])
    own_right = np.zeros((site_count, term_count))
    np.add.at(own_right, sites, weighted * residual[:, None])
    whole_normal = own_normal.sum(axis=0)
    normal = whole_normal - own_normal
    right = own_right.sum(axis=0) - own_right
    fixed = np.linalg.det(normal) > _UNCHECKED * np.linalg.det(whole_normal)
    change = np.full((site_count, term_count), np.nan)
    change[fixed] = np.linalg.solve(normal[fixed], right[fixed, :, None])[..., 0]
    return residual - np.sum(design * change[sites], axis=1)


def _require_good_layout(design: Array, name: str) -> None:
    term_count = design.shape[1]
    if np.linalg.matrix_rank(design, rtol=0.01) == term_count:
        return
    shape = "line"
    if name == "four-parameter":
        shape = "line or circle"
    raise PoorLayoutError(
        f"the benchmarks lie too nearly on one {shape} to fix the surface {name!r}; "
        "choose a simpler one"
    )


def _new_height_sigma(errors: Array, sites: Array, leverage: Array, term_count: int) -> Array:
    """The standard error of a new height, from the residuals times the roots of their weights.

    Twin benchmarks share their errors, so only sites count. A scatter from few sites may be far too
    small, so it is widened until 2.58 standard errors cover 99 %, as with a known scatter.
    """
    site_count = np.unique(sites).size
    freedom = site_count - term_count
    if freedom < 1:
        return np.full(leverage.shape, np.nan)
    variance = np.mean(errors**2) * site_count / freedom
    benchmarks_at_a_site = sites.size / site_count
    widening = special.stdtrit(freedom, 0.995) / special.ndtri(0.995)
    return widening * np.sqrt(variance * (1 + leverage * benchmarks_at_a_site))


def fit_trend(name: str, misfits: Observations, nodes: Array, drop: bool) -> SurfaceFit:
    """Fit one of the surfaces in `TERM_COUNTS`, without the outliers if `drop`."""
    terms = _Terms.about(misfits.points, TERM_COUNTS[name])
    design = terms.at(misfits.points)
    unweighted = _solve(design, misfits.values, np.ones(misfits.values.size))
    weight = weights_from(misfits.sigma, misfits.values - design @ unweighted)

    outlier = find_outliers(design, misfits.values, weight, misfits.sites)
    used = np.ones(outlier.size, bool)
    if drop:
        used = ~outlier
    _require_good_layout(design[used], name)

    weight_in_fit = np.where(used, weight, 0)
    solution = _solve(design, misfits.values, weight_in_fit)
    residual = misfits.values - design @ solution

    design_at_nodes = terms.at(nodes)
    cofactors = np.linalg.inv(design.T @ (design * weight_in_fit[:, None]))
    # The surface's variance over that of one benchmark.
    leverage = np.sum(design_at_nodes @ cofactors * design_at_nodes, axis=-1)
    # A false alarm leaves too small a scatter behind, so a doubtful outlier still counts in it.
    certain = find_outliers(design, misfits.values, weight, misfits.sites, _BEYOND_DOUBT)
    counted = used | ~certain
    errors = np.sqrt(weight) * residual
    sigma = _new_height_sigma(errors[counted], misfits.sites[counted], leverage, terms.count)
    in_a_gap = between_the_clusters(nodes, misfits.points[used], misfits.sites[used])
    return SurfaceFit(
        name=name,
        parameters=terms.named(solution),
        freedom=used.sum() - terms.count,
        residual=residual,
        leave_one_out=_leave_one_out(design, residual, weight_in_fit, misfits.sites),
        weight=weight,
        outlier=outlier,
        used=used,
        at_nodes=design_at_nodes @ solution,
        uncertain=in_a_gap | (leverage > 2**2),
        sigma=sigma,
    )
