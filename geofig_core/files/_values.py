"""Numbers, angles, gap values and units, as files spell them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.gaps import FILL, lone_code, without_codes
from .._inputs.units import project_units

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"}

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}([ \xa0\u202f]\d{3})+([.,]\d*)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(,)\d{3}(?:,\d{3})*\.|(\.)\d{3}(?:\.\d{3})*,)\d+")
_PART = r"(\d+(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([+-]?){_PART}(?:\s*[°º˚d:\s]\s*(?:{_PART}(?:\s*[′'’:\s]\s*"
    rf"(?:{_PART}\s*(?:[″\"”]|''|′′|’’)?)?)?)?)?"
)
_RESPELLED = [
    (re.compile(r"(?<=\d) ?\(([NSEW])\)$"), r"\1"),  # 49 50 30.0(N)
    (re.compile(r"(?<=\d) ?deg\b"), "°"),  # 49 deg 50' 30"
    (re.compile(r"(?<=\d)m ?([\d.,]+)s"), r"′\1″"),  # 49d50m30s
    (re.compile(r"^(-?\d+)-(\d\d?)-(?=\d\d?[.,]\d+$)"), r"\1 \2 "),  # 49-50-30.0, but no date
]
_HEMISPHERES = {"N": 1, "S": -1, "E": 1, "W": -1, "С": 1, "Ю": -1, "В": 1, "З": -1}
HEMISPHERE_LETTERS = {"latitude": "NSСЮ", "longitude": "EWВЗ", "": "NSСЮEWВЗ"}


def number(text: str) -> float | None:
    """The finite number that `text` spells, with a decimal point or comma, or None."""
    text = text.replace("−", "-")
    if not _NUMBER.fullmatch(text):
        if grouped := _GROUPED.fullmatch(text):  # 1,412.30 or 1.412,30
            text = text.replace(grouped[1] or grouped[2], "")
        elif not _SPACED.fullmatch(text):
            return None
        text = "".join(text.split())
    value = float(text.replace(",", ".").replace("d", "e").replace("D", "e"))
    return value if math.isfinite(value) else None


def angle(text: str, axis: str = "") -> float | None:
    """Degrees from a number, or from degrees, minutes, seconds and a hemisphere; else None."""
    if not text or (value := number(text)) is not None:
        return value if text else None
    text, sign = text.replace("−", "-"), 0
    text = re.sub(r"(?<=\w)\.?\s?[шд]\.?$", "", text)  # с.ш., в.д.
    for spelling, plain in _RESPELLED:
        text = spelling.sub(plain, text)
    for letter, rest in ((text[-1], text[:-1]), (text[0], text[1:])):
        if not sign and letter.upper() in HEMISPHERE_LETTERS[axis]:
            text, sign = rest.strip(), _HEMISPHERES[letter.upper()]
    match = _ANGLE.fullmatch(re.sub(r"(?<=\d)-(?=\d)", " ", text) if sign else text)  # 49-50-30N
    if not match or (sign and match[1]):
        return None
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    # The sign is the text's own: the degrees of −0°30′ have none.
    sign = sign or (-1 if match[1] == "-" else 1)
    return sign * sum(part / 60**place for place, part in enumerate(parts))


def degrees_per_unit(units: str) -> float | None:
    """The factor to degrees, if `units` is a unit of angle."""
    unit, factor = project_units(units) or ("", None)
    return factor if unit == "degrees" else None


def is_unit(text: str) -> bool:
    """Whether `text` is a known unit of a value or a coordinate."""
    return project_units(text) is not None


def is_feet(text: str) -> bool:
    """Whether `text` is the international or the US survey foot."""
    return project_units(text) in (project_units("ft"), project_units("usft"))


def needs_converting(units: str) -> bool:
    """Whether `units` is a known unit of a value, and not the project's own."""
    unit, factor = project_units(units) or ("", 1.0)
    return unit != "degrees" and factor != 1


def converted(values: Array, units: str, gaps: Sequence[float], name: str) -> tuple[Array, str]:
    """Turn gap values to NaN, then stated units to the project's. Unknown units are kept."""
    values = without_codes(values, gaps)
    if len(gaps):
        values[((values >= FILL) | (values <= -FILL)) & np.isfinite(values)] = np.nan
        if needs_converting(units) and (code := lone_code(values)):  # converting would hide it
            warn(
                f"{name} holds {code:g}, which is taken as a value in {units}; if it marks a gap, "
                f"pass gaps=[{code:g}], and if not, gaps=()"
            )
    if not degrees_per_unit(units):  # an angle that is no coordinate stays in its own unit
        units, factor = project_units(units) or (units, 1.0)
        values *= factor
    return values, units
