"""Dultsev's method on 812 chains, beside the bare geodesic problems that it must solve."""

from collections.abc import Iterator

import numpy as np
from geographiclib.geodesic import Geodesic
from harness import Result, require_agreement, timed

from geofig_core.numerics import triangulation as tri

TRUTH = [100, -80, 120, 90]


def run() -> Iterator[Result]:
    network, truth = tri.simulate_network(
        44 + 1.8 * np.arange(13),
        22 + 3.1 * np.arange(33),
        TRUTH,
        lambda latitude, longitude: 30 * np.sin(latitude / 5) * np.cos(longitude / 9),
    )
    geodesic = Geodesic(network.ellipsoid.semimajor_axis, network.ellipsoid.flattening)
    starts, ends = truth[:, :-1, :2].reshape(-1, 2), truth[:, 1:, :2].reshape(-1, 2)
    lines = [geodesic.Inverse(*pair) for pair in np.hstack([starts, ends]).tolist()]
    problems = [[line[key] for key in ("lat1", "lon1", "azi1", "s12")] for line in lines]

    ours, solution = timed(lambda: tri.degree_equations(network).solve())
    peer, reached = timed(lambda: [geodesic.Direct(*problem)["lat2"] for problem in problems])
    require_agreement(
        "the reduction constants and their true values", solution.constants, TRUTH, 0.02
    )
    require_agreement("the direct problems and the stations", reached, ends[:, 0], 1e-11)
    yield Result(
        f"reduction constants from {len(network.chains)} chains, with the full covariance",
        f"{ours:.1f} s, {ours / peer:.1f} times its {len(problems):,} bare geographiclib calls",
        "under 10 s",
        ours < 10,
    )
