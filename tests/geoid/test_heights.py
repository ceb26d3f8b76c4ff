import warnings

import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import geofig_core as gf
from geofig_core._geoid.trends import find_outliers
from geofig_core._inputs.grids import make_grid

SURFACES = ["constant", "plane", "four-parameter"]


def saddle(latitude, longitude):
    """Bilinear, so that interpolation is exact."""
    return 30 + 0.5 * (latitude - 48) * (longitude - 180) - 0.3 * latitude


@pytest.fixture(scope="module")
def zeta():
    latitude, longitude = np.linspace(46, 50, 41), np.linspace(177, 183, 31)
    return make_grid(saddle(latitude[:, None], longitude), latitude, longitude, "zeta", "m")


def marks(count=30, noise=0.02, seed=3):
    rng = np.random.default_rng(seed)
    latitude, longitude = rng.uniform((46, 177), (50, 183), (count, 2)).T
    h = 200 + saddle(latitude, longitude) + 0.4 + rng.normal(0, noise, count)
    longitude = (longitude + 180) % 360 - 180
    return pd.DataFrame({"latitude": latitude, "longitude": longitude, "h": h, "H": 200.0})


@given(st.floats(46, 50), st.floats(177, 183), st.integers(-2, 2))
def test_sampling_is_bilinear_in_any_layout_and_range_of_longitude(zeta, phi, lam, turns):
    other = zeta.assign_coords(longitude=(zeta.longitude + 180) % 360 - 180).sortby("longitude")
    for grid in (zeta, other[::-1].T):
        assert gf.sample_grid(grid, phi, lam + 360 * turns) == pytest.approx(saddle(phi, lam))


def test_nothing_is_extrapolated(zeta):
    latitude, longitude = (
        [45.99, 50.01, 48, 48, 48, np.nan, 48],
        [180, 180, 176.99, 183.01, 0, 180, np.nan],
    )
    assert np.isnan(gf.sample_grid(zeta, latitude, longitude)).all()
    assert np.isfinite(gf.sample_grid(zeta, [[46], [50]], [177, 183, -177])).all()
    with pytest.raises(ValueError, match="latitude must lie"):
        gf.sample_grid(zeta, 100, 180)


def test_a_hole_spoils_its_four_cells_and_no_node_but_its_own(zeta):
    holed = zeta.copy()
    holed[20, 15] = np.nan
    assert np.isnan(gf.sample_grid(holed, [[47.95], [48.05]], [179.9, 180.1])).all()
    again = gf.sample_grid(holed, holed.latitude.values[:, None], holed.longitude.values)
    np.testing.assert_allclose(again, holed, rtol=1e-14)


@pytest.mark.parametrize(
    "longitude", [np.arange(0, 360, 10), np.arange(-180, 181, 10), np.arange(5, 360, 10)]
)
def test_a_global_grid_is_closed_at_its_seam_and_its_poles(longitude):
    def field(phi, lam):
        return np.cos(np.radians(phi)) * np.sin(np.radians(lam + 20)) + phi / 900

    latitude = np.arange(-85, 90, 10)
    grid = make_grid(field(latitude[:, None], longitude), latitude, longitude, "f", "m")
    lam = np.array([-42, 318, 180, -180, 358, -2, 0, 360, -1e-14])
    values = gf.sample_grid(grid, 45, lam)
    np.testing.assert_allclose(values[:-1:2], values[1::2], atol=1e-12)
    np.testing.assert_allclose(values, field(45, lam), atol=np.radians(10) ** 2 / 8)
    poles = gf.sample_grid(grid, [[-90], [90]], lam)
    np.testing.assert_allclose(poles, np.outer([-85, 85], np.ones(lam.size)) / 900)


def test_the_normal_height_is_h_less_zeta_and_doubts_are_noted(zeta):
    grid = zeta.assign_coords(partial_cap=(zeta.latitude > 49.05) & (zeta.longitude > 0))
    points = pd.DataFrame({"latitude": [48, 49.02, 51, 48], "longitude": -179, "h": 500.0})
    points.loc[3, "h"] = np.nan
    before = points.copy()
    result = gf.normal_heights(grid, points)
    expected = [500 - saddle(48, 181), 500 - saddle(49.02, 181), np.nan, np.nan]
    np.testing.assert_allclose(result.normal_height, expected)
    assert result.note.tolist() == ["", "partial cap", "outside the data", "missing value"]
    pd.testing.assert_frame_equal(points, before)
    noted = gf.normal_heights(grid, points.assign(note=["roof", "wall", None, ""]))
    assert noted.note[:3].tolist() == ["roof", "wall; partial cap", "outside the data"]


def test_the_height_column_is_never_guessed_among_several(zeta):
    points = marks().rename(columns={"h": "gnss"})
    with pytest.raises(ValueError, match=r"column=.*\['gnss', 'H'\]"):
        gf.normal_heights(zeta, points)
    chosen = gf.normal_heights(zeta, points, column="gnss").normal_height
    assert chosen.equals(gf.normal_heights(zeta, marks()).normal_height)


def test_proj_applies_the_fitted_grid_and_gives_the_same_heights(zeta, tmp_path):
    points = marks()
    fitted = gf.fit_benchmarks(zeta, points, "four-parameter").geoid
    path = gf.write_grid(fitted, tmp_path / "fitted.gtx")
    proj = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}"')
    theirs = proj.transform(points.longitude, points.latitude, points.h)[2]
    np.testing.assert_allclose(gf.normal_heights(fitted, points).normal_height, theirs, atol=1e-5)


def test_four_parameters_are_the_classical_datum_shift(zeta):
    points = marks()
    phi, lam = np.radians(points.latitude), np.radians(points.longitude)
    design = np.c_[phi**0, np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)]
    fit = gf.fit_benchmarks(zeta, points, "four-parameter")
    solution, (squares,), *_ = np.linalg.lstsq(design, fit.benchmarks.misfit)
    np.testing.assert_allclose(
        fit.benchmarks.residual, fit.benchmarks.misfit - design @ solution, atol=1e-10
    )
    assert fit.sigma == pytest.approx(np.sqrt(squares / 26))


def test_a_plane_gives_its_tilt_in_millimetres_per_kilometre(zeta):
    points = marks(noise=0)
    points["h"] += 2e-3 * 111.2 * (points.latitude - points.latitude.mean())
    fit = gf.fit_benchmarks(zeta.T, points, "plane")
    np.testing.assert_allclose(fit.parameters, [0.4, 2, 0], atol=0.02)
    assert gf.normal_heights(fit.geoid, points).normal_height.tolist() == pytest.approx(
        (200 + fit.benchmarks.residual).tolist(), abs=1e-5
    )


@pytest.mark.parametrize("surface", SURFACES)
def test_leave_one_out_equals_refitting(zeta, surface):
    points = marks(12)
    fit = gf.fit_benchmarks(zeta, points, surface)
    refits = [gf.fit_benchmarks(zeta, points.drop(i), surface).geoid for i in points.index]
    errors = [gf.normal_heights(g, points).normal_height[i] - 200 for i, g in enumerate(refits)]
    np.testing.assert_allclose(fit.benchmarks.leave_one_out, errors, atol=1e-4)
    assert fit.leave_one_out == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=1e-4)


@pytest.mark.parametrize("surface", SURFACES)
def test_like_blunders_do_not_hide_each_other(zeta, surface):
    points, wrong = marks(), [2, 9, 17, 25]
    points.loc[wrong, "h"] += 0.3
    flagged = gf.fit_benchmarks(zeta, points, surface)
    assert np.flatnonzero(flagged.benchmarks.outlier).tolist() == wrong
    assert flagged.benchmarks.used.all()
    dropped = gf.fit_benchmarks(zeta, points, surface, drop_outliers=True)
    clean = gf.fit_benchmarks(zeta, points.drop(wrong), surface)
    assert dropped.sigma == pytest.approx(clean.sigma, rel=1e-3) and dropped.sigma < 0.03


def test_false_alarms_come_at_about_the_stated_rate(zeta):
    samples = np.random.default_rng(0).normal(0, 0.02, (600, 30))
    alarms = sum(
        find_outliers(np.ones((30, 1)), sample, np.ones(30), np.arange(30)).any()
        for sample in samples
    )
    assert abs(alarms - 30) < 3 * np.sqrt(600 * 0.05 * 0.95)
    assert not gf.fit_benchmarks(zeta, marks(noise=0)).benchmarks.outlier.any()


def test_one_benchmark_fixes_a_constant_but_not_its_error(zeta):
    fit = gf.fit_benchmarks(zeta, marks(1, noise=0))
    assert fit.parameters.offset == pytest.approx(0.4)
    assert np.isnan([fit.sigma, fit.leave_one_out]).all()


def test_benchmarks_outside_the_grid_are_left_out_aloud(zeta):
    points = marks()
    points.loc[4, "latitude"] = 60
    with pytest.warns(UserWarning, match=r"1 of the 30 .* rows \[4\]"):
        fit = gf.fit_benchmarks(zeta, points)
    assert fit.sigma == gf.fit_benchmarks(zeta, points.drop(4)).sigma
    assert not fit.benchmarks.used[4]


def test_swapped_heights_draw_a_warning(zeta):
    with pytest.warns(UserWarning, match="swapped"):
        gf.fit_benchmarks(zeta, marks().rename(columns={"h": "H", "H": "h"}))


@pytest.mark.filterwarnings("ignore:.*misses the grid")
@pytest.mark.parametrize(
    ("points", "surface", "message"),
    [
        (marks(), "cubic", "surface must be"),
        (marks(3), "four-parameter", "4 or more"),
        (marks().assign(latitude=0), "constant", "outside the data"),
        (marks().assign(longitude=180), "plane", "one line"),
        (marks().assign(latitude=48, longitude=180), "plane", "one line"),
        (marks().drop(columns="h"), "constant", "columns h and H"),
        (marks().rename(columns={"h": "a", "H": "b"}), "constant", "column="),
        (marks().drop(columns="latitude"), "constant", "columns latitude and longitude"),
        ("marks.csv", "constant", "DataFrame"),
    ],
)
def test_bad_benchmarks_are_named(zeta, points, surface, message):
    with pytest.raises((ValueError, TypeError), match=message):
        gf.fit_benchmarks(zeta, points, surface)


def test_a_grid_of_gravity_is_not_taken_for_heights(zeta):
    with pytest.raises(ValueError, match="units 'mGal'"):
        gf.normal_heights(zeta.assign_attrs(units="mGal"), marks())


def test_swapped_heights_are_noticed_where_the_height_anomaly_is_small(zeta):
    grid = xr.full_like(zeta, 1.5)
    points = marks().assign(h=200.0, H=201.7)
    for call in (gf.fit_benchmarks, gf.normal_heights):
        with pytest.warns(UserWarning, match="swapped"):
            call(grid, points)


@pytest.mark.parametrize("heading", ["normal_height", "elevation", "h_ft", "h (usft)", "Hγ", "n"])
def test_a_lone_column_of_something_else_is_not_taken_for_h(zeta, heading):
    points = marks().drop(columns="H")
    with pytest.raises(ValueError, match="column="):
        gf.normal_heights(zeta, points.rename(columns={"h": heading}))


@pytest.mark.parametrize("heading", ["H", "value", "Высота", "Ellipsoidal height", "h_m"])
def test_a_lone_height_is_taken_for_h(zeta, heading):
    points = marks(noise=0).drop(columns="H").rename(columns={"h": heading})
    np.testing.assert_allclose(gf.normal_heights(zeta, points).normal_height, 200.4)


def test_a_tilt_carried_far_from_its_benchmarks_is_noted(zeta, tmp_path):
    site = pd.DataFrame({"latitude": [47.9, 47.9, 48.1, 48.1], "longitude": [179.8, 180.2] * 2})
    site["value"] = saddle(site.latitude, site.longitude)
    # The plane's variance is (1 + k²)/4 benchmarks' at k half-sides north: 4 at k = 3.9.
    points = pd.DataFrame({"latitude": [48, 48.29, 48.41], "longitude": 180, "h": 100})
    path = gf.write_grid(gf.fit_benchmarks(zeta.T, site, "plane").geoid, tmp_path / "fit.nc")
    notes = gf.normal_heights(gf.read_grid(path), points).note
    assert notes.tolist() == ["", "", "far from the benchmarks"]


def test_a_levelled_height_never_stands_in_for_an_ellipsoidal_one_that_is_text():
    zeta = xr.DataArray(np.full((2, 2), 30.0), {"latitude": [47, 49], "longitude": [29, 31]})
    points = pd.DataFrame({"latitude": [48], "longitude": 30, "H": 100.0})
    assert gf.normal_heights(zeta, points.assign(ell_height="130.0")).normal_height[0] == 100
    with pytest.raises(ValueError, match="ell_height"):
        gf.normal_heights(zeta, points.assign(ell_height="lost"))


def test_sampling_warns_of_a_gap_code_but_not_of_a_depth():
    grid = xr.DataArray([[30, -999], [31, 32]], {"latitude": [47, 49], "longitude": [29, 31]})
    with pytest.warns(UserWarning, match="holds -999"):
        gf.sample_grid(grid, 48, 30)
    with warnings.catch_warnings(action="error"):
        assert gf.sample_grid(grid.where(grid != 30, -951), 47, 30) == -975


def test_a_geoid_in_millimetres_draws_a_warning(zeta):
    points = marks().drop(columns="H")
    with pytest.warns(UserWarning, match="230 m from the ellipsoid"):
        gf.normal_heights(xr.full_like(zeta, -230), points)
    with warnings.catch_warnings(action="error"):
        gf.normal_heights(xr.full_like(zeta, -107), points)
        gf.normal_heights(xr.full_like(zeta, -230) / 1000, points)


@pytest.mark.parametrize(
    ("data_type", "right", "wrong"),
    [
        ("quasi-geoid", gf.normal_heights, gf.orthometric_heights),
        ("geoid", gf.orthometric_heights, gf.normal_heights),
    ],
)
def test_an_isg_file_says_which_heights_it_gives(data_type, right, wrong, tmp_path):
    header = {"data type": data_type, "lat min": 47, "lat max": 49, "lon min": 29, "lon max": 31}
    header |= {"delta lat": 2, "delta lon": 2, "nrows": 2, "ncols": 2, "ISG format": 2.0}
    lines = [f"{key} : {value}" for key, value in header.items()]
    path = tmp_path / "model.isg"
    path.write_text("\n".join(["begin_of_head", *lines, "end_of_head", "30 30", "30 30", ""]))
    points = pd.DataFrame({"latitude": [48], "longitude": 30, "h": 130.0, "H": 100.0})
    fitted = gf.fit_benchmarks(gf.read_grid(path), points).geoid
    for grid in (gf.read_grid(path), fitted):
        with pytest.warns(UserWarning, match="but is taken as"):
            wrong(grid, points)
        with warnings.catch_warnings(action="error"):
            right(grid, points)
