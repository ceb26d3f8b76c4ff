"""Two tools for derivations in sympy: series by order of smallness, and kernels on the sphere."""

from collections.abc import Callable, Iterable, Mapping

import sympy as sp

__all__ = ["by_degree", "legendre_coefficients", "truncate"]


def truncate(
    expression: sp.Expr, small: Iterable[sp.Symbol] | Mapping[sp.Symbol, int], order: int
) -> sp.Expr:
    """Expand in several small quantities at once, keeping terms up to and including `order`.

    Parameters
    ----------
    expression : sympy.Expr
        Smooth where the small quantities vanish; cancel any 0/0 first.
    small : iterable or mapping of sympy.Symbol
        The quantities of first order, or the order of each quantity.
    order : int
        The highest order kept.

    Examples
    --------
    >>> alpha, beta_1 = sp.symbols("alpha beta_1")
    >>> truncate((1 + beta_1) / (1 - alpha), {alpha: 1, beta_1: 2}, 2)
    alpha**2 + alpha + beta_1 + 1
    """
    orders = small if isinstance(small, Mapping) else dict.fromkeys(small, 1)
    # With a quantity of order k scaled by sizeᵏ, the expansion is Taylor's series in the size.
    size = sp.Dummy("size", positive=True)
    term = sp.sympify(expression).xreplace({x: x * size**k for x, k in orders.items()})
    if term.is_polynomial(size):  # its coefficients are far quicker to read than to derive
        term = sp.expand(term)
        return sp.Add(*(term.coeff(size, k) for k in range(order + 1)))
    total = sp.S.Zero
    for k in range(order + 1):
        total += term.subs(size, 0) / sp.factorial(k)
        if k < order:
            term = term.diff(size)
    if total.has(sp.nan, sp.zoo, sp.oo):
        raise ValueError(f"the expression is singular where {list(orders)} vanish")
    return sp.expand(total)


def legendre_coefficients(polynomial: sp.Expr, x: sp.Symbol) -> dict[int, sp.Expr]:
    """Write a polynomial in `x`, the sine of latitude, as a Legendre series: {degree: factor}.

    Parameters
    ----------
    polynomial : sympy.Expr
        A polynomial in `x`.
    x : sympy.Symbol
        The sine of latitude.

    Examples
    --------
    >>> x = sp.Symbol("x")
    >>> legendre_coefficients(x**2, x)
    {0: 1/3, 2: 2/3}
    """
    found: dict[int, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(polynomial)):
        coefficient, monomial = term.as_independent(x, as_Add=False)
        base, power = x, sp.S.Zero
        if monomial.has(x):
            base, power = monomial.as_base_exp()
        if base != x or not (power.is_Integer and power >= 0):
            raise ValueError(f"{term} is not a term of a polynomial in {x}")
        # xᵖ = Σ (2n + 1) p! / ((p + n + 1)!! (p − n)!!) Pₙ(x), over n = p, p − 2, ...
        for n in range(power % 2, power + 1, 2):
            share = (2 * n + 1) * sp.factorial(power) / sp.factorial2(power + n + 1)
            found[n] = found.get(n, 0) + coefficient * share / sp.factorial2(power - n)
    return {n: found[n] for n in sorted(found) if found[n] != 0}


def by_degree(
    polynomial: sp.Expr, x: sp.Symbol, factor: Callable[[sp.Integer], sp.Expr]
) -> sp.Expr:
    """Integrate a zonal polynomial against a kernel that multiplies degree n by `factor(n)`.

    Every kernel that depends on spherical distance alone acts so (the Funk-Hecke theorem).

    Parameters
    ----------
    polynomial : sympy.Expr
        A polynomial in `x`.
    x : sympy.Symbol
        The sine of latitude.
    factor : callable
        Takes a degree, and returns the number by which the kernel multiplies it.

    Examples
    --------
    >>> x = sp.Symbol("x")
    >>> by_degree(x**2, x, lambda n: 1 / (2 * n + 1))
    x**2/5 + 4/15
    """
    series = legendre_coefficients(polynomial, x).items()
    return sp.expand(sum(factor(sp.Integer(n)) * c * sp.legendre(n, x) for n, c in series))
