"""What a heading says: a coordinate, a name, a unit."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ..._inputs.grids import AXIS_NAMES
from .._values import degrees_per_unit, is_feet, is_unit


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


AXIS_WORDS = {
    "latitude": _set("lati latitud latitudine широта шир breite breitengrad szerokość 纬度 緯度")
    | set(AXIS_NAMES["latitude"]),
    "longitude": _set("longi longitud longitudine долгота довгота долг länge laenge längengrad")
    | _set("długość 经度 経度")
    | set(AXIS_NAMES["longitude"]),
}
AXIS_LETTERS = {"latitude": _set("b в phi φ ϕ"), "longitude": _set("l lambda lam λ")}
SIDES = {
    "latitude": (_set("n north nord norte сш"), _set("s south sud süd sur sul юш")),
    "longitude": (_set("e east est este ost вд"), _set("w west ouest oeste ovest зд")),
}
"""For each coordinate, the words for its positive side and for its negative side."""

POSITIVE = _set("positive pos +")
MINUTES = _set("m mn min mins minute minutes мин минуты ′")
SECONDS = _set("s ss sec secs second seconds сек секунды ″")
PACKINGS = _set("dms ddmmss dd.mmss ddmm")
_NARROW = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # the brackets of East Asian keyboards
_PROSE = _set("and of are then и")
_DEGREES = _set("d градусы")
_SIDE_WORDS = POSITIVE.union(*SIDES["latitude"], *SIDES["longitude"])
_QUALIFIER = re.compile(
    r"(dd|wgs|etrs|etrf|itrf|nad|gda|grs|sirgas|nzgd|epsg|ск|пз|гск)?\d*|gps|gnss|geodetic|"
    r"geog(r|raphic(al)?|ra(ph|f)ische)?|ellipsoidal|global|decimal|dec|in|point|station|site|"
    r"геодезическая"
)
# Spellings that are rewritten before a heading is parted into words.
_RESPELLED = {
    r"d{1,3}\.mmss[s.]*|\bd\.ms\b|г+[.,]ммсс[с.]*|(?<=\()hp(?=\))": " PACKED ",
    r"d{1,3}mmss[s.]*": " ddmmss ",
    r"d{1,3}mm(?!s)(\.m+)?": " ddmm ",
    r"(°|\bd+\b|deg)[ :]*(['′]|m+|min)[ :]*([\"″]|''|s+(\.s+)?\b|sec)|d°m['′]s[\"″]": " dms ",
    r"\b([сювз])\.? ?([шд])\b": r" \1\2 ",
    r"''|[\"”]": "″",
    r"['’]": "′",
    r"[º˚]": "°",
    r"^(gps)?(lat(?:itude)?|lon(?:g|gitude)?)"
    r"(?=deg|dd|dms|rad|min|sec|mn|ss|wgs|etrs|[dm]$)": r"\1 \2 ",
    r"^(b|l|phi|lambda)(?=deg|dd|dms|rad)": r"\1 ",
    r"^gps(?=l)": "gps ",
}
# Short headings, such as `lat`, `GPS lat` or `B_deg`, come before those that say more.
_SHORT = r"(?i)(geodetic |gps[ _]?)?({})(\.|[ _]?\(?((wgs|etrs)[ _-]?\d*|\b\w)\)?)?[ _]?({})?"
_SHORT_ENDS = "deg(rees)?|dd|dms|rad|°"
_NAME = re.compile(
    r"((point|station|site|pt)[ _]?)?(name|id|no\.?|nr\.?|number|code|label)|point|pt|station|site|"
    r"benchmark|mark|from|to|fid|objectid|#|(№|пункт|точка|репер|имя|назва(ние)?|номер)( .+)?",
    re.IGNORECASE,
)
_POINT = r"(point|pt|pnt|station|stn|sta|site|benchmark|bm|mark|punkt|pkt)"
_LABEL = re.compile(
    rf"({_POINT}[ _.]*)?(name|id|no\.?|nr\.?|num\.?|number|nummer|code|label|#)|{_POINT}|"
    r"[gopsu]id|ident(ifier)?|designation|serial([ _]?(no\.?|number))?|"
    r".+[ _.-](id|name)|(?!geoid$).+(?-i:[a-z]I[Dd])",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    """A column's name in the result, its unit, and the heading as it was given."""

    name: str
    unit: str
    text: str
    inherits_unit: bool = False  # from the file's own heading, which columns= has replaced


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a heading in lower case: `GPSLatDeg` gives gps, lat and deg."""
    text = re.sub(r"^([NSEW])\.? ?(L(?i:at|on)[^\W_]*)", r"\2 \1", text[:200])  # `W Longitude`
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower()
    text = text.translate(_NARROW)
    for pattern, spelling in _RESPELLED.items():
        text = re.sub(pattern, spelling, text)
    found = re.findall(r"[^\W\d_]+\d*|\d+|[^\s_()\[\],./:-]", text)
    return tuple("dd.mmss" if word == "PACKED" else word for word in found)


def is_angle_word(word: str) -> bool:
    """Whether a word tells how a coordinate is written: its unit, packing or hemisphere."""
    return word in _DEGREES | PACKINGS | _SIDE_WORDS or bool(degrees_per_unit(word))


def is_name(heading: str) -> bool:
    """Whether a heading is one of identifiers, which stay text whatever they look like."""
    return bool(_NAME.fullmatch(heading))


def is_label(heading: str, first: bool) -> bool:
    """Whether a heading is likely one of identifiers. Unless `first`, `BM` or `sta` is a length."""
    return bool(_LABEL.fullmatch(heading)) and (first or heading.lower() not in ("bm", "sta"))


def split_unit(text: str) -> tuple[str, str]:
    """Part `h (cm)`, `t [K]` or `H, м` into a name and a unit."""
    match = re.fullmatch(r"(.*?)\s*(?:\[(.+)\]|\((.+)\)|,\s*(.+))", text.translate(_NARROW))
    if match and (match[2] or is_unit(match[3] or match[4])):
        return match[1], match[2] or match[3] or match[4]
    return text, ""


def unit_in_name(name: str) -> str:
    """The unit that ends a name such as `h_cm`. Feet are found anywhere, as in `ElevFtMSL`."""
    name = re.sub(r"(?i)^(h|ht|hgt|height|elev|elevation|alt|z|ortho|ell)/?(?=f)", r"\1 ", name)
    parts = re.split(r"[\s_.,;()-]+|(?<=[a-z])(?=[A-Z])", name)
    for size in (3, 2, 1):
        runs = ("".join(parts[i : i + size]) for i in range(len(parts)))
        if feet := next(filter(is_feet, runs), ""):
            return feet
    inner = re.fullmatch(r"([^\W_]+) ?/ ?(.+)|.*\((\w+),? (?!per\b)\w.*\)", name)
    if inner and not is_unit(inner[1] or "") and is_unit(inner[2] or inner[3]):
        return inner[2] or inner[3]  # as in `h/cm` or `h (cm above the ellipsoid)`
    ending = re.split(r"[\s_]+|[.-](?=[a-zA-Z]+$)|(?<=[a-z])(?=[CKM]m$)", name)[1:][-1:]
    return ending[0] if ending and is_unit(ending[0]) and ending[0][-1] not in ")]" else ""


def _rank(text: str, axis: str) -> int | None:
    """How plainly a heading names a coordinate: 0 is the plainest, and None is not at all."""
    said = words(text)
    named = [word in AXIS_WORDS[axis] for word in said]
    lettered = [word in AXIS_LETTERS[axis] for word in said]
    if not any(named + lettered) or text.endswith((",", ":")):
        return None
    if any(len(word) == 1 for word in said[: named.index(True) if any(named) else 0]):
        return 2 if len(said) == 2 and lettered[0] else None  # `B lat`, but not d_lat or s_lat
    rest = [w for w in said if w not in AXIS_WORDS[axis] | AXIS_LETTERS[axis]]
    others = [word for word in rest if not is_angle_word(word)]
    if others == ["local"] and any(named):
        return 3
    if not all(map(_QUALIFIER.fullmatch, others)) or (not any(named) and not lettered[0]):
        name, unit = split_unit(text)
        return 6 if unit and _rank(name, axis) is not None else None  # as in `lat [m]`
    unusual = bool(set(rest) & (PACKINGS | _SIDE_WORDS) or others)
    return (2 if others else unusual) if any(named) else 4 + unusual


def _short_columns(texts: Sequence[str]) -> list[int]:
    """The columns with short headings, if both coordinates have one: words, or else letters."""
    names = [split_unit(text)[0] for text in texts]
    for spellings in (AXIS_WORDS, AXIS_LETTERS):
        forms = [_SHORT.format("|".join(sorted(own)), _SHORT_ENDS) for own in spellings.values()]
        found = [[i for i, name in enumerate(names) if re.fullmatch(form, name)] for form in forms]
        if all(found):
            return found[0] + found[1]
    return []


def axis_columns(texts: Sequence[str], axis: str) -> list[int]:
    """The columns whose headings name a coordinate most plainly."""
    ranks = {i: rank for i, text in enumerate(texts) if (rank := _rank(text, axis)) is not None}
    if len(ranks) > 1:
        ranks = {i: ranks[i] for i in _short_columns(texts) if i in ranks} or ranks
    best = [i for i, rank in ranks.items() if rank == min(ranks.values())]
    if {texts[i].lower() for i in best} == {axis}:  # `latitude` was written beside `Latitude`
        return [i for i in best if texts[i] == axis] or best
    return best


def outranked(texts: Sequence[str]) -> list[str]:
    """The headings that name a coordinate in words, where a letter such as `B` is taken for it."""
    return [
        text
        for axis, names in AXIS_WORDS.items()
        if not any(names & {*words(texts[i])} for i in axis_columns(texts, axis))
        for text in texts
        if names & {*words(text)} and _rank(text, axis) is not None
    ]


def names_both(texts: Sequence[str]) -> bool:
    """Whether cells are headings with a latitude and a longitude, and no sentence about them."""
    return not _PROSE & set(texts) and all(axis_columns(texts, axis) for axis in AXIS_WORDS)


def angle_unit(text: str) -> str:
    """What a coordinate's heading says of its values: `deg w` for `Longitude (deg W)`."""
    said, unit = words(text), split_unit(text)[1]
    if not all(is_angle_word(word) or _QUALIFIER.fullmatch(word) for word in words(unit)):
        return unit
    return " ".join(w for i, w in enumerate(said) if is_angle_word(w) and (i or len(w) > 1))


def unread_remark(text: str) -> str:
    """What a coordinate's heading has in round brackets, if that is not understood."""
    remark = re.search(r"\(([^()]+)\)\s*$", text)
    said = words(remark[1]) if remark and not split_unit(text)[1] else ()
    known = (is_angle_word(w) or _QUALIFIER.fullmatch(w) or w == "local" for w in said)
    return remark[1] if remark and not all(known) else ""


def interpret(texts: Sequence[str]) -> list[Heading]:
    """Names and units, with the coordinates under their standard names."""
    headings = [Heading(*split_unit(text), text) for text in texts]
    for i, heading in enumerate(headings):
        if heading.name == "\N{CYRILLIC CAPITAL LETTER EN}":
            headings[i] = heading._replace(name="H")
    for axis in AXIS_WORDS:
        for i in axis_columns(texts, axis):
            headings[i] = Heading(axis, angle_unit(texts[i]), texts[i])
    return headings
