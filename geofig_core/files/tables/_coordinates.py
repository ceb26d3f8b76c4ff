"""Latitudes and longitudes in signed degrees, from the columns that hold them or their parts."""

import re
from functools import partial

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.grids import DIMS
from .._values import HEMISPHERE_LETTERS, angle, degrees_per_unit
from ._columns import parsed
from ._headings import (
    AXIS_LETTERS,
    AXIS_WORDS,
    MINUTES,
    PACKINGS,
    POSITIVE,
    SECONDS,
    SIDES,
    Heading,
    is_angle_word,
    is_name,
    words,
)
from ._rows import Column, Rows

SIDE_NAMES = {"latitude": "NS", "longitude": "EW"}
_NEGATIVE = {"Ю", "З", *(word.upper() for _, negative in SIDES.values() for word in negative)}
_HEMISPHERE = re.compile(r"ns|ew|n s|e w|e o|north south|east west|hemi?|hemisphere|полушарие")
_UNPROJECT = "convert them to degrees, as pyproj.Transformer does"
_PACKED = "head a packed angle such as 495030 'latitude (ddmmss)'"
_ORDER = "if the columns are in another order, pass longitude_first=True or columns="


def _own_words(heading: Heading, axis: str) -> tuple[bool, list[str]]:
    """Whether a heading names a coordinate, and its other words."""
    said = words(heading.text)
    rest = [word for word in said if word not in AXIS_WORDS[axis] | AXIS_LETTERS[axis]]
    return len(rest) < len(said), rest


def _part_columns(headings: list[Heading], axis: str, place: int) -> list[int]:
    """The columns of degrees, minutes and seconds: headed `lat_min`, or next in turn.

    Those next in turn are headed `min` and `sec`, or have no heading, as under a merged cell.
    """
    said, places = [_own_words(heading, axis) for heading in headings], [place]
    if any(named and rest == ["max"] for named, rest in said):
        return places  # then min is a minimum
    for part in (MINUTES, SECONDS):
        found = [
            i
            for i, (named, rest) in enumerate(said)
            if i not in places
            and ((rest and set(rest) <= part) or not headings[i].text)
            and (named or i == places[-1] + 1)
        ]
        if not found:
            break
        places.append(found[0])
    return places


def _is_whole(values: Array) -> bool:
    return not (values % 1 > 0).any()


def _joined(rows: Rows, axis: str, parts: list[Array]) -> Array:
    """Degrees from their parts. The sign is that of the first part that is not zero, or of −0."""
    sizes = np.abs(parts)
    negative = np.signbit(parts) & ~np.isnan(parts)
    wrong = (sizes[1:] >= 60).any(0) | (sizes[:-1] % 1 > 0).any(0)
    wrong |= negative.any(0) & (np.array(parts[0]) > 0)
    if wrong.any():
        given = " ".join(f"{part[wrong][0]:g}" for part in parts)
        cause = f"{given} are not the degrees, minutes and seconds of a {axis}"
        raise rows.error(cause, int(wrong.argmax()))
    return np.where(negative.any(0), -1, 1) * sum(size / 60**i for i, size in enumerate(sizes))


def _plain_cells(column: Column) -> Array:
    """Which cells hold one number, and not degrees with their minutes."""
    if not isinstance(column, list):
        return np.ones(len(column), bool)
    return np.array([len(re.findall(r"[\d.,]+", cell)) == 1 for cell in column])


def _check_dms(rows: Rows, heading: Heading, values: Array, column: Column, both: Array) -> None:
    """Under `dms`, 49.5030 could be packed or decimal. Many like 49.7530 in `both` are decimal."""
    if not (doubtful := _plain_cells(column) & (values % 1 > 0)).any():
        return
    axis, row = heading.name, int(doubtful.argmax())
    cause = f"{axis} is {values[row]}, which under dms could be packed or decimal"
    advice = f"head it '{axis} (dd.mmss)' or '{axis} (deg)' in columns="
    if not heading.inherits_unit:
        raise rows.error(f"{cause}; {advice}", row)
    minutes, seconds = np.divmod(np.round(np.abs(both[both % 1 > 0]) % 1 * 1e4, 6), 100)
    if ((minutes >= 60) | (seconds >= 60)).mean() < 0.25:
        rows.source.warn(f"{cause}, and is taken as decimal; {advice}", int(rows.where[row]))


def _unpacked(rows: Rows, axis: str, values: Array, column: Column, packing: str) -> Array:
    """Degrees from plain numbers such as 49.5030 (dd.mmss), 495030 (ddmmss) or 4950.5 (ddmm)."""
    plain = _plain_cells(column)
    size = np.round(np.abs(np.where(plain, values, 0)) * (1e4 if packing == "dd.mmss" else 1), 9)
    parts = [*np.divmod(size, 100)]
    parts = parts if packing == "ddmm" else [*np.divmod(parts[0], 100), parts[1]]
    return np.where(plain, np.copysign(_joined(rows, axis, parts), values), values)


def _in_degrees(rows: Rows, heading: Heading, first: dict[str, Array], column: Column) -> Array:
    axis, said, values = heading.name, words(heading.unit), first[heading.name]
    if not all(map(is_angle_word, said)):
        cause = f"the {axis} is in {heading.unit!r}"
        advice = f"If they are degrees, head it '{axis} (deg)' in columns="
        if (np.abs(values) > 360).any():
            cause += ", so the coordinates look projected"
            raise rows.source.error(f"{cause}; degrees are needed, so {_UNPROJECT}")
        if not heading.inherits_unit:
            raise rows.source.error(f"{cause}; degrees are needed. {advice}")
        rows.source.warn(f"{cause} by the file, but its values are taken as degrees. {advice}")
        return values
    packing = next((word for word in said if word in PACKINGS), "")
    if packing == "dms":
        _check_dms(rows, heading, values, column, np.concatenate([*first.values()]))
    elif packing:
        return _unpacked(rows, axis, values, column, packing)
    factor = next(filter(None, map(degrees_per_unit, said)), 1.0)
    return values if factor == 1 else np.where(_plain_cells(column), values * factor, values)


def _by_heading(rows: Rows, heading: Heading, values: Array, column: Column) -> Array:
    """Change the sign under a heading such as `Longitude (W)`, except in cells with a letter."""
    axis, said = heading.name, set(words(heading.unit))
    positive, negative = SIDES[axis]
    if not said & negative or said & positive:
        return values
    bare = np.ones(len(values), bool)
    if isinstance(column, list):
        bare = np.array([not re.search(r"^[^\W\d_]|[^\W\d_º]\.?$", cell) for cell in column])
    if said & POSITIVE or not (minus := bare & (values < 0)).any():
        return np.where(bare, -values, values)
    plus, away = ("N", "south") if axis == "latitude" else ("E", "west")
    cause = f"the {axis} is headed {away}, but has minus signs"
    advice = f"head it '{axis} ({plus})' or '{axis} (positive {away})' in columns="
    if (bare & (values > 0)).any():
        raise rows.error(f"{cause}; {advice}", int(minus.argmax()))
    rows.source.warn(f"{cause}, which are taken to mean {away}; {advice}")
    return values


def _letter_columns(columns: list[Column], axis: str) -> list[int]:
    """The columns that hold nothing but the hemispheres of a coordinate."""
    known = {*HEMISPHERE_LETTERS[axis], *(w.upper() for side in SIDES[axis] for w in side), ""}
    known |= {"O"} if axis == "longitude" else set()
    return [
        i
        for i, cells in enumerate(columns)
        if isinstance(cells, list) and any(cells) and all(c.upper() in known for c in cells)
    ]


def _hemisphere_columns(
    rows: Rows, columns: list[Column], places: dict[str, list[int]]
) -> dict[str, int]:
    """The columns of hemisphere letters: headed so, or beside each of the two coordinates."""
    letters = {axis: _letter_columns(columns, axis) for axis in DIMS}
    after, before = ({a: places[a][end] + step for a in DIMS} for end, step in ((-1, 1), (0, -1)))
    found = next((side for side in (after, before) if all(side[a] in letters[a] for a in DIMS)), {})
    for axis in DIMS:
        said = {i: _own_words(rows.layout.headings[i], axis) for i in letters[axis]}
        headed = [
            i for i, (own, rest) in said.items() if own or _HEMISPHERE.fullmatch(" ".join(rest))
        ]
        if headed:
            found[axis] = headed[0]
    return found


def _by_letters(rows: Rows, axis: str, values: Array, letters: Column, heading: Heading) -> Array:
    """Apply a column of hemispheres. O is Ost in German, but Ouest or Oeste under `E/O`."""
    away = _NEGATIVE | ({"O"} if words(heading.text) == ("e", "o") else set())
    if "O" in {letter.upper() for letter in letters} - away:
        rows.source.warn("the hemisphere O is taken as east; if it is west, head its column 'E/O'")
    negative = np.array([letter.upper() in away for letter in letters])
    if (clash := (values < 0) & ~negative & (np.array(letters) != "")).any():
        row = int(clash.argmax())
        raise rows.error(f"the {axis} is negative, but its hemisphere is {letters[row]}", row)
    return np.where(negative, -np.abs(values), values)


def _warn_of_unused(rows: Rows, columns: list[Column], axis: str, values: Array) -> None:
    """Letters S or W under another heading could still be meant as hemispheres."""
    for i in _letter_columns(columns, axis):
        named = rows.layout.heading_lines and is_name(rows.layout.headings[i].name)
        away = {*_NEGATIVE, "O"} & {cell.upper() for cell in columns[i]}
        if away and not (named or (values < 0).any()):
            rows.source.warn(
                f"the column {rows.layout.headings[i].name!r} is not taken as the hemisphere of "
                f"the {axis}; if it is that, head it {SIDE_NAMES[axis]!r} in columns="
            )


def _could_be_minutes(column: Column) -> bool:
    cells = (str(cell) for cell in column[:100])
    return all((value := angle(cell)) is not None and 0 <= value < 60 for cell in cells)


def _places(rows: Rows, columns: list[Column], first: dict[str, Array]) -> dict[str, list[int]]:
    """The columns of each coordinate. Minutes count only if both have them, after whole degrees."""
    names = [heading.name for heading in rows.layout.headings]
    alone = {axis: [names.index(axis)] for axis in DIMS}
    parts = {axis: _part_columns(rows.layout.headings, axis, *alone[axis]) for axis in DIMS}
    whole = [_is_whole(first[axis]) for axis in DIMS]
    if all(len(places) > 1 for places in parts.values()) and any(whole):
        return parts
    after = [place + 1 for (place,) in alone.values()]
    apart = abs(after[0] - after[1]) > 1 and max(after) < len(columns)
    if all(whole) and apart and all(_could_be_minutes(columns[i]) for i in after):
        rows.source.warn(
            f"the coordinates are whole degrees, and {[names[i] for i in after]} are not taken as "
            "their minutes; if they are, head them 'lat_min' and 'lon_min' in columns=, and any "
            "seconds 'lat_sec' and 'lon_sec'"
        )
    return alone


def _check_range(rows: Rows, axis: str, values: Array) -> None:
    if (huge := np.abs(values) > 10_000).all():
        cause = f"{values[huge][0]:g} is not a {axis} in degrees: the coordinates look projected"
        raise rows.error(f"{cause}; {_UNPROJECT}, or {_PACKED}; {_ORDER}", 0)
    if (outside := np.abs(values) > (90 + 1e-8 if axis == "latitude" else 720)).any():
        cause = f"{values[outside][0]:g} is not a {axis} in degrees; {_ORDER}"
        raise rows.error(cause, int(outside.argmax()))


def read_coordinates(
    rows: Rows, columns: list[Column], thousands: str
) -> tuple[dict[str, Array], set[int], dict[str, int]]:
    """Both coordinates, the columns of minutes and seconds used up, and those of hemispheres."""
    headings = rows.layout.headings
    what = (
        "an angle such as 49.8417 or 49°50′30″N. A hemisphere must be N, S, E or W, and an angle "
        f"such as 495030 needs the heading 'latitude (ddmmss)'; {_ORDER}"
    )
    given = {h.name: column for h, column in zip(headings, columns, strict=True) if h.name in DIMS}
    first = {a: parsed(rows, a, given[a], thousands, partial(angle, axis=a), what) for a in DIMS}
    places = _places(rows, columns, first)
    sides, result = _hemisphere_columns(rows, columns, places), {}
    for axis, (place, *parts) in places.items():
        values = _in_degrees(rows, headings[place], first, given[axis])
        if parts:
            rest = [parsed(rows, headings[i].text, columns[i], "") for i in parts]
            values = _joined(rows, axis, [values, *rest])
        if axis in sides:
            values = _by_letters(rows, axis, values, columns[sides[axis]], headings[sides[axis]])
        else:
            values = _by_heading(rows, headings[place], values, given[axis])
            _warn_of_unused(rows, columns, axis, values)
        _check_range(rows, axis, values)
        result[axis] = values
    return result, {i for used in places.values() for i in used[1:]}, sides
