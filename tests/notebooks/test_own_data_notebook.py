"""Notebook 08 on files other than its own example. Only its first cell is changed."""

import nbformat
import numpy as np
import pytest
import running
from conftest import ROOT

import geofig_core as gf
from geofig_core._command.runner import execute


def run(folder, **settings):
    """Execute a copy with these settings, and return the text that it shows."""
    notebook = nbformat.read(ROOT / "notebooks" / "08_your_own_data.ipynb", as_version=4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    assert all(f"{name} = " in cell.source for name in settings)
    for name, value in settings.items():
        cell.source += f"\n{name} = {value if isinstance(value, list) else str(value)!r}"
    nbformat.write(notebook, path := folder / "copy.ipynb")
    assert execute(path, threads=1).failure == ""
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    return "\n".join(o.get("text") or o.data.get("text/markdown", "") for o in outputs)


def test_it_runs_on_the_auvergne_files(shared_data, tmp_path):
    folder = shared_data / "auvergne"
    files = {"GRAVITY": "anomaly.xyz", "BENCHMARKS": "gnss.dat", "TERRAIN": "elevation.xyz"}
    text = run(tmp_path, **{name: folder / file for name, file in files.items()})
    assert "60,000 nodes" in text and "(simulated)" not in text
    saved = gf.read_grid(tmp_path / "results" / "anomaly" / "quasigeoid.gtx")
    fit = gf.fit_benchmarks(saved, gf.read_points(folder / "gnss.dat", longitude_first=False))
    assert fit.sigma < 0.035 and abs(fit.parameters.offset) < 0.005
    assert [path.name for path in (tmp_path / "results").iterdir()] == ["anomaly"]


def test_it_runs_on_the_south_african_files(shared_data, tmp_path):
    folder = shared_data / "south_africa"
    files = {"STATIONS": "south-africa-gravity.ast.xz", "TERRAIN": "south-africa-topography.nc.xz"}
    text = run(tmp_path, **{name: folder / file for name, file in files.items()})
    assert "set aside as blunders" in text and "(simulated)" not in text
    results = tmp_path / "results" / "south-africa-gravity"
    stations, zeta = (
        gf.read_points(results / "stations.csv"),
        gf.read_grid(results / "quasigeoid.nc"),
    )
    assert len(stations) == 14_559 and stations.used.mean() > 0.99
    assert 0.2 < zeta.far_from_stations.mean() < 0.7
    where = stations.latitude, stations.longitude
    detail = (
        gf.sample_grid(zeta, *where)
        - gf.egm2008().evaluate(*where, stations.H.clip(lower=0)).height_anomaly
    )
    assert 0.05 < detail.std() < 0.4


def test_a_grid_alone_is_enough_and_no_earlier_file_is_replaced(tmp_path):
    field = gf.egm2008().evaluate(np.arange(-20, -15, 0.2)[:, None], np.arange(177, 183, 0.2))
    gf.write_grid(field.gravity_disturbance, tmp_path / "fiji.nc")
    (mine := tmp_path / "results" / "fiji" / "quasigeoid.nc").parent.mkdir(parents=True)
    mine.write_text("the user's own")
    texts = [run(tmp_path, GRAVITY="fiji.nc", KIND="disturbance") for _ in range(2)]
    assert texts[0] == texts[1] and "fiji_2" in texts[0]
    assert mine.read_text() == "the user's own"
    assert sorted(path.name for path in (tmp_path / "results").iterdir()) == ["fiji", "fiji_2"]
    saved = gf.read_grid(tmp_path / "results" / "fiji_2" / "quasigeoid.nc")
    assert saved.values == pytest.approx(field.height_anomaly.values, abs=1e-4)


def test_numbered_stations_with_no_headings_give_orthometric_heights(tmp_path):
    """The model's own field, on a level plateau 2,000 m high."""
    longitude, latitude = np.random.default_rng(0).uniform((23, 47), (27, 50), (300, 2)).T
    h = 2000 + gf.egm2008().evaluate(latitude, longitude, 2000).height_anomaly.values
    gravity = gf.egm2008().evaluate(latitude, longitude, h).gravity
    rows = np.c_[np.arange(300) + 101, longitude, latitude, h, gravity]
    np.savetxt(tmp_path / "survey.txt", rows, ["%d", *["%.6f"] * 4])
    terrain = gf.relief().sel(latitude=slice(46, 51), longitude=slice(22, 28))
    gf.write_grid(0 * terrain + 2000, tmp_path / "terrain.nc")
    columns = ["name", "longitude", "latitude", "h", "gravity"]
    files = {"STATIONS": "survey.txt", "TERRAIN": "terrain.nc"}
    run(tmp_path, **files, COLUMNS=columns, HEIGHTS="orthometric")
    found = gf.read_points(tmp_path / "results" / "survey" / "orthometric_heights.csv")
    true = gf.egm2008().evaluate(found.latitude, found.longitude, h.mean())
    separation = (true.gravity_anomaly - 0.112 * 2000) * 2000 / true.gravity
    assert found.geoid_height.values == pytest.approx(true.height_anomaly + separation, abs=0.01)
    assert (tmp_path / "results" / "survey" / "geoid.tif").exists()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"GRAVITY": "grid.nc", "KIND": "bouguer"}, "KIND must be one of"),
        ({"GRAVITY": "grid.nc", "HEIGHTS": "orthometric"}, "needs TERRAIN"),
        ({"STATIONS": "stations.csv"}, "STATIONS with TERRAIN"),
        ({"BENCHMARKS": "benchmarks.csv"}, "STATIONS with TERRAIN"),
    ],
)
def test_settings_that_cannot_work_are_refused_before_a_file_is_read(settings, message):
    with pytest.raises(ValueError, match=message):
        running.run("08", **settings)
