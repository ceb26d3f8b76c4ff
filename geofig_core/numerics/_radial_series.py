"""From one sphere, on which ducc0 works, to the points of a shell about it.

Let ln r run through the shell as middle + half · x, for x from −1 to 1. With p = n + 1, degree n
falls off as r⁻ᵖ = exp(−p · middle) Σ εₖ (−1)ᵏ Iₖ(p · half) Tₖ(x), where Tₖ is Chebyshev's
polynomial, Iₖ the modified Bessel function, ε₀ = 1 and the other εₖ = 2 (DLMF 10.35.2). So the
field is Σ Tₖ(x) times a function on the sphere, and a few transforms serve the whole shell.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from .._inputs.arrays import Array
from .._inputs.progress import progress
from ._packed import degree_amplitudes, degree_of, degrees_and_orders

_ACCURACY = 1e-11  # relative to the sum of the degree amplitudes, each times n + 1
_MOST_TERMS = 40
_THINNEST = 1e-18  # in ln r: a shell of no thickness would give no derivative by the radius


class Spectrum(NamedTuple):
    """Packed coefficients, the degree of each, and the rms of each degree."""

    alm: Array
    degree: Array
    amplitude: Array

    @classmethod
    def of(cls, alm: Array) -> "Spectrum":
        """Describe packed coefficients."""
        if alm.size == 1:  # ducc0's gradient needs degree 1
            alm = np.append(alm, [0, 0])
        degree, _ = degrees_and_orders(degree_of(alm))
        return cls(alm, degree, degree_amplitudes(alm, degree))

    @property
    def max_degree(self) -> int:
        """The highest degree held."""
        return self.amplitude.size - 1

    def above(self, log_radius: float) -> "Spectrum":
        """Drop the degrees that have died away at this radius."""
        power = np.arange(1, self.max_degree + 2)
        if -log_radius * power[-1] > 200:
            raise ValueError(
                f"a point lies at {np.exp(log_radius):.3g} of the model's radius, where a series "
                f"to degree {self.max_degree} has no meaning; check the heights and the ellipsoid"
            )
        size = self.amplitude * power * np.exp(-power * log_radius)
        alive = np.flatnonzero(size >= 1e-3 * _ACCURACY * size.max())
        top = max(1, alive[-1])
        if top == self.max_degree:
            return self
        kept = self.degree <= top
        return Spectrum(self.alm[kept], self.degree[kept], self.amplitude[: top + 1])

    def thickness(self, e_foldings: float) -> float:
        """The span of ln r over which the highest degree falls by so many factors of e."""
        return e_foldings / (self.max_degree + 1)


class Term(NamedTuple):
    """The function on the sphere that goes with one Tₖ."""

    alm: Array
    accuracy: float  # the relative error that its transform may have
    needs_slopes: bool  # whether its derivatives to the north and east count


class RadialSeries:
    """The field in the shell that holds `log_radius`, with or without its gradient."""

    def __init__(self, spectrum: Spectrum, log_radius: Array, gradient: bool) -> None:
        self.spectrum = spectrum
        self.gradient = gradient
        self.middle = (log_radius.max() + log_radius.min()) / 2
        self.half = max(np.ptp(log_radius) / 2, _THINNEST)

        power = np.arange(1, spectrum.max_degree + 2)
        k = np.arange(_MOST_TERMS)
        factors = special.iv(k[:, None], power * self.half) * np.exp(-power * self.middle)
        factors[1:] *= 2
        # What each term adds to the slopes along the sphere, and to the slope by ln r, in which
        # Tₖ reaches k²/half. The values are accurate if the slopes are.
        horizontal = factors @ (spectrum.amplitude * power)
        radial = factors @ spectrum.amplitude * k**2 / self.half
        size = np.maximum(horizontal, radial) if gradient else horizontal
        negligible = max(_ACCURACY * horizontal[0], 1e-300)  # the field may be zero
        count = max(1, np.count_nonzero(size > negligible))

        factors[1::2] *= -1
        self._factors = factors[:count]
        self._needs_slopes = gradient & (horizontal > negligible)
        # A small term needs fewer correct digits.
        self._accuracy = np.clip(negligible / np.maximum(size, negligible), _ACCURACY, 1e-3)

    def terms(self) -> Iterator[Term]:
        """The terms one at a time, since each is as large as the model."""
        for k, factor in enumerate(progress(self._factors, "summing the model", unit="term")):
            alm = self.spectrum.alm * factor[self.spectrum.degree]
            yield Term(alm, self._accuracy[k], self._needs_slopes[k])

    def sum(self, terms: Iterable[Array], log_radius: Array) -> Array:
        """Add up the terms at their points, in the layout of `synthesize`.

        Each term is an array of its values and, if it needs them, its slopes north and east.
        """
        x = (log_radius - self.middle) / self.half
        count = len(self._factors)
        polynomials = np.moveaxis(chebyshev.chebvander(x, count - 1), -1, 0)
        to_derivative = chebyshev.chebder(np.eye(count)).T / self.half
        derivatives = np.tensordot(to_derivative, polynomials[: to_derivative.shape[1]], axes=1)
        total = np.empty(0)
        for k, term in enumerate(terms):
            if k == 0:
                total = np.zeros((4 if self.gradient else 1, *term.shape[1:]), term.dtype)
            total[: len(term)] += polynomials[k] * term
            if self.gradient:
                total[3] += derivatives[k] * term[0]
        return total


def shells(
    spectrum: Spectrum, log_radius: Array, e_foldings: float, gradient: bool
) -> Iterator[tuple[Array, RadialSeries]]:
    """Group points in shells, from the lowest up. Yield their indices and the shell's series."""
    rank = np.argsort(log_radius, kind="stable")
    ordered = log_radius[rank]
    start = 0
    while start < ordered.size:
        alive = spectrum.above(ordered[start])
        ceiling = ordered[start] + alive.thickness(e_foldings)
        stop = int(np.searchsorted(ordered, ceiling, "right"))
        members = np.sort(rank[start:stop])
        yield members, RadialSeries(alive, log_radius[members], gradient)
        start = stop
