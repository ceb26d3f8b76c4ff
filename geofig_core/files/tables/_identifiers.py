"""Whether a column holds numbers or identifiers. The reader and the writer must agree on it."""

import re
from collections.abc import Sequence

from ..._inputs.gaps import GAPS
from .._values import MISSING, number
from ._cells import SAMPLE
from ._headings import is_name, may_be_identifier

ESCAPED = re.compile(r"'+[=+\-@\d.]")
"""A cell whose first apostrophe only marks it as text."""

_QUANTITY = re.compile(r"(?i)h|height|elevation|value|zeta|gravity|anomaly|disturbance|высота")
_LIKELY_QUANTITY = re.compile(r"(?i)^(d?g|z)$|height|depth|alt|elev|geoid|grav|anom")
_DIGITS_IN_A_FLOAT = 15


def unescaped(cell: str) -> str:
    if ESCAPED.match(cell):
        return cell[1:]
    return cell


def _spelled_as_identifiers(cells: Sequence[str], headed_as_identifiers: bool) -> bool:
    """Whether cells are spelled as identifiers are: 12E3, 1.9 beside 1.10, or 9999 among others.

    Under a heading such as `num` less proof is needed: 1.10 alone, or 9999 more than once.
    """
    if all(map(str.isdigit, cells)):
        if any(len(cell) > _DIGITS_IN_A_FLOAT for cell in cells):
            return True
        all_differ = len(set(cells)) == len(cells)
        return (headed_as_identifiers or all_differ) and any(float(cell) in GAPS for cell in cells)
    text = "\n".join(cells)  # one search is far quicker than one for each cell
    if headed_as_identifiers and re.search(r"(?m)\.\d*[1-9]0+$|^9{4,}$", text):
        return True
    if re.search(r"(?m)^\d+[ED]\d+$", text):
        return True
    with_ten = re.findall(r"(?m)^(\d+)\.10$", text)
    first_and_ninth = {f"{whole}.{last}" for whole in with_ten for last in "19"}
    return not first_and_ninth.isdisjoint(cells)


def holds_numbers(heading: str, cells: Sequence[str], is_first: bool) -> bool:
    """Whether a column is one of numbers, perhaps with faults, rather than of names.

    `is_first` is for a table's first column where it has no unit: that is where identifiers stand.
    """
    if is_name(heading) or any(map(ESCAPED.match, cells)):
        return False
    if _QUANTITY.fullmatch(heading) or not any(cells):
        return True
    given = [cell for cell in cells if cell.lower() not in MISSING]
    if all(number(cell) is None for cell in given[:SAMPLE]):
        return False
    numbers = [cell for cell in given if number(cell) is not None]
    if any(re.fullmatch(r"0\d+", cell) for cell in numbers):  # 007
        return False

    headed_as_identifiers = may_be_identifier(heading, is_first)
    placed_as_identifiers = is_first and not _LIKELY_QUANTITY.search(heading)
    could_be_identifiers = headed_as_identifiers or placed_as_identifiers
    if could_be_identifiers and _spelled_as_identifiers(numbers, headed_as_identifiers):
        return False
    if headed_as_identifiers or all(cell.isdigit() for cell in numbers):
        return len(numbers) == len(given)  # 7, 8 and 8a are names
    return len(numbers) >= len(given) / 2
