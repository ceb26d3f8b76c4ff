import os

import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr

from geofig_core.files import read_grid, write_grid, write_points


def surface(latitude, longitude):
    """Bilinear, so that interpolation is exact."""
    return 30 + 2 * latitude - longitude + 0.5 * latitude * longitude


def quasigeoid(south=48.0, west=22.0):
    north, east = np.arange(5) / 2, np.arange(9) / 4
    coords = {"latitude": south + north, "longitude": west + east}
    return xr.DataArray(surface(north[:, None], east), coords, name="zeta", attrs={"units": "m"})


def points(names, heading="name"):
    return pd.DataFrame(
        {heading: names, "latitude": 49.1, "longitude": -1 / 3, "h": 0.1, "H": -2.0}
    )


@pytest.mark.parametrize("suffix", [".nc", ".csv", ".gtx", ".GTX", ".tif"])
def test_a_grid_comes_back_from_any_orientation(tmp_path, suffix):
    grid = quasigeoid()
    grid[1, 2] = np.nan
    back = read_grid(write_grid(grid[::-1, ::-1].T, tmp_path / f"поле 1{suffix}"))
    xr.testing.assert_equal(back, grid)
    assert back.units == "m"


def test_netcdf_keeps_attributes_and_marks(tmp_path):
    grid = quasigeoid().assign_attrs(cap=1.0, kernel="meissl", terrain=False, degree=None)
    grid = grid.assign_coords(edge=grid > 33)
    back = read_grid(write_grid(grid, tmp_path / "a.nc"))
    xr.testing.assert_equal(back, grid)
    assert back.attrs == {"units": "m", "cap": 1.0, "kernel": "meissl", "terrain": "False"}
    assert grid.attrs["terrain"] is False and grid.latitude.attrs == {}


@pytest.mark.parametrize(("south", "west"), [(48, 22), (-35, -71), (50, -1), (-18, 179), (32, 254)])
@pytest.mark.parametrize("seam", [0, 180])
@pytest.mark.parametrize("suffix", [".gtx", ".tif"])
def test_proj_gives_the_same_normal_heights(tmp_path, south, west, seam, suffix):
    grid = quasigeoid(south, west)
    grid["longitude"] = (grid.longitude + seam) % 360 - seam
    path = write_grid(grid[::-1], tmp_path / f"zeta{suffix}")
    proj = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path}")
    north, east = np.random.default_rng(0).uniform(0, 2, (2, 50))
    heights = proj.transform((west + east + 180) % 360 - 180, south + north, np.full(50, 500.0))[2]
    np.testing.assert_allclose(heights, 500 - surface(north, east), rtol=0, atol=1e-5)


@pytest.mark.parametrize("suffix", [".gtx", ".tif"])
def test_proj_sees_gaps_and_metres(tmp_path, suffix):
    grid = (quasigeoid() * 100).assign_attrs(units="cm")
    grid[:2, :2] = np.nan
    with pytest.warns(UserWarning, match="labelled 'cm'"):
        path = write_grid(grid, tmp_path / f"zeta{suffix}")
    proj = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path}")
    assert not np.isfinite(proj.transform(22.1, 48.1, 0)[2])
    assert proj.transform(23, 49, 0)[2] == pytest.approx(-surface(1, 1))


def test_refusals_leave_nothing_behind(tmp_path):
    with pytest.raises(ValueError, match="holds heights"):
        write_grid(quasigeoid().assign_attrs(units="mGal"), tmp_path / "a.gtx")
    with pytest.raises(ValueError, match=r"must end in \.nc or"):
        write_grid(quasigeoid(), tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("write", "data"), [(write_grid, quasigeoid()), (write_points, points(["A"]))]
)
def test_an_old_file_survives_refusal_and_failure(tmp_path, monkeypatch, write, data):
    def full_disk(descriptor):
        raise OSError("no space left")

    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        write(data, path)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="no space"):
        patch.setattr(os, "fsync", full_disk)
        write(data, path, overwrite=True)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
    assert "latitude" in write(data, path, overwrite=True).read_text()
