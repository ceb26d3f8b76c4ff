"""Reading a grid of any format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from ..._inputs.gaps import GAPS
from ..._inputs.grids import DIMS, make_grid
from .._messages import FilePath
from .._values import converted, is_newly_converted
from ._formats import Format, format_of
from ._region import as_region, gather, select
from ._source import GridSource
from ._stored import check_degrees


def read_grid(
    path: FilePath,
    *,
    region: Sequence[float] | None = None,
    variable: str | int | None = None,
    format: str | None = None,
    longitude_first: bool | None = None,
    columns: Sequence[str] | Mapping[str, str] | None = None,
    encoding: str | None = None,
    gaps: Sequence[float] = GAPS,
    sheet: str | int | None = None,
    degrees: bool = False,
) -> xr.DataArray:
    """Read a grid in latitude and longitude, or a piece of one.

    The formats are netCDF, GeoTIFF, PROJ's .gtx, SRTM's .hgt, BYN, ISG, ESRI ASCII, Surfer,
    GRAVSOFT, ICGEM's .gdf, and a table with one node in each row. Up to 10⁹ nodes are read at once.

    Parameters
    ----------
    path : str or Path
        The file, which may be packed by gzip, xz or bzip2, or be the one file in a zip archive.
    region : (west, east, south, north), optional
        In degrees. Read only the nodes that cover it, which include those just outside it.
        Longitudes may be counted from −180° or from 0°, whatever the file does, and a west above
        the east crosses 180° or 0°. Of a binary file only this piece is held in memory.
    variable : str or int, optional
        Where the file holds several variables, bands, columns or grids: the name of one, or its
        number from 1.
    format : str, optional
        One of "netcdf", "geotiff", "gtx", "hgt", "byn", "isg", "esri", "surfer", "gravsoft",
        "icgem" and "table". By default it is known from the content.
    longitude_first : bool, optional
        In a table without headings, whether the longitude comes before the latitude. By default
        the latitude is first, with a warning if either order is possible.
    columns : sequence of str or mapping, optional
        For a table, a heading for each column or new headings for some, as in `read_points`.
    encoding : str, optional
        The code page of a text file, such as "cp1252".
    gaps : sequence of float
        Values that become NaN, in the file's unit, besides those that the file declares.
    sheet : str or int, optional
        For a table in a workbook, the sheet's name or its place counted from 0.
    degrees : bool
        Confirm that x and y are longitude and latitude in degrees, for a netCDF file or a GeoTIFF
        that does not say. Without it such a file is read with a warning.

    Returns
    -------
    xarray.DataArray
        Latitudes and longitudes are in degrees and rise, without a jump at 0° or 180°. Absent
        nodes are NaN. Where the file states a unit, values are converted to m, mGal, m²/s² or
        arcseconds and ``attrs["units"]`` is set.

    Raises
    ------
    ValueError
        With the file, line and cause, if the file is damaged, is projected or is not a grid. An
        argument that does not apply to the format is passed over with a warning.
    """
    gaps = np.ravel(gaps).tolist()
    limits = None
    if region is not None:
        limits = as_region(region)
    source = GridSource(path, variable, longitude_first, columns, encoding, gaps, sheet)
    file_format = format_of(source, format)
    source = _without_inapplicable_options(source, file_format)
    with file_format.open(source) as stored:
        if not file_format.may_hold_several:
            source.choose_unnamed([stored.name])
        check_degrees(source, stored.latitude, stored.longitude)
        if stored.degrees_assumed and not degrees:
            source.warn(
                "nothing says what its x and y are, so they are taken as longitude and latitude "
                "in degrees; pass degrees=True to confirm that"
            )
        north, east = select(source, stored, limits)
        values = gather(stored.values, north, east)
        layers = {
            name: (DIMS, gather(layer.values, north, east), layer.attrs)
            for name, layer in stored.layers.items()
        }

    if np.isinf(values).any():
        raise source.error("the grid holds an infinite value")
    if file_format.name == "table":
        gaps = ()  # its reader has found them already, before it converted the unit
    if file_format.name == "netcdf" and is_newly_converted(stored.units):
        source.warn(
            f"the grid is converted from {stored.units!r}, which release 0.1.0 left to you, so do "
            "not convert it again. A copy saved by write_grid is read without this warning"
        )
    values, units = converted(values, stored.units, gaps, str(path))
    grid = make_grid(values, north.nodes, east.nodes, stored.name, units).assign_coords(layers)
    if not units:
        del grid.attrs["units"]
    grid.attrs.update(stored.attrs)
    return grid


def _without_inapplicable_options(source: GridSource, file_format: Format) -> GridSource:
    """Warn of each argument that does not apply to the format, and drop it."""
    is_given = {
        "columns": source.columns is not None,
        "longitude_first": source.longitude_first,
        "encoding": source.encoding is not None,
        "sheet": source.sheet is not None,
    }
    for option in is_given:
        if is_given[option] and option not in file_format.options:
            cause = f"{option}= does not apply to the format {file_format.name!r}"
            source.warn(f"{cause}, and is passed over")
            source = replace(source, **{option: None})  # type: ignore[arg-type]
    return source
