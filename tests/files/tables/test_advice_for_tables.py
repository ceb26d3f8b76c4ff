"""Tables whose meaning lies outside their headings, and advice that works when it is followed."""

import openpyxl
import pandas as pd
import pytest
import xarray as xr
from table_files import CASES

import geofig_core as gf

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore:.*(fixed_width|service_points).*(no headings|title)"
)


def test_feet_that_only_other_cells_name():
    with pytest.warns(UserWarning, match="speaks of feet.*'Ellipsoidal height'"):
        gf.read_points(CASES / "rover_feet.csv")
    points = gf.read_points(CASES / "rover_feet.csv", columns={"Ellipsoidal height": "h (usft)"})
    zeta = xr.DataArray([[-35, -35], [-35, -35]], {"latitude": [43, 44], "longitude": [-90, -89]})
    assert gf.normal_heights(zeta, points).normal_height[0] == pytest.approx(278.35, abs=0.005)


@pytest.mark.parametrize(
    ("name", "advice", "columns", "row"),
    [
        ("west", "longitude (W)", {"longitude": "longitude (W)"}, [49.1, -124.1, 300]),
        ("feet", "h (ft)", {"h": "h (ft)"}, [49.1, 24.1, 299.9994]),
        (
            "packed",
            "latitude (dd.mmss)",
            {axis: f"{axis} (dd.mmss)" for axis in ("latitude", "longitude")},
            [49 + 50.5 / 60, 24 + 1.9 / 60, 300],
        ),
    ],
)
def test_a_number_format_that_holds_the_meaning(name, advice, columns, row):
    path = CASES / f"shown_{name}.xlsx"
    with pytest.warns(UserWarning, match="format is not applied") as caught:
        gf.read_points(path)
    assert advice in str(caught[0].message)
    assert gf.read_points(path, columns=columns).iloc[0, 1:].tolist() == pytest.approx(row)


@pytest.mark.parametrize(
    "code", ['0.00" m"', '0.0000"°"', '0.00"°N";0.00"°S"', "#,##0.00", "0.00E+00", '0" pcs"']
)
def test_a_number_format_that_changes_nothing(tmp_path, code):
    book = openpyxl.Workbook()
    book.active.append(["latitude", "longitude", "h"])
    book.active.append([49.5, 24.5, "#N/A"])
    book.active["A2"].number_format = code
    book.create_sheet("Notes")["A1"].number_format = '0" ft"'
    book.save(tmp_path / "a.xlsx")
    assert gf.read_points(tmp_path / "a.xlsx").latitude[0] == 49.5


def test_errors_and_uncalculated_formulas_in_a_workbook():
    with pytest.warns(UserWarning, match=r"\['D2', 'D3'\] hold an error"):
        assert gf.read_points(CASES / "error_cell.xlsx").h.isna().tolist() == [True, True, False]


def test_notes_between_the_rows():
    with pytest.warns(UserWarning, match="title"):
        points = gf.read_points(CASES / "notes_between_rows.txt", longitude_first=False)
    assert points.value_2.tolist() == [5000.1, 5000.11, 4990.2]


def test_projected_coordinates_are_called_so(tmp_path):
    (tmp_path / "headed.csv").write_text("lat [m],lon [m]\n5377000,286000\n")
    for path in (CASES / "utm.txt", tmp_path / "headed.csv"):
        with pytest.raises(ValueError, match="look projected"):
            gf.read_points(path)


def test_a_table_that_is_not_read_points_to_pandas():
    with pytest.raises(ValueError, match=r"pandas.*read_fwf.*DataFrame"):
        gf.read_points(CASES / "fixed_width.txt")
    table = pd.read_fwf(CASES / "fixed_width.txt", header=None)
    assert table.iloc[:, -3].tolist() == [49.0097, 49.0148, 48.774]


def test_the_two_readers_do_not_send_the_user_to_each_other():
    with pytest.raises(ValueError, match=r"open_dataset\(path\).to_dataframe"):
        gf.read_points(CASES / "points.nc")
    with pytest.raises(ValueError, match="load them with xarray"):
        gf.read_grid(CASES / "points.nc")
    with pytest.raises(ValueError, match="read them with read_points"):
        gf.read_grid(CASES / "service_points.dat")
    with pytest.raises(ValueError, match="name the columns") as refusal:
        gf.read_points(CASES / "service_points.dat")
    assert "read_grid" not in str(refusal.value)
    columns = ["name", "longitude", "latitude", "h", "zeta"]
    assert gf.read_points(CASES / "service_points.dat", columns=columns).zeta[2] == -21.44
