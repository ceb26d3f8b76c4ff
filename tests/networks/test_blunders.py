"""Large networks, standardised residuals and blunders, against a dense solution."""

import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest
from numpy.testing import assert_allclose

import geofig_core as gf

pytestmark = pytest.mark.filterwarnings("error")


def lattice(rows, columns, chords=0, seed=0):
    """Simulated lines along a lattice and at random, with the heights of two corners."""
    rng, node = np.random.default_rng(seed), np.arange(rows * columns).reshape(rows, columns)
    far = rng.choice(node.size, (2, chords), replace=False)
    start = np.r_[node[:-1].ravel(), node[:, :-1].ravel(), far[0]]
    end = np.r_[node[1:].ravel(), node[:, 1:].ravel(), far[1]]
    truth, sigma = rng.uniform(0, 900, node.size), rng.uniform(1e-3, 3e-3, start.size)
    dh = truth[end] - truth[start] + rng.normal(0, sigma)
    lines = pd.DataFrame({"from": start, "to": end, "dh": dh, "sigma": sigma})
    return lines, {0: truth[0], node.size - 1: truth[-1]}


@pytest.mark.parametrize("shape", [(1, 9, 0), (2, 2, 0), (7, 9, 0), (18, 17, 40)])
@pytest.mark.parametrize("variance", [None, 1e-5])
def test_errors_equal_those_of_a_dense_inverse(shape, variance):
    lines, control = lattice(*shape)
    result = gf.adjust_levelling(lines, control, variance and [variance] * 2)
    pick = pd.DataFrame(np.eye(len(result.heights)), result.heights.index)
    design = pick.loc[lines["to"]].to_numpy() - pick.loc[lines["from"]].to_numpy()
    normal = design.T @ (design / lines[["sigma"]].to_numpy() ** 2)
    normal[[-2, -1], [-2, -1]] += 1 / (variance or 1e-24)
    inverse = np.linalg.inv(normal)
    spread = np.sqrt(lines.sigma**2 - np.einsum("ij,jk,ik->i", design, inverse, design))
    assert_allclose(result.sigma, np.diag(inverse) ** 0.5, atol=1e-10)
    assert_allclose(result.standardised_residuals, result.residuals / spread, atol=1e-6)
    assert_allclose(pickle.loads(pickle.dumps(result)).covariance, inverse, atol=1e-15)
    assert result.blunders.empty


def test_each_blunder_is_named_and_its_neighbours_are_not():
    lines, control = lattice(8, 8)
    lines.index = [f"L{k}" for k in lines.index]
    lines.loc[["L20", "L85"], "dh"] += [0.1, -0.05]
    with pytest.warns(UserWarning, match=r"2 blunders: about 0\.\d+ m in the line '20 to 28'"):
        found = gf.adjust_levelling(lines, control).blunders
    assert found["size"].to_dict() == pytest.approx({"L20": 0.1, "L85": -0.05}, abs=0.012)
    assert gf.adjust_levelling(lines.drop(found.index), control).blunders.empty


def test_lines_that_cannot_be_told_apart_are_named_together_and_a_spur_is_unchecked():
    lines, control = lattice(1, 4)
    lines.loc[1, "dh"] += 0.1
    lines.loc[3] = [1, 9, 5.0, 0.002]
    with pytest.warns(UserWarning, match="one of the lines"):
        result = gf.adjust_levelling(lines.astype({"from": int, "to": int}), control)
    assert result.blunders.blunder.to_dict() == {0: 1, 1: 1, 2: 1}
    assert np.isnan(result.standardised_residuals[3])


def test_errors_that_are_all_understated_are_no_blunder():
    lines, control = lattice(30, 30)
    result = gf.adjust_levelling(lines.assign(sigma=lines.sigma / 2), control)
    assert result.blunders.empty and result.variance_factor > 3


@pytest.mark.parametrize("side", [5, 8])
@pytest.mark.parametrize("understated", [10, 1000])
@pytest.mark.parametrize("covariance", [None, [1e-4, 1e-4]])
def test_no_line_is_blamed_for_what_the_variance_factor_explains(side, understated, covariance):
    for seed in range(10):
        lines, control = lattice(side, side, seed=seed)
        lines["sigma"] /= understated
        with pytest.warns(UserWarning, match="^the lines scatter"):
            assert gf.adjust_levelling(lines, control, covariance).blunders.empty


def test_understated_errors_are_warned_of_and_hide_no_real_blunder():
    lines, control = lattice(8, 8)
    lines["sigma"] /= 10
    with pytest.warns(UserWarning, match=r"^the lines scatter (8|9|10|11|12) times"):
        gf.adjust_levelling(lines, control)
    lines.loc[[20, 85], "dh"] += [0.1, -0.05]
    with pytest.warns(UserWarning) as caught:
        found = gf.adjust_levelling(lines, control).blunders
    assert "without the worst 2 of them" in str(caught[0].message)
    assert found["size"].to_dict() == pytest.approx({20: 0.1, 85: -0.05}, abs=0.012)


@pytest.mark.parametrize("shape", [(2, 2), (2, 4), (3, 3)])
def test_a_blunder_in_a_small_network_is_found_by_its_stated_error(shape):
    for seed in range(10):
        lines, control = lattice(*shape, seed=seed)
        lines.loc[1, "dh"] += 0.05
        with pytest.warns(UserWarning, match="holds a blunder"):
            assert 1 in gf.adjust_levelling(lines, control).blunders.index


def test_a_covariance_that_cannot_fit_is_refused_and_is_not_needed(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**6))
    result = gf.adjust_levelling(*lattice(30, 30))
    assert result.sigma.max() > 0 and "heights" in repr(result)
    with pytest.raises(MemoryError, match="covariance of 900 points needs"):
        _ = result.covariance


def test_the_result_is_still_a_plain_dataclass():
    result = gf.adjust_levelling(*lattice(3, 3))
    assert_allclose(replace(result, covariance=4 * result.covariance).sigma, 2 * result.sigma)


def test_stated_units_hold():
    lines, control = lattice(3, 3)
    in_mm = lines.assign(sigma=lines.sigma * 1e3)
    in_mm.attrs["units"] = {"sigma": "mm"}
    with pytest.warns(UserWarning, match="may be stale"):
        assert_allclose(*(gf.adjust_levelling(each, control).sigma for each in (in_mm, lines)))


def test_neighbouring_blunders_get_their_own_sizes():
    lines, control = lattice(8, 8)
    lines.loc[[26, 27, 45], "dh"] += [0.5, 0.5, -0.3]
    with pytest.warns(UserWarning, match="3 blunders"):
        found = gf.adjust_levelling(lines, control).blunders
    assert found["size"].to_dict() == pytest.approx({26: 0.5, 27: 0.5, 45: -0.3}, abs=0.012)


def test_more_blunders_than_are_sought_do_not_pass_in_silence():
    lines, control = lattice(35, 35)
    lines.loc[::7, "dh"] += 0.5
    with pytest.warns(UserWarning) as caught:
        gf.adjust_levelling(lines, control)
    assert "more blunders" in str(caught[0].message)


@pytest.mark.parametrize("covariance", [np.full(4, 1e-4), 1e-4 * np.eye(4) + 1e-5])
def test_a_wrong_control_height_is_named_though_it_has_an_error(covariance):
    lines, corners = lattice(8, 8)
    control = gf.adjust_levelling(lines, corners).heights[[0, 7, 63, 27]]
    gf.adjust_levelling(lines, control, covariance)
    with pytest.warns(UserWarning, match="move the control 27 "):
        gf.adjust_levelling(lines, control + np.array([0, 0, 0, 0.3]), covariance)


def test_a_gap_code_on_a_spur_is_warned_of():
    lines, control = lattice(2, 2)
    spur = pd.DataFrame({"from": [0], "to": 9, "dh": -9999.0, "sigma": 0.002}, ["spur"])
    with pytest.warns(UserWarning, match="dh is -9999 in the rows 'spur'"):
        gf.adjust_levelling(pd.concat([lines, spur]), control)
