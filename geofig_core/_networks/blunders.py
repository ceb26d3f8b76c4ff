"""Finding the lines of a levelling network that hold blunders, by Baarda's data snooping.

The worst line is set aside in turn, so that one blunder does not put flags on its neighbours.
Each suspect is then judged against the scatter of the lines that remain, because stated errors
that are all too small make every large residual look like a blunder.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, special

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .adjustment import Misfit, Solution
from .covariances import listed
from .sparse_inverse import Covariance

_FALSE_ALARM = 1e-3  # the chance that normal errors alone put a flag on any line
_GLOBAL_TEST = 0.01  # lines disagree with their stated errors if their misfit is less likely
_CORROBORATION = 0.1  # the level of Student's test where it only backs up Baarda's
_LEAST_REDUNDANCY = 1e-7  # a residual with a smaller share of its line's variance is rounding noise
_INSEPARABLE = 0.9999  # lines whose residuals correlate more closely cannot be told apart
_MOST_SUSPECTS = 50
_WARNED_SCATTER = 5  # times the stated errors


class _Suspect(NamedTuple):
    """A line that was set aside, as the network stood when it was the worst one."""

    line: int
    statistic: float  # its standardised residual
    influence: Array  # what each unit of the statistic adds to every residual
    inseparable: Array  # the lines that would explain the misfit as well, this one included
    sizes: Array  # the blunder that each of those would hold, in metres
    remaining: Misfit  # of the lines that are left without it


def standardised(residuals: Array, variance: Array, sigma: Array) -> Array:
    """Residuals over their own standard deviations; NaN where nothing checks the measurement."""
    is_checked = variance > _LEAST_REDUNDANCY * sigma**2
    return residuals / np.sqrt(np.where(is_checked, variance, np.nan))


def _baarda_limit(tests: int) -> float:
    """The two-sided normal limit, with the false alarms shared among all the tests."""
    return -special.ndtri(_FALSE_ALARM / (2 * tests))


def _student_limit(level: float, tests: int, others: Misfit) -> float:
    """The same limit for a variance factor that is estimated from the other measurements."""
    return -special.stdtrit(others.redundancy, level / (2 * tests)) * _scatter(others)


def _scatter(misfit: Misfit) -> float:
    """How many times their stated errors the lines scatter. Rounding may leave squares below 0."""
    return math.sqrt(max(misfit.variance_factor, 0))


def _limit(tests: int, others: Misfit, is_first: bool = True) -> float:
    """The standardised residual beyond which a suspect is a blunder, given the other lines."""
    if others.redundancy < 1:
        return _baarda_limit(tests)
    baarda = _baarda_limit(tests) * max(_scatter(others), 1)
    if special.chdtrc(others.redundancy, others.squares) < _GLOBAL_TEST:
        return _student_limit(_FALSE_ALARM, tests, others)
    if is_first:
        return baarda
    # Setting several lines aside can make the rest of a small network agree by chance.
    return max(baarda, _student_limit(_CORROBORATION, tests, others))


def _set_aside_in_turn(
    solution: Solution, variance: Array, sigma: Array, design: Any, covariance: Covariance
) -> list[_Suspect]:
    """Take out the worst line, update the residuals and their variances, and repeat."""
    residuals = solution.residuals
    misfit = solution.misfit
    most = min(max(1, misfit.redundancy // 2), _MOST_SUSPECTS)
    suspects: list[_Suspect] = []
    while len(suspects) < most:
        statistics = standardised(residuals, variance, sigma)
        if not (np.abs(statistics) > _baarda_limit(sigma.size)).any():
            break
        worst = int(np.nanargmax(np.abs(statistics)))
        statistic = statistics[worst]

        # The covariance of every residual with the worst one: a column of Q − A Qₓ Aᵀ, less what
        # the earlier suspects explain.
        design_row = design[[worst]].toarray()[0]
        with_worst = -(design @ covariance.times(design_row))
        with_worst[worst] += sigma[worst] ** 2
        with_worst -= sum(earlier.influence * earlier.influence[worst] for earlier in suspects)
        influence = with_worst / np.sqrt(with_worst[worst])

        correlation = standardised(influence, variance, sigma)
        inseparable = np.union1d(np.flatnonzero(np.abs(correlation) > _INSEPARABLE), worst)
        # A residual shows only the share of a blunder that is the line's redundancy number.
        redundancy_numbers = variance[inseparable] / sigma[inseparable] ** 2
        sizes = -residuals[inseparable] / redundancy_numbers

        residuals = residuals - influence * statistic
        variance = variance - influence**2
        misfit = misfit.without(statistic)
        suspects.append(_Suspect(worst, statistic, influence, inseparable, sizes, misfit))
    return suspects


def _confirmed(suspects: list[_Suspect], tests: int) -> list[_Suspect]:
    """The suspects up to the last that stands out from the lines which remain after it.

    The search runs backwards, as in Rosner's test, since blunders that remain mask each other.
    """
    for count in range(len(suspects), 0, -1):
        last = suspects[count - 1]
        if abs(last.statistic) > _limit(tests, last.remaining, is_first=count == 1):
            return suspects[:count]
    return []


def _joint_sizes(blunders: list[_Suspect]) -> list[Array]:
    """The sizes with all the blunders set aside; each was found with the later ones still in."""
    if not blunders:
        return []
    lines = [blunder.line for blunder in blunders]
    statistics = np.array([blunder.statistic for blunder in blunders])
    triangle = np.array([blunder.influence[lines] for blunder in blunders])
    together = linalg.solve_triangular(triangle, statistics)
    when_found = statistics / np.diag(triangle)
    ratios = together / when_found
    return [blunder.sizes * ratio for blunder, ratio in zip(blunders, ratios, strict=True)]


def _warn_of_scatter(misfit: Misfit, blunders: list[_Suspect]) -> None:
    """Warn if the lines that hold no blunder still scatter far more than their stated errors."""
    opening = ""
    if blunders:
        misfit = blunders[-1].remaining
        opening = f"even without the worst {len(blunders)} of them, "
    if _scatter(misfit) > _WARNED_SCATTER:
        warn(
            f"{opening}the lines scatter {_scatter(misfit):.0f} times as much as sigma says. "
            "Is sigma too small, or are there more blunders than the network can tell apart?"
        )


def find_blunders(
    solution: Solution, variance: Array, sigma: Array, design: Any, covariance: Covariance
) -> pd.DataFrame:
    """The blunders' sizes and numbers, by the positions of their lines.

    `variance` is that of the residuals, and `sigma` the standard deviation of the measurements.
    """
    suspects = _set_aside_in_turn(solution, variance, sigma, design, covariance)
    blunders = _confirmed(suspects, sigma.size)
    _warn_of_scatter(solution.misfit, blunders)
    rows = []
    for index, sizes in enumerate(_joint_sizes(blunders)):
        for line, size in zip(blunders[index].inseparable, sizes, strict=True):
            rows.append((line, size, index + 1))
    return pd.DataFrame(rows, columns=["line", "size", "blunder"]).set_index("line")


def check_control(moved: pd.Series, stated: Array, adjusted: Array, misfit: Misfit) -> None:
    """Warn of the control height that the lines contradict most, given its two variances."""
    statistics = standardised(moved.to_numpy(), stated - adjusted, np.sqrt(stated))
    statistics = np.nan_to_num(np.abs(statistics))
    largest = statistics.max()
    if largest > _limit(statistics.size, misfit.without(largest)):
        worst = moved[statistics > _INSEPARABLE * largest]
        warn(
            f"the lines move the control {listed(worst.index)} by up to {worst.abs().max():.3f} m, "
            "far more than control_covariance allows; check the given heights"
        )


def describe(blunders: pd.DataFrame) -> str:
    """A warning that names the lines of the first five blunders."""
    parts = []
    for _, lines in list(blunders.groupby("blunder"))[:5]:
        ends = listed(f"{a} to {b}" for a, b in zip(lines["from"], lines["to"], strict=True))
        where = "the line"
        if len(lines) > 1:
            where = "one of the lines"
        size = abs(lines["size"].iloc[0])
        parts.append(f"about {size:.3f} m in {where} {ends} (rows {listed(lines.index)})")
    count = blunders["blunder"].max()
    how_many = "a blunder"
    if count > 1:
        how_many = f"{count} blunders"
    return (
        f"the levelling holds {how_many}: "
        f"{'; '.join(parts)}. Correct or remove the lines in the result's blunders, and adjust "
        "again. A wrong control height, or a sigma that is too small, can look the same"
    )
