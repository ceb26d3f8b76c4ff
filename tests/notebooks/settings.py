"""A lesson's settings, with the ranges that their comments promise to the student."""

import ast
import re
from typing import Any, NamedTuple

from saved import lesson_of, tagged

SEEDS = [0, 7, 2**31]
_NUMBER = r"[-−]?\d[\d_]*(?:\.\d+)?(?:e-?\d+)?"


class Setting(NamedTuple):
    name: str
    shipped: Any
    tried: list  # the ends of its range, its choices, or several seeds
    refused: list  # values just outside


def _comment(lines, node):
    """The comment beside an assignment, or else the one above it."""
    beside = lines[node.end_lineno - 1].encode()[node.end_col_offset :].decode()
    if beside.strip():
        return beside
    above = re.search(r"(?m)(^#.*\n)*\Z", "".join(lines[: node.lineno - 1]))
    return above[0].replace("\n#", "")


def _setting(name, value, comment):
    if "any whole number" in comment:
        return Setting(name, value, SEEDS, [1.5, "one"])
    if "True or False" in comment:
        return Setting(name, value, [False, True], ["yes"])
    if offered := re.search(r"one of (.*)", comment):
        choices = re.findall(rf'"[^"]*"|{_NUMBER}|\bNone\b', offered[1])
        return Setting(name, value, [*map(ast.literal_eval, choices)], ["another"])
    if ranges := re.findall(rf"({_NUMBER}) to ({_NUMBER})", comment):
        low, high = (ast.literal_eval(end.replace("−", "-")) for end in ranges[-1])
        step = 1 if isinstance(low + high, int) else (high - low) / 1000
        return Setting(name, value, [low, high], [low - step, high + step, "many"])
    return Setting(name, value, [], [])  # a file's name, or the like


def settings_of(number):
    settings = []
    for cell in tagged(lesson_of(number), "parameters"):
        lines = cell["source"].splitlines(keepends=True)
        for node in ast.parse(cell["source"]).body:
            [target] = node.targets
            settings.append(
                _setting(target.id, ast.literal_eval(node.value), _comment(lines, node))
            )
    return settings
