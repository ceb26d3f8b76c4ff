"""Written grids in other programs, and the files that the first release wrote."""

import io
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from grid_files import LATITUDE, LONGITUDE, VALUES, check, needs

from geofig_core.files import read_grid, write_grid

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*labelled 'rad'")

RELEASED = Path(__file__).parent / "released"
SUFFIXES = [".nc", ".tif", ".gtx", ".csv"]


def marked(longitude=LONGITUDE, latitude=LATITUDE):
    grid = xr.DataArray(VALUES, {"latitude": latitude, "longitude": longitude}, name="zeta")
    flags = {"partial_cap": grid > 31, "extrapolated": grid < 30.5, "sparse": grid.isnull()}
    grid = grid.assign_coords({name: flag.variable for name, flag in flags.items()})
    grid.coords["sigma"] = grid.dims, VALUES / 1000, {"units": "m"}
    grid.coords["stations"] = grid.dims, np.arange(15).reshape(3, 5)
    return grid.assign_attrs(units="m", cap=1.5, degree=360, ellipsoid="GRS80")


# Each gives a grid, and the longitudes at which its columns lie.
FORMS = {
    "plain": (marked(), LONGITUDE),
    "turned": (marked()[::-1, ::-1].T.rename(latitude="lat", longitude="lon"), LONGITUDE),
    "across 180°": (marked([179, 179.5, -180, -179.5, -179]), LONGITUDE + 155),
    "across 0°": (marked([359, 359.5, 0, 0.5, 1]), LONGITUDE - 25),
    "half steps": (marked(LONGITUDE + 0.25), LONGITUDE + 0.25),
    "one time": (marked().expand_dims(time=[2020.5]), LONGITUDE),
    "radians": (
        marked()
        .rename(longitude="x")
        .assign_coords(
            x=("x", np.radians(LONGITUDE), {"standard_name": "longitude", "units": "rad"})
        ),
        LONGITUDE,
    ),
}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_grid_comes_back(tmp_path, form, suffix):
    grid, longitude = FORMS[form]
    back = read_grid(
        write_grid(grid, tmp_path / f"a{suffix}"), region=(*longitude[[0, -1]], 48, 49)
    )
    check(back, longitude=longitude)
    assert (back.units, back.name) == ("m", "value" if suffix == ".gtx" else "zeta")


@pytest.mark.parametrize("form", FORMS)
def test_netcdf_keeps_further_coordinates_and_attributes(tmp_path, form):
    grid, longitude = FORMS[form]
    path, expected = write_grid(grid, tmp_path / "a.nc"), marked(longitude)
    back = read_grid(path)
    xr.testing.assert_allclose(back, expected)
    assert (back.attrs, back.sigma.attrs) == (expected.attrs, {"units": "m"})
    assert [back[key].dtype.kind for key in ("partial_cap", "sparse", "stations")] == [*"bbi"]
    piece = read_grid(path, region=(*longitude[[1, 3]], 48.5, 49))
    xr.testing.assert_identical(piece, back[1:, 1:4])
    xr.testing.assert_identical(read_grid(write_grid(back, tmp_path / "b.nc")), back)


def test_netcdf_keeps_a_repeated_meridian(tmp_path):
    grid = marked([-180, -90, 0, 90, 180]).copy(data=VALUES[:, [0, 1, 2, 3, 0]])
    xr.testing.assert_equal(read_grid(write_grid(grid, tmp_path / "a.nc")), grid)


def test_the_grid_is_the_first_variable_of_two_dimensions(tmp_path):
    with netCDF4.Dataset(write_grid(marked(), tmp_path / "a.nc")) as file:
        first = next(variable for variable in file.variables.values() if variable.ndim == 2)
        assert (first.name, first.actual_range.tolist()) == ("zeta", [30.03, 31.71])
        assert pyproj.CRS.from_cf(file[first.grid_mapping].__dict__).to_epsg() == 4326


@pytest.mark.parametrize("suffix", [".nc", ".tif"])
@pytest.mark.parametrize("form", FORMS)
def test_gdal_finds_the_values_in_their_places(tmp_path, form, suffix):
    grid, longitude = FORMS[form]
    with rasterio.open(write_grid(grid, tmp_path / f"a{suffix}")) as dataset:
        assert (dataset.count, dataset.crs.to_epsg()) == (1, 4326)
        assert dataset.res == pytest.approx((0.5, 0.5), abs=1e-12)
        east, north = dataset.xy(0, 0)
        assert (east % 360, north) == pytest.approx((longitude[0] % 360, 49))
        np.testing.assert_allclose(dataset.read(1), VALUES[::-1], rtol=1e-7)


@needs("gmt")
@pytest.mark.parametrize("form", FORMS)
def test_gmt_finds_the_values_in_their_places(tmp_path, form):
    def gmt(*words):
        done = subprocess.run(["gmt", *words, "a.nc"], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return np.loadtxt(io.StringIO(done.stdout))

    grid, longitude = FORMS[form]
    write_grid(grid, tmp_path / "a.nc")
    east, north, values = gmt("grd2xyz").T.reshape(3, 3, 5)[:, ::-1]
    np.testing.assert_allclose([east % 360, north], np.meshgrid(longitude % 360, LATITUDE))
    np.testing.assert_allclose(values, VALUES, rtol=1e-7)
    *limits, _, _, _, _, by_pixel, geographic = gmt("grdinfo", "-Cn")
    assert (*limits[2:], by_pixel, geographic) == pytest.approx((48, 49, 30.03, 31.71, 0, 1))


@pytest.mark.parametrize("suffix", [".nc", ".tif"])
def test_rough_axes_and_another_ellipsoid(tmp_path, suffix):
    grid = marked(np.float32(170 + np.arange(5) / 3600)).assign_attrs(ellipsoid="Krasovsky")
    with rasterio.open(write_grid(grid, tmp_path / f"a{suffix}")) as dataset:
        assert dataset.xy(2, 4) == pytest.approx((170 + 4 / 3600, 48), abs=1e-5)
        assert pyproj.CRS(dataset.crs.to_wkt()).ellipsoid.semi_major_metre == 6378245


def test_geotiff_follows_the_profile_of_proj(tmp_path):
    with rasterio.open(write_grid(marked(), tmp_path / "a.tif")) as dataset:
        assert dataset.tags()["TYPE"] == "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
        assert (dataset.tags()["AREA_OR_POINT"], dataset.dtypes) == ("Point", ("float32",))
        assert (dataset.descriptions, dataset.units) == (("geoid_undulation",), ("metre",))
    assert [path.name for path in tmp_path.iterdir()] == ["a.tif"]


def test_the_remedies_for_what_gtx_cannot_hold(tmp_path):
    gravity, terrain = (marked() + 980_000).assign_attrs(units="mGal"), marked() * 100
    with pytest.raises(ValueError, match=r"write a \.tif or a \.nc"):
        write_grid(gravity, tmp_path / "a.gtx")
    with pytest.warns(UserWarning, match=r"a \.tif or a \.nc file keeps them"):
        write_grid(terrain, tmp_path / "a.gtx")
    for suffix in (".tif", ".nc"):
        back = read_grid(write_grid(gravity, tmp_path / f"gravity{suffix}"))
        assert back.units == "mGal" and np.array_equal(back, gravity, equal_nan=True)
        check(read_grid(write_grid(terrain, tmp_path / f"terrain{suffix}")), values=VALUES * 100)


def test_the_files_of_the_first_release_open_whole():
    values = 30 + np.add.outer(2 * (LATITUDE - 48), (LONGITUDE - 24) / 4)
    values[1, 3] = np.nan
    for name in ("zeta.csv", "zeta.gtx", "zeta.nc"):
        check(grid := read_grid(RELEASED / name), values=values)
        assert grid.units == "m"
    assert grid.attrs == {"units": "m", "cap": 1.5, "kernel": "meissl", "terrain": "False"}
    layers = {"partial_cap": values > 31, "extrapolated": values < 30.3, "sigma": values / 1000}
    for name, expected in layers.items():
        np.testing.assert_array_equal(grid[name].values, expected, strict=True)
    with pytest.warns(UserWarning, match="kept as heights of terrain"):
        check(read_grid(RELEASED / "terrain.gtx"), values=values * 50 - 500)
    check(read_grid(RELEASED / "terrain.gtx", gaps=()), values=values * 50 - 500)
