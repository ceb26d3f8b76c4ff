"""Tables that the first release read rightly, and that later rules could take for others."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from table_files import read_text

from geofig_core.files import read_points, write_points

# tests/inputs/test_released_programs.py covers what is ignored here.
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*do not convert it again")
PLAIN = ["latitude", "longitude"]


@pytest.fixture
def read(tmp_path):
    return partial(read_text, tmp_path, longitude_first=False)


@pytest.mark.parametrize(
    ("text", "message", "place"),
    [
        ("48 24 100 5", "parts of an angle", [48, 24]),
        ("48 24 30 5\n49 25 31 6\n50 27 33 7", "parts of an angle", [48, 24]),
        ("A 48 24 10 5\nB 49 26 12 3", "parts of an angle", [48, 24]),
        ("48 24.5 30.5\n49 25.2 31.1\n50 26.1 33.2", "point numbers", [48, 24.5]),
        ("48 24.5 30.5 1.5\n48 25.2 31.1 1.2\n49 26.1 33.2 1.1", "point numbers", [48, 24.5]),
        ("A 48 24.5 100.5 1.2\nB 49 26.1 120.3 1.3", "point numbers", [48, 24.5]),
        ("48.5 24.5 100 S\n49.5 25.5 120 N", "hemisphere", [48.5, 24.5]),
        ("B,L,Station latitude,Station longitude\n48,24,1,2", "headed by letters", [48, 24]),
    ],
)
def test_a_mere_doubt_is_a_warning(read, text, message, place):
    with pytest.warns(UserWarning, match=message):
        assert read(text)[PLAIN].iloc[0].tolist() == place


@pytest.mark.parametrize(
    "text",
    [
        "48:30:00 24.5 100",
        "48.5 24.5 30.1234 1.2345",
        "GPS lat,GPS lon,Site latitude,Site longitude\n48.5,24.5,1,2",
        "Station latitude,Station longitude,L\n48.5,24.5,3",
    ],
)
def test_no_doubt_is_no_warning(read, text):
    assert read(text)[PLAIN].iloc[0].tolist() == [48.5, 24.5]


def test_columns_over_a_heading_that_its_cells_belie(read):
    assert read("lat (dms),lon (dms)\n48.75,24.1", columns=PLAIN).values.tolist() == [[48.75, 24.1]]
    assert read("B (rad),L (rad)\n48°30′,24°15′", columns=PLAIN).values.tolist() == [[48.5, 24.25]]
    for headings, message in (("lat (dms),lon (dms)", "as decimal"), ("x [m],y [m]", "as degrees")):
        with pytest.warns(UserWarning, match=message):
            assert read(f"{headings}\n48.5,24.1", columns=PLAIN).values.tolist() == [[48.5, 24.1]]
    with pytest.raises(ValueError, match="degrees are needed"):
        read("x [m],y [m]\n5377000,286000", columns=PLAIN)


def test_numbers_under_a_likely_label_stay_numbers_unless_that_spoils_them(read, tmp_path):
    frame = read("num,lat,lon,line_id,sta,bm,GeoID,serial\n7,1.5,2.5,3,100.50,312.40,30.20,4.0")
    np.testing.assert_array_equal(frame, [[7, 1.5, 2.5, 3, 100.5, 312.4, 30.2, 4]])
    assert write_points(frame, tmp_path / "a.csv").read_text().split()[1].startswith("7,1.5,2.5,3,")
    assert read("dist,lat,lon\n9999,1,2\n5,1,2\n9999,1,2").dist.isna().sum() == 2


def test_a_table_may_bear_a_grids_suffix_or_header(read, tmp_path):
    (path := tmp_path / "benchmarks.hgt").write_text("lat lon h\n48.5 24.5 3\n")
    assert read_points(path).h[0] == 3
    with pytest.warns(UserWarning, match="title"):
        nodes = read("modelname X\nend_of_head ==\n24.5 48.5 3.5", longitude_first=True)
    assert nodes[PLAIN].values.tolist() == [[48.5, 24.5]]


@pytest.mark.parametrize("mark", "%!/>")
def test_a_written_name_is_never_a_comment(tmp_path, mark):
    frame = pd.DataFrame({f"{mark} a": [f"{mark} b", "c"], "latitude": 1.5, "longitude": 2.5})
    back = read_points(write_points(frame, tmp_path / "a.csv"))
    assert back.to_dict("list") == frame.to_dict("list")
