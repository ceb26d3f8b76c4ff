"""The grid's standard errors and the stations' weights, on simulated random fields."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import geofig_core as gf

pytestmark = pytest.mark.filterwarnings("ignore:.*as blunders")

MODEL = gf.egm2008().truncated(60)
AXES = {"latitude": np.linspace(45, 47, 41), "longitude": np.linspace(2, 5, 61)}
PLAIN = xr.DataArray(np.ones((41, 61)), AXES)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def stations(count, noise, seed):
    """The model and 10 mGal of waves, from 15 to 400 km long."""
    waves = np.random.default_rng(9).normal(0, 1, (2, 200)) * np.geomspace(2, 30, 200)
    sizes = np.geomspace(1, 0.05, 200)
    rng = np.random.default_rng(seed)
    where = rng.uniform((45, 2), (47, 5), (count, 2))
    detail = np.sin(where @ waves + np.arange(200)) @ sizes * 10 / np.sqrt(sizes @ sizes / 2)
    anomaly = MODEL.evaluate(*where.T, 50).gravity_anomaly.values + detail
    table = pd.DataFrame(where, columns=["latitude", "longitude"])
    return table.assign(H=1.0, anomaly=anomaly + noise * rng.normal(0, 1, count))


def errors_at(new, gridded):
    """The actual errors, and the same over the stated ones."""
    where = new.latitude, new.longitude
    errors = new.anomaly - gf.sample_grid(gridded.gravity, *where)
    return errors, errors / gf.sample_grid(gridded.sigma, *where)


@pytest.mark.parametrize(("count", "noise"), [(60, 1), (400, 0.2), (400, 4)])
def test_a_new_station_differs_from_the_grid_by_its_sigma(count, noise):
    gridded = gf.grid_gravity(stations(count, noise, 0), PLAIN, MODEL, 0.025)
    _, ratios = errors_at(stations(1000, noise, 1), gridded)
    assert 0.8 < rms(ratios) < 1.25


@pytest.mark.parametrize("misstated", [1, 0.2, 1000, 1e-5])
def test_a_merger_of_good_and_poor_surveys_is_weighted(misstated):
    """The stated errors may all be too small, or be in µGal or m/s²."""
    sigma = np.resize([1, 1, 1, 1, 5, 8, 11], 700)
    merged, new = stations(700, sigma, 0), stations(1000, 1, 1)
    weighted, equal, good_alone = (
        gf.grid_gravity(table, PLAIN, MODEL, 0.05)
        for table in (merged.assign(sigma=sigma * misstated), merged, merged[sigma == 1])
    )
    errors, ratios = errors_at(new, weighted)
    assert rms(errors) < 0.8 * rms(errors_at(new, equal)[0])
    assert rms(errors) < 1.02 * rms(errors_at(new, good_alone)[0])
    assert 0.8 < rms(ratios) < 1.25
    assert weighted.stations.outlier.sum() <= 1
