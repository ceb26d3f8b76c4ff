"""The .gdf of ICGEM's calculation service: a header, then rows of longitude, latitude, value."""

import re

from ..._inputs.grids import DIMS
from .._messages import advising
from .._values import MISSING, number
from ._source import Source
from ._stored import Stored, counts
from ._table import from_table, listed_nodes

_END = re.compile(r"(?i)\W*end_of_head")


def recognise(source: Source) -> bool:
    return "end_of_head" in source.head_text


def _stated(source: Source, header: dict[str, str], key: str) -> float | None:
    text = header.get(key, "")
    if (value := number(text)) is None and text.lower() not in MISSING:
        raise source.error(f"the header's {key} is {text!r}, which is not a number")
    return value


def read(source: Source) -> Stored:
    lines = source.lines
    end = next((i for i, line in enumerate(lines[:500]) if _END.match(line)), None)
    if end is None:
        raise source.error("an ICGEM grid needs a header that ends with the line end_of_head")
    if any(re.match(r"\s*gfct?\s", line) for line in lines[end : end + 5]):
        raise source.error("this is a gravity model; read it with read_model")
    rows = [(line.split(), i) for i, line in enumerate(lines[:end]) if line.strip()]
    header = {row[0].lower(): row[1] for row, _ in rows if len(row) > 1}
    claimed = [_stated(source, header, f"{axis}_parallels") or 1 for axis in DIMS]
    height, width = counts(source, claimed[0], claimed[1])
    count = _stated(source, header, "number_of_gridpoints") or height * width
    # The last lines of the header may hold the columns' names and units.
    kept = {i for row, i in rows[-2:] if row[0].lower().startswith(("[", "lon"))}
    body = [line if i > end or i in kept else "" for i, line in enumerate(lines)]
    gap = _stated(source, header, "gapvalue")
    with advising("If these are scattered points, read them with read_points"):
        axes = ["longitude", "latitude"]
        table = listed_nodes(source, body, axes, gap, count if count > 1 else None)
    on_terrain = source.variable is None and "height" in header.get("grid_format", "")
    grid = from_table(source, table, table.columns[-1] if on_terrain else None)
    grid.units = grid.units or header.get("unit", "")
    grid.attrs = {key: header[key] for key in ("modelname", "tide_system") if key in header}
    return grid
