"""The layout of a text table: its separator, its headings and where its rows begin."""

import re

from ._cells import SPACES, count_fractions, count_values, is_value
from ._headed import HeadingLine, find_headings, headed_layout
from ._heading_lines import fitting_readings, with_units
from ._headings import Heading
from ._renaming import Columns, renamed
from ._source import TableSource
from ._top import Layout, Top
from ._unheaded import NAME_THEM, default_headings
from ._words import AXIS_WORDS, words

_PLANE_AXIS = re.compile(r"[xyху]|(east|north)(ing)?|rechts(wert)?|hoch(wert)?|lat\w*|lon\w*")


def find_layout(source: TableSource, columns: Columns, longitude_first: bool | None) -> Layout:
    """Work out a table's layout from its first lines."""
    top = Top.of(source)
    if headings := find_headings(top):
        return headed_layout(top, headings, columns)

    start = _first_row(top)
    unknown = _unknown_headings(top, start)
    if columns and unknown:
        return headed_layout(top, unknown, columns)
    order_is_stated = bool(columns or longitude_first)
    if not order_is_stated:
        _refuse_other_orders(top, start, unknown)
    _warn_of_title(source, start, order_is_stated)
    if columns:
        return Layout(top.separator, start, renamed(source, [], columns))
    return _default_layout(top, start, unknown, longitude_first)


def _first_row(top: Top) -> int:
    """Without headings, the first line that is a row, or could be a damaged one."""
    usual = top.usual_point()
    for index, cells in top.cells.items():
        fractions = count_fractions(cells)
        is_like_usual = fractions >= 1 and top.width(index) == top.width(usual)
        is_mostly_values = count_values(cells) > top.width(index) / 2
        if index == usual or is_mostly_values or is_like_usual or fractions >= 2:
            break
    return index


def _unknown_headings(top: Top, start: int) -> HeadingLine | None:
    """The line above the first row and any units, if it has a word for each cell."""
    worded = [i for i in range(start) if re.search(r"[^\W\d_]", top.source.lines[i])]
    if len(worded) > 1 and top.states_units(worded[-1]):
        worded.pop()
    if not worded or top.source.lines[worded[-1]].lstrip().startswith("`"):  # a code fence
        return None
    line = top.source.uncommented(worded[-1])
    texts = next(fitting_readings(line, top.separator, top.usual_row()), [])
    if len([text for text in texts if text]) < 2 or any(map(is_value, texts)):
        return None
    return HeadingLine(worded[-1], texts)


def _is_more_than_title(top: Top, unknown: HeadingLine) -> bool:
    """Whether a line with a word for each column surely holds headings."""
    names = {Heading.of(text).name.lower() for text in unknown.texts}
    if {"e", "n"} <= names or any(map(_PLANE_AXIS.fullmatch, names)):
        return True
    has_separator = top.separator != SPACES and top.separator in top.source.lines[unknown.line]
    return has_separator and top.source.is_content(unknown.line)


def _puts_longitude_first(line: str) -> bool:
    axes = [axis for word in words(line) for axis, names in AXIS_WORDS.items() if word in names]
    return "latitude" in axes and axes[0] == "longitude"


def _refuse_other_orders(top: Top, start: int, unknown: HeadingLine | None) -> None:
    """Refuse a table if a line above its rows casts doubt on the latitude's coming first."""
    if unknown and _is_more_than_title(top, unknown):
        cause = f"the headings {unknown.texts} do not name a latitude and a longitude"
        rename = "or rename two, as in columns={'X': 'longitude', 'Y': 'latitude'}"
        raise top.source.error(f"{cause}; {NAME_THEM}, {rename}", unknown.line)
    for index in range(start):
        if _puts_longitude_first(top.source.lines[index]):
            cause = "this line puts the longitude first; pass longitude_first=True or columns="
            raise top.source.error(cause, index)


def _warn_of_title(source: TableSource, start: int, order_is_stated: bool) -> None:
    titles = [i for i in range(start) if source.is_content(i)]
    if not titles:
        return
    message = f"{source.lines[titles[-1]][:80]!r} is passed over as a title"
    if len(titles) > 1:
        message += f", with {len(titles) - 1} more above it"
    message += "; begin a title with #"
    if not order_is_stated:
        message += f", or {NAME_THEM}"
    source.warn(message, titles[-1])


def _default_layout(
    top: Top, start: int, unknown: HeadingLine | None, longitude_first: bool | None
) -> Layout:
    """A name, two coordinates and values. Under `longitude_first`, unknown headings lend units."""
    source = top.source
    width = top.width(top.usual_point())
    rows = [top.cells[i] for i in top.points if i >= start and top.width(i) == width]
    default = default_headings(source, start, [row[:width] for row in rows], longitude_first)
    own_texts: list[str] = []
    if unknown:
        if unknown.line in top.cells and len(unknown.texts) > width:
            cause = f"the headings {unknown.texts} are not understood"
            raise source.error(f"{cause}; {NAME_THEM}", unknown.line)
        own_texts = unknown.texts
        if unknown.line < start - 1 and top.states_units(start - 1):
            own_texts = with_units(source, start - 1, top.separator, own_texts, rows[0])
    if not longitude_first:
        own_texts = []
    return Layout(
        top.separator,
        start,
        renamed(source, own_texts, default.texts),
        order_assumed=longitude_first is None and not default.shows_order,
    )
