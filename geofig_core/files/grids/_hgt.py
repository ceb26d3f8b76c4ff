"""SRTM's .hgt: a tile of one degree in whole metres, with its position in its name alone."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ._gdal import from_band, open_raster
from ._source import GridSource
from ._stored import StoredGrid

_TILE = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_SIZES = {2 * 1201**2, 2 * 3601**2, 2 * 3601 * 1801}  # 3″, 1″, and 1″ by 2″ far from the equator


@contextmanager
def open_grid(source: GridSource) -> Iterator[StoredGrid]:
    tile = _TILE.search(source.name)
    if not tile:
        raise source.error(
            "an SRTM tile is placed by its name alone; name it after its south-west corner, "
            "as in N45E006.hgt"
        )
    with source.on_disk(f"{tile[0].upper()}.hgt") as path:
        size = path.stat().st_size
        if size not in _SIZES:
            cause = f"a tile of 1″ or 3″ has one of {sorted(_SIZES)} bytes, but there are {size}"
            raise source.error(f"{cause}: the file is cut short or damaged")
        with open_raster(source, path, "SRTMHGT") as dataset:
            stored = from_band(source, dataset)
            stored.units = "m"
            yield stored
