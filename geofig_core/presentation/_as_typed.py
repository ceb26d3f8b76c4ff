"""LaTeX for a formula in Python's syntax, with nothing reordered, cancelled or expanded."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import sympy as sp

from ._typeset import tex

_NAMED = ("sin", "cos", "tan", "cot", "sec", "csc", "log")  # these are set without brackets
FUNCTIONS = (*_NAMED, "sqrt", "exp", "factorial", "Sum", "Integral", "Derivative")


class Binding(IntEnum):
    """How tightly a piece of LaTeX holds together, which decides where brackets go."""

    SUM = 0
    PRODUCT = 1
    FUNCTION = 2
    POWER = 3
    ATOM = 4


class Latex(NamedTuple):
    """A part of a formula."""

    text: str
    binding: Binding


@dataclass(frozen=True)
class AsTyped:
    """The typesetter of one formula."""

    source: str
    value: Callable[[ast.expr], Any]  # a part as a sympy object
    formulas: Mapping[str, Latex]  # the other formulas that it names

    def latex(self, node: ast.expr) -> Latex:
        """Set a part of the formula."""
        match node:
            case ast.Compare(left, [ast.Eq()], [right]):
                return Latex(f"{self._text(left)} = {self._text(right)}", Binding.SUM)
            case ast.Constant():
                return _numeral(str(ast.get_source_segment(self.source, node)))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return Latex(
                    _SIGNS[type(sign)] + self._within(operand, Binding.PRODUCT), Binding.SUM
                )
            case ast.BinOp():
                return self._operation(node)
            case ast.Attribute(matrix, "T" | "I" as name):
                return _raised(self._within(matrix, Binding.ATOM), _MATRIX_POWERS[name])
            case ast.Call(ast.Name(name), [_, *_]) if name in FUNCTIONS:
                return self._call(name, node)
            case ast.Name(name) if name in self.formulas:
                return self.formulas[name]
        return _leaf(self.value(node))

    def _text(self, node: ast.expr) -> str:
        return self.latex(node).text

    def _within(self, node: ast.expr, needed: Binding) -> str:
        """A part, in brackets if it would not hold together without them."""
        part = self.latex(node)
        if part.binding >= needed:
            return part.text
        if r"\left(" in part.text:
            return rf"\left[{part.text}\right]"
        return rf"\left({part.text}\right)"

    def _operation(self, node: ast.BinOp) -> Latex:
        match node.op:
            case ast.Add() | ast.Sub():
                term = self._within(node.right, Binding.PRODUCT)
                return Latex(f"{self._text(node.left)} {_SIGNS[type(node.op)]} {term}", Binding.SUM)
            case ast.Mult() | ast.MatMult():
                return self._product(node.left, node.right)
            case ast.Div():
                return self._fraction(node.left, node.right)
            case ast.Pow():
                return self._power(node.left, self._text(node.right))
        raise ValueError(f"a formula has + - * / and ** only: {self.source!r}")

    def _product(self, left: ast.expr, right: ast.expr) -> Latex:
        binding = Binding.PRODUCT
        if _is_negated(left):
            binding = Binding.SUM
        first = self._within(left, binding)
        second = self._within(right, Binding.FUNCTION)
        if second[0].isdigit() or (first[-1].isdigit() and second.startswith(r"\frac")):
            return Latex(rf"{first} \cdot {second}", binding)  # or it would read as one number
        if any(rf"\{name}" in first for name in _NAMED):
            return Latex(rf"{first} \, {second}", binding)  # or it would read as part of the angle
        return Latex(f"{first} {second}", binding)

    def _fraction(self, numerator: ast.expr, denominator: ast.expr) -> Latex:
        above = self._text(numerator)
        below = self._text(denominator)
        if _is_negated(numerator):
            return Latex(rf"-\frac{{{above.removeprefix('-')}}}{{{below}}}", Binding.SUM)
        return Latex(rf"\frac{{{above}}}{{{below}}}", Binding.FUNCTION)

    def _power(self, base: ast.expr, power: str) -> Latex:
        part = self.latex(base)
        function, _, angle = part.text.partition(" ")
        if part.binding == Binding.FUNCTION and function.removeprefix("\\") in _NAMED:
            return Latex(f"{function}^{{{power}}} {angle}", Binding.FUNCTION)
        return _raised(self._within(base, Binding.ATOM), power)

    def _call(self, name: str, node: ast.Call) -> Latex:
        argument, *rest = node.args
        if name in _NAMED:
            return Latex(rf"\{name} {self._within(argument, Binding.PRODUCT)}", Binding.FUNCTION)
        if name == "sqrt":
            return Latex(rf"\sqrt{{{self._text(argument)}}}", Binding.ATOM)
        if name == "factorial":
            return Latex(self._within(argument, Binding.ATOM) + "!", Binding.POWER)
        if name not in ("Sum", "Integral"):
            return _leaf(self.value(node))
        text = self._within(argument, Binding.PRODUCT)
        for limits in rest:
            variable, *ends = map(self._text, getattr(limits, "elts", [limits]))
            text = _summed(name, text, variable, ends)
        return Latex(text, Binding.FUNCTION)


_SIGNS = {ast.Add: "+", ast.UAdd: "+", ast.Sub: "-", ast.USub: "-"}
_MATRIX_POWERS = {"T": "T", "I": "-1"}


def _summed(name: str, term: str, variable: str, ends: list[str]) -> str:
    """A sum or an integral over one variable."""
    if name == "Sum":
        low, high = ends
        return rf"\sum_{{{variable}={low}}}^{{{high}}} {term}"
    if not ends:
        return rf"\int {term} \, d{variable}"
    low, high = ends
    return rf"\int_{{{low}}}^{{{high}}} {term} \, d{variable}"


def _numeral(typed: str) -> Latex:
    digits, _, power = typed.partition("e")
    if power:
        return Latex(rf"{digits} \cdot 10^{{{power}}}", Binding.PRODUCT)
    return Latex(digits, Binding.ATOM)


def _is_negated(node: ast.expr) -> bool:
    """Whether a product starts with a minus sign."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        return _is_negated(node.left)
    return isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub)


def _raised(base: str, power: str) -> Latex:
    if "^" in base and not base.endswith((")", "]")):
        base = f"{{{base}}}"  # LaTeX refuses a second superscript
    return Latex(f"{base}^{{{power}}}", Binding.POWER)


def _leaf(value: Any) -> Latex:
    """A name is shown as its value, so that what is shown is what is tested."""
    value = sp.sympify(value)
    text = tex(value)
    if getattr(value, "is_Add", False) or text.startswith("-"):
        return Latex(text, Binding.SUM)
    if getattr(value, "is_Mul", False):
        return Latex(text, Binding.PRODUCT)
    if text.startswith((r"\frac", *(rf"\{name}" for name in _NAMED))):
        return Latex(text, Binding.FUNCTION)
    if getattr(value, "is_Pow", False):
        return Latex(text, Binding.POWER)
    return Latex(text, Binding.ATOM)
