"""GRAVSOFT's grids: south, north, west, east and two steps, then rows from the north.

A file may hold several, one after another, such as the two deflections of the vertical.
"""

from collections.abc import Sequence
from itertools import chain, islice

import numpy as np

from ..._inputs.arrays import Array
from .._values import number
from ._numbers import as_rows, cells_of, numbers_from
from ._source import Source
from ._stored import Stored, check_degrees, counts, in_memory

_UNKNOWN = 9999  # or more


def _shape(label: Sequence[float] | Array) -> tuple[float, float] | None:
    """The rows and columns, if six numbers are limits that lie whole steps apart."""
    if len(label) != 6 or not (np.isfinite(label).all() and min(label[4:]) > 0):
        return None
    south, north, west, east, north_step, east_step = map(float, label)
    spans = (north - south) / north_step, (east + 360 * (east < west) - west) / east_step
    if not all(0 <= span < 1e15 and abs(span - round(span)) <= 0.25 for span in spans):
        return None
    return round(spans[0]) + 1, round(spans[1]) + 1


def recognise(source: Source) -> bool:
    """The format has no mark, so it is told from a table by its rows and its count of values."""
    rows = [cells for line in source.head_text.split("\n") if (cells := cells_of(line))]
    first_cells = islice(chain.from_iterable(rows), 6)
    shape = _shape([value for value in map(number, first_cells) if value is not None])
    if not shape or len(rows) < 2 or min(shape) < 2:
        return False
    width = len(rows[0])
    whole_rows = rows[1 : max(len(rows) - 1, 2)]  # the first bytes may end within the last row
    is_ragged = any(len(row) != width for row in whole_rows)
    if width == 6 and is_ragged:
        return True
    if width == 6 or is_ragged:  # the header may run over several lines
        found = sum(len(cells_of(line)) for line in source.lines)
        return found % (6 + shape[0] * shape[1]) == 0
    return False


def _first_grid(source: Source, numbers: Array) -> tuple[Stored, Array]:
    """The grid that begins `numbers`, and what is left of them if another grid follows."""
    if numbers.size < 6 or not numbers[4:6].min() > 0:
        raise source.error("the header must be south, north, west, east and two positive steps", 1)
    south, north, west, east = numbers[:4]
    check_degrees(source, numbers[:2], numbers[2:4])
    if not (shape := _shape(numbers[:6])):
        raise source.error("the header's limits do not rise by a whole number of steps", 1)
    rows, columns = counts(source, *shape, line=1)
    values, rest = np.split(numbers[6:], [rows * columns])
    if not _shape(rest[:6]):
        values, rest = as_rows(source, numbers[6:], rows, columns), rest[:0]
    axes = np.linspace(south, north, rows), np.linspace(west, east + 360 * (east < west), columns)
    return Stored(*axes, in_memory(values.reshape(rows, columns)[::-1])), rest


def _without_unknowns(source: Source, values: Array) -> Array:
    """Gaps for 9999 or more, unless all are that large, as gravity itself is."""
    unknown = values >= _UNKNOWN
    varied = np.unique(values[unknown]).size > 1
    if not source.gaps or (varied and not (np.abs(values) < _UNKNOWN).any()):
        return values
    if (values[unknown] > _UNKNOWN + 1).any() and varied:
        source.warn("values of 9999 or more are taken as gaps, as in GRAVSOFT; gaps=() keeps them")
    return np.where(unknown, np.nan, values)


def read(source: Source) -> Stored:
    grids, rest = list[Stored](), numbers_from(source, 0)
    while rest.size or not grids:
        grid, rest = _first_grid(source, rest)
        grids.append(grid)
    names = [f"value_{i + 1}" for i in range(len(grids))] if len(grids) > 1 else ["value"]
    if len(grids) == 1:
        source.check_sole(names[0])
    chosen = source.choose(names) if len(grids) > 1 else 0
    grid = grids[chosen]
    values = _without_unknowns(source, grid.values(slice(None), slice(None)))
    return Stored(grid.latitude, grid.longitude, in_memory(values), names[chosen])
