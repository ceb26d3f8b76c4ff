"""The book's front page: its template, filled from the notebooks that were run."""

import re
from pathlib import Path

from ...presentation._score import CLAIMS, DAMAGE
from ..shelf import in_course_order
from .errata import errata


def _faults(folder: Path) -> str:
    """The faults that matter with their cost, and a count of the others."""
    sections = errata(folder)
    claims = sections.pop(CLAIMS, [])
    damage = sections.pop(DAMAGE, [])
    lines = []
    for entries in sections.values():
        for entry in entries:
            article = f"[{entry.article}](notebooks/{entry.notebook}.ipynb)"
            lines.append(f"- {article}, **{entry.place}**. {entry.parts[-1].text}")
    others = (
        "The [errata](errata.md) give these in full. They also list the claims that fail without "
        f"changing a result ({len(claims)}), and the damage to the scanned texts ({len(damage)})."
    )
    return "\n".join([*lines, "", others])


def front_page(template: str, folder: Path) -> str:
    """The front page in MyST Markdown. A link to a notebook that is absent keeps only its words."""
    names = [path.stem for path in in_course_order(folder)]

    def link_if_present(link: re.Match[str]) -> str:
        if link["name"] in names:
            return link[0]
        return link["words"]

    page = template.replace("<course>", "\n".join(f"notebooks/{name}" for name in names))
    page = re.sub(r"\[(?P<words>[^]]+)\]\(notebooks/(?P<name>\w+)\.ipynb\)", link_if_present, page)
    return page.replace("<faults>", _faults(folder))
