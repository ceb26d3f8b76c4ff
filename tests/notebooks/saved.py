"""The shipped notebooks as they are saved, for the tests of this folder."""

import json
from functools import cache

import pytest
from conftest import ROOT

from geofig_core.presentation import read_findings

FOLDER = ROOT / "notebooks"
PATHS = {path.name[:2]: path for path in sorted(FOLDER.glob("[0-9][0-9]_*.ipynb"))}
AUDIT = "## The audit"
LESSONS = [number for number in PATHS if number != "00"]
ARTICLES = [number for number in LESSONS if number not in ("08", "09")]
every_notebook = pytest.mark.parametrize("number", PATHS)
every_lesson = pytest.mark.parametrize("number", LESSONS)
every_article = pytest.mark.parametrize("number", ARTICLES)


@cache
def cells_of(number):
    cells = json.loads(PATHS[number].read_text(encoding="utf-8"))["cells"]
    return [{**cell, "source": "".join(cell["source"])} for cell in cells]


def lesson_of(number):
    if number not in ARTICLES:
        return cells_of(number)
    starts = [k for k, cell in enumerate(cells_of(number)) if cell["source"].startswith(AUDIT)]
    assert len(starts) == 1
    return cells_of(number)[: starts[0]]


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell["metadata"].get("tags", [])]


def outputs_of(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]


@cache
def _findings():
    return read_findings(FOLDER)


def findings_of(number):
    return _findings()[_findings().notebook.str.startswith(number)]
