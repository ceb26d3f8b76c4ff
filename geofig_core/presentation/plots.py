"""The notebooks' look: one style, residual plots, maps and sketches. No physics is done here."""

import itertools
from collections.abc import Mapping
from functools import cache
from typing import Any

import contourpy
import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator
from numpy.typing import ArrayLike

from .._exports import save_figure
from .._inputs.arrays import Array
from .._inputs.grids import RegularGrid
from ..files._bundled import relief

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "RED",
    "SKY",
    "arrow",
    "field_map",
    "map_axes",
    "residuals",
    "show",
    "sketch",
    "use_style",
]

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"


def use_style() -> None:
    """Set matplotlib's defaults to the notebooks' style."""
    style: dict[Any, Any] = {
        "figure.figsize": (7.5, 3.6),
        "figure.dpi": 100,
        "figure.constrained_layout.use": True,
        "font.size": 10,
        "axes.titlesize": 10.5,
        "axes.prop_cycle": mpl.rcsetup.cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY]),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e6e6e6",
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.markersize": 5,
    }
    mpl.rcParams.update(style)


def show(name: str) -> None:
    """Show the current figure, which ``geofig reproduce`` also saves as a vector PDF.

    Parameters
    ----------
    name : str
        Lower-case words joined by hyphens. In notebook 01, ``"geoid-errors"`` is saved as
        ``figures/01-geoid-errors.pdf``.
    """
    figure = plt.gcf()
    plt.show()
    save_figure(figure, name)


def residuals(
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    tolerance: ArrayLike,
    *,
    xlabel: str,
    ylabel: str,
    title: str = "",
    symlog: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot each named series of residuals against `x`, over the band of ± `tolerance`.

    Parameters
    ----------
    x : array_like
        The abscissas.
    series : mapping
        From a name for the legend to the residuals.
    tolerance : array_like
        The half-width of the band, in the unit of the residuals.
    xlabel, ylabel, title : str
        Give the axes their units.
    symlog : bool
        Make the scale linear inside the band and logarithmic outside, for blunders.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    """
    ax = ax or plt.subplots()[1]
    x, tolerance = np.broadcast_arrays(np.asarray(x, float), np.asarray(tolerance, float))
    ax.fill_between(x, -tolerance, tolerance, color="#dcdcdc", linewidth=0, label="tolerance")
    ax.axhline(0, color=GREY, linewidth=0.6)
    size = 5 if x.size < 40 else 3
    for (label, values), marker in zip(series.items(), itertools.cycle("os^vD")):
        if not np.isfinite(np.asarray(values, float)).all():
            raise ValueError(f"the residuals {label!r} are not all finite")
        ax.plot(x, values, marker, markersize=size, label=label)
    if symlog:
        ax.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(tolerance.max())))
    ax.set(xlabel=xlabel, ylabel=ylabel, title=title)
    ax.legend()
    return ax


@cache
def _coastline() -> Array:
    """The relief's zero contour without its specks: one line, broken by NaN."""
    heights = relief()
    contours = contourpy.contour_generator(heights.longitude, heights.latitude, heights.values)
    lines = map(np.asarray, contours.lines(0.5))
    gap = np.full((1, 2), np.nan)
    return np.vstack([np.vstack([line, gap]) for line in lines if len(line) > 12])


def map_axes(extent: tuple[float, float, float, float], ax: Axes | None = None) -> Axes:
    """Make a map with a coastline.

    Parameters
    ----------
    extent : (float, float, float, float)
        West, east, south and north, in degrees.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    """
    ax = ax or plt.subplots()[1]
    west, east, south, north = extent
    line = np.vstack([_coastline() + np.array([turn, 0]) for turn in (-360, 0, 360)])
    seen = ((line > (west - 1, south - 1)) & (line < (east + 1, north + 1))).all(axis=1)
    line[~seen] = np.nan
    ax.plot(*line[seen | np.roll(seen, 1)].T, color="#222222", linewidth=0.5, zorder=1.9)
    middle = np.radians(np.clip((south + north) / 2, -75, 75))
    ax.set(xlim=(west, east), ylim=(south, north), aspect=1 / np.cos(middle))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "W", "E"))
    )
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "S", "N")))
    if east - west > 300:
        ax.xaxis.set_major_locator(MultipleLocator(90))
        ax.yaxis.set_major_locator(MultipleLocator(45))
    else:
        ax.locator_params(nbins=5)
    ax.tick_params(labelsize=8)
    ax.grid(False)
    ax.spines[:].set_visible(True)
    return ax


def _degrees(value: float, negative: str, positive: str) -> str:
    if value % 180 == 0:
        return f"{abs(value):g}°"
    if value > 0:
        return f"{value:g}°{positive}"
    return f"{-value:g}°{negative}"


def field_map(
    grid: xr.DataArray,
    label: str,
    *,
    title: str = "",
    signed: bool = True,
    limit: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Map a grid, with a coastline and a colour bar that carries `label` (name and unit).

    Parameters
    ----------
    grid : xarray.DataArray
        Evenly spaced in latitude and longitude.
    label, title : str
        Of the colour bar, and of the map.
    signed : bool
        Use a diverging scale that is centred on zero.
    limit : float, optional
        Where that scale ends, in the unit of the grid.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    """
    regular = RegularGrid.of(grid, "grid")
    values = regular.values
    dy, dx = regular.steps
    if np.isnan(values).all():
        raise ValueError("grid holds nothing but NaN")
    west = regular.longitude[0] - dx / 2
    east = regular.longitude[-1] + dx / 2
    south = regular.latitude[0] - dy / 2
    north = regular.latitude[-1] + dy / 2
    largest = float(np.nanmax(np.abs(values)))
    limit = limit or largest
    colours: dict[str, Any] = {}
    if signed:
        colours = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    ax = ax or plt.subplots()[1]
    extent = west, east, south, north
    image = ax.imshow(values, origin="lower", extent=extent, interpolation_stage="data", **colours)
    map_axes((west, east, max(south, -90), min(north, 90)), ax).set_title(title)
    clipped = "both" if signed and limit < largest else "neither"
    plt.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.03, 1)), label=label, extend=clipped)
    return ax


def sketch(width: float = 6, height: float = 3.6) -> Axes:
    """Make blank axes at one scale in x and y, for a drawing of that size in inches.

    Parameters
    ----------
    width, height : float
        In inches.
    """
    ax = plt.subplots(figsize=(width, height))[1]
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def arrow(ax: Axes, start: Any, end: Any, label: str = "", color: str = "black") -> None:
    """Draw an arrow between two points of a sketch, with `label` just beyond its tip.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The sketch.
    start, end : (float, float)
        In its own coordinates.
    label, color : str
        The text at the tip, and the colour of both.
    """
    style = {"arrowstyle": "-|>", "color": color, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tuple(end), tuple(start), arrowprops=style, annotation_clip=False)
    ax.update_datalim([start, end])
    ax.autoscale_view()
    direction = np.subtract(end, start)
    offset = tuple(11 * direction / np.hypot(*direction))
    ax.annotate(
        label, tuple(end), offset, textcoords="offset points", ha="center", va="center", color=color
    )
