"""Lesson 02: what its prose says of weighing the Earth, and what a student may change."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from running import assert_rejected, run, shipped
from saved import findings_of
from test_as_printed import untied

import geofig_core as gf


@pytest.fixture(scope="module")
def lesson():
    return shipped("02")


@pytest.mark.parametrize(("excess", "offset", "gradient"), [(4.07e9, 638, 0), (0, 319, -0.016)])
def test_the_two_planets_have_one_anomaly(lesson, excess, offset, gradient):
    values = {lesson.dGM: excess, lesson.offset: offset, lesson.a: 6378e3}
    assert float(lesson.mean_anomaly.subs(values)) * 1e5 == pytest.approx(10, abs=0.01)
    assert float(lesson.mean_gradient.subs(values)) * 1e9 == pytest.approx(gradient, abs=5e-4)


def assert_the_model_is_followed(lesson, limit):
    pairs = (
        (lesson.anomaly_14, lesson.exact_anomalies),
        (lesson.gradient_17, lesson.exact_gradients),
    )
    for formula, exact in pairs:
        assert_allclose(lesson.model_curve(formula), exact, atol=lesson.ORDER * abs(exact).max())
    assert_allclose(lesson.answers, lesson.truth, rtol=limit)


def test_the_derived_formulas_follow_the_exact_ellipsoids(lesson):
    assert_the_model_is_followed(lesson, 0.005)


@pytest.mark.sweep
@pytest.mark.parametrize("gap", [10, 200, 5000])
def test_the_relative_errors_hardly_depend_on_the_gap(gap):
    assert_the_model_is_followed(run("02", GAP=gap, DEGREE=20), 0.005)


def test_the_second_model_shows_the_price_of_the_sphere(lesson):
    assert 1 < lesson.heavier_error / lesson.EARTH.flattening < 10


@pytest.mark.parametrize("depth", [200, 1000, 6000])
def test_the_whole_globe_gives_the_buried_mass(lesson, depth):
    assert lesson.share_found(depth)[-1] == pytest.approx(1, abs=0.005)


def test_a_shallow_mass_misleads_a_regional_survey(lesson):
    shallow = lesson.share_found(200)
    assert np.interp(np.radians(3), lesson.middles, shallow) == pytest.approx(-6, abs=0.5)
    two_thirds = 2 / 3 * lesson.RADIUS / 1000
    assert lesson.share_found(two_thirds - 10)[0] < 0 < lesson.share_found(two_thirds + 10).min()


def test_the_degree_factors_hold_for_newtons_field(lesson):
    """The series of a point mass under the pole, against its closed form."""
    degrees = np.arange(200)
    parts = 1e9 / lesson.RADIUS * 0.5**degrees
    anomaly = sp.lambdify(lesson.n, lesson.anomaly_factor)(degrees) @ parts / lesson.RADIUS
    gradient = sp.lambdify(lesson.n, lesson.gradient_factor)(degrees) @ parts / lesson.RADIUS**2
    assert_allclose(
        [anomaly, gradient],
        lesson.one_mass(1e9, lesson.RADIUS / 2, 0, lesson.RADIUS, 0),
        atol=1e-18,
    )


def test_the_formula_weighs_the_land(lesson):
    assert lesson.rock_by_13 == pytest.approx(lesson.rock_mass, rel=1e-3)


def test_the_walker_finds_the_plate_and_the_balloon_does_not(lesson):
    anomalies, gradients = lesson.per_unit_density[:, lesson.tibet]
    slope = lesson.height_coefficient(lesson.ground[lesson.tibet], anomalies)
    assert slope == pytest.approx(2 * np.pi * lesson.NEWTON, rel=0.2)
    assert abs(gradients.mean()) < slope / 100


def test_the_lifted_geoid_makes_the_plain_negative(lesson):
    plain = lesson.tibet & (lesson.ground < 500)
    potential = lesson.rock_potential(1).at(lesson.latitude, lesson.longitude)[plain]
    anomaly = lesson.per_unit_density[0, plain].mean()
    assert anomaly < 0 < anomaly + 2 * potential.mean() / lesson.RADIUS


@pytest.mark.parametrize("side", [5, 10, 15, 30])
def test_height_coefficients_add_several_per_cent_for_any_block(lesson, side):
    swapped, blocks = lesson.with_height_coefficients(side)
    added = lesson.formula_13(0, swapped - lesson.real_gradients)
    assert 0.025 < added / lesson.egm.gm < 0.09
    assert blocks.coefficient.median() > 5 * blocks.gradient.abs().max()


@pytest.mark.sweep
@pytest.mark.parametrize("degree", [90, 360])
def test_height_coefficients_add_several_per_cent_for_other_detail(degree):
    changed = run("02", edits={"RELIEF_DEGREE = 180": f"RELIEF_DEGREE = {degree}"}, DEGREE=20)
    assert 0.025 < changed.false_mass / changed.egm.gm < 0.09


def test_the_lean_and_the_lift_grow_and_cancel(lesson):
    budget = lesson.budget
    assert (np.diff(budget["the lean"]) < 0).all() and (np.diff(budget["the lift"]) > 0).all()
    assert_allclose(budget["the lean"], -budget["the lift"], atol=1)
    assert_allclose(budget["the flattening"], 0.9, atol=0.05)


@pytest.mark.sweep
def test_more_detail_makes_every_answer_worse(lesson):
    smooth, detailed = (run("02", DEGREE=degree) for degree in (20, 360))
    assert (abs(smooth.misses) < abs(lesson.misses)).all()
    assert (abs(lesson.misses) < abs(detailed.misses)).all()
    assert_allclose(abs(detailed.misses / detailed.true_excess), [0.8, 0.022, 46], rtol=0.03)
    assert_allclose(detailed.last[["the lean", "the lift"]], [-80, 80], atol=2)


@pytest.mark.sweep
def test_a_deep_mass_draws_no_warning_of_the_wrong_sign(lesson):
    assert "wrong sign" in lesson.text
    assert "wrong sign" not in run("02", DEPTH=5000, DEGREE=20).text


@pytest.mark.sweep
def test_a_students_edits_leave_the_audit_standing():
    edits = {
        "standard = gf.GRS80": "standard = gf.WGS84",
        "RELIEF_DEGREE = 180": "RELIEF_DEGREE = 120",
        "extra_gravity=15": "extra_gravity=-40",
        "BURIED = 1e9": "BURIED = -3e9",
    }
    changed = run("02", audit=True, edits=edits, DEGREE=36)
    assert changed.true_excess == changed.egm.gm - gf.WGS84.geocentric_grav_const
    assert [found["verdict"] for found in changed.findings] == [*findings_of("02").verdict]


def test_too_coarse_a_grid_is_refused(lesson):
    with pytest.raises(ValueError, match="spare_rows"):
        lesson.gauss_grid(120, spare_rows=-80)
    with pytest.raises(ValueError, match="too coarse"):
        lesson.with_height_coefficients(2)


def belts(shares, gradient_sign=1, fixed_radius=None):
    def weigh(edges, anomalies, gradients, radius):
        radius = fixed_radius or radius
        integrand = anomalies * 1e-5 + gradient_sign * radius * gradients * 1e-9
        return radius**2 * np.average(integrand, weights=shares(np.radians(edges)))

    return weigh


def areas(edges):
    return np.diff(np.sin(edges))


@pytest.mark.parametrize(
    "wrong",
    [
        belts(lambda edges: np.ones(len(edges) - 1)),
        belts(np.diff),
        belts(lambda edges: np.cos((edges[1:] + edges[:-1]) / 2)),
        belts(areas, gradient_sign=-1),
        belts(areas, gradient_sign=0),
        belts(areas, fixed_radius=6378e3),
    ],
)
def test_wrong_scales_are_rejected(wrong):
    assert_rejected("02/weigh", wrong)


def test_another_wrong_fraction_does_not_pass_as_printed():
    [fault] = findings_of("02").query("item == '(1)'").itertuples()
    invented = fault.printed_form.replace(r"\frac{2}{3}", r"\frac{1}{3}")
    assert not untied(fault.quote, fault.printed_form, fault.right_form)
    assert untied(fault.quote, invented, fault.right_form)
