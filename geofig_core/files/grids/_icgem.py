"""The .gdf of ICGEM's calculation service: a header, then rows of longitude, latitude, value."""

import re

from .._messages import advising
from .._values import MISSING, number
from ._source import GridSource
from ._stored import StoredGrid, checked_shape
from ._table import from_table, listed_nodes

_END = re.compile(r"(?i)\W*end_of_head")


def recognise(source: GridSource) -> bool:
    return "end_of_head" in source.head_text


def _stated(source: GridSource, header: dict[str, str], key: str) -> float | None:
    """A number of the header, if it is given."""
    text = header.get(key, "")
    value = number(text)
    if value is None and text.lower() not in MISSING:
        raise source.error(f"the header's {key} is {text!r}, which is not a number")
    return value


def _end_of_header(source: GridSource) -> int:
    end = next((i for i, line in enumerate(source.lines[:500]) if _END.match(line)), None)
    if end is None:
        raise source.error("an ICGEM grid needs a header that ends with the line end_of_head")
    if any(re.match(r"\s*gfct?\s", line) for line in source.lines[end : end + 5]):
        raise source.error("this is a gravity model; read it with read_model")
    return end


def _promised_nodes(source: GridSource, header: dict[str, str]) -> float | None:
    rows = _stated(source, header, "latitude_parallels") or 1
    columns = _stated(source, header, "longitude_parallels") or 1
    shape = checked_shape(source, rows, columns)
    count = _stated(source, header, "number_of_gridpoints") or shape.size
    if count <= 1:
        return None
    return count


def _table_lines(lines: list[str], end: int) -> list[str]:
    """The lines with the header blanked, but for the columns' names and units at its end."""
    table = [""] * (end + 1) + lines[end + 1 :]
    filled = [index for index in range(end) if lines[index].strip()]
    for index in filled[-2:]:
        if lines[index].lstrip().lower().startswith(("[", "lon")):
            table[index] = lines[index]
    return table


def read(source: GridSource) -> StoredGrid:
    end = _end_of_header(source)
    rows = [line.split() for line in source.lines[:end]]
    header = {cells[0].lower(): cells[1] for cells in rows if len(cells) > 1}
    promised = _promised_nodes(source, header)
    gaps = []
    if (gap := _stated(source, header, "gapvalue")) is not None:
        gaps.append(gap)
    with advising("If these are scattered points, read them with read_points"):
        lines = _table_lines(source.lines, end)
        table = listed_nodes(source, lines, ["longitude", "latitude"], gaps, promised)

    has_column_of_heights = "height" in header.get("grid_format", "")
    if has_column_of_heights and source.variable is None:
        grid = from_table(source, table, name=table.columns[-1])
    else:
        grid = from_table(source, table)
    grid.units = grid.units or header.get("unit", "")
    grid.attrs = {key: header[key] for key in ("modelname", "tide_system") if key in header}
    return grid
