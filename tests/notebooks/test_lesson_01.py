"""What lesson 01 says of the geoid, for the shipped settings and after a student's changes."""

import numpy as np
import pytest
from numpy.polynomial import legendre
from running import assert_rejected, run, shipped

from geofig_core.presentation._exercises import answer_keys

RMS, BIAS, EXCESS = "rms error (mm)", "mean error (mm)", "mean less the linearised (µGal)"


@pytest.fixture(scope="module")
def lesson():
    return shipped("01")


def test_quoted_results_are_borne_out(lesson):
    factors = np.array([*lesson.factors.values()]) / (4 * np.pi)
    assert factors == pytest.approx([0, 0, 1, 1 / 2, 1 / 3, 1 / 4], abs=1e-5)
    assert float(lesson.ratio) == pytest.approx(1, abs=lesson.given.e2**2)


def test_the_hand_case_errs_by_43_cm_and_the_correction_by_under_1_cm(lesson):
    pole = lesson.heights.loc[90]
    assert [pole["Stokes (6)"], pole["exact"]] == pytest.approx([-100.425, -99.998], abs=5e-4)
    assert lesson.residuals.abs().max(axis=None) < 10


def test_the_table_passes_the_wrong_formula_and_the_planets_catch_it(lesson):
    assert "(8) without the lean" in lesson.residuals
    assert lesson.residuals.abs().le(lesson.band, axis=0).all(axis=None)
    expected = {"Stokes (6)": 1, "Monin (8)": 2, "(8) without the lean": 1}
    assert lesson.slopes == pytest.approx(expected, abs=0.1)
    assert "as Monin claims" in lesson.text and "it is needed" in lesson.text


def test_the_opening_quotes_the_closed_loop(lesson):
    assert list(lesson.scores["linearised anomalies"].round(1)) == [177.8, 26.5, 2.0, 0.7]
    assert list(lesson.scores["full anomalies"].round(1)) == [177.8, 26.6, 4.6, 4.2]
    assert round(lesson.causes[RMS]["full, on the geoid"], 1) == 4.6
    assert lesson.spectra["Monin"][1] > 0.99 * lesson.scores["linearised anomalies"]["Monin"]


def assert_the_bias_is_explained(lesson):
    causes = lesson.causes
    on_ellipsoid, on_geoid = causes.loc["full, on the ellipsoid"], causes.loc["full, on the geoid"]
    assert on_ellipsoid[BIAS] == pytest.approx(-lesson.drop, abs=0.2)
    assert on_geoid[EXCESS] == pytest.approx(-on_ellipsoid[EXCESS], rel=0.1)
    for row in (on_ellipsoid, on_geoid):
        assert row[BIAS] ** 2 > row[RMS] ** 2 / 2
    assert (causes[RMS].drop([on_ellipsoid.name, on_geoid.name]) < 1).all()


def test_the_squared_deflection_causes_the_bias(lesson):
    assert_the_bias_is_explained(lesson)


def test_only_degree_3_leaks_into_degree_1(lesson):
    shifts = {n: np.ptp(np.subtract(*lesson.single_degree(n)).values) for n in range(2, 9)}
    assert [n for n, shift in shifts.items() if shift > 1] == [3]
    leak = lesson.leak.subs(lesson.values).subs(lesson.x, 1)
    assert shifts[3] / 2 == pytest.approx(10_000 * float(leak), rel=0.02)


def test_each_refinement_works_on_its_own_degrees(lesson):
    _, monin, restored, refined = (spectrum[1:31] for spectrum in lesson.spectra.values())
    assert restored[0] < monin[0] / 100
    assert restored[1:] == pytest.approx(monin[1:], rel=0.05)
    assert (refined[1:] < restored[1:]).all()


@pytest.mark.parametrize("call", answer_keys()["01/correction"]["calls"])
def test_the_keys_of_the_solver_satisfy_the_integral_equation(call):
    """By quadrature about the pole, where each degree is tried on its own."""
    roots, weights = legendre.leggauss(20)
    s = (roots + 1) / 2
    for n, (miss, answer) in enumerate(zip(call["arguments"]["miss"], call["answer"], strict=True)):
        correction = answer * legendre.Legendre.basis(n)(1 - 2 * s**2)
        assert answer == pytest.approx(3 * correction @ weights / 2 + miss, abs=1e-12)


@pytest.mark.parametrize(
    "multiplier",
    [
        lambda n: 1,
        lambda n: 1 + 3 / (2 * n + 1),
        lambda n: 1 / (1 + 3 / (2 * n + 1)),
        lambda n: (2 * n + 1) / (2 * n - 2) if n > 1 else 0,
        lambda n: {0: -0.5, 2: 2.5}.get(n, 0),
    ],
)
def test_a_wrong_solver_is_rejected(multiplier):
    assert_rejected("01/correction", lambda miss: [c * multiplier(n) for n, c in enumerate(miss)])


@pytest.mark.sweep
def test_the_prompts_explain_what_happens(lesson):
    changed = run("01", INVERSE_FLATTENING=10, DEGREE=20)
    assert changed.gain < lesson.gain / 10
    assert round(changed.scores["linearised anomalies"]["Stokes"]) == 178
    assert list(changed.scores.loc["both refinements"].round(1)) == [0.7, 1.6]
    assert "other errors hide it" in changed.text
    assert_the_bias_is_explained(changed)
    changed = run("01", audit=True, PASSES=8, POLAR_DEPTH=5000)
    assert list(changed.scores.loc["both refinements"].round(1)) == [0.7, 4.2]
    assert [round(lesson.gain), round(changed.gain)] == [275, 17]
    assert changed.slopes["Monin (8)"] == pytest.approx(2, abs=0.05)
    # What the passes leave is of second order, like the terms cut from the weights.
    converged = [changed.solver_error({"passes": 8}, *data) for data in changed.family]
    assert changed.order_of(converged) == pytest.approx(2, abs=0.05)


@pytest.mark.sweep
@pytest.mark.parametrize(
    "edits", [{"rows = degree + 16": "rows = 181"}, {"2 * (rows - 1)": "360"}], ids=str
)
def test_a_grid_of_one_degree_is_refused(edits):
    with pytest.raises(ValueError, match="degree 360 aliases"):
        run("01", edits=edits)


@pytest.mark.sweep
def test_the_coarsest_grid_allowed_does_not_alias():
    edits = {"rows = degree + 16": "rows = degree + 11"}
    assert list(run("01", edits=edits).scores.loc["both refinements"].round(1)) == [0.7, 4.2]


@pytest.mark.sweep
def test_a_fifth_method_and_a_fifth_planet_can_be_added():
    edits = {
        "methods = {": 'methods = {"mine": {"passes": 3, "restore_degree_one": False},',
        "1 / 4, 1 / 8])": "1 / 3, 1 / 4, 1 / 8])",
    }
    changed = run("01", audit=True, edits=edits, DEGREE=40)
    assert len(changed.scores) == len(changed.spectra) == len(changed.planets) == 5


@pytest.mark.sweep
def test_a_derivation_without_the_lean_is_not_called_second_order():
    changed = run("01", edits={"lean = e2 / (1 - e2)": "lean = 0"}, DEGREE=20)
    assert "not the 2 that Monin claims" in changed.text and "it is needed" not in changed.text


@pytest.mark.sweep
def test_a_repair_of_the_table_that_is_5_mm_off_is_caught():
    with pytest.raises(AssertionError):
        run("01", audit=True, edits={"(right, why)": "(right + 0.005, why)"}, DEGREE=20)
