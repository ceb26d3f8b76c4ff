import json
import platform
import shutil
from importlib.metadata import version

import nbformat
import pandas as pd
import pytest
from conftest import ROOT

from geofig_core._command.main import main

SETUP = """
import matplotlib.pyplot as plt
import sympy as sp
from geofig_core.presentation import Findings, plots, slider
record, x = Findings(), sp.Symbol("x")
"""
GOOD = """
record.confirmed("(1)", x**2 - 1, (x - 1) * (x + 1))
record.corrected("(2)", x, 2 * x, (x**2).diff(x), note="A 2 is lost.", effect="Half the slope.",
                 kind="slip", quote="x", size=0.5)
plt.plot([0, 1])
plots.show("straight-line")
slider(lambda k=1: plt.plot([0, k]), k=("slope", [1, 2]))
"""


def folder_with(tmp_path, *sources):
    folder = tmp_path / "notebooks"
    folder.mkdir()
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "01_trial.ipynb")
    return folder


def test_reproduce_writes_findings_and_keeps_an_edited_notebook(tmp_path, capsys):
    source, out = folder_with(tmp_path, SETUP, GOOD), tmp_path / "out"
    before = (source / "01_trial.ipynb").read_bytes()
    command = ["reproduce", "--notebooks", str(source), "--out", str(out)]
    assert main(command) == 0
    said = capsys.readouterr().out
    assert "change a result:\n  01 (2): Half the slope.\n\n2 formulas and statements" in said
    assert "1 confirmed\n     1 corrected\n     0 refuted" in said
    figures = {path.name: path.read_bytes() for path in (out / "figures").iterdir()}
    assert sorted(figures) == ["01-lambda.pdf", "01-straight-line.pdf"]
    assert all(
        pdf.startswith(b"%PDF") and b"/Subtype /Image" not in pdf for pdf in figures.values()
    )
    record = json.loads((out / "run.json").read_text())
    assert record["version"] == version("geofig-core") and "commit" in record
    assert record["packages"]["pandas"] == pd.__version__
    assert platform.python_version() in record["python"] and record["platform"]
    found = pd.read_csv(out / "findings.csv")
    assert ",".join(found) == "notebook,item,verdict,printed,computed,tolerance,note,kind,quote"
    row = [
        "01_trial",
        "(2)",
        "corrected",
        "x",
        "2*x",
        "exact",
        "A 2 is lost. Effect: Half the slope.",
        "slip",
        "x",
    ]
    assert found.iloc[1].tolist() == row
    assert r"\emph{What it costs} & Half the slope." in (out / "errata.tex").read_text(
        encoding="utf-8"
    )
    assert not (out / "book").exists()
    first = (out / "01_trial.ipynb").read_text(encoding="utf-8")
    assert "image/png" in first
    assert "widget" not in first

    (out / "01_trial.ipynb").write_text("my notes")
    assert main(command) == 0
    assert "Kept your 01_trial.ipynb" in capsys.readouterr().out
    assert (out / "01_trial.ipynb").read_text() == "my notes"
    assert (out / "new-01_trial.ipynb").read_text(encoding="utf-8") == first  # the same bytes
    assert (source / "01_trial.ipynb").read_bytes() == before


def test_a_spoiled_table_cell_fails_the_run(tmp_path, capsys):
    source = shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    table = (source / "printed" / "01_table.csv").read_text(encoding="utf-8")
    assert table.count("40,41.563,") == 1
    spoiled = table.replace("40,41.563,", "40,41.663,")
    (source / "printed" / "01_table.csv").write_text(spoiled, encoding="utf-8")
    words = ["--notebooks", str(source), "--only", "01", "--out", str(tmp_path / "out")]
    assert main(["reproduce", *words]) == 1
    assert "FAILED 01_geoid_formula.ipynb, code cell" in capsys.readouterr().err
    assert not list((tmp_path / "out").iterdir())


def test_a_kernel_that_dies_gets_one_line(tmp_path, capfd):
    assert main(["refresh", str(folder_with(tmp_path, "import os", "os._exit(1)"))]) == 1
    [line] = capfd.readouterr().err.splitlines()  # and no progress bar, as this is no terminal
    assert "01_trial.ipynb: the kernel died in code cell 2" in line


def test_notebook_00_alone_shows_no_score_of_zeros(tmp_path, capsys):
    assert main(["reproduce", "--only", "00", "--out", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    assert "no score" in said and "confirmed" not in said
    cells = nbformat.read(tmp_path / "00_start_here.ipynb", 4).cells
    shown = "".join(o.data.get("text/markdown", "") for c in cells for o in c.get("outputs", []))
    assert "no score" in shown and "| 0 |" not in shown


def test_a_failed_refresh_leaves_the_notebook_alone(tmp_path, capsys):
    source = folder_with(tmp_path, "x = 1", "x / 0")
    before = (source / "01_trial.ipynb").read_bytes()
    assert main(["refresh", str(source)]) == 1
    assert "code cell 2: ZeroDivisionError" in capsys.readouterr().err
    assert (source / "01_trial.ipynb").read_bytes() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--only", "42"], "no notebook starts with '42'"),
        (["--notebooks", "nowhere"], "nowhere holds no notebook"),
        (["--notebooks", "notebooks", "--out", "notebooks"], "must not be the folder"),
        (["--notebooks", "notebooks"], "01_trial.ipynb is not a notebook"),
        (["--out", "notebooks/01_trial.ipynb/below"], "cannot write in"),
        (["--only", "01", "--html"], "needs every notebook"),
    ],
)
def test_bad_input_is_named(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (folder_with(tmp_path) / "01_trial.ipynb").write_text("{ cut short")
    assert main(["reproduce", *words]) == 2
    assert message in capsys.readouterr().err
