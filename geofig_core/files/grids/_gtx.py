"""PROJ's and NOAA's .gtx: a header of 40 bytes, then rows of metres from the south."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.caution import warn
from ..._inputs.gaps import GEOID, GTX_GAP, TERRAIN, beyond, without_codes
from ..._inputs.grids import RegularGrid
from ..._inputs.labels import stated_units
from ._outgoing import in_metres, western_edge
from ._raw import open_rows
from ._source import Source
from ._stored import MAX_AXIS, Shape, Stored, counts

_HEADER = struct.Struct(">4d2i")
"""South, west, the steps in latitude and longitude, and the counts of rows and columns."""


def recognise(source: Source) -> bool:
    """The format has no mark, but no text or other header passes for these six numbers."""
    if len(source.head) < _HEADER.size:
        return False
    south, west, north_step, east_step, rows, columns = _HEADER.unpack_from(source.head)
    placed = abs(south) <= 90.001 and abs(west) <= 720
    stepped = 1e-9 < north_step <= 180 and 1e-9 < east_step <= 360
    return placed and stepped and 0 < rows <= MAX_AXIS and 0 < columns <= MAX_AXIS


def _without_gaps(source: Source, values: Array) -> Array:
    """PROJ takes anything beyond ±1000 m for a gap. So do we, unless the grid is of terrain."""
    values = without_codes(values, [GTX_GAP])
    wild = beyond(values, GEOID.possible) & np.isfinite(values)
    gaps = beyond(values, TERRAIN.possible) & wild
    heights = np.unique(values[wild & ~gaps]).size
    if not heights or not source.gaps:
        return np.where(gaps, np.nan, values)
    if heights > 5 or (heights > 1 and not (np.abs(values) <= GEOID.ordinary[1]).any()):
        source.warn(
            "its many values beyond ±1000 m are kept as heights of terrain, though PROJ takes "
            "them for gaps; pass gaps=() to confirm that"
        )
        return np.where(gaps, np.nan, values)
    if not np.isnan(without_codes(values[wild & ~gaps], source.gaps)).all():
        source.warn("values beyond ±1000 m are taken as gaps, as in PROJ; gaps=() keeps them")
    return np.where(wild, np.nan, values)


@contextmanager
def open_grid(source: Source) -> Iterator[Stored]:
    if len(source.head) < _HEADER.size:
        raise source.error(f"the file is cut short: a .gtx header has {_HEADER.size} bytes")
    south, west, north_step, east_step, *shape = _HEADER.unpack_from(source.head)
    height, width = counts(source, *shape)
    if not (0 < north_step <= 180 and 0 < east_step <= 360):
        raise source.error(f"the steps {north_step:g} and {east_step:g} are not positive degrees")
    with open_rows(source, _HEADER.size, ">f4", Shape(height, width)) as floats:

        def window(rows: slice, columns: slice) -> Array:
            values = floats(rows, columns)
            with np.errstate(invalid="ignore"):  # a signalling NaN is a gap like any other
                return _without_gaps(source, values)

        axes = south + north_step * np.arange(height), west + east_step * np.arange(width)
        yield Stored(*axes, window, units="m")


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    values = in_metres(grid)
    if values is None:
        raise ValueError(
            f"a .gtx file holds heights, but {name} is in {stated_units(grid.source)!r}; "
            "write a .tif or a .nc file"
        )
    if beyond(values, GEOID.possible).any():
        warn(
            f"{name} has values beyond ±1000 m, which PROJ takes for gaps in a .gtx file; "
            "a .tif or a .nc file keeps them"
        )
    header = _HEADER.pack(grid.latitude[0], western_edge(grid), *grid.steps, *values.shape)
    draft.write_bytes(header + np.nan_to_num(values, nan=GTX_GAP).astype(">f4").tobytes())
