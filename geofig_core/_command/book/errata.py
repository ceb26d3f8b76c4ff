"""The entries of the errata, in the words that the book and the LaTeX table both print."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from ...presentation._records import read_findings
from ...presentation._score import CLAIMS, DAMAGE, RESULTS, fault_list
from ..shelf import about, read_notebook, title_of

OPENINGS = {
    RESULTS: "The largest comes first, when each error is set against the result that it spoils.",
    CLAIMS: "Each of these statements fails, but the article computes nothing from it.",
    DAMAGE: (
        "The available texts are machine-read scans, so these faults may be the scanner's, the "
        "printer's or slips of the pen. None of them reaches a result."
    ),
}
_LABELS = {"": "What was tested", "the claim": "The claim, in our words"}
_ARGUED = "This rests on an argument, and not on a computation."


class Part(NamedTuple):
    """One line of an entry, in Markdown."""

    label: str
    text: str


class Erratum(NamedTuple):
    """Where a fault is, what the page has, what is right, and what it costs."""

    notebook: str
    cell: str  # of the notebook, where the evidence is
    article: str
    place: str
    note: str
    parts: list[Part]


def _capitalised(words: str) -> str:
    """Words as they open a line. A symbol, such as a or δγ, keeps its case."""
    return re.sub(r"^[a-z](?=[a-z]+\b)", lambda first: first[0].upper(), words)


def _label(stored: str) -> str:
    """The notebook's own label, so that only what the page prints is called printed."""
    return _capitalised(_LABELS.get(stored, stored))


def _parts(fault: Any) -> list[Part]:
    parts = []
    if fault.printed_form:
        parts.append(Part(_label(fault.label), fault.printed_form))
        parts.append(Part("What is right", fault.right_form))
    if fault.cell_values:
        lines = [f"At {row}, {wrong} should be {right}." for row, wrong, right in fault.cell_values]
        parts.append(Part("What is right", "<br>".join(lines)))
    parts.append(Part("What it costs", fault.effect))
    return parts


def _article(path: Path) -> str:
    notebook = read_notebook(path)
    return about(notebook).get("article") or title_of(notebook) or path.stem


def errata(folder: Path) -> dict[str, list[Erratum]]:
    """The faults that a folder's executed notebooks record, under the headings of the errata."""
    faults = fault_list(read_findings(folder))
    articles = {name: _article(folder / f"{name}.ipynb") for name in faults.notebook.unique()}
    sections: dict[str, list[Erratum]] = {}
    fault: Any
    for fault in faults.itertuples():
        note = fault.note
        if fault.basis == "argued":
            note = f"{note} {_ARGUED}"
        erratum = Erratum(
            notebook=fault.notebook,
            cell=fault.cell,
            article=articles[fault.notebook],
            place=_capitalised(fault.item),
            note=note,
            parts=_parts(fault),
        )
        sections.setdefault(fault.section, []).append(erratum)
    return sections
