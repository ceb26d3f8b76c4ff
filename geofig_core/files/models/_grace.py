"""The headers of GRACE's level-2 files: YAML since release 6, and fixed records before it.

Only a few plain keys are needed, so the YAML is searched and not parsed: prose that breaks its
rules then does no harm.
"""

import re
from typing import NamedTuple

from .._messages import Entry
from ._header import Entries

ROW_KEYS = ("grcof2", "grcoef")

# ICGEM's keywords for those of the YAML. A constant may be a block with a value and units.
_CONSTANTS = {"earth_gravity_param": "gravity_constant", "mean_equator_radius": "radius"}
_KEYWORDS = {
    "degree": "max_degree",
    "normalization": "norm",
    "permanent_tide_flag": "tide_system",
    **_CONSTANTS,
}


class _Block(NamedTuple):
    indent: int
    key: str


def _yaml(lines: list[str]) -> Entries:
    found: Entries = {}
    units: dict[str, str] = {}
    enclosing = [_Block(indent=-1, key="")]  # the document, which encloses every key
    for line, text in enumerate(lines, 1):
        match = re.match(r"(?P<indent>\s*)(?P<key>[\w-]+)\s*:(?P<value>.*)", text)
        if not match:
            continue
        block = _Block(len(match["indent"]), match["key"].lower())
        value = match["value"].strip().strip("\"'")
        enclosing = [outer for outer in enclosing if outer.indent < block.indent]
        constant = _CONSTANTS.get(enclosing[-1].key)
        enclosing.append(block)
        if constant and block.key == "units":
            units[constant] = value
        elif constant and block.key == "value" and value:
            found[constant] = Entry(value, line)
        elif block.key in _KEYWORDS and value:
            found[_KEYWORDS[block.key]] = Entry(value, line)
    for key in units.keys() & found.keys():
        found[key] = found[key]._replace(text=f"{found[key].text} {units[key]}".strip())
    return found


def _records(lines: list[str]) -> Entries:
    """`EARTH GM radius`, and `SHM degree order scale`, followed by the norm and the tide."""
    found: Entries = {}
    for line, text in enumerate(lines, 1):
        if earth := re.match(r"EARTH\s+(?P<gm>\S+)\s+(?P<radius>\S+)", text):
            found["gravity_constant"] = Entry(earth["gm"], line)
            found["radius"] = Entry(earth["radius"], line)
        elif model := re.match(r"SHM\s+(?P<degree>\d+)\s+\d+(?P<rest>.*)", text):
            found["max_degree"] = Entry(model["degree"], line)
            found["tide_system"] = Entry(model["rest"], line)
            if "unnormali" in text.lower():
                found["norm"] = Entry("unnormalized", line)
    return found


def entries(lines: list[str]) -> Entries:
    """The header's values under ICGEM's keywords."""
    found = _records(lines) | _yaml(lines)
    # "Inclusive" of the permanent tide does not say whether its direct part is meant too.
    tide = found.pop("tide_system", None)
    if tide and "exclusive" in tide.text.lower():
        found["tide_system"] = Entry("tide_free", tide.line)
    return found
