"""Whether to believe a `units` label.

pandas and xarray keep a label through arithmetic, so ``feet * 0.3048`` is still labelled as feet.
A label therefore rescales values in silence only if something shows that it is true.
"""

import math
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, cast

import numpy as np
import pandas as pd

from .aliases import Array
from .caution import warn
from .gaps import FILL, is_code
from .units import factor_to, project_units

_MUCH_NEARER = 20  # times; it leaves room for rounding, and for the height of an antenna


class WitnessedUnit(str):
    """A label that remembers the values of which it was true, as a file's reader knows them."""

    values: Array
    factor: float  # from the file's unit to the project's: the user may apply it by hand

    @classmethod
    def of(cls, unit: str, values: Any, factor: float) -> "WitnessedUnit":
        label = cls(unit)
        label.values = np.unique(_finite(values))
        label.factor = factor
        return label

    def __deepcopy__(self, memo: dict) -> "WitnessedUnit":
        return self  # pandas copies a table's attributes at every step

    def __reduce__(self) -> tuple:
        return str, (str(self),)  # a pickled table opens without this package


class Evidence(Enum):
    """What the values say of their label."""

    TRUE = auto()
    STALE = auto()
    NONE = auto()


def stated_units(values: Any) -> str:
    """The unit that a DataArray, or a column of a table, carries in its attributes."""
    units = getattr(values, "attrs", {}).get("units")
    if isinstance(units, Mapping):  # a column inherits the units of its whole table
        units = units.get(getattr(values, "name", None))
    if isinstance(units, WitnessedUnit):
        return units
    return str(units or "")


def unlabelled(values: Any) -> Any:
    """The same values and dimensions, without their attributes."""
    if not stated_units(values):
        return values
    bare = values.copy(deep=False)
    bare.attrs = {}
    return bare


def witnessed(label: str, numbers: Any) -> Evidence:
    """Whether the values are still those that were read, or have been converted since."""
    if not isinstance(label, WitnessedUnit) or not label.values.size:
        return Evidence.NONE
    numbers = _finite(numbers)
    from_read = _distance(numbers, label.values)
    if from_read == 0:
        return Evidence.TRUE
    from_converted = _distance(numbers, label.values * label.factor)
    if _MUCH_NEARER * from_converted < from_read:
        return Evidence.STALE
    return Evidence.NONE


def outgrows_label(values: Any, unit: str, largest: float) -> bool:
    """Whether values would pass `largest` if their label were obeyed, and do not as they stand."""
    label = stated_units(values)
    if not label:
        return False
    known = project_units(label)
    if not known or known.name != unit or known.factor == 1:
        return False
    size = _size(values)
    return size <= largest < size * known.factor


def argument_factor(values: Any, name: str, unit: str, largest: float = math.inf) -> float:
    """The factor that takes an argument, such as a height or a longitude, to `unit`.

    A label of another quantity is left over from arithmetic, as in ``zeros_like(anomaly)``.
    """
    label = stated_units(values)
    if not label:
        return 1
    known = project_units(label)
    if not known:
        warn(f"{name} has the unknown units {label!r}, and is taken to be in {unit}")
        return 1
    if known.name != unit:
        return 1
    if outgrows_label(values, unit, largest):
        warn(
            f"{name} is labelled {label!r}, but is too large for that, and is taken to be in "
            f"{unit}. {_how_to_settle(values, unit, known.factor)}"
        )
        return 1
    return data_factor(values, name, unit, (0, largest))


def data_factor(values: Any, name: str, unit: str, sizes: tuple[float, float]) -> float:
    """The factor that takes a grid or a column to `unit`. A label of another quantity is refused.

    Such data have their largest value between the two `sizes`. A label that brings it there from
    outside is true: an anomaly of 0.0003 is indeed in m/s².
    """
    label = stated_units(values)
    if not label or project_units(label) == (unit, 1):
        return 1
    size = _size(values)
    if size == 0:  # zero is zero in any unit
        return 1
    factor = factor_to(unit, label, name)
    evidence = witnessed(label, values)
    if evidence is Evidence.STALE:
        return 1
    smallest, largest = sizes
    if evidence is Evidence.NONE and smallest <= size <= largest:
        warn(
            f"{name} is labelled {label!r}, and is converted to {unit}; but a label outlasts "
            f"arithmetic, so it may be stale. {_how_to_settle(values, unit, factor)}"
        )
    return factor


def is_converted_twice(values: Any) -> bool:
    """Whether the reader converted these values, and the user has converted them again."""
    label = stated_units(values)
    if not isinstance(label, WitnessedUnit) or project_units(label) != (label, 1):
        return False
    return witnessed(label, values) is Evidence.STALE


def converted_once(numbers: Array, values: Any, name: str) -> Array:
    """The numbers of `values` without a second conversion. An added antenna height is kept."""
    if not is_converted_twice(values):
        return numbers
    label = cast(WitnessedUnit, stated_units(values))
    warn(
        f"{name} was converted to {label} by read_points, and has been multiplied by "
        f"{label.factor:.10g} again. That is undone, but any other change to the values may make "
        f"this inexact. Leave your own conversion out, or set its entry in attrs['units'] to "
        f"{str(label)!r} to keep it"
    )
    twice = label.values * label.factor
    distinct = np.unique(_finite(numbers))
    added = 0.0
    if distinct.size == twice.size:
        added = float(np.median(distinct - twice))
    as_read = _nearest(numbers - added, twice) / label.factor
    return numbers + as_read * (1 - label.factor)


def _how_to_settle(values: Any, unit: str, factor: float) -> str:
    entry = "attrs['units']"
    if isinstance(values.attrs["units"], Mapping):
        entry += f"[{values.name!r}]"
    return (
        f"If the values are in {unit}, set {entry} = {unit!r}. If they are in "
        f"{stated_units(values)}, multiply them by {factor:.10g} and then set it"
    )


def _finite(values: Any) -> Array:
    """The numbers among values, in one row. Whatever else they hold is refused elsewhere."""
    cells = np.ravel(values)
    if cells.dtype.kind not in "fiu":
        cells = pd.to_numeric(pd.Series(cells), errors="coerce").to_numpy(float, na_value=np.nan)
    return cells[np.isfinite(cells)].astype(float)


def _size(values: Any) -> float:
    """The largest magnitude among values, leaving out what may be gap codes."""
    numbers = _finite(values)
    measured = numbers[~is_code(numbers) & (np.abs(numbers) < FILL)]
    if not measured.any():
        measured = numbers
    return float(np.abs(measured).max(initial=0))


def _nearest(numbers: Array, others: Array) -> Array:
    """For each number, the nearest of the sorted `others`."""
    midpoints = (others[1:] + others[:-1]) / 2
    return others[np.searchsorted(midpoints, numbers)]


def _distance(numbers: Array, others: Array) -> float:
    """The sum of the distances from each number to the nearest of the sorted `others`."""
    return float(np.abs(numbers - _nearest(numbers, others)).sum())
