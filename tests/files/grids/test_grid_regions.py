import tracemalloc

import netCDF4
import numpy as np
import pytest
from grid_files import FILES, LATITUDE, LONGITUDE, VALUES, check, written
from hypothesis import given
from hypothesis import strategies as st

from geofig_core.files import read_grid

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def field(latitude, longitude):
    """Different at every node, and the same after a whole turn."""
    return np.add.outer(np.asarray(latitude) / 100, np.asarray(longitude) % 360)


def world(folder, name, west, columns):
    axes = np.arange(-10.0, 11, 5), west + 5.0 * np.arange(columns)
    return written(folder, name, *axes, field(*axes))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(("west", "columns"), [(-180, 73), (0, 72)])
def test_a_piece_of_a_global_grid_in_either_convention(tmp_path, name, west, columns):
    path, latitude = world(tmp_path, name, west, columns), [-5, 0, 5]
    for limits, (first, last) in {
        (21, 29): (20, 30),
        (20, 30): (20, 30),
        (-7, 7): (-10, 10),
        (353, 7): (-10, 10),
        (172, -172): (170, 190),
        (172, 188): (170, 190),
        (-101, -99): (-105, -95),
        (259, 261): (255, 265),
        (357, 358): (355, 360),
        (-180, 180): (-180, 180),
    }.items():
        longitude = np.arange(first, last + 1, 5)
        piece = read_grid(path, region=(*limits, -1, 5))
        check(piece, latitude, longitude, field(latitude, longitude))


@given(
    first=st.sampled_from([-180, -177.5, 0, 2.5, 20]),
    west=st.floats(-360, 360),
    width=st.floats(0, 360),
    south=st.floats(-10, 0),
)
def test_any_region_is_covered_and_no_more(tmp_path_factory, first, west, width, south):
    path = world(tmp_path_factory.getbasetemp(), "a.gtx", first, 72)
    piece = read_grid(path, region=(west, west + width, south, south + 3))
    for nodes, low, size in ((piece.latitude, south, 3), (piece.longitude, west, width)):
        assert nodes[0] - 1e-8 <= low < nodes[1] and nodes[-1] + 1e-8 >= low + size
        assert nodes.size == 2 or nodes[-2] < low + size
        np.testing.assert_allclose(np.diff(nodes), 5)
    np.testing.assert_allclose(piece, field(piece.latitude, piece.longitude), atol=1e-4)


def test_a_regional_grid_across_the_date_line(tmp_path):
    path = written(
        tmp_path, "four.nc", LATITUDE, np.array([179, 179.5, -180, -179.5, -179]), VALUES
    )
    for west, east, first in ((179.6, -179.6, 179.5), (-180.4, -179.6, -180.5)):
        piece = read_grid(path, region=(west, east, 48, 49))
        check(piece, LATITUDE, first + np.arange(3) / 2, VALUES[:, 1:4])
    check(read_grid(path, region=(-180, 180, 48, 49)), longitude=LONGITUDE + 155)


def test_a_region_beyond_the_grid(tmp_path):
    path = written(tmp_path, "a.gtx")
    with pytest.warns(UserWarning, match="only a part .* 24, 26, 48 and 49°"):
        piece = read_grid(path, region=(25, 30, 40, 48.5))
    check(piece, LATITUDE[:2], LONGITUDE[2:], VALUES[:2, 2:])
    for region in ((48, 49, 24, 26), (24, 26, 50, 51), (-26, -24, 48, 49)):
        with pytest.raises(ValueError, match="lies outside"):
            read_grid(path, region=region)
    for region in ((24, 26, 49, 48), (24, 26, 48), (48, 49, 100, 110), (np.nan, 1, 0, 1), "24/26"):
        with pytest.raises(ValueError, match="region must be"):
            read_grid(path, region=region)


@pytest.mark.parametrize("name", ["classic.nc", "four.nc", "plain.tif", "a.gtx"])
def test_no_array_is_made_of_the_whole_file(tmp_path, name):
    axes = np.linspace(-90, 90, 901), np.linspace(-180, 180, 1801)
    path = written(tmp_path, name, *axes, field(*axes))
    read_grid(path, region=(0, 1, 0, 1))  # imports are not counted
    tracemalloc.start()
    try:
        read_grid(path, region=(175, -175, -90, 90))
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 3
    finally:
        tracemalloc.stop()


def test_a_grid_too_large_to_read_whole_gives_pieces(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        for name, limit in (("lat", 90), ("lon", 180)):
            file.createDimension(name, 480 * limit + 1)
            axis = file.createVariable(name, "f8", name)
            axis[:] = np.linspace(-limit, limit, axis.size)
        file.createVariable("z", "i2", ("lat", "lon"), chunksizes=(99, 99))[21600, 43200] = 7
    with pytest.raises(ValueError, match=r"above the limit.*region="):
        read_grid(path)
    piece = read_grid(path, region=(0, 0.004, 0, 0.004))
    check(piece, [0, 1 / 240], [0, 1 / 240], [[7, np.nan], [np.nan, np.nan]])
