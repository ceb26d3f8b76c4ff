"""``geofig lab``: copy the notebooks without overwriting any, and open them in JupyterLab."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from .._home import IN_CHECKOUT, NOTEBOOKS, free_path, notebooks_in
from .publish import copy_missing
from .shelf import about, has_tag, read_notebook, select, stage


def _copy_in(path: Path) -> Any:
    """The user's copy, or None if it is missing or is no longer a notebook."""
    try:
        return read_notebook(path)
    except (OSError, ValueError):
        return None


def _release(notebook: Any) -> tuple[int, ...]:
    """The release in which a notebook last changed. Those of the first release do not say."""
    stated = about(notebook).get("release", "0.1.0")
    return tuple(map(int, re.findall(r"\d+", str(stated))))


def _remove_solutions(path: Path) -> None:
    notebook = read_notebook(path)
    notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, "solution")]
    notebook.metadata.setdefault("geofig", {})["student"] = True
    nbformat.write(notebook, path)


def _set_aside(path: Path) -> Path:
    """Move a copy into older/, under a name that is free."""
    target = free_path(path.parent / "older" / path.name)
    target.parent.mkdir(exist_ok=True)
    if (path.parent / "printed").is_dir():  # so that it still runs there
        copy_missing(path.parent / "printed", target.parent / "printed")
    return path.rename(target)


def _copy(folder: Path, student: bool, update: bool) -> None:
    older = []
    with_solutions = []
    with tempfile.TemporaryDirectory(prefix="geofig-") as scratch:
        for new in stage(NOTEBOOKS, select(NOTEBOOKS, []), Path(scratch)):
            copy = _copy_in(folder / new.name)
            if student or (copy and about(copy).get("student")):
                _remove_solutions(new)
            if copy is None:
                continue
            is_older = _release(copy) < _release(read_notebook(new))
            if is_older and update:
                print(f"Your {new.name} is now {_set_aside(folder / new.name)}")
                continue
            if is_older:
                older.append(new.name)
            if any(has_tag(cell, "solution") for cell in copy.cells):
                with_solutions.append(new.name)
        copied = copy_missing(Path(scratch), folder)
    _report(folder, copied, older)
    if student and with_solutions:
        print(
            f"These were there already, and still hold solutions: {', '.join(with_solutions)}.\n"
            "For a class, give --student a new folder."
        )


def _report(folder: Path, copied: int, older: list[str]) -> None:
    print(f"Notebooks: {folder.resolve()} ({copied} files copied, none overwritten)")
    if older:
        print(
            f"These copies are from an older release: {', '.join(older)}.\n"
            "They still run. To get the new ones, run this command again with --update, which "
            f"first moves yours, with your edits, to {folder / 'older'}."
        )


def _folder(options: argparse.Namespace) -> Path:
    if options.folder:
        return options.folder
    if IN_CHECKOUT and not options.student:
        return NOTEBOOKS
    return Path("geofig-notebooks")


def run(options: argparse.Namespace) -> int:
    """Copy, and then become JupyterLab."""
    folder = _folder(options)
    if options.student and folder.resolve() == NOTEBOOKS:
        raise ValueError("--student makes copies: give it a folder other than the notebooks' own")
    _copy(folder, options.student, options.update)
    sys.stdout.flush()
    if options.copy_only:
        return 0
    page = f"/lab/tree/{notebooks_in(NOTEBOOKS)[0].name}"
    command = [
        *(sys.executable, "-m", "jupyterlab"),
        f"--ServerApp.root_dir={folder.resolve()}",
        # The server's setting gives the address that is printed and opened; the application's
        # gives the page to which the bare address leads.
        f"--ServerApp.default_url={page}",
        f"--LabApp.default_url={page}",
        *options.jupyter,
    ]
    # Notebooks ask for the kernel "python3": let it be this environment's, whatever else is set.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    if os.name == "nt":
        return subprocess.call(command)
    os.execv(sys.executable, command)
