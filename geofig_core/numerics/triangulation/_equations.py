"""The degree equations (12) and (13), their covariance, and their solution."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._inputs.arrays import Array
from ..._inputs.progress import progress
from ._chains import AT_START, OWN_OBSERVATIONS, Traverse, reduce_chain
from ._network import BACK, NAMES, Chain, Network, Node, Precision, gravimetry, position, wrap
from ._terms import (
    AZIMUTH,
    CONSTANTS,
    FREE,
    H0,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    SHIFT,
    WITH_SIGHTS,
    U,
    V,
    Variant,
    laplace_terms,
    station_terms,
)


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
        return DegreeEquations(
            design=self.design[rows],
            free=self.free[rows],
            covariance=self.covariance[rows][:, rows],
            kind=self.kind[rows],
            chain=self.chain[rows],
            advised=self.advised[rows],
        )

    def solve(self, *, two_step: bool = False) -> Solution:
        """Solve by least squares, weighting with the full covariance.

        Parameters
        ----------
        two_step : bool
            Take h₀ from the chains with the shift left out, and then the shift from the origin's
            three equations alone, as in Dultsev's earlier papers.
        """
        of_origin = self.chain < 0
        if of_origin.sum() != 3 or of_origin.all():
            raise ValueError("a solution needs a chain, for h0, and the origin's three equations")
        # Either way the constants are a matrix, the gain, times the free terms.
        weights = splu(self.covariance.tocsc())
        if two_step:
            gain = self._two_step_gain(of_origin)
        else:
            weighted = weights.solve(self.design).T
            gain = np.linalg.solve(weighted @ self.design, weighted)
        constants = gain @ self.free
        covariance = gain @ (self.covariance @ gain.T)

        residuals = self.design @ constants - self.free
        squares = float(residuals @ weights.solve(residuals))
        redundancy = len(self.free) - len(constants)
        return Solution(
            constants=pd.Series(constants, NAMES),
            covariance=pd.DataFrame(covariance, NAMES, NAMES),
            variance_factor=squares / redundancy if redundancy else np.nan,
        )

    def _two_step_gain(self, of_origin: Array) -> Array:
        gain = np.zeros_like(self.design.T)
        # h₀ by least squares from the chains alone.
        chains = self.select(~of_origin)
        factors = chains.design[:, H0]
        weighted = splu(chains.covariance.tocsc()).solve(factors)
        gain[H0, ~of_origin] = weighted / (weighted @ factors)
        # The shift from the origin's equations, once that h₀ is taken out of them.
        gain[SHIFT, of_origin] = np.linalg.inv(self.design[of_origin, SHIFT])
        gain[SHIFT] -= np.outer(gain[SHIFT] @ self.design[:, H0], gain[H0])
        return gain


class _ThreeEquations(NamedTuple):
    """The equations of one chain or of the origin, with the errors of their free parts."""

    terms: Array
    advised: list[bool]
    own_covariance: Array  # from the observations that no other equation uses
    node_errors: dict[Hashable, Array]  # by one standard error in each of a node's five values


def _node_errors(node: Node, precision: Precision) -> Array:
    """What one standard error in each of a node's five values does to (8), in arcseconds."""
    astronomy = precision.astronomy
    deflection = precision.deflection
    phi = np.radians(node.latitude)
    errors = np.array(
        [  # by latitude, longitude, undulation, xi and eta
            [astronomy, 0, 0, -deflection, 0],
            [0, astronomy, 0, 0, -deflection],
            [0, 0, 0, 0, -deflection],
        ],
        dtype=float,
    )
    errors[LONGITUDE] /= np.cos(phi)
    errors[AZIMUTH] *= np.tan(phi)
    return errors


def _misclosure(chain: Chain, traverse: Traverse, end: Node) -> Array:
    """The astronomical φ, λ and α at a chain's end less those carried there, in arcseconds."""
    observed = np.append(position(end), chain.azimuths[1])
    gap = wrap(observed - traverse.coordinates[-1])
    if not (np.abs(gap) < 1).all():
        raise ValueError(
            f"the chain from {chain.start!r} misses {chain.end!r} by {gap.round(2).tolist()}° "
            "in latitude, longitude and azimuth; check its ends, base and azimuths"
        )
    return 3600 * gap


def _runs_north_south(start: Node, end: Node) -> bool:
    north, east = wrap(position(end) - position(start))
    mean_latitude = np.radians(start.latitude + north / 2)
    return bool(abs(north) >= abs(east * np.cos(mean_latitude)))


def _chain_equations(
    network: Network, index: int, variant: Variant, precision: Precision
) -> _ThreeEquations:
    """(12): the B, L and A carried along the chain equal those that its end gives by (8)."""
    chain = network.chains[index]
    start = network.nodes[chain.start]
    end = network.nodes[chain.end]
    traverse = reduce_chain(network, index, variant)
    at_end = laplace_terms(traverse.station_terms[-1], end.latitude)
    if variant in WITH_SIGHTS:
        at_end[AZIMUTH] += traverse.direction_terms[-1, BACK]
    at_end[:, FREE] += _misclosure(chain, traverse, end)

    # The chain's own errors: of its first azimuth, its reduced base and its readings.
    base = np.hypot(precision.base, precision.undulation / network.ellipsoid.semimajor_axis)
    readings = [precision.direction] * chain.directions.size
    effects = traverse._sensitivity[:, OWN_OBSERVATIONS] * [precision.astronomy, base, *readings]
    own_covariance = effects @ effects.T
    own_covariance[AZIMUTH, AZIMUTH] += precision.astronomy**2  # and of its last azimuth

    north_south = _runs_north_south(start, end)
    return _ThreeEquations(
        terms=traverse.coordinate_terms[-1] - at_end,
        advised=[north_south, not north_south, False],
        own_covariance=own_covariance,
        node_errors={
            chain.start: -traverse._sensitivity[:, AT_START] @ _node_errors(start, precision),
            chain.end: _node_errors(end, precision),
        },
    )


def _origin_equations(network: Network, variant: Variant, precision: Precision) -> _ThreeEquations:
    """The geoid's height and the deflection at the origin equal those that the datum adopted."""
    node = network.nodes[network.origin]
    latitude, longitude, height = network.datum
    cosine = np.cos(np.radians(node.latitude))
    terms = station_terms(position(node)[None], gravimetry(node)[None], variant, network.ellipsoid)[
        0
    ]
    north, east = 3600 * wrap(position(node) - (latitude, longitude))
    terms[HEIGHT, FREE] -= height
    terms[U, FREE] -= north
    terms[V, FREE] -= east * cosine

    in_coordinates = _node_errors(node, precision)
    in_height = [0, 0, -precision.undulation, 0, 0]
    errors = np.array([in_height, in_coordinates[LATITUDE], in_coordinates[LONGITUDE] * cosine])
    return _ThreeEquations(
        terms=terms,
        advised=[True, True, True],
        own_covariance=np.zeros((3, 3)),
        node_errors={network.origin: errors},
    )


def _covariance(groups: list[_ThreeEquations], network: Network) -> sparse.csr_array:
    """Each group's own covariance, plus that from the nodes, through which groups correlate."""
    column_of = {name: column for column, name in enumerate(network.nodes)}
    blocks = [block for group in groups for block in group.node_errors.values()]
    columns = [column_of[name] for group in groups for name in group.node_errors]
    row_starts = np.cumsum([0] + [len(group.node_errors) for group in groups])
    shape = (3 * len(groups), len(Node._fields) * len(network.nodes))
    from_nodes = sparse.bsr_array((np.array(blocks), columns, row_starts), shape=shape).tocsr()
    own = sparse.block_diag([group.own_covariance for group in groups])
    return sparse.csr_array(from_nodes @ from_nodes.T + own)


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
        "complete" does both. Either alone may gain nothing, depending on the place and the shift.
    precision : Precision, optional
        Of the observations. The default is that of a first-order network.
    """
    precision = precision or Precision()
    count = len(network.chains)
    groups = [
        _chain_equations(network, index, variant, precision)
        for index in progress(range(count), "reducing", unit="chain")
    ]
    groups.append(_origin_equations(network, variant, precision))
    terms = np.vstack([group.terms for group in groups])
    return DegreeEquations(
        design=terms[:, CONSTANTS],
        free=-terms[:, FREE],
        covariance=_covariance(groups, network),
        kind=np.array(["B", "L", "A"] * count + ["H", "u", "v"]),
        chain=np.repeat([*range(count), -1], 3),
        advised=np.concatenate([group.advised for group in groups]),
    )
