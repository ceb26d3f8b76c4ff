"""Lesson 08: the simulated survey against its truth, the figures in its prose, its exercises."""

import numpy as np
import pytest
from running import assert_rejected, run, shipped
from scipy import optimize, spatial

from geofig_core.presentation._exercises import answer_keys, judge

PLAIN, OURS = "plain interpolation", "remove, collocate, restore"
SEEDS = [8, 1]


@pytest.fixture(scope="module")
def lesson():
    return shipped("08")


def test_both_blunders_are_found_and_little_else(lesson):
    assert lesson.BAD_STATION in lesson.blunders.index and len(lesson.blunders) <= 4
    assert lesson.BAD_BENCHMARK in lesson.outliers.index and len(lesson.outliers) <= 2
    assert "Warning" not in lesson.text and "**not** found" not in lesson.text


def test_valley_stations_bias_only_the_plain_grid(lesson):
    assert lesson.grid_errors[PLAIN].mean() < -2
    assert abs(lesson.grid_errors[OURS].mean()) < 0.5
    assert np.isfinite(lesson.zeta).all()
    ours = lesson.rms(lesson.zeta_error(lesson.zeta))
    assert ours < 0.03 and lesson.rms(lesson.zeta_error(lesson.from_plain)) > 5 * ours


def test_the_stated_errors_are_about_the_real_ones(lesson):
    assert 0.88 < lesson.covered < 0.99
    assert lesson.real < 0.02 and "the two agree" in lesson.text
    *among_stations, unvisited = lesson.shown.itertuples()
    assert all(abs(point.real_error) < 3 * point.normal_height_sigma for point in among_stations)
    assert "gravity stations" in unvisited.note


def test_the_fit_recovers_the_zero_of_the_levelling(lesson):
    assert lesson.fit.parameters.offset == pytest.approx(0.30, abs=0.05)
    assert (
        lesson.misses["the model alone, constant"] > 3 * lesson.misses["with the survey, constant"]
    )


def assert_the_terrain_deserves_much_of_the_credit(lesson):
    """With no station at all, the model and the plates of the hills make over half the step."""
    hills = 0.112 * (lesson.height - lesson.PLATEAU)
    gravity = lesson.model_field.gravity_anomaly + hills.values
    zeta = lesson.gf.regional_geoid(gravity, lesson.model, height=lesson.height)
    without_stations = 100 * lesson.gf.fit_benchmarks(zeta, lesson.good).leave_one_out
    first, second, *_ = lesson.misses.values()
    assert first - without_stations > (first - second) / 2 > 0


def test_the_terrain_deserves_much_of_the_credit(lesson):
    assert_the_terrain_deserves_much_of_the_credit(lesson)


def test_a_shared_milligal_lifts_the_quasigeoid_by_4_cm(lesson):
    lifted = lesson.gf.regional_geoid(lesson.gravity + 1, lesson.model, height=lesson.height)
    lift = lesson.zeta_error(lifted) - lesson.zeta_error(lesson.zeta)
    assert (lift.round(2) == 0.04).all()


def test_the_kernels_behave_as_the_text_says(lesson):
    errors = {
        kernel: np.array([lesson.scatter_cm(lesson.solutions[kernel, cap]) for cap in lesson.CAPS])
        for kernel in lesson.KERNELS
    }
    plain = errors.pop("plain")
    assert set(np.sign(np.diff(plain))) == {-1, 1}
    at_two_degrees = lesson.CAPS.index(2)
    for modified in errors.values():
        assert (np.diff(modified[:at_two_degrees]) < 0).all()
        assert modified[at_two_degrees] < plain[at_two_degrees] / 3


def test_mean_products_recover_the_covariance_of_a_wave(lesson):
    """A cosine of amplitude 2 has the covariance 2 cos(distance), whatever its mean."""
    places = np.random.default_rng(0).uniform(0, 60 * np.pi, (1500, 1))
    edges = np.linspace(0, 6, 25)
    found = lesson.mean_products(places, 7 + 2 * np.cos(places[:, 0]), edges)
    assert found.values == pytest.approx(2 * np.cos(edges[1:] - 0.125), abs=0.2)


def test_the_two_curves_predict_alike_and_as_the_program_does(lesson):
    """The lesson's formula, with all the stations, gives the program's leave-one-out errors."""
    used = lesson.used
    places = lesson.cartesian(used.latitude.values, used.longitude.values, 0) / 1000
    distances = spatial.distance.cdist(places, places)

    def leave_one_out(signal, length):
        noise = lesson.likeliest.noise**2 * np.eye(len(used))
        inverse = np.linalg.inv(lesson.covariance(distances, signal, length) + noise)
        return inverse @ (used.residual - used.residual.mean()) / np.diag(inverse)

    programs = leave_one_out(lesson.signal, lesson.length)
    assert np.corrcoef(programs, used.leave_one_out)[0, 1] > 0.95
    assert 0.9 < lesson.rms(leave_one_out(*lesson.through_dots)) / lesson.rms(programs) < 1.3


def test_the_derived_separation_holds_on_a_planet_with_a_shell_of_rock(lesson):
    """Both heights come from the exact potentials of a ball and a shell around it."""
    constant, radius, height, density, normal_mass = 6.6743e-11, 6371e3, 3000, 2670, 3.986e14
    top = radius + height
    rock = 4 / 3 * np.pi * constant * density
    core = 1.0001 * normal_mass - rock * (top**3 - radius**3)
    at_sea_level = core / radius + 1.5 * rock * (top**2 - radius**2)
    number = at_sea_level - 1.0001 * normal_mass / top
    normal_height = optimize.brentq(
        lambda up: normal_mass / radius - normal_mass / (radius + up) - number, 0, 2 * height
    )
    gamma = normal_mass / (radius + normal_height) ** 2
    anomaly = 1.0001 * normal_mass / top**2 - gamma
    values = {lesson.anomaly: anomaly, lesson.G: constant, lesson.rho: density, lesson.H: height}
    derived = float(lesson.excess.subs(values)) * height / gamma
    assert derived == pytest.approx(normal_height - height, rel=0.005)
    assert derived < -0.5


def test_the_geoid_lies_where_the_true_heights_put_it(lesson):
    truth = lesson.truth
    found = lesson.gf.sample_grid(lesson.geoid - lesson.zeta, truth.latitude, truth.longitude)
    true = truth.normal - truth.orthometric
    assert lesson.rms(found - true) < 0.004 and lesson.rms(true) > 0.05


def markov(distance, signal, length):
    return signal**2 * (1 + abs(distance) / length) * np.exp(-abs(distance) / length)


def one_station_at_a_time(places, values, target, signal, length, noise):
    """Kalman's update, which solves no system of equations."""
    everywhere = np.append(places, target)
    mean = np.zeros(everywhere.size)
    spread = markov(everywhere[:, None] - everywhere, signal, length)
    for station, value in enumerate(values):
        gain = spread[station] / (spread[station, station] + noise**2)
        mean += gain * (value - mean[station])
        spread -= np.outer(gain, spread[station])
    return mean[-1], np.sqrt(spread[-1, -1])


def test_the_key_of_the_collocation_agrees_with_another_route():
    assert all(
        len(call["arguments"]["places"]) == 5 for call in answer_keys()["08/collocation"]["calls"]
    )
    assert judge("08/collocation", one_station_at_a_time)[0] == "right"


def test_the_case_by_hand(lesson):
    found = lesson.collocate(np.array([0.0]), np.array([10.0]), 6, signal=1, length=6, noise=0)
    assert found == pytest.approx((7.4, 0.68), rel=0.01)


@pytest.mark.parametrize(
    "slip", ["no noise", "noise not squared", "noise everywhere", "weights sum to 1", "variance"]
)
def test_a_wrong_collocation_is_rejected(slip):
    def collocate(places, values, target, signal, length, noise):
        added = {"no noise": 0.01, "noise not squared": noise}.get(slip, noise**2)
        pattern = np.ones((5, 5)) if slip == "noise everywhere" else np.eye(5)
        among = markov(places[:, None] - places, signal, length) + added * pattern
        towards = markov(places - target, signal, length)
        weights = np.linalg.solve(among, towards)
        variance = signal**2 - weights @ towards
        if slip == "weights sum to 1":
            weights /= weights.sum()
        return weights @ values, variance if slip == "variance" else np.sqrt(abs(variance))

    assert_rejected("08/collocation", collocate)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", SEEDS)
def test_without_the_valleys_the_bias_goes_and_the_scatter_stays(seed):
    changed = run("08", SEED=seed, VALLEY_BIAS=1.0)
    errors = changed.grid_errors
    in_valleys = run("08", SEED=seed).grid_errors[PLAIN].mean()
    assert in_valleys < 0 and errors[PLAIN].mean() > in_valleys + 2
    assert changed.rms(errors[PLAIN]) > 3 * changed.rms(errors[OURS])


@pytest.mark.sweep
@pytest.mark.parametrize("seed", SEEDS)
def test_few_stations_with_the_terrain_beat_many_without(seed):
    few, many = (run("08", SEED=seed, STATION_COUNT=count) for count in (300, 4000))
    assert few.rms(few.grid_errors[OURS]) < many.rms(many.grid_errors[PLAIN])
    assert_the_terrain_deserves_much_of_the_credit(many)


@pytest.mark.sweep
def test_neighbours_that_share_an_error_may_pass_for_an_anomaly():
    district = "np.hypot(truth.latitude - 48.3, truth.longitude - 24.2).nsmallest(12).index"
    changed = run("08", edits={"observed[BAD_STATION] += 50": f"observed[{district}] += 20"})
    wrong = np.hypot(changed.stations.latitude - 48.3, changed.stations.longitude - 24.2)
    assert changed.gridded.stations.used[wrong.nsmallest(12).index].mean() > 0.5


@pytest.mark.sweep
def test_a_far_noisier_gravimeter_does_not_double_the_error(lesson):
    noisy = run("08", NOISE=5.0)
    assert noisy.gridded.covariance.noise == pytest.approx(5, rel=0.2)
    assert "neither curve" in noisy.text and "neither curve" not in lesson.text
    assert noisy.real < 2 * lesson.real


@pytest.mark.sweep
def test_the_conclusions_follow_a_students_edits():
    edits = {
        "27: -1.0}": "27: -1.0, 55: 2.0}",
        "observed[BAD_STATION] += 50": "observed[BAD_STATION] += 0",
        'levelled.loc[BAD_BENCHMARK, "h"] -= 0.30': 'check_points["h"] += 0.1',
    }
    changed = run("08", edits=edits, move_sliders=True)
    assert changed.text.count("**not** found") == 2
    assert "the stated errors are too small" in changed.text
