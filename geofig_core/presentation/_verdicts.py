"""How a finding looks in a notebook."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from ._line_breaks import broken, widest
from ._records import FAULTS, VERDICTS, Finding

_MARKS = dict(zip(VERDICTS, "✓△✗≡?", strict=True))
_KIND_NAMES = {"text": "damage to the text", "slip": "a slip", "method": "a fault of method"}
_RIGHT_LABELS = {"corrected": "repaired", "refuted": "found"}
_GRAVEST_FIRST = ("refuted", "corrected", "confirmed", "unverifiable")
_HALF = 30  # letters: two formulas of this width fit side by side


def counts(found: Collection[Finding]) -> str:
    """How many findings have each verdict, in words."""
    counted = Counter(finding.verdict for finding in found)
    return ", ".join(f"{counted[verdict]} {verdict}" for verdict in VERDICTS if counted[verdict])


def displayed(form: str, limit: int = 54) -> str:
    """Markdown whose lone formulas are set large, in lines of at most `limit` letters.

    A formula inside a sentence keeps its size. A bar would end a table's cell, so it is spelled.
    """
    lines = []
    for line in form.split("<br>"):
        if formula := re.fullmatch(r"\$([^$]+)\$", line):
            line = rf"$\displaystyle {broken(formula[1], limit)}$"
        lines.append(line.replace("|", r"\vert "))
    return "<br>".join(lines)


def _side_by_side(forms: Sequence[tuple[str, str]]) -> list[str]:
    """Labelled forms as a block of Markdown; one goes under the other where they are too wide."""
    if len(forms) < 2:
        return [f"*{label}:* {displayed(form)}" for label, form in forms]
    labels = [f"*{label}*" for label, _ in forms]
    texts = [displayed(form) for _, form in forms]
    if all(widest(form) <= _HALF for _, form in forms if "$" in form):
        rows = [labels, [":--", ":--"], texts]
    else:
        rows = [["", ""], [":--", ":--"], *map(list, zip(labels, texts, strict=True))]
    return ["\n".join(f"| {' | '.join(row)} |" for row in rows)]


def _labelled_forms(finding: Finding) -> list[tuple[str, str]]:
    """What was judged and, for a fault, what is right, each under its label."""
    forms = []
    if finding.printed_form:
        forms.append((finding.label, finding.printed_form))
    if finding.right_form:
        forms.append((_RIGHT_LABELS[finding.verdict], finding.right_form))
    return forms


def verdict_markdown(finding: Finding, summary: str) -> str:
    """The verdict and its note, then the forms that were judged, then a fault's effect."""
    head = f"{_MARKS[finding.verdict]} **{finding.item}: {finding.verdict}**"
    if finding.kind:
        head += f", {_KIND_NAMES[finding.kind]}"
    if summary:
        head += f" ({summary})"
    closing = []
    if finding.quote:
        closing.append(f"*The scan has* `` {finding.quote} ``.")
    if finding.effect:
        closing.append(f"*Effect:* {finding.effect}")
    opening = f"{head}. {finding.note}".strip()
    return "\n\n".join(
        [opening, *_side_by_side(_labelled_forms(finding)), " ".join(closing)]
    ).strip()


def verdict_in_brief(finding: Finding) -> str:
    """A verdict as one cell of the closing table. A fault is set in bold."""
    verdict = finding.verdict
    if verdict in FAULTS:
        verdict = f"**{verdict}**"
    words = [f"{_MARKS[finding.verdict]}&nbsp;{verdict}"]
    if finding.kind:
        words.append(finding.kind)
    if finding.basis == "argued":
        words.append("argued")
    return ", ".join(words)


def column_markdown(item: str, found: Collection[Finding], tolerance: str, note: str) -> str:
    """One line for all the cells of a column, under the mark of the gravest verdict."""
    verdicts = {finding.verdict for finding in found}
    gravest = next(verdict for verdict in _GRAVEST_FIRST if verdict in verdicts)
    return f"{_MARKS[gravest]} **{item}: {counts(found)}** (tolerance {tolerance}). {note}".strip()


def quoted(markdown: str) -> str:
    """Markdown as a block quotation."""
    return "\n".join(f"> {line}".rstrip() for line in markdown.split("\n"))
