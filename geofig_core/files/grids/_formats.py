"""The grid formats, how each is known, and those that are known but not read."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple, TypeAlias

from . import _byn, _esri, _geotiff, _gravsoft, _gtx, _hgt, _icgem, _isg, _netcdf, _surfer, _table
from ._source import GridSource
from ._stored import TRANSLATE, StoredGrid

Opener: TypeAlias = Callable[[GridSource], AbstractContextManager[StoredGrid]]


class Format(NamedTuple):
    """How a format is known and opened."""

    name: str
    open: Opener
    recognise: Callable[[GridSource], bool] = lambda source: False
    suffixes: tuple[str, ...] = ()
    options: tuple[str, ...] = ()  # the arguments of read_grid that apply to it, and not to all
    may_hold_several: bool = False  # its reader looks at variable=


def _whole(read: Callable[[GridSource], StoredGrid]) -> Opener:
    """A text file is read to its end at once, and nothing stays open."""
    return lambda source: nullcontext(read(source))


_TEXT = ("encoding",)
_COLUMNS = ("columns", "longitude_first")
_TABLE = Format(
    "table",
    _whole(_table.read),
    suffixes=("csv", "xyz"),
    options=(*_TEXT, *_COLUMNS),
    may_hold_several=True,
)
_FORMATS = [
    Format(
        "netcdf",
        _netcdf.open_grid,
        _netcdf.recognise,
        suffixes=("nc", "nc4", "cdf"),
        may_hold_several=True,
    ),
    Format(
        "geotiff",
        _geotiff.open_grid,
        _geotiff.recognise,
        suffixes=("tif", "tiff", "gtiff"),
        may_hold_several=True,
    ),
    Format("surfer", _surfer.open_binary, _surfer.recognise_binary),
    Format("surfer", _whole(_surfer.read_text), _surfer.recognise_text, options=_TEXT),
    Format("gtx", _gtx.open_grid, _gtx.recognise, suffixes=("gtx",)),
    Format("byn", _byn.open_grid, _byn.recognise, suffixes=("byn",)),
    Format("hgt", _hgt.open_grid, suffixes=("hgt",)),
    Format(
        "isg", _whole(_isg.read), _isg.recognise, suffixes=("isg",), options=(*_TEXT, *_COLUMNS)
    ),
    Format(
        "icgem",
        _whole(_icgem.read),
        _icgem.recognise,
        suffixes=("gdf",),
        options=(*_TEXT, "longitude_first"),
        may_hold_several=True,
    ),
    Format("esri", _whole(_esri.read), _esri.recognise, options=_TEXT),
    Format(
        "gravsoft",
        _whole(_gravsoft.read),
        _gravsoft.recognise,
        suffixes=("gri",),
        options=_TEXT,
        may_hold_several=True,
    ),
    _TABLE._replace(recognise=_table.recognise_workbook, suffixes=(), options=("sheet", *_COLUMNS)),
    _TABLE,
]
_ALIASES = {"asc": "esri", "srtm": "hgt"}

_FROM_PROJ = "read PROJ's GeoTIFF of the same model"
_EXPORT = "export it as a GeoTIFF from the program that made it"
# South, west, two steps, two counts and a 1, above rows of another length.
_NGS_TEXT = rb" *(-?\d*\.\S+ +){4}\d+ +\d+ +1 *\r?\n(?! *(\S+ +){6}\S+ *(\r?\n|$))"


class _NotRead(NamedTuple):
    what: str
    remedy: str
    mark: bytes | None = None  # a pattern for the first bytes
    suffixes: tuple[str, ...] = ()  # of a binary file that has no mark


_NOT_READ = [
    _NotRead("a geoid of GeographicLib (.pgm)", _FROM_PROJ, rb"P5\s+#"),
    _NotRead("a text geoid of the US NGS", _FROM_PROJ, _NGS_TEXT),
    _NotRead("a GRASS grid", TRANSLATE, rb"north:\s*\S+\s+south:.*\s+east:.*\s+west:.*\s+rows:"),
    _NotRead("an NTv2 grid of horizontal shifts", TRANSLATE, rb"NUM_OREC"),
    _NotRead("a GRIB file", TRANSLATE, rb"(?s)GRIB...[\x01\x02]"),
    _NotRead("an HDF4 file", TRANSLATE, rb"\x0e\x03\x13\x01"),
    _NotRead("an Erdas Imagine file", TRANSLATE, rb"EHFA_HEADER_TAG"),
    _NotRead("a virtual raster of GDAL", TRANSLATE, rb"\s*<VRTDataset"),
    _NotRead("a DTED tile", TRANSLATE, rb"UHL1"),
    _NotRead("a JPEG 2000 image", TRANSLATE, rb"\0\0\0\x0cjP  "),
    _NotRead("a ZMap grid", TRANSLATE, rb"(!.*\n)*@.*, *GRID,"),
    _NotRead("a Geosoft exchange file (GXF)", TRANSLATE, rb"(.*\n)*#POINTS\s+\d+\s+#ROWS"),
    _NotRead("a Trimble geoid (.ggf)", _EXPORT, rb"..TNL GRID FILE", suffixes=("ggf",)),
    _NotRead("a Leica geoid (.gem)", _EXPORT, suffixes=("gem",)),
    _NotRead("a binary grid of ESRI", TRANSLATE, suffixes=("bil", "flt", "adf")),
    _NotRead(
        "raw binary, perhaps a geoid of the US NGS", f"if it is one, {TRANSLATE}", suffixes=("bin",)
    ),
    _NotRead(
        "a binary grid of neither netCDF nor Surfer, perhaps of Geosoft", _EXPORT, suffixes=("grd",)
    ),
]


def _recognised(source: GridSource, formats: list[Format]) -> Format | None:
    return next((each for each in formats if each.recognise(source)), None)


def _named(source: GridSource, name: str) -> Format:
    """The format with a name or a suffix. Of two with one name, the content chooses."""
    key = str(name).lower().lstrip(".")
    key = _ALIASES.get(key, key)
    formats = [each for each in _FORMATS if key == each.name or key in each.suffixes]
    if not formats:
        known = [*dict.fromkeys(each.name for each in _FORMATS)]
        raise ValueError(f"format must be one of {known}, got {name!r}")
    return _recognised(source, formats) or formats[-1]


def _is_binary(source: GridSource) -> bool:
    is_utf16 = source.head.startswith((b"\xff\xfe", b"\xfe\xff"))
    return not is_utf16 and bool(re.search(rb"[\x01-\x08\x0e-\x19]|\0{4}", source.head))


def _refuse_by_name(source: GridSource) -> None:
    for other in _NOT_READ:
        has_mark = other.mark and re.match(other.mark, source.head[:2048])
        has_suffix = source.suffix in other.suffixes and _is_binary(source)
        if has_mark or has_suffix:
            raise source.error(f"this is {other.what}, which is not read; {other.remedy}")


def format_of(source: GridSource, name: str | None) -> Format:
    """The format that the caller names; else by content; else by suffix; else a table."""
    if not source.head:
        raise source.error("the file is empty")
    if name is not None:
        return _named(source, name)
    if by_content := _recognised(source, _FORMATS):
        return by_content
    _refuse_by_name(source)
    if source.suffix in ("hgt", "isg") and not _is_binary(source):  # tables go by these names too
        return _TABLE
    # The reader that the suffix points to can best say what is wrong with a damaged file.
    return next((each for each in _FORMATS if source.suffix in each.suffixes), _TABLE)
