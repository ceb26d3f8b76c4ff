"""A table of gravity stations as an argument: which gravity, at which height."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._inputs.arrays import Array
from .._inputs.gaps import ANOMALY, GRAVITY, POINT_HEIGHT, TERRAIN, beyond, is_code
from .._inputs.kinds import check_kind
from .._inputs.tables import column_values, coordinates, with_plain_headings
from .stated_errors import stated_sigma

_KIND_WITH_HEIGHT = {"h": "disturbance", "H": "anomaly"}  # that observed gravity gives
_HEIGHT_FOR_KIND = {"disturbance": "h", "anomaly": "H"}
_OTHER_HEIGHT = {"h": "H", "H": "h"}


@dataclass(frozen=True)
class Stations:
    """The columns that are used, in degrees, metres and mGal."""

    latitude: Array
    longitude: Array
    height: Array
    other_height: Array  # the other of h and H, where a station has that alone
    value: Array
    sigma: Array
    ellipsoidal: bool  # whether the height is h, and not H
    observed: bool  # whether the value is gravity itself
    kind: str

    @property
    def located(self) -> Array:
        """The stations that have both coordinates."""
        return ~np.isnan(self.latitude) & ~np.isnan(self.longitude)

    @property
    def incomplete(self) -> Array:
        """The stations that lack a coordinate, the height or the value."""
        return ~self.located | np.isnan(self.height) | np.isnan(self.value)

    def select(self, rows: Array) -> "Stations":
        """Only these stations."""
        return replace(
            self,
            latitude=self.latitude[rows],
            longitude=self.longitude[rows],
            height=self.height[rows],
            other_height=self.other_height[rows],
            value=self.value[rows],
            sigma=self.sigma[rows],
        )


def _count_values(column: pd.Series) -> int:
    """How many cells hold a number that is no gap code."""
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    gaps = is_code(values) & beyond(values, POINT_HEIGHT.ordinary)
    return int(np.sum(np.isfinite(values) & ~gaps))


def _fullest_column(table: pd.DataFrame, wanted: list[str], meaning: str) -> str:
    """The first of `wanted` that the table has, unless a later one has more values."""
    present = [name for name in wanted if name in table]
    if not present:
        raise ValueError(
            f"stations needs {meaning}; it has {[*table]}. Rename a column, or pass columns= to "
            "read_points"
        )
    return max(present, key=lambda name: _count_values(table[name]))


def _value_column(table: pd.DataFrame, kind: str | None) -> str:
    meaning = "a column 'gravity' (observed), 'anomaly' (free-air) or 'disturbance', in mGal"
    if kind is None:
        return _fullest_column(table, ["gravity", "anomaly", "disturbance"], meaning)
    wanted = [kind]
    if _HEIGHT_FOR_KIND[kind] in table:
        wanted = ["gravity", kind]
    return _fullest_column(table, wanted, f"{meaning}, that gives kind={kind!r}")


def _height_column(table: pd.DataFrame, value_column: str, kind: str | None) -> str:
    if value_column != "gravity":
        own_height = _HEIGHT_FOR_KIND[value_column]
        wanted = [own_height, _OTHER_HEIGHT[own_height]]
    elif kind is None:
        wanted = ["h", "H"]
    else:
        wanted = [_HEIGHT_FOR_KIND[kind]]
    meaning = "a column 'H' (above sea level) or 'h' (above the ellipsoid)"
    return _fullest_column(table, wanted, meaning)


def _heights(table: pd.DataFrame, column: str) -> tuple[Array, Array]:
    """The heights in `column`, and the other kind of height where that alone is given."""
    quantity = POINT_HEIGHT
    if column == "H":  # it may be the depth of the water under a ship, which the terrain will show
        quantity = TERRAIN
    height = column_values(table, column, "stations", quantity)
    lacking = np.isnan(height)
    other_column = _OTHER_HEIGHT[column]
    other_height = np.full(height.size, np.nan)
    if other_column in table and lacking.any():
        other_height[lacking] = column_values(
            table[lacking], other_column, "stations", POINT_HEIGHT
        )
    return height, other_height


def read_stations(table: pd.DataFrame, kind: str | None) -> Stations:
    """Choose and check the columns. `kind` decides where the table allows both kinds."""
    if kind is not None:
        check_kind(kind)
    latitude, longitude = coordinates(table, "stations")
    table = with_plain_headings(table, ["h", "H", "gravity", "anomaly", "disturbance"])
    value_column = _value_column(table, kind)
    height_column = _height_column(table, value_column, kind)
    height, other_height = _heights(table, height_column)
    observed = value_column == "gravity"
    if observed:
        quantity, kind = GRAVITY, _KIND_WITH_HEIGHT[height_column]
    else:
        quantity, kind = ANOMALY, value_column
    return Stations(
        latitude=latitude,
        longitude=longitude,
        height=height,
        other_height=other_height,
        value=column_values(table, value_column, "stations", quantity),
        sigma=stated_sigma(table, "stations", "mGal"),
        ellipsoidal=height_column == "h",
        observed=observed,
        kind=kind,
    )
