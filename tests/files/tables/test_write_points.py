import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofig_core.files import read_points, write_points


def points(names, heading="name"):
    return pd.DataFrame(
        {heading: names, "latitude": 49.1, "longitude": -1 / 3, "h": 0.1, "H": -2.0}
    )


def test_refusals_leave_nothing_behind(tmp_path):
    with pytest.raises(FileNotFoundError, match="folder"):
        write_points(points(["A"]), tmp_path / "absent" / "a.csv")
    with pytest.raises(TypeError, match="DataFrame"):
        write_points([1, 2], tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("heading", ["name", "=monument"])
@pytest.mark.parametrize(
    "names",
    [
        ["=A1", "+1", "-2", "@x", "'=A1", "007", "NA", "Львів"],
        ["12", "1.10", "1e5"],
        ["#7", "a;=b", 'the "Old" mill, 2', "two\n# lines"],
        [",;\nA"],
        ["NA"],
        ["-\nA", "m\nB"],
        ["A", "Total"],
    ],
)
def test_names_stay_text(tmp_path, names, heading):
    path = write_points(points(names, heading), tmp_path / "a.csv")
    pd.testing.assert_frame_equal(read_points(path), points(names, heading), check_exact=True)
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert not any(row[0][0] in "=+-@" for row in csv.reader(file))


def test_an_index_of_names_flags_and_gaps_are_written(tmp_path):
    frame = points(["A", "B"]).assign(outlier=[True, False], H=[np.nan, 1.0])
    path = write_points(frame.set_index("name").rename_axis(None), tmp_path / "a.csv")
    pd.testing.assert_frame_equal(read_points(path), frame)


@given(st.lists(st.text("aЯ017 .,;\t\"'=-#|°N", max_size=6).map(str.strip), min_size=1, max_size=4))
def test_any_names_come_back(tmp_path_factory, names):
    path = write_points(points(names), tmp_path_factory.getbasetemp() / "any.csv", overwrite=True)
    assert read_points(path).to_dict("list") == points(names).to_dict("list")


def test_units_that_a_reader_would_not_assume_are_kept(tmp_path):
    frame = points(["A"]).assign(t=280.0, azimuth=100.0, z_ft=3.0)
    frame.attrs["units"] = {"h": "ft", "H": "m", "t": "K", "azimuth": "gon", "z_ft": "ft"}
    with pytest.warns(UserWarning, match="may be stale"):
        path = write_points(frame.set_index("name"), tmp_path / "a.csv")
    assert path.read_text().startswith(
        "name,latitude,longitude,h [ft],H,t [K],azimuth [gon],z_ft\n"
    )
    back = read_points(path)
    assert back.iloc[0, 3:].tolist() == pytest.approx([0.03048, -2, 280, 100, 3])
    assert back.attrs["units"] == {"h": "m", "t": "K", "azimuth": "gon", "z_ft": "ft"}


def test_a_point_with_only_a_name_comes_back(tmp_path):
    frame = pd.DataFrame({"name": ['"', "A"], "latitude": [np.nan, 1], "longitude": [np.nan, 2]})
    with pytest.warns(UserWarning, match="line 2: .*no place"):
        back = read_points(write_points(frame, tmp_path / "a.csv"))
    pd.testing.assert_frame_equal(back, frame)
