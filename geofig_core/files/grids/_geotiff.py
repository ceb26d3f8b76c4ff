"""GeoTIFF, and PROJ's profile of it for geoid models."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..._inputs.arrays import Array
from ..._inputs.grids import RegularGrid
from ..._inputs.labels import stated_units
from .._values import value_names
from ._gdal import from_band, open_raster
from ._outgoing import coordinate_system, in_metres, may_be_heights, western_edge
from ._sidecar import check_upward
from ._source import GridSource
from ._stored import REPROJECT, StoredGrid, unit_among

_GEOID_BAND = "geoid_undulation"
_PROJ_HEIGHTS = (_GEOID_BAND, "vertical_offset")  # in metres unless another unit is stated


def recognise(source: GridSource) -> bool:
    return source.head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


class _Band(NamedTuple):
    image: Path | str  # as GDAL opens it
    number: int  # from 1
    name: str


def _band_names(dataset: Any) -> list[str]:
    defaults = value_names(dataset.count)
    return [
        dataset.tags(i + 1).get("variable") or description or defaults[i]
        for i, description in enumerate(dataset.descriptions)
    ]


def _bands(source: GridSource, path: Path) -> list[_Band]:
    """Every band of every image. PROJ keeps several grids as the images of one file."""
    with open_raster(source, path, "GTiff") as dataset:
        pages = len(dataset.subdatasets)
        if not pages:
            return [_Band(path, i, name) for i, name in enumerate(_band_names(dataset), 1)]
    bands = []
    for page in range(1, pages + 1):
        image = f"GTIFF_DIR:{page}:{path}"
        with open_raster(source, image, "GTiff") as dataset:
            for i, name in enumerate(_band_names(dataset), 1):
                bands.append(_Band(image, i, f"{name}_{page}"))
    return bands


def _is_in_degrees_from_greenwich(crs: Any) -> bool:
    if not crs.is_geographic:
        return False
    _, radians_per_unit = crs.units_factor
    has_other_meridian_or_pole = {"pm", "o_proj"} & set(crs.to_dict())
    return math.isclose(radians_per_unit, math.pi / 180) and not has_other_meridian_or_pole


def _check_position(source: GridSource, dataset: Any) -> None:
    if dataset.transform.is_identity:
        raise source.error("this TIFF image has no position: it is no GeoTIFF, or is damaged")
    if not dataset.crs:
        return
    wkt = dataset.crs.to_wkt()
    check_upward(source, wkt)
    if not _is_in_degrees_from_greenwich(dataset.crs):
        name = wkt.split('"')[1]
        raise source.error(f"it is in {name}, not in degrees from Greenwich; {REPROJECT}")


@contextmanager
def open_grid(source: GridSource) -> Iterator[StoredGrid]:
    with source.on_disk() as path, ExitStack() as stack:
        bands = _bands(source, path)
        band = bands[source.choose([band.name for band in bands])]
        # A world file or an .aux.xml may hold the position and the scale. No pixels are read
        # through this dataset, so GDAL opens no overview or mask that such a file names.
        described = stack.enter_context(open_raster(source, band.image, "GTiff", sidecars=True))
        _check_position(source, described)
        units = described.units[band.number - 1] or unit_among(described.tags(band.number))
        degrees_assumed = not described.crs

        dataset = stack.enter_context(open_raster(source, band.image, "GTiff"))
        stored = from_band(source, dataset, band.number, described)
        if not units and _band_names(dataset)[band.number - 1] in _PROJ_HEIGHTS:
            units = "m"
        if Path(f"{path}.msk").exists():
            source.warn(f"the mask in {path.name}.msk is not applied")
        yield replace(stored, name=band.name, units=units, degrees_assumed=degrees_assumed)


def _profile(grid: RegularGrid, values: Array) -> dict[str, Any]:
    """How rasterio is to lay out and place the image."""
    import rasterio

    north_step, east_step = grid.steps
    west = western_edge(grid) - east_step / 2
    north = grid.latitude[-1] + north_step / 2
    return {
        "driver": "GTiff",
        "height": values.shape[0],
        "width": values.shape[1],
        "count": 1,
        "dtype": values.dtype,
        "nodata": math.nan,
        "crs": coordinate_system(grid).wkt,
        "transform": rasterio.Affine(east_step, 0, west, 0, -north_step, north),
        "tiled": max(values.shape) > 256,
        "compress": "deflate",
        "predictor": 3,  # the one for floating point
        "bigtiff": "if_safer",
    }


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    """Heights are written as PROJ's geoid model; any other grid keeps every digit."""
    import rasterio

    units = stated_units(grid.source)
    is_geoid_model = bool(units) and may_be_heights(grid)
    values = grid.values
    if is_geoid_model:
        values = in_metres(grid).astype("float32")
    # GDAL only logs a failure to finish a file, as on a full disk; Python raises it.
    with rasterio.Env(GTIFF_POINT_GEO_IGNORE=False), rasterio.MemoryFile() as memory:
        with memory.open(**_profile(grid, values)) as dataset:
            dataset.update_tags(AREA_OR_POINT="Point")
            dataset.update_tags(1, variable=name)
            if is_geoid_model:
                dataset.set_band_description(1, _GEOID_BAND)
                dataset.set_band_unit(1, "metre")
                dataset.update_tags(TYPE="VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL")
            elif units:  # without a description, PROJ still applies the band as a geoid
                dataset.set_band_description(1, name)
                dataset.set_band_unit(1, units)
            dataset.write(values[::-1], 1)
        draft.write_bytes(memory.getbuffer())
