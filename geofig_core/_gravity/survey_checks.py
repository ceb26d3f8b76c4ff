"""Signs that a survey's heights, gravity or terrain are not what they are taken for."""

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.spatial import KDTree

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.units import MGAL
from ..numerics.ellipsoid import GRS80
from .lattice import DEGREE, covers
from .reductions import CRUST, plate_gradient
from .sites import extent_of, sample_rows
from .survey import Survey

_OFFSET = 7  # mGal: half of the Potsdam datum's error
_NARROW_OFFSET = 11  # mGal: more is allowed a narrow survey, but never all of that error
_STEEP = 30  # m between neighbours, which outweighs the noise of their gravity
_FEWEST_STEEP_PAIRS = 30
_HARMFUL = 0.08  # m of quasigeoid, as estimated; in the Auvergne the real harm was over half of it
_MEANINGS = {  # the gravest first
    "missing value": "lack a value, and are left out",
    "far off the terrain": "lie over a degree off the terrain grid, and are left out",
    "outlier": "disagree with their neighbours, and are set aside as blunders",
    "height far from the terrain": (
        "have a height far from the terrain's. Are the heights in feet, or the positions wrong?"
    ),
    "off the terrain": "lie off the terrain grid, and are used with a guessed terrain",
    "at sea": (
        "lie at sea with a negative H, which is taken as the depth of the water under a ship. If "
        "they are on dry land or on the sea floor, pass sea=False"
    ),
    "height converted": "have only the other kind of height, which is converted with the model",
}


def gravest_first(notes: dict[str, Array]) -> dict[str, Array]:
    """The stations that have each note, in the order in which a note is chosen."""
    return {note: notes[note] for note in _MEANINGS}


def warn_of_notes(rows: pd.Index, notes: dict[str, Array]) -> None:
    """Warn once of each note that any station has."""
    for note, stations in notes.items():
        count = stations.sum()
        if not count:
            continue
        listed = str(rows[stations][:5].tolist())
        if count > 5:
            listed += "…"
        warn(f"{count} of the {rows.size} stations (rows {listed}) {_MEANINGS[note]}")


def far_from_terrain(survey: Survey) -> Array:
    """Heights beyond the range of the cells around, by more than that range and 100 m."""
    surface = survey.surface
    cells_in_a_terrain_step = int(np.ceil(survey.ground.steps[0] / surface.steps[0] - 1e-6))
    window = 2 * cells_in_a_terrain_step + 1
    low = survey.at_stations(ndimage.minimum_filter(surface.values, window))
    high = survey.at_stations(ndimage.maximum_filter(surface.values, window))
    allowance = high - low + 100
    too_low = survey.levelled_height < low - allowance
    too_high = survey.levelled_height > high + allowance
    on_terrain = covers(survey.ground, survey.stations.latitude, survey.stations.longitude)
    return on_terrain & (too_low | too_high)


def check_terrain_detail(survey: Survey, plate: float) -> None:
    """Warn of a terrain that is coarser than the survey, and misses the stations' heights.

    What the terrain misses is removed at the stations, and is never restored at the nodes.
    """
    side = DEGREE * np.sqrt(np.prod(survey.ground.cell))
    spacing = survey.spacing
    if side < spacing:
        return
    above_terrain = survey.levelled_height - survey.at_stations(survey.surface.values)
    miss = np.sqrt(np.mean(above_terrain**2))
    # Within a small radius r Stokes's integral is r Δg / γ. Here Δg is the plate that is missed.
    gamma = GRS80.gravity_equator / MGAL
    if side / 2 * plate * miss / gamma > _HARMFUL:
        warn(
            f"the terrain is too coarse for this survey: its cells are {side / 1e3:.0f} km wide, "
            f"the stations are {spacing / 1e3:.1f} km apart, and it misses their heights by "
            f"{miss:.0f} m. The quasigeoid may err by a decimetre or more. Use a terrain that "
            "is finer than the stations' spacing, such as SRTM or ETOPO 2022. Without one, pass "
            "density=0, which is sound if the stations do not favour the valleys"
        )


def _rises_with_height(points: Array, height: Array, gravity: Array) -> bool:
    """False if gravity clearly does not rise towards higher neighbours, as free-air values do."""
    rows = sample_rows(len(points))
    _, near = KDTree(points).query(points[rows], [2, 3, 4])
    rise = height[near] - height[rows, None]
    gain = gravity[near] - gravity[rows, None]
    steep = np.abs(rise) > _STEEP
    if steep.sum() < _FEWEST_STEEP_PAIRS:
        return True
    too_flat = gain[steep] / rise[steep] < plate_gradient(CRUST) / 2
    return bool(too_flat.mean() < 0.75)


def _largest_natural_offset(points: Array, max_degree: int) -> float:
    """A survey narrower than the model's shortest wave lies off the model by its own detail."""
    wavelength = 360 * DEGREE / max(max_degree, 1)
    return float(np.clip(_OFFSET * wavelength / extent_of(points), _OFFSET, _NARROW_OFFSET))


def check_reduction_and_datum(
    survey: Survey, less_model: Array, offset: float, plate: float, max_degree: int
) -> None:
    """Warn of Bouguer anomalies, or of a gravity datum that is not the model's."""
    points = survey.points
    height = survey.levelled_height
    is_large = abs(offset) > _largest_natural_offset(points, max_degree)
    bouguer_offset = -plate_gradient(CRUST) * float(np.mean(height))
    lacks_a_plate = is_large and abs(offset - bouguer_offset) < 0.3 * abs(bouguer_offset)
    ignores_height = plate > 0 and not _rises_with_height(points, height, less_model)
    if lacks_a_plate or ignores_height:
        warn(
            f"the stations' gravity lies {offset:+.1f} mGal from the model, and does not rise with "
            "height as free-air values do. Are these Bouguer anomalies? If so, add "
            f"{plate_gradient(CRUST):.4f} mGal for each metre of H. Where the terrain has no such "
            "attraction, pass its density="
        )
    elif is_large:
        warn(
            f"the stations' gravity has an offset of {offset:+.1f} mGal from the model. Gravity on "
            "the Potsdam datum is 14 mGal too large, and anomalies from an older normal gravity "
            "are off too. So is gravity in another unit, or with h taken for H. A survey under "
            "100 km across may differ so by nature"
        )
