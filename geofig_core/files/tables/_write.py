"""Writing a table as CSV."""

import csv
import re
from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from ..._inputs.caution import warn
from ..._inputs.grids import DIMS
from ..._inputs.labels import Evidence, stated_units, witnessed
from ..._inputs.units import project_units
from .._atomic import atomic, known_suffix
from .._messages import FilePath
from .._values import degrees_per_unit, is_unit, needs_converting
from ._columns import ESCAPED, holds_numbers
from ._headings import split_unit, unit_in_name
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
    frame = frame.set_axis([_heading(frame, i) for i in range(frame.shape[1])], axis=1)
    if any(frame.index.names) or not (frame.empty or pd.api.types.is_integer_dtype(frame.index)):
        if frame.index.nlevels == 1:
            frame = frame.rename_axis(frame.index.name or ("point" if "name" in frame else "name"))
        frame = frame.reset_index(drop=frame.index.name in frame)
    with atomic(path, overwrite) as draft:
        write_csv(frame, draft)
    return Path(path)


def _heading(frame: pd.DataFrame, place: int) -> Hashable:
    """A column's heading, with its unit if a reader would otherwise assume another."""
    name, column = frame.columns[place], frame.iloc[:, place]
    unit = stated_units(column) if pd.api.types.is_numeric_dtype(column) else ""
    if not unit or split_unit(str(name))[1] or unit_in_name(str(name)) == unit:
        return name
    angle = degrees_per_unit(unit)
    assumed = (
        angle == 1 if name in DIMS else is_unit(unit) and not (angle or needs_converting(unit))
    )
    evidence = witnessed(unit, column)
    if assumed or evidence is Evidence.STALE:
        return name
    known = project_units(unit)
    if known and known.factor != 1 and evidence is Evidence.NONE:
        warn(
            f"the column {name!r} is headed with its label {unit!r}; but a label outlasts "
            f"arithmetic, so it may be stale. If the values are in {known.name}, set "
            f"attrs['units'][{name!r}] = {known.name!r}. If not, name the column '{name} [{unit}]'"
        )
    return f"{name} [{unit}]"


def _escaped(text: str, always: bool = False) -> str:
    text = text.strip()
    risky = re.match(r"[=+\-@]", text) or ESCAPED.match(text)
    return f"'{text}" if risky or (always and ESCAPED.match(f"'{text}")) else text


def write_csv(frame: pd.DataFrame, draft: Path, gap: str = "") -> None:
    """Write a table's columns to `draft`, with `gap` for each missing value."""
    headings = [_escaped(str(heading)) for heading in frame.columns]
    columns: list[list] = []
    texts = [*headings]
    for heading, (_, column) in zip(headings, frame.items(), strict=True):
        cells = column.astype(object).where(column.notna(), gap).tolist()
        if not pd.api.types.is_numeric_dtype(column):
            names = [cell for cell in cells if isinstance(cell, str)]
            # Mark names as text if they would otherwise come back as numbers.
            always = heading not in DIMS and holds_numbers(heading, names, not columns)
            cells = [_escaped(cell, always) if isinstance(cell, str) else cell for cell in cells]
            texts += names
        columns.append(cells)
    # Excel needs the byte-order mark to see UTF-8. Quotes keep `#7` from being a comment, and
    # `a;=b` from being split where the semicolon parts cells.
    joined = "".join(texts)
    encoding = "utf-8" if joined.isascii() else "utf-8-sig"
    with draft.open("w", encoding=encoding, newline="") as file:
        if re.search(r"^[%!/>]|[#`;|\t\r]", joined) or any(map(SUMMARY.fullmatch, texts)):
            writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        else:
            writer = csv.writer(file, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows(zip(*columns, strict=True))
