"""``global_geoid`` by Monin's formula, in units of one ducc0 synthesis on the same grid."""

from collections.abc import Iterator

import ducc0
import numpy as np
import xarray as xr
from harness import Result, peak_memory, require_agreement, timed
from scipy import fft

import geofig_core as gf


def _earth(degree: int) -> xr.Dataset:
    """EGM2008 on a grid that holds `degree`. The work depends on the grid alone."""
    latitude = np.linspace(-90, 90, degree + 2)
    longitude = np.linspace(0, 360, fft.next_fast_len(2 * degree + 1, real=True), endpoint=False)
    field = gf.egm2008().evaluate(latitude[:, None], longitude, linear=True)
    return field[["gravity_anomaly", "height_anomaly"]]


def _compare(degree: int) -> Iterator[Result]:
    earth = _earth(degree)
    anomaly = earth.gravity_anomaly
    rows, columns = anomaly.shape
    alm = np.random.default_rng(0).normal(size=(1, (degree + 1) * (degree + 2))).view(complex)
    bare, _ = timed(
        lambda: ducc0.sht.synthesis_2d(
            alm=alm, spin=0, lmax=degree, geometry="CC", ntheta=rows, nphi=columns, nthreads=0
        ),
        5,
    )
    ours, geoid = timed(lambda: gf.global_geoid(anomaly))
    require_agreement("geoid", geoid, earth.height_anomaly, 0.003)
    work = f"`global_geoid`, Monin, degree {degree}"
    yield Result(
        work, f"{ours / bare:.1f} syntheses ({ours:.2f} s)", "at most 15", ours <= 15 * bare
    )
    if degree == 2160:
        peak = peak_memory(gf.global_geoid, anomaly)
        yield Result("its peak memory", f"{peak:.2f} GB", "under 3 GB", peak < 3)


def run() -> Iterator[Result]:
    for degree in (1080, 2160):
        yield from _compare(degree)
