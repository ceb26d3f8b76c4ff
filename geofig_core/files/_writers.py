"""Writers of grids and tables. A file appears whole or not at all."""

import csv
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ..numerics._grids import DIMS, RegularGrid, make_grid
from ._grid_formats import GTX_HEADER
from ._points import ESCAPED, SUMMARY, holds_numbers
from ._text import FilePath, fault
from ._values import GTX_GAP, project_units


def write_grid(grid: xr.DataArray, path: FilePath, *, overwrite: bool = False) -> Path:
    """Write an evenly spaced grid as netCDF (.nc), a table (.csv) or a PROJ grid (.gtx).

    Parameters
    ----------
    grid : xarray.DataArray
        With the dimensions latitude and longitude. NaN marks a gap. A .gtx file holds heights in
        metres, in single precision; only netCDF keeps attributes and further coordinates.
    path : str or Path
        Its suffix chooses the format.
    overwrite : bool
        Replace an existing file, rather than raise FileExistsError.

    Returns
    -------
    Path
        The file written.
    """
    regular = RegularGrid.of(grid, "grid")
    suffix = _suffix(path, ".nc", ".csv", ".gtx")
    name, units = str(grid.name or "value"), str(grid.attrs.get("units") or "")
    if name in grid.coords:
        raise fault(path, f"the grid has the name of its coordinate {name!r}; rename it")
    with _atomic(path, overwrite) as draft:
        if suffix == ".gtx":
            draft.write_bytes(_gtx(path, regular, units))
        elif suffix == ".nc":
            _netcdf(grid.transpose(*DIMS), name).to_netcdf(draft, engine="netcdf4")
        else:
            nodes = np.meshgrid(grid.latitude, grid.longitude, indexing="ij")
            table = np.stack([*nodes, grid.transpose(*DIMS)], -1, dtype=float).reshape(-1, 3)
            headings = [*DIMS, f"{name} [{units}]" if units else name]
            _csv(pd.DataFrame(table, columns=headings), draft, gap="NaN")
    return Path(path)


def write_points(frame: pd.DataFrame, path: FilePath, *, overwrite: bool = False) -> Path:
    """Write a table as CSV in UTF-8, with every digit.

    A text that a spreadsheet would take for a formula, such as ``=A1``, gets an apostrophe in
    front, which `read_points` removes.

    Parameters
    ----------
    frame : pandas.DataFrame
        Its index is written too if it has a name or holds text.
    path : str or Path
        A name that ends in .csv.
    overwrite : bool
        Replace an existing file, rather than raise FileExistsError.

    Returns
    -------
    Path
        The file written.
    """
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"frame must be a pandas.DataFrame, got {type(frame).__name__}")
    _suffix(path, ".csv")
    if any(frame.index.names) or not (frame.empty or pd.api.types.is_integer_dtype(frame.index)):
        if frame.index.nlevels == 1:
            frame = frame.rename_axis(frame.index.name or ("point" if "name" in frame else "name"))
        frame = frame.reset_index(drop=frame.index.name in frame)
    with _atomic(path, overwrite) as draft:
        _csv(frame, draft)
    return Path(path)


def _suffix(path: FilePath, *known: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise fault(path, f"the name must end in {' or '.join(known)}")
    return suffix


@contextmanager
def _atomic(path: FilePath, overwrite: bool) -> Iterator[Path]:
    """Yield a draft beside `path`, and put it in place once it is whole."""
    target = Path(path).expanduser().resolve()
    taken = FileExistsError(f"{os.fspath(path)} exists; pass overwrite=True to replace it")
    if target.exists() and not overwrite:
        raise taken
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{os.fspath(path)}: its folder does not exist")
    with tempfile.TemporaryDirectory(prefix=".geofig-", dir=target.parent) as folder:
        draft = Path(folder, "draft")
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            if not overwrite:
                raise taken
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


def _escaped(text: str, always: bool = False) -> str:
    text = text.strip()
    risky = re.match(r"[=+\-@]", text) or ESCAPED.match(text)
    return f"'{text}" if risky or (always and ESCAPED.match(f"'{text}")) else text


def _csv(frame: pd.DataFrame, draft: Path, gap: str = "") -> None:
    headings = [_escaped(str(heading)) for heading in frame.columns]
    columns, texts = [], [*headings]
    for heading, (_, column) in zip(headings, frame.items(), strict=True):
        cells = column.astype(object).where(column.notna(), gap).tolist()
        if not pd.api.types.is_numeric_dtype(column):
            names = [cell for cell in cells if isinstance(cell, str)]
            # Mark names as text if they would otherwise come back as numbers.
            always = heading not in DIMS and holds_numbers(heading, names)
            cells = [_escaped(cell, always) if isinstance(cell, str) else cell for cell in cells]
            texts += names
        columns.append(cells)
    # Excel needs the byte-order mark to see UTF-8. Quotes keep `#7` from being a comment, and
    # `a;=b` from being split where the semicolon parts cells.
    joined = "".join(texts)
    encoding = "utf-8" if joined.isascii() else "utf-8-sig"
    with draft.open("w", encoding=encoding, newline="") as file:
        if re.search(r"[#`;|\t\r]", joined) or any(map(SUMMARY.fullmatch, texts)):
            writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        else:
            writer = csv.writer(file, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows(zip(*columns, strict=True))


def _gtx(path: FilePath, grid: RegularGrid, units: str) -> bytes:
    unit, factor = project_units(units or "m") or (units, 1.0)
    if unit != "m":
        raise fault(path, f"a .gtx file holds heights, but the grid is in {units!r}")
    west = grid.longitude[0] if -180 <= grid.longitude[0] < 360 else grid.longitude[0] % 360
    header = GTX_HEADER.pack(grid.latitude[0], west, *grid.steps, *grid.values.shape)
    return header + np.nan_to_num(grid.values * factor, nan=GTX_GAP).astype(">f4").tobytes()


def _netcdf(grid: xr.DataArray, name: str) -> xr.Dataset:
    """The grid with CF's marks on its axes, and attributes of the types that netCDF stores."""
    axes = make_grid(grid.values, grid.latitude.values, grid.longitude.values, name, "").coords
    dataset = grid.drop_encoding().assign_coords(axes).to_dataset(name=name).copy()
    for variable in dataset.variables.values():
        variable.attrs = {
            str(key): value
            if np.asarray(value).dtype.kind in "fiu" and np.ndim(value) < 2
            else str(value)
            for key, value in variable.attrs.items()
            if value is not None
        }
    for axis in DIMS:
        dataset[axis].attrs["standard_name"] = axis
        dataset[axis].encoding["_FillValue"] = None
    return dataset.assign_attrs(Conventions="CF-1.8")
