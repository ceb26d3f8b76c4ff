"""LaTeX for derived formulas, as a textbook would set them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter

_INCREMENTS = (r"\Delta", r"\delta{", "Delta", r"d\,", "d{")
_RECIPROCALS = {sp.tan: sp.cot, sp.cot: sp.tan}


@dataclass
class _Notation:
    order: list[Any] = field(default_factory=list)
    small: dict[Any, int] = field(default_factory=dict)
    shown_as: dict[Any, Any] = field(default_factory=dict)


_notation = _Notation()


def notation(
    order: Iterable[sp.Symbol] = (),
    small: Iterable[sp.Symbol] | Mapping[sp.Symbol, int] = (),
    shown_as: Mapping[sp.Symbol, sp.Expr] | None = None,
) -> None:
    """Tell the typesetter a notebook's conventions. A call replaces the one before.

    Parameters
    ----------
    order : iterable of sympy.Symbol
        Factors are written in this order, and so are terms of equal size. Others follow.
    small : iterable or mapping of sympy.Symbol
        The quantities of first order, or each quantity's order. Sums rise in that order.
    shown_as : mapping, optional
        Symbols that stand for an expression, such as ``{x: sp.sin(Phi)}``, and are shown as it.
    """
    _notation.order = list(order)
    if not isinstance(small, Mapping):
        small = dict.fromkeys(small, 1)
    _notation.small = dict(small)
    _notation.shown_as = dict(shown_as or {})


def _degree(term: Any, weights: Mapping[Any, int] | None) -> float:
    """A term's lowest power in the weighted symbols, or in all symbols and functions."""
    if term.is_Add:
        return min(_degree(part, weights) for part in term.args)
    if term.is_Mul:
        return sum(_degree(part, weights) for part in term.args)
    if term.is_Pow and term.exp.is_Rational:
        power = float(term.exp)
        if weights is None:
            power = abs(power)
        return _degree(term.base, weights) * power
    if weights is not None:
        return weights.get(term, 0)
    if term.is_number:
        return 0
    return 1


class _Factor(IntEnum):
    """The kinds of factor, in the order in which a product has them."""

    NUMBER = 0
    DECLARED_SYMBOL = 1
    SYMBOL = 2
    BRACKET = 3
    FUNCTION = 4
    OPERATOR = 5


def _rank(factor: Any) -> tuple:
    """A factor's place in a product. Increments end the symbols, and sines lead the functions."""
    base = factor
    if factor.is_Pow:
        base = factor.base
    if base.is_number:
        return _Factor.NUMBER, 0, sp.default_sort_key(base)
    if base in _notation.order:
        return _Factor.DECLARED_SYMBOL, _notation.order.index(base), ()
    base = _notation.shown_as.get(base, base)
    alphabetical = sp.default_sort_key(base)
    if base.is_Symbol or base.is_Indexed:
        return _Factor.SYMBOL, str(base).startswith(_INCREMENTS), alphabetical
    if base.is_Add:
        return _Factor.BRACKET, 0, alphabetical
    if base.is_Function:
        return _Factor.FUNCTION, not isinstance(base, sp.sin), alphabetical
    return _Factor.OPERATOR, 0, alphabetical


class _PlaceInSum(NamedTuple):
    """Terms are sorted by these fields, in this order."""

    is_remainder: bool
    power_in_series: float
    smallness: float
    falling_count: float  # n + 1 and 2n − 1 are counts and not series, so their powers fall
    degree: float
    is_negative: bool
    factors: list[tuple]


def _place_in_sum(term: Any) -> _PlaceInSum:
    counts = {symbol: 1 for symbol in term.free_symbols if symbol.is_integer}
    return _PlaceInSum(
        is_remainder=bool(term.is_Order),
        power_in_series=_degree(term, dict.fromkeys(_notation.shown_as, 1)),
        smallness=_degree(term, _notation.small),
        falling_count=-_degree(term, counts),
        degree=_degree(term, None),
        is_negative=term.could_extract_minus_sign(),
        factors=sorted(_rank(factor) for factor in sp.Mul.make_args(term) if not factor.is_number),
    )


class _Textbook(LatexPrinter):
    """Sums in rising order, factors in a natural order, and rational factors in front."""

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        terms = sorted(expr.args, key=_place_in_sum)
        negative = [term.could_extract_minus_sign() for term in terms]
        is_series = expr.has(*_notation.small, *_notation.shown_as)
        if negative == [True, False] and not is_series:
            terms.reverse()  # b − a reads better than −a + b
        return terms

    def _print_Symbol(self, expr: Any, style: str = "plain") -> str:
        if expr in _notation.shown_as:
            return self._print(_notation.shown_as[expr])
        return super()._print_Symbol(expr, style)

    def _print_Pow(self, expr: Any) -> str:
        base = _notation.shown_as.get(expr.base, expr.base)
        if expr.exp.is_Rational and expr.exp < 0 and expr.is_commutative:
            return self._product([expr])
        return super()._print_Pow(sp.Pow(base, expr.exp, evaluate=False))

    def _print_Function(self, expr: Any, exp: Any = None) -> str:
        if isinstance(expr, sp.functions.elementary.trigonometric.TrigonometricFunction):
            angle = expr.args[0]
            inner = self._print(angle)
            if angle.is_Add or angle.could_extract_minus_sign():
                inner = rf"\left({inner}\right)"
            if exp:
                return rf"\{expr.func.__name__}^{{{exp}}} {inner}"
            return rf"\{expr.func.__name__} {inner}"
        return super()._print_Function(expr, exp)

    def _print_Mul(self, expr: Any) -> str:
        if not expr.is_commutative or sum(f.is_Number for f in expr.args) > 1:
            return super()._print_Mul(expr)
        return self._product(expr.args)

    def _product(self, factors: Iterable[Any]) -> str:
        number = sp.S.One
        above = []
        below = []
        for factor in factors:
            base, power = factor.as_base_exp()
            if factor.is_Number:
                number = factor
            elif not (power.is_Rational and power < 0):
                above.append(factor)
            elif base.func in _RECIPROCALS:
                above.append(_RECIPROCALS[base.func](*base.args) ** -power)
            else:
                below.append(base**-power)
        sign = ""
        if number < 0:
            sign = "- "
        top, bottom = abs(number).as_numer_denom()
        is_one_letter = len(above) == 1 and above[0].is_Symbol
        is_part_of_a_letter = is_one_letter and top == 1 and bottom != 1  # such as q/2
        if below or (is_part_of_a_letter and above[0] not in _notation.shown_as):
            return rf"{sign}\frac{{{self._row(top, above)}}}{{{self._row(bottom, below)}}}"
        return sign + self._row(abs(number), above, bracket=True)

    def _row(self, number: Any, factors: list[Any], bracket: bool = False) -> str:
        factors = sorted(factors, key=_rank)
        if number != 1 or not factors:
            factors.insert(0, number)
        parts = []
        for factor in factors:
            shown = _notation.shown_as.get(factor, factor)
            text = self._print(shown)
            if shown.is_Add and (bracket or len(factors) > 1):
                text = rf"\left({text}\right)"
            parts.append(text)
        return " ".join(parts)


def tex(thing: Any) -> str:
    r"""Return the LaTeX of a formula, for use inside a sentence or a table.

    Parameters
    ----------
    thing : sympy object, Formula or str
        A string is taken to be LaTeX already.

    Examples
    --------
    >>> alpha, q = sp.symbols("alpha q")
    >>> tex(-17 * alpha * q / 14 - alpha + 5 * q / 2)
    '\\frac{5}{2} q - \\alpha - \\frac{17}{14} \\alpha q'
    """
    if isinstance(thing, str):
        return thing
    return _Textbook().doprint(thing)
