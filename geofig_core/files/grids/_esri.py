"""ESRI's ASCII grid: a few keywords, then rows from the north."""

import re
from typing import NamedTuple

from ..._inputs.arrays import Array
from ..._inputs.gaps import without_codes
from ._numbers import as_rows, cells_of, number_or_nan, numbers_from
from ._sidecar import apply_sidecars
from ._source import GridSource
from ._stored import StoredGrid, checked_shape, in_memory, spaced

_KEYS = "ncols nrows xllcorner xllcenter yllcorner yllcenter cellsize dx dy nodata_value"


class _Header(NamedTuple):
    keywords: dict[str, float]
    end: int  # the index of the first line of the grid


def recognise(source: GridSource) -> bool:
    start = source.head_text[:2000]
    return all(re.search(rf"(?m)^\s*{key}\s+\d", start) for key in ("ncols", "nrows"))


def _header(source: GridSource) -> _Header:
    keywords: dict[str, float] = {}
    for index, line in enumerate(source.lines):
        cells = cells_of(line.lower().replace("centre", "center"))
        if not cells:
            continue
        key = cells[0]
        if key == "nan" or not key[0].isalpha():
            return _Header(keywords, end=index)
        value = number_or_nan(cells[-1])
        if key not in _KEYS.split() or key in keywords or len(cells) != 2 or value is None:
            cause = f"{line.strip()[:60]!r} is not one of the keywords {_KEYS} with its number"
            raise source.error(cause, index + 1)
        keywords[key] = value
    raise source.error("no values follow the header: the file is cut short")


def _nodes(source: GridSource, keywords: dict[str, float], axis: str, count: int) -> Array:
    """The rising centres of the cells along x or y."""
    step = keywords.get(f"d{axis}", keywords.get("cellsize", 0))
    corner = keywords.get(f"{axis}llcorner")
    centre = keywords.get(f"{axis}llcenter")
    if step > 0 and corner is not None and centre is None:
        return spaced(corner + step / 2, step, count)
    if step > 0 and centre is not None and corner is None:
        return spaced(centre, step, count)
    cause = f"the header needs a positive cellsize, and {axis}llcorner or {axis}llcenter"
    raise source.error(cause)


def read(source: GridSource) -> StoredGrid:
    header = _header(source)
    keywords = header.keywords
    shape = checked_shape(source, keywords.get("nrows", 0), keywords.get("ncols", 0))
    latitude = _nodes(source, keywords, "y", shape.rows)
    longitude = _nodes(source, keywords, "x", shape.columns)
    values = as_rows(source, numbers_from(source, header.end), shape)
    if "nodata_value" in keywords:
        values = without_codes(values, [keywords["nodata_value"]])
    return apply_sidecars(source, StoredGrid(latitude[::-1], longitude, in_memory(values)))
