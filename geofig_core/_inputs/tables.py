"""Tables of points as arguments: their coordinates, and their columns of values."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from .arrays import Array, as_numbers, in_degrees
from .gaps import Quantity, is_code, without_gaps
from .grids import AXIS_NAMES, DIMS
from .labels import WitnessedUnit, data_factor, stated_units
from .units import factor_to, project_units

_WILDEST_LONGITUDE = 3600  # degrees: a track may run round the Earth several times


def _axis_columns(points: pd.DataFrame, axis: str) -> list[Hashable]:
    """The column with the standard name of a coordinate, or else those with another spelling."""
    if axis in points:
        return [axis]
    return [heading for heading in points if str(heading).lower() in AXIS_NAMES[axis]]


def coordinates(points: pd.DataFrame, name: str) -> tuple[Array, Array]:
    """The latitudes and longitudes of a table, in degrees."""
    if not isinstance(points, pd.DataFrame):
        raise TypeError(f"{name} must be a pandas.DataFrame, got {type(points).__name__}")
    north = _axis_columns(points, "latitude")
    east = _axis_columns(points, "longitude")
    if len(north) != 1 or len(east) != 1 or not points.columns.is_unique:
        raise ValueError(
            f"{name} needs the columns latitude and longitude, and each heading once; "
            f"it has {[*points]}"
        )
    latitude, longitude = in_degrees(points[north[0]], points[east[0]], name)
    wild = is_code(longitude) | (np.abs(longitude) > _WILDEST_LONGITUDE)
    if wild.any():  # a gap code would otherwise wrap to a real place
        raise ValueError(f"the longitude of {name} holds {longitude[wild][0]:g}, which is none")
    return latitude, longitude


def choose_column(
    points: pd.DataFrame, column: str | None, name: str, meaning: str, fits: Callable = str
) -> Hashable:
    """`column` if it holds numbers; without it, the only numeric column whose heading `fits`."""
    if column in points and pd.api.types.is_string_dtype(points[column].dtype):
        return column  # a cell that is no number is named when the values are taken
    axes = [heading for axis in DIMS for heading in _axis_columns(points, axis)]
    numeric = [heading for heading in points.select_dtypes("number") if heading not in axes]
    if column is None:
        candidates = [heading for heading in numeric if fits(str(heading))]
    else:
        candidates = [heading for heading in numeric if heading == column]
    if len(candidates) == 1:
        return candidates[0]
    message = f"{name} needs {meaning}, or column= to choose among its numeric columns {numeric}"
    if column:
        message += f"; got column={column!r}"
    raise ValueError(message)


def column_values(points: pd.DataFrame, column: Hashable, name: str, quantity: Quantity) -> Array:
    """A column in its quantity's unit, with NaN for gaps."""
    name = f"the column {column!r} of {name}"
    values = as_numbers(points[column], name)
    if stated_units(points[column]):
        factor = data_factor(points[column], name, quantity.unit, quantity.sizes)
    else:
        _, unit_in_heading = _stem_and_unit(column)
        factor = factor_to(quantity.unit, unit_in_heading, name)
    return without_gaps(values, quantity, name, factor)


def _stem_and_unit(heading: Hashable) -> tuple[str, str]:
    """A heading without the unit at its end, and that unit: height and ft for height_ft."""
    parts = re.fullmatch(r"(.*?)[ _,(\[]+([^ _,(\[]+)", str(heading).rstrip(")] "))
    if parts and project_units(parts[2]):
        return parts[1], parts[2]
    return str(heading), ""


def with_plain_headings(points: pd.DataFrame, wanted: Iterable[str]) -> pd.DataFrame:
    """A table in which a column such as `Gravity` or `H_ft` is also found as `gravity` or `H`.

    A single letter keeps its case, since h and H are different heights.
    """
    table = points.copy(deep=False)
    units = {heading: stated_units(points[heading]) for heading in points}
    for name in wanted:
        matches = [heading for heading in points if _is_headed(heading, name)]
        if name in points or len(matches) != 1:
            continue
        [heading] = matches
        table[name] = points[heading]
        units[name] = units[heading]
        _, unit = _stem_and_unit(heading)
        if not units[name] and (known := project_units(unit)):
            units[name] = WitnessedUnit.of(unit, table[name], known.factor)
    table.attrs = {**points.attrs, "units": units}
    return table


def _is_headed(heading: Hashable, name: str) -> bool:
    stem, _ = _stem_and_unit(heading)
    if len(name) == 1:
        return stem == name
    return stem.lower() == name


def with_results(
    points: pd.DataFrame, results: Mapping[str, Array], unit: str, remarks: Mapping[str, Array]
) -> pd.DataFrame:
    """A copy of a table with new columns in one unit, and each row's first remark as its note.

    A note of the user's own stays in front. The remarks of an earlier run go.
    """
    note = np.select([*remarks.values()], [*remarks], "")
    if "note" in points:
        earlier = points["note"].astype("string").fillna("")
        pairs = zip(earlier, note, strict=True)
        note = np.array([_renewed(old, new, remarks) for old, new in pairs], str)
    units = dict.fromkeys(results, unit)
    if isinstance(points.attrs.get("units"), Mapping):
        units = {**points.attrs["units"], **units}
    table = points.assign(**results, note=note)
    table.attrs = {**points.attrs, "units": units}
    return table


def _renewed(note: str, remark: str, our_remarks: Collection[str]) -> str:
    """The user's own parts of a note, followed by the new remark."""
    parts = [part for part in note.split("; ") if part not in our_remarks]
    return "; ".join(part for part in [*parts, remark] if part)


def spread(values: Array, usable: Array) -> Array:
    """Values of the usable rows, with NaN or False for the others."""
    filler = False if values.dtype == bool else np.nan
    whole = np.full(usable.size, filler)
    whole[usable] = values
    return whole
