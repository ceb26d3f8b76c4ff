"""The one table of units, for arguments and for files."""

import math
import re
from typing import NamedTuple

MGAL = 1e-5
"""One milligal, in m/s²."""

ARCSECOND = math.pi / 648_000
"""One second of arc, in radians."""


def _spellings(*groups: tuple[float, str]) -> dict[str, float]:
    return {spelling: factor for factor, names in groups for spelling in names.split()}


# For each of the project's units, the spellings that convert to it and their factors.
_UNITS = {
    "mGal": _spellings(
        (1, "mgal mgals milligal milligals мгал мгл"),
        (1e3, "gal гал cm/s2 cms-2"),
        (1e-3, "ugal µgal μgal microgal microgals мкгал"),
        (1e5, "m/s2 ms-2 м/с2"),
        (100, "mm/s2 mms-2"),
        (0.1, "um/s2 ums2 µm/s2 μm/s2 ums-2 µms-2 μms-2 gu"),
        (1e-4, "nm/s2 nms-2"),
    ),
    "m": _spellings(
        (1, "m м meter meters metre metres"),
        (0.1, "dm"),
        (0.01, "cm см centimeter centimeters centimetre centimetres"),
        (1e-3, "mm мм millimeter millimeters millimetre millimetres"),
        (1e3, "km км kilometer kilometers kilometre kilometres"),
        (0.3048, "ft foot feet ift intlft intft internationalfoot internationalfeet"),
        (0.3048, "фут футы fuß fuss pies pieds"),
        (0.9144, "yd yard yards"),
        (1200 / 3937, "usft ftus us-ft sft ussurveyfoot ussurveyfeet us_survey_foot"),
        (1200 / 3937, "usfoot usfeet us_ft ft_us foot_us footus feetus ussurveyft us_survey_feet"),
        (1200 / 3937, "surveyfoot surveyfeet surveyft"),
    ),
    "m2": _spellings((1, "m2"), (1e-4, "cm2"), (1e-6, "mm2")),
    "m2/s2": _spellings((1, "m2/s2 m2s-2"), (10, "gpu")),
    "arcsec": _spellings((1, "arcsec arcsecond arcseconds ″")),
    "degrees": _spellings(
        (1, "deg degree degrees ° dd dms град decimaldegrees °n °e"),
        (1, "degrees_north degree_north degrees_n degree_n degreesn degreen degreesnorth"),
        (1, "degrees_east degree_east degrees_e degree_e degreese degreee degreeseast"),
        (180 / math.pi, "rad radian radians"),
        (0.9, "gon"),
    ),
}

_NEEDED = {"m": "heights in metres are", "mGal": "gravity in mGal, µGal or m/s² is"}
_LOWERED = str.maketrans("⁻−⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")


class Conversion(NamedTuple):
    """One of the project's units, and the factor that leads to it from a stated one."""

    name: str
    factor: float


def unit_key(units: str) -> str:
    """A unit's spelling without case, brackets, spaces and signs of power or product."""
    return re.sub(r"[\s*^.·()\[\]]", "", units.lower().translate(_LOWERED))


def _split_power(key: str) -> tuple[str, int]:
    """A unit's key without a decimal factor in front, and that factor's power of ten."""
    if scaled := re.fullmatch(r"(?:10|1e)(?P<power>-\d\d?)(?P<unit>\D.*)", key):  # 10⁻⁵ m/s²
        return scaled["unit"], int(scaled["power"])
    if scaled := re.fullmatch(r"(?P<zeros>0+)1(?P<unit>\D.*)", key):  # 0.01 mGal, less its point
        return scaled["unit"], -len(scaled["zeros"])
    return key, 0


def project_units(units: str) -> Conversion | None:
    """The project's unit for a stated one, and the factor that leads to it, if it is known."""
    key, power = _split_power(unit_key(units))
    for name, factors in _UNITS.items():
        if key not in factors:
            continue
        if not power:
            return Conversion(name, factors[key])
        # Rounded, so that 10⁻⁵ m/s² is exactly one milligal.
        return Conversion(name, float(f"{factors[key] * 10.0**power:.15g}"))
    return None


def factor_to(wanted: str, stated: str, name: str) -> float:
    """The factor from `stated` units to the project's unit `wanted`; 1 if none are stated."""
    known = project_units(stated or wanted)
    if known and known.name == wanted:
        return known.factor
    needed = _NEEDED.get(wanted, f"values in {wanted} are")
    raise ValueError(
        f"{name} has units {stated!r}; {needed} needed. "
        "If the label is wrong, correct attrs['units']"
    )
