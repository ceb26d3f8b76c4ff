"""What separates the cells of a text table."""

import re

from ._cells import SPACES, holds_point, is_value, split

_SEPARATORS = (";", "\t", "|", ",", SPACES)  # in the order of preference
_SPACED_ANGLES = re.compile(r"(^|,)-?\d+ \d+ [\d.]+,-?\d+ \d+ \d")  # 49 50 30,24 01 30
_SPACED_DECIMALS = re.compile(r"\d[.,]\d+ +-?\d+[.,]\d")  # 49.5 24.5


def _has_decimal_commas(line: str) -> bool:
    """Whether spaces part the cells and commas stand in numbers: `49 24,25`, but not `49, 24`."""
    cells = line.split()
    if not holds_point(cells) or _SPACED_ANGLES.search(line):
        return False
    with_comma = [cell for cell in cells if "," in cell]
    return all(is_value(cell) and cell == cell.strip(",") for cell in with_comma)


def _tabs_are_spaces(lines: list[str]) -> bool:
    """Whether tabs share the work with spaces, or only pad the columns."""
    spaced = [line for line in lines if _SPACED_DECIMALS.search(line)]
    if len(spaced) > len(lines) / 2:
        return True
    tabbed = [line for line in lines if "\t" in line][-20:]
    is_padded = any("\t\t" in line or " \t" in line for line in tabbed)
    widths_by_tab = {len(split(line, "\t")) for line in tabbed}
    widths_by_space = {len(split(line, SPACES)) for line in tabbed}
    return is_padded and len(widths_by_tab) > 1 and len(widths_by_space) == 1


def _digits_in_values(lines: list[str], separator: str) -> int:
    """How many digits a separator leaves in whole values, on lines that then have two or more."""
    count = 0
    for line in lines:
        values = [cell for cell in split(line, separator) if is_value(cell)]
        if len(values) >= 2:
            count += sum(map(str.isdigit, "".join(values)))
    return count


def find_separator(lines: list[str]) -> str:
    """The first of `;`, tab, `|`, `,` and space that parts most of the digits into values."""
    digits = {separator: _digits_in_values(lines, separator) for separator in _SEPARATORS}
    if _tabs_are_spaces(lines):
        digits["\t"] = 0
    if sum(map(_has_decimal_commas, lines)) > len(lines) / 2:
        digits[","] = 0
    most = max(digits.values())
    for separator in _SEPARATORS:
        if digits[separator] > most / 2:
            return separator
    return SPACES
