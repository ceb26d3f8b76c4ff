"""The rows of a model file: read in blocks, checked, and placed in arrays."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.caution import warn
from ..._inputs.progress import progress
from .._messages import FilePath, file_error
from .._values import number
from ._epochs import TAILS, Term, at_epoch, parse_term
from ._grace import ROW_KEYS

_ROW = np.dtype([("line", "i4"), ("n", "i4"), ("m", "i4"), ("c", "f8"), ("s", "f8")])
_KEYS = ["gfc", *TAILS, *ROW_KEYS]
LOOKS_LIKE_ROW = re.compile(
    r"(?i)\s*(([a-z]+|grcof2)\s+)?\d+\s+\d+(\s+[-+−]?[\d.,]+([ed]\S*)?){2}(\s|$)"
)


def _static(lines: list[str], first: int) -> Array | None:
    """The quick way, for a block of nothing but plain rows."""
    text = "".join(lines)
    keyed = int(any(text.count(key) == len(lines) for key in ("gfc ", "gfc\t", "GRCOF2 ")))
    if not text.endswith("\n") or not text.strip():
        return None
    if "D" in text or "d" in text:
        lines = text.replace("D", "e").replace("d", "e").split("\n")[:-1]
    try:
        table = np.loadtxt(lines, _ROW.descr[1:], None, usecols=range(keyed, keyed + 4), ndmin=1)
    except ValueError:
        return None
    if len(table) != len(lines):
        return None
    rows = np.empty(len(table), _ROW)
    rows["line"], rows[["n", "m", "c", "s"]] = np.arange(len(table)) + first, table
    return rows


def _numbers(cells: list[str]) -> tuple[int, int, float, float]:
    """Degree, order, C and S from the first four cells."""
    found = [value for value in map(number, cells[:4]) if value is not None]
    if len(found) < 4 or any(index % 1 or abs(index) > 1e9 for index in found[:2]):
        raise ValueError("the row is cut short or damaged; degree, order, C and S are needed")
    return int(found[0]), int(found[1]), found[2], found[3]


def _check_last_row(cells: list[str], usual_width: int) -> None:
    """A file that stops right after S, with no line end, may have lost some of its digits."""
    exponents = [len(re.sub(r"^[^eEdD]*", "", cell)) for cell in cells[-2:]]
    if usual_width > len(cells) or (number(cells[-1]) and exponents[1] < exponents[0]):
        raise ValueError("the file is cut short in the middle of a row")


def _mixed(path: FilePath, lines: list[str], first: int, spans: bool) -> tuple[Array, list[Term]]:
    """Static rows and time-variable terms, line by line."""
    static, terms, widths = [], [], dict[str, int]()
    for line, text in enumerate(lines, first):
        cells = text.split()
        key = cells[0].lower() if cells else ""
        keyed = key in _KEYS
        if not (keyed or key.isdigit()):
            if LOOKS_LIKE_ROW.match(text):
                raise file_error(path, f"{cells[0]!r} is none of the keys {_KEYS}", line)
            continue  # the format takes any other line for a comment
        try:
            row = _numbers(cells[keyed:])
            if not text.endswith("\n") and len(cells) == keyed + 4:
                _check_last_row(cells, widths.get(key, 0))
            widths[key] = len(cells)
            if key in TAILS:
                terms.append(parse_term(line, cells, row, spans))
            else:
                static.append((line, *row))
        except ValueError as error:
            raise file_error(path, f"{error}: {text.strip()[:120]!r}", line) from None
    return np.array(static, _ROW), terms


def read_rows(
    path: FilePath,
    blocks: Iterable[list[str]],
    done: int,
    limit: int,
    wanted: int,
    spans: bool,
    year: float | None,
) -> tuple[Array, int, tuple]:
    """The rows up to the degree `wanted`, the highest degree met, and the last row met."""
    kept, terms, count, reached, last = [], [], 0, 0, (0, 0, 0)
    with progress(None, Path(path).name, unit=" rows") as bar:
        for lines in blocks:
            rows, more = _static(lines, done + 1), list[Term]()
            if rows is None:
                rows, more = _mixed(path, lines, done + 1, spans)
            every = np.append(rows, np.array([(t.line, t.n, t.m, 0, 0) for t in more], _ROW))
            good = (every["m"] >= 0) & (every["m"] <= every["n"]) & (every["n"] <= limit)
            if not (good := good & np.isfinite(every["c"]) & np.isfinite(every["s"])).all():
                line = every["line"][~good].min()
                cause = f"a row needs finite numbers, and 0 ≤ order ≤ degree ≤ {limit}"
                raise file_error(path, f"{cause}: {lines[line - done - 1].strip()[:120]!r}", line)
            kept.append(rows[rows["n"] <= wanted])
            terms += [term for term in more if term.n <= wanted]
            reached, done = max(reached, int(every["n"].max(initial=0))), done + len(lines)
            last = every[every["line"].argmax()].item()[:3] if every.size else last
            count += int((kept[-1]["n"] > 1).sum())
            bar.update(len(lines))
            if reached > wanted > 1 and not terms and count == (wanted + 1) * (wanted + 2) // 2 - 3:
                break
    return np.concatenate([*kept, np.array(at_epoch(path, terms, year), _ROW)]), reached, last


def as_arrays(
    path: FilePath, rows: Array, wanted: int, limit: int, last: tuple
) -> tuple[Array, Array]:
    """C and S, after making sure that no row is doubled and that the file is not cut short."""
    line, n, m = rows["line"], rows["n"], rows["m"]
    top = int(n.max(initial=min(wanted, 1)))
    if top > 3000 and len(rows) < top**2 / 2000:
        raise file_error(path, f"degree {top} is absurd for {len(rows)} rows", line[n.argmax()])
    lines = np.zeros((top + 1, top + 1), "i4")
    lines[n, m] = line
    if (doubled := lines[n, m] != line).any():
        i = doubled.argmax()
        raise file_error(
            path, f"degree {n[i]}, order {m[i]} is also in line {line[i]}", lines[n[i], m[i]]
        )
    absent = np.tril(lines == 0)
    absent[:2] = False
    if top > 2159:
        absent[:, max(m.max(), 2159) + 1 :] = False  # such models stop at a lower order by design
    if absent.any():
        (n0, m0), (m1, n1) = np.argwhere(absent)[0], np.argwhere(absent.T)[0]
        end, n_end, m_end = last
        whole_orders = m1 > m_end >= m.max() and n_end == limit
        # Rows run by degree or by order. A cut file lacks only what would follow its last row.
        if not whole_orders and ((n0, m0) > (n_end, m_end) or (m1, n1) > (m_end, n_end)):
            cause = f"the file is cut short at degree {n_end}, order {m_end}"
            raise file_error(path, f"{cause}; max_degree={n0 - 1} reads the complete part", end)
        cause = f"{absent.sum()} absent coefficients are taken as 0, from degree {n0}, order {m0}"
        warn(str(file_error(path, f"{cause}; is the file cut short?")))
    elif top < wanted:
        cause = f"the rows end at degree {top}, below the header's; is the file cut short?"
        warn(str(file_error(path, cause, last[0])))
    c, s = np.zeros((2, top + 1, top + 1))
    c[0, 0] = 1
    c[n, m], s[n, m] = rows["c"], rows["s"]
    return c, s
