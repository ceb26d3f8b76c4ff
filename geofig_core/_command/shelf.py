"""Finding, reading and staging the notebooks of a folder."""

import math
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat

from .._home import notebooks_in
from .publish import copy_missing


def select(folder: Path, numbers: list[str]) -> list[Path]:
    """The notebooks whose names start with one of `numbers`, or all if none is given."""
    found = notebooks_in(folder)
    if not found:
        raise ValueError(f"{folder} holds no notebook named like 01_name.ipynb")
    for number in numbers:
        if not any(path.name.startswith(number) for path in found):
            names = ", ".join(path.stem for path in found)
            raise ValueError(f"no notebook starts with {number!r}; there are {names}")
    if not numbers:
        return found
    return [path for path in found if path.name.startswith(tuple(numbers))]


def read_notebook(path: Path) -> Any:
    """A notebook, or an error that names the file."""
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path.name} is not a notebook: {error}") from None


def about(notebook: Any) -> dict[str, Any]:
    """What a notebook's metadata tell geofig: its release, its article, its place in the course."""
    return notebook.metadata.get("geofig", {})


def title_of(notebook: Any) -> str:
    """A notebook's first heading, if it has one."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (heading := re.search("(?m)^# (.+)", cell.source)):
            return heading[1]
    return ""


def in_course_order(folder: Path) -> list[Path]:
    """A folder's notebooks as they are taught. Those that state no place come last."""
    paths = notebooks_in(folder)
    places = {path: about(read_notebook(path)).get("place_in_course", math.inf) for path in paths}
    return sorted(paths, key=places.__getitem__)


def has_tag(cell: Any, tag: str) -> bool:
    """Whether a cell is tagged so."""
    return tag in cell.metadata.get("tags", [])


def stage(source: Path, notebooks: list[Path], folder: Path) -> list[Path]:
    """Copy notebooks, and the printed tables that they read, into an empty folder."""
    if (source / "printed").is_dir():
        copy_missing(source / "printed", folder / "printed")
    return [Path(shutil.copyfile(path, folder / path.name)) for path in notebooks]
