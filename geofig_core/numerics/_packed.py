"""Harmonic coefficients in ducc0's form: complex, orthonormal, packed by order and then degree."""

import math

import numpy as np

from .._inputs.arrays import Array

THREADS = 0  # all that ducc0 may use; DUCC0_NUM_THREADS limits them


def degree_of(alm: Array) -> int:
    """The highest degree of a packed array, which has (n + 1)(n + 2)/2 entries."""
    return (math.isqrt(8 * alm.size + 1) - 3) // 2


def degrees_and_orders(max_degree: int) -> tuple[Array, Array]:
    """The degree and the order of each packed entry."""
    order, degree = np.triu_indices(max_degree + 1)
    return degree, order


def degree_amplitudes(alm: Array, degree: Array) -> Array:
    """The rms over the sphere of each degree."""
    power = 2 * np.abs(alm) ** 2  # each entry stands for the orders m and −m
    power[: degree_of(alm) + 1] /= 2  # but for those of order 0
    return np.sqrt(np.bincount(degree, power) / (4 * np.pi))


def _normalisation(max_degree: int) -> Array:
    """By order, from geodesy's full normalisation to ducc0's, which has the phase (−1)ᵐ."""
    factor = np.sqrt(2 * np.pi) * (-1.0) ** np.arange(max_degree + 1)
    factor[0] = np.sqrt(4 * np.pi)
    return factor


def pack(c: Array, s: Array) -> Array:
    """Pack fully normalised coefficients, square and indexed [n, m]."""
    factor = _normalisation(len(c) - 1)
    by_order = [c[:, 0] * factor[0] + 0j]  # order 0 has no sine
    for m in range(1, len(c)):
        by_order.append((c[m:, m] - 1j * s[m:, m]) * factor[m])
    return np.concatenate(by_order)


def unpack(alm: Array) -> tuple[Array, Array]:
    """The fully normalised c[n, m] and s[n, m]."""
    max_degree = degree_of(alm)
    n, m = degrees_and_orders(max_degree)
    square = np.zeros((max_degree + 1, max_degree + 1), complex)
    square[n, m] = alm / _normalisation(max_degree)[m]
    return square.real, -square.imag


def waves(longitude: Array, orders: int) -> Array:
    """exp(imλ) by longitude (radians) and order, doubled for the negative orders not stored."""
    result = np.exp(1j * np.outer(longitude, np.arange(orders)))
    result[:, 1:] *= 2
    return result


def sum_orders(fourier: Array, by_longitude: Array) -> Array:
    """Sum Fourier coefficients against `waves`. Real arithmetic skips the imaginary part."""
    return np.ascontiguousarray(fourier).view(float) @ by_longitude.conj().view(float).T
