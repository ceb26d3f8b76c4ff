"""Deciding whether a printed thing equals a computed one, and describing both."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ._display import number
from ._formula import Formula
from ._typeset import tex

_SIGNS = str.maketrans("-", "−", "+")


@dataclass(frozen=True)
class Comparison:
    """The outcome. `summary` holds no digit that could differ between processors."""

    agrees: bool
    printed: str
    computed: str
    tolerance: str
    summary: str
    printed_form: str  # in Markdown, as the next; an array has none
    computed_form: str


def form(thing: Any) -> str:
    """Markdown for words, for a formula, or for several formulas one to a line."""
    if isinstance(thing, str):
        return thing
    if not isinstance(thing, list | tuple):
        return f"${tex(thing)}$"
    if any(isinstance(part, Formula) for part in thing):
        return "<br>".join(map(form, thing))
    return ", ".join(map(form, thing))


def is_formula(thing: Any) -> bool:
    """Whether `thing` is a formula or a list of them, rather than numbers or words."""
    if isinstance(thing, list | tuple):
        return any(map(is_formula, thing))
    if isinstance(thing, sp.Basic):
        return not thing.is_Number
    return isinstance(thing, Formula | sp.MatrixBase)


def tested(thing: Any, via: Any = None, numerical: bool = False) -> Any:
    """What is compared in a formula's name: its value, after `via` if that is given."""
    if isinstance(thing, list | tuple):
        thing = [tested(part) for part in thing]
    elif isinstance(thing, Formula):
        thing = thing.expr
    if via is None:
        return thing
    if callable(via):
        return via(thing)
    if isinstance(thing, list):
        return [tested(part, via, numerical) for part in thing]
    thing = sp.sympify(thing)
    if not numerical:
        return thing.subs(via).doit()
    if unknown := thing.free_symbols - set(via):
        raise ValueError(f"via gives no value for {sorted(map(str, unknown))}")
    return sp.lambdify(list(via), thing.doit(), ["scipy", "numpy"])(*via.values())


def compare(
    printed: Any, computed: Any, tolerance: Any, unit: str = "", source: str = "printed"
) -> Comparison:
    """Compare words or formulas exactly, and numbers or arrays within `tolerance`."""
    if tolerance is not None:
        return _numbers(printed, computed, tolerance, unit, source)
    if isinstance(printed, str) and isinstance(computed, str):
        return _words(printed, computed)
    return _formulas(printed, computed)


def one_line(formula: Any) -> str:
    """A formula in sympy's syntax, as ``findings.csv`` has it."""
    return " ".join(str(formula).split())


def tolerance_in_words(tolerance: Any, unit: str) -> str:
    """A tolerance with its unit; of several, the largest."""
    words = f"{number(np.max(tolerance), '.2g')} {unit}".strip()
    if np.ptp(tolerance):
        return f"up to {words}"
    return words


def _words(printed: str, computed: str) -> Comparison:
    agrees = printed == computed
    summary = f"stated: {printed}; found: {computed}"
    if agrees:
        summary = computed
    return Comparison(agrees, printed, computed, "exact", summary, printed, computed)


def _formulas(printed: Any, computed: Any) -> Comparison:
    left = _formula(printed)
    right = _formula(computed)
    same_shape = getattr(left, "shape", ()) == getattr(right, "shape", ())
    agrees = same_shape and _is_zero(left - right)
    return Comparison(
        agrees=agrees,
        printed=one_line(left),
        computed=one_line(right),
        tolerance="exact",
        summary="exactly" if agrees else "not an identity",
        printed_form=form(printed),
        computed_form=form(computed),
    )


def _formula(thing: Any) -> Any:
    if isinstance(thing, list | tuple):
        thing = sp.Matrix([list(map(sp.sympify, thing))])
    if isinstance(thing, str | bool | np.ndarray | np.bool_):
        raise TypeError("compare words with words, and give a tolerance for arrays")
    thing = sp.sympify(thing)
    if thing.has(sp.Float, sp.nan, sp.zoo):
        raise TypeError(f"{thing} is not exact: use rationals, or numbers with a tolerance")
    return thing


def _is_zero(difference: Any) -> bool:
    """True only on proof. What sympy cannot prove but numbers support is an error, not a fault."""
    if isinstance(difference, sp.MatrixBase):
        return all(_is_zero(entry) for entry in difference)
    if isinstance(difference, sp.MatrixExpr):
        return bool(difference.doit().expand().doit().is_ZeroMatrix)
    if sp.expand(difference) == 0:
        return True
    # A trial at one point settles most differences far sooner than `simplify` would.
    trial = {}
    for k, symbol in enumerate(sorted(difference.free_symbols, key=str)):
        if symbol.is_integer:
            trial[symbol] = sp.Integer(k + 3)
        else:
            trial[symbol] = sp.Rational(2 * k + 3, 7 * k + 11)
    value = difference.subs(trial)
    if value.is_Rational and value != 0:
        return False
    value = value.evalf(30, chop=1e-40)
    numeric = bool(value.is_number and value.is_finite)
    if numeric and abs(value) > 1e-25:
        return False
    if sp.simplify(difference) == 0:
        return True
    if numeric:
        raise ValueError(f"sympy cannot prove that {difference} is zero; simplify it first")
    return False


def _numbers(printed: Any, computed: Any, tolerance: Any, unit: str, source: str) -> Comparison:
    if printed is computed and np.ndim(printed):
        raise ValueError("an array is compared with itself")
    printed, computed, tolerance = (np.asarray(v, float) for v in (printed, computed, tolerance))
    if printed.ndim and computed.ndim and printed.shape != computed.shape:
        raise ValueError(f"the shapes {printed.shape} and {computed.shape} differ")
    gap = np.abs(printed - computed)
    if not gap.size or not np.isfinite(gap + tolerance).all() or (tolerance < 0).any():
        raise ValueError("values must be finite and not empty, and the tolerance not negative")
    agrees = bool((gap <= tolerance).all())
    limit = tolerance_in_words(tolerance, unit)
    if gap.ndim:
        return _arrays(agrees, printed, gap, limit, unit)

    last_digit = float(tolerance)
    if not agrees:
        last_digit /= 10  # a miss is given one digit more
    right = f"{_rounded(float(computed), last_digit)} {unit}".strip()
    is_short = float(f"{printed:.11g}") == printed and abs(printed) >= 1e-12
    if source == "printed" and is_short:
        last_digit = 0  # a printed number keeps all its digits
    left = f"{_rounded(float(printed), last_digit)} {unit}".strip()
    summary = f"{source} {left}, computed {right}, tolerance {limit}"
    return Comparison(agrees, _ascii(left), _ascii(right), _ascii(limit), summary, left, right)


def _arrays(agrees: bool, printed: Any, gap: Any, limit: str, unit: str) -> Comparison:
    """An array is described by its range, and by its largest difference."""
    worst = f"largest difference {number(gap.max(), '.2g')} {unit}".strip()
    summary = f"{worst}, tolerance {limit}"
    if agrees:
        summary = f"{gap.size} values, tolerance {limit}"
    ends = dict.fromkeys([f"{printed.min():.12g}", f"{printed.max():.12g}"])
    span = f"{' to '.join(ends)} {unit}".strip()
    return Comparison(agrees, span, _ascii(worst), _ascii(limit), summary, "", worst)


def _ascii(text: str) -> str:
    return text.replace("−", "-")


def _rounded(value: float, tolerance: float) -> str:
    """Round to the tolerance's first digit, so that rounding noise never shows."""
    if tolerance:
        value = round(value, -math.floor(math.log10(tolerance)))
    if abs(value) < 1e9:
        return number(value, ".12g")
    return np.format_float_scientific(value, 11, trim="-", exp_digits=1).translate(_SIGNS)
