"""The terrain correction, against the exact attraction of prisms in Hammer's rings."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import geofig_core as gf

pytestmark = pytest.mark.filterwarnings("ignore:.*as blunders")

MODEL = gf.egm2008().truncated(90)
G_RHO = 6.6743e-11 * 2670 * 1e5  # mGal/m
DEGREE = 111_195  # m


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def ridges(north, east):
    """Simulated mountains at so many metres from the centre, with slopes of up to 25°."""
    waves = 300 * np.sin(north / 1300) + 250 * np.sin((east + 0.4 * north) / 1000)
    return 1500 + waves + 300 * np.sin(east / 3100 - north / 5000)


def by_prisms(north, east):
    """Sum the sectors of rings out to 50 km, each a prism from the point's height to its own."""
    radii = np.geomspace(5, 50e3, 110)
    azimuths = np.linspace(0, 2 * np.pi, 72, endpoint=False)[:, None]
    inner, outer = radii[:-1], radii[1:]
    middle = np.sqrt(inner * outer)
    corrections = []
    for x, y in zip(north, east, strict=True):
        rise = ridges(x + middle * np.cos(azimuths), y + middle * np.sin(azimuths)) - ridges(x, y)
        rings = outer - inner + np.hypot(inner, rise) - np.hypot(outer, rise)
        corrections.append(2 * np.pi * G_RHO * rings.mean(0).sum())
    return np.array(corrections)


class Mountains:
    def __init__(self, latitude, longitude, step):
        self.centre = np.array([latitude, longitude])
        self.scale = DEGREE * np.array([1, np.cos(np.radians(latitude))])
        rows = latitude + np.arange(-0.64, 0.641, step)
        columns = longitude + np.arange(-1.28, 1.281, step)
        heights = ridges(*self.metres(rows[:, None], columns))
        self.terrain = xr.DataArray(heights, {"latitude": rows, "longitude": columns})

    def metres(self, latitude, longitude):
        return (latitude - self.centre[0]) * self.scale[0], (
            longitude - self.centre[1]
        ) * self.scale[1]

    def stations(self, latitude, longitude):
        """Their gravity is the model's, and that of the rock above and below 1,500 m."""
        where = self.metres(latitude, longitude)
        H = ridges(*where)
        rock = 2 * np.pi * G_RHO * (H - 1500) - by_prisms(*where)
        anomaly = MODEL.evaluate(latitude, longitude, H).gravity_anomaly.values + rock
        columns = {"latitude": latitude, "longitude": longitude, "H": H, "anomaly": anomaly}
        return pd.DataFrame(columns)

    def survey(self, count):
        offsets = np.random.default_rng(0).uniform(-15e3, 15e3, (count, 2)) / self.scale
        return self.stations(*(self.centre + offsets).T)


def middle(grid, half=5):
    row, column = np.array(grid.shape) // 2
    return grid[row - half : row + half, column - half : column + half].to_series()


def coordinates(series):
    return series.index.to_frame().to_numpy().T


@pytest.mark.parametrize("centre", [(0, 20), (-60, 180)])
def test_the_correction_is_that_of_prisms_and_improves_the_grid(centre):
    land = Mountains(*centre, step=0.005)
    stations = land.survey(100)
    corrected, plain = (
        gf.grid_gravity(stations, land.terrain, MODEL, 0.005, terrain_correction=switch)
        for switch in (True, False)
    )
    correction = middle(corrected.terrain_correction, 8)
    exact = by_prisms(*land.metres(*coordinates(correction)))
    truth = land.stations(*coordinates(correction)).anomaly.values
    errors = [rms(middle(gridded.gravity, 8) - truth) for gridded in (corrected, plain)]
    print(f"{exact.mean():.2f} mGal, met to {rms(correction - exact):.2f}; grids {errors}")
    assert rms(correction - exact) < 0.05 * exact.mean()
    assert errors[0] < errors[1] / 5
    assert (plain.terrain_correction == 0).all()


def test_a_coarse_grid_gets_the_mean_correction_of_a_fine_terrain():
    land = Mountains(45, 7, step=0.005)
    gridded = gf.grid_gravity(land.survey(30), land.terrain, MODEL, 0.02, density=2000)
    correction = middle(gridded.terrain_correction, 2)
    latitude, longitude = coordinates(correction)
    within = 0.02 * (np.arange(4) - 1.5) / 4
    exact = [by_prisms(*land.metres(latitude + i, longitude + j)) for i in within for j in within]
    np.testing.assert_allclose(correction, np.mean(exact, 0) * 2000 / 2670, rtol=0.06)
