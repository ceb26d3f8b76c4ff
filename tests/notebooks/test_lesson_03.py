"""Lesson 03: what its prose says of datums and networks, and what a student may change."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from running import assert_rejected, run, shipped
from saved import findings_of

from geofig_core.numerics import triangulation as tri


@pytest.fixture(scope="module")
def lesson():
    return shipped("03")


def test_the_formulas_give_the_hand_case(lesson):
    found = lesson.along_meridian(np.radians(55), 0, 100, 0)
    assert_allclose(found, [lesson.N_by_hand, lesson.xi_by_hand], atol=1e-3)
    assert lesson.xi_by_hand < 0


@pytest.mark.parametrize("towards", [-90, -15, 30, 90])
def test_the_sliders_lines_pass_through_its_dots(lesson, towards):
    latitudes = np.radians(np.arange(-90, 91, 6))
    moved = 175 * np.exp(1j * np.radians(towards))
    points = moved + (lesson.AXIS + 90) * np.exp(1j * latitudes)
    heights, deflections = lesson.along_meridian(latitudes, moved.real, moved.imag, 90)
    assert_allclose(heights, abs(points) - lesson.AXIS, atol=0.01)
    assert_allclose(deflections, lesson.SECONDS * (latitudes - np.angle(points)), atol=1e-3)


def test_a_smaller_earth_touches_the_ellipsoid_where_the_shift_points(lesson):
    heights, deflections = lesson.along_meridian(np.radians([0, 10]), 500, 0, -500)
    assert_allclose(heights, [0, -8], atol=0.5)
    assert deflections[0] == 0


def test_laplaces_equation_agrees_with_the_vectors(lesson):
    assert lesson.star_azimuth == pytest.approx(lesson.by_laplace, abs=1e-6)


def test_the_shift_cancels_from_the_short_arc(lesson):
    assert sp.simplify(lesson.misclosure + lesson.ell * lesson.da / lesson.a**2) == 0


def test_the_pulkovo_shift_is_the_registers_with_its_signs_reversed(lesson):
    operations = pytest.importorskip("pyproj").crs.CoordinateOperation
    ours = [lesson.pulkovo[component] for component in lesson.shift]
    assert_allclose(ours, np.negative(operations.from_epsg(1254).towgs84))


def test_the_links_feel_the_size_alone(lesson):
    assert abs(100 * lesson.exact.design[lesson.links, :3]).max() < 5e-4
    assert 100 * lesson.size_factors[0] == pytest.approx(float(lesson.short_arc), rel=0.01)


def test_exact_observations_give_the_constants(lesson):
    assert_allclose(lesson.from_exact, lesson.true_constants, atol=0.02)


def test_the_lessons_adjustment_is_the_packages(lesson):
    system = tri.degree_equations(tri.add_noise(lesson.network, lesson.SEED))
    solution = system.select(system.advised).solve()
    assert_allclose(lesson.estimate, solution.constants[lesson.PACKAGE_NAMES], atol=1e-4)
    assert lesson.variance_factor == pytest.approx(solution.variance_factor)


def test_the_openings_standard_errors(lesson):
    assert_allclose(lesson.growth.loc[[6, 13], "Δa"], [40, 9], atol=0.5)
    assert (lesson.growth["Δa"].diff().dropna() < 0).all()
    assert lesson.correlation < -0.99


def test_the_joint_solutions_gain_is_lost_without_the_correlations(lesson):
    diagonal = np.diag(lesson.observed.covariance.diagonal())
    _, covariance = lesson.adjust(lesson.observed._replace(covariance=diagonal))
    north = np.sqrt((lesson.to_local @ covariance @ lesson.to_local.T)[0, 0])
    _, jointly, origin_alone = lesson.growth.loc[lesson.NODES]
    assert north == pytest.approx(origin_alone, rel=0.01)
    assert jointly < origin_alone / 2


def test_twice_the_nodes_give_a_quarter_of_the_error(lesson):
    larger = lesson.standard_errors(12, lesson.precision)["Δa"]
    assert lesson.growth.loc[6, "Δa"] / larger == pytest.approx(4, abs=0.2)


def test_the_printed_sign_reverses_the_horizontal_shift(lesson):
    horizontal = lesson.trial.iloc[:2]
    assert_allclose(horizontal["printed"], -horizontal["true"], atol=1)
    assert "This test exposes the slip" in lesson.text


def test_wrong_effects_of_a_shift_are_rejected(lesson):
    right = lesson.shift_effect
    assert_rejected("03/shift-effect", lambda *given: np.multiply(right(*given), [1, -1, -1]))
    assert_rejected("03/shift-effect", lambda lat, lon, shift: right(lat, lon, shift[[1, 0, 2]]))
    assert_rejected("03/shift-effect", lambda lat, lon, shift: right(lat, 0, shift))
    assert_rejected("03/shift-effect", lambda lat, lon, shift: right(abs(lat), lon, shift))


def test_wrong_sizes_from_arcs_are_rejected(lesson):
    right = lesson.size_from_arcs

    def plain_mean(lengths, misclosures, sigmas):
        return np.mean(-misclosures / lesson.SECONDS * lesson.AXIS**2 / lengths)

    assert_rejected("03/size-from-arcs", plain_mean)
    assert_rejected("03/size-from-arcs", lambda *given: -right(*given))
    assert_rejected("03/size-from-arcs", lambda arcs, w, sigmas: right(arcs, w, sigmas**0))
    assert_rejected("03/size-from-arcs", lambda arcs, w, sigmas: right(arcs, w, sigmas**0.5))


def test_the_signs_are_the_only_fault_beyond_the_text_and_all_seven_are_named():
    [slip] = findings_of("03").query("kind in ['slip', 'method']").itertuples()
    assert slip.item == "(12)"
    assert slip.label == "as printed"
    assert "<br>" not in slip.printed_form  # the third line is damaged too, and has its own entry
    assert "All seven terms" in slip.note


@pytest.fixture(scope="module")
def audit():
    return run("03", audit=True)


@pytest.mark.sweep
def test_the_tolerance_bounds_other_places_and_directions_without_much_to_spare(audit):
    random = np.random.default_rng(3)
    misses = []
    for latitude in np.linspace(-60, 60, 121):
        longitude = random.uniform(-170, 170)
        shift = random.normal(size=3)
        shift *= np.linalg.norm(audit.shift_sizes) / np.linalg.norm(shift)
        constants = np.append(shift, random.choice([-1, 1]) * audit.size_error)
        simulated = tri.simulate_network(
            latitude, [longitude, longitude + 1], constants, audit.undulation
        )
        case = audit.Case(constants, *simulated)
        node = case.network.nodes[0, 0]
        exact = audit.seconds(node[:2] - case.places[0, 0, :2]) * [1, np.cos(np.radians(latitude))]
        misses.append(audit.deflections(node, case) - exact)
    assert audit.ANGLE / 2 < np.abs(misses).max() < audit.ANGLE


@pytest.mark.sweep
@pytest.mark.parametrize("letter", ["U", "V"])
def test_the_tolerance_catches_a_deflection_that_is_one_per_cent_wrong(audit, letter):
    deflection = audit.names[letter]
    lines = [line.expr.subs(deflection, 1.01 * deflection) for line in audit.printed_8]
    misses = [
        audit.SECONDS * np.array(audit.evaluate(lines, audit.at_nodes(case)))
        - 3600 * case.places[:, 0, :2].T
        for case in audit.cases
    ]
    assert abs(audit.on_ground * misses).max() > audit.ANGLE


@pytest.mark.sweep
@pytest.mark.parametrize("change", [-1, 1])
def test_the_test_in_numbers_catches_a_wrong_factor_of_a_square_in_formula_1(audit, change):
    spoiled = audit.by_1 + change * sp.Rational(2, 105) * audit.a * audit.alpha**2
    assert abs(audit.evaluate(spoiled - audit.h0, audit.given)) > audit.dropped_by_1


@pytest.mark.sweep
def test_the_standard_errors_are_the_scatter_of_many_surveys(lesson):
    network = lesson.simulate(*lesson.lay_out((-25, 134), 3), lesson.true_constants).network
    scaled = []
    for seed in range(150):
        found, covariance = lesson.adjust(lesson.form_equations(tri.add_noise(network, seed)))
        scaled.append((found - lesson.true_constants) / np.sqrt(covariance.diagonal()))
    assert_allclose(np.sqrt(np.mean(np.square(scaled), axis=0)), 1, atol=3 / np.sqrt(2 * 150))


@pytest.mark.sweep
def test_no_shift_hides_the_slip_and_moves_no_link(lesson):
    changed = run("03", SHIFT=0.0, SIZE=lesson.SIZE + 500)
    assert "does not expose the slip" in changed.text
    assert_allclose(changed.size_by_link, lesson.size_by_link + 500, atol=1)


@pytest.mark.sweep
def test_errors_larger_than_assumed_are_noticed():
    worse = "tri.add_noise(network, SEED, tri.Precision(astronomy=5))"
    changed = run("03", edits={"tri.add_noise(network, SEED, precision)": worse})
    assert "falls outside" in changed.text
    assert "more than chance usually gives" in changed.text


@pytest.mark.sweep
def test_a_students_own_network_and_errors_leave_the_audit_alone():
    edits = {
        "lay_out(PLACES[PLACE], NODES)": "[33, 35, 37, 39], [135, 137, 139, 141, 143, 145, 147]",
        '"astronomy": 0.3': '"astronomy": 2.0',
        "AXIS = gf.KRASOVSKY.semimajor_axis": "AXIS = gf.GRS80.semimajor_axis",
    }
    changed = run("03", audit=True, edits=edits)
    assert "28 nodes and 45 links" in changed.text
    assert 'The best choice here is "astronomy"' in changed.text
    assert_allclose(changed.from_exact, changed.true_constants, atol=0.1)
    assert [finding["note"] for finding in changed.findings if finding["item"] == "(3)"] == list(
        findings_of("03").query("item == '(3)'").note
    )
