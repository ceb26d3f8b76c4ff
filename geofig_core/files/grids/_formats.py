"""The grid formats, how each is known, and those that are known but not read."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple, TypeAlias

from . import _byn, _esri, _geotiff, _gravsoft, _gtx, _hgt, _icgem, _isg, _netcdf, _surfer, _table
from ._source import Source
from ._stored import TRANSLATE, Stored

Opener: TypeAlias = Callable[[Source], AbstractContextManager[Stored]]


class Format(NamedTuple):
    """`options` are the arguments of `read_grid` that apply to this format and not to all."""

    name: str
    suffixes: str
    recognise: Callable[[Source], bool] | None
    open: Opener
    options: str = ""
    has_choice: bool = False  # its reader looks at variable=


def _whole(read: Callable[[Source], Stored]) -> Opener:
    """A text file is read to its end at once, and nothing stays open."""
    return lambda source: nullcontext(read(source))


_LIST = "encoding columns longitude_first"
_ICGEM = "encoding longitude_first"
_SHEET = "sheet columns longitude_first"
_FORMATS = [
    Format("netcdf", "nc nc4 cdf", _netcdf.recognise, _netcdf.open_grid, "", True),
    Format("geotiff", "tif tiff gtiff", _geotiff.recognise, _geotiff.open_grid, "", True),
    Format("surfer", "", _surfer.recognise_binary, _surfer.open_binary),
    Format("surfer", "", _surfer.recognise_text, _whole(_surfer.read_text), "encoding"),
    Format("gtx", "gtx", _gtx.recognise, _gtx.open_grid),
    Format("byn", "byn", _byn.recognise, _byn.open_grid),
    Format("hgt", "hgt", None, _hgt.open_grid),
    Format("isg", "isg", _isg.recognise, _whole(_isg.read), _LIST),
    Format("icgem", "gdf", _icgem.recognise, _whole(_icgem.read), _ICGEM, True),
    Format("esri", "", _esri.recognise, _whole(_esri.read), "encoding"),
    Format("gravsoft", "gri", _gravsoft.recognise, _whole(_gravsoft.read), "encoding", True),
    Format("table", "", _table.recognise_workbook, _whole(_table.read), _SHEET, True),
    Format("table", "csv xyz", None, _whole(_table.read), _LIST, True),
]
_ALIASES = {"asc": "esri", "srtm": "hgt"}

_FROM_PROJ = "read PROJ's GeoTIFF of the same model"
# South, west, two steps, two counts and a 1, above rows of another length.
_NGS_TEXT = rb" *(-?\d*\.\S+ +){4}\d+ +\d+ +1 *\r?\n(?! *(\S+ +){6}\S+ *(\r?\n|$))"
_EXPORT = "export it as a GeoTIFF from the program that made it"

# How the file begins; the suffixes of a binary file that has no mark; what it is; the remedy.
_NOT_READ = [
    (rb"P5\s+#", "", "a geoid of GeographicLib (.pgm)", _FROM_PROJ),
    (_NGS_TEXT, "", "a text geoid of the US NGS", _FROM_PROJ),
    (rb"north:\s*\S+\s+south:.*\s+east:.*\s+west:.*\s+rows:", "", "a GRASS grid", TRANSLATE),
    (rb"NUM_OREC", "", "an NTv2 grid of horizontal shifts", TRANSLATE),
    (rb"(?s)GRIB...[\x01\x02]", "", "a GRIB file", TRANSLATE),
    (rb"\x0e\x03\x13\x01", "", "an HDF4 file", TRANSLATE),
    (rb"EHFA_HEADER_TAG", "", "an Erdas Imagine file", TRANSLATE),
    (rb"\s*<VRTDataset", "", "a virtual raster of GDAL", TRANSLATE),
    (rb"UHL1", "", "a DTED tile", TRANSLATE),
    (rb"\0\0\0\x0cjP  ", "", "a JPEG 2000 image", TRANSLATE),
    (rb"(!.*\n)*@.*, *GRID,", "", "a ZMap grid", TRANSLATE),
    (rb"(.*\n)*#POINTS\s+\d+\s+#ROWS", "", "a Geosoft exchange file (GXF)", TRANSLATE),
    (rb"..TNL GRID FILE", "ggf", "a Trimble geoid (.ggf)", _EXPORT),
    (None, "gem", "a Leica geoid (.gem)", _EXPORT),
    (None, "bil flt adf", "a binary grid of ESRI", TRANSLATE),
    (None, "bin", "raw binary, perhaps a geoid of the US NGS", f"if it is one, {TRANSLATE}"),
    (None, "grd", "a binary grid of neither netCDF nor Surfer, perhaps of Geosoft", _EXPORT),
]


def _named(source: Source, name: str) -> Format:
    key = str(name).lower().lstrip(".")
    found = [f for f in _FORMATS if _ALIASES.get(key, key) in (f.name, *f.suffixes.split())]
    if not found:
        known = [*dict.fromkeys(form.name for form in _FORMATS)]
        raise ValueError(f"format must be one of {known}, got {name!r}")
    return next((form for form in found if form.recognise and form.recognise(source)), found[-1])


def _is_binary(source: Source) -> bool:
    wide_text = source.head[:2] in (b"\xff\xfe", b"\xfe\xff")
    return not wide_text and bool(re.search(rb"[\x01-\x08\x0e-\x19]|\0{4}", source.head))


def _refuse_by_name(source: Source, suffix: str) -> None:
    binary = _is_binary(source)
    for mark, suffixes, what, remedy in _NOT_READ:
        if (mark and re.match(mark, source.head[:2048])) or (binary and suffix in suffixes.split()):
            raise source.error(f"this is {what}, which is not read; {remedy}")


def format_of(source: Source, name: str | None) -> Format:
    """The format that the caller names; else by content; else by suffix; else a table."""
    if not source.head:
        raise source.error("the file is empty")
    if name is not None:
        return _named(source, name)
    suffix = source.suffix
    for form in _FORMATS:
        if form.recognise and form.recognise(source):
            return form
    _refuse_by_name(source, suffix)
    if suffix in ("hgt", "isg") and not _is_binary(source):  # tables go by these names too
        return _FORMATS[-1]
    # The reader that the suffix points to can best say what is wrong with a damaged file.
    return next((form for form in _FORMATS if suffix in form.suffixes.split()), _FORMATS[-1])
