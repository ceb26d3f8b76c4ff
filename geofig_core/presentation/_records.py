"""A finding as it is stored in a notebook's outputs, and reading findings back."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from .._home import notebooks_in

KEY = "geofig_findings"
VERDICTS = ("confirmed", "corrected", "refuted", "definition", "unverifiable")
FAULTS = ("corrected", "refuted")
KINDS = ("text", "slip", "method")
CSV_COLUMNS = [
    *("notebook", "item", "verdict", "printed", "computed", "tolerance", "note", "kind", "quote")
]
AS_PRINTED = "as printed"
_ADDED = ("kind", "quote", "basis", "column", "label", "claim", "size")  # since format 1


@dataclass(frozen=True)
class Finding:
    """One verdict. :func:`read_findings` describes the fields."""

    item: str
    verdict: str
    printed: str = ""
    computed: str = ""
    tolerance: str = ""
    note: str = ""
    printed_form: str = ""
    right_form: str = ""
    effect: str = ""
    kind: str = ""
    quote: str = ""
    basis: str = ""
    column: str = ""
    label: str = ""
    claim: str = ""
    size: str = ""

    def stored(self) -> dict[str, str]:
        """The fields that are set, as a notebook's output keeps them."""
        return {name: value for name, value in vars(self).items() if value}


def _from_stored(stored: dict[str, str]) -> Finding:
    """A finding of any release. The first did not name the column of a table's cell."""
    finding = Finding(**stored)
    in_table = re.fullmatch(r"(table.*), [-−\d.]+°", finding.item)
    if in_table and not finding.basis and not finding.column:
        return replace(finding, column=in_table[1])
    return finding


def findings_in(notebook: dict[str, Any]) -> Iterator[dict[str, str]]:
    """The findings in an executed notebook, each with the id of the cell that is its evidence."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            for stored in output.get("metadata", {}).get(KEY, []):
                yield {**vars(_from_stored(stored)), "cell": cell.get("id", "")}


def read_findings(folder: str | Path = ".") -> pd.DataFrame:
    """Collect the findings saved in a folder's executed notebooks.

    Parameters
    ----------
    folder : str or Path
        It holds notebooks named like ``01_name.ipynb``.

    Returns
    -------
    pandas.DataFrame
        One row for each finding, with the columns of ``findings.csv`` and these others.
        ``printed_form``, ``right_form`` and ``effect`` describe a fault, in Markdown. ``cell`` is
        the id of the notebook's cell that holds the evidence. ``basis`` is "computed", "argued"
        or "fit". ``column`` names the printed column, if the finding is one cell of a table.
        ``label`` says what ``printed_form`` is, such as "as printed" or "the claim". ``claim`` is
        a statement of the article in our words, and ``size`` ranks a fault by what it costs.
    """
    if not Path(folder).is_dir():
        raise FileNotFoundError(f"{folder} is not a folder")
    rows = [
        {"notebook": path.stem, **finding}
        for path in notebooks_in(Path(folder))
        for finding in findings_in(json.loads(path.read_text(encoding="utf-8")))
    ]
    first = [field.name for field in fields(Finding) if field.name not in _ADDED]
    return pd.DataFrame(rows, columns=["notebook", *first, "cell", *_ADDED])
