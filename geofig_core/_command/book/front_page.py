"""The book's front page: its template, with the notebooks that were run in the course's order."""

import re
from pathlib import Path

from ..shelf import in_course_order


def front_page(template: str, folder: Path) -> str:
    """The front page in MyST Markdown. A link to a notebook that is absent keeps only its words."""
    names = [path.stem for path in in_course_order(folder)]

    def link_if_present(link: re.Match[str]) -> str:
        if link["name"] in names:
            return link[0]
        return link["words"]

    page = template.replace("<course>", "\n".join(f"notebooks/{name}" for name in names))
    return re.sub(r"\[(?P<words>[^]]+)\]\(notebooks/(?P<name>\w+)\.ipynb\)", link_if_present, page)
