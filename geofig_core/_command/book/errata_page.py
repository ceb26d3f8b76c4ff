"""The errata as a page of the book."""

import itertools
import re
from pathlib import Path

from ...presentation._display import markdown_table
from ...presentation._records import read_findings
from ...presentation._score import score
from ...presentation._verdicts import displayed
from .errata import OPENINGS, Erratum, errata
from .pages import anchor

_OPENING = """# Errata

This page lists what fails in the articles as they are available to us. Each entry says where the
fault is, what the page has, what is right and what it costs, and it links to the cell of the
notebook that tests it. The tests are computed, unless an entry says otherwise. Their choice and the
reading of the Russian text are model-labelled: a language model made them. The years are those in
which the articles were received."""
_SCORE = """## The score

A *corrected* item holds after a small repair, and no small repair saves a *refuted* one. A
*definition* has nothing to test, and an *unverifiable* item cannot be tested independently."""


def _link(erratum: Erratum) -> str:
    target = f"notebooks/{erratum.notebook}.ipynb"
    if erratum.cell:
        target = f"#{anchor(erratum.notebook, erratum.cell)}"
    words = re.sub(r"[\[\]]", r"\\\g<0>", erratum.place)
    return f"[{words}]({target})"


def _entry(erratum: Erratum) -> str:
    rows = ["| | |", "|:--|:--|"]
    rows += [f"| *{part.label}* | {displayed(part.text)} |" for part in erratum.parts]
    heading = f"**{_link(erratum)}.** {erratum.note}"
    return "\n\n".join(['<div class="fault">', heading, "\n".join(rows), "</div>"])


def errata_page(folder: Path) -> str:
    """The errata in MyST Markdown."""
    findings = read_findings(folder)
    if findings.empty:
        return f"{_OPENING}\n\nThese notebooks record no findings.\n"
    sections = errata(folder)
    blocks = [_OPENING]
    if not sections:
        blocks.append("These notebooks found no fault.")
    for heading, entries in sections.items():
        blocks += [f"## {heading}", OPENINGS.get(heading, "")]
        for article, in_article in itertools.groupby(entries, lambda entry: entry.article):
            blocks += [f"### {article}", *map(_entry, in_article)]
    blocks += [_SCORE, markdown_table(score(findings).T)]
    return "\n\n".join(blocks) + "\n"
