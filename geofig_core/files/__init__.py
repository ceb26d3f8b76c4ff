"""The files layer: readers, writers and bundled data."""

from ._grid_formats import read_grid
from ._models import read_model
from ._points import read_points
from ._writers import write_grid, write_points

__all__ = ["read_grid", "read_model", "read_points", "write_grid", "write_points"]
