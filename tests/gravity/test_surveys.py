"""What real surveys hold: blunders, repeats, gaps, the sea, and values of the wrong kind."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from simulated import MODEL, land

import geofig_core as gf

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def survey():
    return land().survey(1000)[["latitude", "longitude", "H", "anomaly"]]


@pytest.fixture(scope="module")
def terrain():
    return land().terrain()


@pytest.fixture(scope="module")
def clean(survey, terrain):
    return grid(survey, terrain)


def grid(stations, terrain, **options):
    return gf.grid_gravity(stations, terrain, MODEL, **{"step": 0.04, **options})


def warned(stations, terrain, *texts, **options):
    with pytest.warns(UserWarning) as caught:
        gridded = grid(stations, terrain, **options)
    said = " ".join(str(warning.message) for warning in caught)
    assert all(text in said for text in texts), said
    return gridded


def test_blunders_are_set_aside_and_reported(survey, terrain, clean):
    spoiled, rows = survey.set_axis(survey.index + 100), [107, 300, 555]
    spoiled.loc[rows, "anomaly"] += [60, -100, 400]
    gridded = warned(spoiled, terrain, "3 of the 1000 stations (rows [107, 300, 555])")
    found = gridded.stations.query("outlier")
    assert found.index.tolist() == rows and not found.used.any()
    assert_allclose(found.leave_one_out, [60, -100, 400], atol=8)
    assert abs(gridded.gravity - clean.gravity).max() < 8


def test_repeats_neither_flatter_the_errors_nor_hide_a_blunder(survey, terrain, clean):
    twice = pd.concat([survey, survey], ignore_index=True)
    gridded = grid(twice, terrain)
    assert_allclose(gridded.gravity, clean.gravity, atol=0.01)
    assert_allclose(gridded.stations.leave_one_out[:1000], clean.stations.leave_one_out, atol=0.01)
    twice.loc[5, "anomaly"] += 80
    assert warned(twice, terrain, "blunders").stations.query("outlier").index.tolist() == [5]


def test_gaps_and_strays_are_left_out(survey, terrain, clean):
    extra = survey[:4].assign(H=[-999, np.nan, 1000, 1000], anomaly=[0, 0, 9999, 0])
    extra.loc[3, ["latitude", "longitude"]] = 0
    stations = pd.concat([survey, extra], ignore_index=True)
    gridded = warned(stations, terrain, "lack a value", "over a degree off")
    assert gridded.stations.note[1000:].tolist() == ["missing value"] * 3 + ["far off the terrain"]
    assert_allclose(gridded.gravity, clean.gravity)


def test_an_area_with_no_stations_stays_visible_to_the_last(survey, terrain, tmp_path):
    away = np.hypot(survey.latitude - 46, 0.7 * (survey.longitude - 2.4)) > 0.35
    gridded = grid(survey[away], terrain)
    points = pd.DataFrame({"latitude": 46, "longitude": [2.4, 3.5], "h": 1000})
    sigma = gf.sample_grid(gridded.sigma, points.latitude, points.longitude)
    assert gridded.gravity.notnull().all() and sigma[0] > 2 * gridded.sigma.median()
    zeta = gf.regional_geoid(gridded.gravity, MODEL, height=gridded.height, cap=0.3)
    marks = land().checks()[["latitude", "longitude", "h", "H"]][:30]
    fitted = gf.fit_benchmarks(zeta, marks, drop_outliers=True).geoid
    saved = gf.read_grid(gf.write_grid(fitted, tmp_path / "zeta.nc"))
    geoid = gf.geoid_height(zeta, gridded.gravity, gridded.height)
    for surface in (zeta, saved, geoid):
        heights = gf.orthometric_heights if surface is geoid else gf.normal_heights
        assert heights(surface, points).note.tolist() == [
            "far from the gravity stations",
            "",
        ]


def test_stations_beyond_the_terrain_are_used_and_their_nodes_marked(survey, terrain):
    gridded = warned(survey, terrain.sel(latitude=slice(45, 46.5)), "guessed terrain")
    assert gridded.stations.used.all() and gridded.gravity.notnull().all()
    off = gridded.gravity.off_terrain
    assert off.sel(latitude=slice(46.6, 47)).all() and not off.sel(latitude=slice(45, 46.5)).any()
    assert abs(gridded.height.where(off) - 1000).mean() < 20


def test_a_fine_terrain_is_averaged_over_each_cell(survey, terrain):
    fine = terrain.interp(
        {k: np.linspace(*terrain[k].values[[0, -1]], 4 * n - 3) for k, n in terrain.sizes.items()}
    )
    ripple = 80 * (-1) ** np.arange(fine.shape[1])
    assert_allclose(
        grid(survey, fine + ripple).height[:, 1:-1], grid(survey, fine).height[:, 1:-1], atol=1e-3
    )


def coast():
    """Simulated flat land west of 3°E and a deep sea east of it, with gravity at the surface."""
    stations = pd.DataFrame(
        np.random.default_rng(0).uniform((45, 2), (47, 4), (300, 2)),
        columns=["latitude", "longitude"],
    )
    axes = {"latitude": np.linspace(45, 47, 21), "longitude": np.linspace(2, 4, 21)}
    terrain = xr.DataArray(np.tile(np.where(axes["longitude"] > 3, -999.0, 2), (21, 1)), axes)
    stations["H"] = np.where(stations.longitude > 3.05, 0, 2.0)
    h = stations.H + MODEL.evaluate(stations.latitude, stations.longitude).height_anomaly.values
    gravity = gf.egm2008().evaluate(stations.latitude, stations.longitude, h).gravity.values
    return stations.assign(gravity=gravity), terrain


def test_sea_depths_are_real_in_the_terrain_and_under_a_ship():
    stations, terrain = coast()
    expected = grid(stations, terrain.clip(0))
    ships = stations.assign(H=stations.H.replace(0, -999))
    gridded = warned(ships, terrain, "depth of the water")
    assert gridded.height.min() == 0 and set(gridded.stations.note) == {"", "at sea"}
    assert_allclose(gridded.gravity, expected.gravity)


def test_a_dry_basin_below_sea_level_keeps_its_heights(survey, terrain):
    low = survey.assign(H=survey.H - 950)
    for given, options in [(terrain - 950, {}), (terrain - 1100, {"sea": False})]:
        gridded = grid(low.assign(H=low.H - 150 * bool(options)), given, **options)
        assert gridded.height.min() < -200 and (gridded.stations.note == "").all()


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (lambda s: s.assign(anomaly=s.anomaly + 14), "Potsdam"),
        (lambda s: s.assign(anomaly=s.anomaly - 0.1119 * s.H), "Bouguer"),
        (lambda s: s.assign(anomaly=s.anomaly - 0.1119 * (s.H - 1000)), "Bouguer"),
        (lambda s: s.assign(H=s.H.where(s.index != 7, 3300)), "height far from the terrain"),
    ],
)
def test_values_of_the_wrong_kind_draw_a_warning(change, text, survey, terrain):
    warned(change(survey), terrain, text)


def test_the_options_do_what_they_say(survey, terrain, clean):
    with_air = grid(survey, terrain, atmosphere=True).gravity - clean.gravity
    assert_allclose(with_air, 0.77, atol=0.06)  # the IAG's table has 0.77 mGal at 1 km
    light = grid(survey, terrain, density=2400).stations.residual - clean.stations.residual
    assert np.polyfit(survey.H, light, 1)[0] == pytest.approx(0.0419e-3 * 270, rel=0.1)
    both = land().survey(1000)
    assert [grid(both, terrain, kind=k).kind for k in (None, "anomaly")] == [
        "disturbance",
        "anomaly",
    ]
    mixed = grid(both[["latitude", "longitude", "h", "anomaly"]], terrain)
    assert mixed.kind == "anomaly"
    assert_allclose(mixed.gravity, clean.gravity, atol=0.05)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda s: s[:12], {}, "too few stations"),
        (lambda s: s[:0], {}, "too few stations"),
        (lambda s: pd.concat([s[:3]] * 50), {}, "150 rows give 3"),
        (lambda s: s.assign(latitude=s.longitude, longitude=s.latitude), {}, "swapped"),
        (lambda s: s.rename(columns={"H": "elevation"}), {}, "a column 'H'"),
        (lambda s: s.rename(columns={"anomaly": "bouguer"}), {}, "a column 'gravity'"),
        (lambda s: s.rename(columns={"anomaly": "gravity"}), {}, "an anomaly"),
        (lambda s: s, {"kind": "disturbance"}, "kind='disturbance'"),
        (lambda s: s, {"step": 2000}, "degrees"),
        (lambda s: s, {"step": 1}, "step is in degrees"),
        (lambda s: s, {"density": 2.67}, "kg/m³"),
    ],
)
def test_bad_input_is_named(change, options, message, survey, terrain):
    with pytest.raises(ValueError, match=message):
        grid(change(survey), terrain, **options)


def test_holes_are_sea_off_a_coast_but_not_beyond_a_land_border(survey, terrain):
    stations, shore = coast()
    assert_allclose(grid(stations, shore.where(shore > 0)).gravity, grid(stations, shore).gravity)
    gridded = warned(survey, terrain.where(terrain.longitude < 3.5), "marked off_terrain")
    abroad = {"longitude": slice(3.6, 5)}
    assert gridded.gravity.off_terrain.sel(abroad).all()
    assert_allclose(gridded.height.sel(abroad), 1000, atol=100)


def test_good_stations_set_aside_in_a_rough_patch_widen_its_errors():
    earth = land((46, 0))
    gridded, truth = warned(earth.survey(300), earth.terrain(), "blunders"), earth.checks()
    grids = gridded.gravity, gridded.height, gridded.sigma
    gravity, height, sigma = (gf.sample_grid(g, truth.latitude, truth.longitude) for g in grids)
    assert ((truth.disturbance - gravity - 0.112 * (truth.H - height)) / sigma).std() < 1.5


def test_a_narrow_survey_may_lie_off_the_model(terrain):
    where = np.random.default_rng(0).uniform((45.9, 2.85), (46.1, 3.15), (40, 2))
    stations = land().truth(*where.T)[["latitude", "longitude", "H", "anomaly"]]
    stations["anomaly"] += 9 - grid(stations, terrain).stations.residual.mean()
    grid(stations, terrain)
    warned(stations.assign(anomaly=stations.anomaly + 5), terrain, "offset")


def test_a_geoid_and_a_quasigeoid_are_not_mixed_up(clean):
    zeta = gf.regional_geoid(clean.gravity, MODEL, cap=0.3)
    geoid = gf.geoid_height(zeta, clean.gravity, clean.height)
    point = pd.DataFrame({"latitude": [46], "longitude": 3, "h": 1000})
    with pytest.warns(UserWarning, match="is a geoid, but"):
        gf.normal_heights(geoid, point)
    with pytest.warns(UserWarning, match="is a geoid, but"):
        gf.geoid_height(geoid, clean.gravity, clean.height)
    with pytest.warns(UserWarning, match="is a quasigeoid, but"):
        gf.orthometric_heights(zeta, point)
    fitted = gf.fit_benchmarks(zeta, point.assign(H=950)).geoid
    with pytest.warns(UserWarning, match="is a quasigeoid, but"):
        gf.orthometric_heights(fitted, point)
    gf.orthometric_heights(fitted.rename("geoid_height"), point)
    with pytest.warns(UserWarning, match="is a geoid, but"):
        gf.normal_heights(gf.geoid_height(fitted, clean.gravity, clean.height), point)


def test_a_station_may_have_either_height(terrain):
    whole = land().survey(1000)[["latitude", "longitude", "h", "H", "gravity"]]
    first = np.arange(1000) < 400
    mixed = whole.assign(h=whole.h.mask(first), H=whole.H.where(first))
    gridded = warned(mixed, terrain, "400 of the 1000", "converted with the model")
    assert gridded.kind == "disturbance" and gridded.stations.used.all()
    assert_allclose(gridded.stations.free_air, grid(whole, terrain).stations.free_air, atol=0.3)
    assert grid(whole.assign(h=-999.0), terrain).kind == "anomaly"


@pytest.mark.parametrize(("count", "size"), [(2, -60), (4, 128), (4, 40), (12, -128)])
def test_neighbouring_sites_with_one_blunder_are_set_aside(count, size, survey, terrain, clean):
    """Each is entered three times, which must not help it."""
    distance = np.hypot(survey.latitude - 46.5, 0.7 * (survey.longitude - 3.6))
    rows = distance.nsmallest(count).index
    wrong = survey.loc[rows].assign(anomaly=survey.anomaly + size)
    spoiled = pd.concat([survey.drop(rows), wrong, wrong, wrong])
    gridded = warned(spoiled, terrain, "blunders")
    assert sorted(gridded.stations.query("outlier").index) == sorted([*rows] * 3)
    assert abs(gridded.gravity - clean.gravity).max() < 3


def test_a_real_anomaly_as_large_as_a_blunder_is_kept(survey, terrain):
    """It is that of a point mass 12 km deep."""
    distance = 111 * np.hypot(survey.latitude - 46.5, 0.7 * (survey.longitude - 3.6))
    anomaly = 128 * (1 + (distance / 12) ** 2) ** -1.5
    assert grid(survey.assign(anomaly=survey.anomaly + anomaly), terrain).stations.used.all()


def test_a_coarse_terrain_draws_a_warning_whose_remedies_work(terrain):
    stations = land().survey(1000)[["latitude", "longitude", "H", "anomaly"]]
    coarse = terrain[::16, ::24]
    warned(stations, coarse, "too coarse", "density=0")
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*(as blunders|far from the terrain)")
        grid(stations, coarse, density=0)
        grid(stations.assign(H=1000), 0 * coarse + 1000)  # a plain needs no detail


@pytest.mark.parametrize(
    ("sigma", "text"),
    [("good", "equal weights"), (0, "equal weights"), ([np.nan, -999, 2, 2] * 250, "500 of the")],
)
def test_a_sigma_column_of_no_use_changes_nothing(sigma, text, survey, terrain, clean):
    assert_allclose(warned(survey.assign(sigma=sigma), terrain, text).gravity, clean.gravity)
