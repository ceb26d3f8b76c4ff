"""Matching a line of headings, and a line of units, to the cells of a row."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from .._values import is_unit
from ._axis_headings import coordinate_columns, names_both
from ._cells import SPACES, filled, is_value, split
from ._headings import Heading
from ._source import TableSource
from ._words import MINUTES, SECONDS, is_angle_word, words

HEMISPHERE_HEADINGS = {"latitude": "NS", "longitude": "EW"}

_CLOCK = re.compile(r"gpst|utc|jst|gmt|time|date|epoch|timestamp|date[/_]?time", re.IGNORECASE)
_DATE_AND_TIME = re.compile(r"[\d/.-]{8,10} \d\d?:\d\d\S* |\d{4} \d+\.\d+ ")  # or week and seconds
_SPLIT_ANGLE = re.compile(
    r"(?P<before>[NSEW] )?(?P<parts>-?\d+ \d\d? \d\d?(?:[.,]\d*)? |[\d.,]+ )(?P<after>[NSEW] )?"
)


def heading_cells(line: str, separator: str) -> list[str]:
    """The cells of a line of headings. Between spaces, `h (m)` is one."""
    if separator == SPACES:
        line = re.sub(r"(?<=[^\s\])])\s+(?=[\[(])", "", line)
    return split(line, separator)


def part_headings(axis: str, count: int) -> list[str]:
    """Headings for a coordinate that takes one, two or three columns."""
    return [axis, f"{axis} min", f"{axis} sec"][:count]


def _bracketed_if_unit(spaced_word: re.Match) -> str:
    word = spaced_word[0].strip()
    if is_unit(word):
        return f"({word})"
    return spaced_word[0]


def _readings(line: str, separator: str) -> Iterator[list[str]]:
    """The ways to part a line of headings, the plainest first."""
    yield heading_cells(line, separator)
    if separator != SPACES:
        yield heading_cells(line, SPACES)
        return
    yield re.findall(r"(?:\s*[(\[][^)\]]*[)\]]|\S)+", line)  # spaces inside brackets
    yield re.split(r"\s{2,}|\t", line.strip())  # single spaces inside headings
    yield split(re.sub(r"\s+\S+", _bracketed_if_unit, line), SPACES)  # `h m` as `h(m)`


def _covered(text: str, axis: str | None, cells: Sequence[str]) -> list[str]:
    """Headings for the cells under one heading: a date and a time, or the parts of an angle."""
    ahead = " ".join(cells[:5]) + " "
    if _CLOCK.fullmatch(text) and _DATE_AND_TIME.match(ahead):
        return [text, f"{text}_2"]
    angle = _SPLIT_ANGLE.match(ahead)
    if not axis or not angle:
        return [text]
    parts = part_headings(axis, len(angle["parts"].split()))
    parts[0] = text
    if angle["before"]:
        return [HEMISPHERE_HEADINGS[axis], *parts]
    if angle["after"]:
        return [*parts, HEMISPHERE_HEADINGS[axis]]
    return parts


def _one_for_each_cell(texts: list[str], row: list[str]) -> list[str]:
    axes = coordinate_columns(texts)
    wide: list[str] = []
    for i, text in enumerate(texts):
        wide += _covered(text, axes.get(i), row[len(wide) :])
    return wide


def fitting_readings(line: str, separator: str, row: list[str]) -> Iterator[list[str]]:
    """The readings of a line that give a heading to each cell of `row`."""
    least = len(filled(row))
    for cells in _readings(line, separator):
        texts = cells[: max(least, len(filled(cells)))]
        if len(texts) < least:
            texts = _one_for_each_cell(texts, row)
        if least <= len(texts) <= len(row):
            yield texts


def fitted_headings(line: str, separator: str, row: list[str]) -> list[str] | None:
    """The first such reading that names both coordinates."""
    return next(filter(names_both, fitting_readings(line, separator, row)), None)


def _is_angle_unit(cell: str) -> bool:
    said = words(cell)
    if not said or cell.upper() in "NSEWMD":  # a lone letter could be anything
        return False
    return all(is_angle_word(word) or word in MINUTES | SECONDS for word in said)


def is_units_line(cells: Sequence[str]) -> bool:
    """Whether a line has no number, and has mostly units, or those of two coordinates."""
    given = [cell for cell in cells if cell.strip("-")]
    if not given:
        return any(cells)  # dashes alone
    if any(map(is_value, cells)):
        return False
    units = [cell for cell in given if is_unit(cell) or cell.startswith(("[", "("))]
    angles = [cell for cell in given if _is_angle_unit(cell)]
    return len(units) > len(given) / 2 or len(angles) >= 2


def _aligned(
    source: TableSource, index: int, units: list[str], texts: list[str], row: list[str]
) -> list[str]:
    """Units between spaces leave no empty cells, so they go to the columns of numbers in turn."""
    numeric = [i for i, cell in enumerate(row) if is_value(cell)]
    if len(numeric) > len(units):  # numbers before the coordinates are likely names
        first_coordinate = min(coordinate_columns(texts), default=0)
        numeric = [i for i in numeric if i >= first_coordinate]
    advice = "give each column a unit, or - for none"
    if len(numeric) < len(units):
        cause = f"{len(units)} units for {len(numeric)} columns of numbers"
        raise source.error(f"{cause}; {advice}", index)
    placed = dict(zip(numeric, units, strict=False))
    if len(numeric) > len(units):
        taken = {text: placed[i] for i, text in enumerate(texts) if i in placed}
        source.warn(f"the units are taken as {taken}; {advice}", index)
    return [placed.get(i, "") for i in range(len(texts))]


def with_units(
    source: TableSource, index: int, separator: str, texts: list[str], row: list[str]
) -> list[str]:
    """Headings with the units of the line `index` put in brackets."""
    line = source.uncommented(index)
    if separator != SPACES:
        units = filled(split(line, separator))
    elif len(line.split()) == len(texts):
        units = line.split()
    else:
        units = _aligned(source, index, line.split(), texts, row)
    result = []
    for text, cell in zip_longest(texts, units, fillvalue=""):
        unit = re.sub(r"^[\[(](.*)[\])]$", r"\1", cell).strip("-")
        if unit and not Heading.of(text).unit:
            text = f"{text} [{unit}]"
        result.append(text)
    return result
