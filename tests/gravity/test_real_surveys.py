"""The figures of docs/stations.md, on public surveys that are not distributed with the project."""

import numpy as np
import pytest
import xarray as xr
from scipy import ndimage
from scipy.spatial import KDTree

import geofig_core as gf

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def south_africa(shared_data):
    folder, names = shared_data / "south_africa", ["latitude", "longitude", "H", "gravity"]
    stations = gf.read_points(folder / "south-africa-gravity.ast.xz", columns=names)
    return stations, gf.read_grid(folder / "south-africa-topography.nc.xz")


def test_south_africa_in_five_folds_of_blocks(south_africa):
    stations, terrain = south_africa
    blocks = np.unique(stations[["latitude", "longitude"]] // 0.2, axis=0, return_inverse=True)[1]
    folds = np.random.default_rng(0).integers(0, 5, blocks.max() + 1)[blocks]
    errors, predicted = np.zeros((2, len(stations)))
    for fold in range(5):
        gridded = gf.grid_gravity(stations[folds != fold], terrain, gf.egm2008())
        held = stations[folds == fold]
        grids = gridded.gravity, gridded.height, gridded.sigma
        gravity, height, sigma = (gf.sample_grid(g, held.latitude, held.longitude) for g in grids)
        H = held.H.clip(lower=0)
        anomaly = held.gravity - gf.normal_gravity(held.latitude, H)
        errors[folds == fold] = anomaly - gravity - 0.112 * (H - height)
        predicted[folds == fold] = sigma
    actual, expected, ratio = (
        np.nanmean(v**2) ** 0.5 for v in (errors, predicted, errors / predicted)
    )
    print(f"{actual:.2f} mGal; actual over predicted {actual / expected:.2f}, {ratio:.2f}")
    assert np.isnan(errors).sum() < 10
    assert actual < 5.6 and 0.9 < actual / expected < 1.1 and 0.9 < ratio < 1.1


@pytest.mark.parametrize(("size", "fewest"), [(15, 25), (30, 70), (60, 90)])
def test_blunders_planted_in_south_africa(south_africa, size, fewest):
    stations, terrain = south_africa
    random, blunders = np.random.default_rng(0), np.zeros(len(stations))
    blunders[random.choice(len(stations), 100, False)] = random.choice([-size, size], 100)
    spoiled = stations.assign(gravity=stations.gravity + blunders)
    flagged = gf.grid_gravity(spoiled, terrain, gf.egm2008(), step=0.1).stations.outlier
    found, others = flagged[blunders != 0].sum(), flagged[blunders == 0].sum()
    print(f"{size} mGal: {found} of 100 found, and {others} other stations flagged")
    assert found >= fewest and others < 0.002 * len(stations)


def test_clusters_of_blunders_go_and_smooth_anomalies_stay_in_south_africa(south_africa):
    """Forty clusters of 2 to 12 stations, and ten bells of 80 mGal, all over 100 km apart."""
    stations, terrain = south_africa
    where = stations[["latitude", "longitude"]].to_numpy() * (111, 97)  # km
    tree, centres = KDTree(where), []
    for row in np.random.default_rng(1).permutation(len(where))[:500]:
        if all(np.hypot(*(where[row] - centre)) > 100 for centre in centres):
            centres.append(where[row])
    blunders, bells = np.zeros((2, len(where)))
    for centre, count in zip(centres[:40], [2, 4, 8, 12] * 10, strict=True):
        blunders[tree.query(centre, count)[1]] = 128
    for centre in centres[40:50]:
        width = 0.8 * tree.query(centre, 9)[0][-1]  # about 1.3 spacings
        bells += 80 * np.exp(-((where - centre) ** 2).sum(1) / (2 * width**2))
    spoiled = stations.assign(gravity=stations.gravity + blunders + bells)
    flagged = gf.grid_gravity(spoiled, terrain, gf.egm2008(), step=0.1).stations.outlier
    found, lost = flagged[blunders > 0], flagged[bells > 20]
    print(f"{found.sum()} of {found.size} found; {lost.sum()} of {lost.size} on the bells lost")
    assert found.mean() > 0.9 and lost.mean() < 0.02 and flagged[blunders == 0].mean() < 0.003


@pytest.fixture(scope="module")
def auvergne(shared_data):
    folder, order = shared_data / "auvergne", {"longitude_first": False}
    grids = (gf.read_grid(folder / name, **order) for name in ("anomaly.xyz", "elevation.xyz"))
    return *grids, gf.read_points(folder / "gnss.dat", **order)


@pytest.fixture(scope="module")
def valley_stations(auvergne):
    anomaly, terrain, _ = auvergne
    chance = np.exp(-np.clip((terrain - ndimage.uniform_filter(terrain, 11)) / 100, -3, 3)).values
    chosen = np.random.default_rng(0).choice(
        chance.size, 6000, False, chance.ravel() / chance.sum()
    )
    nodes = xr.Dataset({"anomaly": anomaly, "H": terrain.copy().assign_coords(anomaly.coords)})
    return nodes.to_dataframe().reset_index().iloc[chosen]


def test_auvergne_from_stations_in_the_valleys(auvergne, valley_stations, shared_data):
    _, terrain, benchmarks = auvergne
    gridded = gf.grid_gravity(valley_stations, terrain, gf.egm2008())
    zeta = gf.regional_geoid(gridded.gravity, gf.egm2008(), gridded.kind, height=gridded.height)
    fit = gf.fit_benchmarks(zeta, benchmarks)
    print(f"{100 * fit.sigma:.2f} cm")
    assert fit.sigma < 0.034

    ours = gridded.terrain_correction
    published = gf.read_grid(shared_data / "auvergne" / "tc.xyz", longitude_first=False)
    published = gf.sample_grid(published, ours.latitude.values[:, None], ours.longitude.values)
    difference = (ours - published).std().item()
    print(f"terrain corrections of {published.std():.2f} mGal differ by {difference:.2f}")
    assert difference < published.std() / 2


def test_the_bundled_relief_is_too_coarse_for_the_auvergne(valley_stations):
    with pytest.warns(UserWarning, match="too coarse"):
        gf.grid_gravity(valley_stations, gf.relief(), gf.egm2008(), step=0.1)


@pytest.mark.parametrize("with_terrain", [False, True])
def test_auvergne_benchmarks_by_collocation(auvergne, with_terrain):
    anomaly, terrain, benchmarks = auvergne
    zeta = gf.regional_geoid(anomaly, gf.egm2008(), height=terrain if with_terrain else None)
    fit = gf.fit_benchmarks(zeta, benchmarks, "collocation")
    print(f"{100 * fit.leave_one_out:.2f} cm")
    assert fit.leave_one_out < 0.029 and fit.benchmarks.used.all()
