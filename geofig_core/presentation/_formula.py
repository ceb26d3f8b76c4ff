"""A formula as an article prints it: one text gives both what is shown and what is tested."""

import ast
import inspect
from collections.abc import Mapping
from typing import Any

import sympy as sp

from ._typeset import tex

_SUM, _PRODUCT, _FUNCTION, _POWER, _ATOM = range(5)  # how tightly a piece of LaTeX holds together
_NAMED = ("sin", "cos", "tan", "cot", "sec", "csc", "log")
_KNOWN = {
    name: getattr(sp, name)
    for name in (*_NAMED, "sqrt", "exp", "pi", "oo", "factorial", "Sum", "Integral", "Derivative")
}


class Formula:
    r"""A formula that is shown as it was typed: nothing is reordered, cancelled or expanded.

    Parameters
    ----------
    text : str
        Python syntax. Numbers are exact, so ``2/3`` is a fraction. A name is a variable of the
        caller, or one of sin, cos, tan, cot, sec, csc, log, sqrt, exp, pi, oo, factorial, Sum,
        Integral and Derivative. ``lhs == rhs`` is shown as an equation, and stands for lhs − rhs.
    left : str
        LaTeX for the quantity that the formula gives, shown before an equals sign.
    names : keyword arguments
        Further names, which go before the caller's.

    Attributes
    ----------
    expr : sympy object
        The formula's value. Inside another formula's text, the name of this one will do.
    is_repaired : bool
        Whether it comes from :meth:`repaired`, and so is no longer what the article prints.

    Examples
    --------
    >>> a, q = sp.symbols("a q")
    >>> printed = Formula("2/3*a*(q - q**2)", "M")
    >>> print(tex(printed))
    M = \frac{2}{3} a \left(q - q^{2}\right)
    >>> printed.repaired("2/3", "3/2").expr
    3*a*(-q**2 + q)/2
    """

    def __init__(self, text: str, left: str = "", **names: Any) -> None:
        caller = inspect.currentframe().f_back  # type: ignore[union-attr]
        scope = {**_KNOWN, **caller.f_globals, **caller.f_locals, **names}  # type: ignore[union-attr]
        self._read(text, left, scope)
        self.is_repaired = False

    def _read(self, text: str, left: str, scope: Mapping[str, Any]) -> None:
        self._text, self._left, self._scope = " ".join(text.split()), left, scope
        tree = ast.parse(self._text, mode="eval").body
        self.expr = self._value(tree)
        self._shown = (f"{left} = " if left else "") + self._set(tree)[0]

    def repaired(self, old: str, new: str, count: int = 1) -> "Formula":
        """Return the formula with one piece of its text replaced, and all else the same.

        Parameters
        ----------
        old, new : str
            The piece at fault, and what it should be.
        count : int
            How many times `old` stands in the text. Any other number is an error.
        """
        if (found := self._text.count(old)) != count:
            raise ValueError(f"{old!r} stands {found} times in {self._text!r}, and not {count}")
        changed = Formula.__new__(Formula)
        changed._read(self._text.replace(old, new), self._left, self._scope)
        changed.is_repaired = True
        return changed

    def _sympy_(self) -> Any:
        return self.expr

    def _latex(self, _printer: Any) -> str:
        return self._shown

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._shown}$"

    def __repr__(self) -> str:
        return self._text

    def _value(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Compare):
            if [type(relation) for relation in node.ops] != [ast.Eq]:
                raise ValueError(f"a formula holds one == and no other relation: {self._text!r}")
            return self._value(node.left) - self._value(node.comparators[0])
        exact = _ExactNumbers().visit(ast.parse(ast.unparse(node), mode="eval"))
        code = compile(ast.fix_missing_locations(exact), "<formula>", "eval")
        used = {name: self._scope[name] for name in code.co_names if name in self._scope}
        values = {name: v.expr if isinstance(v, Formula) else v for name, v in used.items()}
        return eval(code, {**values, "_exact": sp.Rational})

    def _set(self, node: ast.expr) -> tuple[str, int]:
        """The LaTeX of a part, and how tightly it holds together."""
        match node:
            case ast.Compare(left, [ast.Eq()], [right]):
                return f"{self._set(left)[0]} = {self._set(right)[0]}", _SUM
            case ast.Constant():
                digits, _, power = str(ast.get_source_segment(self._text, node)).partition("e")
                return (rf"{digits} \cdot 10^{{{power}}}", _PRODUCT) if power else (digits, _ATOM)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return "-+"[isinstance(sign, ast.UAdd)] + self._within(operand, _PRODUCT), _SUM
            case ast.BinOp():
                return self._operation(node)
            case ast.Attribute(matrix, "T" | "I" as name):
                return _raised(self._within(matrix, _ATOM), "T" if name == "T" else "-1"), _POWER
            case ast.Call(ast.Name(name), [_, *_]) if name in _KNOWN:
                return self._call(name, node)
            case ast.Name(name) if isinstance(part := self._scope.get(name), Formula):
                return part._set(ast.parse(part._text, mode="eval").body)
        return _leaf(self._value(node))

    def _within(self, node: ast.expr, tightness: int) -> str:
        text, holds = self._set(node)
        if holds >= tightness:
            return text
        return rf"\left[{text}\right]" if r"\left(" in text else rf"\left({text}\right)"

    def _operation(self, node: ast.BinOp) -> tuple[str, int]:
        left, right = node.left, node.right
        if isinstance(node.op, ast.Add | ast.Sub):
            sign = "+" if isinstance(node.op, ast.Add) else "-"
            return f"{self._set(left)[0]} {sign} {self._within(right, _PRODUCT)}", _SUM
        if isinstance(node.op, ast.Pow):
            return self._power(left, self._set(right)[0])
        if isinstance(node.op, ast.Div):
            above, below = self._set(left)[0], self._set(right)[0]
            if _is_negated(left):
                return rf"-\frac{{{above[1:]}}}{{{below}}}", _SUM
            return rf"\frac{{{above}}}{{{below}}}", _FUNCTION
        if not isinstance(node.op, ast.Mult | ast.MatMult):
            raise ValueError(f"a formula has + - * / and ** only: {self._text!r}")
        first = self._within(left, _SUM if _is_negated(left) else _PRODUCT)
        second = self._within(right, _FUNCTION)
        numeral = second[0].isdigit() or (first[-1].isdigit() and second.startswith(r"\frac"))
        open_ended = any(rf"\{name}" in first for name in _NAMED)
        joint = r" \cdot " if numeral else r" \, " if open_ended else " "
        return first + joint + second, _SUM if _is_negated(left) else _PRODUCT

    def _power(self, base: ast.expr, power: str) -> tuple[str, int]:
        text, holds = self._set(base)
        name, _, angle = text.partition(" ")
        if holds == _FUNCTION and name[1:] in _NAMED:
            return f"{name}^{{{power}}} {angle}", _FUNCTION
        return _raised(self._within(base, _ATOM), power), _POWER

    def _call(self, name: str, node: ast.Call) -> tuple[str, int]:
        first, *rest = node.args
        if name in _NAMED:
            return rf"\{name} {self._within(first, _PRODUCT)}", _FUNCTION
        if name == "sqrt":
            return rf"\sqrt{{{self._set(first)[0]}}}", _ATOM
        if name == "factorial":
            return self._within(first, _ATOM) + "!", _POWER
        if name not in ("Sum", "Integral"):
            return _leaf(self._value(node))
        text = self._within(first, _PRODUCT)
        for limits in rest:
            index, *ends = (self._set(part)[0] for part in getattr(limits, "elts", [limits]))
            start = f"{index}=" if name == "Sum" else ""
            span = f"_{{{start}{ends[0]}}}^{{{ends[1]}}}" if ends else ""
            text = rf"\sum{span} {text}" if name == "Sum" else rf"\int{span} {text} \, d{index}"
        return text, _FUNCTION


class _ExactNumbers(ast.NodeTransformer):
    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if isinstance(node.value, str):
            return node
        return ast.Call(ast.Name("_exact", ast.Load()), [ast.Constant(repr(node.value))], [])


def _is_negated(node: ast.expr) -> bool:
    """Whether a product starts with a minus sign."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        return _is_negated(node.left)
    return isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub)


def _raised(base: str, power: str) -> str:
    twice = "^" in base and not base.endswith((")", "]"))
    return f"{{{base}}}^{{{power}}}" if twice else f"{base}^{{{power}}}"


def _leaf(value: Any) -> tuple[str, int]:
    """A name is shown as its value, so that what is shown is what is tested."""
    value = sp.sympify(value)
    text = tex(value)
    if getattr(value, "is_Add", False) or text.startswith("-"):
        return text, _SUM
    if getattr(value, "is_Mul", False):
        return text, _PRODUCT
    if text.startswith((r"\frac", *(rf"\{name}" for name in _NAMED))):
        return text, _FUNCTION
    return text, _POWER if getattr(value, "is_Pow", False) else _ATOM
