"""``GravityModel.evaluate`` at scattered points, beside pyharm's potential plus gradient."""

from collections.abc import Iterator

import numpy as np
import pyharm
from harness import Result, require_agreement, timed

import geofig_core as gf
from geofig_core.numerics.ellipsoid import geocentric

POINTS = 100_000


def run() -> Iterator[Result]:
    model, rng = gf.egm2008(), np.random.default_rng(0)
    latitude = np.degrees(np.arcsin(rng.uniform(-1, 1, POINTS)))
    longitude, height = rng.uniform(-180, 180, POINTS), rng.uniform(-400, 9000, POINTS)
    ours, field = timed(lambda: model.evaluate(latitude, longitude, height))

    m, n = np.triu_indices(361)
    series = pyharm.shc.Shc.from_arrays(360, model.c[n, m], model.s[n, m], model.gm, model.radius)
    spherical, radius = geocentric(latitude, height)
    phi = np.radians(spherical)
    at = pyharm.crd.PointSctr.from_arrays(phi, np.radians(longitude), radius)
    peers, (potential, (north, west, up)) = timed(
        lambda: (pyharm.shs.point(at, series, 360), pyharm.shs.point_grad1(at, series, 360)), 1
    )
    pull = gf.GRS80.angular_velocity**2 * radius * np.cos(phi)
    gravity = np.linalg.norm([north - pull * np.sin(phi), west, up + pull * np.cos(phi)], axis=0)
    require_agreement("W", field.potential, potential + pull * radius * np.cos(phi) / 2, 1e-4)
    require_agreement("gravity", field.gravity, 1e5 * gravity, 1e-4)
    yield Result(
        "`evaluate`, degree 360, 1e5 points at their own heights",
        f"{peers / ours:.1f} times pyharm's speed ({ours:.2f} s)",
        "15 times",
        peers / ours >= 15,
    )
