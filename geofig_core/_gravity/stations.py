"""A table of gravity stations as an argument: which gravity, at which height."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._inputs.arrays import Array
from .._inputs.gaps import ANOMALY, GRAVITY, POINT_HEIGHT, TERRAIN, beyond, is_code
from .._inputs.kinds import check_kind
from .._inputs.tables import column_values, coordinates, with_plain_headings

_KIND_AT = {"h": "disturbance", "H": "anomaly"}


class Stations(NamedTuple):
    """The columns that are used, in degrees, metres and mGal."""

    latitude: Array
    longitude: Array
    height: Array
    value: Array
    ellipsoidal: bool  # whether the height is h, and not H
    observed: bool  # whether the value is gravity itself
    kind: str
    other_height: Array  # the other of h and H, where a station has that alone


def _count_values(column: pd.Series) -> int:
    """How many cells hold a number that is no gap code."""
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    gaps = is_code(values) & beyond(values, POINT_HEIGHT.ordinary)
    return int((np.isfinite(values) & ~gaps).sum())


def _column(table: pd.DataFrame, wanted: list[str], meaning: str) -> str:
    """The first of `wanted` that the table has, unless a later one has more values."""
    if not (present := [name for name in wanted if name in table]):
        raise ValueError(
            f"stations needs {meaning}; it has {[*table]}. Rename a column, or pass columns= to "
            "read_points"
        )
    return max(present, key=lambda name: _count_values(table[name]))


def read_stations(table: pd.DataFrame, kind: str | None) -> Stations:
    """Choose and check the columns. `kind` decides where the table allows both kinds."""
    if kind is not None:
        check_kind(kind)
    latitude, longitude = coordinates(table, "stations")
    table = with_plain_headings(table, ["h", "H", "gravity", "anomaly", "disturbance", "sigma"])
    fitting = [name for name, made in _KIND_AT.items() if kind in (None, made)]
    values = ["gravity"] if not kind or fitting[0] in table else []
    values += [kind] if kind else ["anomaly", "disturbance"]
    meaning = "a column 'gravity' (observed), 'anomaly' (free-air) or 'disturbance', in mGal"
    value = _column(table, values, meaning + (f", that gives kind={kind!r}" if kind else ""))
    heights = {"gravity": fitting, "anomaly": ["H", "h"], "disturbance": ["h", "H"]}[value]
    height = _column(table, heights, "a column 'H' (above sea level) or 'h' (above the ellipsoid)")
    # H may be the depth of the water under a ship, which the terrain will show.
    possible = POINT_HEIGHT if height == "h" else TERRAIN
    given, other = np.array(column_values(table, height, "stations", possible)), height.swapcase()
    spare = np.full(given.size, np.nan)
    if other in table and (lacking := np.isnan(given)).any():
        spare[lacking] = column_values(table[lacking], other, "stations", POINT_HEIGHT)
    return Stations(
        latitude,
        longitude,
        given,
        column_values(table, value, "stations", GRAVITY if value == "gravity" else ANOMALY),
        height == "h",
        value == "gravity",
        _KIND_AT[height] if value == "gravity" else value,
        spare,
    )
