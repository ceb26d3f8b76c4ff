"""Tables without headings: what their columns are, or why that is unclear.

Each column is given a letter for its kind, so that a run of columns can be matched as text:
T for text, W for whole numbers, D for decimals, A for angles with colons, and N or E for the
letters of the hemispheres. `45 53 01.19 S` is WWDN.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._inputs.arrays import Array
from .._values import MISSING, angle, value_names
from ._cells import is_value
from ._heading_lines import HEMISPHERE_HEADINGS, part_headings
from ._source import TableSource

NAME_THEM = "name the columns, as in columns=['name', 'latitude', 'longitude', 'h']"
_PARTS = "['name', 'lat', 'lat_min', 'lat_sec', 'NS', 'lon', 'lon_min', 'lon_sec', 'EW', 'h']"
_SURELY_PARTS = ("WDWD", "WWWDWWD")  # degrees and minutes; a number, degrees, minutes, seconds
_LETTERED_ANGLES = re.compile(
    r"(?P<first>W{0,3}[WD])(?P<first_side>[NE])"
    r"(?P<second>W{0,2}[WD])(?!(?P=first_side))(?P<second_side>[NE])"
)
# By the column at which the coordinates begin. A lone point number may be 1.1 or 1.01.
_DECIMALS_BEFORE_POSITION = {1: 2, 2: 0, 3: 0}
_AXIS_OF_KIND = {"N": "latitude", "E": "longitude"}
_CELL_WITH_HEMISPHERE = re.compile(r"[NSEWСЮВЗ]\W*$|^[NSEW]")


class DefaultHeadings(NamedTuple):
    texts: list[str]
    shows_order: bool  # hemisphere letters tell the latitude from the longitude


class _Lattice(NamedTuple):
    rows: int
    columns: int


class _Doubt(IntEnum):
    """How strongly the cells speak against taking the first two numbers as the coordinates."""

    NONE = 0
    SOME = 1
    GRAVE = 2


def _kind(cells: Sequence[str]) -> str:
    """The letter for a column."""
    given = [cell for cell in cells if cell.lower() not in MISSING]
    if given and set(given) <= {"N", "S"}:
        return "N"
    if given and set(given) <= {"E", "W"}:
        return "E"
    values = [cell for cell in given if is_value(cell)]
    if len(given) - len(values) > len(cells) / 2:
        return "T"
    if values and all(":" in cell for cell in values):
        return "A"
    if values and all(cell.lstrip("+-−").isdigit() for cell in values):
        return "W"
    return "D"


def _most_decimals(cells: Sequence[str]) -> int:
    """The most decimals in a column. Minutes and seconds count as four."""
    most = 0
    for cell in cells:
        if found := re.search(r"(?<=[.,])(?P<decimals>\d+)|[:°]", cell):
            most = max(most, len(found["decimals"] or "mmss"))
    return most


@dataclass(frozen=True)
class _Numbers:
    """The columns that follow any names."""

    kinds: str
    cells: list[Sequence[str]]  # of the first seven: a point's number and two angles in parts
    follows_names: bool

    @cached_property
    def values(self) -> list[Array]:
        return [np.array([angle(cell) for cell in column], float) for column in self.cells]

    @cached_property
    def lattice(self) -> _Lattice:
        """The shape of the grid or profile whose nodes the first two columns list, or (0, 0)."""
        first, second = self.values[:2]
        steps = np.diff(np.unique(second))
        rows = np.unique(first).size
        columns = steps.size + 1
        is_even = not steps.size or np.ptp(steps) <= steps.min() / 4
        has_no_repeats = len(set(zip(first, second, strict=True))) == first.size
        is_half_full = rows * columns < 2 * first.size
        if first.size > 1 and has_no_repeats and is_even and is_half_full:
            return _Lattice(rows, columns)
        return _Lattice(rows=0, columns=0)

    @property
    def is_profile(self) -> bool:
        """Whether the rows run along a parallel or a meridian."""
        if len(self.kinds) == 3 and (self.lattice.columns == 1 or np.ptp(self.values[0]) == 0):
            return True
        return self.lattice.rows == 1

    @property
    def counts_to_three(self) -> bool:
        return self.values[0][:3].tolist() == [1, 2, 3]

    def could_be_angle(self, start: int, size: int) -> bool:
        """Whether `size` columns could be degrees and minutes, or those and seconds."""
        kinds = self.kinds[start : start + size]
        if len(kinds) < size or not re.fullmatch("W+[WD]", kinds):
            return False
        degrees, *sixtieths = self.values[start : start + size]
        if (np.abs(degrees) > 360).any():
            return False
        return not any(((part < 0) | (part >= 60)).any() for part in sixtieths)

    def could_be_position(self, start: int) -> bool:
        """Whether two columns with decimals could be the coordinates."""
        if self.kinds[start : start + 2] not in ("DD", "AA"):
            return False
        return not (np.abs(self.values[start : start + 2]) > 360).any()

    def has_finer_position(self) -> bool:
        """Whether two later columns could be the coordinates, and have far more decimals."""
        decimals = [_most_decimals(column) for column in self.cells]
        for start, allowed in _DECIMALS_BEFORE_POSITION.items():
            if max(decimals[:start]) > allowed or not self.could_be_position(start):
                continue
            if min(decimals[start : start + 2]) > 3:
                return True
        return False


def _doubt_of_parts(numbers: _Numbers) -> _Doubt:
    """Whether the columns are parts of two angles, perhaps after a point number."""
    doubt = _Doubt.NONE
    for start, size in product((0, 1), (2, 3)):
        starts = start, start + size
        if not all(numbers.could_be_angle(each, size) for each in starts):
            continue
        sixtieths = [column for each in starts for column in numbers.cells[each + 1 : each + size]]
        is_padded = any(re.match(r"0\d", cell) for column in sixtieths for cell in column)
        is_numbered = start == 1 and numbers.counts_to_three
        has_six_parts = start == 0 and size == 3
        if is_padded or is_numbered or has_six_parts or numbers.kinds.startswith(_SURELY_PARTS):
            return _Doubt.GRAVE
        doubt = _Doubt.SOME
    return doubt


def _doubt_of_point_numbers(numbers: _Numbers) -> _Doubt:
    """Whether the first column numbers the points."""
    first = numbers.values[0]
    width = len(numbers.kinds)
    has_finer_position = numbers.has_finer_position()
    counts_up = width > 2 and first[:3].tolist() in ([1, 2], [1, 2, 3])
    if (first % 1).any() or not numbers.could_be_position(1):
        if has_finer_position or (counts_up and width > 3):
            return _Doubt.SOME
        return _Doubt.NONE

    # The first column is whole, and the next two could be a place.
    different = len(set(numbers.cells[0]))
    if numbers.kinds[0] == "W":
        all_differ = not numbers.follows_names and width > 3 and different == first.size
        if numbers.counts_to_three or (
            not numbers.is_profile and (all_differ or has_finer_position)
        ):
            return _Doubt.GRAVE
    is_round_latitude = numbers.kinds[0] != "W" and different < 3  # such as 48.0 and 49.0
    if has_finer_position or counts_up or not (numbers.is_profile or is_round_latitude):
        return _Doubt.SOME
    return _Doubt.NONE


def _check_coordinates(source: TableSource, start: int, numbers: _Numbers) -> None:
    """Refuse a table whose first two columns of numbers are no coordinates; warn if in doubt."""
    kinds = numbers.kinds
    has_letters = re.match("[WDA]?[NE]|[WDA]{2}E", kinds) or {"N", "E"} <= set(kinds[:8])
    if has_letters and any({"S", "W"} & set(column) for column in numbers.cells):
        cause = "letters in a column of their own could be hemispheres; name the columns"
        raise source.error(f"there are no headings, and {cause}, as in columns={_PARTS}", start)
    first = numbers.values[0]
    if re.match("A[WD]{2}", kinds) and ((first >= 0) & (first < 24)).all():
        cause = "the first value of each row could be a time or an angle"
        raise source.error(f"there are no headings, and {cause}; {NAME_THEM}", start)
    if numbers.lattice.rows > 1 and numbers.lattice.columns > 1:  # the nodes of a grid
        return
    doubt = max(_doubt_of_parts(numbers), _doubt_of_point_numbers(numbers))
    cause = (
        "there are no headings, and the numbers that begin each row could be degrees, "
        "point numbers or parts of an angle"
    )
    advice = f"{NAME_THEM} or columns={_PARTS}"
    if doubt is _Doubt.GRAVE:
        raise source.error(f"{cause}; {advice}", start)
    if doubt is _Doubt.SOME:
        remedy = f"to confirm or change that, {advice}"
        source.warn(f"{cause}. They are taken as degrees; {remedy}", start)


def _lettered_headings(kinds: str) -> list[str]:
    """Headings for angles whose ends the hemisphere letters show, as in 45 53 01.19 S 170 35 …"""
    match = _LETTERED_ANGLES.match(kinds)
    if not match:
        return []
    size = len(match["second"])
    if len(match["first"]) == size:
        texts = []
    elif len(match["first"]) == size + 1:  # a point's number comes first
        texts = ["name"]
    else:
        return []
    for side in match.group("first_side", "second_side"):
        axis = _AXIS_OF_KIND[side]
        texts += [*part_headings(axis, size), HEMISPHERE_HEADINGS[axis]]
    return texts


def _begins_with_names(kinds: str, first_column: Sequence[str]) -> bool:
    if len(kinds) <= 2 or re.match("N[WD]{1,3}E|E[WD]{1,3}N", kinds):  # as in N 45 E 170
        return False
    is_padded = any(re.fullmatch(r"0\d+", cell) for cell in first_column)  # 007
    return kinds[0] in "TNE" or (is_padded and not _lettered_headings(kinds))


def default_headings(
    source: TableSource, start: int, rows: list[list[str]], longitude_first: bool | None
) -> DefaultHeadings:
    """Headings for a table that has none: any name, the coordinates, and then values."""
    columns: list[Sequence[str]] = list(zip(*rows, strict=True))
    kinds = "".join(map(_kind, columns))
    names = []
    if _begins_with_names(kinds, columns[0]):
        names = ["name"]
        columns = columns[1:]
        kinds = kinds[1:]

    coordinates = _lettered_headings(kinds)
    shows_order = bool(coordinates) or all(map(_CELL_WITH_HEMISPHERE.search, columns[0]))
    if not coordinates or (names and "name" in coordinates):
        _check_coordinates(source, start, _Numbers(kinds, columns[:7], bool(names)))
        coordinates = ["latitude", "longitude"]
        if longitude_first:
            coordinates.reverse()
    values = value_names(len(columns) - len(coordinates))
    return DefaultHeadings(names + coordinates + values, shows_order)
