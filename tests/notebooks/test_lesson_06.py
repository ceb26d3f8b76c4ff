"""What lesson 06 says of its shipped run, and how it answers a student's changes."""

import numpy as np
import pytest
from running import assert_rejected, run, shipped
from scipy.stats import wishart

import geofig_core as gf

LAST_LINE = '("1", "East", 2002, 8),'


@pytest.fixture
def lesson():
    return shipped("06")


def assert_agrees_with_the_package(lesson):
    network, design = lesson.network, lesson.design.to_numpy()
    package = gf.adjust_jointly(
        lesson.rises,
        network[lesson.Sigma],
        network[lesson.A_x],
        network[lesson.A_c],
        lesson.given,
        network[lesson.Sigma_c],
    )
    of_lines = design @ package.covariance @ design.T
    three_terms = lesson.evaluate(lesson.from_lines + lesson.from_control, network)
    assert lesson.heights == pytest.approx([*package.unknowns, *package.control], abs=1e-7)
    assert lesson.height_sigma**2 == pytest.approx(package.covariance.diagonal())
    assert lesson.residuals == pytest.approx(package.residuals, abs=1e-7)
    assert lesson.covariances["joint, complete"] == pytest.approx(of_lines)
    assert three_terms == pytest.approx(of_lines)


def test_the_derived_formulas_agree_with_the_package(lesson):
    assert_agrees_with_the_package(lesson)


def test_standardised_residuals_agree_with_the_package(lesson):
    lines = lesson.lines.rename(columns={"start": "from", "end": "to"})
    lines = lines.assign(dh=lines.rise / 1000, sigma=lines.variance**0.5 / 1000)
    marks = lesson.benchmarks
    package = gf.adjust_levelling(lines, marks.height / 1000, marks.variance / 1e6)
    ours = lesson.test["standardised"].iloc[: len(lines)]
    assert list(ours) == pytest.approx(list(package.standardised_residuals), abs=1e-6)
    assert "no sign of a blunder" in lesson.text


def test_the_formulas_hold_the_case_by_hand(lesson):
    one_line = {
        lesson.A_x: np.empty((1, 0)),
        lesson.A_c: np.array([[-1, 1]]),
        lesson.Sigma: np.array([[4]]),
        lesson.Sigma_c: np.diag([4, 12]),
    }
    parts = lesson.from_lines, lesson.from_control, lesson.two_terms
    assert [lesson.evaluate(part, one_line).item() for part in parts] == pytest.approx(
        [2.56, 0.64, 3.2]
    )


def test_the_real_error_of_fixed_control_is_that_of_simulated_surveys(lesson):
    of_lines, of_control = np.split(lesson.errors, [len(lesson.lines)])
    unknown, held = lesson.network[lesson.A_x], lesson.network[lesson.A_c] @ of_control
    sigma = lesson.sigmas[["measured"]].to_numpy()
    heights = np.linalg.lstsq(unknown / sigma, (of_lines - held) / sigma)[0]
    scatter = (unknown @ heights + held).std(axis=1)
    assert scatter == pytest.approx(lesson.sigmas["fixed, real"], rel=4 / (2 * 100_000) ** 0.5)
    assert "claims 1.38 mm and delivers 2.20 mm" in lesson.text


def test_the_simulation_accepts_only_the_complete_formula(lesson):
    complete, incomplete = (abs(gaps) for gaps in lesson.gaps.values())
    assert complete.max() < 4 < np.median(incomplete)
    assert abs(lesson.ratios - 1).max() < 4 / (2 * lesson.SURVEYS) ** 0.5


@pytest.mark.parametrize(("surveys", "chance"), [(100, 1 / 30), (1000, 2 / 3), (2000, 0.99)])
def test_how_often_the_incomplete_formula_is_exposed(lesson, surveys, chance):
    design, repeats = lesson.design.to_numpy(), 4000
    of_heights = np.linalg.inv(lesson.evaluate(lesson.normal, lesson.network))
    samples = design @ wishart(surveys, of_heights / surveys).rvs(repeats, 0) @ design.T
    predicted = lesson.covariances["joint, incomplete"]
    products = np.outer(predicted.diagonal(), predicted.diagonal()) + predicted**2
    exposed = (abs(samples - predicted) > 4 * np.sqrt(products / surveys)).any(axis=(1, 2))
    assert exposed.mean() == pytest.approx(chance, abs=4 * (chance * (1 - chance) / repeats) ** 0.5)


def test_the_exercise_holds_the_shipped_covariance(lesson):
    assert lesson.three_lines == pytest.approx(lesson.covariances["joint, complete"][:3, :3])


@pytest.mark.parametrize("factor", [0.25, 3])
@pytest.mark.parametrize("correlation", [-0.8, 0.8])
def test_the_sliders_curve_fits_its_histogram(lesson, factor, correlation):
    scale = factor * np.sqrt([4, 12])
    of_control = np.outer(scale, scale) * [[1, correlation], [correlation, 1]]
    stated = lesson.block_diag(lesson.network[lesson.Sigma], of_control)
    errors = lesson.route @ lesson.design.to_numpy() @ lesson.simulate(stated, 20_000)[1]
    predicted = lesson.evaluate(lesson.two_terms, lesson.network | {lesson.Sigma_c: of_control})
    assert errors.var() == pytest.approx(lesson.route @ predicted @ lesson.route, rel=0.04)


def test_on_the_long_line_joint_heights_are_only_a_little_better_on_average(lesson):
    """Fixed control spreads each misclosure evenly, so its real error has a closed form."""
    shares = np.array([np.interp(lesson.km, lesson.marks, unit) for unit in np.eye(6)]).T
    from_control = (shares @ lesson.old_covariance @ shares.T).diagonal()
    real = np.mean(lesson.fixed.sigma[lesson.km] ** 2 + from_control) ** 0.5
    assert 0.8 < np.mean(lesson.joint.sigma**2) ** 0.5 / real < 1


def test_wrong_design_matrices_are_rejected():
    def right(starts, ends, count):
        return np.eye(count)[ends] - np.eye(count)[starts]

    assert_rejected("06/design-matrix", lambda starts, ends, count: right(ends, starts, count))
    assert_rejected("06/design-matrix", lambda *given: abs(right(*given)))
    assert_rejected("06/design-matrix", lambda *given: right(*given).T)
    assert_rejected("06/design-matrix", lambda s, e, _: right(s, e, max(*s, *e) + 1))


@pytest.mark.sweep
def test_a_blunder_of_9_mm_is_noticed_but_laid_on_a_neighbour():
    caught = run("06", BLUNDER=9)
    assert round(caught.test.loc["1→2", "÷ stated σ"], 2) == -1.89
    assert round(caught.sizes.max(), 1) == 3.2
    assert caught.redundancy < 0.5 and "prime suspect is 2→East." in caught.text


@pytest.mark.sweep
def test_a_large_blunder_is_laid_on_its_own_line():
    assert "prime suspect is 1→2." in run("06", BLUNDER=20).text
    assert "prime suspect is West→2." in run("06", BLUNDER=20, BAD_LINE="West→2").text


@pytest.mark.sweep
def test_a_blunder_in_a_spur_is_said_to_be_beyond_finding():
    edits = {LAST_LINE: LAST_LINE + '("2", "3", 500, 4),'}
    changed = run("06", BLUNDER=50, BAD_LINE="2→3", edits=edits)
    assert "Nothing checks 2→3" in changed.text and "2→3" not in changed.spoiled


@pytest.mark.sweep
def test_a_poor_benchmark_hardly_harms_the_new_points(lesson):
    poor = run("06", EAST_VARIANCE=400)
    assert [round(each.sigma_of["1"], 1) for each in (lesson, poor)] == [2.2, 2.6]


@pytest.mark.sweep
def test_100_surveys_do_not_expose_the_incomplete_formula(lesson):
    assert "cannot tell the two formulas apart" in run("06", SURVEYS=100).text
    missing = 1 - (lesson.sigmas["joint, incomplete"] / lesson.sigmas["joint, complete"]) ** 2
    assert round(100 * missing.max()) == 11


@pytest.mark.sweep
@pytest.mark.parametrize(
    "added",
    [
        '("West", "East", 3010, 4),',
        '("1", "2", 998, 4),',  # levelled twice
        '("2", "3", 500, 4),',  # a spur, which nothing checks
        '("2", "3", 500, 4), ("3", "East", 505, 4),',
    ],
)
def test_a_student_adds_lines(added):
    changed = run("06", audit=True, move_sliders=True, edits={LAST_LINE: LAST_LINE + added})
    assert_agrees_with_the_package(changed)
    assert changed.checks == shipped("06").checks
    assert "nan" not in changed.text.split() and "agrees with (5)" in changed.text


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            LAST_LINE,
            LAST_LINE + '("3", "4", 5, 3), ("4", "5", 5, 7), ("5", "3", -9, 11),',
            "no route to a benchmark",
        ),
        ("100_000, 4)", "100_000, 0)", "variance must be positive"),
        ('("2", "East", 1007, 4)', '("East", "2", -1007, 4)', "a line of the route"),
    ],
)
def test_an_edit_that_cannot_work_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        run("06", edits={old: new})


@pytest.mark.sweep
def test_fixed_control_can_put_a_whole_traverse_under_suspicion():
    changed = run("06", SEED=3)
    assert (len(changed.fixed.blunders), len(changed.joint.blunders)) == (40, 0)


@pytest.mark.sweep
def test_a_student_adds_a_benchmark():
    edits = {
        LAST_LINE: LAST_LINE + '("South", "2", 3003, 4),',
        '("West", 100_000, 4),': '("West", 100_000, 4), ("South", 99_000, 9),',
    }
    assert_agrees_with_the_package(run("06", audit=True, move_sliders=True, edits=edits))
