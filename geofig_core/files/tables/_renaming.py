"""The caller's `columns` in place of a file's own headings, whose units still hold."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import TypeAlias

from ..._inputs.units import project_units
from .._values import degrees_per_unit, needs_converting
from ._axis_headings import angle_unit, interpret, unread_remark
from ._headings import Heading
from ._source import TableSource
from ._words import PACKINGS, SIDES, words

Columns: TypeAlias = Sequence[str] | Mapping[str, str] | None


def check_columns(columns: Columns) -> None:
    """Refuse an argument that is neither a list of headings nor a dictionary of them."""
    headings: Iterable[str] | None = columns
    if isinstance(columns, Mapping):
        headings = columns.values()
    if isinstance(columns, str) or not all(isinstance(name, str) for name in headings or ()):
        raise TypeError(f"columns must be a list of headings, or a dict of them; got {columns!r}")


def _inheriting(given: Heading, unit: str) -> Heading:
    return given._replace(unit=unit, inherits_unit=bool(unit))


def _coordinate_heading(source: TableSource, given: Heading, own: str) -> Heading:
    if given.unit:
        return given
    if remark := unread_remark(own):
        source.warn(
            f"{remark!r} in the heading {own!r} is not understood, and is not applied; say "
            f"what the values are in columns=, as in '{given.name} (deg)', 'longitude (W)' "
            f"or '{given.name} (dd.mmss)'"
        )
    return _inheriting(given, angle_unit(own))


def _value_heading(source: TableSource, given: Heading, own: str) -> Heading:
    in_file = Heading.of(own).stated_unit
    asked = given.stated_unit
    if not asked:
        return _inheriting(given, in_file)
    if in_file and project_units(in_file) != project_units(asked):
        source.warn(f"the column {own!r} is taken to be in {asked}, as columns= says")
    return given


def _replaced(source: TableSource, texts: list[str], columns: Sequence[str]) -> list[Heading]:
    """The headings `columns`, each with the unit of the file's own if it states none."""
    headings = []
    for given, own in zip(interpret(columns), chain(texts, repeat("")), strict=False):
        if given.is_coordinate:
            headings.append(_coordinate_heading(source, given, own))
        else:
            headings.append(_value_heading(source, given, own))
    return headings


def _as_list(source: TableSource, texts: list[str], renames: Mapping[str, str]) -> list[str]:
    """Every heading in turn. A key may be a heading with or without its unit."""
    names = [Heading.of(text).name for text in texts]
    absent = [key for key in renames if key not in {*texts, *names}]
    if absent:
        cause = f"columns= renames {absent}, but the headings are {texts}"
        raise source.error(f"{cause}; a list names every column in turn")
    pairs = zip(texts, names, strict=True)
    return [renames.get(text, renames.get(name, text)) for text, name in pairs]


def _changes_values(heading: Heading) -> bool:
    """Whether the values under a heading are returned as other numbers than the file has."""
    if not heading.is_coordinate:
        return needs_converting(heading.unit)
    said = set(words(heading.unit))
    is_packed = bool(said & (PACKINGS - {"dms"}))
    is_reversed = bool(said & SIDES[heading.name].negative)
    return is_packed or is_reversed or any(degrees_per_unit(word) not in (None, 1) for word in said)


def _warn_of_new_units(source: TableSource, headings: list[Heading]) -> None:
    for heading in headings:
        if heading.was_left_unconverted:
            confirmed = {heading.name: f"{heading.name} ({heading.unit})"}
            source.warn(
                f"{heading.name} is converted from {heading.unit!r}, which release 0.1.0 left to "
                f"you, so do not convert it again. To confirm that, pass columns={confirmed}"
            )


def renamed(source: TableSource, texts: list[str], columns: Columns) -> list[Heading]:
    """The headings of a table whose own are `texts`, which may be none."""
    if not columns:
        headings = interpret(texts)
        _warn_of_new_units(source, headings)
        return headings
    if isinstance(columns, Mapping):
        return _replaced(source, texts, _as_list(source, texts, columns))
    headings = _replaced(source, texts, columns)
    # In release 0.1.0 a list hid the file's units, so its caller may convert the values again.
    for heading in headings:
        if heading.inherits_unit and _changes_values(heading):
            source.warn(
                f"{heading.name} is converted from {heading.unit!r}, as the file's own heading "
                "says, so do not convert it again. To confirm that, write "
                f"'{heading.name} ({heading.unit})' in columns="
            )
    return headings
