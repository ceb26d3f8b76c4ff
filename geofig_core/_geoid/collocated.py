"""A surface through the misfits at benchmarks by collocation, or a simpler one in its place."""

from dataclasses import replace

import numpy as np

from .._gravity.screening import Screened, on_a_step, screen
from .._gravity.sites import SAME_SITE, Observations, first_at_each_site, sites_of, spacing_of
from .._inputs.arrays import Array
from .._inputs.caution import warn
from .coverage import between_the_clusters
from .trends import TERM_COUNTS, PoorLayoutError, SurfaceFit, fit_trend, weighted_rms, weights_from

_FEWEST = 15  # sites, to fit a covariance to
_FEWEST_FOR_A_PLANE = 6
_FEW = 50  # sites, among which two or three blunders swell the covariance and hide in it
_SITE_RADIUS = 0.1  # of the benchmarks' spacing
_FINEST = 0.005  # m: no benchmark is a blunder for missing by a few times this
_LEAST_NOISE = 0.01  # m: that of a benchmark, where they are too far apart to show a smaller one
_GAIN_OF_A_PLANE = 0.7  # its leave-one-out error over a constant's must be less than this
_GAIN_OF_COLLOCATION = 0.97


def _with_wider_sites(misfits: Observations) -> Observations:
    """Join the benchmarks that are far closer to each other than to the rest.

    Such twins predict each other far better than any new point will be predicted.
    """
    spacing = spacing_of(misfits.points[first_at_each_site(misfits.sites)])
    radius = max(SAME_SITE, _SITE_RADIUS * spacing)
    return replace(misfits, sites=sites_of(misfits.points, radius))


def _constant_or_plane(misfits: Observations, nodes: Array, drop: bool) -> SurfaceFit:
    """A constant, or a plane where that predicts the benchmarks clearly better."""
    constant = fit_trend("constant", misfits, nodes, drop)
    if misfits.site_count < _FEWEST_FOR_A_PLANE:
        return constant
    try:
        plane = fit_trend("plane", misfits, nodes, drop)
    except PoorLayoutError:
        return constant
    good = ~(plane.outlier & constant.outlier)
    by_plane = weighted_rms(plane.leave_one_out[good], plane.weight[good])
    by_constant = weighted_rms(constant.leave_one_out[good], plane.weight[good])
    if not by_plane < _GAIN_OF_A_PLANE * by_constant:
        return constant
    # A plane that is chosen for its small errors owes them partly to luck. In simulations, this
    # factor keeps its errors as honest as a constant's.
    freedom = misfits.site_count - TERM_COUNTS["plane"]
    return plane._replace(sigma=plane.sigma * freedom / (freedom - 1))


def _suspects(misfits: Observations) -> Array:
    """The benchmarks that the covariance is first fitted without."""
    if misfits.site_count < _FEW:
        return _constant_or_plane(misfits, misfits.points, drop=True).outlier
    return on_a_step(misfits, _FINEST)


def _beats_a_constant(fit: SurfaceFit, misfit: Array) -> bool:
    weight = np.where(fit.used, fit.weight, 0)
    residual = misfit - np.average(misfit, weights=weight)
    redundancy = 1 - weight / weight.sum()
    return fit.rms(fit.leave_one_out) <= _GAIN_OF_COLLOCATION * fit.rms(residual / redundancy)


def _collocated(screened: Screened, misfits: Observations, nodes: Array, drop: bool) -> SurfaceFit:
    field = screened.field
    used = np.ones(screened.outlier.size, bool)
    if drop:
        used = ~screened.outlier
    weight = weights_from(misfits.sigma, screened.leave_one_out)
    left_out = screened.leave_one_out[used]
    typical_error = weighted_rms(left_out, weight[used])

    residual = misfits.values - field.predict(misfits.points).value
    # A residual is its leave-one-out error times its redundancy, and those sum to the freedom.
    # Each further benchmark at a site is wholly redundant.
    site_count = field.data.sites.size
    repeats = used.sum() - site_count
    redundancy = np.average(residual[used] * left_out, weights=weight[used]) / typical_error**2

    predicted = field.predict(nodes)
    # Noise that the fit cannot see is both in the nearest benchmark and in the new point.
    least_variance = min(2 * _LEAST_NOISE**2, typical_error**2)
    unseen_variance = max(least_variance - 2 * field.covariance.noise**2, 0)
    sigma = np.sqrt(predicted.sigma**2 + unseen_variance)
    in_a_gap = between_the_clusters(nodes, misfits.points[used], misfits.sites[used])
    return SurfaceFit(
        name="collocation",
        parameters={"offset": field.mean, **field.covariance._asdict()},
        freedom=site_count * redundancy + repeats,
        residual=residual,
        leave_one_out=screened.leave_one_out,
        weight=weight,
        outlier=screened.outlier,
        used=used,
        at_nodes=predicted.value,
        uncertain=in_a_gap | (sigma > 2 * typical_error),
        sigma=sigma,
    )


def fit_collocation(given: Observations, nodes: Array, drop: bool) -> SurfaceFit:
    """Collocate the misfits about their mean, or warn and fit a trend if that is no help."""
    misfits = _with_wider_sites(given)
    site_count = misfits.site_count
    if site_count < _FEWEST:
        if site_count == 1:  # such as a building plot, whose benchmarks can only check each other
            misfits = given
        trend = _constant_or_plane(misfits, nodes, drop)
        warn(
            f"collocation needs {_FEWEST} or more separate benchmarks and has "
            f"{site_count}, so a {trend.name} is fitted instead"
        )
        return trend
    screened = screen(misfits, _suspects(misfits), _FINEST, drop=drop)
    fit = _collocated(screened, misfits, nodes, drop)
    if _beats_a_constant(fit, misfits.values):
        return fit
    trend = _constant_or_plane(misfits, nodes, drop)
    warn(
        "the benchmarks' misfits are unrelated to their neighbours', so collocation gains "
        f"nothing, and a {trend.name} is fitted instead"
    )
    return trend
