"""The static book: executed notebooks, errata, manual and API reference, built by Sphinx."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ..._home import notebooks_in
from .errata_page import errata_page
from .front_page import front_page
from .pages import CONTENTS, before_first_section, is_long, write_page

_TEMPLATE = Path(__file__).parent / "template"


def _gather(notebooks: Path, docs: Path, frames: Path, source: Path) -> None:
    """Lay the sources out as a checkout does, so that the same relative links work in both."""
    shutil.copytree(_TEMPLATE, source)
    shutil.copytree(docs, source / "docs")
    copies = {notebooks / "printed": "notebooks/printed", frames: "_static/frames"}
    for folder, name in copies.items():
        if folder.is_dir():
            shutil.copytree(folder, source / name, ignore=shutil.ignore_patterns("*.json"))
    for name in ("notebooks", "downloads"):
        (source / name).mkdir(exist_ok=True)
    for path in notebooks_in(notebooks):
        shutil.copyfile(path, source / "downloads" / path.name)
        write_page(path, source / "notebooks" / path.name, frames)
    for page in source.glob("docs/*.md"):
        text = page.read_text(encoding="utf-8")
        if is_long(text):
            page.write_text(before_first_section(text, CONTENTS), encoding="utf-8")
    errata = before_first_section(errata_page(notebooks), CONTENTS)
    (source / "errata.md").write_text(errata, encoding="utf-8")
    template = (source / "index.md").read_text(encoding="utf-8")
    (source / "index.md").write_text(front_page(template, notebooks), encoding="utf-8")


def build_book(notebooks: Path, docs: Path, frames: Path, target: Path) -> str:
    """Build the book from executed notebooks and their frames, and return Sphinx's warnings."""
    with tempfile.TemporaryDirectory(prefix="geofig-") as scratch:
        source = Path(scratch, "source")
        _gather(notebooks, docs, frames, source)
        command = [sys.executable, "-m", "sphinx", "-q", "-N", "-d", "doctrees", "source", "html"]
        variables = {**os.environ, "PYTHONIOENCODING": "utf-8", "TMPDIR": scratch}
        run = subprocess.run(
            command, capture_output=True, encoding="utf-8", cwd=scratch, env=variables
        )
        messages = run.stderr.replace(str(source), "book").strip()
        if run.returncode:
            raise ChildProcessError(f"Sphinx could not build the book:\n{messages}")
        for bundle in Path(scratch, "html", "_static", "mathjax").glob("*.js"):
            if bundle.name != "tex-chtml.js":  # the other builds of MathJax are 15 MB unused
                bundle.unlink()
        shutil.move(Path(scratch, "html"), target)
    return messages
