"""Matching a line of headings, a line of units and the caller's `columns` to a row's cells."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import TypeAlias

from ..._inputs.grids import DIMS
from ..._inputs.units import project_units
from .._values import degrees_per_unit, is_unit, needs_converting
from ._cells import Source, filled, is_value, split
from ._headings import (
    MINUTES,
    PACKINGS,
    SECONDS,
    SIDES,
    Heading,
    angle_unit,
    axis_columns,
    interpret,
    is_angle_word,
    names_both,
    split_unit,
    unit_in_name,
    unread_remark,
    words,
)

Columns: TypeAlias = Sequence[str] | Mapping[str, str] | None

_CLOCK = re.compile(r"gpst|utc|jst|gmt|time|date|epoch|timestamp|date[/_]?time", re.IGNORECASE)
_DATE_AND_TIME = re.compile(r"[\d/.-]{8,10} \d\d?:\d\d\S* |\d{4} \d+\.\d+ ")  # or week and seconds
_SPLIT_ANGLE = re.compile(r"([NSEW] )?(-?\d+ \d\d? \d\d?(?:[.,]\d*)? |[\d.,]+ )([NSEW] )?")


def heading_cells(line: str, separator: str) -> list[str]:
    """The cells of a line of headings. Between spaces, `h (m)` is one."""
    if separator == " ":
        line = re.sub(r"(?<=[^\s\])])\s+(?=[\[(])", "", line)
    return split(line, separator)


def _readings(line: str, separator: str) -> Iterator[list[str]]:
    """The ways to part a line of headings, the plainest first."""
    yield heading_cells(line, separator)
    if separator == " ":
        yield re.findall(r"(?:\s*[(\[][^)\]]*[)\]]|\S)+", line)
        yield re.split(r"\s{2,}|\t", line.strip())
        yield split(
            re.sub(r"\s+(\S+)", lambda m: f"({m[1]})" if is_unit(m[1]) else m[0], line), " "
        )
    else:
        yield heading_cells(line, " ")


def _covered(text: str, axis: str, cells: Sequence[str]) -> list[str]:
    """Headings for the cells under one heading: a date and a time, or the parts of an angle."""
    ahead = " ".join(cells[:5]) + " "
    if _CLOCK.fullmatch(text) and _DATE_AND_TIME.match(ahead):
        return [text, f"{text}_2"]
    if not axis or not (match := _SPLIT_ANGLE.match(ahead)):
        return [text]
    side = ["NS" if axis == "latitude" else "EW"]
    parts = [text, f"{axis} min", f"{axis} sec"][: len(match[2].split())]
    return side + parts if match[1] else parts + side * bool(match[3])


def _widened(texts: list[str], row: list[str]) -> list[str]:
    axes = {i: axis for axis in DIMS for i in axis_columns(texts, axis)}
    wide: list[str] = []
    for i, text in enumerate(texts):
        wide += _covered(text, axes.get(i, ""), row[len(wide) :])
    return wide


def fitted(line: str, separator: str, row: list[str], known: bool = True) -> list[str] | None:
    """A heading for each cell of `row`, if a line has them; if `known`, with both coordinates."""
    least = len(filled(row))
    for cells in _readings(line, separator):
        texts = cells[: max(least, len(filled(cells)))]
        texts = _widened(texts, row) if len(texts) < least else texts
        if least <= len(texts) <= len(row) and (not known or names_both(texts)):
            return texts
    return None


def _is_angle_unit(cell: str) -> bool:
    said = words(cell)
    return bool(said) and all(is_angle_word(w) or w in MINUTES | SECONDS for w in said)


def is_units_line(cells: Sequence[str]) -> bool:
    """Whether a line has no number, and has mostly units, or those of two coordinates."""
    given = [cell for cell in cells if cell.strip("-")]
    angles = [cell for cell in given if _is_angle_unit(cell) and cell.upper() not in "NSEWMD"]
    units = [cell for cell in given if is_unit(cell) or cell[0] in "[("]
    if not given:
        return any(cells)  # dashes alone
    return not any(map(is_value, cells)) and (2 * len(units) > len(given) or len(angles) > 1)


def _aligned(source: Source, at: int, units: list[str], texts: list[str], row: list[str]) -> list:
    """Units between spaces leave no empty cells, so they go to the columns of numbers in turn."""
    numeric = [i for i, cell in enumerate(row) if is_value(cell)]
    if len(numeric) > len(units):
        first = min((i for axis in DIMS for i in axis_columns(texts, axis)), default=0)
        numeric = [i for i in numeric if i >= first]
    advice = "give each column a unit, or - for none"
    if len(numeric) < len(units):
        raise source.error(
            f"{len(units)} units for {len(numeric)} columns of numbers; {advice}", at
        )
    placed = dict(zip(numeric, units, strict=False))
    if len(numeric) > len(units):
        taken = {text: placed[i] for i, text in enumerate(texts) if i in placed}
        source.warn(f"the units are taken as {taken}; {advice}", at)
    return [placed.get(i, "") for i in range(len(texts))]


def with_units(
    source: Source, at: int, separator: str, texts: list[str], row: list[str]
) -> list[str]:
    """Headings with the units of the line `at` put in brackets."""
    line = source.uncommented(at)
    units = line.split() if separator == " " else filled(split(line, separator))
    if separator == " " and len(units) != len(texts):
        units = _aligned(source, at, units, texts, row)
    units = [re.sub(r"^[\[(](.*)[\])]$", r"\1", unit).strip("-") for unit in units]
    return [
        f"{text} [{unit}]" if unit and not split_unit(text)[1] else text
        for text, unit in zip_longest(texts, units, fillvalue="")
    ]


def _with_stated_unit(source: Source, given: Heading, own: str) -> Heading:
    """The caller's heading, with the unit that the file's own heading states if it has none."""
    if given.name in DIMS:
        if not given.unit and (remark := unread_remark(own)):
            source.warn(
                f"{remark!r} in the heading {own!r} is not understood, and is not applied; say "
                f"what the values are in columns=, as in '{given.name} (deg)', 'longitude (W)' "
                f"or '{given.name} (dd.mmss)'"
            )
        return given if given.unit else _inheriting(given, angle_unit(own))
    stated, asked = split_unit(own)[1] or unit_in_name(own), given.unit or unit_in_name(given.name)
    if stated and asked and project_units(stated) != project_units(asked):
        source.warn(f"the column {own!r} is taken to be in {asked}, as columns= says")
    return given if asked else _inheriting(given, stated)


def _inheriting(given: Heading, unit: str) -> Heading:
    return given._replace(unit=unit, inherits_unit=bool(unit))


def _changes_values(heading: Heading) -> bool:
    """Whether the values under a heading are returned as other numbers than the file has."""
    if heading.name not in DIMS:
        return needs_converting(heading.unit)
    said = set(words(heading.unit))
    is_packed = bool(said & (PACKINGS - {"dms"}))
    is_reversed = bool(said & SIDES[heading.name][1])
    return is_packed or is_reversed or any(degrees_per_unit(word) not in (None, 1) for word in said)


def renamed(source: Source, texts: list[str], columns: Columns) -> list[Heading]:
    """The headings that `columns` gives in place of a file's own, `texts`, which may be none."""
    if not columns:
        return interpret(texts)
    is_list = not isinstance(columns, Mapping)
    if isinstance(columns, Mapping):
        own = {*texts, *(split_unit(text)[0] for text in texts)}
        if absent := [key for key in columns if key not in own]:
            cause = f"columns= renames {absent}, but the headings are {texts}"
            raise source.error(f"{cause}; a list names every column in turn")
        columns = [columns.get(text, columns.get(split_unit(text)[0], text)) for text in texts]
    given = interpret(columns)
    pairs = zip_longest(given, texts[: len(given)], fillvalue="")
    headings = [_with_stated_unit(source, heading, text) for heading, text in pairs]  # type: ignore[arg-type]
    # In release 0.1.0 a list hid the file's units, so its caller may convert the values again.
    for heading in headings:
        if is_list and heading.inherits_unit and _changes_values(heading):
            source.warn(
                f"{heading.name} is converted from {heading.unit!r}, as the file's own heading "
                "says, so do not convert it again. To confirm that, write "
                f"'{heading.name} ({heading.unit})' in columns="
            )
    return headings
