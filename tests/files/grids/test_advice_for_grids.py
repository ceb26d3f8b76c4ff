"""Grids that other programs misread, and advice that works when it is followed."""

import re
import subprocess

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from grid_files import CASES, LATITUDE, LONGITUDE, VALUES, byn, check, needs, rows_of

from geofig_core.files import read_grid, write_grid

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@needs("gdalwarp")
@pytest.mark.parametrize(("name", "metres"), [("utm_egm96.tif", 1000), ("utm_ftus.tif", 304.8)])
def test_the_advised_resampling_keeps_the_heights(tmp_path, name, metres):
    with pytest.raises(ValueError, match="gdalwarp") as refusal:
        read_grid(CASES / name)
    command = re.search("`(.*?)`", str(refusal.value))[1].split()
    command[command.index("IN")] = CASES / name
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert float(read_grid(tmp_path / "OUT.tif").median()) == pytest.approx(metres, abs=1e-3)


def test_a_tiff_whose_rows_run_from_the_south():
    values = np.arange(16).reshape(4, 4)
    check(read_grid(CASES / "bottom_up.tif"), [52, 53, 54, 55], [4, 5, 6, 7], values)


@pytest.mark.parametrize("name", ["depth.tif", "depth.nc"])
def test_depths_are_warned_of(name):
    with pytest.warns(UserWarning, match="depths.*-grid"):
        assert (read_grid(CASES / name) == 1000).all()


def test_a_tiff_without_a_unit_keeps_every_digit_and_claims_no_geoid(tmp_path):
    gravity = xr.DataArray(980_000 + VALUES / 7, {"latitude": LATITUDE, "longitude": LONGITUDE})
    path = write_grid(gravity.rename("g"), tmp_path / "a.tif")
    back = read_grid(path)
    np.testing.assert_array_equal(back, gravity)
    assert (back.name, back.attrs) == ("g", {})
    with rasterio.open(path) as dataset:
        assert not dataset.descriptions[0] and "TYPE" not in dataset.tags()


def test_proj_still_applies_a_tiff_without_a_unit(tmp_path):
    zeta = xr.DataArray(VALUES, {"latitude": LATITUDE, "longitude": LONGITUDE})
    path = write_grid(zeta, tmp_path / "a.tif")
    proj = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path}")
    assert proj.transform(24.5, 48.5, 100)[2] == pytest.approx(100 - VALUES[1, 1])


def test_a_gravsoft_header_over_several_lines(tmp_path):
    assert read_grid(CASES / "two_line_header")[-1].values.tolist() == [1200, 1210, 1220, 1230]
    (tmp_path / "grid").write_text("48 49\n24 26\n0.5 0.5\n" + rows_of(VALUES[::-1], 9999))
    check(read_grid(tmp_path / "grid"))


def test_a_byn_file_with_steps_of_one_second(tmp_path):
    assert read_grid(CASES / "one_second.byn").values.tolist() == [[-20] * 4] * 3
    axes = 45 + np.arange(3) / 3600, -75 + np.arange(5) / 3600
    byn(tmp_path / "a.byn", *axes)
    check(read_grid(tmp_path / "a.byn"), *axes)


@pytest.mark.parametrize("name", ["ngs_big_endian.bin", "unknown_grid.asc"])
def test_an_unknown_format_is_not_called_damaged(name):
    with pytest.raises(ValueError, match="format is not known") as refusal:
        read_grid(CASES / name)
    assert not re.search("damaged|mend", str(refusal.value))
