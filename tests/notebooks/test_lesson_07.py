"""What lesson 07 says of its shipped run, and how it answers a student's changes."""

import numpy as np
import pytest
from running import assert_rejected, run, shipped

WARNING = "Too few rings to trust"


@pytest.fixture
def lesson():
    return shipped("07")


def test_the_deflection_is_the_downward_slope(lesson):
    largest = abs(lesson.from_stars).max()
    assert abs(lesson.from_stars - lesson.from_slope).max() < 0.01 * largest
    assert (lesson.from_stars[lesson.phi > 0.001] > 0).all()


def test_the_slopes_return_the_height(lesson):
    assert lesson.computed == pytest.approx(lesson.true, abs=1e-6)
    assert "less than 0.1 mm" in lesson.text and WARNING not in lesson.text


def test_the_exercises_mean_anomaly_is_the_models(lesson):
    anomaly = -lesson.mean * lesson.gravity / lesson.radius  # (n − 1) γN/R at degree 0
    assert round(1e5 * anomaly, 3) == 0.144


def test_a_cap_is_not_enough(lesson):
    assert list((lesson.running - lesson.true).asof([60, 120]).round()) == [15, -3]


def test_the_predicted_scatter_is_that_of_repeated_surveys(lesson):
    rng, surveys = np.random.default_rng(0), 200
    moves = [
        lesson.contributions(
            lesson.nodes, *rng.normal(0, lesson.noise, (2, *lesson.xi.shape))
        ).sum()
        for _ in range(surveys)
    ]
    assert np.std(moves) == pytest.approx(lesson.sigma, rel=4 / (2 * surveys) ** 0.5)


def test_the_error_on_the_ellipsoid_is_of_the_flattening_and_the_radii_remove_it(lesson):
    assert round(lesson.rms["as on a sphere"] / lesson.band, 1) == 0.9
    assert round(lesson.largest["as on a sphere"] / lesson.band, 1) == 2.5
    assert lesson.largest["with the radii"] < 1e-6


def test_wrong_slope_sums_are_rejected(lesson):
    def with_weight(weight, at=0.5):
        def function(deflections):
            width = np.pi / len(deflections)
            psi = (np.arange(len(deflections)) + at) * width
            return weight(psi) @ deflections * lesson.ARCSECOND * lesson.radius * width

        return function

    assert_rejected("07/slope-sum", with_weight(lambda psi: -(np.cos(psi / 2) ** 2)))
    assert_rejected("07/slope-sum", with_weight(lambda psi: np.cos(psi / 2)))
    assert_rejected("07/slope-sum", with_weight(lambda psi: np.cos(psi) ** 2))
    assert_rejected("07/slope-sum", with_weight(np.ones_like))
    assert_rejected("07/slope-sum", with_weight(lambda psi: np.cos(psi / 2) ** 2, at=0))


@pytest.mark.sweep
def test_too_few_rings_for_the_degree_are_announced():
    aliased = run("07", DEGREE=360)
    assert WARNING in aliased.text and round(aliased.miss, 2) == 0.25
    assert WARNING in run("07", edits={"rings=RINGS": "rings=60"}).text
    assert WARNING in run("07", edits={"model.to_degree(DEGREE)": "model"}).text


@pytest.mark.sweep
@pytest.mark.parametrize(("degree", "latitude"), [(2, 90.0), (21, 0.0), (360, 49.84)])
def test_the_rings_asked_for_are_enough(degree, latitude):
    changed = run("07", DEGREE=degree, RINGS=degree + 10, LATITUDE=latitude)
    assert changed.miss < 1e-6 and WARNING not in changed.text


@pytest.mark.sweep
def test_twice_the_rings_halve_the_random_error(lesson):
    assert run("07", RINGS=400).sigma == pytest.approx(lesson.sigma / 2, rel=0.01)


@pytest.mark.sweep
def test_a_radial_derivative_gives_too_much_or_too_little():
    constant, falling = run("07", audit=True).ratios.to_numpy()
    assert (constant > 1).all() and (falling < 1).all()
