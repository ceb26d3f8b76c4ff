"""The International Service for the Geoid's format, versions 1 and 2.

GDAL's driver refuses the sparse form, and some grids whose limits are the edges of cells.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ..._inputs.arrays import Array
from ..._inputs.gaps import without_codes
from .._messages import Entry
from .._values import angle
from ._numbers import as_rows, numbers_from
from ._source import GridSource
from ._stored import StoredGrid, checked_shape, in_memory, spaced
from ._table import from_table, listed_nodes

_KEYS = re.compile(
    "model (name|year|type)|data (type|units|format|ordering)|ref (ellipsoid|frame)|height datum|"
    "tide system|coord (type|units)|map projection|epsg code|(lat|lon|north|east) (min|max)|"
    "delta (lat|lon|north|east)|nrows|ncols|nodata|creation date|isg format|units|reference"
)
_KEPT = {"model name": "modelname", "tide system": "tide_system", "data type": "long_name"}
_DIRECTIONS = {"ston": 1, "ntos": -1, "wtoe": 1, "etow": -1}  # S-to-N rises, and N-to-S falls


def recognise(source: GridSource) -> bool:
    has_keyword = re.search(r"(?m)^\s*(isg\s+format|lat\s+min)\s*[=:]", source.head_text)
    return bool(has_keyword) and "_of_head" in source.head_text


@dataclass(frozen=True)
class _Header:
    source: GridSource
    entries: dict[str, Entry]
    end: int  # the index of the first line of data

    def _entry(self, key: str) -> Entry:
        return self.entries.get(key, Entry("", self.end))

    def text(self, key: str) -> str:
        return self._entry(key).text

    def error(self, key: str, cause: str) -> ValueError:
        return self.source.error(cause, self._entry(key).line)

    def value(self, key: str) -> float:
        """A number, or an angle in either spelling."""
        text = self.text(key)
        value = angle(re.sub(r"[^\0-\x7f−′″]+", "°", text))  # the degree sign of any code page
        if value is None:
            raise self.error(key, f"the header needs a number for {key}, got {text!r}")
        return value


class _Axis(NamedTuple):
    nodes: Array  # rising
    limits_are_edges: bool  # of cells, and no nodes; only the count shows which


def _header(source: GridSource) -> _Header:
    lines = [line.strip().lower() for line in source.lines[:5000]]
    end = next((i for i, line in enumerate(lines) if line.startswith("end_of_head")), None)
    if end is None:
        raise source.error("no end_of_head closes the header: the file is cut short or damaged")
    start = max((i + 1 for i in range(end) if lines[i].startswith("begin_of_he")), default=0)
    entries = {}
    for line, text in enumerate(source.lines[start:end], start + 1):
        key, _, value = re.sub("[:=]", "=", text, count=1).partition("=")
        key = " ".join(key.lower().split())
        if key and not _KEYS.fullmatch(key):
            source.warn(f"{key[:40]!r} is no keyword of the format, and is passed over", line)
        elif value.strip(" \t-"):
            entries[key] = Entry(" ".join(value.split()), line)
    return _Header(source, entries, end + 1)


def _possible_steps(header: _Header, key: str) -> list[float]:
    """The step as it is printed, and the whole number of seconds that 0.0167 may stand for."""
    step = header.value(key)
    steps = [step]
    decimals = re.fullmatch(r"\d*\.(\d{3,})", header.text(key))
    whole_seconds = round(step * 3600) / 3600
    if decimals and abs(whole_seconds - step) < 10.0 ** -len(decimals[1]):
        steps.append(whole_seconds)
    return [each for each in steps if each > 0]


def _axis(header: _Header, axis: str, count: int) -> _Axis:
    low = header.value(f"{axis} min")
    high = header.value(f"{axis} max")
    step = header.value(f"delta {axis}")
    if axis == "lon" and high < low:
        high += 360
    # Between edges there are as many steps as nodes, and between nodes one fewer.
    misfits = [
        (abs((high - low) / possible - steps), steps)
        for possible in _possible_steps(header, f"delta {axis}")
        for steps in (count, count - 1)
    ]
    misfit, steps = min(misfits, default=(1, 0))
    if misfit > 0.25:
        cause = f"{count} nodes at steps of {step:g} do not fit between {axis} min and {axis} max"
        raise header.error(f"delta {axis}", cause)
    if steps:
        step = (high - low) / steps
    if steps == count:
        return _Axis(spaced(low + step / 2, step, count), limits_are_edges=True)
    return _Axis(spaced(low, step, count), limits_are_edges=False)


def _dense(source: GridSource, header: _Header, gaps: list[float]) -> StoredGrid:
    if source.columns is not None or source.longitude_first:
        source.warn("the grid is not sparse, so columns= and longitude_first= are passed over")
    shape = checked_shape(source, header.value("nrows"), header.value("ncols"))
    north = _axis(header, "lat", shape.rows)
    east = _axis(header, "lon", shape.columns)
    if north.limits_are_edges != east.limits_are_edges:
        raise source.error("its limits are edges along one axis and nodes along the other")
    order = re.sub("[^a-z]", "", header.text("data ordering").lower()) or "ntoswtoe"
    directions = re.fullmatch("(?P<rows>ntos|ston)(?P<columns>wtoe|etow)", order)
    if not directions:
        raise header.error("data ordering", "the data ordering must be like N-to-S, W-to-E")

    values = as_rows(source, numbers_from(source, header.end), shape)
    values = without_codes(values, gaps)
    latitude = north.nodes[:: _DIRECTIONS[directions["rows"]]]
    longitude = east.nodes[:: _DIRECTIONS[directions["columns"]]]
    return StoredGrid(latitude, longitude, in_memory(values))


def _sparse(source: GridSource, header: _Header, gaps: list[float]) -> StoredGrid:
    """A list of nodes, which is read as a table whose headings take the header's place."""
    axes = ["latitude", "longitude"]
    if header.text("data ordering").lower().startswith("lon"):
        axes.reverse()
    blanks = [""] * (header.end - 1)
    lines = [*blanks, " ".join([*axes, "value"]), *source.lines[header.end :]]
    return from_table(source, listed_nodes(source, lines, axes, gaps, header.value("nrows")))


def read(source: GridSource) -> StoredGrid:
    header = _header(source)
    if header.text("coord type").lower() not in ("", "geodetic"):
        cause = f"its coordinates are {header.text('coord type')}; only geodetic ones are read"
        raise header.error("coord type", cause)
    gaps = []
    if header.text("nodata"):
        gaps.append(header.value("nodata"))
    if header.text("data format").lower() == "sparse":
        grid = _sparse(source, header, gaps)
    else:
        grid = _dense(source, header, gaps)
    grid.units = header.text("data units") or header.text("units")
    grid.attrs = {name: header.text(key) for key, name in _KEPT.items() if header.text(key)}
    if "tide_system" in grid.attrs:
        grid.attrs["tide_system"] = re.sub("[- ]", "_", grid.attrs["tide_system"].lower())
    return grid
