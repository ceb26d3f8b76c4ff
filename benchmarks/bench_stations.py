"""`grid_gravity` on the South African stations, beside scipy's local radial basis functions."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from harness import Result, peak_memory, require_agreement, timed
from scipy.interpolate import RBFInterpolator

import geofig_core as gf

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data" / "south_africa"
STEP = 2 / 60


def _survey() -> tuple[pd.DataFrame, xr.DataArray]:
    columns = ["latitude", "longitude", "H", "gravity"]
    stations = gf.read_points(FOLDER / "south-africa-gravity.ast.xz", columns=columns)
    return stations, gf.read_grid(FOLDER / "south-africa-topography.nc.xz")


def _gridded(
    stations: pd.DataFrame, terrain: xr.DataArray, corrected: bool = True
) -> gf.GriddedGravity:
    with warnings.catch_warnings(action="ignore"):  # of its blunders and its stations at sea
        return gf.grid_gravity(stations, terrain, gf.egm2008(), STEP, terrain_correction=corrected)


def _whole() -> None:
    _gridded(*_survey())


def _by_scipy(gridded: gf.GriddedGravity) -> xr.DataArray:
    """Thin-plate splines through the same residuals, on as many neighbours. It gives no errors."""
    used = gridded.stations.query("used").groupby(["latitude", "longitude"]).residual.mean()
    scale = np.array([1, np.cos(np.radians(gridded.gravity.latitude.mean().item()))])
    spline = RBFInterpolator(used.index.to_frame() * scale, used, neighbors=24, smoothing=1e-3)
    nodes = np.stack(xr.broadcast(gridded.gravity.latitude, gridded.gravity.longitude), -1)
    values = spline(nodes.reshape(-1, 2) * scale).reshape(gridded.gravity.shape)
    return gridded.gravity.copy(data=values)


def _tenfold(gridded: gf.GriddedGravity) -> pd.DataFrame:
    """Simulated stations, ten around each real one, with the grid's own values and some noise."""
    rng, real = np.random.default_rng(0), gridded.stations[["latitude", "longitude"]]
    where = np.repeat(real.to_numpy(), 10, 0) + rng.uniform(-0.05, 0.05, (10 * len(real), 2))
    stations = pd.DataFrame(where, columns=real.columns)
    stations["H"] = gf.sample_grid(gridded.height, *where.T)
    stations["anomaly"] = gf.sample_grid(gridded.gravity, *where.T) + rng.normal(0, 1, len(where))
    return stations.dropna()


def run() -> Iterator[Result]:
    if not FOLDER.is_dir():
        yield Result("`grid_gravity`", "not run: ../shared/data/south_africa is absent")
        return
    stations, terrain = _survey()
    ours, gridded = timed(lambda: _gridded(stations, terrain), 2)
    peers, splined = timed(lambda: _by_scipy(gridded), 1)
    used = gridded.stations.query("used")
    where = used.latitude, used.longitude
    restored = gf.sample_grid(gridded.gravity, *where) + 0.112 * (
        used.H.clip(lower=0) - gf.sample_grid(gridded.height, *where)
    )
    gap = (restored - used.free_air) - (gf.sample_grid(splined, *where) - used.residual)
    require_agreement("the rms difference at the stations, in mGal", gap.std(), 0, 3)
    memory = peak_memory(_whole)
    yield Result(
        f"`grid_gravity`, {len(stations):,} stations to {gridded.gravity.size:,} nodes of 2′",
        f"{ours:.1f} s, {ours / peers:.2f} × scipy's local `RBFInterpolator`; {memory:.2f} GB",
        "20 s and 1 GB",
        ours <= 20 and memory <= 1,
    )
    plain, _ = timed(lambda: _gridded(stations, terrain, corrected=False), 2)
    yield Result(
        "its terrain correction",
        f"{ours / plain:.2f} × the time without it",
        "1.33 ×",
        ours <= 4 / 3 * plain,
    )
    many = _tenfold(gridded)
    longer, _ = timed(lambda: _gridded(many, terrain), 1)
    yield Result(
        "ten times the stations",
        f"{longer / ours:.1f} times as long",
        "12 times",
        longer <= 12 * ours,
    )
