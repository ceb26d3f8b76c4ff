"""Natural Resources Canada's .byn: a header of 80 bytes, then scaled integers from the north.

GDAL's driver counts a row and a column too many where the step is one second.
"""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..._inputs.arrays import Array
from ._raw import open_rows
from ._source import GridSource
from ._stored import StoredGrid, checked_shape, spaced

_LAYOUT = struct.Struct("<4i4hdh14x2h28x")
_POLE = 90 * 3600
# What the codes in the header stand for.
_UNITS = {1: "m", 5: "m"}  # the kinds that are a geoid and a terrain
_BYTE_ORDERS = {0: ">", 1: "<"}
_PER_DEGREE = {0: 3600, 1: 3.6}


class _Header(NamedTuple):
    """Limits and steps are in arcseconds, or in thousands of them if `is_scaled`."""

    south: int
    north: int
    west: int
    east: int
    north_step: int
    east_step: int
    is_global: int
    kind: int
    factor: float  # by which the values were multiplied
    value_bytes: int
    is_little_endian: int  # of the values; the header always is
    is_scaled: int

    @property
    def dtype(self) -> str:
        return f"{_BYTE_ORDERS[self.is_little_endian]}i{self.value_bytes}"

    @property
    def gap_code(self) -> float:
        """The integer that is stored for a node without a value."""
        if self.value_bytes == 2:
            return 32767
        return 9999 * self.factor


def recognise(source: GridSource) -> bool:
    if len(source.head) < _LAYOUT.size:
        return False
    header = _Header(*_LAYOUT.unpack_from(source.head))
    return (
        -_POLE <= header.south < header.north <= _POLE
        and header.west < header.east
        and min(header.north_step, header.east_step) > 0
        and {header.is_global, header.is_little_endian, header.is_scaled} <= {0, 1}
        and 0 <= header.kind <= 9
        and header.factor > 0
        and header.value_bytes in (2, 4)
    )


@contextmanager
def open_grid(source: GridSource) -> Iterator[StoredGrid]:
    if not recognise(source):
        raise source.error("its header is not that of a little-endian BYN file, or is damaged")
    header = _Header(*_LAYOUT.unpack_from(source.head))
    rows = round((header.north - header.south) / header.north_step) + 1
    columns = round((header.east - header.west) / header.east_step) + 1
    shape = checked_shape(source, rows, columns)
    per_degree = _PER_DEGREE[header.is_scaled]
    latitude = spaced(header.north / per_degree, -header.north_step / per_degree, rows)
    longitude = spaced(header.west / per_degree, header.east_step / per_degree, columns)

    with open_rows(source, _LAYOUT.size, header.dtype, shape) as integers:

        def window(rows: slice, columns: slice) -> Array:
            stored = integers(rows, columns)
            return np.where(stored == header.gap_code, np.nan, stored * (1 / header.factor))

        yield StoredGrid(latitude, longitude, window, units=_UNITS.get(header.kind, ""))
