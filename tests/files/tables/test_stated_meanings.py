"""Whatever a table says of its numbers is applied or warned of, and never lost."""

from datetime import timedelta
from functools import partial

import openpyxl
import pytest
from table_files import read_text

from geofig_core.files import read_points, write_points

# tests/inputs/test_released_programs.py covers what is ignored here.
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*do not convert it again")
PLAIN, PLACE = ["latitude", "longitude"], [48.5123, 24.1045]


@pytest.fixture
def read(tmp_path):
    return partial(read_text, tmp_path)


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("Station,N Latitude,W Longitude\nA,48.5123,24.1045", [1, -1]),
        ("SLat,WLon\n48.5123,24.1045", [-1, -1]),
        ("B (гг.ммсс);L (гг.ммсс)\n48.304428;24.06162", [1, 1]),
        ("Latitude (HP),Longitude (D.MS)\n48.304428,24.06162", [1, 1]),
        ("LATDD LATMN LATSS LONDD LONMN LONSS\n48 30 44.28 -24 6 16.2", [1, -1]),
        ("PID|Latitude|Longitude\nAB12|48 30 44.28000(N)|024 06 16.20000(W)", [1, -1]),
        ("# lon lat z\n> line 1\n24.1045 48.5123 12.3\n> line 2\n24.2 48.6 12.4", [1, 1]),
    ],
)
def test_coordinates_as_their_headings_and_cells_state_them(read, text, signs):
    assert (read(text)[PLAIN].iloc[0] * signs).tolist() == pytest.approx(PLACE)


def test_a_renamed_heading_that_is_not_understood_is_warned_of(read):
    text = "Latitud (S),Longitud (O)\n48.5123,24.1045"
    with pytest.warns(UserWarning, match="'O' in the heading"):
        read(text, columns=PLAIN)
    assert read(text, columns=["latitude", "longitude (W)"]).values.tolist() == [
        [-48.5123, -24.1045]
    ]


def test_the_row_that_numbers_the_columns_is_no_point(read):
    with pytest.warns(UserWarning, match="numbers the columns"):
        frame = read("Пункт;B;L;H\n1;2;3;4\n101;48,5123;24,1045;412,3")
    assert frame[PLAIN].values.tolist() == [PLACE]
    assert len(read("id,lat,lon,h\n1,2,3,4\n2,3,4,5")) == 2


def test_a_name_and_a_heading_with_spaces_do_not_cancel_in_silence(read):
    with pytest.warns(UserWarning, match="ends of the points' names"):
        read("Station  Lat  Lon  Ell Height\nBM 12  48.5123  24.1045  412.3")
    frame = read('Station  Lat  Lon  Ell Height\n"BM 12"  48.5123  24.1045  412.3')
    assert frame.values.tolist() == [["BM 12", *PLACE, 412.3]]


@pytest.mark.parametrize(
    ("title", "subject"),
    [("All heights in feet", "feet"), ("N [cm]", "cm"), ("Longitudes are degrees west", "west")],
)
def test_a_title_is_warned_of_though_another_column_has_a_unit(read, title, subject):
    with pytest.warns(UserWarning, match=f"speaks of {subject}"):
        read(f"# {title}\nname,lat,lon,N,g (mGal)\nA,48.5,24.1,1000.0,980123.4")


def test_a_title_that_repeats_a_headings_unit_is_no_doubt(read):
    assert read("# sigma in mm\nlat,lon,h,sigma (mm)\n48.5,24.1,100.5,5").sigma[0] == 0.005


@pytest.mark.parametrize(
    ("heading", "unit"), [("Elev.ft", "ft"), ("ORTHOFT", "FT"), ("N.cm", "cm"), ("geoid-cm", "cm")]
)
def test_a_unit_in_a_name(read, heading, unit):
    assert read(f"lat,lon,{heading}\n48.5,24.1,100").attrs["units"] == {heading: unit}


@pytest.mark.parametrize(
    ("unit", "mgal"),
    [("10-8 m/s2", 0.1), ("10^-5 m/s^2", 100), ("10⁻⁵ m s⁻²", 100), ("0.01 mGal", 1)],
)
def test_a_unit_with_a_power_of_ten(read, unit, mgal):
    assert read(f"lat,lon,dg ({unit})\n48.5,24.1,100").dg[0] == pytest.approx(mgal)


def test_a_gap_code_is_not_converted_in_silence(read):
    text = "lat,lon,N (cm)\n48.5,24.1,-999\n48.6,24.1,3120"
    with pytest.warns(UserWarning, match="holds -999"):
        read(text)
    assert read(text, gaps=[-999]).N.isna()[0] and read(text, gaps=()).N[0] == -9.99
    assert read(f"{text}\n48.7,24.1,-1003").N[0] == -9.99


def test_numbers_with_both_marks_are_not_in_doubt(read):
    assert read('lat,lon,g\n48.5,24.1,"980,123.45"\n48.6,24.1,--').g[0] == 980123.45
    assert read("lat;lon;H\n48,5;24,1;1.412,345").H[0] == 1412.345


def test_angles_that_a_workbook_keeps_as_durations(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(PLAIN)
    book.active.append([timedelta(hours=degrees) for degrees in PLACE])
    book.save(tmp_path / "a.xlsx")
    assert read_points(tmp_path / "a.xlsx").iloc[0].tolist() == pytest.approx(PLACE, abs=1e-9)


def test_a_table_with_two_forms_of_its_coordinates_comes_back(read, tmp_path):
    headings = "Latitude (DMS),Longitude (DMS),Latitude (DD),Longitude (DD)"
    frame = read(f"{headings}\n48 30 44.28,24 06 16.2,48.5123,24.1045")
    back = read_points(write_points(frame, tmp_path / "a.csv"))
    assert back.to_dict("list") == frame.to_dict("list")


def test_full_width_brackets_hold_units_too(read):
    headings = "纬度(S),经度,N(cm)".replace("(", "\uff08").replace(")", "\uff09")
    assert read(f"{headings}\n48.5,24.1,3120").values.tolist() == [[-48.5, 24.1, 31.2]]
