"""Titles and comments are never obeyed, but one that changes what the numbers mean is warned of."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from ..._inputs.grids import DIMS
from ..._inputs.units import project_units
from .._values import degrees_per_unit, is_feet, needs_converting, number
from ._cells import Source
from ._headings import PACKINGS, SIDES, is_name, unit_in_name, words
from ._layout import Layout

_GAP = re.compile(r"(?i)\b(?:no[ _]?data|missing|gap|fill)(?:[ _]?value)?[\s:=,;]+(-?[\d.]+)")
_UNIT = re.compile(r"(?i)(?:\b(?:in|в) |\bunits?\b[ :=]+| [(\[])([^\s,;]+?)[.)\]]*(?=[\s,;]|$)")
_WEST = re.compile(r"(?i)\bwest[ -]((is )?positive|long)|\b(positive[ -](to the )?|degrees )west")


def _unheeded(line: str, layout: Layout, gaps: Sequence[float]) -> Iterator[tuple[str, str]]:
    """What a line speaks of and the headings do not, and how the caller can say it."""
    others = [h for h in layout.headings if h.name not in DIMS and not is_name(h.name)]
    stated = [project_units(h.unit or unit_in_name(h.name)) for h in others]
    units = _UNIT.findall(line)
    if None in stated:
        feet = filter(is_feet, re.findall(r"[^\W_]+", line))
        if any(project_units(unit) not in stated for unit in feet):
            yield "feet", "columns=, as in 'h (ft)'"
        unheard = (u for u in units if needs_converting(u) and project_units(u) not in stated)
        yield from ((unit, f"columns=, as in 'value ({unit})'") for unit in unheard)
    if not any(h.unit for h in layout.headings if h.name in DIMS):
        angles = [unit for unit in units if degrees_per_unit(unit) not in (None, 1)]
        yield from ((unit, f"columns=, as in 'latitude ({unit})'") for unit in angles)
        if "dd.mmss" in words(line):
            yield "packed angles", "columns=, as in 'latitude (dd.mmss)'"
        if _WEST.search(line):
            yield "west as positive", "columns=, as in 'longitude (positive west)'"
    if (gap := _GAP.search(line)) and number(gap[1]) not in (None, *gaps) and len(gaps):
        yield "a gap value", f"gaps=[{gap[1]}]"


def check_remarks(source: Source, layout: Layout, gaps: Sequence[float]) -> None:
    """Warn of the first such line above the table or just below its headings."""
    for index, line in enumerate(source.lines[: layout.start + 5]):
        if line not in layout.heading_lines and (index < layout.start or source.is_comment(index)):
            for subject, remedy in _unheeded(line[:500], layout, gaps):
                cause = f"this line speaks of {subject}, but a title or comment is not applied"
                source.warn(f"{cause}; if it holds, say so with {remedy}", index)
                return


def check_formats(source: Source, layout: Layout) -> None:
    """Warn if a workbook shows a unit, a hemisphere or minutes that no heading states."""
    units = [project_units(h.unit or unit_in_name(h.name)) for h in layout.headings]
    of_angles = {word for h in layout.headings if h.name in DIMS for word in words(h.unit)}
    for text in source.format_texts:
        shown = set(words(text))
        if needs_converting(text) and project_units(text) not in units:
            example = f"h ({text.strip()})"
        elif re.search("°.*['′]", text) and not of_angles & PACKINGS:
            example = "latitude (dd.mmss)"
        elif shown & SIDES["longitude"][1] - of_angles:
            example = "longitude (W)"
        elif shown & SIDES["latitude"][1] - of_angles:
            example = "latitude (S)"
        else:
            continue
        source.warn(
            f"numbers are shown with {text!r}, but a cell's format is not applied; if it holds, "
            f"say so with columns=, as in {example!r}"
        )


def check_feet_in_cells(source: Source, layout: Layout, frame: pd.DataFrame) -> None:
    """Warn if a cell of text, such as the name of a height system, has feet and no heading has."""
    if any(is_feet(h.unit or unit_in_name(h.name)) for h in layout.headings):
        return
    stated = {*DIMS, *frame.attrs.get("units", {})}
    unstated = [name for name in frame.select_dtypes(float) if name not in stated]
    for name, cell in frame.iloc[0].items():
        if not unstated or not isinstance(cell, str) or is_name(str(name)):
            continue
        if any(map(is_feet, [cell, *_UNIT.findall(cell)])):
            source.warn(
                f"the column {name!r} speaks of feet, but that is not applied to {unstated}; if it "
                "holds, say so with columns=, as in 'h (ft)' or 'h (usft)'"
            )
            return
