"""Other members of each kind of table. Each is read rightly, warned of, or refused."""

from functools import partial

import numpy as np
import pytest
from table_files import read_text

from geofig_core._inputs.gaps import POINT_HEIGHT
from geofig_core._inputs.tables import column_values

# tests/inputs/test_released_programs.py covers what is ignored here.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*do not convert it again", "ignore:.*speaks of feet, but that"
)


@pytest.fixture
def read(tmp_path):
    return partial(read_text, tmp_path)


def place(frame):
    return pytest.approx((frame.latitude[0], frame.longitude[0]), abs=1e-9)


SANTIAGO = (-33.5125, -70.2625)  # 33°30′45″ S, 70°15′45″ W


@pytest.mark.parametrize(
    "text",
    [
        "WGS84 Latitude,WGS84 Longitude\n-33.5125,-70.2625",
        "Bdeg,Ldeg\n-33.5125,-70.2625",
        "name,lat,lon,code\nN,-33.5125,-70.2625,E",
        "LATI LONGI\n-33.5125 -70.2625",
        "decimalLongitude,decimalLatitude\n-70.2625,-33.5125",
        "LAT_DD83,LONG_DD83,lat_err,d_lon\n-33.5125,-70.2625,1,2",
        "Latitude [WGS84],Longitude [WGS84]\n-33.5125,-70.2625",
        "Latitude (decimal degrees),Longitude (decimal degrees)\n-33.5125,-70.2625",
        "Latitude (Local),Longitude (Local),Latitude (Global),Longitude (Global)\n"
        "1,2,-33.5125,-70.2625",
        "Point ID   WGS84 Latitude   WGS84 Longitude\nA -33.5125 -70.2625",
        "lat,lon,lat_min,lat_max,lon_min,lon_max\n-33.5125,-70.2625,1,2,3,4",
        # The side is in the heading.
        "Latitude (S),Longitude (W)\n33.5125,70.2625",
        "South latitude,West longitude\n33.5125,70.2625",
        "lat_s,lon_w\n33.5125,70.2625",
        "Lat (°S),Long (deg W)\n33°30′45″,70°15′45″W",
        "Широта (ю.ш.);Долгота, з.д.\n33,5125;70,2625",
        "lat,lon\ndegrees_south,degrees_west\n33.5125,70.2625",
        "lat,lon (positive west)\n-33.5125,70.2625\n10,-20",
        "Latitude (N/S),Longitude (E/W)\n-33.5125,-70.2625",
        # The side is in a column.
        "lat,NS,lon,EW\n33.5125,S,70.2625,W",
        "lat,dir,lon,dir\n33.5125,S,70.2625,W",
        "a,lat,b,lon\ns,33.5125,w,70.2625",
        "lat,lon,h,N/S,E/W\n33.5125,-70.2625,5,South,West",
        "GPSLatitude,GPSLongitude,GPSLatitudeRef,GPSLongitudeRef\n33.5125,70.2625,S,W",
        "lat lon h\n33.5125 S 70.2625 W 5",
        "33.5125 S 70.2625 W 5",
        "70.2625 W 33.5125 S 5",
        # The parts are in columns.
        "lat_d,lat_m,lat_s,lon_d,lon_m,lon_s\n-33,30,45,-70,15,45",
        "LatDeg,LatMin,LatSec,LatHem,LonDeg,LonMin,LonSec,LonHem\n33,30,45,S,70,15,45,W",
        "LATD,LATM,LOND,LONM\n-33,30.75,-70,15.75",
        "lat_deg,lon_deg,lat_min,lon_min\n-33,-70,30.75,15.75",
        "Lat,Min,Sec,Lon,Min,Sec\n-33,-30,-45,-70,15,45",
        "Name,Latitude,,,Longitude,,\n,deg,min,sec,deg,min,sec\nA,-33,30,45,-70,15,45",
        "B°;B′;B″;L°;L′;L″\n-33;30;45,0;-70;15;45,0",
        "Name Latitude Longitude h\nA 33 30 45.0 S 70 15 45.0 W 5",
        "Name Latitude Longitude h\nA S 33 30 45.0 W 70 15 45.0 5",
        "%  GPST  latitude(d'\")  longitude(d'\")  height(m)\n"
        "2024/05/01 10:00:00.000  -33 30 45.00000  -70 15 45.00000  5.0\n% the end",
        "%  GPST  , latitude(deg),longitude(deg)\n2312,295200.000,-33.5125,-70.2625",
        "17 33 30 45.0 S 70 15 45.0 W 5",
        "A,33,30.75,S,070,15.75,W",
        # The parts are in one cell.
        "lat (DD.MMSS),lon (DDD.MMSS)\n-33.3045,-70.1545",
        "lat_ddmmss,lon_ddmmss\n333045S,0701545W",
        "lat (ddmm.mm),NS,lon (dddmm.mm),EW\n3330.75,S,07015.75,W",
        "lat,lon\n33-30-45.0S,070-15-45.0W",
        "lat,lon\n° ' \",° ' \"\n-33 30 45,-70 15 45",
        "A 33°30′45″S 70°15′45″W",
        "lat,lon\n33 deg 30' 45.00'' S,70 deg 15' 45.00'' W",
        "lat,lon\n-33d30m45s,70d15m45.0sW",
        "lat,lon\n-33-30-45.0,-70-15-45.0",
        # Merged cells, other languages, and other programs' comments.
        "Name,Latitude,,,Longitude,,,h\nA,-33,30,45,-70,15,45,5",
        "Latitud Sur;Longitud Oeste\n33,5125;70,2625",
        "Latitud;N/S;Longitud;E/O\n33,5125;S;70,2625;O",
        "Geogr. Breite;Geogr. Länge\n-33,5125;-70,2625",
        "! lon lat N\n-70.2625 -33.5125 5\n! the end",
        "/ XYZ EXPORT\n/ Lon Lat Grav\n/==== ==== ====\n-70.2625 -33.5125 *\n1.5 2.5 3.5",
        "> track 1\n# lon lat\n-70.2625 -33.5125\n> track 2\n1.5 2.5",
        "lat lon h\n-33.5125 -70.2625 -nan\n\flat lon h\n1.5 2.5 3",
    ],
)
def test_ways_to_write_a_place(read, text):
    assert place(read(text)) == SANTIAGO


def test_the_sign_of_zero_degrees_is_kept(read):
    assert place(read("lat_d,lat_m,lon_d,lon_m\n-0,30,0,-15")) == (-0.5, -0.25)


FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *[(h, FOOT) for h in ("h (ft)", "h_ft", "h in feet", "ElevFt", "ELEVFT", "h_ft_msl")],
        *[(h, FOOT) for h in ("h/ft", '"h (ft, NAVD88)"', "h (International Feet)", "h-ft")],
        *[(h, SURVEY_FOOT) for h in ("h (US survey feet)", "h_us_ft", "h [ftUS]", "h_ft_US")],
        *[(h, SURVEY_FOOT) for h in ("h usft", "h (US ft)", "h (sft)")],
        *[("h/cm", 0.01), ("h (cm above the ellipsoid)", 0.01)],
        *[("h_cm", 0.01), ("heightMm", 0.001), ("h_m", 1), ("drift", 1), ("h (Global)", 1)],
    ],
)
def test_a_unit_in_a_heading_holds_under_any_name(read, heading, factor):
    text = f"lat,lon,{heading}\n1,2,300\n"
    frame = read(text)
    assert column_values(frame, frame.columns[2], "", POINT_HEIGHT) == pytest.approx(
        300 * factor, abs=1e-9
    )
    assert read(text, columns={heading.strip('"'): "z"}).z[0] == pytest.approx(
        300 * factor, abs=1e-9
    )


def test_a_unit_that_is_part_of_a_name_leaves_name_and_values_alone(read):
    frame = read("lat,lon,h_cm\n1,2,300\n")
    assert (frame.h_cm[0], frame.attrs["units"]) == (300, {"h_cm": "cm"})
    assert read("lat,lon,h (ft)\n1,2,300\n", columns=["lat", "lon", "h_ft"]).h_ft[0] == 300


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name,time,lat,lon,h\ntext,UTC,degrees_north,degrees_east,ft\nA,noon,1.5,2.5,300", {}),
        ("name lat lon code h\ndeg deg ft\nA 1.5 2.5 BM 300", {}),
        ("id lat lon h\n(deg) (deg) (ft)\n-- --- --- ---\n7 1.5 2.5 300", {}),
        ("# lat lon h\n# deg deg ft\n1.5 2.5 300", {}),
        ("lat lon h ft\n1.5 2.5 300", {}),
        ("lat lon h (international feet)\n1.5 2.5 300", {}),
        ("lat,lon,h,h units\n1.5,2.5,300,ft", {}),
        ("x,y,z (ft)\n1.5,2.5,300", {"columns": ["lon", "lat", "h"]}),
        ("x,y,z\ndeg,deg,ft\n1.5,2.5,300", {"columns": {"x": "lon", "y": "lat", "z": "h"}}),
        ("# Heights in feet\nlat,lon,h\n1.5,2.5,300", {"columns": {"h": "h (ft)"}}),
    ],
)
def test_a_unit_stated_elsewhere(read, text, options):
    assert column_values(read(text, **options), "h", "", POINT_HEIGHT) == pytest.approx(91.44)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *[(h, ["9999", "7"]) for h in ("num", "Stn", "StationID", "Pt No.", "site_id", "Mojón")],
        *[(h, ["1.10", "1.20"]) for h in ("PID", "BM", "Point_Num")],
        *[("Mojón", c) for c in (["1.9", "1.10"], ["12E3", "5"], ["12345678901234567", "5"])],
    ],
)
def test_identifiers_stay_text(read, heading, cells):
    frame = read(f"{heading},lat,lon\n" + "".join(f"{cell},1.5,2.5\n" for cell in cells))
    assert frame[heading].tolist() == cells


def test_quantities_are_not_taken_for_identifiers(read):
    frame = read("epoch,lat,lon,geoid,Geopotential number,H,h\n2020.50,1.5,2.5,9999,3.10,4,5\n")
    np.testing.assert_array_equal(frame, [[2020.5, 1.5, 2.5, np.nan, 3.1, 4, 5]])
    assert list(frame)[-2:] == ["H", "h"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Angles in DD.MMSS\nlat,lon\n1.3,-2.5", {"columns": {"lat": "latitude (dd.mmss)"}}),
        ("# west positive\nlat,lon\n1.5,2.5", {"columns": {"lon": "longitude (positive west)"}}),
        ("nodata = -5\nlat,lon,z\n1.5,-2.5,-5", {"gaps": [-5]}),
        ("# lat, lon, dg\n1.5 -2.5 3", {"longitude_first": False}),
        ("# Base,Lat,48.4,Lon,24.4\nA,1.5,-2.5,3,4", {"longitude_first": False}),
        ("# A,3.5,4.5\n# B,3.5,4.5\nname,lat,lon\nC,1.5,-2.5", {}),
        ('name,lat,lon\n"#1",1.5,-2.5\n"Total",1,1', {}),
        ("%name,lat,lon\n%A,1.5,-2.5", {}),
        ("name lat lon h Q\n- deg deg m -\nA 1.5 -2.5 3 1", {}),
    ],
)
def test_the_remedies_of_warnings_work_and_end_them(read, text, options):
    assert place(read(text, **options)) == (1.5, -2.5)


def test_joined_files_with_the_same_headings_are_one_table(read):
    assert read("lat,lon,h\ndeg,deg,cm\n1.5,2.5,100\n" * 3).h.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    "text",
    [
        "48 124.5 1.5 2.5\n48 125 1.5 2.5\n49 124.5 1.5 2.5\n49 125 1.5 2.5",
        "48 124.5 1.5 2.5\n48 124.6 1.5 2.5\n48 124.7 1.5 2.5",
        "48 124.5 512.5 2.5\n49 125.7 613.5 2.5",
    ],
)
def test_whole_degrees_without_headings_are_read_where_they_are_no_point_numbers(read, text):
    assert place(read(text)) == (48, 124.5)


@pytest.mark.parametrize(
    ("text", "message", "remedy", "expected"),
    [
        ("7 48.5000 24.5000\n12 48.6 24.7", "point numbers", ["name", "lat", "lon"], (48.5, 24.5)),
        (
            "7 48.5000 24.5000 1\n7 48.5 24.5 2",
            "point numbers",
            ["id", "lat", "lon", "g"],
            (48.5, 24.5),
        ),
        ("10:00:00 48.5 24.5", "time or an angle", ["time", "lat", "lon"], (48.5, 24.5)),
        (
            "7 48 30 00 24 15 00\n8 48 31 00 24 16 00",
            "parts of an angle.*lat_min",
            ["name", "lat", "lat_min", "lat_sec", "lon", "lon_min", "lon_sec"],
            (48.5, 24.25),
        ),
        ("33.5 70.5 W 300", "hemispheres", ["lat", "lon", "EW", "h"], (33.5, -70.5)),
        ("33.5 70.5 W 300", "hemispheres", ["lat", "lon", "code", "h"], None),
        ("Pt East North\nA 2.5 1.5", "do not name", {"East": "lon", "North": "lat"}, (1.5, 2.5)),
        ("X,Y,id\n2.5,1.5,A", "do not name", {"X": "longitude", "Y": "latitude"}, (1.5, 2.5)),
        ("# x y z\n2.5 1.5 3", "do not name", ["lon", "lat", "z"], (1.5, 2.5)),
        ("lat lon Geoid height\n1.5 2.5 3", "3 cells.*columns=", ["lat", "lon", "N"], (1.5, 2.5)),
        ("lat,lon (W)\n1,-2\n1,2", r"minus.*'longitude \(E\)'", ["lat", "longitude (E)"], (1, -2)),
        ("lat,lon (W)\n1,-2\n1,2", "positive west", ["lat", "longitude (positive west)"], (1, 2)),
        ("lat_dms,lon\n49.3,2", r"\(dd.mmss\)", ["latitude (dd.mmss)", "lon"], (49.5, 2)),
        ("lat_dms,lon\n49.3,2", r"\(deg\)", ["latitude (deg)", "lon"], (49.3, 2)),
        ("lat [m],lon\n1,2", r"'latitude \(deg\)'", ["latitude (deg)", "lon"], (1, 2)),
        ("lat,lon,lat\n1,2,3", "two columns", ["lat", "lon", "other"], (1, 2)),
        ("24°E 49°N", "longitude_first", ["lon", "lat"], (49, 24)),
    ],
)
def test_doubt_is_refused_and_columns_settles_it(read, text, message, remedy, expected):
    with pytest.raises(ValueError, match=message):
        read(text)
    if expected:
        assert place(read(text, columns=remedy)) == expected
    else:
        with pytest.warns(UserWarning, match="not taken as the hemisphere"):
            assert place(read(text, columns=remedy)) == (33.5, 70.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,h\n1.5,2.5,3\nlon,lat,h\n2.5,1.5,3", "line 3: a second table"),
        ("# lat lon h\n1.5 2.5 3\n# lon lat h\n2.5 1.5 3", "line 3: a second table"),
        ("1.5 2.5 3\n1.5 2.5 3\n# lon lat h\n2.5 1.5 3", "line 3: a second table"),
        ("lat,lon,h\n1.5,2.5,3\nlat,lon,h (ft)\n2.5,1.5,3", "line 3: a second table"),
        ("1.5,2.5,3\n1.6,2.6,3\nlat,lon,h\n2.5,1.5,3", "line 3: rows stand above"),
        ("lat,lon,h\n1.5,2.5,3\nEnd of job", "line 3: 1 cells"),
        ("lat_d,lat_m,lon_d,lon_m\n48,60,24,0", "line 2: 48 60 are not the degrees"),
        ("lat,NS,lon,EW\n-33.5,N,70.5,E", "line 2: .*negative, but its hemisphere is N"),
        ("lat (dd.mmss),lon\n49.75,2", "49 75 0 are not"),
        ("ncols 2\nnrows 2\n1.5 2.5\n1.5 2.5", "a grid.*read_grid"),
        ("data format : sparse\nend_of_head ===\n1.5 2.5 3", "a grid.*read_grid"),
        ("gfc 2 0 1.5 2.5\n", "read_model"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "message", "row"),
    [
        ("A,1.5,2.5\nname,lat,lon\nB,3,4", {}, "line 1: .*above the headings", ["B", 3, 4]),
        ("Sever Vostok Vys\n1.5 102.5 3", {}, "line 1: .*passed over", [1.5, 102.5, 3]),
        ("x,y,z (cm)\n2.5,1.5,300", {"longitude_first": True}, "passed over", [2.5, 1.5, 3]),
        ("Units: US survey feet\nlat,lon,h\n1,2,3", {}, "line 1: .*speaks of feet", [1, 2, 3]),
        ("lat,lon,h,unit\n1,2,3,ft", {}, "'unit' states the units", [1, 2, 3, "ft"]),
        ("lat lon h Q\ndeg deg cm\n1 2 300 4", {}, "line 2: the units are taken", [1, 2, 3, 4]),
        ("lat,lon,h (ft)\n1,2,3", {"columns": {"h": "h (m)"}}, "taken to be in m", [1, 2, 3]),
        ("lat,lon,h (ft)\n1,2,-999", {}, "-999.*taken as gaps", [1, 2, np.nan]),
        ("lat,lon (W)\n1,-2", {}, "taken to mean west", [1, -2]),
        ("lat,a,lon,b\n48,30,24,15", {}, "not taken as their minutes", [48, 30, 24, 15]),
        ("A,1,2\nname,lat,lon\nB,3,4", {}, "line 1: .*above the headings", ["B", 3, 4]),
        ("lat,lon,Ell\n,,height\n1,2,3", {}, "line 2: .*no number", [np.nan, np.nan, "height"]),
        ("Angles in DD.MMSS\nlat,lon\n1.3,2.3", {}, "speaks of packed angles", [1.3, 2.3]),
        ("# west is positive\nlat,lon\n1,2", {}, "speaks of west as positive", [1, 2]),
        ("nodata = -5\nlat,lon,z\n1,2,-5", {}, r"gaps=\[-5\]", [1, 2, -5]),
        (
            "1.0 48.5 24.5\n2.0 48.6 24.6\n3.0 48.8 24.1",
            {"longitude_first": False},
            "point numbers.*taken as degrees",
            [1, 48.5, 24.5],
        ),
        ("# heights in cm\nlat,lon,h\n1,2,3", {}, "speaks of cm", [1, 2, 3]),
        ("# Units: gon\nlat,lon\n1,2", {}, r"'latitude \(gon\)'", [1, 2]),
        ("lat,a,lon,b\n1,N,2,O", {}, "O is taken as east.*'E/O'", [1, "N", 2, "O"]),
        ("1.1 148.5123 24.1045", {}, "point numbers", [1.1, 148.5123, 24.1045]),
        ("1 111 48.5123 24.1045", {}, "point numbers", [1, 111, 48.5123, 24.1045]),
        ("lat,lon,side\n1,2,W", {}, "head it 'EW'", [1, 2, "W"]),
    ],
)
def test_guesses_are_warned_of(read, text, options, message, row):
    with pytest.warns(UserWarning, match=message):
        assert read(text, **options).iloc[0].tolist() == pytest.approx(row, nan_ok=True)


def test_columns_must_be_headings_of_the_file(read):
    with pytest.raises(TypeError, match="list of headings"):
        read("1.5 2.5", columns="lat lon")
    with pytest.raises(ValueError, match=r"renames \['z'\], but the headings are"):
        read("lat,lon,h\n1,2,3", columns={"z": "H"})
