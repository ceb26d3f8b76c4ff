"""Writing a table as CSV."""

import csv
import re
from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from ..._inputs.arrays import as_numbers
from ..._inputs.caution import warn
from ..._inputs.grids import DIMS
from ..._inputs.labels import Evidence, is_converted_twice, stated_units, witnessed
from ..._inputs.units import project_units
from .._atomic import atomic, known_suffix
from .._messages import FilePath
from ._headings import Heading, unit_in_name
from ._identifiers import ESCAPED, holds_numbers
from ._rows import SUMMARY


def write_points(frame: pd.DataFrame, path: FilePath, *, overwrite: bool = False) -> Path:
    """Write a table as CSV in UTF-8, with every digit.

    A text that a spreadsheet would take for a formula, such as ``=A1``, gets an apostrophe in
    front, which `read_points` removes.

    Parameters
    ----------
    frame : pandas.DataFrame
        Its index is written too if it has a name or holds text. A unit in ``attrs["units"]``
        other than m, mGal, m²/s² or arcseconds goes in the heading, as in ``t [K]``.
    path : str or Path
        A name that ends in .csv.
    overwrite : bool
        Replace an existing file, rather than raise FileExistsError.

    Returns
    -------
    Path
        The file written.
    """
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"frame must be a pandas.DataFrame, got {type(frame).__name__}")
    known_suffix(path, ".csv")
    headings = [_heading(name, column) for name, column in frame.items()]
    table = frame.set_axis(headings, axis=1)
    for place, (name, column) in enumerate(frame.items()):
        if is_converted_twice(column):
            table.isetitem(place, as_numbers(column, f"the column {name!r}"))
    table = _with_index(table)
    with atomic(path, overwrite) as draft:
        write_csv(table, draft)
    return Path(path)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with its index as columns, unless that only numbers the rows."""
    only_numbers_rows = frame.empty or pd.api.types.is_integer_dtype(frame.index)
    if only_numbers_rows and not any(frame.index.names):
        return frame
    if frame.index.nlevels == 1 and not frame.index.name:
        heading = "name"
        if heading in frame:
            heading = "point"
        frame = frame.rename_axis(heading)
    return frame.reset_index(drop=frame.index.name in frame)


def _is_assumed(name: Hashable, unit: str) -> bool:
    """Whether a reader takes a column to be in this unit without being told."""
    known = project_units(unit)
    if not known or known.factor != 1:
        return False
    is_angle = known.name == "degrees"
    return is_angle == (name in DIMS)


def _heading(name: Hashable, column: pd.Series) -> Hashable:
    """A column's heading, with its unit if a reader would otherwise assume another."""
    unit = stated_units(column)
    if not unit or not pd.api.types.is_numeric_dtype(column):
        return name
    is_in_heading = Heading.of(str(name)).unit or unit_in_name(str(name)) == unit
    if is_in_heading or _is_assumed(name, unit):
        return name
    evidence = witnessed(unit, column)
    if evidence is Evidence.STALE:
        return name
    known = project_units(unit)
    if known and known.factor != 1 and evidence is Evidence.NONE:
        warn(
            f"the column {name!r} is headed with its label {unit!r}; but a label outlasts "
            f"arithmetic, so it may be stale. If the values are in {known.name}, set "
            f"attrs['units'][{name!r}] = {known.name!r}. If not, name the column '{name} [{unit}]'"
        )
    return f"{name} [{unit}]"


def _escaped(text: str, among_numbers: bool = False) -> str:
    """Text with an apostrophe in front, if it would pass for a formula or for a number."""
    text = text.strip()
    looks_like_formula = text.startswith(("=", "+", "-", "@"))
    looks_like_number = among_numbers and ESCAPED.match(f"'{text}")
    if looks_like_formula or looks_like_number or ESCAPED.match(text):
        return f"'{text}"
    return text


def _needs_quotes(texts: list[str]) -> bool:
    """Quotes keep `#7` from being a comment, `a;b` from being split and `Total` from refusal."""
    has_marks = re.search(r"^[%!/>]|[#`;|\t\r]", "".join(texts))
    return bool(has_marks) or any(map(SUMMARY.fullmatch, texts))


def write_csv(frame: pd.DataFrame, draft: Path, gap: str = "") -> None:
    """Write a table's columns to `draft`, with `gap` for each missing value."""
    headings = [_escaped(str(heading)) for heading in frame.columns]
    columns: list[list] = []
    texts = [*headings]
    for heading, (_, column) in zip(headings, frame.items(), strict=True):
        cells = column.astype(object).where(column.notna(), gap).tolist()
        if not pd.api.types.is_numeric_dtype(column):
            names = [cell for cell in cells if isinstance(cell, str)]
            is_numeric = heading not in DIMS and holds_numbers(heading, names, is_first=not columns)
            for i, cell in enumerate(cells):
                if isinstance(cell, str):
                    cells[i] = _escaped(cell, is_numeric)
            texts += names
        columns.append(cells)
    encoding = "utf-8"
    if not "".join(texts).isascii():  # Excel needs the byte-order mark to see UTF-8
        encoding = "utf-8-sig"
    with draft.open("w", encoding=encoding, newline="") as file:
        if _needs_quotes(texts):
            writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        else:
            writer = csv.writer(file, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows(zip(*columns, strict=True))
