"""Lesson 04: the figures that its prose states, and what happens when a student changes it."""

import numpy as np
import pytest
from running import assert_rejected, run, shipped

from geofig_core.numerics import kernels, molodensky
from geofig_core.numerics.harmonics import Harmonics
from geofig_core.presentation._exercises import judge


@pytest.fixture
def lesson():
    return shipped("04")


def test_both_kernels_close_the_loop(lesson):
    assert lesson.loop_miss < 0.01
    assert "equally exact" in lesson.text


def test_the_series_converges_fast_only_above_the_sphere(lesson):
    assert 0.1 < lesson.envelopes[0][1000] < 0.15
    assert lesson.envelopes[20][1000] < 0.01
    assert lesson.envelopes[400][500] < 1e-10


def test_hotines_kernels_divide_by_n_plus_one(lesson):
    assert np.allclose(lesson.factors["K"], 1 / np.arange(1, 7))
    assert np.allclose(lesson.factors["K₂"], [0, 0, 1 / 3, 1 / 4, 1 / 5, 1 / 6])


def test_the_sphere_costs_about_the_flattening(lesson):
    assert lesson.relative_error == pytest.approx(0.00275, abs=0.00001)
    assert "the rule holds" in lesson.text


def test_the_same_grid_on_a_true_sphere_leaves_no_residual(lesson):
    where, radius = (lesson.latitudes, lesson.longitudes), lesson.gf.GRS80.mean_radius
    up = lesson.truth.gradient(*where)[2] / radius / lesson.MGAL
    found = lesson.solve(Harmonics.from_grid(lesson.true_map.copy(data=-up)), "Hotine")
    assert abs(found - lesson.truth.at(*where) / lesson.GRAVITY).max() < 1e-6


def test_the_integrals_of_58_diverge_a_constant_apart(lesson):
    hotine, stokes = lesson.outside["integral of K₂²"], lesson.outside["integral of S²"]
    assert np.allclose(hotine.diff().iloc[-3:], 8 * np.pi * np.log(10), atol=0.05)
    assert np.ptp((stokes - hotine).iloc[-3:]) < 0.1
    assert lesson.outside["ratio (58)"].is_monotonic_increasing


def test_gps_gains_27_per_cent_mostly_at_long_waves(lesson):
    assert lesson.ratios.is_monotonic_increasing and lesson.ratios.max() < 1
    assert round(100 * (1 - lesson.ratios[360])) == 27

    def gain(lowest):
        return lesson.error("Stokes", 360, lowest) ** 2 - lesson.error("Hotine", 360, lowest) ** 2

    assert gain(20) < 0.1 * gain(2)


def test_degree_2_holds_over_a_quarter_of_stokes_variance(lesson):
    assert lesson.error("Stokes", 360, 3) ** 2 < 0.75 * lesson.error("Stokes", 360) ** 2


def test_simulated_surveys_scatter_about_the_predicted_error(lesson):
    draws = np.random.default_rng(0).normal(size=(40, *lesson.true_map.shape))
    grids = [lesson.true_map.copy(data=lesson.node_error * draw) for draw in draws]
    surveys = [Harmonics.from_grid(grid).to_degree(lesson.DEGREE) for grid in grids]
    found = np.array([100 * lesson.rms(lesson.solve(s, "Stokes", lowest=2)) for s in surveys])
    ratios = found / lesson.error("Stokes", lesson.DEGREE)
    assert abs(ratios.mean() - 1) < 3 * ratios.std() / np.sqrt(len(ratios))
    assert np.mean(abs(ratios - 1) > 0.1) > 0.2


def test_the_first_term_in_view_is_the_packages(lesson):
    """The lesson's transform repeats the grid and the package's mirrors it, so the edges differ."""
    difference = lesson.T_1 / lesson.GRAVITY - lesson.terms[1]
    miss, size = lesson.largest(np.array([difference, lesson.terms[1]]), lesson.height)
    assert miss < 0.01 * size
    assert lesson.worst.is_monotonic_decreasing and lesson.worst[2] < 1 < 30 < lesson.worst[0]


def test_a_wider_grid_removes_the_last_tenths_of_a_millimetre(lesson):
    north, east = np.mgrid[-64e3:64e3:500, -64e3:64e3:500]
    height = 3000 * np.exp(-(east**2 + north**2) / (2 * 5000**2))
    points = np.stack([east, north, height], axis=-1)
    found = molodensky.series(-lesson.masses.attraction(points)[..., 2], height, 500, order=5)
    miss = (found.potential.sum(axis=0) - lesson.masses.potential(points)) / lesson.GRAVITY
    assert lesson.largest(miss[None], height) < 0.05 < 0.3 < lesson.convergence(5000, 0)[0].min()


def test_noise_or_steep_slopes_make_the_terms_grow(lesson):
    assert lesson.convergence(5000, 0)[1].argmin() == 8
    assert lesson.convergence(5000, 0.1)[1].argmin() < 8
    assert lesson.convergence(1000, 0)[1].argmin() < 8


def summed(kernel, gravity=9.8):
    def function(disturbances, distances, solid_angles):
        total = np.sum(1e-5 * disturbances * kernel(distances) * solid_angles)
        return 6378137 / (4 * np.pi * gravity) * total

    return function


def test_a_sum_with_the_packages_kernel_is_accepted():
    assert judge("04/hotine-sum", summed(kernels.hotine)).outcome == "right"


@pytest.mark.parametrize(
    "wrong",
    [
        summed(kernels.stokes),
        summed(lambda distances: kernels.hotine(distances, min_degree=2)),
        summed(lambda distances: 1 / np.sin(np.radians(distances) / 2)),
        summed(lambda distances: kernels.hotine(distances[0])),
        summed(kernels.hotine, gravity=1),
    ],
)
def test_a_wrong_sum_is_rejected(wrong):
    assert_rejected("04/hotine-sum", wrong)


@pytest.mark.sweep
def test_degree_360_does_not_alias():
    changed = run("04", DEGREE=360, LATITUDE=-90, LONGITUDE=-180)
    assert changed.relative_error == pytest.approx(0.00275, abs=0.00001)
    assert changed.loop_miss < 0.01


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("rows", "max(180, 3 * DEGREE // 2)", "90"),
        ("rings", "max(200, DEGREE + 40)", "100"),
        ("spread", "spacing = 500", "spacing = 4000"),
    ],
)
def test_a_grid_that_would_alias_is_refused(name, old, new):
    with pytest.raises(ValueError, match=f"{name} must be"):
        run("04", edits={old: new})


@pytest.mark.sweep
@pytest.mark.parametrize(("old", "new"), [("- 5*t", "- 4*t"), ("6*s + 1", "6*s + 2")])
def test_a_wrong_number_in_stokes_kernel_is_caught(old, new):
    with pytest.raises(AssertionError, match="not Stokes's kernel"):
        run("04", edits={old: new})


@pytest.mark.sweep
def test_one_mass_alone_leaves_a_far_larger_error_from_beyond_the_edge(lesson):
    alone = run("04", edits={"[2e4, -2e4]": "[2e4, 0]"}, DEGREE=20)
    assert lesson.convergence(5000, 0)[0][-1] < 1 < 4 < alone.convergence(5000, 0)[0][-1]  # mm


@pytest.mark.sweep
def test_conclusions_follow_a_students_edits():
    edits = {
        "on_ellipsoid.gravity_disturbance": "on_ellipsoid.gravity_anomaly",
        'curves["S"](nodes.distance) - 1': 'curves["S"](nodes.distance)',
        'kernels = {"Stokes"': 'kernels = {"K₂": curves["K₂"](nodes.distance), "Stokes"',
        "response = {": 'response = {"plane": R / n,',
        "spacing = 500": "spacing = 400",
    }
    changed = run("04", edits=edits, NOISE=0)
    assert "the rule holds" not in changed.text and "equally exact" not in changed.text
    assert "plane: this survey" in changed.text and "keeps them all" in changed.text


@pytest.mark.sweep
def test_the_explanations_of_the_prompts_are_true(lesson):
    high = run("04", DEGREE=20, HEIGHT=6000)
    assert round(abs(high.true_at_point - lesson.true_at_point)) == 10
    assert round(abs(high.mix_up - lesson.mix_up), 1) == 0.2
    assert round(abs(lesson.mix_up)) == 76
    for seed in range(8):
        high.names |= {"SEED": seed, "HEIGHT": 6000}
        errors, sizes = high.convergence(5000, 1)
        assert sizes.argmin() in (2, 3, 4) and 1e4 < errors[8] < 2e5
        high.names["HEIGHT"] = 3000
        assert sizes[8] / high.convergence(5000, 1)[1][8] == pytest.approx(256, rel=0.01)
        high.names["HEIGHT"] = 500
        assert high.convergence(5000, 1)[1].argmin() == 8
