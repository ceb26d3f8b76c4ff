import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from geofig_core.files import read_points
from geofig_core.files._unpacking import unpacked_name

TABLE = b"name,lat,lon,h\nA,49.5,24.25,320.5\n"


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKED = {
    "a.csv.gz": gzip.compress(TABLE),
    "a.csv.xz": lzma.compress(TABLE),
    "a.csv.bz2": bz2.compress(TABLE),
    "one.zip": zipped({"a.csv": TABLE}),
    "mac.zip": zipped({"job/": b"", "job/a.csv": TABLE, "__MACOSX/job/._a.csv": b"\0"}),
    "twice.zip": zipped({"a.csv.gz": gzip.compress(TABLE)}),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_files_are_read_and_their_damage_is_named(tmp_path, name):
    data, path = PACKED[name], tmp_path / name
    path.write_bytes(data)
    assert read_points(path).iloc[0].tolist() == ["A", 49.5, 24.25, 320.5]
    assert unpacked_name(path) == "a.csv"
    for damaged in (data[:-9], data[:30] + bytes(len(data) - 52) + data[-22:]):
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="cut short or damaged"):
            read_points(path)


SHAPEFILE = b"\0\0\x27\x0a" + bytes(96)
KML = b'<?xml version="1.0"?>\n<kml xmlns="x"><coordinates>24.5,49.5,0 24.6,49.6,0'
FOREIGN = {
    r"2 files \(a.csv, b.csv\)": zipped({"a.csv": TABLE, "b.csv": TABLE}),
    "a shapefile": SHAPEFILE,
    "shapefile": zipped({"a.dbf": b"", "a.shp": SHAPEFILE, "a.shx": b""}),
    "KML": KML,
    "KMZ": zipped({"doc.kml": KML, "icon.png": b""}),
    "Word": zipped({"word/document.xml": b"", "[Content_Types].xml": b""}),
    "GeoPackage": b"SQLite format 3\0" + bytes(90),
    "GPX": b'<?xml version="1.0"?><gpx version="1.1">',
    "GeoJSON": b'\xef\xbb\xbf{\n "type": "FeatureCollection",\n 24.5, 49.5\n',
    "JSON": b'[{"lat": 49.5, "lon": 24.5}]',
    "DXF": b"999\r\ndxfrw 0.6\r\n  0\r\nSECTION\r\n  2\r\nHEADER\r\n",
    "PDF": b"%PDF-1.7\n",
    "Parquet": b"PAR1\x15\x04",
    "RINEX": b"     3.04           OBSERVATION DATA    M".ljust(60) + b"RINEX VERSION / TYPE\n",
    "NMEA": b"$GNGGA,100000.00,4830.738,N,02406.270,E,4,12,0.8,382.3,M,30.0,M,,*5C\n",
    "LAS": b"LASF" + bytes(20) + b"\x01\x04",
    "picture": b"\x89PNG\r\n\x1a\n",
    "TIFF.*read_grid": b"II*\0\x08\0\0\0",
    "netCDF.*read_grid": b"CDF\x01\0\0\0\0",
    "tar archive": gzip.compress(b"a.csv".ljust(257, b"\0") + b"ustar\0" + bytes(249) + TABLE),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_other_formats_are_refused_by_name(tmp_path, name):
    (path := tmp_path / "a.dat").write_bytes(FOREIGN[name])
    with pytest.raises(ValueError, match=f"a.dat: this .*{name}"):
        read_points(path)
