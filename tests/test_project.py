"""The rules that hold the project together: layers, dependency lists and saved notebooks."""

import ast
import json
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from conftest import ROOT
from packaging.requirements import Requirement

from geofig_core.presentation import read_findings

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("0*.ipynb"))
# The highest equation number of each article; 07's own are lost.
LAST_EQUATION = {"01": 13, "02": 20, "03": 13, "04": 58, "05": 4, "06": 6}


def test_importing_the_core_loads_no_heavy_library():
    code = "import sys, geofig_core; print({'sympy', 'matplotlib', 'IPython'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(("layer", "above"), [("numerics", {"files"}), ("files", set())])
def test_imports_run_one_way(layer, above):
    barred = above | {"presentation", "symbolic", "sympy", "matplotlib", "IPython", "ipywidgets"}
    for path in (ROOT / "geofig_core" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", "") or "", *(alias.name for alias in node.names)]
                assert not barred & set(".".join(names).split(".")), path


def test_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}", "pip", "-e ."}
    assert {*conda, *pip["pip"]} == expected


def test_constraints_pin_every_dependency_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    for wanted in map(
        Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    ):
        assert pins[wanted.name] in wanted.specifier


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_is_saved_from_one_clean_run(path):
    """nbval passes over a cell that was saved unexecuted, so that is caught here."""
    text = path.read_text(encoding="utf-8")
    code = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    assert not re.search(r"widget-view|NBVAL_|site-packages|/(home|tmp|root|Users)/", text)
    if not path.name.startswith("00"):
        assert sum("solution" in cell["metadata"].get("tags", []) for cell in code) == 3
        assert "<Figure with sliders" in text


@pytest.mark.parametrize(("number", "last"), LAST_EQUATION.items())
def test_every_numbered_equation_has_a_finding(number, last):
    findings = read_findings(ROOT / "notebooks")
    items = findings.item[findings.notebook.str.startswith(number)]
    assert items.is_unique
    covered = set()
    for match in filter(None, (re.match(r"\((\d+)\w?\)(?:-\((\d+)\))?", item) for item in items)):
        covered.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    assert covered >= set(range(1, last + 1))
