"""Sidecar files, .prj and .aux.xml, which hold what a grid's own format has no place for."""

import re
from dataclasses import replace
from pathlib import Path

from ..._inputs.arrays import Array
from .._values import needs_converting, number
from ._source import GridSource
from ._stored import REPROJECT, StoredGrid


def vertical_unit(wkt: str) -> str:
    """The unit of a coordinate system's heights, if it is another than the metre."""
    found = re.search(r'(?s)VERT_?CR?S\[.*?UNIT\["([^"]+)"', wkt)
    if found and needs_converting(found[1]):
        return found[1]
    return ""


def check_upward(source: GridSource, wkt: str, positive: str = "up") -> None:
    """Warn of depths, which a coordinate system or CF's attribute `positive` may state."""
    downward = re.search(r'(?i)AXIS\["[^"]*", ?down|"Direction", ?-1', wkt)
    if downward or positive.lower() == "down":
        source.warn("its values are depths, and are kept so; where heights are needed, pass -grid")


def _text(path: Path) -> str:
    if not path.is_file():
        return ""
    return path.read_text(encoding="latin-1")


def apply_sidecars(source: GridSource, stored: StoredGrid, scaled: bool = False) -> StoredGrid:
    """Refuse a projected grid, and apply the scale, offset and unit that such files state.

    `scaled` says that GDAL has applied the first two already.
    """
    path = Path(source.path).expanduser().with_name(source.name)
    wkt = _text(path.with_suffix(".prj"))
    notes = _text(Path(f"{path}.aux.xml"))
    check_upward(source, wkt)
    if re.search(r"(?i)PROJCR?S\[|^Projection\s+(?!\s|GEOGRAPHIC)", wkt):
        raise source.error(f"{path.with_suffix('.prj').name} states a map projection; {REPROJECT}")
    stated = dict(re.findall(r"<(Scale|Offset|UnitType)>\s*([^<]*?)\s*</", notes))
    scale = number(stated.get("Scale", "1"))
    offset = number(stated.get("Offset", "0"))
    if not scale or offset is None:
        raise source.error(f"the scale or the offset in {path.name}.aux.xml is damaged")
    stored = replace(stored, units=stated.get("UnitType") or vertical_unit(wkt))
    if scaled or (scale, offset) == (1, 0):
        return stored

    def window(rows: slice, columns: slice) -> Array:
        return stored.values(rows, columns) * scale + offset

    return replace(stored, values=window)
