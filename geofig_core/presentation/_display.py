"""Sentences, formulas and tables that look the same on every processor."""

import numbers
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
import sympy as sp
from IPython.display import display

from ._formula import Formula
from ._line_breaks import broken
from ._typeset import tex


def say(text: str) -> None:
    """Show a sentence.

    Parameters
    ----------
    text : str
        Markdown. Use an f-string, so that it quotes what was computed.
    """
    display({"text/markdown": text, "text/plain": text}, raw=True)


def _sum_in_lines(left: str, parts: list[str]) -> str:
    lines = [rf"{left} = {{}} & {parts[0]}"]
    for part in parts[1:]:
        if part.startswith("-"):
            lines.append(f"&  {part}")
        else:
            lines.append(f"& + {part}")
    return r"\begin{aligned} " + r" \\ ".join(lines) + r" \end{aligned}"


def show(left: Any, right: Any = None, label: str = "") -> None:
    """Typeset ``left = right``. A long formula is broken into lines.

    Parameters
    ----------
    left, right : sympy object, Formula or str
        A string is LaTeX. A list as `right` is a sum, set one part to a line.
    label : str
        The article's label for the equation, such as ``(7)``.
    """
    formula = tex(left)
    if isinstance(right, list):
        formula = _sum_in_lines(formula, [tex(part) for part in right])
    elif right is not None:
        formula += f" = {tex(right)}"
    formula = broken(formula)
    if label:
        formula += rf" \qquad \text{{{label}}}"
    plain = str(left)
    if right is not None:
        plain += f" = {right}"
    display({"text/latex": rf"$\displaystyle {formula}$", "text/plain": plain}, raw=True)


def number(value: float, spec: str) -> str:
    """Format with a true minus sign, and without the sign that rounding leaves on a zero."""
    text = format(value, spec)
    if not re.search("[1-9]", text.split("e")[0]):
        text = text.lstrip("+-")
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text).replace("-", "−")


def _number_cell(value: Any, spec: str | None) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, numbers.Integral) and spec in (None, "d"):
        return number(int(value), "d")
    return number(float(value), spec or ".6g")


def _cell(value: Any, spec: str | None = None) -> str:
    if isinstance(value, sp.Basic | Formula):
        value = f"${tex(value)}$"
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        value = _number_cell(value, spec)
    # A bar would end the cell, and its escape means something else inside a formula.
    text = re.sub(r"\$[^$]+\$", lambda found: found[0].replace("|", r"\vert "), str(value))
    return text.replace("|", r"\|")


def _column(name: Any, values: pd.Series, formats: str | Mapping[Any, str]) -> list[str]:
    """A column's heading, its alignment and its cells."""
    cells = [_cell(name), ":--"]
    if pd.api.types.is_numeric_dtype(values):
        cells = [_cell(name), "--:"]
    for value in values:
        if isinstance(formats, Mapping):
            cells.append(_cell(value, formats.get(name)))
        elif isinstance(value, numbers.Integral):  # one format for all leaves the counts alone
            cells.append(_cell(value))
        else:
            cells.append(_cell(value, formats))
    return cells


def markdown_table(frame: pd.DataFrame, formats: str | Mapping[Any, str] = ".4g") -> str:
    """The Markdown for :func:`table`."""
    columns = [_column(name, values, formats) for name, values in frame.items()]
    if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
        columns.insert(0, [_cell(frame.index.name or ""), ":--", *map(_cell, frame.index)])
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))


def table(frame: pd.DataFrame, formats: str | Mapping[Any, str] = ".4g") -> None:
    """Show a table.

    Parameters
    ----------
    frame : pandas.DataFrame
        Cells and headings may hold Markdown, formulas and sympy objects.
    formats : str or mapping
        How numbers are rounded: one format such as ``".2f"``, or one for each column.
    """
    display({"text/markdown": markdown_table(frame, formats), "text/plain": "<table>"}, raw=True)
