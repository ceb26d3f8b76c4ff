"""Latitudes and longitudes in signed degrees, from the columns that hold them or their parts."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.grids import DIMS
from .._values import angle, degrees_per_unit
from ._columns import parsed
from ._headings import Heading
from ._hemispheres import hemisphere_columns, signed_by_heading, signed_by_letters, warn_of_letters
from ._rows import Column, Rows, plain_cells
from ._words import (
    MINUTES,
    PACKINGS,
    SECONDS,
    is_angle_word,
    mentions_axis,
    words,
    words_beside_axis,
)

_UNPROJECT = "convert them to degrees, as pyproj.Transformer does"
_PACKED = "head a packed angle such as 495030 'latitude (ddmmss)'"
_ORDER = "if the columns are in another order, pass longitude_first=True or columns="
_AN_ANGLE = (
    "an angle such as 49.8417 or 49°50′30″N. A hemisphere must be N, S, E or W, and an angle "
    f"such as 495030 needs the heading 'latitude (ddmmss)'; {_ORDER}"
)
_LIMITS = {"latitude": 90 + 1e-8, "longitude": 720}  # degrees


class Coordinates(NamedTuple):
    """Both coordinates, and the further columns that went into them."""

    degrees: dict[str, Array]
    part_columns: set[int]  # of minutes and seconds
    hemisphere_columns: dict[str, int]


class _Span(NamedTuple):
    """The columns of one coordinate."""

    degrees: int
    sixtieths: list[int]  # of its minutes and seconds, if it has them

    @property
    def last(self) -> int:
        return [self.degrees, *self.sixtieths][-1]


def read_coordinates(rows: Rows, columns: list[Column]) -> Coordinates:
    """Parse each coordinate, apply its unit, add its minutes and seconds, and give it its sign."""
    headings = rows.layout.headings
    leading = {}  # the numbers in each coordinate's own column
    for axis in DIMS:
        column = columns[rows.layout.names.index(axis)]
        parse = partial(angle, axis=axis)
        leading[axis] = parsed(rows, axis, column, rows.thousands_mark, parse, _AN_ANGLE)
    spans = _spans(rows, columns, leading)
    before = {axis: span.degrees - 1 for axis, span in spans.items()}
    after = {axis: span.last + 1 for axis, span in spans.items()}
    sides = hemisphere_columns(headings, columns, before, after)

    degrees = {}
    for axis, span in spans.items():
        heading = headings[span.degrees]
        column = columns[span.degrees]
        values = _in_degrees(rows, heading, leading, column)
        if span.sixtieths:
            sixtieths = [parsed(rows, headings[i].text, columns[i], "") for i in span.sixtieths]
            values = _joined(rows, axis, [values, *sixtieths])
        if axis in sides:
            side = sides[axis]
            values = signed_by_letters(rows, axis, values, columns[side], headings[side])
        else:
            values = signed_by_heading(rows, heading, values, column)
            warn_of_letters(rows, columns, axis, values)
        _check_range(rows, axis, values)
        degrees[axis] = values
    part_columns = {i for span in spans.values() for i in span.sixtieths}
    return Coordinates(degrees, part_columns, sides)


def _part_column(texts: list[str], axis: str, span: _Span, part: frozenset[str]) -> int | None:
    """The column of the minutes or of the seconds: headed like `lat_min`, or next in turn.

    One that is next in turn is headed `min` or `sec`, or has no heading, as under a merged cell.
    """
    for i, text in enumerate(texts):
        rest = set(words_beside_axis(text, axis))
        names_part = not text or (rest and rest <= part)
        belongs_to_axis = mentions_axis(text, axis) or i == span.last + 1
        is_taken = i == span.degrees or i in span.sixtieths
        if names_part and belongs_to_axis and not is_taken:
            return i
    return None


def _with_sixtieths(texts: list[str], axis: str, span: _Span) -> _Span:
    """Add the column of a coordinate's minutes, and then that of its seconds."""
    if any(mentions_axis(t, axis) and words_beside_axis(t, axis) == ["max"] for t in texts):
        return span  # then min is a minimum
    for part in (MINUTES, SECONDS):
        column = _part_column(texts, axis, span, part)
        if column is None:
            break
        span = _Span(span.degrees, [*span.sixtieths, column])
    return span


def _could_be_minutes(column: Column) -> bool:
    values = [angle(str(cell)) for cell in column[:100]]
    return all(value is not None and 0 <= value < 60 for value in values)


def _spans(rows: Rows, columns: list[Column], leading: dict[str, Array]) -> dict[str, _Span]:
    """The columns of each coordinate. Minutes count only if both have them, after whole degrees."""
    names = rows.layout.names
    texts = [heading.text for heading in rows.layout.headings]
    alone = {axis: _Span(names.index(axis), sixtieths=[]) for axis in DIMS}
    in_parts = {axis: _with_sixtieths(texts, axis, alone[axis]) for axis in DIMS}
    is_whole = [not (leading[axis] % 1 > 0).any() for axis in DIMS]
    if any(is_whole) and all(span.sixtieths for span in in_parts.values()):
        return in_parts

    following = [span.degrees + 1 for span in alone.values()]
    have_room = max(following) - min(following) > 1 and max(following) < len(columns)
    if all(is_whole) and have_room and all(_could_be_minutes(columns[i]) for i in following):
        rows.source.warn(
            f"the coordinates are whole degrees, and {[names[i] for i in following]} are not taken "
            "as their minutes; if they are, head them 'lat_min' and 'lon_min' in columns=, and any "
            "seconds 'lat_sec' and 'lon_sec'"
        )
    return alone


def _joined(rows: Rows, axis: str, parts: list[Array]) -> Array:
    """Degrees from their parts. The sign is that of the first part that is not zero, or of −0."""
    sizes = np.abs(parts)
    is_negative = (np.signbit(parts) & ~np.isnan(parts)).any(axis=0)
    overflows = (sizes[1:] >= 60).any(axis=0)
    has_early_fraction = (sizes[:-1] % 1 > 0).any(axis=0)
    has_late_sign = is_negative & (parts[0] > 0)
    wrong = overflows | has_early_fraction | has_late_sign
    if wrong.any():
        row = int(wrong.argmax())
        given = " ".join(f"{part[row]:g}" for part in parts)
        raise rows.error(f"{given} are not the degrees, minutes and seconds of a {axis}", row)
    degrees = sum(size / 60**place for place, size in enumerate(sizes))
    return np.where(is_negative, -degrees, degrees)


def _is_one_number(cell: str) -> bool:
    """Whether a cell holds one number, and not degrees with their minutes."""
    return len(re.findall(r"[\d.,]+", cell)) == 1


def _check_dms(rows: Rows, heading: Heading, leading: dict[str, Array], column: Column) -> None:
    """Under `dms`, 49.5030 could be packed or decimal. Many like 49.7530 must be decimal."""
    axis = heading.name
    doubtful = plain_cells(column, _is_one_number) & (leading[axis] % 1 > 0)
    if not doubtful.any():
        return
    row = int(doubtful.argmax())
    cause = f"{axis} is {leading[axis][row]}, which under dms could be packed or decimal"
    advice = f"head it '{axis} (dd.mmss)' or '{axis} (deg)' in columns="
    if not heading.inherits_unit:
        raise rows.error(f"{cause}; {advice}", row)
    both = np.concatenate([*leading.values()])
    fractions = np.abs(both[both % 1 > 0]) % 1
    minutes, seconds = np.divmod(np.round(fractions * 1e4, 6), 100)
    cannot_be_packed = (minutes >= 60) | (seconds >= 60)
    if cannot_be_packed.mean() < 0.25:
        rows.source.warn(f"{cause}, and is taken as decimal; {advice}", int(rows.indices[row]))


def _unpacked(rows: Rows, axis: str, values: Array, column: Column, packing: str) -> Array:
    """Degrees from plain numbers such as 49.5030 (dd.mmss), 495030 (ddmmss) or 4950.5 (ddmm)."""
    is_packed = plain_cells(column, _is_one_number)
    digits = np.abs(np.where(is_packed, values, 0))
    if packing == "dd.mmss":
        digits = digits * 1e4
    leading, last = np.divmod(np.round(digits, 9), 100)
    if packing == "ddmm":
        parts = [leading, last]
    else:
        parts = [*np.divmod(leading, 100), last]
    degrees = np.copysign(_joined(rows, axis, parts), values)
    return np.where(is_packed, degrees, values)


def _check_odd_unit(rows: Rows, heading: Heading, values: Array) -> None:
    """A coordinate in a unit that is no angle passes only if the caller has renamed it."""
    cause = f"the {heading.name} is in {heading.unit!r}"
    advice = f"If they are degrees, head it '{heading.name} (deg)' in columns="
    if (np.abs(values) > 360).any():
        cause += ", so the coordinates look projected"
        raise rows.source.error(f"{cause}; degrees are needed, so {_UNPROJECT}")
    if not heading.inherits_unit:
        raise rows.source.error(f"{cause}; degrees are needed. {advice}")
    rows.source.warn(f"{cause} by the file, but its values are taken as degrees. {advice}")


def _in_degrees(rows: Rows, heading: Heading, leading: dict[str, Array], column: Column) -> Array:
    """Apply the unit or the packing that a coordinate's heading states."""
    values = leading[heading.name]
    said = words(heading.unit)
    if not all(map(is_angle_word, said)):
        _check_odd_unit(rows, heading, values)
        return values
    packing = next((word for word in said if word in PACKINGS), None)
    if packing == "dms":
        _check_dms(rows, heading, leading, column)
    elif packing:
        return _unpacked(rows, heading.name, values, column, packing)
    factor = next(filter(None, map(degrees_per_unit, said)), 1)
    if factor == 1:
        return values
    return np.where(plain_cells(column, _is_one_number), values * factor, values)


def _check_range(rows: Rows, axis: str, values: Array) -> None:
    outside = np.abs(values) > _LIMITS[axis]
    if not outside.any():
        return
    row = int(outside.argmax())
    cause = f"{values[row]:g} is not a {axis} in degrees"
    if (np.abs(values) > 10_000).all():
        cause += f": the coordinates look projected; {_UNPROJECT}, or {_PACKED}"
    raise rows.error(f"{cause}; {_ORDER}", row)
