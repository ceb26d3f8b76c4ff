"""GeoTIFF, and PROJ's profile of it for geoid models."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from ..._inputs.grids import RegularGrid
from ..._inputs.labels import stated_units
from ._beside import check_upward
from ._gdal import from_band, open_raster
from ._outgoing import coordinate_system, in_metres, western_edge
from ._source import Source
from ._stored import REPROJECT, Stored, unit_among

_GEOID_BAND = "geoid_undulation"
_PROJ_HEIGHTS = (_GEOID_BAND, "vertical_offset")  # in metres unless another unit is stated


def recognise(source: Source) -> bool:
    return source.head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def _band_names(dataset: Any) -> list[str]:
    plain = "value" if dataset.count == 1 else "value_{}"
    return [
        dataset.tags(band).get("variable") or description or plain.format(band)
        for band, description in enumerate(dataset.descriptions, 1)
    ]


def _choose(source: Source, path: Path) -> tuple[Path | str, int, str]:
    """The image, the band and its name. PROJ keeps several grids as the images of one file."""
    with open_raster(source, path, "GTiff") as dataset:
        pages = len(dataset.subdatasets)
        found: list[tuple[Path | str, int, str]] = [
            (path, band, name) for band, name in enumerate(_band_names(dataset), 1) if not pages
        ]
    for page in range(1, pages + 1):
        with open_raster(source, image := f"GTIFF_DIR:{page}:{path}", "GTiff") as dataset:
            found += [
                (image, i, f"{name}_{page}") for i, name in enumerate(_band_names(dataset), 1)
            ]
    return found[source.choose([name for _, _, name in found])]


def _check_geographic(source: Source, dataset: Any) -> None:
    if dataset.transform.is_identity:
        raise source.error("this TIFF image has no position: it is no GeoTIFF, or is damaged")
    crs = dataset.crs
    check_upward(source, crs.to_wkt() if crs else "")
    if crs and not (
        crs.is_geographic
        and math.isclose(crs.units_factor[1], math.pi / 180)
        and not {"pm", "o_proj"} & set(crs.to_dict())
    ):
        name = crs.to_wkt().split('"')[1]
        raise source.error(f"it is in {name}, not in degrees from Greenwich; {REPROJECT}")


@contextmanager
def open_grid(source: Source) -> Iterator[Stored]:
    with source.on_disk() as path, ExitStack() as stack:
        image, band, name = _choose(source, path)
        # A world file or an .aux.xml may hold the position and the scale. No pixels are read
        # through this dataset, so GDAL opens no overview or mask that such a file names.
        described = stack.enter_context(open_raster(source, image, "GTiff", beside=True))
        _check_geographic(source, described)
        units = described.units[band - 1] or unit_among(described.tags(band))
        placed = bool(described.crs)
        dataset = stack.enter_context(open_raster(source, image, "GTiff"))
        stored = from_band(source, dataset, band, described)
        stored.name, stored.unmarked = name, not placed
        # Our own files name their variable, and state a unit only if the grid did.
        by_proj = _band_names(dataset)[band - 1] in _PROJ_HEIGHTS
        stored.units = units or ("m" if by_proj else "")
        if Path(f"{path}.msk").exists():
            source.warn(f"the mask in {path.name}.msk is not applied")
        yield stored


def write(grid: RegularGrid, name: str, draft: Path) -> None:
    """Heights are written as PROJ's geoid model; any other grid keeps every digit."""
    import rasterio

    units = stated_units(grid.source)
    heights = in_metres(grid) if units else None
    north_step, east_step = grid.steps
    values = grid.values if heights is None else heights.astype("float32")
    corner = western_edge(grid) - east_step / 2, grid.latitude[-1] + north_step / 2
    profile = {
        "driver": "GTiff",
        "height": values.shape[0],
        "width": values.shape[1],
        "count": 1,
        "dtype": values.dtype,
        "nodata": math.nan,
        "crs": coordinate_system(grid)[0],
        "transform": rasterio.Affine(east_step, 0, corner[0], 0, -north_step, corner[1]),
        "tiled": max(values.shape) > 256,
        "compress": "deflate",
        "predictor": 3,
        "bigtiff": "if_safer",
    }
    # GDAL only logs a failure to finish a file, as on a full disk; Python raises it.
    with rasterio.Env(GTIFF_POINT_GEO_IGNORE=False), rasterio.MemoryFile() as memory:
        with memory.open(**profile) as dataset:
            dataset.update_tags(AREA_OR_POINT="Point")
            dataset.update_tags(1, variable=name)
            if units:  # PROJ still applies a band that has no description
                dataset.set_band_description(1, name if heights is None else _GEOID_BAND)
                dataset.set_band_unit(1, units if heights is None else "metre")
            if heights is not None:
                dataset.update_tags(TYPE="VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL")
            dataset.write(values[::-1], 1)
        draft.write_bytes(memory.getbuffer())
