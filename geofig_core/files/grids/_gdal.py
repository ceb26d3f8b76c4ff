"""Binary grids through rasterio: one local file, opened by one named driver of GDAL."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.gaps import without_codes
from ._source import GridSource
from ._stored import REPROJECT, StoredGrid, checked_shape, spaced

_VOID = -32768  # of SRTM, whose copies often do not declare it
_CACHE_BYTES = 2**22  # a window of a file in strips would otherwise keep every strip that it meets


class _Damage(logging.Handler):
    """GDAL only logs a tag that it cannot read, though it may hold the scale or the position."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.reports: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        report = record.getMessage()
        if re.search("IO error|corrupt|Bogus|Cannot read", report):
            self.reports.append(report)


@contextmanager
def open_raster(
    source: GridSource, path: Path | str, driver: str, sidecars: bool = False
) -> Iterator:
    """Open a dataset. GDAL sees its `sidecars` only on request: they may name any other file."""
    import rasterio
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    settings = {
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "GDAL_CACHEMAX": _CACHE_BYTES,
        "GTIFF_POINT_GEO_IGNORE": False,
        "GTIFF_HONOUR_NEGATIVE_SCALEY": True,  # rows from the south, as the standard and PROJ say
    }
    if sidecars:
        settings["GDAL_DISABLE_READDIR_ON_OPEN"] = "FALSE"
    damage = _Damage()
    log = logging.getLogger("rasterio")
    log.addHandler(damage)
    try:
        with rasterio.Env(**settings):
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = rasterio.open(path, driver=driver)
            with dataset:
                if damage.reports:
                    raise RasterioError(damage.reports[0])
                yield dataset
    except (RasterioError, CRSError, CPLE_BaseError, UnicodeDecodeError) as error:
        cause = f"the file is cut short or damaged ({error.__cause__ or error})"
        raise source.error(cause) from None
    finally:
        log.removeHandler(damage)


def from_band(source: GridSource, dataset: Any, band: int = 1, described: Any = None) -> StoredGrid:
    """A band at the centres of its pixels. Its position and scale come from `described`."""
    described = described or dataset
    shape = checked_shape(source, *dataset.shape)
    east_step, shear, west, tilt, north_step, north = described.transform[:6]
    dtype = dataset.dtypes[band - 1]
    if shear or tilt:
        raise source.error(f"its rows do not run along parallels; like {REPROJECT}")
    if not (abs(east_step) > 1e-9 and abs(north_step) > 1e-9):
        raise source.error(f"its steps are {north_step:g} and {east_step:g}: the file is damaged")
    if "complex" in dtype:
        raise source.error("its values are complex numbers")
    scale = described.scales[band - 1]
    offset = described.offsets[band - 1]
    gap = described.nodatavals[band - 1]
    if gap is None and scale == 1 and dtype == "int16" and source.gaps:
        gap = _VOID

    def window(rows: slice, columns: slice) -> Array:
        limits = (rows.start, rows.stop), (columns.start, columns.stop)
        stored = dataset.read(band, window=limits, masked=True)
        with np.errstate(invalid="ignore"):
            values = stored.data.astype(float)
        values[stored.mask] = np.nan
        if gap is not None and gap != dataset.nodatavals[band - 1]:
            values = without_codes(values, [gap])
        values *= scale
        values += offset
        return values

    latitude = spaced(north + north_step / 2, north_step, shape.rows)
    longitude = spaced(west + east_step / 2, east_step, shape.columns)
    return StoredGrid(latitude, longitude, window)
