"""The time-variable rows of an ICGEM model, and their sum at an epoch."""

import math
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._messages import FilePath, file_error
from .._values import number

Epoch: TypeAlias = float | str | date | np.datetime64


ICGEM_1 = "icgem1.0"
ICGEM_2 = "icgem2.0"

# What follows the standard deviations in a row, by the format's version and the row's key.
_TIME_FIELDS: dict[str, dict[str, list[str]]] = {
    ICGEM_1: {"gfct": ["t0"], "trnd": [], "dot": [], "acos": ["period"], "asin": ["period"]},
    ICGEM_2: {
        "gfct": ["t0", "t1"],
        "trnd": ["t0", "t1"],
        "dot": ["t0", "t1"],
        "acos": ["t0", "t1", "period"],
        "asin": ["t0", "t1", "period"],
    },
}
TIME_VARIABLE_KEYS = list(_TIME_FIELDS[ICGEM_1])


class Row(NamedTuple):
    """The coefficients of one degree and order, and the line that gives them."""

    line: int
    n: int
    m: int
    c: float
    s: float


class Term(NamedTuple):
    """A row that varies with time. Times are in decimal years."""

    key: str
    row: Row
    start: float | None  # None where the gfct row's t0 applies
    end: float | None
    period: float

    @property
    def harmonic(self) -> tuple[int, int]:
        return self.row.n, self.row.m

    def applies(self, year: float | None) -> bool:
        if year is None or self.start is None or self.end is None:
            return True
        return self.start <= year < self.end

    def weight(self, elapsed: float) -> float:
        """What the row's coefficients are multiplied by, so many years after t0."""
        if self.key == "gfct":
            return 1
        if self.key == "acos":
            return math.cos(math.tau * elapsed / self.period)
        if self.key == "asin":
            return math.sin(math.tau * elapsed / self.period)
        return elapsed


def _year(moment: datetime) -> float:
    """Count in calendar years: only so do the pieces of EIGEN-6S4 join up."""
    days = (moment.replace(tzinfo=None) - datetime(moment.year, 1, 1)) / timedelta(days=1)
    days_in_year = date(moment.year, 12, 31).timetuple().tm_yday
    return moment.year + days / days_in_year


@lru_cache(1024)
def _year_of_date(text: str) -> float:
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
            moment = epoch
            if isinstance(epoch, str):
                moment = datetime.fromisoformat(epoch)
            year = _year(pd.Timestamp(moment).to_pydatetime(warn=False))
        except (TypeError, ValueError):
            year = math.nan
    if not 1000 <= year <= 3000:
        raise ValueError(
            f"epoch must be a year such as 2010.5 or a date '2010-07-02', got {epoch!r}"
        )
    return year


def parse_term(row: Row, cells: list[str], version: str) -> Term:
    """Complete a row from the last cells of its line, or raise ValueError."""
    key = cells[0].lower()
    names = _TIME_FIELDS[version][key]
    while number(cells[-1]) is None:  # a comment
        cells = cells[:-1]
    first_time_field = len(cells) - len(names)
    if first_time_field not in (5, 7, 9):  # with no, one or two pairs of standard deviations
        layout = " ".join([key, "n m C S [sigmas]", *names])
        raise ValueError(f"a row of {version} is '{layout}', not {len(cells)} cells")
    fields = dict(zip(names, cells[first_time_field:], strict=True))
    times = {name: _year_of_date(fields[name]) for name in ("t0", "t1") if name in fields}
    period = number(fields.get("period", "1"))
    if period is None or period <= 0:
        raise ValueError(f"the period {fields['period']} is not a positive number of years")
    return Term(key, row, times.get("t0"), times.get("t1"), period)


def _extent(starts: set[float], ends: set[float]) -> str:
    return f"{min(starts):g} to {max(ends):g}"


def _applying(path: FilePath, terms: list[Term], year: float | None) -> list[Term]:
    """The terms whose span holds the year. Each degree and order needs a gfct row among them."""
    starts = {term.start for term in terms if term.start and term.end}
    ends = {term.end for term in terms if term.end}
    if year is None and len(starts) > 1:
        cause = (
            f"the model changes in time spans from {_extent(starts, ends)}; choose one with epoch="
        )
        raise file_error(path, cause)
    applying = [term for term in terms if term.applies(year)]
    with_constant = {term.harmonic for term in applying if term.key == "gfct"}
    for term in terms:
        if term.harmonic not in with_constant:
            cause = f"no gfct row gives degree {term.row.n}, order {term.row.m}"
            if year and starts:
                cause += f" at the epoch {year:g}; the spans cover {_extent(starts, ends)}"
            raise file_error(path, cause, term.row.line)
    return applying


def _refuse_doubled(path: FilePath, terms: list[Term]) -> None:
    seen = set()
    for term in terms:
        kind = term.key.replace("dot", "trnd"), term.harmonic, term.period
        if kind in seen:
            cause = f"a second {term.key} row applies to degree {term.row.n}, order {term.row.m}"
            raise file_error(path, cause, term.row.line)
        seen.add(kind)


def at_epoch(path: FilePath, terms: list[Term], year: float | None) -> list[Row]:
    """The sums of the terms at `year`, or at each coefficient's own t0 if that is None."""
    terms = _applying(path, terms, year)
    _refuse_doubled(path, terms)
    reference_epochs = {
        term.harmonic: term.start for term in terms if term.key == "gfct" and term.start
    }
    sums: dict[tuple[int, int], Row] = {}
    for term in terms:
        start = term.start or reference_epochs[term.harmonic]
        epoch = year or start
        weight = term.weight(elapsed=epoch - start)
        so_far = sums.get(term.harmonic, term.row._replace(c=0, s=0))
        c = so_far.c + weight * term.row.c
        s = so_far.s + weight * term.row.s
        sums[term.harmonic] = term.row._replace(c=c, s=s)
    return list(sums.values())
