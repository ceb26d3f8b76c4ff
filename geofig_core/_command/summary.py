"""What ``geofig reproduce`` says at the end, and ``findings.csv``."""

import re
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from ..presentation._records import CSV_COLUMNS
from ..presentation._score import DAMAGE, fault_list, score


def _full_note(finding: Any) -> str:
    sentences = [finding.note]
    if finding.claim:
        sentences.insert(0, f"The claim: {finding.claim.rstrip('.')}.")
    if finding.effect:
        sentences.append(f"Effect: {finding.effect}")
    return " ".join(sentences)


def write_csv(findings: pd.DataFrame, path: Path) -> None:
    """One row for each finding. A claim goes before its note, and a fault's effect after it."""
    notes = [_full_note(finding) for finding in findings.itertuples()]
    findings.assign(note=notes)[CSV_COLUMNS].to_csv(path, index=False)


def _damage(entries: pd.DataFrame) -> str:
    in_formulas = (entries.cells == 0).sum()
    return (
        f"{DAMAGE}, which reaches no result: {in_formulas} in formulas and statements, and "
        f"{entries.cells.sum()} in table cells.\nerrata.tex gives every fault in full."
    )


def _in_plain_text(fault: Any) -> str:
    """A fault and its cost. A claim is given too, or the cost would mean nothing by itself."""
    words = [f"{fault.notebook[:2]} {fault.item}:"]
    if fault.claim and "\\" not in fault.claim:  # a console cannot set a formula
        words.append(f"The claim: {fault.claim.rstrip('.')}. The cost:")
    words.append(fault.effect)
    text = re.sub(r"[$*`]", "", " ".join(words))
    return textwrap.fill(text, 96, initial_indent="  ", subsequent_indent=" " * 5)


def summary(findings: pd.DataFrame) -> str:
    """The faults in the order of the errata, and then the counts of the verdicts."""
    if findings.empty:
        return "These notebooks record no findings, so there is no score."
    lines = []
    for section, entries in fault_list(findings).groupby("section", sort=False):
        if section == DAMAGE:
            lines.append(_damage(entries))
        else:
            lines.append(f"{section}:")
            lines += map(_in_plain_text, entries.itertuples())
        lines.append("")
    for group, counts in score(findings).iterrows():
        if counts.any():
            lines.append(f"{counts.sum()} {group}")
            lines += [f"{count:6d} {verdict}" for verdict, count in counts.items()]
    return "\n".join(lines)
