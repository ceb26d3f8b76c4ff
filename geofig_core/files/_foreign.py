"""Formats that are not plain text tables, known by their first bytes, and what to do with each."""

import re

_EXPORT = (
    "export its points from a GIS as CSV in geographic coordinates, and head their columns "
    "latitude and longitude"
)
_GRID = "a grid is read by read_grid"
_POINTS = "points by xarray.open_dataset(path).to_dataframe()"
_UNPACK = "unpack it, and read the file that it holds"

# How the file begins; what it is; the remedy.
_FORMATS = [
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook", "read_points reads a sheet of points"),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF file", _GRID),
    (rb"CDF[\x01\x02\x05]|\x89HDF", "a netCDF or HDF5 file", f"{_GRID}, and {_POINTS}"),
    (rb"DSBB|DSRB", "a binary Surfer grid", _GRID),
    (rb"\0\0\x27\x0a\0{20}", "a shapefile", _EXPORT),
    (rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0", "a dBASE table, as of a shapefile", _EXPORT),
    (rb"SQLite format 3\0", "a GeoPackage or another SQLite database", _EXPORT),
    (rb"\s*<.*<kml\b", "a KML or KMZ file", _EXPORT),
    (rb"\s*<.*<gpx\b", "a GPX file", _EXPORT),
    (rb"\s*<(\?xml|!DOCTYPE|html\b|table\b)", "an XML or HTML file", "save its table as CSV"),
    (rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:|\s*\[\s*\[', "a JSON or GeoJSON file", _EXPORT),
    (rb"\s*(999\s*\n[^\n]*\n\s*)?0\s+SECTION\s|AutoCAD Binary", "a DXF drawing", _EXPORT),
    (rb"AC10\d\d\0", "a DWG drawing", _EXPORT),
    (rb"LASF.{20}\x01", "a LAS or LAZ point cloud", "make a GeoTIFF of it for read_grid"),
    (rb"%PDF-", "a PDF document", "copy its table into a spreadsheet, and save that"),
    (rb"PAR1\x15", "a Parquet file", "load it with pandas.read_parquet, and use that table"),
    (rb"MATLAB \d", "a MATLAB file", "load it with scipy.io.loadmat"),
    (rb"\x93NUMPY", "a NumPy array", "load it with numpy.load"),
    (
        rb"[^\n]{60}C?RINEX VERS",
        "a RINEX file, which holds no positions",
        "process it first, and read the solution, such as RTKLIB's .pos",
    ),
    (rb"\$G[A-Z]{4},", "an NMEA log", "export the positions as CSV, in degrees"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "find the numbers that it was drawn from"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x1f\x9d", "a 7z, RAR, .zst or .Z archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
]


def foreign_format(start: bytes) -> str | None:
    """What a file that begins so is, and the remedy, if it is of a known format but no table."""
    start = start[:2048].removeprefix(b"\xef\xbb\xbf")
    for pattern, what, remedy in _FORMATS:
        if re.match(pattern, start, re.DOTALL):
            return f"this is {what}; {remedy}"
    return None
