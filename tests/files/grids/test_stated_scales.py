"""A grid's unit, scale and gap are applied wherever GDAL and other programs put them."""

import numpy as np
import pytest
import rasterio.shutil
import xarray as xr
from grid_files import LATITUDE, LONGITUDE, VALUES, check, geotiff, scaled_geotiff

from geofig_core.files import read_grid

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FULL = np.nan_to_num(VALUES, nan=30.7)


def dataset(values=FULL):
    return xr.Dataset({"N": (("lat", "lon"), values)}, {"lat": LATITUDE, "lon": LONGITUDE})


@pytest.mark.parametrize("driver", ["AAIGrid", "GSAG", "GSBG", "GS7BG"])
def test_the_scale_and_unit_beside_a_plain_grid(driver, tmp_path):
    scaled_geotiff(tmp_path / "a.tif", values=FULL)
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "b.grd", driver=driver)
    check(read_grid(tmp_path / "b.grd"), values=FULL)


def test_a_damaged_scale_is_refused(tmp_path):
    geotiff(tmp_path / "a.tif")
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "b.asc", driver="AAIGrid")
    (tmp_path / "b.asc.aux.xml").write_text("<Scale>0.O1</Scale>")
    with pytest.raises(ValueError, match=r"b\.asc\.aux\.xml is damaged"):
        read_grid(tmp_path / "b.asc")


def test_the_unit_of_a_vertical_reference(tmp_path):
    feet = dataset(FULL * 3937 / 1200)
    feet["crs"] = (), 0, {"crs_wkt": rasterio.CRS.from_string("EPSG:4269+6360").to_wkt()}
    feet.N.attrs["grid_mapping"] = "crs"
    feet.to_netcdf(tmp_path / "a.nc")
    with pytest.warns(UserWarning, match="do not convert it again"):
        check(read_grid(tmp_path / "a.nc"), values=FULL)


@pytest.mark.parametrize(("own", "shared"), [({"Units": "cm"}, {}), ({}, {"units": "cm"})])
def test_a_unit_under_another_key(own, shared, tmp_path):
    centimetres = dataset(FULL * 100).assign_attrs(shared)
    centimetres.N.attrs |= own
    centimetres.to_netcdf(tmp_path / "a.nc")
    check(grid := read_grid(tmp_path / "a.nc"), values=FULL)
    assert grid.attrs == {"units": "m"}


def test_a_unit_in_a_bands_tags(tmp_path):
    geotiff(tmp_path / "a.tif", values=VALUES * 100, edit=lambda d: d.update_tags(1, units="cm"))
    check(read_grid(tmp_path / "a.tif"))


def test_longitudes_that_count_to_the_west(tmp_path):
    west = dataset()
    west.lon.attrs["units"] = "degrees_west"
    west.to_netcdf(tmp_path / "a.nc")
    check(read_grid(tmp_path / "a.nc"), longitude=-LONGITUDE[::-1], values=FULL[:, ::-1])


def test_an_undeclared_void_of_srtm(tmp_path):
    heights = np.nan_to_num(VALUES.round(), nan=-32768)
    geotiff(tmp_path / "a.tif", values=heights, dtype="int16", nodata=None)
    check(read_grid(tmp_path / "a.tif"), values=VALUES.round())
    check(read_grid(tmp_path / "a.tif", gaps=()), values=heights)
