"""Programs that were right in release 0.1.0 or in 0.2.0, whose labels mean different things."""

import ast
import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import geofig_core as gf
from geofig_core.numerics import kernels
from geofig_core.numerics.harmonics import Harmonics

pytestmark = pytest.mark.filterwarnings("error")

MODEL = gf.egm2008().truncated(30)
AXES = {"latitude": [49.0, 49.5, 50.0], "longitude": [24.0, 24.5, 25.0]}
ZETA = xr.DataArray(np.full((3, 3), 30.0), AXES)
SLOPE = ZETA + ZETA.latitude - 2 * ZETA.longitude
FEET = np.array([1000.0, 1250.5, 90.0])
LINES = pd.DataFrame({"from": ["A", "P"], "to": ["P", "B"], "dh": [1.0, 2.0], "sigma": 0.002})


def labelled(values, units, dims="point"):
    return xr.DataArray(np.asarray(values, float), dims=dims, attrs={"units": units})


def converted(array, change):
    """Arithmetic that keeps the label, as it does in every recent xarray."""
    return change(array).assign_attrs(array.attrs)


@pytest.fixture
def in_feet(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("lat,lon,h_ft\n" + "".join(f"49.5,24.5,{h}\n" for h in FEET))
    return path


def test_feet_under_a_new_heading_are_converted_once_whoever_converts_them(in_feet):
    with pytest.warns(UserWarning, match=r"do not convert it again.*'h \(ft\)'"):
        points = gf.read_points(in_feet, columns=["latitude", "longitude", "h"])
    assert_allclose(points.h, 0.3048 * FEET)
    assert gf.normal_heights(ZETA, points).normal_height[0] == pytest.approx(274.8)
    points["h"] *= 0.3048
    with pytest.warns(UserWarning, match="undone"):
        assert gf.normal_heights(ZETA, points).normal_height[0] == pytest.approx(274.8)
    with pytest.warns(UserWarning, match="undone"):
        assert_allclose(gf.normal_gravity(45, points.h), gf.normal_gravity(45, 0.3048 * FEET))
    with pytest.warns(UserWarning, match="undone"):
        written = gf.write_points(points, in_feet.with_name("out.csv"))
    assert_allclose(gf.read_points(written).h, 0.3048 * FEET)
    points.attrs["units"]["h"] = "m"
    assert gf.normal_heights(ZETA, points).normal_height[0] == pytest.approx(62.903, abs=1e-3)


@pytest.mark.parametrize("columns", [["latitude", "longitude", "h (ft)"], {"h_ft": "h"}])
def test_a_confirmed_conversion_is_silent(in_feet, columns):
    assert_allclose(gf.read_points(in_feet, columns=columns).h, 0.3048 * FEET)


@pytest.mark.parametrize("heading", ["lon (rad)", "lon (W)", "lon (dd.mmss)"])
def test_a_coordinate_that_is_converted_under_a_new_heading_is_warned_of(tmp_path, heading):
    (tmp_path / "p.csv").write_text(f"lat,{heading}\n49.5,0.25\n")
    with pytest.warns(UserWarning, match="do not convert it again") as caught:
        points = gf.read_points(tmp_path / "p.csv", columns=["latitude", "longitude"])
    advised = str(caught[0].message).split("'")[-2]
    assert points.equals(gf.read_points(tmp_path / "p.csv", columns=["latitude", advised]))


@pytest.mark.parametrize("rows", [[0, 1, 2], [2, 0], [1]])
@pytest.mark.parametrize(
    ("change", "metres"),
    [
        (lambda h: h, 0.3048 * FEET),
        (lambda h: h * 0.3048, 0.3048 * FEET),
        (lambda h: (h / 3.28084).round(2), 0.3048 * FEET),
        (lambda h: h * 0.3048 - 1.8, 0.3048 * FEET - 1.8),
    ],
)
def test_a_label_from_a_file_knows_whether_it_still_holds(in_feet, rows, change, metres):
    points = gf.read_points(in_feet).iloc[rows].reset_index(drop=True)
    expected = gf.normal_gravity(45, metres[rows])
    assert_allclose(gf.normal_gravity(45, change(points.h_ft)), expected, atol=0.002, rtol=0)
    points["h_ft"] = change(points.h_ft)
    found = gf.normal_heights(ZETA, points, column="h_ft")
    assert_allclose(found.normal_height, metres[rows] - 30, atol=0.005)


def test_other_arithmetic_on_a_column_keeps_its_label_and_warns(in_feet):
    points = gf.read_points(in_feet)
    points["h_ft"] -= 6
    with pytest.warns(UserWarning, match=r"set attrs\['units'\]\['h_ft'\] = 'm'.*by 0.3048"):
        found = gf.normal_heights(ZETA, points, column="h_ft")
    assert_allclose(found.normal_height, 0.3048 * (FEET - 6) - 30)
    points.attrs["units"]["h_ft"] = "m"
    assert_allclose(gf.normal_heights(ZETA, points, column="h_ft").normal_height, FEET - 36)


def test_a_label_from_a_file_is_stored_as_plain_text(in_feet):
    attrs = gf.read_points(in_feet).attrs
    assert attrs == copy.deepcopy(attrs) == json.loads(json.dumps(attrs))
    assert attrs == {"units": {"h_ft": "ft"}} and b"geofig" not in pickle.dumps(attrs)


def test_a_stale_label_is_not_written(tmp_path):
    (tmp_path / "in.csv").write_text("lat,lon,azimuth (gon)\n49.5,24.5,100\n")
    points = gf.read_points(tmp_path / "in.csv")
    assert "azimuth [gon]" in gf.write_points(points, tmp_path / "true.csv").read_text()
    points["azimuth"] *= 0.9
    assert "gon" not in gf.write_points(points, tmp_path / "stale.csv").read_text()


@pytest.mark.parametrize(("latitude", "longitude"), [(45, 23), (45, 5), (1, 23)])
def test_degrees_that_are_still_labelled_radians(latitude, longitude):
    given = [labelled(np.radians([angle]), "radians") for angle in (latitude, longitude)]
    with pytest.warns(UserWarning, match="too large for that"):
        found = MODEL.evaluate(*(converted(angle, np.degrees) for angle in given))
    assert_allclose(found.height_anomaly, MODEL.evaluate(latitude, longitude).height_anomaly)


def test_stale_radians_on_a_grid_a_table_and_a_distance():
    grid = SLOPE.assign_coords({axis: (axis, AXES[axis], {"units": "rad"}) for axis in AXES})
    points = pd.DataFrame({"latitude": [49.5], "longitude": 24.5, "h": 100.0})
    points.attrs["units"] = {"latitude": "rad", "longitude": "rad"}
    with pytest.warns(UserWarning, match="too large for that"):
        assert gf.normal_heights(grid, points).height_anomaly[0] == pytest.approx(30.5)
        assert kernels.stokes(labelled([5], "rad")) == kernels.stokes(5)


def test_a_label_that_may_be_true_is_obeyed_with_a_warning_that_can_be_settled():
    km = labelled([1.5], "km")
    for given, metres in [(km, 1500), (converted(km, lambda h: 1000 * h), 1.5e6)]:
        with pytest.warns(UserWarning, match=r"set attrs\['units'\] = 'm'.*by 1000") as caught:
            assert gf.normal_gravity(45, given) == gf.normal_gravity(45, metres)
        assert caught[0].filename == __file__
    assert gf.normal_gravity(45, (1000 * km).assign_attrs(units="m")) == gf.normal_gravity(45, 1500)


def test_a_label_that_the_values_prove_is_obeyed_in_silence():
    points = pd.DataFrame({"latitude": [49.5], "longitude": 24.5, "h": 100.0})
    assert gf.normal_heights((100 * ZETA).assign_attrs(units="cm"), points).normal_height[0] == 70
    with pytest.warns(UserWarning, match="may be stale"):
        gf.normal_heights(ZETA.assign_attrs(units="cm"), points)


def test_a_label_of_another_quantity_is_left_over_from_arithmetic():
    field = MODEL.evaluate(ZETA.latitude, ZETA.longitude)
    where = field.latitude, field.longitude
    flat = MODEL.evaluate(*where, height=xr.zeros_like(field.gravity_anomaly))
    assert_allclose(flat.gravity, field.gravity)
    ramp = (10 * field.latitude).assign_attrs(units="degrees_north")
    assert_allclose(gf.normal_gravity(45, ramp), gf.normal_gravity(45, ramp.values))
    assert kernels.stokes(labelled([2], "km")) == kernels.stokes(2)


def test_a_radius_in_radii_has_no_unit():
    ratio = labelled([1.1], "km")
    assert kernels.hotine(2, ratio) == kernels.hotine(2, 1.1)
    assert_allclose(Harmonics.from_coefficients([[1]]).at(0, 0, ratio), 1 / 1.1)


def test_an_unknown_label_is_warned_of():
    with pytest.warns(UserWarning, match="unknown units 'fathom'"):
        assert gf.normal_gravity(45, labelled([10], "fathom")) == gf.normal_gravity(45, 10)


@pytest.mark.parametrize("height", [10000, 9999, -999, 250_000])
def test_a_control_height_is_never_a_gap(height):
    found = gf.adjust_levelling(LINES, {"A": height, "B": height + 3})
    assert found.heights["P"] == pytest.approx(height + 1)


def test_variances_made_from_labelled_errors_are_taken():
    first = gf.adjust_levelling(LINES, {"A": 100, "B": 103}, [4e-6, 4e-6])
    variances = first.sigma[["A", "B"]] ** 2
    variances.attrs["units"] = "m"
    found = gf.adjust_levelling(LINES, first.heights[["A", "B"]], variances)
    assert_allclose(
        found.sigma, gf.adjust_levelling(LINES, {"A": 0, "B": 3}, variances.values).sigma
    )


@pytest.mark.parametrize("h", [10_000, 10_000.0004, 8889, -10_000])
def test_a_round_height_is_no_gap_code(h):
    points = pd.DataFrame({"latitude": [49.5], "longitude": 24.5, "h": h})
    assert gf.normal_heights(ZETA, points).normal_height[0] == h - 30


def test_a_column_H_of_another_quantity_does_not_stop_the_heights():
    points = pd.DataFrame({"latitude": [49.5], "longitude": 24.5, "h": 100.0, "H": 20_000.0})
    points.attrs["units"] = {"H": "nT"}
    assert gf.normal_heights(ZETA, points).normal_height[0] == 70


def test_a_longitude_may_run_round_the_earth_twice():
    points = pd.DataFrame({"latitude": [49.5], "longitude": 744.5, "h": 100.0})
    assert gf.normal_heights(ZETA, points).normal_height[0] == 70


def test_differently_named_dimensions_cross_with_a_warning_that_can_be_settled():
    north, east = labelled([49, 50], "degrees", "a"), labelled([24, 25], "degrees", "b")
    with pytest.warns(UserWarning, match="xarray.broadcast.*.values"):
        crossed = gf.sample_grid(SLOPE, north, east)
    assert crossed.tolist() == gf.sample_grid(SLOPE, *xr.broadcast(north, east)).tolist()
    assert gf.sample_grid(SLOPE, north.values, east.values).tolist() == np.diag(crossed).tolist()
    assert gf.sample_grid(SLOPE, north, labelled([24, 24.5, 25], "degrees", "b")).shape == (2, 3)


def test_arrays_on_different_coordinates_are_paired_by_position():
    north = xr.DataArray([49, 50], {"point": [1, 2]})
    east = xr.DataArray([24, 25], {"point": [3, 4]})
    with pytest.warns(UserWarning, match="paired by position"):
        assert gf.sample_grid(SLOPE, north, east).tolist() == [31, 30]


@pytest.mark.parametrize("feet", [FEET, np.linspace(1000, 1100, 200)])
@pytest.mark.parametrize(
    "change",
    [lambda h: h * 0.3048 - 1.5, lambda h: (h - 5) * 0.3048, lambda h: h[::-1] * 0.3048 + 2],
)
def test_what_is_added_beside_a_second_conversion_keeps_its_size(tmp_path, feet, change):
    (tmp_path / "p.csv").write_text("lat,lon,h_ft\n" + "".join(f"49.5,24.5,{h}\n" for h in feet))
    with pytest.warns(UserWarning, match="do not convert it again"):
        points = gf.read_points(tmp_path / "p.csv", columns=["latitude", "longitude", "h"])
    points["h"] = change(points.h).to_numpy()
    with pytest.warns(UserWarning, match="undone"):
        assert_allclose(gf.normal_heights(ZETA, points).normal_height, change(feet) - 30)


def test_radians_under_new_headings_are_converted_once(tmp_path):
    (tmp_path / "p.csv").write_text("lat_rad,lon_rad,h\n0.86,0.43,100\n")
    with pytest.warns(UserWarning, match="do not convert it again"):
        points = gf.read_points(tmp_path / "p.csv", columns=["latitude", "longitude", "h"])
    expected = gf.normal_heights(SLOPE, points).normal_height
    points[["latitude", "longitude"]] *= 180 / np.pi
    with pytest.warns(UserWarning, match="undone"):
        assert_allclose(gf.normal_heights(SLOPE, points).normal_height, expected)


@pytest.mark.parametrize(("unit", "factor"), [("usft", 1200 / 3937), ("yd", 0.9144), ("dm", 0.1)])
def test_a_unit_that_the_first_release_left_to_the_user(tmp_path, unit, factor):
    path = tmp_path / "p.csv"
    path.write_text(f"lat,lon,h [{unit}]\n49.5,24.5,1000\n")
    with pytest.warns(UserWarning, match="do not convert it again") as caught:
        points = gf.read_points(path)
    advised = ast.literal_eval(str(caught[0].message).split("columns=")[1])
    assert points.h[0] == gf.read_points(path, columns=advised).h[0] == 1000 * factor
    with pytest.warns(UserWarning, match="undone"):
        assert_allclose(gf.normal_gravity(45, points.h * factor), gf.normal_gravity(45, points.h))


@pytest.mark.parametrize("h", [9999, -999, 32767])
def test_a_real_height_that_is_spelled_as_a_gap_has_a_remedy(h):
    points = pd.DataFrame({"latitude": [49.5], "longitude": 24.5, "h": h})
    with pytest.warns(UserWarning, match="add 0.001"):
        assert gf.normal_heights(ZETA, points).normal_height.isna().all()
    points["h"] += 0.001
    assert gf.normal_heights(ZETA, points).normal_height[0] == pytest.approx(h - 29.999)


def test_a_grid_in_a_unit_that_the_first_release_left_to_the_user(tmp_path):
    gf.write_grid(ZETA.assign_attrs(units="US_survey_foot"), tmp_path / "feet.nc")
    with pytest.warns(UserWarning, match="do not convert it again"):
        grid = gf.read_grid(tmp_path / "feet.nc")
    assert_allclose(gf.read_grid(gf.write_grid(grid, tmp_path / "copy.nc")), 30 * 1200 / 3937)
