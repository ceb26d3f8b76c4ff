"""The time-variable rows of an ICGEM model, and their sum at an epoch."""

import calendar
import math
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._messages import FilePath, file_error
from .._values import number

Epoch: TypeAlias = float | str | date | np.datetime64

# What follows the standard deviations in each kind of row, in the versions 1.0 and 2.0.
TAILS = {
    "gfct": ("t0", "t0 t1"),
    "trnd": ("", "t0 t1"),
    "dot": ("", "t0 t1"),
    "acos": ("period", "t0 t1 period"),
    "asin": ("period", "t0 t1 period"),
}


class Term(NamedTuple):
    """One row. Times are decimal years; `start` is None where the gfct row's t0 applies."""

    line: int
    key: str
    n: int
    m: int
    value: complex  # C + iS
    start: float | None
    end: float | None
    period: float


def _year(moment: datetime) -> float:
    """Count in calendar years: only so do the pieces of EIGEN-6S4 join up."""
    days = (moment.replace(tzinfo=None) - datetime(moment.year, 1, 1)) / timedelta(days=1)
    return moment.year + days / (365 + calendar.isleap(moment.year))


@lru_cache(1024)
def _stamp(text: str) -> float:
    """The year of yyyymmdd or yyyymmdd.hhmm. Real files have minutes of 60."""
    day, _, time = text.partition(".")
    time = time.ljust(4, "0")
    if len(day) != 8 or not (day + time).isdigit():
        raise ValueError(f"{text!r} is not a date of the form yyyymmdd or yyyymmdd.hhmm")
    midnight = datetime(int(day[:4]), int(day[4:6]), int(day[6:]))
    return _year(midnight + timedelta(hours=int(time[:2]), minutes=int(time[2:4])))


def decimal_year(epoch: Epoch) -> float:
    """The user's epoch in years."""
    year = number(str(epoch))
    if year is None:
        try:
            moment = datetime.fromisoformat(epoch) if isinstance(epoch, str) else epoch
            year = _year(pd.Timestamp(moment).to_pydatetime(warn=False))
        except (TypeError, ValueError):
            year = math.nan
    if not 1000 <= year <= 3000:
        raise ValueError(
            f"epoch must be a year such as 2010.5 or a date '2010-07-02', got {epoch!r}"
        )
    return year


def parse_term(line: int, cells: list[str], row: tuple, spans: bool) -> Term:
    """Complete a `row` of n, m, C and S from the cells of its line, or raise ValueError."""
    key = cells[0].lower()
    names = TAILS[key][spans].split()
    while number(cells[-1]) is None:  # a comment
        cells = cells[:-1]
    if len(cells) - len(names) not in (5, 7, 9):
        layout = " ".join([key, "n m C S [sigmas]", *names])
        raise ValueError(f"a row of icgem{1 + spans}.0 is '{layout}', not {len(cells)} cells")
    tail = dict(zip(reversed(names), reversed(cells), strict=False))
    start, end = (_stamp(tail[name]) if name in tail else None for name in ("t0", "t1"))
    period = number(tail.get("period", "1")) or 0
    if period <= 0:
        raise ValueError(f"the period {tail['period']} is not a positive number of years")
    return Term(line, key, row[0], row[1], complex(*row[2:]), start, end, period)


def at_epoch(path: FilePath, terms: list[Term], year: float | None) -> list[tuple]:
    """Rows of line, n, m, C and S at `year`, or at each coefficient's own t0 if that is None."""
    spans = [(t.start, t.end) for t in terms if t.start and t.end]
    extent = f"{min(spans)[0]:g} to {max(end for _, end in spans):g}" if spans else ""
    if year is None and len({start for start, _ in spans}) > 1:
        raise file_error(
            path, f"the model changes in time spans from {extent}; choose one with epoch="
        )
    valid = [t for t in terms if not (year and t.start and t.end) or t.start <= year < t.end]
    starts = {(t.n, t.m): t.start for t in valid if t.key == "gfct"}
    for term in terms:
        if (term.n, term.m) not in starts:
            cause = f"no gfct row gives degree {term.n}, order {term.m}"
            cause += f" at the epoch {year:g}; the spans cover {extent}" if spans and year else ""
            raise file_error(path, cause, term.line)
    sums: dict[tuple[int, int], tuple[int, complex]] = {}
    seen = set()
    for line, key, n, m, value, start, _, period in valid:
        if (kind := (key.replace("dot", "trnd"), n, m, period)) in seen:
            raise file_error(path, f"a second {key} row applies to degree {n}, order {m}", line)
        seen.add(kind)
        elapsed = year - (start or starts[n, m] or year) if year else 0.0
        phase = math.tau * elapsed / period
        weight = {"gfct": 1, "acos": math.cos(phase), "asin": math.sin(phase)}.get(key, elapsed)
        sums[n, m] = line, sums.get((n, m), (0, 0))[1] + weight * value
    return [(line, n, m, value.real, value.imag) for (n, m), (line, value) in sums.items()]
