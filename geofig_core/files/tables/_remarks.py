"""Warnings of what a file says of its numbers outside its headings, which is never obeyed."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from ..._inputs.grids import DIMS
from ..._inputs.units import project_units
from .._values import degrees_per_unit, is_feet, needs_converting, number
from ._headings import is_name
from ._source import TableSource
from ._top import Layout
from ._words import PACKINGS, SIDES, words

_GAP = re.compile(r"(?i)\b(?:no[ _]?data|missing|gap|fill)(?:[ _]?value)?[\s:=,;]+(-?[\d.]+)")
_UNIT = re.compile(r"(?i)(?:\b(?:in|в) |\bunits?\b[ :=]+| [(\[])([^\s,;]+?)[.)\]]*(?=[\s,;]|$)")
_WEST = re.compile(r"(?i)\bwest[ -]((is )?positive|long)|\b(positive[ -](to the )?|degrees )west")


class _Remark(NamedTuple):
    """What a line speaks of and the headings do not, and the argument that would say it."""

    subject: str
    remedy: str

    @classmethod
    def for_heading(cls, subject: str, heading: str) -> "_Remark":
        return cls(subject, f"columns=, as in '{heading}'")


def _remarks_on_values(line: str, layout: Layout) -> Iterator[_Remark]:
    headings = [h for h in layout.headings if not h.is_coordinate and not is_name(h.name)]
    stated = [project_units(heading.stated_unit) for heading in headings]
    if all(stated):
        return
    for word in re.findall(r"[^\W_]+", line):
        if is_feet(word) and project_units(word) not in stated:
            yield _Remark.for_heading("feet", "h (ft)")
    for unit in _UNIT.findall(line):
        if needs_converting(unit) and project_units(unit) not in stated:
            yield _Remark.for_heading(unit, f"value ({unit})")


def _remarks_on_coordinates(line: str, layout: Layout) -> Iterator[_Remark]:
    if any(heading.unit for heading in layout.headings if heading.is_coordinate):
        return
    for unit in _UNIT.findall(line):
        if degrees_per_unit(unit) not in (None, 1):
            yield _Remark.for_heading(unit, f"latitude ({unit})")
    if "dd.mmss" in words(line):
        yield _Remark.for_heading("packed angles", "latitude (dd.mmss)")
    if _WEST.search(line):
        yield _Remark.for_heading("west as positive", "longitude (positive west)")


def _remarks(line: str, layout: Layout, gaps: Sequence[float]) -> Iterator[_Remark]:
    yield from _remarks_on_values(line, layout)
    yield from _remarks_on_coordinates(line, layout)
    gap = _GAP.search(line)
    if gap and len(gaps) and number(gap[1]) not in (None, *gaps):
        yield _Remark("a gap value", f"gaps=[{gap[1]}]")


def check_titles(source: TableSource, layout: Layout, gaps: Sequence[float]) -> None:
    """Warn of the first such remark above the table or just below its headings."""
    for index, line in enumerate(source.lines[: layout.start + 5]):
        is_row = index >= layout.start and not source.is_comment(index)
        if is_row or line in layout.heading_lines:
            continue
        if remark := next(_remarks(line[:500], layout, gaps), None):
            cause = f"this line speaks of {remark.subject}, but a title or comment is not applied"
            source.warn(f"{cause}; if it holds, say so with {remark.remedy}", index)
            return


def check_formats(source: TableSource, layout: Layout) -> None:
    """Warn if a workbook shows a unit, a hemisphere or minutes that no heading states."""
    units = [project_units(heading.stated_unit) for heading in layout.headings]
    angle_words = {word for h in layout.headings if h.is_coordinate for word in words(h.unit)}
    for text in source.format_texts:
        unstated = set(words(text)) - angle_words
        if needs_converting(text) and project_units(text) not in units:
            example = f"h ({text.strip()})"
        elif re.search("°.*['′]", text) and not angle_words & PACKINGS:
            example = "latitude (dd.mmss)"
        elif unstated & SIDES["longitude"].negative:
            example = "longitude (W)"
        elif unstated & SIDES["latitude"].negative:
            example = "latitude (S)"
        else:
            continue
        source.warn(
            f"numbers are shown with {text!r}, but a cell's format is not applied; if it holds, "
            f"say so with columns=, as in {example!r}"
        )


def check_feet_in_cells(source: TableSource, layout: Layout, frame: pd.DataFrame) -> None:
    """Warn if a cell of text, such as the name of a height system, has feet and no heading has."""
    stated = {*DIMS, *frame.attrs.get("units", {})}
    unstated = [name for name in frame.select_dtypes(float) if name not in stated]
    if not unstated or any(is_feet(heading.stated_unit) for heading in layout.headings):
        return
    for name, cell in frame.iloc[0].items():
        if not isinstance(cell, str) or is_name(str(name)):
            continue
        if is_feet(cell) or any(map(is_feet, _UNIT.findall(cell))):
            source.warn(
                f"the column {name!r} speaks of feet, but that is not applied to {unstated}; if it "
                "holds, say so with columns=, as in 'h (ft)' or 'h (usft)'"
            )
            return
