"""From an executed notebook to a page for a reader who has no kernel."""

import ast
import base64
import html
import json
import re
from pathlib import Path
from typing import Any

import nbformat

from ..._exports import frames_name
from ...presentation._exercises import KEY as CHECK
from ..shelf import has_tag, read_notebook

_AUDIT = "## The audit"
_LONG = 4  # sections
CONTENTS = """```{contents} On this page
:local:
:depth: 1
:backlinks: none
:class: this-will-duplicate-information-and-it-is-still-useful-here
```"""


def anchor(notebook: str, cell: str) -> str:
    """The label of a notebook's cell in the book."""
    return f"cell-{notebook}-{cell}".lower()


def is_long(text: str) -> bool:
    """Whether a page has so many sections that it needs a table of contents."""
    return len(re.findall("(?m)^## ", text)) >= _LONG


def before_first_section(text: str, block: str) -> str:
    """Put a block of Markdown at the end of a page's opening."""
    opening, heading, rest = text.partition("\n## ")
    return f"{opening.rstrip()}\n\n{block}\n{heading}{rest}"


def _is_say(node: ast.Expr) -> bool:
    return isinstance(node.value, ast.Call) and getattr(node.value.func, "id", "") == "say"


def without_sentences(source: str) -> str:
    """Code without its calls of `say`, whose sentences are shown as its output."""
    try:
        tree = ast.parse(source)
    except SyntaxError:  # a magic command in a user's copy
        return source
    lines = source.split("\n")
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Expr) and _is_say(node)]
    for node in sorted(calls, key=lambda node: node.lineno, reverse=True):
        first = node.lineno - 1
        indent = lines[first].encode()[: node.col_offset].decode()
        del lines[first : node.end_lineno]
        if indent:  # a loop or a branch must keep a body
            lines.insert(first, f"{indent}say(...)")
    return "\n".join(lines).strip("\n")


def _slider(output: Any, frames: Path) -> Any:
    """A figure that had sliders, as range inputs over the frames that were drawn for it."""
    picture = output.get("data", {}).get("image/png")
    if not picture:
        return output
    name = frames_name(base64.b64decode(picture))
    if not (frames / name).is_dir():
        return output
    controls = json.loads((frames / name / "controls.json").read_text(encoding="utf-8"))
    inputs = [
        f'<label><span>{html.escape(c["caption"])}</span><input type="range" min="0" '
        f'max="{len(c["labels"]) - 1}" value="{c["start"]}" '
        f'data-labels="{html.escape(json.dumps(c["labels"]))}">'
        f"<output>{html.escape(c['labels'][c['start']])}</output></label>"
        for c in controls
    ]
    start = "-".join(str(control["start"]) for control in controls)
    alt = html.escape("A figure that changes with " + "; ".join(c["caption"] for c in controls))
    image = f'<img src="../_static/frames/{name}/{start}.webp" alt="{alt}">'
    text = f'<div class="slider">{"".join(inputs)}{image}</div>'
    return nbformat.v4.new_output("display_data", {"text/html": text})


def _show_code(cell: Any, frames: Path, in_audit: bool) -> None:
    cell.source = without_sentences(cell.source)
    # What a check says of an answer means nothing where none can be typed.
    cell.outputs = [_slider(o, frames) for o in cell.outputs if CHECK not in o.get("metadata", {})]
    if has_tag(cell, "solution"):
        cell.source = re.sub(r"\A# Solution.*\n", "", cell.source)
    elif not cell.source:
        cell.metadata["tags"] = ["remove-input"]
    elif in_audit or has_tag(cell, "hide-input") or cell.source.startswith(("import ", "from ")):
        prompts = {"code_prompt_show": "Show the code", "code_prompt_hide": "Hide the code"}
        cell.metadata.update(tags=["hide-input"], mystnb=prompts)


def write_page(source: Path, target: Path, frames: Path) -> None:
    """Copy a notebook for the book: with anchors, contents, live sliders and a folded audit."""
    notebook = read_notebook(source)
    in_audit = False
    cells: list[Any] = []
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and cell.source.startswith(_AUDIT):
            in_audit = True
        if cell.cell_type == "code":
            if "id" in cell:
                cells.append(nbformat.v4.new_markdown_cell(f"({anchor(source.stem, cell.id)})="))
            _show_code(cell, frames, in_audit)
        cells.append(cell)
    if prose and prose[0].source.startswith("# "):
        link = f"{{download}}`Download this notebook <../downloads/{source.name}>`"
        prose[0].source = before_first_section(prose[0].source, link)
        if is_long("\n".join(cell.source for cell in prose)):
            prose[0].source = before_first_section(prose[0].source, CONTENTS)
    notebook.cells = cells
    nbformat.write(notebook, target)
