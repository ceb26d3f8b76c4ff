"""A formula as an article prints it: one text gives both what is shown and what is tested."""

import ast
import inspect
from collections.abc import Mapping
from typing import Any

import sympy as sp

from ._as_typed import FUNCTIONS, AsTyped, Latex

_KNOWN = {name: getattr(sp, name) for name in (*FUNCTIONS, "pi", "oo")}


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
    >>> from geofig_core.presentation import tex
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
        self._text = " ".join(text.split())
        self._left = left
        self._scope = scope
        tree = ast.parse(self._text, mode="eval").body
        self.expr = self._value(tree)
        parts = {
            node.id: scope.get(node.id) for node in ast.walk(tree) if isinstance(node, ast.Name)
        }
        typed = {name: part._right for name, part in parts.items() if isinstance(part, Formula)}
        self._right: Latex = AsTyped(self._text, self._value, typed).latex(tree)
        self._shown = self._right.text
        if left:
            self._shown = f"{left} = {self._right.text}"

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
        parts = {name: part.expr for name, part in used.items() if isinstance(part, Formula)}
        return eval(code, {**used, **parts, "_exact": sp.Rational})


class _ExactNumbers(ast.NodeTransformer):
    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if isinstance(node.value, str):
            return node
        return ast.Call(ast.Name("_exact", ast.Load()), [ast.Constant(repr(node.value))], [])
