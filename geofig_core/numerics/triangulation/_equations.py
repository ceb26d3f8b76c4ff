"""The degree equations (12) and (13), their covariance, and their solution."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._inputs.arrays import Array
from ..._inputs.progress import progress
from ._chains import WITH_SIGHTS, Variant, laplace_terms, reduce_chain, station_terms
from ._network import NAMES, Network, Node, Precision, wrap


@dataclass(frozen=True, eq=False)
class Solution:
    """The reduction constants, labelled "z", "y", "x" and "h0".

    `constants` are in metres and their a priori `covariance` in m². `variance_factor` is the
    weighted sum of squared residuals over the redundancy: near 1 if the stated precision is
    right, far above it after a blunder, and NaN without redundancy.
    """

    constants: pd.Series
    covariance: pd.DataFrame
    variance_factor: float

    @property
    def sigma(self) -> pd.Series:
        """The standard deviations of the constants, in metres."""
        return pd.Series(np.sqrt(np.diag(self.covariance)), NAMES)


@dataclass(frozen=True, eq=False)
class DegreeEquations:
    """The system ``design @ constants = free``: three rows for each chain, then the origin's.

    Attributes
    ----------
    design, free : ndarray
        The factors of z̄, ȳ, x̄, h₀ in (12), and the S of (13). Rows are in arcseconds, but for
        the origin's height, which is in metres.
    covariance : scipy.sparse.csr_array
        Of `free`. Chains that share a node are correlated.
    kind : ndarray of str
        "B", "L" or "A" for a chain; "H", "u" or "v" for the origin.
    chain : ndarray of int
        The chain's index in the network, or −1 for the origin.
    advised : ndarray of bool
        The rows that the article would use: "B" for a chain that runs more north-south than
        east-west, "L" for the others, and the origin's three.
    """

    design: Array
    free: Array
    covariance: sparse.csr_array
    kind: Array
    chain: Array
    advised: Array

    def select(self, rows: ArrayLike) -> "DegreeEquations":
        """Return the equations that are chosen.

        Parameters
        ----------
        rows : array_like of bool
            One for each equation; True keeps it.
        """
        rows = np.asarray(rows)
        if rows.dtype != bool or rows.shape != self.free.shape:
            raise ValueError(f"rows must be {len(self.free)} booleans, one for each equation")
        kept = {key: value[rows] for key, value in vars(self).items()}
        return DegreeEquations(**{**kept, "covariance": kept["covariance"][:, rows]})

    def solve(self, *, two_step: bool = False) -> Solution:
        """Solve by least squares, weighting with the full covariance.

        Parameters
        ----------
        two_step : bool
            Take h₀ from the chains with the shift left out, and then the shift from the origin's
            three equations alone, as in Dultsev's earlier papers.
        """
        links = self.chain >= 0
        if (~links).sum() != 3 or not links.any():
            raise ValueError("a solution needs a chain, for h0, and the origin's three equations")
        weights = splu(self.covariance.tocsc())
        if two_step:
            scale, gain = self.select(links), np.zeros_like(self.design.T)
            weighted = splu(scale.covariance.tocsc()).solve(scale.design[:, 3])
            gain[3, links] = weighted / (weighted @ scale.design[:, 3])
            gain[:3, ~links] = np.linalg.inv(self.design[~links, :3])
            gain[:3] -= np.outer(gain[:3] @ self.design[:, 3], gain[3])
        else:
            weighted = weights.solve(self.design).T
            gain = np.linalg.solve(weighted @ self.design, weighted)
        constants = gain @ self.free
        residual, spare = self.design @ constants - self.free, len(self.free) - 4
        return Solution(
            pd.Series(constants, NAMES),
            pd.DataFrame(gain @ (self.covariance @ gain.T), NAMES, NAMES),
            float(residual @ weights.solve(residual)) / spare if spare else np.nan,
        )


def _node_errors(node: Node, precision: Precision) -> Array:
    """What one standard error in each of a node's five values does to (8), in arcseconds."""
    star, plumb, phi = precision.astronomy, precision.deflection, np.radians(node.latitude)
    errors = np.array([[star, 0, 0, -plumb, 0], [0, star, 0, 0, -plumb], [0, 0, 0, 0, -plumb]])
    return errors * np.array([[1], [1 / np.cos(phi)], [np.tan(phi)]])


def degree_equations(
    network: Network, variant: Variant = "complete", precision: Precision | None = None
) -> DegreeEquations:
    """Form the degree equations of every chain, and the three equations of the origin.

    The equations are linear: they leave out squares of the deflections and of the constants over
    the Earth's radius, a centimetre or so for 10″ and 100 m.

    Parameters
    ----------
    network : Network
        The observations.
    variant : {"complete", "mended", "printed", "mended+sights", "mended+flattening"}
        "printed" gives the shift's part of the deflection the sign that it has in the article's
        (12), at every node; it is wrong, and is here to be shown so. "mended" reverses that
        sign. "mended+sights" also reduces directions and azimuths for the deflection and to the
        geodesic; "mended+flattening" instead keeps the flattening in the terms of the constants.
        "complete" does both, and only both together gain much.
    precision : Precision, optional
        Of the observations. The default is that of a first-order network.
    """
    precision, count = precision or Precision(), len(network.chains)
    number = {name: k for k, name in enumerate(network.nodes)}
    rows, advised, own, blocks, columns = [], [], [], [], []
    for k, chain in enumerate(progress(network.chains, "reducing", unit="chain")):
        traverse = reduce_chain(network, k, variant)
        start, end = network.nodes[chain.start], network.nodes[chain.end]
        gap = wrap(np.array([*end[:2], chain.azimuths[1]]) - traverse.coordinates[-1])
        if not (np.abs(gap) < 1).all():
            raise ValueError(
                f"the chain from {chain.start!r} misses {chain.end!r} by {gap.round(2).tolist()}° "
                "in latitude, longitude and azimuth; check its ends, base and azimuths"
            )
        closing = laplace_terms(traverse.station_terms[-1], end.latitude)
        if variant in WITH_SIGHTS:
            closing[2] += traverse.direction_terms[-1, 1]
        closing[:, 4] += 3600 * gap
        rows.append(traverse.coordinate_terms[-1] - closing)
        north, east = wrap(np.subtract(end[:2], start[:2]))
        meridional = abs(north) >= abs(east * np.cos(np.radians(start.latitude + north / 2)))
        advised += [meridional, not meridional, False]

        # Errors of the chain's own azimuths, base and readings; then those of its two nodes.
        base = np.hypot(precision.base, precision.undulation / network.ellipsoid.semimajor_axis)
        sigmas = [precision.astronomy, base, *[precision.direction] * chain.directions.size]
        effect = traverse._sensitivity[:, 2:] * sigmas
        own.append(effect @ effect.T + np.diag([0, 0, precision.astronomy**2]))
        for name, factor in (chain.start, -traverse._sensitivity[:, :3]), (chain.end, np.eye(3)):
            blocks.append(factor @ _node_errors(network.nodes[name], precision))
            columns.append(number[name])

    node = network.nodes[network.origin]
    origin = station_terms(np.array([node]), variant, network.ellipsoid)[0]
    u, v = 3600 * wrap(np.subtract(node[:2], network.datum[:2]))
    cosine = np.cos(np.radians(node.latitude))
    origin[:, 4] -= network.datum[2], u, v * cosine
    tilt = _node_errors(node, precision)[:2] * [[1], [cosine]]
    blocks.append(np.vstack([[0, 0, -precision.undulation, 0, 0], tilt]))
    columns.append(number[network.origin])
    # Blocks of three equations by a node's five values: two for each chain, one for the origin.
    starts = [*range(0, len(blocks), 2), len(blocks)]
    shared = sparse.bsr_array(
        (np.array(blocks), columns, starts), shape=(3 * count + 3, 5 * len(number))
    ).tocsr()
    own.append(np.zeros((3, 3)))
    terms = np.vstack([*rows, origin])
    return DegreeEquations(
        design=terms[:, :4],
        free=-terms[:, 4],
        covariance=sparse.csr_array(shared @ shared.T + sparse.block_diag(own)),
        kind=np.array([*"BLA" * count, *"Huv"]),
        chain=np.repeat([*range(count), -1], 3),
        advised=np.array([*advised, True, True, True]),
    )
