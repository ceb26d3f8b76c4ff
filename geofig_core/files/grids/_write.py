"""Writing a grid."""

from pathlib import Path

import xarray as xr

from ..._inputs.grids import DIMS, RegularGrid
from .._atomic import atomic, known_suffix
from .._messages import FilePath, file_error
from . import _geotiff, _gtx, _netcdf, _table

_WRITERS = {
    ".nc": _netcdf.write,
    ".tif": _geotiff.write,
    ".tiff": _geotiff.write,
    ".gtx": _gtx.write,
    ".csv": _table.write,
}


def write_grid(grid: xr.DataArray, path: FilePath, *, overwrite: bool = False) -> Path:
    """Write an evenly spaced grid as netCDF (.nc), GeoTIFF (.tif), PROJ's .gtx or a table (.csv).

    Only netCDF keeps the attributes and further coordinates. Heights in a .tif or a .gtx file are
    in metres and in single precision, and PROJ applies them as a geoid model. In a .tif, a grid
    that states no unit keeps every digit.

    Parameters
    ----------
    grid : xarray.DataArray
        Over latitude and longitude in degrees, which may be named lat and lon, in any order. Its
        unit is ``attrs["units"]``. NaN marks a gap.
    path : str or Path
        Its suffix chooses the format.
    overwrite : bool
        Replace an existing file, rather than raise FileExistsError.

    Returns
    -------
    Path
        The file written.
    """
    regular = RegularGrid.of(grid, "grid")
    write = _WRITERS[known_suffix(path, *_WRITERS)]
    name = str(grid.name or "value")
    if name in {*grid.coords, *DIMS}:
        raise file_error(path, f"the grid has the name of its coordinate {name!r}; rename it")
    with atomic(path, overwrite) as draft:
        write(regular, name, draft)
    return Path(path)
