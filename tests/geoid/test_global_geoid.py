import numpy as np
import pytest
import xarray as xr

import geofig_core as gf
from geofig_core._geoid.worldwide import _Operators
from geofig_core.numerics._packed import degrees_and_orders
from geofig_core.numerics.ellipsoid import normal_gravity_gradient
from geofig_core.numerics.harmonics import Harmonics, polar_nodes

LATITUDE, LONGITUDE = np.arange(-90.0, 91, 2), np.arange(0.0, 360, 2)


def rms(error):
    return float(np.sqrt((error**2).weighted(np.cos(np.radians(error.latitude))).mean()))


def earth(latitude=LATITUDE, longitude=LONGITUDE, degree=60):
    return gf.egm2008().truncated(degree).evaluate(latitude[:, None], longitude, linear=True)


def buried_masses(potential_difference=0.0):
    """Anomaly and geoid from Newton's law alone; the masses' centre is the ellipsoid's."""
    gm = np.array([9e8, -7e8, 4e8, -3e8])
    position = 1e6 * np.array([[3.0, 1, 3], [-2, 4, -1], [1, -4, 2.5], [-1, -1, -4.5]])
    balance = 2e9
    masses = gf.PointMasses(
        [*gm, balance, -balance], [*position, -gm @ position / balance, [0] * 3]
    )
    latitude, longitude = np.meshgrid(LATITUDE, LONGITUDE, indexing="ij")
    xyz = np.stack(gf.GRS80.geodetic_to_cartesian((longitude, latitude, 0 * latitude)), -1)
    phi, lam = np.radians(latitude), np.radians(longitude)
    up = np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], -1)
    geoid = (masses.potential(xyz) - potential_difference) / (gf.normal_gravity(latitude) * 1e-5)
    anomaly = -(masses.attraction(xyz) * up).sum(-1) + geoid * normal_gravity_gradient(latitude)
    coords = {"latitude": LATITUDE, "longitude": LONGITUDE}
    return xr.DataArray(anomaly, coords), xr.DataArray(geoid, coords)


@pytest.mark.parametrize("potential_difference", [0, -75.0])
def test_buried_masses(potential_difference):
    anomaly, truth = buried_masses(potential_difference)
    size, flattening = rms(truth), gf.GRS80.flattening
    monin, stokes = (
        rms(gf.global_geoid(anomaly, method=m, potential_difference=potential_difference) - truth)
        for m in ("monin", "stokes")
    )
    assert size > 5
    assert monin < 5 * flattening**2 * size
    assert 0.3 * flattening * size < stokes < 5 * flattening * size


@pytest.mark.parametrize(
    ("step", "margin"),
    [(0.25, 0), (0.4, 0.2), (0.5, 0), (0.5, 0.25)],
    ids=["poles", "cell-centred", "coarsest with poles", "coarsest cell-centred"],
)
def test_real_earth_to_a_millimetre(step, margin):
    latitude = np.arange(margin - 90, 90.01 - margin, step)
    field = earth(latitude, np.arange(margin, 360, step), 360)
    assert rms(gf.global_geoid(field.gravity_anomaly) - field.height_anomaly) < 1e-3


LAYOUTS = {
    "north first": lambda g: g[::-1],
    "longitude first": lambda g: g.T,
    "westward": lambda g: g[:, ::-1],
    "from -180": lambda g: g.assign_coords(longitude=(g.longitude + 180) % 360 - 180).sortby(
        "longitude"
    ),
    "jump at 180": lambda g: g.assign_coords(longitude=(g.longitude + 180) % 360 - 180),
    "repeated column": lambda g: xr.concat(
        [g, g[:, :1].assign_coords(longitude=[360.0])], "longitude"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_layout_changes_nothing(layout):
    anomaly = earth().gravity_anomaly.drop_vars("height")
    expected = layout(gf.global_geoid(anomaly))
    xr.testing.assert_allclose(gf.global_geoid(layout(anomaly)), expected, atol=1e-9, rtol=0)


def test_unequal_steps_odd_columns_and_rounded_coordinates():
    field = earth(np.linspace(-90, 90, 134), np.arange(245) * 360 / 245 - 180)
    anomaly = field.gravity_anomaly
    rounded = anomaly.assign_coords({d: anomaly[d].round(3).astype("f4") for d in anomaly.dims})
    assert abs(gf.global_geoid(rounded).values - field.height_anomaly.values).max() < 3e-3


def test_degrees_zero_and_one():
    zero = xr.zeros_like(earth().gravity_anomaly)
    assert gf.global_geoid(zero + 1, method="stokes").values == pytest.approx(-6.5214, abs=1e-4)
    lifted = gf.global_geoid(zero, method="stokes", potential_difference=9.780327)
    assert lifted.values == pytest.approx(1)
    tilted = zero + np.sin(np.radians(zero.latitude))  # 6.5 m, were it not ignored
    for method in ("monin", "stokes"):
        assert abs(gf.global_geoid(tilted, method=method)).max() < 0.03


def test_stated_units_are_honoured():
    anomaly = earth().gravity_anomaly
    in_si = (anomaly * 1e-5).assign_attrs(units="m s-2")
    xr.testing.assert_allclose(gf.global_geoid(in_si), gf.global_geoid(anomaly))
    assert gf.global_geoid(anomaly).units == "m"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda g: g.where((g.latitude != 10) | (g.longitude != 20)), "1 holes.*latitude 10°"),
        (lambda g: g[5:], "not global.*-80 to 90"),
        (lambda g: g[1:-1], "not global"),
        (lambda g: g[:, :-1], "not global"),
        (lambda g: g.drop_sel(latitude=40), "latitude of anomaly is not evenly spaced"),
        (
            lambda g: g.rename(latitude="row").assign_coords(row=lambda g: g.row.values),
            "needs the dimensions latitude and longitude",
        ),
        (lambda g: g.assign_attrs(units="m"), "has units 'm'"),
        (lambda g: g[::90, ::90], "too coarse"),
        (lambda g: g.where(g.latitude != 10, 9999), "gap value"),
        (
            lambda g: xr.concat([g, g[:, 1:2].assign_coords(longitude=[360.0])], "longitude"),
            "meridian 360° twice",
        ),
    ],
)
def test_bad_grids_are_named(spoil, message):
    with pytest.raises(ValueError, match=message):
        gf.global_geoid(spoil(earth(degree=10).gravity_anomaly))


@pytest.mark.parametrize(
    "option", [{"method": "hotine"}, {"passes": 0}, {"potential_difference": np.nan}]
)
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        gf.global_geoid(earth(degree=10).gravity_anomaly, **option)


@pytest.mark.parametrize("point", [(37.0, 112.0), (-71.0, -20.0), (90.0, 0.0)])
def test_operators_equal_quadrature_of_the_printed_integrals(point):
    c, s = np.tril(np.random.default_rng(1).normal(size=(2, 9, 9)))
    field, op = Harmonics.from_coefficients(c, s).to_degree(10), _Operators(*degrees_and_orders(10))
    nodes = polar_nodes(*point, rings=400)
    half, cosine = np.sin(np.radians(nodes.distance) / 2), np.cos(np.radians(nodes.distance))
    x, x0 = np.sin(np.radians(nodes.latitude)), np.sin(np.radians(point[0]))
    stokes = 1 / half - 6 * half + 1 - 5 * cosine - 3 * cosine * np.log(half + half**2)
    weighted = field.at(nodes.latitude, nodes.longitude) * nodes.weight / (4 * np.pi)
    for alm, kernel in [
        (op.newton * field._alm, 1 / (2 * half)),
        (op.newton * op.times(2, 3, field._alm), (2 + 3 * x**2) / (2 * half)),
        (op.tilt * field._alm, (x - x0) ** 2 / (8 * half**3)),
        (op.stokes * field._alm, stokes - 1),
    ]:
        assert Harmonics(alm).at(*point) == pytest.approx((weighted * kernel).sum(), abs=1e-7)
