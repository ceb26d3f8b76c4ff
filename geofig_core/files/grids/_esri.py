"""ESRI's ASCII grid: a few keywords, then rows from the north."""

import re

from ..._inputs.arrays import Array
from ..._inputs.gaps import without_codes
from .._values import number
from ._beside import as_described
from ._numbers import as_rows, cells_of, numbers_from
from ._source import GridSource
from ._stored import Stored, checked_shape, in_memory, spaced

_KEYS = "ncols nrows xllcorner xllcenter yllcorner yllcenter cellsize dx dy nodata_value"


def recognise(source: GridSource) -> bool:
    start = source.head_text[:2000]
    return all(re.search(rf"(?m)^\s*{key}\s+\d", start) for key in ("ncols", "nrows"))


def _header(source: GridSource) -> tuple[dict[str, float], int]:
    """The keywords' values, and the index of the first line of the grid."""
    header: dict[str, float] = {}
    for index, line in enumerate(source.lines):
        cells = cells_of(line.lower().replace("centre", "center"))
        if not cells:
            continue
        key = cells[0]
        if key == "nan" or not key[0].isalpha():
            return header, index
        value = float("nan") if cells[-1] == "nan" else number(cells[-1])
        if key not in _KEYS.split() or key in header or len(cells) != 2 or value is None:
            cause = f"{line.strip()[:60]!r} is not one of the keywords {_KEYS} with its number"
            raise source.error(cause, index + 1)
        header[key] = value
    raise source.error("no values follow the header: the file is cut short")


def _nodes(source: GridSource, header: dict[str, float], axis: str, count: int) -> Array:
    """The rising centres of the cells along x or y."""
    step = header.get(f"d{axis}", header.get("cellsize", 0))
    corner = header.get(f"{axis}llcorner")
    centre = header.get(f"{axis}llcenter")
    if step > 0 and corner is not None and centre is None:
        return spaced(corner + step / 2, step, count)
    if step > 0 and centre is not None and corner is None:
        return spaced(centre, step, count)
    cause = f"the header needs a positive cellsize, and {axis}llcorner or {axis}llcenter"
    raise source.error(cause)


def read(source: GridSource) -> Stored:
    header, start = _header(source)
    shape = checked_shape(source, header.get("nrows", 0), header.get("ncols", 0))
    latitude = _nodes(source, header, "y", shape.rows)
    longitude = _nodes(source, header, "x", shape.columns)
    values = as_rows(source, numbers_from(source, start), shape)
    if "nodata_value" in header:
        values = without_codes(values, [header["nodata_value"]])
    return as_described(source, Stored(latitude[::-1], longitude, in_memory(values)))
