"""The errata: their order, their words, and their LaTeX."""

import os
import re
import shutil
import subprocess

import nbformat
import pandas as pd
import pytest
from conftest import ROOT

from geofig_core._command.book.errata_page import errata_page
from geofig_core._command.book.errata_tex import errata_table
from geofig_core._command.book.latex import to_latex
from geofig_core._command.summary import summary, write_csv
from geofig_core.presentation import read_findings
from geofig_core.presentation._records import KEY

FAULT = {"verdict": "corrected", "note": "A slip.", "effect": "Small.", "basis": "computed"}


def saved(folder, *findings):
    output = nbformat.v4.new_output("display_data", {}, metadata={KEY: list(findings)})
    cells = [
        nbformat.v4.new_markdown_cell("# 01 · Mass & weight"),
        nbformat.v4.new_code_cell("", outputs=[output], id="Proof"),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "01_trial.ipynb")
    return folder


@pytest.mark.parametrize(
    ("markdown", "latex"),
    [
        ("5% of a_b & #2", r"5\% of a\_b \& \#2"),
        ("**bold** *and* `x_1` [a link](a.md)", r"\textbf{bold} \emph{and} \texttt{x\_1} a link"),
        (r"$a_1 * b_2 * c$ is $3%$, $4\%$", r"$a_1 * b_2 * c$ is $3\%$, $4\%$"),
        ("Δγ₀²", r"\ensuremath{\Delta}\ensuremath{\gamma}\ensuremath{{}_{0}}\ensuremath{{}^{2}}"),
        ("$25°$ < 1&nbsp;m", r"$25\ensuremath{{}^\circ}$ \ensuremath{<} 1~m"),
        ("ᾱ, z\u0304", r"\ensuremath{\bar{\alpha}}, \ensuremath{\bar{z}}"),
        ("геоид", r"\mbox{\fontencoding{T2A}\selectfont геоид}"),
        ("☃", r"\ensuremath{\mbox{[U+2603]}}"),
    ],
)
def test_markdown_becomes_latex(markdown, latex):
    assert to_latex(markdown) == latex


def slip(item, size, **fields):
    forms = {"label": "as printed", "printed_form": "$|x|$", "right_form": "$2x$"}
    return {**FAULT, **forms, "item": item, "kind": "slip", "size": size, **fields}


def every_form(folder):
    return errata_page(folder), errata_table(folder), summary(read_findings(folder))


def test_the_largest_fault_leads_then_come_claims_and_then_damage(tmp_path):
    faults = [
        slip("(1)", "", kind="text"),
        slip("(2)", "0", kind="method"),
        slip("(3)", "0.00025"),
        slip("(4)", "inf"),
        slip("(5)", "12"),
    ]
    for text in every_form(saved(tmp_path, *faults)):
        order = ["change a result", "(4)", "(5)", "(3)", "without changing", "(2)", "damage to"]
        places = [text.lower().index(words) for words in order]
        assert places == sorted(places)


def test_only_what_the_page_prints_is_called_printed(tmp_path):
    restored = slip("(12)", "1", label="with y restored")
    of_an_earlier_release = slip("(13)", "", label="")
    for text in every_form(saved(tmp_path, restored, of_an_earlier_release))[:2]:
        assert "With y restored" in text and "What was tested" in text
        assert "As printed" not in text
    assert "*As printed* | $\\displaystyle \\vert x" in errata_page(
        saved(tmp_path, slip("(1)", "1"))
    )


def test_a_column_is_one_entry_that_gives_each_cell_its_right_value(tmp_path):
    damage = {**FAULT, "kind": "text", "column": "table, g", "printed_form": "7"}
    cells = [{**damage, "item": f"table, g, {row}°", "right_form": f"{row}.5"} for row in range(30)]
    cells[27] = {"item": "table, g, 27°", "verdict": "confirmed", "column": "table, g"}
    page, table, _ = every_form(saved(tmp_path, *cells))
    assert "**[Table, g, 29 cells](#cell-01_trial-proof).** 0° to 26°, 28°, 29°: A slip." in page
    assert "| corrected | 0 | 29 |" in page
    assert r"Mass \& weight" in table
    for text in (page, table):
        assert text.count("should be") == 29 and "7 should be 28.5." in text


def test_a_claim_in_our_words_goes_to_the_note_of_the_csv(tmp_path):
    write_csv(read_findings(saved(tmp_path, slip("(1)", "0", claim="It rises."))), tmp_path / "f")
    assert pd.read_csv(tmp_path / "f").note[0] == "The claim: It rises. A slip. Effect: Small."


def test_errata_of_notebooks_with_no_faults(tmp_path):
    assert "record no findings" in errata_page(saved(tmp_path))
    assert r"\end{longtable}" in errata_table(tmp_path)
    assert "found no fault" in errata_page(saved(tmp_path, {"item": "(1)", "verdict": "confirmed"}))


def test_every_sign_in_the_real_errata_has_a_latex_form():
    assert not re.findall(r"\[U\+\w+\]", errata_table(ROOT / "notebooks"))


def test_the_real_errata_compile_in_the_default_class_with_no_overfull_line(tmp_path):
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no pdflatex on PATH")
    errata = errata_table(ROOT / "notebooks")
    preamble = "".join(re.findall(r"\\usepackage.*", errata))
    paper = r"\documentclass{article}" + preamble + r"\begin{document}\input{errata}\end{document}"
    (tmp_path / "errata.tex").write_text(errata, encoding="utf-8")
    (tmp_path / "paper.tex").write_text(paper, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.findall("Overfull.*", done.stdout)
