"""One table of units, one rule for gaps and one way to broadcast, through the public functions."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import geofig_core as gf
from geofig_core.numerics import ellipsoid, molodensky, triangulation
from geofig_core.numerics.harmonics import Harmonics

# tests/inputs/test_released_programs.py covers what is ignored here.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*differently named dimensions", "ignore:.*may be stale"
)

MODEL = gf.egm2008().truncated(60)
AXES = {"latitude": np.linspace(46, 48, 11), "longitude": np.linspace(6, 8, 11)}
DEM = xr.DataArray(np.random.default_rng(0).uniform(0, 999, (11, 11)), AXES)
ZETA = 48 + DEM / 1e3
POINT = {"latitude": [47.0], "longitude": [7.0]}


@pytest.fixture(scope="module")
def anomaly():
    return gf.egm2008().truncated(90).evaluate(DEM.latitude, DEM.longitude).gravity_anomaly


def benchmarks(count=30):
    rng = np.random.default_rng(1)
    marks = pd.DataFrame(rng.uniform((46, 6), (48, 8), (count, 2)), columns=[*AXES]).assign(H=999.0)
    zeta = gf.sample_grid(ZETA, marks.latitude, marks.longitude)
    return marks.assign(h=marks.H + zeta + rng.normal(0, 0.02, count))


@pytest.mark.parametrize("gap", [-999, -999.9, -9999, 9999, 99999, -32768, -8888, 1e30, -3.4e38])
def test_a_gap_is_no_height(gap):
    points = pd.DataFrame({"latitude": 47, "longitude": 7, "h": [gap, 999, -400]})
    with pytest.warns(UserWarning, match="1 of its 3 values are taken as gaps"):
        found = gf.normal_heights(ZETA, points)
    assert found.note.tolist() == ["missing value", "", ""]
    assert np.isnan(found.normal_height).tolist() == [True, False, False]


def test_a_rare_height_is_kept_and_noted():
    points = pd.DataFrame({"latitude": 47, "longitude": 7, "h": [11_500, -2345.6]})
    found = gf.normal_heights(ZETA, points)
    assert found.normal_height.notna().all() and (found.note == "height not on the ground").all()


@pytest.mark.parametrize(("H", "said"), [(-999, "gaps"), (0, "still in the fit")])
def test_an_unlevelled_benchmark_is_never_used_in_silence(H, said):
    marks = benchmarks()
    marks.loc[4, "H"] = H
    with pytest.warns(UserWarning) as caught:
        fit = gf.fit_benchmarks(ZETA, marks)
    assert said in str(caught[0].message) and caught[0].filename == __file__
    assert fit.benchmarks.outlier[4] if H == 0 else abs(fit.parameters.offset) < 0.01


def test_two_benchmarks_that_disagree_draw_a_warning():
    with pytest.warns(UserWarning, match="disagree with each other"):
        gf.fit_benchmarks(ZETA, benchmarks(2).assign(H=[999, 996]))


def test_gaps_in_grids_are_holes(anomaly):
    patch = (DEM.latitude == 47) & (DEM.longitude < 6.5)
    with pytest.warns(UserWarning) as caught:
        zeta = gf.regional_geoid(anomaly.where(~patch, -999), MODEL)
        heights = gf.normal_heights(
            ZETA.where(~patch, -999), pd.DataFrame(POINT).assign(h=0, longitude=6.2)
        )
    assert "gaps" in str(caught[0].message) and (zeta.isnull() == patch).all()
    assert heights.note[0] == "outside the data"
    world = MODEL.evaluate(np.arange(-90, 91, 3)[:, None], np.arange(0, 360, 3)).gravity_anomaly
    with pytest.warns(UserWarning), pytest.raises(ValueError, match="120 holes"):
        gf.global_geoid(world.where(world.latitude != 3, -999))
    with pytest.raises(ValueError, match="another unit, or gravity itself"):
        gf.regional_geoid(anomaly + 980_000, MODEL)


@pytest.mark.parametrize("dem", [DEM, DEM.T, DEM.rename(latitude="lat", longitude="lon")])
def test_data_arrays_broadcast_by_name(dem):
    north, east = (dem[next(d for d in dem.dims if d[:3] == axis)] for axis in ("lat", "lon"))
    plain = north.broadcast_like(dem).transpose(*dem.dims).values, dem.values
    functions = [ellipsoid.geocentric, ellipsoid.normal_field, ellipsoid.normal_gravity_gradient]
    for function in (gf.normal_gravity, *functions):
        assert_allclose(function(north, dem), function(*plain))
    assert_allclose(gf.sample_grid(dem, north, east), DEM)
    sine = Harmonics.from_coefficients([[0, 0], [3**-0.5, 0]])
    assert_allclose(sine.at(north, east)[:, 0], np.sin(np.radians(north)))


def test_a_bare_square_beside_a_labelled_latitude_draws_a_warning():
    with pytest.warns(UserWarning, match="no labels"):
        gf.normal_gravity(DEM.latitude, DEM.values)


def test_stated_units_are_converted_or_refused(anomaly):
    feet, radians = (DEM / 0.3048).assign_attrs(units="ft"), np.radians(DEM.latitude)
    expected = gf.normal_gravity(DEM.latitude, DEM)
    assert_allclose(gf.normal_gravity(radians.assign_attrs(units="rad"), feet), expected)
    with pytest.raises(ValueError, match="height has units 'mGal'"):
        gf.regional_geoid(anomaly, MODEL, height=anomaly)
    small = (10 * anomaly).assign_attrs(units="um/s2")
    assert_allclose(
        *(gf.regional_geoid(g, MODEL, height=h) for g, h in [(small, feet), (anomaly, DEM)])
    )
    series = (
        molodensky.series(g, h, 2e4, 1).potential for g, h in [(small, feet.T), (anomaly, DEM)]
    )
    assert_allclose(*series, atol=1e-9)
    centimetres, points = (100 * ZETA).assign_attrs(units="cm"), pd.DataFrame(POINT)
    found = gf.normal_heights(centimetres, points.assign(height_ft=1000.0), column="height_ft")
    assert found.normal_height[0] == pytest.approx(304.8 - ZETA[5, 5])
    assert_allclose(*(gf.fit_benchmarks(g, benchmarks()).geoid for g in (centimetres, ZETA)))


def test_short_names_and_named_ellipsoids_are_accepted(anomaly):
    short = {"latitude": "lat", "longitude": "lon"}
    zeta = gf.regional_geoid(anomaly.rename(short).expand_dims("band"), MODEL, ellipsoid="WGS84")
    assert zeta.dims == ("lat", "lon")
    assert_allclose(zeta, gf.regional_geoid(anomaly, MODEL, ellipsoid=gf.WGS84))
    fit = gf.fit_benchmarks(ZETA.rename(short), benchmarks().rename(columns=short), "plane")
    assert fit.geoid.extrapolated.dims == ("lat", "lon")
    assert gf.normal_gravity(45, 0, "grs 1980") == gf.normal_gravity(45)
    simulated = triangulation.simulate_network([50, 52], [24, 27], [0] * 4, ellipsoid="GRS80")
    assert simulated.network.ellipsoid is gf.GRS80
    with pytest.raises(ValueError, match="ellipsoid must be one of"):
        gf.normal_gravity(45, 0, "Bessel")


def test_a_single_precision_axis_of_one_second_is_even():
    axes = {"latitude": -45 + np.arange(50) / 3600, "longitude": 170 + np.arange(50) / 3600}
    grid = xr.DataArray(
        np.tile(np.arange(50.0), (50, 1)), {k: np.float32(v) for k, v in axes.items()}
    )
    assert gf.sample_grid(grid, -44.995, 170 + 20 / 3600) == pytest.approx(20, abs=0.05)


@pytest.mark.parametrize("kind", ["anomaly", "disturbance"])
def test_an_ellipsoid_far_from_sea_level_is_warned_of_and_can_be_mended(kind):
    """Gravity on a sea whose potential is GRS80's, reduced with Krasovsky's normal field."""
    nodes, old = (DEM.latitude, DEM.longitude), gf.KRASOVSKY
    sea, h = ellipsoid.normal_field(0).potential, xr.zeros_like(DEM)
    for _ in range(3):
        field = MODEL.evaluate(*nodes, h, old)
        h = h + ((field.potential - sea) / (1e-5 * field.gravity)).values
    gravity = field.gravity - gf.normal_gravity(DEM.latitude, h * (kind == "disturbance"), old)
    options = {"kind": kind, "ellipsoid": old, "height": 0 * DEM}
    with pytest.warns(UserWarning) as caught:
        gf.regional_geoid(gravity, MODEL, **options)
    assert "pass potential_difference=" in str(caught[0].message)
    difference = sea - ellipsoid.normal_field(0, 0, old).potential
    zeta = gf.regional_geoid(gravity, MODEL, potential_difference=difference, **options)
    assert_allclose(zeta, h, atol=0.01)


@pytest.mark.parametrize("constants", [(4.9028e12, 1.738e6), (398600.4415, 6378.1363)])
def test_a_model_of_another_body_or_in_kilometres_draws_a_warning(constants):
    with pytest.warns(UserWarning, match="another body's, are they in kilometres"):
        replace(MODEL, gm=constants[0], radius=constants[1]).evaluate(45, 0)


@pytest.mark.parametrize("factor", [1e-5, 1e-3, -1])
def test_a_wrong_unit_or_sign_is_noticed_on_a_narrow_grid(factor):
    where = np.linspace(46, 47, 11)[:, None], np.linspace(7, 8, 11)
    gravity = gf.egm2008().evaluate(*where).gravity_anomaly
    gf.regional_geoid(gravity, gf.egm2008().truncated(240))
    with pytest.warns(UserWarning, match="does not resemble the model"):
        gf.regional_geoid(factor * gravity, gf.egm2008().truncated(240))


def test_the_direct_tide_grows_with_the_radius():
    mean, zero = (MODEL.to_tide_system(name) for name in ("mean_tide", "zero_tide"))
    low, high = (mean.evaluate([0, 90], 0, h) - zero.evaluate([0, 90], 0, h) for h in (0, 6378137))
    assert_allclose(1e3 * low.gravity, [-30.5, 60.8], atol=0.2)
    assert high.potential[0] / low.potential[0] == pytest.approx(4, rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "metres"),
    [("Ellipsoid Height (Global)", 100), ("WGS84 Ellip. Height", 100), ("ELLIP_HT_yd", 91.44)],
)
def test_the_ellipsoidal_height_is_found_among_other_numbers(heading, metres):
    points = pd.DataFrame({**POINT, "Elevation": 52.0, heading: 100.0, "Antenna height": 1.8})
    found = gf.normal_heights(0 * ZETA, points)
    assert found.normal_height[0] == pytest.approx(metres)


def test_stations_may_have_capitals_and_units_in_their_headings():
    rng = np.random.default_rng(2)
    plain = pd.DataFrame(rng.uniform((46.4, 6.4), (47.6, 7.6), (60, 2)), columns=[*AXES])
    plain["H"] = 300.0
    plain["gravity"] = MODEL.evaluate(plain.latitude, plain.longitude, 350).gravity.values
    headed = plain[[*AXES]].assign(H_ft=plain.H / 0.3048, Gravity=plain.gravity)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?!.*label)")
        grids = [
            gf.grid_gravity(table, 0 * DEM + 300, MODEL, step=0.2) for table in (plain, headed)
        ]
    assert_allclose(grids[0].gravity, grids[1].gravity, atol=1e-6)
    assert "H" not in grids[1].stations
