"""A finding as it is stored in a notebook's outputs, and reading findings back."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

KEY = "geofig_findings"
VERDICTS = ("confirmed", "corrected", "refuted", "definition", "unverifiable")
CSV_COLUMNS = ["notebook", "item", "verdict", "printed", "computed", "tolerance", "note"]


@dataclass(frozen=True)
class Finding:
    """One verdict. Faults fill the last three fields, in Markdown, for the errata."""

    item: str
    verdict: str
    printed: str = ""
    computed: str = ""
    tolerance: str = ""
    note: str = ""
    printed_form: str = ""
    right_form: str = ""
    effect: str = ""


def findings_in(notebook: dict[str, Any]) -> Iterator[dict[str, str]]:
    """The findings in an executed notebook, each with the id of the cell that is its evidence."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            for stored in output.get("metadata", {}).get(KEY, []):
                yield {**vars(Finding(**stored)), "cell": cell.get("id", "")}


def read_findings(folder: str | Path = ".") -> pd.DataFrame:
    """Collect the findings saved in a folder's executed notebooks.

    The columns are those of ``findings.csv``; then, for faults, ``printed_form``, ``right_form``
    and ``effect`` in Markdown; and ``cell``, the id of the cell that holds the evidence.
    """
    if not Path(folder).is_dir():
        raise FileNotFoundError(f"{folder} is not a folder")
    rows = [
        {"notebook": path.stem, **finding}
        for path in notebooks_in(Path(folder))
        for finding in findings_in(json.loads(path.read_text(encoding="utf-8")))
    ]
    return pd.DataFrame(rows, columns=["notebook", *(f.name for f in fields(Finding)), "cell"])


def notebooks_in(folder: Path) -> list[Path]:
    """A folder's numbered notebooks, in order."""
    return sorted(folder.glob("[0-9][0-9]_*.ipynb"))
