"""GRAVSOFT's grids: south, north, west, east and two steps, then rows from the north.

A file may hold several, one after another, such as the two deflections of the vertical.
"""

from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ..._inputs.arrays import Array
from .._values import number, value_names
from ._numbers import as_rows, cells_of, numbers_from
from ._source import GridSource
from ._stored import Shape, StoredGrid, check_degrees, checked_shape, in_memory

_HEADER_SIZE = 6  # numbers
_UNKNOWN = 9999  # or more


class _Header(NamedTuple):
    south: float
    north: float
    west: float
    east: float
    north_step: float
    east_step: float

    @property
    def rising_east(self) -> float:
        """The eastern limit, counted on from the western one across the seam."""
        if self.east < self.west:
            return self.east + 360
        return self.east


class _Grid(NamedTuple):
    header: _Header
    values: Array  # in rows from the north


def _shape(numbers: Sequence[float] | Array) -> Shape | None:
    """The rows and columns, if the first numbers are limits that lie whole steps apart."""
    first = numbers[:_HEADER_SIZE]
    if len(first) < _HEADER_SIZE or not np.isfinite(first).all():
        return None
    header = _Header(*map(float, first))
    if min(header.north_step, header.east_step) <= 0:
        return None
    steps_north = (header.north - header.south) / header.north_step
    steps_east = (header.rising_east - header.west) / header.east_step
    for steps in (steps_north, steps_east):
        if not 0 <= steps < 1e15 or abs(steps - round(steps)) > 0.25:
            return None
    return Shape(round(steps_north) + 1, round(steps_east) + 1)


def recognise(source: GridSource) -> bool:
    """The format has no mark, so it is told from a table by its rows and its count of values."""
    rows = [cells for line in source.head_text.split("\n") if (cells := cells_of(line))]
    first_cells = islice(chain.from_iterable(rows), _HEADER_SIZE)
    shape = _shape([value for value in map(number, first_cells) if value is not None])
    if not shape or len(rows) < 2 or min(shape) < 2:
        return False
    header_fills_line = len(rows[0]) == _HEADER_SIZE
    whole_rows = rows[1 : max(len(rows) - 1, 2)]  # the first bytes may end within the last row
    is_ragged = any(len(row) != len(rows[0]) for row in whole_rows)
    if header_fills_line and is_ragged:
        return True
    if header_fills_line or is_ragged:  # a table of six columns, or a header over several lines
        count = sum(len(cells_of(line)) for line in source.lines)
        return count % (_HEADER_SIZE + shape.size) == 0
    return False


def _checked_header(source: GridSource, numbers: Array) -> tuple[_Header, Shape]:
    no_header = source.error(
        "the header must be south, north, west, east and two positive steps", 1
    )
    if numbers.size < _HEADER_SIZE:
        raise no_header
    header = _Header(*numbers[:_HEADER_SIZE])
    if not (header.north_step > 0 and header.east_step > 0):
        raise no_header
    check_degrees(source, np.r_[header.south, header.north], np.r_[header.west, header.east])
    shape = _shape(header)
    if not shape:
        raise source.error("the header's limits do not rise by a whole number of steps", 1)
    return header, checked_shape(source, *shape, line=1)


def _grids(source: GridSource) -> list[_Grid]:
    """Every grid of the file. Whatever does not begin with a header belongs to the last."""
    grids: list[_Grid] = []
    numbers = numbers_from(source, 0)
    while True:
        header, shape = _checked_header(source, numbers)
        numbers = numbers[_HEADER_SIZE:]
        following = numbers[shape.size :]
        if _shape(following) is None:
            return [*grids, _Grid(header, as_rows(source, numbers, shape))]
        grids.append(_Grid(header, numbers[: shape.size].reshape(shape)))
        numbers = following


def _without_unknowns(source: GridSource, values: Array) -> Array:
    """Gaps for 9999 or more, unless all are that large, as gravity itself is."""
    is_large = values >= _UNKNOWN
    large_ones_differ = np.unique(values[is_large]).size > 1
    has_small_ones = (np.abs(values) < _UNKNOWN).any()
    if not source.gaps or (large_ones_differ and not has_small_ones):
        return values
    if large_ones_differ and (values > _UNKNOWN + 1).any():
        source.warn("values of 9999 or more are taken as gaps, as in GRAVSOFT; gaps=() keeps them")
    return np.where(is_large, np.nan, values)


def read(source: GridSource) -> StoredGrid:
    grids = _grids(source)
    names = value_names(len(grids))
    chosen = source.choose_unnamed(names)
    header = grids[chosen].header
    values = _without_unknowns(source, grids[chosen].values[::-1])
    shape = Shape(*values.shape)
    latitude = np.linspace(header.south, header.north, shape.rows)
    longitude = np.linspace(header.west, header.rising_east, shape.columns)
    return StoredGrid(latitude, longitude, in_memory(values), names[chosen])
