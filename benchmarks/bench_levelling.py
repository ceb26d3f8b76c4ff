"""Levelling networks: 2,000 points against a dense solve, and 20,000 against a sparse one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import Result, peak_memory, require_agreement, timed
from scipy import linalg, sparse
from scipy.sparse.linalg import spsolve

from geofig_core import adjust_levelling

ROWS, COLUMNS, CONTROL = 40, 50, 20


def simulated_network(
    rows: int = ROWS, columns: int = COLUMNS
) -> tuple[pd.DataFrame, pd.Series, np.ndarray]:
    """Lines along the edges of a lattice, and correlated control at random nodes."""
    rng = np.random.default_rng(0)
    node = np.arange(rows * columns).reshape(rows, columns)
    start = np.r_[node[:-1].ravel(), node[:, :-1].ravel()]
    end = np.r_[node[1:].ravel(), node[:, 1:].ravel()]
    truth, sigma = rng.uniform(0, 2000, node.size), rng.uniform(1e-3, 5e-3, start.size)
    dh = truth[end] - truth[start] + rng.normal(0, sigma)
    known = rng.choice(node.size, CONTROL, replace=False)
    covariance = 0.5e-4 * (np.eye(CONTROL) + 1)
    control = pd.Series(rng.multivariate_normal(truth[known], covariance), known)
    return pd.DataFrame({"from": start, "to": end, "dh": dh, "sigma": sigma}), control, covariance


def stacked(lines: pd.DataFrame, control: pd.Series, covariance: np.ndarray) -> list[np.ndarray]:
    """Heights and their covariance by LAPACK's QR, with the control as further measurements."""
    pick = np.eye(ROWS * COLUMNS)
    white = linalg.inv(linalg.cholesky(covariance, lower=True))
    rises = (pick[lines["to"]] - pick[lines["from"]]) / lines[["sigma"]].to_numpy()
    values = np.r_[lines["dh"] / lines["sigma"], white @ control.to_numpy()]
    rotated, upper = linalg.qr_multiply(np.vstack([rises, white @ pick[control.index]]), values)
    inverse = linalg.lapack.dtrtri(upper)[0]
    return [inverse @ rotated, inverse @ inverse.T]


def bare_sparse(lines: pd.DataFrame, control: pd.Series, covariance: np.ndarray) -> np.ndarray:
    """Heights alone, by scipy's sparse solver on the normal equations."""
    pick = sparse.eye_array(lines["to"].max() + 1).tocsr()
    white = linalg.inv(linalg.cholesky(covariance, lower=True))
    rises = pick[lines["to"].to_numpy()] - pick[lines["from"].to_numpy()]
    rises = rises / lines[["sigma"]].to_numpy()
    design = sparse.vstack([rises, sparse.csr_array(white) @ pick[control.index.to_numpy()]])
    values = np.r_[lines["dh"] / lines["sigma"], white @ control.to_numpy()]
    return spsolve((design.T @ design).tocsc(), design.T @ values)


def large() -> None:
    adjust_levelling(*simulated_network(125, 160))


def run() -> Iterator[Result]:
    """Time heights and residuals on the large network, and the full covariance on the small."""
    network = simulated_network(125, 160)
    ours, result = timed(lambda: adjust_levelling(*network))
    peers, heights = timed(lambda: bare_sparse(*network))
    require_agreement("heights", result.heights.sort_index(), heights, 1e-5)
    memory = peak_memory(large)
    yield Result(
        f"levelling, {len(heights):,} points, with standard errors and the search for blunders",
        f"{ours:.1f} s, {ours / peers:.0f} × a bare sparse solve for the heights; {memory:.2f} GB",
        "under 10 s and 2 GB",
        ours < 10 and memory < 2,
    )
    network = simulated_network()
    result = adjust_levelling(*network)
    ours, _ = timed(lambda: adjust_levelling(*network).covariance)
    peers, (heights, covariance) = timed(lambda: stacked(*network))
    require_agreement("heights", result.heights.sort_index(), heights, 1e-7)
    ordered = result.covariance.sort_index().sort_index(axis=1)
    require_agreement("covariance", ordered, covariance, 1e-12)
    yield Result(
        f"levelling, {len(heights):,} points and {len(network[0]):,} lines, full covariance",
        f"{ours:.2f} s, {ours / peers:.2f} × the time of a dense stacked QR solve",
        "at most 1 ×",
        ours <= peers,
    )
