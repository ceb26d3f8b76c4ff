"""What lesson 05 says of its shipped run, and how it answers a student's changes."""

import numpy as np
import pytest
from running import assert_rejected, run, shipped
from saved import findings_of

import geofig_core as gf
from geofig_core.numerics.zonal import ZonalField, meridian_points
from geofig_core.presentation import read_printed

LONGER_RATE = 7.2921151467e-5


@pytest.fixture
def lesson():
    return shipped("05")


def test_the_lessons_own_functions_agree_with_the_package(lesson):
    field = ZonalField(lesson.GM, lesson.a, lesson.C_earth, lesson.omega_grs80)
    points = meridian_points(lesson.Phi, lesson.radius)
    place = (lesson.C_earth, lesson.Phi, lesson.radius)
    assert abs(lesson.potential(*place) - field.potential(points)).max() < 1e-6
    assert abs(lesson.gravity(*place) - field.gravity(points)).max() < 1e-6
    assert abs(lesson.somigliana(lesson.Phi) - gf.normal_gravity(lesson.Phi)).max() < 1e-6


def test_the_remainder_from_coefficients_is_that_of_the_map(lesson):
    def rms(height):
        return float(height.weighted(np.cos(np.radians(height.latitude))).std())

    before, after = rms(lesson.geoid), rms(lesson.geoid - lesson.taken_out)
    assert lesson.sizes["GRS80"] == pytest.approx(before, rel=0.01)  # twice the flattening or so
    assert lesson.gains.iloc[1] == pytest.approx(100 * (1 - after / before), abs=0.02)
    assert round(rms(lesson.taken_out)) == 2


def test_degree_2_loses_and_degree_6_earns_nine_tenths(lesson):
    def gain(degree):
        return lesson.remainder(lesson.C_grs80) - lesson.remainder(lesson.C_earth[: degree + 1])

    assert gain(2) < 0
    assert round(gain(6) / gain(360), 1) == 0.9
    assert gain(72) - gain(6) < 0.01


def test_only_the_table_drops_to_the_floor_and_it_does_so_at_36(lesson):
    assert lesson.of_table.loc[36:].between(lesson.floor / 2, 2 * lesson.floor).all()
    assert lesson.of_table[34] > 10 * lesson.floor
    assert lesson.of_earth.min() > 1000 * lesson.floor
    assert "**degree 36**, and stays" in lesson.text


def test_the_potential_is_predicted_to_its_last_digit_but_not_to_rounding(lesson):
    assert lesson.prediction_rms < 0.01
    assert lesson.outside > 0
    assert "the rate of rotation" in lesson.text
    moved_down = (lesson.printed.potential.shift() - lesson.predicted).loc[23:28]
    assert abs(moved_down).max() < 0.02


def test_the_carried_error_is_that_of_simulated_rounding(lesson):
    generator, rows = np.random.default_rng(0), lesson.observed.index
    exact = lesson.observed - lesson.residuals(lesson.observed, 36, lesson.OMEGA)
    errors = []
    for _ in range(100):
        noisy = exact + generator.uniform(-0.0005, 0.0005, len(rows))
        coefficients = lesson.recover(noisy, 36, lesson.OMEGA)
        errors.append(lesson.potential(coefficients, lesson.Phi, lesson.radius) - lesson.predicted)
    assert np.std(errors, axis=0) == pytest.approx(lesson.from_gravity, rel=0.25)


def test_the_last_column_follows_the_unconverted_latitude(lesson):
    assert abs(lesson.printed.less_grs80 - lesson.unconverted).median() < 0.001
    by_hand = lesson.peak * np.sin(np.radians(2 * lesson.mix.index)) ** 2
    assert abs(lesson.mix - by_hand).max() < 0.01 * lesson.peak
    assert round(lesson.mix.max(), 1) == 17.4


def test_the_short_formula_is_the_articles_and_takes_the_geocentric_latitude(lesson):
    stated = read_printed("05_constants.csv").value
    factors = [1, *stated.filter(like="ellipsoid_sin")]
    series = np.polynomial.polynomial.polyval(np.sin(np.radians(lesson.Phi)) ** 2, factors)
    assert lesson.short_formula(lesson.Phi) == pytest.approx(
        stated.ellipsoid_equator * series, abs=1e-6
    )
    assert round(abs(lesson.with_Phi).max(), 1) == 7.3
    assert round(abs(lesson.with_phi).max(), 1) == 18.3


def test_a_fit_that_the_rows_cannot_support_is_refused(lesson):
    with pytest.raises(ValueError, match="18 rows are too few"):
        lesson.recover(lesson.observed[::5], 36, lesson.OMEGA)
    with pytest.raises(ValueError, match=r"n_max must be .* from 2 to 72"):
        lesson.recover(lesson.observed, 100, lesson.OMEGA)


def test_wrong_second_derivatives_are_rejected(lesson):
    def summed(factor, higher):
        def wrong(c, x, z):
            harmonics = lesson.solid_harmonics(0, x, z, len(c) - 1 + higher)[higher:]
            return harmonics @ (factor(np.arange(len(c))) * c)

        return wrong

    assert_rejected("05/second-derivative", summed(lambda n: (n + 1) ** 2, 2))
    assert_rejected("05/second-derivative", summed(lambda n: (n + 1) * (n + 2), 1))
    assert_rejected("05/second-derivative", summed(lambda n: 2 * (n + 1), 2))


def test_wrong_level_surfaces_are_rejected(lesson):
    def climbing(steps, unit=1e-5, rotates=True):
        def wrong(coefficients, latitude, level, omega):
            r = lesson.a
            for _ in range(steps):
                place = (coefficients, latitude, r, omega * rotates)
                r = r + (lesson.potential(*place) - level) / (lesson.gravity(*place) * unit)
            return r

        return wrong

    assert_rejected("05/level-radius", climbing(1))
    assert_rejected("05/level-radius", climbing(10, unit=1))
    assert_rejected("05/level-radius", climbing(10, rotates=False))


def test_the_errata_keep_their_qualifiers():
    findings = findings_of("05").set_index("item")
    accuracy = findings.note["(4), the stated accuracy"]
    assert "geocentric" in accuracy and "from 82° to 86°" in accuracy
    assert findings.label["table, δγ, the latitude"] == "the claim"
    assert "Only the subtraction" in findings.note["table, δγ, 60°"]


def test_a_damaged_cell_of_the_last_column_gets_its_true_value(lesson):
    cells = findings_of("05").query("column == 'table, δγ' and verdict == 'refuted'")
    rows = cells.item.str.extract(r"(\d+)°")[0].astype(int)
    given = cells.right_form.str.removesuffix(" mGal").str.replace("−", "-").astype(float)
    given = given.set_axis(rows).drop([25, 38])  # where the lesson has no gravity
    assert len(given) == 34
    assert abs(given - lesson.converted[given.index]).max() <= 0.0005


def test_the_cells_that_no_test_can_fault_move_with_their_run():
    finding = findings_of("05").set_index("item").loc["table, Δγ, the rest of the slipped run"]
    assert finding.basis == "argued"
    assert "1.558 at 50°" in finding.printed_form and "1.548 at 50°" in finding.right_form


@pytest.mark.sweep
def test_a_longer_rate_of_rotation_passes_the_prediction():
    changed = run("05", OMEGA=LONGER_RATE)
    assert changed.outside == 0
    assert "has passed its test" in changed.text and "suspicion" not in changed.text


@pytest.mark.sweep
def test_a_solar_day_fits_gravity_and_misses_the_potential():
    changed = run("05", OMEGA=7.2722e-5, ROW=45)
    assert changed.of_table[36] < changed.floor
    assert round(changed.prediction_rms, -3) == 1000
    assert "comes from `OMEGA`" in changed.text and "has a damaged digit" in changed.text


@pytest.mark.sweep
def test_a_short_series_is_blamed_for_its_miss():
    changed = run("05", DEGREE=21, ROW=90)
    assert "the fit stops at degree 21" in changed.text and "suspicion" not in changed.text
    assert "cannot decide" in changed.text


@pytest.mark.sweep
def test_a_short_series_is_not_blamed_for_a_wrong_rate():
    changed = run("05", DEGREE=20, OMEGA=7.5e-5)
    assert "comes from `OMEGA`" in changed.text and "the fit stops at" not in changed.text


@pytest.mark.sweep
def test_whole_milligals_hide_degree_36_but_still_give_the_potential():
    changed = run("05", DECIMALS=0)
    assert "cannot see the authors' last term" in changed.text
    assert round(changed.prediction_rms / 9.8, 2) == 0.13


@pytest.mark.sweep
def test_a_student_may_keep_the_damaged_rows_and_add_a_field():
    edits = {
        "printed.gravity.drop([25, 38])": "printed.gravity",
        '"GRS80": C_grs80,': '"a sphere": C_earth[:1], "GRS80": C_grs80,',
    }
    changed = run("05", edits=edits, audit=True)
    assert "No fit comes down" in changed.text and "does not even match" in changed.text
    assert changed.sizes["a sphere"] > 3000


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("stated.short_formulas_limit,", "8,"),
        ("stated_N = 36", "stated_N = 38"),
        ('"1, N/2)"', '"1, N/3)"'),
        ("78: 1}", "78: 1.01}"),
    ],
)
def test_a_spoiled_audit_fails(old, new):
    with pytest.raises(AssertionError):
        run("05", edits={old: new}, audit=True)
