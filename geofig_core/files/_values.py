"""Numbers, angles, gap values and units, as files spell them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.gaps import FILL, lone_code, without_codes
from .._inputs.units import project_units, unit_key

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"}

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}([ \xa0\u202f]\d{3})+([.,]\d*)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(,)\d{3}(?:,\d{3})*\.|(\.)\d{3}(?:\.\d{3})*,)\d+")
_PART = r"\d+(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"(?P<sign>[+-]?)(?P<degrees>{_PART})"
    rf"(?:\s*[°º˚d:\s]\s*(?:(?P<minutes>{_PART})"
    rf"(?:\s*[′'’:\s]\s*(?:(?P<seconds>{_PART})\s*(?:[″\"”]|''|′′|’’)?)?)?)?)?"
)
_RESPELLED = [
    (re.compile(r"(?<=\w)\.?\s?[шд]\.?$"), ""),  # с.ш., в.д.
    (re.compile(r"(?<=\d) ?\(([NSEW])\)$"), r"\1"),  # 49 50 30.0(N)
    (re.compile(r"(?<=\d) ?deg\b"), "°"),  # 49 deg 50' 30"
    (re.compile(r"(?<=\d)m ?([\d.,]+)s"), r"′\1″"),  # 49d50m30s
    (re.compile(r"^(-?\d+)-(\d\d?)-(?=\d\d?[.,]\d+$)"), r"\1 \2 "),  # 49-50-30.0, but no date
]
_FEET = (project_units("ft"), project_units("usft"))
_CONVERTED_BY_FIRST_RELEASE = (
    "gal гал ugal µgal μgal microgal мкгал m/s2 ms-2 mm/s2 um/s2 µm/s2 μm/s2 ums-2 gu nm/s2 nms-2 "
    "cm см centimeter centimeters centimetre centimetres km км ft foot feet "
    "mm мм millimeter millimeters millimetre millimetres gpu"
)
SOUTH_AND_WEST = {"S", "W", "Ю", "З"}
HEMISPHERE_LETTERS = {"latitude": "NSСЮ", "longitude": "EWВЗ", "": "NSСЮEWВЗ"}


def number(text: str) -> float | None:
    """The finite number that `text` spells, with a decimal point or comma, or None."""
    text = text.replace("−", "-")
    if _NUMBER.fullmatch(text):
        digits = text
    elif grouped := _GROUPED.fullmatch(text):  # 1,412.30 or 1.412,30
        thousands_mark = grouped[1] or grouped[2]
        digits = text.replace(thousands_mark, "")
    elif _SPACED.fullmatch(text):  # 1 412,30
        digits = "".join(text.split())
    else:
        return None
    value = float(digits.replace(",", ".").replace("d", "e").replace("D", "e"))  # Fortran's 1d3
    if not math.isfinite(value):
        return None
    return value


def _split_hemisphere(text: str, axis: str) -> tuple[str, str]:
    """An angle without the hemisphere's letter at either end, and that letter in capitals."""
    letters = HEMISPHERE_LETTERS[axis]
    if text[-1].upper() in letters:
        return text[:-1].strip(), text[-1].upper()
    if text[0].upper() in letters:
        return text[1:].strip(), text[0].upper()
    return text, ""


def _sexagesimal(texts: Sequence[str | None]) -> float | None:
    """Degrees from degrees, minutes and seconds, of which only the last may have a fraction."""
    parts = [float(text.replace(",", ".")) for text in texts if text]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    return sum(part / 60**place for place, part in enumerate(parts))


def angle(text: str, axis: str = "") -> float | None:
    """Degrees from a number, or from degrees, minutes, seconds and a hemisphere; else None."""
    if not text:
        return None
    value = number(text)
    if value is not None:
        return value

    text = text.replace("−", "-")
    for spelling, plain in _RESPELLED:
        text = spelling.sub(plain, text)
    text, hemisphere = _split_hemisphere(text, axis)
    if hemisphere:
        text = re.sub(r"(?<=\d)-(?=\d)", " ", text)  # 49-50-30N
    match = _ANGLE.fullmatch(text)
    if not match or (hemisphere and match["sign"]):
        return None
    size = _sexagesimal(match.group("degrees", "minutes", "seconds"))
    # The sign is the text's own: the degrees of −0°30′ have none.
    if size is not None and (match["sign"] == "-" or hemisphere in SOUTH_AND_WEST):
        return -size
    return size


def degrees_per_unit(units: str) -> float | None:
    """The factor to degrees, if `units` is a unit of angle."""
    known = project_units(units)
    if known and known.name == "degrees":
        return known.factor
    return None


def is_unit(text: str) -> bool:
    """Whether `text` is a known unit of a value or a coordinate."""
    return project_units(text) is not None


def is_feet(text: str) -> bool:
    """Whether `text` is the international or the US survey foot."""
    return project_units(text) in _FEET


def needs_converting(units: str) -> bool:
    """Whether `units` is a known unit of a value, and not the project's own."""
    known = project_units(units)
    return known is not None and known.name != "degrees" and known.factor != 1


def is_newly_converted(units: str) -> bool:
    """Whether release 0.1.0 left values in this unit for its user to convert."""
    return needs_converting(units) and unit_key(units) not in _CONVERTED_BY_FIRST_RELEASE.split()


def converted(values: Array, units: str, gaps: Sequence[float], name: str) -> tuple[Array, str]:
    """Turn gap values to NaN, then stated units to the project's. Unknown units are kept."""
    values = without_codes(values, gaps)
    if len(gaps):
        is_fill = ((values >= FILL) | (values <= -FILL)) & np.isfinite(values)
        values[is_fill] = np.nan
        if needs_converting(units) and (code := lone_code(values)):  # converting would hide it
            warn(
                f"{name} holds {code:g}, which is taken as a value in {units}; if it marks a gap, "
                f"pass gaps=[{code:g}], and if not, gaps=()"
            )
    known = project_units(units)
    if not known or known.name == "degrees":  # an angle that is no coordinate keeps its unit
        return values, units
    values *= known.factor
    return values, known.name


def value_names(count: int) -> list[str]:
    """Names for columns, bands or grids that have none."""
    if count == 1:
        return ["value"]
    return [f"value_{i + 1}" for i in range(count)]
