"""Molodensky's series on a 1024 x 1024 grid to order 3, against the bare transforms it needs."""

from collections.abc import Iterator

import numpy as np
from harness import Result, require_agreement, timed
from scipy import fft

import geofig_core as gf
from geofig_core.numerics import molodensky

SIZE, STEP, ORDER = 1024, 250.0, 3


def bare_transforms(values: np.ndarray) -> None:
    """The transforms of the series, with the padding left out wherever the series leaves it out."""
    fft.dctn(np.ones((SIZE + 1, SIZE + 1)), 1)
    for n in range(ORDER + 1):
        waves = fft.fft(fft.rfft(values, 2 * SIZE), 2 * SIZE, axis=0)
        fft.irfft(fft.ifft(waves, axis=0, overwrite_x=True)[:SIZE])
        if n < ORDER:
            cosines = fft.dctn(values)
            for _ in range(ORDER - n):
                fft.idctn(cosines)


def run() -> Iterator[Result]:
    """Time the series under a mountain whose potential is known exactly."""
    y, x = (np.indices((SIZE, SIZE)) - SIZE // 2) * STEP
    height = 3000 * np.exp(-(x**2 + y**2) / (2 * 5000**2))
    points = np.stack([x, y, height], -1)
    masses = gf.PointMasses([2e4, -2e4], [[2e3, 0, -4e3], [-6e3, 4e3, -4e3]])
    gravity = -masses.attraction(points)[..., 2]

    ours, terms = timed(lambda: molodensky.series(gravity, height, STEP, ORDER), 5)
    bare, _ = timed(lambda: bare_transforms(gravity), 5)
    exact = masses.potential(points)
    require_agreement("the series and Newton's law", terms.potential.sum(0), exact, 0.01)  # 1 mm
    yield Result(
        f"Molodensky's series, {SIZE} x {SIZE}, order {ORDER}",
        f"{ours / bare:.1f} times its bare FFTs ({ours:.2f} s)",
        "about as long as its FFTs: within 2 times",
        ours < 2 * bare,
    )
