"""PROJ's and NOAA's .gtx: a header of 40 bytes, then rows of metres from the south."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.caution import warn
from ..._inputs.gaps import GEOID, GTX_GAP, TERRAIN, beyond, without_codes
from ..._inputs.grids import RegularGrid
from ..._inputs.labels import stated_units
from ._outgoing import in_metres, may_be_heights, western_edge
from ._raw import open_rows
from ._source import GridSource
from ._stored import MAX_AXIS, StoredGrid, checked_shape

_LAYOUT = struct.Struct(">4d2i")
_DTYPE = ">f4"
_MOST_CODES = 5  # more different values than this are heights, and no gap codes


class _Header(NamedTuple):
    south: float
    west: float
    north_step: float
    east_step: float
    rows: int
    columns: int


def recognise(source: GridSource) -> bool:
    """The format has no mark, but no text or other header passes for these six numbers."""
    if len(source.head) < _LAYOUT.size:
        return False
    header = _Header(*_LAYOUT.unpack_from(source.head))
    return (
        abs(header.south) <= 90.001
        and abs(header.west) <= 720
        and 1e-9 < header.north_step <= 180
        and 1e-9 < header.east_step <= 360
        and 0 < header.rows <= MAX_AXIS
        and 0 < header.columns <= MAX_AXIS
    )


def _without_gaps(source: GridSource, values: Array) -> Array:
    """PROJ takes anything beyond ±1000 m for a gap. So do we, unless the grid is of terrain."""
    values = without_codes(values, [GTX_GAP])
    is_finite = np.isfinite(values)
    has_geoid_heights = (np.abs(values) <= GEOID.ordinary[1]).any()
    values[beyond(values, TERRAIN.possible) & is_finite] = np.nan
    is_doubtful = beyond(values, GEOID.possible) & is_finite
    doubtful = np.unique(values[is_doubtful])
    if not doubtful.size or not source.gaps:
        return values
    if doubtful.size > _MOST_CODES or (doubtful.size > 1 and not has_geoid_heights):
        source.warn(
            "its many values beyond ±1000 m are kept as heights of terrain, though PROJ takes "
            "them for gaps; pass gaps=() to confirm that"
        )
        return values
    if not np.isnan(without_codes(doubtful, source.gaps)).all():
        source.warn("values beyond ±1000 m are taken as gaps, as in PROJ; gaps=() keeps them")
    values[is_doubtful] = np.nan
    return values


@contextmanager
def open_grid(source: GridSource) -> Iterator[StoredGrid]:
    if len(source.head) < _LAYOUT.size:
        raise source.error(f"the file is cut short: a .gtx header has {_LAYOUT.size} bytes")
    header = _Header(*_LAYOUT.unpack_from(source.head))
    shape = checked_shape(source, header.rows, header.columns)
    if not (0 < header.north_step <= 180 and 0 < header.east_step <= 360):
        steps = f"the steps {header.north_step:g} and {header.east_step:g}"
        raise source.error(f"{steps} are not positive degrees")

    with open_rows(source, _LAYOUT.size, _DTYPE, shape) as floats:

        def window(rows: slice, columns: slice) -> Array:
            with np.errstate(invalid="ignore"):  # a signalling NaN is a gap like any other
                return _without_gaps(source, floats(rows, columns))

        latitude = header.south + header.north_step * np.arange(shape.rows)
        longitude = header.west + header.east_step * np.arange(shape.columns)
        yield StoredGrid(latitude, longitude, window, units="m")


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    if not may_be_heights(grid):
        raise ValueError(
            f"a .gtx file holds heights, but {name} is in {stated_units(grid.source)!r}; "
            "write a .tif or a .nc file"
        )
    values = in_metres(grid)
    if beyond(values, GEOID.possible).any():
        warn(
            f"{name} has values beyond ±1000 m, which PROJ takes for gaps in a .gtx file; "
            "a .tif or a .nc file keeps them"
        )
    header = _LAYOUT.pack(grid.latitude[0], western_edge(grid), *grid.steps, *values.shape)
    floats = np.nan_to_num(values, nan=GTX_GAP).astype(_DTYPE)
    draft.write_bytes(header + floats.tobytes())
