"""What the benchmarks share. Each ``bench_*.py`` has ``run()``, which yields `Result` rows.

A benchmark times geofig and a peer in the same run, and raises if their answers disagree.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


@dataclass(frozen=True)
class Result:
    """One row of the report. `met` is None where there is no target."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def timed(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The best wall time of `repeats` calls, in seconds, and the last call's answer."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        best = min(best, time.perf_counter() - start)
    return best, answer


def require_agreement(what: str, ours: Any, peers: Any, tolerance: float) -> None:
    """Stop the run if the two answers differ by more than `tolerance`."""
    gap = np.max(np.abs(np.asarray(ours) - np.asarray(peers)))
    if not gap <= tolerance:
        raise AssertionError(f"{what}: the answers differ by {gap:.3g}, more than {tolerance:g}")


def _high_water(work: Callable[..., object], *arguments: Any) -> float:
    work(*arguments)
    if sys.platform == "linux":  # getrusage would count the parent's peak too
        with open("/proc/self/status") as status:
            return next(int(row.split()[1]) for row in status if "VmHWM" in row) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def peak_memory(work: Callable[..., object], *arguments: Any) -> float:
    """Peak resident memory, in GB, of a new process that calls a module-level function."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_high_water, work, *arguments).result()
