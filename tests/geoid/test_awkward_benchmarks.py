"""Stated errors on simulated benchmarks that are few, in pairs, on a road, or of mixed quality."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import geofig_core as gf

pytestmark = pytest.mark.filterwarnings("ignore:.*(fitted instead|outliers among)")

AXES = {"latitude": np.linspace(45, 47, 21), "longitude": np.linspace(1.5, 4.5, 21)}
ZETA = xr.DataArray(np.full((21, 21), 20.0), AXES)
KM = np.array([111.2, 77.2])  # in a degree
SURFACES = ["constant", "plane", "four-parameter", "collocation"]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def places(count, rng):
    return rng.uniform((45.01, 1.51), (46.99, 4.49), (count, 2))


def table(where, misfit):
    return pd.DataFrame(where, columns=["latitude", "longitude"]).assign(H=100.0, h=120 + misfit)


def random_field(where, signal, length, rng):
    """Correlated misfits, with a Gaussian covariance that is not the one which is fitted."""
    waves = rng.normal(0, 1 / length, (2, 100))
    return signal * np.sqrt(2 / 100) * np.cos(where * KM @ waves + rng.uniform(0, 7, 100)).sum(1)


def errors_at(new, fit):
    """The actual errors, and the same over the stated ones."""
    found = gf.normal_heights(fit.geoid, new)
    errors = (found.normal_height - new.H).to_numpy()
    return errors, errors / found.normal_height_sigma.to_numpy()


@pytest.mark.parametrize("counts", [(4, 5), (6, 7), (9, 14)])
@pytest.mark.parametrize("signal", [0, 0.05])
def test_few_benchmarks_state_errors_that_cover_the_real_ones(counts, signal):
    rng, ratios = np.random.default_rng(0), []
    for count in counts * 40:
        where = places(count + 50, rng)
        marks = table(where, random_field(where, signal, 50, rng) + rng.normal(0, 0.01, len(where)))
        fit = gf.fit_benchmarks(ZETA, marks[:count], "collocation")
        ratios.append(errors_at(marks[count:], fit)[1])
    beyond, typical = np.mean(np.abs(ratios) > 3), np.median(np.abs(ratios)) / 0.6745
    print(f"{beyond:.1%} beyond 3σ; typical error {typical:.2f} σ")
    assert beyond < 0.02
    assert 0.45 < typical < 1.1


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("azimuth", [0, 60])
def test_benchmarks_on_a_road_do_not_vouch_for_points_far_across_it(surface, azimuth):
    rng, angle = np.random.default_rng(0), np.radians(azimuth)
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) / KM
    road = np.column_stack([np.linspace(-100, 100, 40), rng.normal(0, 3, 40)])  # km along, across
    misfit = 0.001 * road[:, 1] + 0.03 * np.sin(road[:, 0] / 25) + rng.normal(0, 0.01, 40)
    fit = gf.fit_benchmarks(ZETA, table((46, 3) + road @ axes, misfit), surface)
    new = table((46, 3) + np.array([[50, 2], [0, 100], [20, -60]]) @ axes, 0)
    assert gf.normal_heights(fit.geoid, new).note.tolist() == ["", *["far from the benchmarks"] * 2]


@pytest.mark.parametrize("surface", SURFACES)
def test_two_clusters_do_not_vouch_for_the_gap_between_them(surface):
    rng, towns = np.random.default_rng(0), np.array([[45.3, 2], [46.7, 4]])
    where = towns.repeat(12, axis=0) + rng.normal(0, 6, (24, 2)) / KM
    fit = gf.fit_benchmarks(ZETA, table(where, rng.normal(0, 0.01, 24)), surface)
    found = gf.normal_heights(fit.geoid, table([*towns, (46, 3)], 0))
    assert found.note.tolist() == ["", "", "far from the benchmarks"]


@pytest.mark.parametrize("surface", SURFACES[:3])
def test_well_spread_benchmarks_vouch_for_their_whole_region(surface):
    rng = np.random.default_rng(0)
    fit = gf.fit_benchmarks(ZETA, table(places(40, rng), rng.normal(0, 0.02, 40)), surface)
    assert not fit.geoid.extrapolated.any()


@pytest.mark.parametrize(
    ("surface", "apart"),
    [("collocation", 50), ("collocation", 90), ("collocation", 600), ("plane", 90)],
)
def test_a_pair_of_benchmarks_is_one_site(surface, apart):
    rng = np.random.default_rng(0)
    where = places(40, rng)
    misfit = random_field(where, 0.05, 40, rng) + rng.normal(0, 0.01, 40)
    azimuth = rng.uniform(0, 2 * np.pi, 40)
    twins = where + apart / 1e3 * np.column_stack([np.cos(azimuth), np.sin(azimuth)]) / KM
    singles = table(where, misfit)
    pairs = pd.concat([singles, table(twins, misfit)], ignore_index=True)
    once, twice = (gf.fit_benchmarks(ZETA, marks, surface) for marks in (singles, pairs))
    assert twice.geoid.fitted_surface == surface
    assert twice.leave_one_out == pytest.approx(once.leave_one_out, rel=0.03)


def test_neighbouring_benchmarks_with_one_blunder_are_set_aside():
    rng = np.random.default_rng(0)
    where = places(150, rng)
    misfit = random_field(where, 0.03, 40, rng) + rng.normal(0, 0.01, 150)
    wrong = np.argsort(np.hypot(*((where - (46, 3)) * KM).T))[:6]
    misfit[wrong] += 0.4
    fit = gf.fit_benchmarks(ZETA, table(where, misfit), "collocation")
    assert set(fit.benchmarks.query("outlier").index) == set(wrong)


def test_a_constant_is_the_weighted_mean():
    marks = table(places(4, np.random.default_rng(0)), np.array([0.40, 0.41, 0.39, 0.6]))
    marks["sigma"] = [0.01, 0.02, 0.01, 0.3]
    expected = np.average(marks.h - 120, weights=marks.sigma**-2)
    one_column = marks.assign(separation=marks.h - marks.H).drop(columns=["h", "H"])
    for given in (marks, one_column):
        fit = gf.fit_benchmarks(ZETA, given)
        assert fit.parameters.offset == pytest.approx(expected)
        assert not fit.benchmarks.outlier.any()


def test_precise_benchmarks_are_not_blamed_for_the_grids_own_error():
    rng = np.random.default_rng(0)
    marks = table(places(60, rng), rng.normal(0, 0.04, 60))
    fit = gf.fit_benchmarks(ZETA, marks.assign(sigma=np.geomspace(0.001, 0.01, 60)))
    assert not fit.benchmarks.outlier.any()
    assert fit.parameters.offset == pytest.approx(marks.h.mean() - 120, abs=0.001)


def test_collocation_weights_benchmarks_of_mixed_quality():
    rng = np.random.default_rng(0)
    where = places(620, rng)
    sigma = np.where((np.arange(620) < 120) & (np.arange(620) % 2 == 0), 0.08, 0.01)
    marks = table(where, random_field(where, 0.05, 40, rng) + sigma * rng.normal(0, 1, 620))
    weighted, equal = (
        gf.fit_benchmarks(ZETA, given[:120], "collocation")
        for given in (marks.assign(sigma=sigma), marks)
    )
    errors, ratios = errors_at(marks[120:], weighted)
    assert rms(errors) < 0.8 * rms(errors_at(marks[120:], equal)[0])
    assert 0.6 < rms(ratios) < 1.3  # no height is said to be better than 1.4 cm, and these are
    assert not weighted.benchmarks.outlier.any()


@pytest.mark.parametrize("seed", range(3))
def test_a_sigma_column_in_millimetres_does_not_swell_the_stated_errors(seed):
    rng = np.random.default_rng(seed)
    where = places(220, rng)
    sigma = np.append(np.resize([0.01, 0.01, 0.02, 0.06], 20), np.full(200, 0.01))
    marks = table(where, random_field(where, 0.06, 60, rng) + rng.normal(0, sigma))
    fit = gf.fit_benchmarks(ZETA, marks.assign(sigma=1000 * sigma)[:20], "collocation")
    _, ratios = errors_at(marks[20:], fit)
    assert 0.5 < rms(ratios) < 1.5


@pytest.mark.parametrize("surface", SURFACES)
def test_a_sigma_column_of_text_or_of_one_value_changes_nothing(surface):
    rng = np.random.default_rng(0)
    where = places(30, rng)
    marks = table(where, random_field(where, 0.05, 60, rng))
    plain = gf.fit_benchmarks(ZETA, marks, surface).geoid
    xr.testing.assert_allclose(
        gf.fit_benchmarks(ZETA, marks.assign(sigma=15), surface).geoid, plain
    )
    with pytest.warns(UserWarning, match="equal weights"):
        fit = gf.fit_benchmarks(ZETA, marks.assign(sigma="class II"), surface)
    xr.testing.assert_allclose(fit.geoid, plain)


@pytest.mark.parametrize("metres", [0, 30])
def test_benchmarks_on_one_plot_get_a_constant_and_its_error(metres):
    rng = np.random.default_rng(0)
    where = (46, 3) + rng.uniform(0, metres / 1e3, (20, 2)) / KM
    fit = gf.fit_benchmarks(ZETA, table(where, rng.normal(0, 0.01, 20)), "collocation")
    assert fit.geoid.fitted_surface == "constant"
    assert fit.leave_one_out == pytest.approx(0.01, rel=0.3)
