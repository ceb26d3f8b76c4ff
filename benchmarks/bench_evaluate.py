"""``GravityModel.evaluate`` at scattered points, beside pyharm's potential plus gradient."""

from collections.abc import Iterator

import numpy as np
import pyharm
from harness import Result, require_agreement, timed

import geofig_core as gf
from geofig_core.numerics.ellipsoid import geocentric

REGIONAL_TARGETS = {100: None, 1_000: 1, 30_000: 20}  # times pyharm's speed, by number of points
PEER_SAMPLE = 3_000  # pyharm's time is in proportion to the points, and 30,000 take it minutes


def model_of_degree_2190() -> gf.GravityModel:
    """EGM2008 to degree 360, continued by random coefficients whose size falls as 1/n²."""
    known, rng = gf.egm2008(), np.random.default_rng(0)
    degree = np.arange(2191)[:, None].clip(1)
    # Kaula's rule, halved, holds on a sphere that lies just within the ellipsoid at 45°.
    size = 5e-6 / degree**2 * (6365 / 6378) ** (degree - 360)
    c, s = np.tril(rng.normal(size=(2, 2191, 2191))) * size
    c[:361, :361], s[:361, :361] = known.c, known.s
    return gf.GravityModel(known.gm, known.radius, c, s)


def compare(
    work: str, model: gf.GravityModel, points: np.ndarray, target: float | None, sample: int
) -> Result:
    """Time both at rows of latitude, longitude and height; pyharm on the first `sample` only."""
    ours, field = timed(lambda: model.evaluate(points[:, 0], points[:, 1], points[:, 2]))

    latitude, longitude, height = points[:sample].T
    top = model.max_degree
    m, n = np.triu_indices(top + 1)
    series = pyharm.shc.Shc.from_arrays(top, model.c[n, m], model.s[n, m], model.gm, model.radius)
    spherical, radius = geocentric(latitude, height)
    phi = np.radians(spherical)
    at = pyharm.crd.PointSctr.from_arrays(phi, np.radians(longitude), radius)
    peers, (potential, (north, west, up)) = timed(
        lambda: (pyharm.shs.point(at, series, top), pyharm.shs.point_grad1(at, series, top)), 1
    )

    pull = gf.GRS80.angular_velocity**2 * radius * np.cos(phi)
    potential = potential + pull * radius * np.cos(phi) / 2
    gravity = np.linalg.norm([north - pull * np.sin(phi), west, up + pull * np.cos(phi)], axis=0)
    require_agreement("W", field.potential[:sample], potential, 1e-4)
    require_agreement("gravity", field.gravity[:sample], 1e5 * gravity, 1e-4)

    ratio = peers * len(points) / latitude.size / ours
    measured = f"{ratio:.1f} times pyharm's speed ({ours:.2f} s)"
    if target is None:
        return Result(work, measured)
    return Result(work, measured, f"{target} ×", ratio >= target)


def run() -> Iterator[Result]:
    rng = np.random.default_rng(0)
    points = rng.uniform([-1, -180, -400], [1, 180, 9000], (100_000, 3))
    points[:, 0] = np.degrees(np.arcsin(points[:, 0]))
    work = "`evaluate`, degree 360, 1e5 points at their own heights"
    yield compare(work, gf.egm2008(), points, 15, len(points))

    model = model_of_degree_2190()
    for count, target in REGIONAL_TARGETS.items():
        points = rng.uniform([44, 0, 0], [49, 7, 2500], (count, 3))
        work = f"`evaluate`, degree 2190, {count:,} points over 5° × 7° and 2.5 km of relief"
        yield compare(work, model, points, target, PEER_SAMPLE)
