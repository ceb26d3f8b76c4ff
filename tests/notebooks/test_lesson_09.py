"""Lesson 09: its trials against known answers, the figures in its prose, and its exercises."""

import numpy as np
import pytest
from running import assert_rejected, run, shipped
from scipy import integrate, optimize, special

import geofig_core as gf
from geofig_core.numerics.ellipsoid import normal_field


@pytest.fixture(scope="module")
def lesson():
    return shipped("09")


def assert_trials_close(lesson):
    """What the prose says of each trial, whatever the settings."""
    newton, green = lesson.greens.to_numpy()
    assert green == pytest.approx(newton * [1, 0.5, 0], abs=0.004)
    steps, numbers = lesson.surveys.to_numpy().T
    assert numbers == pytest.approx(lesson.summit_number, abs=1e-5)
    east, west = steps[:2]
    assert west - east > 0.004
    assert lesson.worst["Somigliana"] < 1e-6
    assert (lesson.alias_rms < 1e-6) == (lesson.limit >= lesson.DEGREE)
    assert lesson.series_errors[-1] < 0.01
    assert lesson.island_N > lesson.island_zeta
    assert lesson.pear == pytest.approx(lesson.cosine_terms[3, 0], rel=1e-9)
    assert lesson.mean(lesson.geoid_map**2) == pytest.approx(lesson.variances.sum(), rel=1e-9)
    integrated, predicted = lesson.kernel_test.to_numpy().T
    assert integrated == pytest.approx(predicted, rel=1e-8)
    assert lesson.by_stokes == pytest.approx(lesson.geoid.at(*lesson.place), abs=1e-4)


def test_each_trial_returns_its_known_answer(lesson):
    assert_trials_close(lesson)


def test_the_series_of_a_point_mass_converges_to_newtons_law(lesson):
    assert lesson.series_errors[-1] < 1e-12


def test_gravity_in_the_rock_adds_up_to_the_summits_geopotential_number(lesson):
    def gravity(height):
        of_ore = -lesson.ore.attraction([0, 0, height])[2] * lesson.MGAL
        of_ball = 4 / 3 * np.pi * 6.674e-11 * 2670 * height
        return lesson.GAMMA + of_ball + of_ore

    number, _ = integrate.quad(gravity, lesson.island_N, lesson.HEIGHT)
    assert number == pytest.approx(lesson.summit_number, abs=1e-5)


def test_clairaut_errs_in_second_order(lesson):
    second_order = gf.GRS80.flattening**2 * lesson.exact[0]
    assert second_order / 2 < np.abs(lesson.misses["Clairaut"]).max() < 2 * second_order


def test_bruns_and_the_boundary_condition_err_by_the_square_of_the_mass(lesson):
    def errors(share):
        return np.abs(np.subtract(lesson.by_newton(share), lesson.by_formulas(share))).max(axis=1)

    assert errors(3e-5) / errors(3e-6) == pytest.approx([100, 100], rel=0.01)


def test_the_quoted_sum_of_stokess_series_is_the_one_that_runs(lesson):
    psi = np.arange(5.0, 181, 25)
    s, cosine = np.sin(np.radians(psi / 2)), np.cos(np.radians(psi))
    quoted = 1 / s + 1 - 6 * s - 5 * cosine - 3 * cosine * np.log(s + s**2)
    assert lesson.stokes(psi) == pytest.approx(quoted)


def test_figures_quoted_in_the_prose(lesson):
    def geoid(latitude, longitude):
        return gf.egm2008().evaluate(latitude, longitude).height_anomaly.item()

    assert geoid(-6.9, 147.3) - geoid(5.9, 80.2) == pytest.approx(170, abs=5)
    assert np.abs(lesson.earth.height_anomaly).max() < 110
    potential = normal_field(0, 1000).potential
    at_pole = optimize.brentq(lambda h: normal_field(90, h).potential - potential, 0, 2000)
    assert at_pole == pytest.approx(994.7, abs=0.05)


@pytest.mark.sweep
def test_conclusions_flip_as_the_prompts_say(lesson):
    changed = run("09", DAY=240, DEPTH=5000, DEGREE=80)
    assert "stronger at the pole" in lesson.text and "weaker at the pole" in changed.text
    assert changed.exact[0] - changed.exact[-1] == pytest.approx(3200, abs=50)
    assert changed.true_anomaly[0] < 0 < lesson.true_anomaly[0]
    assert "too coarse" in lesson.text and "Nothing is aliased" in changed.text


@pytest.mark.sweep
def test_more_detail_spoils_the_low_degrees(lesson):
    changed = run("09", DEGREE=360, DAY=38.4, DEPTH=500, HEIGHT=8000)
    low = np.s_[:11]
    assert np.linalg.norm(changed.alias_errors[low]) > 10 * np.linalg.norm(lesson.alias_errors[low])
    assert np.ptp(changed.exact) < 20
    assert_trials_close(changed)


@pytest.mark.sweep
def test_a_student_adds_a_route_a_formula_and_a_place():
    edits = {
        '"from the west": 180': '"from the west": 180, "from the north": 90',
        '"Somigliana": somigliana': '"Somigliana": somigliana, "constant": gamma_e',
        "place = 5, 79": "place = 50, 24",
    }
    changed = run("09", edits=edits, DEGREE=20, DEPTH=6000, HEIGHT=1000)
    assert len(changed.surveys) == len(changed.misses) == 3
    assert_trials_close(changed)


@pytest.mark.parametrize("power", [1, -2])
def test_a_wrong_ratio_of_the_axes_is_rejected(power):
    def wrong(latitude, flattening):
        return np.degrees(np.arctan((1 - flattening) ** power * np.tan(np.radians(latitude))))

    assert_rejected("09/geocentric-latitude", wrong)


def test_a_normal_height_that_has_not_settled_is_rejected():
    assert_rejected("09/normal-height", lambda number, gamma: number / gamma)
    assert_rejected("09/normal-height", lambda c, gamma: c / (gamma - 0.1543e-5 * c / gamma))


def test_a_wrong_legendre_polynomial_is_rejected():
    assert_rejected("09/legendre", lambda n, t: special.eval_legendre(n + 1, t))
    assert_rejected("09/legendre", lambda n, t: special.eval_legendre(max(n, 1), t))
    assert_rejected("09/legendre", special.eval_chebyt)
