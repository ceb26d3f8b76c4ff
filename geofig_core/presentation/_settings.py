"""Checking the settings that a student may change in a lesson."""

import math
import numbers
from collections.abc import Iterable
from typing import Any


def check_range(
    name: str, value: Any, low: float, high: float = math.inf, *, whole: bool = False
) -> None:
    """Refuse a lesson's setting if it lies outside the range for which the lesson is written.

    Parameters
    ----------
    name : str
        The setting, as the lesson spells it.
    value : number
        What the student gave it.
    low, high : float
        The ends of the range, which belong to it.
    whole : bool
        Whether the setting is a count, a degree or a seed.

    Raises
    ------
    ValueError
        It names the setting and its range.

    Examples
    --------
    >>> check_range("DEGREE", 500, 20, 360, whole=True)
    Traceback (most recent call last):
    ValueError: DEGREE must be a whole number from 20 to 360, but it is 500
    """
    if whole:
        wanted = "a whole number"
        is_number = isinstance(value, numbers.Integral)
    else:
        wanted = "a number"
        is_number = isinstance(value, numbers.Real)
    if is_number and not isinstance(value, bool) and low <= value <= high:
        return
    if high == math.inf:
        span = f"from {low} upwards"
    else:
        span = f"from {low} to {high}"
    raise ValueError(f"{name} must be {wanted} {span}, but it is {value!r}")


def check_choice(name: str, value: Any, choices: Iterable[Any]) -> None:
    """Refuse a lesson's setting if it is not among those that the lesson offers.

    Parameters
    ----------
    name : str
        The setting, as the lesson spells it.
    value : str, bool or number
        What the student gave it.
    choices : iterable
        What the lesson offers.

    Raises
    ------
    ValueError
        It names the setting and its choices.
    """
    choices = list(choices)
    if value not in choices:
        offered = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {offered}, but it is {value!r}")
