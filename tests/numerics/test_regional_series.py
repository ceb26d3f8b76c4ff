"""The polynomial over a region, against the other routes, pyharm and a buried mass."""

import numpy as np
import pyharm
import pytest
from numpy.testing import assert_allclose

import geofig_core as gf
from geofig_core.numerics import _synthesis
from geofig_core.numerics.harmonics import Harmonics

pytestmark = pytest.mark.filterwarnings("error")


def scatter(latitudes, longitudes, heights, count=60):
    rng = np.random.default_rng(0)
    return [np.r_[ends, rng.uniform(*ends, count)] for ends in (latitudes, longitudes, heights)]


def with_gaps(latitude, longitude, height):
    latitude[3] = longitude[4] = height[5] = np.nan
    return latitude, longitude, height


ROWS, COLUMNS = np.linspace(44, 49, 7)[:, None], np.linspace(-2, 5, 9)
RELIEF = np.random.default_rng(1).uniform(0, 4000, (7, 9))
PLACES = {
    "across 0°": scatter((44, 49), (-3, 4), (0, 2500)),
    "across 180°": (ROWS.ravel(), [177, 179.9, 180, -180, -179, 183, 541], 50),
    "round the north pole": scatter((87, 90), (-180, 180), (0, 100)),
    "by the south pole": scatter((-90, -88), (10, 40), (2000, 3500)),
    "one point": (49.84, 24.03, 320),
    "one height": scatter((-2, 2), (30, 35), (700, 700)),
    "one parallel": scatter((50, 50), (30, 35), (0, 0)),
    "one meridian": scatter((50, 55), (30, 30), (0, 900)),
    "great relief": scatter((25, 30), (83, 90), (-11_000, 40_000)),
    "in orbit": scatter((25, 30), (83, 90), (400e3, 420e3)),
    "gaps": with_gaps(*scatter((44, 49), (0, 7), (0, 2500))),
    "level grid": (ROWS, COLUMNS, 0),
    "terrain": (ROWS, COLUMNS, RELIEF),
    "turned terrain": (ROWS.T, COLUMNS[:, None], RELIEF.T),
    "terrain with gaps": (ROWS, COLUMNS, np.where(RELIEF > 3500, np.nan, RELIEF)),
}


@pytest.fixture
def regions(monkeypatch):
    """The regions whose polynomials have been evaluated."""
    used, evaluate = [], _synthesis.Region.evaluate

    def recording(region, *arguments):
        used.append(region)
        return evaluate(region, *arguments)

    monkeypatch.setattr(_synthesis.Region, "evaluate", recording)
    return used


@pytest.mark.parametrize("place", PLACES)
def test_the_polynomial_equals_the_other_routes(place, regions, monkeypatch):
    monkeypatch.setattr(_synthesis, "_is_cheaper", lambda *_: False)
    expected = gf.egm2008().evaluate(*PLACES[place])
    monkeypatch.setattr(_synthesis, "_is_cheaper", lambda *_: True)
    found = gf.egm2008().evaluate(*PLACES[place])
    assert len(regions) == 1
    for name in expected:
        assert_allclose(found[name], expected[name], atol=1e-6, rtol=0, err_msg=name)


@pytest.mark.parametrize("place", ["across 0°", "round the north pole"])
def test_degree_2190_equals_pyharm(place, regions):
    """Every degree has the same rms, so that the shortest waves rule the gradient."""
    c, s = np.tril(np.random.default_rng(2).normal(size=(2, 2191, 2191)))
    c, s = (part / np.sqrt(2 * np.arange(2191)[:, None] + 1) for part in (c, s))
    s[:, 0] = 0
    latitude, longitude, height = (np.tile(v, 15) for v in PLACES[place])
    radius = 1 + height / 6.4e6
    ours = Harmonics.from_coefficients(c, s).gradient(latitude, longitude, radius)
    assert len(regions) == 1

    m, n = np.triu_indices(2191)
    series = pyharm.shc.Shc.from_arrays(2190, c[n, m], s[n, m], 1.0, 1.0)
    few = slice(2, 18)  # without the pole itself, where pyharm's northward slope fails
    phi, lam = np.radians([latitude[few], longitude[few]])
    at = pyharm.crd.PointSctr.from_arrays(phi, lam, radius[few])
    north, west, up = pyharm.shs.point_grad1(at, series, 2190)
    assert_allclose(ours[:, few], [north, -west, up], atol=1e-8 * np.std(up), rtol=0)


def test_the_polynomial_is_chosen_only_where_it_saves_work(regions):
    field = gf.egm2008().disturbing_harmonics()
    field.gradient(*scatter((-90, 90), (0, 360), (1, 1), 2000))
    field.gradient(np.linspace(-90, 90, 91)[:, None], np.arange(0, 360, 2))
    field.gradient(45, 3)
    assert not regions
    field.gradient(*scatter((44, 49), (177, 184), (1, 1), 2000))
    assert np.degrees(2 * regions[0].across.half) == pytest.approx(7, abs=0.5)


def test_values_alone_over_many_blocks_of_points(regions):
    """A mass at 0.8 of the radius, under the north pole, has the series Σ 0.8ⁿ Pₙ / rⁿ⁺¹."""
    n, c = np.arange(201), np.zeros((201, 201))
    c[:, 0] = 0.8**n / np.sqrt(2 * n + 1)
    latitude, longitude, radius = scatter((70, 75), (0, 5), (1, 1.01), 70_000)
    distance = np.sqrt(radius**2 + 0.64 - 1.6 * radius * np.sin(np.radians(latitude)))
    found = Harmonics.from_coefficients(c).at(latitude, longitude, radius)
    assert len(regions) == 1
    assert_allclose(found, 1 / distance, rtol=1e-9)
