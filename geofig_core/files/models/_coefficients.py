"""From a model's rows to its arrays of C and S."""

import numpy as np
from scipy.special import gammaln

from ..._inputs.arrays import Array
from .._messages import FilePath, file_error, file_warning
from ._epochs import Row
from ._rows import ModelRows

_LAST_FULL_ORDER = 2159  # models such as EGM2008 go to a higher degree than order, by design


def as_arrays(
    path: FilePath, found: ModelRows, wanted_degree: int, file_degree: int
) -> tuple[Array, Array]:
    """C and S, after making sure that no row is doubled and that the file is not cut short."""
    rows = found.rows
    degree = int(rows["n"].max(initial=min(wanted_degree, 1)))
    if degree > 3000 and len(rows) < degree**2 / 2000:
        cause = f"degree {degree} is absurd for {len(rows)} rows"
        raise file_error(path, cause, rows["line"][rows["n"].argmax()])

    absent = np.tril(_lines_of_rows(path, rows, degree) == 0)
    absent[:2] = False
    if degree > _LAST_FULL_ORDER:
        highest_order = max(rows["m"].max(), _LAST_FULL_ORDER)
        absent[:, highest_order + 1 :] = False
    if absent.any():
        _report_absent(path, found, absent, file_degree)
    elif degree < wanted_degree:
        cause = f"the rows end at degree {degree}, below the header's; is the file cut short?"
        file_warning(path, cause, found.last.line)

    c, s = np.zeros((2, degree + 1, degree + 1))
    c[0, 0] = 1
    c[rows["n"], rows["m"]] = rows["c"]
    s[rows["n"], rows["m"]] = rows["s"]
    return c, s


def _lines_of_rows(path: FilePath, rows: Array, degree: int) -> Array:
    """The line that gives each degree and order, or 0. One that is given twice is refused."""
    lines = np.zeros((degree + 1, degree + 1), "i4")
    lines[rows["n"], rows["m"]] = rows["line"]
    overwritten = rows[lines[rows["n"], rows["m"]] != rows["line"]]
    if overwritten.size:
        first = Row(*overwritten[0])
        cause = f"degree {first.n}, order {first.m} is also in line {first.line}"
        raise file_error(path, cause, lines[first.n, first.m])
    return lines


def _report_absent(path: FilePath, found: ModelRows, absent: Array, file_degree: int) -> None:
    """Rows run by degree or by order. A cut file lacks only what would follow its last row."""
    last = found.last
    degree, order = np.argwhere(absent)[0]  # the first that is absent, counting by degrees
    lowest_order, its_degree = np.argwhere(absent.T)[0]  # and counting by orders
    follows_by_degree = (degree, order) > (last.n, last.m)
    follows_by_order = (lowest_order, its_degree) > (last.m, last.n)
    ends_with_whole_order = lowest_order > last.m >= found.rows["m"].max() and last.n == file_degree
    if (follows_by_degree or follows_by_order) and not ends_with_whole_order:
        cause = f"the file is cut short at degree {last.n}, order {last.m}"
        advice = f"max_degree={degree - 1} reads the complete part"
        raise file_error(path, f"{cause}; {advice}", last.line)
    cause = (
        f"{absent.sum()} absent coefficients are taken as 0, from degree {degree}, order {order}"
    )
    file_warning(path, f"{cause}; is the file cut short?")


def normalize(path: FilePath, c: Array, s: Array) -> None:
    """Turn unnormalised coefficients into fully normalised ones, in place."""
    n, m = np.nonzero(np.hypot(c, s))
    # The factor's square is (n + m)! / ((n − m)! (2n + 1) k), with k = 1 for m = 0, and else 2.
    k = np.where(m == 0, 1, 2)
    log_square = gammaln(n + m + 1) - gammaln(n - m + 1) - np.log((2 * n + 1) * k)
    if log_square.max(initial=0) > 1400:
        cause = "unnormalized coefficients of so high a degree do not fit in a float"
        raise file_error(path, cause)
    factor = np.exp(log_square / 2)
    c[n, m] *= factor
    s[n, m] *= factor
