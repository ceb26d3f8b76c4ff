"""Which headings name the latitude and the longitude."""

import re
from collections.abc import Sequence
from enum import IntEnum, auto

from ..._inputs.grids import DIMS
from ._headings import Heading
from ._words import (
    AXIS_LETTERS,
    AXIS_WORDS,
    PACKINGS,
    SIDE_WORDS,
    is_angle_word,
    mentions_axis,
    words,
    words_beside_axis,
)

_PROSE = {"and", "of", "are", "then", "и"}
_QUALIFIER = re.compile(
    r"(dd|wgs|etrs|etrf|itrf|nad|gda|grs|sirgas|nzgd|epsg|ск|пз|гск)?\d*|gps|gnss|geodetic|"
    r"geog(r|raphic(al)?|ra(ph|f)ische)?|ellipsoidal|global|decimal|dec|in|point|station|site|"
    r"геодезическая"
)
_SHORT_HEADING = (  # lat, GPS lat or B_deg
    r"(?i)(geodetic |gps[ _]?)?({spellings})(\.|[ _]?\(?((wgs|etrs)[ _-]?\d*|\b\w)\)?)?"
    r"[ _]?(deg(rees)?|dd|dms|rad|°)?"
)


class _Rank(IntEnum):
    """How plainly a heading names a coordinate, from the plainest down."""

    WORD = auto()  # lat (deg)
    WORD_WITH_FORM = auto()  # lat (dms), lon (W)
    QUALIFIED_WORD = auto()  # WGS84 latitude
    LOCAL = auto()  # latitude (local)
    LETTER = auto()  # B
    QUALIFIED_LETTER = auto()  # B (WGS84), L (W)
    ODD_UNIT = auto()  # lat [m]


def _is_understood(word: str) -> bool:
    return is_angle_word(word) or bool(_QUALIFIER.fullmatch(word))


def _understood_rank(has_word: bool, is_qualified: bool, has_form: bool) -> _Rank:
    """The rank of a heading whose every word is understood. A form is a packing or a hemisphere."""
    if has_word and is_qualified:
        return _Rank.QUALIFIED_WORD
    if has_word and has_form:
        return _Rank.WORD_WITH_FORM
    if has_word:
        return _Rank.WORD
    if is_qualified or has_form:
        return _Rank.QUALIFIED_LETTER
    return _Rank.LETTER


def _rank(text: str, axis: str) -> _Rank | None:
    """None if the heading is not that of the coordinate, as `Base latitude` or `lat_err` is not."""
    if not mentions_axis(text, axis) or text.endswith((",", ":")):
        return None
    said = words(text)
    word_at = next((i for i, word in enumerate(said) if word in AXIS_WORDS[axis]), None)
    has_word = word_at is not None
    begins_with_letter = said[0] in AXIS_LETTERS[axis]
    if has_word and any(len(word) == 1 for word in said[:word_at]):
        if len(said) == 2 and begins_with_letter:  # `B lat`, but not d_lat
            return _Rank.QUALIFIED_WORD
        return None

    rest = words_beside_axis(text, axis)
    qualifiers = [word for word in rest if not is_angle_word(word)]
    if has_word and qualifiers == ["local"]:
        return _Rank.LOCAL
    if all(map(_is_understood, rest)) and (has_word or begins_with_letter):
        has_form = bool(set(rest) & (PACKINGS | SIDE_WORDS))
        return _understood_rank(has_word, bool(qualifiers), has_form)

    heading = Heading.of(text)
    if heading.unit and _rank(heading.name, axis):
        return _Rank.ODD_UNIT
    return None


def _short_columns(texts: Sequence[str]) -> list[int]:
    """The columns with short headings, if both coordinates have one: words, or else letters."""
    names = [Heading.of(text).name for text in texts]
    for spellings in (AXIS_WORDS, AXIS_LETTERS):
        found = {}
        for axis in DIMS:
            pattern = _SHORT_HEADING.format(spellings="|".join(sorted(spellings[axis])))
            found[axis] = [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        if all(found.values()):
            return found["latitude"] + found["longitude"]
    return []


def axis_columns(texts: Sequence[str], axis: str) -> list[int]:
    """The columns whose headings name a coordinate most plainly. Short headings come first."""
    ranks = {i: rank for i, text in enumerate(texts) if (rank := _rank(text, axis))}
    if len(ranks) > 1:
        ranks = {i: ranks[i] for i in _short_columns(texts) if i in ranks} or ranks
    best = [i for i, rank in ranks.items() if rank == min(ranks.values())]
    if {texts[i].lower() for i in best} == {axis}:  # `latitude` was written beside `Latitude`
        return [i for i in best if texts[i] == axis] or best
    return best


def coordinate_columns(texts: Sequence[str]) -> dict[int, str]:
    """The columns of both coordinates, each with the name of its own."""
    return {i: axis for axis in DIMS for i in axis_columns(texts, axis)}


def outranked(texts: Sequence[str]) -> list[str]:
    """The headings that name a coordinate in words, where a letter such as `B` is taken for it."""
    rivals = []
    for axis in DIMS:
        in_words = [text for text in texts if AXIS_WORDS[axis] & set(words(text))]
        if not any(texts[i] in in_words for i in axis_columns(texts, axis)):
            rivals += [text for text in in_words if _rank(text, axis)]
    return rivals


def names_both(texts: Sequence[str]) -> bool:
    """Whether cells are headings with a latitude and a longitude, and no sentence about them."""
    return not _PROSE & set(texts) and all(axis_columns(texts, axis) for axis in DIMS)


def angle_unit(text: str) -> str:
    """What a coordinate's heading says of its values: `deg w` for `Longitude (deg W)`."""
    unit = Heading.of(text).unit
    if not all(map(_is_understood, words(unit))):
        return unit
    said = words(text)
    if said and len(said[0]) == 1:  # a letter in front is the coordinate's own symbol
        said = said[1:]
    return " ".join(filter(is_angle_word, said))


def unread_remark(text: str) -> str:
    """What a coordinate's heading has in round brackets, if that is not understood."""
    remark = re.search(r"\(([^()]+)\)\s*$", text)
    if not remark or Heading.of(text).unit:
        return ""
    if all(_is_understood(word) or word == "local" for word in words(remark[1])):
        return ""
    return remark[1]


def interpret(texts: Sequence[str]) -> list[Heading]:
    """Names and units, with the coordinates under their standard names."""
    headings = [Heading.of(text) for text in texts]
    for i, heading in enumerate(headings):
        if heading.name == "\N{CYRILLIC CAPITAL LETTER EN}":
            headings[i] = heading._replace(name="H")
    for i, axis in coordinate_columns(texts).items():
        headings[i] = Heading(axis, angle_unit(texts[i]), texts[i])
    return headings
