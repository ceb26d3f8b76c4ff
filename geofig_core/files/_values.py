"""Numbers, angles, gap values and units, as files spell them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ..numerics._arrays import Array
from ..numerics._grids import _MGAL_PER_UNIT

GTX_GAP = -88.8888
GAPS = (9999.0, 9999.99, -9999.0, 99999.0, -99999.0, 9999999.0, GTX_GAP)
MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"}

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}([ \xa0\u202f]\d{3})+([.,]\d*)?")
_PART = r"(\d+(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([+-]?){_PART}(?:\s*[°º˚d:\s]\s*(?:{_PART}(?:\s*[′'’:\s]\s*"
    rf"(?:{_PART}\s*(?:[″\"”]|''|′′|’’)?)?)?)?)?"
)
_HEMISPHERES = {"N": 1, "S": -1, "E": 1, "W": -1, "С": 1, "Ю": -1, "В": 1, "З": -1}
HEMISPHERE_LETTERS = {"latitude": "NSСЮ", "longitude": "EWВЗ", "": "NSСЮEWВЗ"}

# For each of the project's units, the spellings that convert to it and their factors.
_UNITS: dict[str, dict[str, float]] = {
    "mGal": _MGAL_PER_UNIT
    | {"мгал": 1, "мкгал": 1e-3, "гал": 1e3, "nm/s2": 1e-4, "nms-2": 1e-4, "mm/s2": 100}
    | dict.fromkeys(["um/s2", "µm/s2", "μm/s2", "ums-2", "gu"], 0.1),
    "m": dict.fromkeys(["m", "м", "meter", "meters", "metre", "metres"], 1.0)
    | dict.fromkeys(["cm", "см", "centimeter", "centimeters", "centimetre", "centimetres"], 0.01)
    | dict.fromkeys(["mm", "мм", "millimeter", "millimeters", "millimetre", "millimetres"], 1e-3)
    | {"km": 1e3, "км": 1e3, "ft": 0.3048, "foot": 0.3048, "feet": 0.3048},
    "m2/s2": {"m2/s2": 1, "m2s-2": 1, "gpu": 10},
    "arcsec": dict.fromkeys(["arcsec", "arcsecond", "arcseconds", "″"], 1.0),
}
DEGREES_PER_UNIT = {"rad": 180 / math.pi, "radian": 180 / math.pi, "radians": 180 / math.pi}
DEGREES_PER_UNIT |= dict.fromkeys(["deg", "degree", "degrees", "°", "dd", "dms", "град"], 1.0)
DEGREES_PER_UNIT |= dict.fromkeys(["decimaldegrees", "degrees_north", "degrees_east"], 1.0)
DEGREES_PER_UNIT |= {"gon": 0.9, "°n": 1, "°e": 1}


def number(text: str) -> float | None:
    """The finite number that `text` spells, with a decimal point or comma, or None."""
    text = text.replace("−", "-")
    if not _NUMBER.fullmatch(text):
        if not _SPACED.fullmatch(text):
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
    for letter, rest in ((text[-1], text[:-1]), (text[0], text[1:])):
        if not sign and letter.upper() in HEMISPHERE_LETTERS[axis]:
            text, sign = rest.strip(), _HEMISPHERES[letter.upper()]
    match = _ANGLE.fullmatch(text)
    if not match or (sign and match[1]):
        return None
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    # The sign is the text's own: the degrees of −0°30′ have none.
    sign = sign or (-1 if match[1] == "-" else 1)
    return sign * sum(part / 60**place for place, part in enumerate(parts))


def unit_key(units: str) -> str:
    """A unit's spelling without case, brackets, spaces and signs of power or product."""
    return re.sub(r"[\s*^.·()\[\]]", "", units.lower().replace("²", "2").replace("⁻", "-"))


def project_units(units: str) -> tuple[str, float] | None:
    """The project's unit for a stated one, and the factor that leads to it, if it is known."""
    key = unit_key(units)
    return next(((name, table[key]) for name, table in _UNITS.items() if key in table), None)


def is_unit(text: str) -> bool:
    """Whether `text` is a known unit of a value or a coordinate."""
    return unit_key(text) in DEGREES_PER_UNIT or project_units(text) is not None


def converted(values: Array, units: str, gaps: Sequence[float]) -> tuple[Array, str]:
    """Turn gap values to NaN, then stated units to the project's. Unknown units are kept."""
    values = np.array(values, dtype=float)
    for gap in np.ravel(gaps):
        slack = 1e-7 * abs(gap)  # it may have been stored as float32
        values[(values >= gap - slack) & (values <= gap + slack)] = np.nan
    units, factor = project_units(units) or (units, 1.0)
    values *= factor
    return values, units
