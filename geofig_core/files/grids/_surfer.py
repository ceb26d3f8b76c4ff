"""Surfer's grids: text (DSAA), and the binary forms of versions 6 (DSBB) and 7 (DSRB)."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ._gdal import from_band, open_raster
from ._numbers import as_rows, numbers_from
from ._raw import check_length
from ._sidecar import apply_sidecars
from ._source import GridSource
from ._stored import Shape, StoredGrid, checked_shape, in_memory

_BLANK = 1.7014e38  # or more
_HEADER_NUMBERS = 8  # of the text form
_HEADER_BYTES = 56  # of version 6
_DRIVERS = {b"DSBB": "GSBG", b"DSRB": "GS7BG"}  # of GDAL, by the first bytes


def recognise_text(source: GridSource) -> bool:
    return source.head_text.split(maxsplit=1)[:1] == ["dsaa"]


def recognise_binary(source: GridSource) -> bool:
    return source.head[:4] in _DRIVERS


def read_text(source: GridSource) -> StoredGrid:
    """The counts and the ranges of x, y and the values, then rows from the south."""
    if not recognise_text(source):
        raise source.error("a Surfer grid begins with DSAA, DSBB or DSRB", 1)
    start = next((i for i, line in enumerate(source.lines) if "DSAA" in line.upper()), 0)
    numbers = numbers_from(source, start + 1)
    header_line = start + 2
    cause = "the header must hold the counts, and the rising limits of x, y and the values"
    no_header = source.error(f"{cause}: the file is cut short or damaged", header_line)
    if numbers.size < _HEADER_NUMBERS:
        raise no_header
    columns, rows, west, east, south, north, _lowest, _highest = numbers[:_HEADER_NUMBERS]
    if not (west < east and south < north):
        raise no_header

    shape = checked_shape(source, rows, columns, header_line)
    values = as_rows(source, numbers[_HEADER_NUMBERS:], shape)
    values[values >= _BLANK] = np.nan
    latitude = np.linspace(south, north, shape.rows)
    longitude = np.linspace(west, east, shape.columns)
    return apply_sidecars(source, StoredGrid(latitude, longitude, in_memory(values)))


@contextmanager
def open_binary(source: GridSource) -> Iterator[StoredGrid]:
    driver = _DRIVERS[source.head[:4]]
    with source.on_disk() as path, open_raster(source, path, driver) as dataset:
        if driver == "GSBG":
            check_length(source, path.stat().st_size, _HEADER_BYTES, 4, Shape(*dataset.shape))
        scaled = (dataset.scales[0], dataset.offsets[0]) != (1, 0)
        yield apply_sidecars(source, from_band(source, dataset), scaled)
