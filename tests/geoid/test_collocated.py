"""Collocation of simulated benchmarks whose misfit is a known sum of waves."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import geofig_core as gf
from geofig_core._gravity.collocation import Collocation
from geofig_core._gravity.sites import Observations, on_sphere

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

AXES = {"latitude": np.linspace(-48, -38, 101), "longitude": np.linspace(172, 188, 161)}
ZETA = xr.DataArray(np.full((101, 161), 20.0), AXES)


def benchmarks(count, seed=0, signal=0.2, east=188):
    waves = np.random.default_rng(9).normal(0, 1, (2, 60)) * np.geomspace(0.3, 5, 60)
    sizes = np.geomspace(1, 0.05, 60)
    rng = np.random.default_rng(seed)
    where = rng.uniform((-48, 172), (-38, east), (count, 2))
    misfit = np.sin(where @ waves + np.arange(60)) @ sizes * signal / np.sqrt(sizes @ sizes / 2)
    marks = pd.DataFrame({"latitude": where[:, 0], "longitude": (where[:, 1] + 180) % 360 - 180})
    return marks.assign(H=100.0, h=120.4 + misfit + rng.normal(0, 0.02, count))


def test_new_heights_are_as_good_as_stated_and_far_better_than_by_a_trend():
    marks, new = benchmarks(800), benchmarks(1000, seed=1)
    fit = gf.fit_benchmarks(ZETA, marks, "collocation")
    found = gf.normal_heights(fit.geoid, new)
    errors = found.normal_height - new.H
    assert errors.std() < gf.fit_benchmarks(ZETA, marks, "plane", drop_outliers=True).sigma / 4
    assert errors.std() == pytest.approx(fit.leave_one_out, rel=0.15)
    assert (errors / found.normal_height_sigma).std() == pytest.approx(1, abs=0.12)
    assert fit.parameters.noise == pytest.approx(0.02, rel=0.25)
    assert "normal_height_sigma" not in gf.normal_heights(
        gf.fit_benchmarks(fit.geoid, marks, drop_outliers=True).geoid, new
    )


def test_blunders_of_half_a_metre_are_found_and_good_marks_are_not():
    marks = benchmarks(2000)
    marks.loc[:39, "H"] += np.resize([0.5, 0.5, -0.5], 40)
    marks.loc[40, "H"] = 0
    with pytest.warns(UserWarning, match="outliers among the benchmarks: 41.*left out"):
        fit = gf.fit_benchmarks(ZETA, marks, "collocation")
    assert fit.benchmarks.query("outlier").index.tolist() == [*range(41)]
    assert fit.leave_one_out < 0.03
    with pytest.warns(UserWarning, match="still in the fit"):
        kept = gf.fit_benchmarks(
            ZETA, marks.drop(range(3, 41))[:600], "collocation", drop_outliers=False
        )
    assert kept.benchmarks.used.all() and kept.benchmarks.outlier[:3].all()


def test_points_far_from_the_benchmarks_are_noted_and_less_certain():
    fit = gf.fit_benchmarks(ZETA, benchmarks(300, east=178), "collocation")
    points = pd.DataFrame({"latitude": -43, "longitude": [175, -173], "h": 120.0})
    found = gf.normal_heights(fit.geoid, points)
    assert found.note.tolist() == ["", "far from the benchmarks"]
    assert found.normal_height_sigma[1] > 3 * found.normal_height_sigma[0]


@pytest.mark.parametrize(
    ("count", "text"), [(1, "needs 15"), (5, "needs 15"), (60, "gains nothing")]
)
def test_too_few_or_unrelated_benchmarks_get_a_constant(count, text):
    marks = benchmarks(count, signal=0)
    with pytest.warns(UserWarning, match=text):
        fit = gf.fit_benchmarks(ZETA, marks, "collocation")
    assert fit.geoid.fitted_surface == "constant"
    assert_allclose(fit.geoid, gf.fit_benchmarks(ZETA, marks).geoid)
    widening = stats.t.ppf(0.995, count - 1) / stats.norm.ppf(0.995)
    assert_allclose(fit.geoid.sigma, widening * fit.sigma * np.sqrt(1 + 1 / count), rtol=0.02)


def test_a_few_benchmarks_on_a_clear_tilt_get_a_plane():
    marks = benchmarks(9, signal=0)
    with pytest.warns(UserWarning, match="a plane is fitted"):
        fit = gf.fit_benchmarks(
            ZETA, marks.assign(H=marks.H + 0.05 * marks.latitude + 2), "collocation"
        )
    assert fit.leave_one_out < 0.04


def test_with_every_point_a_neighbour_it_is_textbook_collocation():
    marks = benchmarks(22, east=175)
    points, values = on_sphere(marks.latitude, marks.longitude), marks.h.to_numpy()
    stated = np.linspace(0.01, 0.05, 22)
    observations = Observations(points, values, np.arange(22), stated)
    field = Collocation.fitted_to(observations.site_means(np.ones(22, bool)))
    new = on_sphere([-43, -40], [173, 174])
    signal, length, noise = field.covariance

    def covariance(first, second):
        scaled = np.linalg.norm(first[:, None] - second, axis=-1) / length
        return signal**2 * (1 + scaled) * np.exp(-scaled)

    noises = noise**2 + field.fit.sigma_factor**2 * (stated**2 - 0.01**2)
    inverse = np.linalg.inv(covariance(points, points) + np.diag(noises))
    weights = inverse @ (values - field.mean)
    assert_allclose(field.predict(new).value, field.mean + covariance(new, points) @ weights)
    left_out = field.cross_validate(observations, np.arange(22))
    assert_allclose(left_out.error, weights / np.diag(inverse), atol=1e-7)
    assert_allclose(left_out.sigma, np.diag(inverse) ** -0.5, atol=1e-7)


def test_repeats_a_few_metres_apart_are_one_benchmark():
    marks = benchmarks(60)
    thrice = pd.concat([marks] * 3)
    thrice[["latitude", "longitude"]] += np.random.default_rng(0).normal(0, 5e-5, (180, 2))
    once, again = (gf.fit_benchmarks(ZETA[::5, ::5], m, "collocation") for m in (marks, thrice))
    assert again.leave_one_out == pytest.approx(once.leave_one_out, rel=0.01)


def test_the_errors_are_honest_with_fifteen_benchmarks():
    new, ratios = benchmarks(300, seed=99), []
    for seed in range(15):
        with warnings.catch_warnings(action="ignore"):  # some fall back to a constant
            fit = gf.fit_benchmarks(ZETA[::5, ::5], benchmarks(15, seed), "collocation")
        found = gf.normal_heights(fit.geoid, new)
        ratios.append((found.normal_height - new.H) / found.normal_height_sigma)
    assert np.std(ratios) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("dtype", ["category", "Int64", object])
def test_a_table_of_any_types_can_be_run_again(dtype):
    points = pd.DataFrame({"latitude": [-43, 0], "longitude": 175, "h": [120, pd.NA]})
    points["note"] = pd.Series(["7", pd.NA], dtype=dtype)
    once = gf.normal_heights(ZETA.assign_coords(sigma=ZETA / 100), points)
    again = gf.normal_heights(ZETA, once)
    assert again.note.tolist() == ["7", "missing value"]
    assert "normal_height_sigma" in once and "normal_height_sigma" not in again


@pytest.mark.parametrize("seed", range(5))
def test_like_blunders_do_not_hide_among_few_benchmarks(seed):
    marks = benchmarks(20, seed, signal=0.04)
    marks.loc[:2, "h"] += 0.5
    with warnings.catch_warnings(action="ignore"):
        fit = gf.fit_benchmarks(ZETA[::5, ::5], marks, "collocation")
    assert fit.benchmarks.query("outlier").index.tolist() == [0, 1, 2]


def test_no_height_beside_a_sparse_benchmark_is_said_to_be_perfect():
    for seed in range(12):
        with warnings.catch_warnings(action="ignore"):
            fit = gf.fit_benchmarks(ZETA, benchmarks(20, seed), "collocation")
        assert fit.geoid.sigma.min() > 0.014


@pytest.mark.parametrize("count", [12, 40])
def test_benchmarks_of_one_town_do_not_vouch_for_the_country(count):
    marks = benchmarks(count, signal=0)
    marks[["latitude", "longitude"]] = np.random.default_rng(0).normal((-43, 175), 0.1, (count, 2))
    with pytest.warns(UserWarning, match="fitted instead"):
        fit = gf.fit_benchmarks(ZETA, marks, "collocation")
    points = pd.DataFrame({"latitude": -43, "longitude": [175.1, 179], "h": 120.0})
    assert gf.normal_heights(fit.geoid, points).note.tolist() == ["", "far from the benchmarks"]


def test_the_note_of_an_earlier_run_does_not_outlive_its_cause():
    points = pd.DataFrame({"latitude": [0.0], "longitude": 175, "h": 120.0, "note": "pillar"})
    once = gf.normal_heights(ZETA, points)
    assert once.note[0] == "pillar; outside the data"
    assert gf.normal_heights(ZETA, once.assign(latitude=-43)).note[0] == "pillar"
