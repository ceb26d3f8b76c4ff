"""The header of an ICGEM file, versions 1.0 and 2.0: one keyword and its value in each line."""

from .._messages import Entry
from ._header import Entries

_KEYS = "gravity_constant radius max_degree norm tide_system format modelname product_type"


def entries(lines: list[str]) -> Entries:
    """The keywords among the lines above the coefficients."""
    starts = [i for i, line in enumerate(lines) if line.strip().lower().startswith("begin_of_he")]
    found = {}
    for index in range(max(starts, default=0), len(lines)):
        cells = lines[index].split(maxsplit=1)
        if len(cells) < 2:
            continue
        key, value = cells
        key = key.lower()
        if key.endswith("gravity_constant"):  # earth_gravity_constant, or another body's
            key = "gravity_constant"
        if key in _KEYS.split():  # the last wins: prose comes before the keywords
            found[key] = Entry(value.strip(), index + 1)
    return found
