"""The sign of a coordinate, from a column of letters or from its heading."""

import re

import numpy as np

from ..._inputs.arrays import Array
from ..._inputs.grids import DIMS
from .._values import HEMISPHERE_LETTERS, SOUTH_AND_WEST
from ._heading_lines import HEMISPHERE_HEADINGS
from ._headings import Heading, is_name
from ._rows import Column, Rows, plain_cells
from ._words import POSITIVE, SIDES, mentions_axis, words

_NEGATIVE = SOUTH_AND_WEST | {word.upper() for axis in DIMS for word in SIDES[axis].negative}
_HEMISPHERE = re.compile(r"ns|ew|n s|e w|e o|north south|east west|hemi?|hemisphere|полушарие")
_CELL_WITH_LETTER = re.compile(r"^[^\W\d_]|[^\W\d_º]\.?$")
_POSITIVE_LETTER = {"latitude": "N", "longitude": "E"}
_NEGATIVE_SIDE = {"latitude": "south", "longitude": "west"}


def _letter_columns(columns: list[Column], axis: str) -> list[int]:
    """The columns that hold nothing but the hemispheres of a coordinate."""
    side_words = SIDES[axis].positive | SIDES[axis].negative
    known = {"", *HEMISPHERE_LETTERS[axis], *map(str.upper, side_words)}
    if axis == "longitude":
        known.add("O")
    return [
        i
        for i, cells in enumerate(columns)
        if isinstance(cells, list) and any(cells) and all(cell.upper() in known for cell in cells)
    ]


def hemisphere_columns(
    headings: list[Heading], columns: list[Column], before: dict[str, int], after: dict[str, int]
) -> dict[str, int]:
    """The columns of hemisphere letters: headed so, or `before` or `after` both coordinates."""
    letters = {axis: _letter_columns(columns, axis) for axis in DIMS}
    found = {}
    for beside in (after, before):
        if all(beside[axis] in letters[axis] for axis in DIMS):
            found = beside
            break
    for axis in DIMS:
        for i in letters[axis]:
            text = headings[i].text
            if mentions_axis(text, axis) or _HEMISPHERE.fullmatch(" ".join(words(text))):
                found[axis] = i
                break
    return found


def signed_by_letters(
    rows: Rows, axis: str, values: Array, column: Column, heading: Heading
) -> Array:
    """Apply a column of hemispheres. O is Ost in German, but Ouest or Oeste under `E/O`."""
    letters = np.array([letter.upper() for letter in column])
    is_negative = np.isin(letters, [*_NEGATIVE])
    if words(heading.text) == ("e", "o"):
        is_negative |= letters == "O"
    elif "O" in letters:
        rows.source.warn("the hemisphere O is taken as east; if it is west, head its column 'E/O'")
    contradicts = (values < 0) & ~is_negative & (letters != "")
    if contradicts.any():
        row = int(contradicts.argmax())
        raise rows.error(f"the {axis} is negative, but its hemisphere is {column[row]}", row)
    return np.where(is_negative, -np.abs(values), values)


def signed_by_heading(rows: Rows, heading: Heading, values: Array, column: Column) -> Array:
    """Change the sign under a heading such as `Longitude (W)`, except in cells with a letter."""
    axis = heading.name
    said = set(words(heading.unit))
    if said & SIDES[axis].positive or not said & SIDES[axis].negative:
        return values
    is_bare = plain_cells(column, lambda cell: not _CELL_WITH_LETTER.search(cell))
    has_minus = is_bare & (values < 0)
    if said & POSITIVE or not has_minus.any():
        return np.where(is_bare, -values, values)

    side = _NEGATIVE_SIDE[axis]
    cause = f"the {axis} is headed {side}, but has minus signs"
    advice = (
        f"head it '{axis} ({_POSITIVE_LETTER[axis]})' or '{axis} (positive {side})' in columns="
    )
    if (is_bare & (values > 0)).any():
        raise rows.error(f"{cause}; {advice}", int(has_minus.argmax()))
    rows.source.warn(f"{cause}, which are taken to mean {side}; {advice}")
    return values


def warn_of_letters(rows: Rows, columns: list[Column], axis: str, values: Array) -> None:
    """Letters S or W under another heading could still be meant as hemispheres."""
    if (values < 0).any():
        return
    for i in _letter_columns(columns, axis):
        name = rows.layout.names[i]
        is_headed_as_names = rows.layout.heading_lines and is_name(name)
        could_be_negative = {*_NEGATIVE, "O"} & {cell.upper() for cell in columns[i]}
        if could_be_negative and not is_headed_as_names:
            rows.source.warn(
                f"the column {name!r} is not taken as the hemisphere of the {axis}; if it is "
                f"that, head it {HEMISPHERE_HEADINGS[axis]!r} in columns="
            )
