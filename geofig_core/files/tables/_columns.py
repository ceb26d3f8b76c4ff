"""From cells to columns of numbers, flags or names, in the project's units."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._inputs.arrays import Array
from ..._inputs.gaps import POINT_HEIGHT, without_codes, without_gaps
from .._values import MISSING, converted, is_feet, is_unit, needs_converting, number
from ._cells import SAMPLE
from ._headings import Heading, is_name, may_be_identifier, unit_in_name
from ._identifiers import holds_numbers, unescaped
from ._rows import Column, Rows

# −999 ft would pass for −304.5 m, so gap codes are sought before feet are converted.
_IN_FEET = replace(POINT_HEIGHT, ordinary=(-600, np.inf), possible=(-np.inf, np.inf))
_GEOSOFT_GAP = "*"
_A_NUMBER = "a plain number; write NaN for a gap, and a unit in the heading"


class TypedColumn(NamedTuple):
    """A column of the result, and the unit that its values are in."""

    values: Column
    unit: str = ""


def _is_numeric(heading: Heading, cells: Sequence[str], is_first: bool) -> bool:
    """As `holds_numbers`, but numbers under a known unit are no names, whatever their zeros."""
    if is_unit(heading.unit) and all(number(cell) is not None for cell in cells):
        return not is_name(heading.name)
    return holds_numbers(heading.name, cells, is_first and not heading.unit)


def _plain_decimal_columns(rows: Rows, decimal: str) -> set[int]:
    """The columns of numbers that have plain decimals among their first cells."""
    plain = re.compile(rf"[+-]?\d*[{decimal}]\d+([eE][+-]?\d+)?")
    found = set()
    for i, (heading, cells) in enumerate(zip(rows.layout.headings, rows.sample, strict=True)):
        if may_be_identifier(heading.name, i == 0) or not any(map(plain.fullmatch, cells)):
            continue
        if heading.is_coordinate or _is_numeric(heading, list(cells), i == 0):
            found.add(i)
    return found


def read_columns(rows: Rows) -> list[Column]:
    """The cells of every column.

    In a long table pandas converts the columns that begin with plain decimals. If it cannot,
    they stay text, for the slower reading that names the cell at fault.
    """
    if len(rows.texts) <= SAMPLE:
        return rows.sample
    has_decimal_commas = rows.thousands_mark == "."
    if has_decimal_commas and re.search(rb"\.\d{3}\b", rows.data):  # pandas would misread 1.234
        return rows.columns()
    decimal = "."
    if has_decimal_commas and rows.layout.separator != ",":
        decimal = ","
    numeric = _plain_decimal_columns(rows, decimal)
    with suppress(ValueError):
        columns = rows.columns(numeric=numeric, decimal=decimal)
        if not any(np.isinf(columns[i]).any() for i in numeric):
            return columns
    return rows.columns()


def parsed(
    rows: Rows,
    name: str,
    column: Column,
    thousands: str,
    parse: Callable[[str], float | None] = number,
    expected: str = _A_NUMBER,
) -> Array:
    """A column as floats, or the error that names its first cell that is no number."""
    if not isinstance(column, list):
        return column
    which, distinct = pd.factorize(np.array(column, dtype=object))
    values = [parse(cell) for cell in distinct]
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}{re.escape(thousands)}\d{{3}}")
    for cell, value in zip(distinct, values, strict=True):
        if value is None and cell.lower() not in MISSING and cell != _GEOSOFT_GAP:
            cause = f"{name} is {cell[:40]!r}, which is not {expected}"
            raise rows.error(cause, column.index(cell))
        if thousands and grouped.fullmatch(cell):
            cause = "which could be thousands or decimals; use one decimal mark throughout"
            raise rows.error(f"{name} is {cell!r}, {cause}", column.index(cell))
    return np.array(values, dtype=float)[which]


def _names_or_flags(name: str, cells: list[str]) -> list:
    if not is_name(name) and all(cell.lower() in ("true", "false") for cell in cells):
        return [cell.lower() == "true" for cell in cells]
    if "'" in "".join(cells):
        return [unescaped(cell) for cell in cells]
    return cells


def typed(rows: Rows, place: int, column: Column, gaps: Sequence[float]) -> TypedColumn:
    """A column that is no coordinate.

    A unit that is part of the name, as in `h_ft`, is noted and not converted: the name stays true.
    """
    heading = rows.layout.headings[place]
    is_first = place == 0
    if isinstance(column, list) and not _is_numeric(heading, column, is_first):
        return TypedColumn(_names_or_flags(heading.name, column))
    values = parsed(rows, heading.name, column, rows.thousands_mark)
    is_numbering = not heading.unit and may_be_identifier(heading.name, is_first)
    if is_numbering and isinstance(column, list) and all(map(str.isdigit, column)):
        return TypedColumn(values.astype(np.int64))  # so that 7 is not written back as 7.0

    name = f"the column {heading.name!r} of {rows.source.path}"
    if is_feet(heading.stated_unit) and len(gaps):
        values = without_gaps(without_codes(values, gaps), _IN_FEET, name)
    values, unit = converted(values, heading.unit, gaps, name)
    if not unit and needs_converting(unit_in_name(heading.name)):
        unit = unit_in_name(heading.name)
    return TypedColumn(values, unit)


def with_units_from_cells(rows: Rows, table: dict[str, TypedColumn]) -> dict[str, TypedColumn]:
    """Note the units that columns such as `Height units` state, unless the project's own."""
    result = dict(table)
    for name, column in table.items():
        match = re.fullmatch(r"(?i)(?P<target>.*?)[ _]*(units?|uom)", name)
        if not match or not isinstance(column.values, list):
            continue
        stated = set(column.values) - {""}
        if not any(needs_converting(str(unit)) for unit in stated):
            continue
        target = table.get(match["target"])
        if (
            target
            and not target.unit
            and isinstance(target.values, np.ndarray)
            and len(stated) == 1
        ):
            result[match["target"]] = target._replace(unit=stated.pop())
        else:
            cause = f"the column {name!r} states the units {sorted(stated)}, which are not applied"
            rows.source.warn(f"{cause}; one unit for a column can go in columns=, as in 'h (ft)'")
    return result
