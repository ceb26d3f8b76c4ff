"""Surfer's grids: text (DSAA), and the binary forms of versions 6 (DSBB) and 7 (DSRB)."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ._beside import as_described
from ._gdal import from_band, open_raster
from ._numbers import as_rows, numbers_from
from ._raw import check_length
from ._source import Source
from ._stored import Shape, Stored, counts, in_memory

_BLANK = 1.7014e38  # or more
_HEADER_BYTES = 56  # of version 6


def recognise_text(source: Source) -> bool:
    return source.head_text.split(maxsplit=1)[:1] == ["dsaa"]


def recognise_binary(source: Source) -> bool:
    return source.head[:4] in (b"DSBB", b"DSRB")


def read_text(source: Source) -> Stored:
    """The counts and the ranges of x, y and the values, then rows from the south."""
    if not recognise_text(source):
        raise source.error("a Surfer grid begins with DSAA, DSBB or DSRB", 1)
    start = next((i for i, line in enumerate(source.lines) if "DSAA" in line.upper()), 0)
    numbers = numbers_from(source, start + 1)
    if numbers.size < 8 or not (numbers[2] < numbers[3] and numbers[4] < numbers[5]):
        cause = "the header must hold the counts, and the rising limits of x, y and the values"
        raise source.error(f"{cause}: the file is cut short or damaged", start + 2)
    rows, columns = counts(source, numbers[1], numbers[0], start + 2)
    values = as_rows(source, numbers[8:], rows, columns)
    values[values >= _BLANK] = np.nan
    longitude = np.linspace(numbers[2], numbers[3], columns)
    latitude = np.linspace(numbers[4], numbers[5], rows)
    return as_described(source, Stored(latitude, longitude, in_memory(values)))


@contextmanager
def open_binary(source: Source) -> Iterator[Stored]:
    driver = "GSBG" if source.head.startswith(b"DSBB") else "GS7BG"
    with source.on_disk() as path, open_raster(source, path, driver) as dataset:
        if driver == "GSBG":
            check_length(source, path.stat().st_size, _HEADER_BYTES, 4, Shape(*dataset.shape))
        scaled = (dataset.scales[0], dataset.offsets[0]) != (1, 0)
        yield as_described(source, from_band(source, dataset), scaled)
