"""The words of headings: how a heading is parted into them, and those that speak of angles."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..._inputs.grids import AXIS_NAMES
from .._values import degrees_per_unit


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


class Sides(NamedTuple):
    """The words for a coordinate's two hemispheres."""

    positive: frozenset[str]
    negative: frozenset[str]


AXIS_WORDS = {
    "latitude": _set("lati latitud latitudine широта шир breite breitengrad szerokość 纬度 緯度")
    | set(AXIS_NAMES["latitude"]),
    "longitude": _set("longi longitud longitudine долгота довгота долг länge laenge längengrad")
    | _set("długość 经度 経度")
    | set(AXIS_NAMES["longitude"]),
}
AXIS_LETTERS = {"latitude": _set("b в phi φ ϕ"), "longitude": _set("l lambda lam λ")}
SIDES = {
    "latitude": Sides(_set("n north nord norte сш"), _set("s south sud süd sur sul юш")),
    "longitude": Sides(_set("e east est este ost вд"), _set("w west ouest oeste ovest зд")),
}
POSITIVE = _set("positive pos +")
SIDE_WORDS = POSITIVE.union(*SIDES["latitude"], *SIDES["longitude"])
MINUTES = _set("m mn min mins minute minutes мин минуты ′")
SECONDS = _set("s ss sec secs second seconds сек секунды ″")
PACKINGS = _set("dms ddmmss dd.mmss ddmm")
NARROW = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # the brackets of East Asian keyboards

_ANGLE_WORDS = _set("d градусы") | PACKINGS | SIDE_WORDS
_SIDE_IN_FRONT = re.compile(r"^([NSEW])\.? ?(L(?i:at|on)[^\W_]*)")  # W Longitude
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+\d*|\d+|[^\s_()\[\],./:-]")  # letters, digits, or one sign
# Spellings that are rewritten before a heading is parted into words.
_RESPELLED = {
    r"d{1,3}\.mmss[s.]*|\bd\.ms\b|г+[.,]ммсс[с.]*|(?<=\()hp(?=\))": " PACKED ",  # keeps its point
    r"d{1,3}mmss[s.]*": " ddmmss ",
    r"d{1,3}mm(?!s)(\.m+)?": " ddmm ",
    r"(°|\bd+\b|deg)[ :]*(['′]|m+|min)[ :]*([\"″]|''|s+(\.s+)?\b|sec)|d°m['′]s[\"″]": " dms ",
    r"\b([сювз])\.? ?([шд])\b": r" \1\2 ",  # с.ш.
    r"''|[\"”]": "″",
    r"['’]": "′",
    r"[º˚]": "°",
    r"^(gps)?(lat(?:itude)?|lon(?:g|gitude)?)"
    r"(?=deg|dd|dms|rad|min|sec|mn|ss|wgs|etrs|[dm]$)": r"\1 \2 ",  # latdeg
    r"^(b|l|phi|lambda)(?=deg|dd|dms|rad)": r"\1 ",  # phirad
    r"^gps(?=l)": "gps ",
}


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a heading in lower case: `GPSLatDeg` gives gps, lat and deg."""
    text = _SIDE_IN_FRONT.sub(r"\2 \1", text[:200])
    text = _CAMEL_CASE_JOINT.sub(" ", text)
    text = text.lower().translate(NARROW)
    for pattern, spelling in _RESPELLED.items():
        text = re.sub(pattern, spelling, text)
    return tuple(word.replace("PACKED", "dd.mmss") for word in _WORD.findall(text))


def is_angle_word(word: str) -> bool:
    """Whether a word tells how a coordinate is written: its unit, packing or hemisphere."""
    return word in _ANGLE_WORDS or degrees_per_unit(word) is not None


def words_beside_axis(text: str, axis: str) -> list[str]:
    """The words of a heading, without those that name a coordinate."""
    return [word for word in words(text) if word not in AXIS_WORDS[axis] | AXIS_LETTERS[axis]]


def mentions_axis(text: str, axis: str) -> bool:
    """Whether a heading has a word or a letter for a coordinate."""
    return len(words_beside_axis(text, axis)) < len(words(text))
