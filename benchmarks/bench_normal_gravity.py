"""``normal_gravity`` beside boule's."""

from collections.abc import Iterator

import numpy as np
from harness import Result, require_agreement, timed

import geofig_core as gf


def run() -> Iterator[Result]:
    rng = np.random.default_rng(0)
    latitude, height = rng.uniform(-90, 90, 10**6), rng.uniform(0, 9000, 10**6)
    ours, gravity = timed(lambda: gf.normal_gravity(latitude, height), 5)
    peers, expected = timed(lambda: gf.GRS80.normal_gravity((None, latitude, height)), 5)
    # boule leaves out the component along the meridian, which reaches 1e-4 mGal at 9 km.
    require_agreement("normal gravity", gravity, expected, 2e-4)
    yield Result(
        "`normal_gravity`, 1e6 points",
        f"{peers / ours:.1f} times boule's speed ({ours:.2f} s)",
        "no slower",
        ours <= peers,
    )
