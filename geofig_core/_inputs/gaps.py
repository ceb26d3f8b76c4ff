"""The one rule for gaps: a value that is impossible for its quantity is no datum.

Between the ordinary and the impossible lie rare values, such as the height of an aircraft or of
the sea floor. Those are kept, unless they are spelled as gap codes are: −999, 9999.9, −8888.
Impossible values that are many and all different are no gaps but a wrong unit, and are refused.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .aliases import Array
from .caution import warn

GTX_GAP = -88.8888
GAPS = (9999.0, 9999.99, -9999.0, 99999.0, -99999.0, 9999999.0, GTX_GAP)
"""What a file's reader takes for gaps by default, since it does not know the quantity."""

FILL = 1e30
"""Surfer, GDAL and netCDF fill gaps with numbers from here up."""


def _codes() -> Array:
    """Rows of eights or of nines, and the ends of 16-bit integers, in both precisions."""
    spellings = itertools.product("+-", "89", range(3, 10), range(5))
    rows = [
        float(f"{sign}{digit * whole}.{digit * decimals}")
        for sign, digit, whole, decimals in spellings
    ]
    double = np.array([*rows, -32768, -32767, 32767, 65535])
    single = double.astype(np.float32).astype(float)
    is_round = single % 10 == 0  # 9999.9999 becomes 10000, which is a number like any other
    return np.union1d(double, single[~is_round])


_CODES = _codes()
_MOST_CODES = 5  # different impossible values in one argument, or else a hundredth of all


@dataclass(frozen=True)
class Quantity:
    """What values of one kind can be on the Earth, in the project's unit."""

    meaning: str
    unit: str
    ordinary: tuple[float, float]
    possible: tuple[float, float]
    mistakes: str = "another unit"
    faintest: float = 0  # the least that the largest of a set of such values can be

    @property
    def sizes(self) -> tuple[float, float]:
        """The limits of the largest magnitude in a set of such values."""
        return self.faintest, max(map(abs, self.possible))


POINT_HEIGHT = Quantity("height of a point", "m", (-600, 9000), (-11_100, 99_000))
TERRAIN = Quantity("height of the terrain", "m", (-9500, 9000), (-11_100, 9000))
GEOID = Quantity("geoid height", "m", (-500, 500), (-1000, 1000), "another unit or quantity")
ANOMALY = Quantity(
    "anomaly", "mGal", (-800, 800), (-999, 999), "another unit, or gravity itself", faintest=0.5
)
GRAVITY = Quantity(
    "observed gravity",
    "mGal",
    (970_000, 985_000),
    (970_000, 985_000),
    "another unit, an anomaly, or gravity without its leading digits",
    faintest=970_000,
)


def without_codes(values: Array, codes: Sequence[float]) -> Array:
    """A copy, as floats, with NaN for the gap codes that a file or its reader's caller names."""
    values = np.array(values, dtype=float)
    for code in np.ravel(codes):
        slack = 1e-7 * abs(code)  # it may have been stored as float32
        values[(values >= code - slack) & (values <= code + slack)] = np.nan
    return values


def is_code(values: Array) -> Array:
    """Where values are spelled as gap codes are."""
    values = np.asarray(values, dtype=float)
    # The nearest code may be missed by the rounding of a scale factor.
    nearest = _CODES[np.searchsorted((_CODES[1:] + _CODES[:-1]) / 2, values)]
    return np.abs(values - nearest) <= 1e-12 * np.abs(nearest)


def lone_code(values: Array) -> float | None:
    """For a quantity that is not known: an extreme such as −999, if no other value comes near."""
    lowest = np.fmin.reduce(values, axis=None, initial=0)
    highest = np.fmax.reduce(values, axis=None, initial=0)
    for extreme in (lowest, highest):
        if -999 < extreme < 9999 or not is_code(extreme):
            continue
        comes_near = (values / extreme > 0.9) & (values != extreme)
        if not comes_near.any():
            return float(extreme)
    return None


def beyond(values: Array, limits: tuple[float, float]) -> Array:
    """Where values lie outside two limits. NaN does not."""
    return (values < limits[0]) | (values > limits[1])


def without_gaps(values: Array, quantity: Quantity, name: str, factor: float = 1) -> Array:
    """Multiply by `factor` into the quantity's unit, and turn gaps to NaN with a warning."""
    converted = values if factor == 1 else values * factor
    is_rare = beyond(converted, quantity.ordinary)
    if not is_rare.any():
        return converted
    codes = _codes_among(values, is_rare, quantity, name, factor)
    if not codes.size:
        return converted
    is_gap = np.isin(values, codes)
    listed = ", ".join(f"{code:g}" for code in codes[:5])
    message = (
        f"{name} holds {listed}, which is no {quantity.meaning}: "
        f"{is_gap.sum()} of its {is_gap.size} values are taken as gaps"
    )
    may_be_real = codes[~beyond(codes * factor, quantity.possible)]
    if may_be_real.size:
        message += f". If {may_be_real[0]:g} is a real value, add 0.001 to it"
    warn(message)
    return np.where(is_gap, np.nan, converted)


def _codes_among(
    values: Array, is_rare: Array, quantity: Quantity, name: str, factor: float
) -> Array:
    """The rare values that mark gaps. Others are kept, or refused if they show a wrong unit."""
    rare = np.unique(values[is_rare])
    spelled_as_code = is_code(rare)
    measured = factor * rare[~spelled_as_code]
    impossible = beyond(measured, quantity.possible)
    if impossible.all():
        absurd = impossible
    else:
        # A field that runs on through the rare values and past the limit is a model planet's.
        absurd = beyond(measured / 10, quantity.possible)

    extreme = factor * rare[np.abs(rare).argmax()]
    doubt = (
        f"{name} reaches {extreme:g} {quantity.unit}, which no {quantity.meaning} on Earth does. "
        f"Is it in {quantity.mistakes}?"
    )
    too_many = absurd.sum() > max(_MOST_CODES, values.size / 100)
    nothing_else = absurd.sum() > 1 and is_rare.all()
    if too_many or nothing_else:
        raise ValueError(doubt)
    if (impossible & ~absurd).any():
        warn(doubt)
    return np.union1d(rare[spelled_as_code], rare[~spelled_as_code][absurd])
