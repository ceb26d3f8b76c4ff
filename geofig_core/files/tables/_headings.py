"""What a heading says of its column: its unit, and whether it holds identifiers."""

import re
from typing import NamedTuple

from ..._inputs.grids import DIMS
from .._values import is_feet, is_newly_converted, is_unit
from ._words import NARROW

_NAME = re.compile(
    r"((point|station|site|pt)[ _]?)?(name|id|no\.?|nr\.?|number|code|label)|point|pt|station|site|"
    r"benchmark|mark|from|to|fid|objectid|#|(№|пункт|точка|репер|имя|назва(ние)?|номер)( .+)?",
    re.IGNORECASE,
)
_POINT = r"(point|pt|pnt|station|stn|sta|site|benchmark|bm|mark|punkt|pkt)"
_LIKELY_IDENTIFIER = re.compile(
    rf"({_POINT}[ _.]*)?(name|id|no\.?|nr\.?|num\.?|number|nummer|code|label|#)|{_POINT}|"
    r"[gopsu]id|ident(ifier)?|designation|serial([ _]?(no\.?|number))?|"
    r".+[ _.-](id|name)|(?!geoid$).+(?-i:[a-z]I[Dd])",
    re.IGNORECASE,
)
_NAME_AND_UNIT = re.compile(
    r"(?P<name>.*?)\s*(?:\[(?P<square>.+)\]|\((?P<round>.+)\)|,\s*(?P<after_comma>.+))"
)
_HEIGHT_BEFORE_FEET = re.compile(r"(?i)^(h|ht|hgt|height|elev|elevation|alt|z|ortho|ell)/?(?=f)")
_UNIT_AFTER_SLASH = re.compile(r"(?P<name>[^\W_]+) ?/ ?(?P<unit>.+)")  # h/cm
_UNIT_IN_REMARK = re.compile(r".*\((?P<unit>\w+),? (?!per\b)\w.*\)")  # h (cm above the ellipsoid)


class Heading(NamedTuple):
    """A column's name in the result, the unit in brackets after it, and the whole heading."""

    name: str
    unit: str
    text: str
    inherits_unit: bool = False  # from the file's own heading, which columns= has replaced

    @classmethod
    def of(cls, text: str) -> "Heading":
        """Part `h (cm)`, `t [K]` or `H, м`. Only square brackets may hold an unknown unit."""
        match = _NAME_AND_UNIT.fullmatch(text.translate(NARROW))
        if not match:
            return cls(text, "", text)
        unit = match["square"] or match["round"] or match["after_comma"]
        if match["square"] or is_unit(unit):
            return cls(match["name"], unit, text)
        return cls(text, "", text)

    @property
    def is_coordinate(self) -> bool:
        return self.name in DIMS

    @property
    def was_left_unconverted(self) -> bool:
        """Whether release 0.1.0 gave this column the same name, but left it in the file's unit."""
        return is_newly_converted(self.unit) and self.text.endswith("]")

    @property
    def stated_unit(self) -> str:
        """The unit in brackets, or else the one in the name."""
        return self.unit or unit_in_name(self.name)


def is_name(heading: str) -> bool:
    """Whether a heading is one of identifiers, which stay text whatever they look like."""
    return bool(_NAME.fullmatch(heading))


def may_be_identifier(heading: str, is_first: bool) -> bool:
    """Whether a heading is likely one of identifiers, so that its cells decide."""
    if heading.lower() in ("bm", "sta"):  # further on, a benchmark's height or a chainage
        return is_first
    return bool(_LIKELY_IDENTIFIER.fullmatch(heading))


def _feet_in_name(name: str) -> str:
    """Feet anywhere in a name, in up to three words: `ElevFtMSL`, `h_us_survey_feet`."""
    parts = re.split(r"[\s_.,;()-]+|(?<=[a-z])(?=[A-Z])", name)
    for length in (3, 2, 1):
        for start in range(len(parts)):
            spelling = "".join(parts[start : start + length])
            if is_feet(spelling):
                return spelling
    return ""


def unit_in_name(name: str) -> str:
    """The unit that is part of a name, as in `h_cm`, `h/cm` or `ElevFt`."""
    name = _HEIGHT_BEFORE_FEET.sub(r"\1 ", name)
    if feet := _feet_in_name(name):
        return feet
    if ratio := _UNIT_AFTER_SLASH.fullmatch(name):
        if is_unit(ratio["unit"]) and not is_unit(ratio["name"]):
            return ratio["unit"]
    elif (remark := _UNIT_IN_REMARK.fullmatch(name)) and is_unit(remark["unit"]):
        return remark["unit"]
    *stem, ending = re.split(r"[\s_]+|[.-](?=[a-zA-Z]+$)|(?<=[a-z])(?=[CKM]m$)", name)
    if stem and is_unit(ending) and not ending.endswith((")", "]")):
        return ending
    return ""
