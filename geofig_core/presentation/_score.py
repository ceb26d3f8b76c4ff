"""A fair summary of findings: formulas apart from table cells, and the weighty faults first."""

import pandas as pd

from ._records import FAULTS, VERDICTS

RESULTS = "Faults that change a result"
CLAIMS = "Claims that fail without changing a result"
DAMAGE = "Damage to the text"
# Notebooks of the first release give no fault a kind, and those of the second give none a size.
_OF_RELEASE_1 = "Faults whose kind is not stated"
_OF_RELEASE_2 = "Slips and faults of method"
_SECTIONS = [RESULTS, _OF_RELEASE_2, CLAIMS, _OF_RELEASE_1, DAMAGE]


def score(findings: pd.DataFrame) -> pd.DataFrame:
    """Count verdicts, keeping formulas and statements apart from the cells of printed tables.

    Parameters
    ----------
    findings : pandas.DataFrame
        From :func:`read_findings`.

    Returns
    -------
    pandas.DataFrame
        A row for each of the two groups, and a column for each verdict.
    """
    in_table = findings.column != ""
    groups = {"formulas and statements": findings[~in_table], "table cells": findings[in_table]}
    counts = {}
    for name, group in groups.items():
        counts[name] = group.verdict.value_counts().reindex(VERDICTS, fill_value=0).to_list()
    return pd.DataFrame(counts, VERDICTS, dtype=int).T


def _section(kind: str, size: str) -> str:
    if kind == "text":
        return DAMAGE
    if not kind:
        return _OF_RELEASE_1
    if not size:
        return _OF_RELEASE_2
    if float(size) > 0:
        return RESULTS
    return CLAIMS


def _rows_in_words(rows: pd.Series) -> str:
    """The names of a table's rows, with neighbours joined: 5°, 22° to 27°."""
    starts_a_run = rows.index.to_series().diff() != 1
    words = []
    for _, run in rows.groupby(starts_a_run.cumsum()):
        if len(run) > 2:
            words.append(f"{run.iloc[0]} to {run.iloc[-1]}")
        else:
            words.extend(run)
    return ", ".join(words)


def _one_entry(cells: pd.DataFrame) -> pd.DataFrame:
    """The bad cells of one printed column, as a single fault."""
    entry = cells.head(1).assign(cells=len(cells))
    if len(cells) == 1:
        return entry
    column = cells.column.iloc[0]
    rows = cells.item.str.removeprefix(f"{column}, ")
    by_note = rows.groupby(cells.note, sort=False)
    return entry.assign(
        item=f"{column}, {len(cells)} cells",
        note=" ".join(f"{_rows_in_words(names)}: {note}" for note, names in by_note),
        verdict=" or ".join(sorted(set(cells.verdict))),
        printed_form="",
        right_form="",
        cell_values=[tuple(zip(rows, cells.printed_form, cells.right_form, strict=True))],
    )


def fault_list(findings: pd.DataFrame) -> pd.DataFrame:
    """List the faults in the order of the errata.

    Those that change a computed result come first, and the largest of them leads. The claims that
    fail without changing a result follow, and damage to the text comes last.

    Parameters
    ----------
    findings : pandas.DataFrame
        From :func:`read_findings`.

    Returns
    -------
    pandas.DataFrame
        The corrected and refuted findings, with the heading of each in the column ``section``.
        The bad cells of one kind in one printed column make one entry. The column ``cells``
        counts them and, if they are several, ``cell_values`` gives the row, the printed value and
        the right value of each.
    """
    faults = findings.reset_index(drop=True)
    faults = faults[faults.verdict.isin(FAULTS)]
    faults = faults.assign(cells=0, cell_values=[()] * len(faults))
    in_table = faults.column != ""
    columns = faults[in_table].groupby(["notebook", "column", "kind"], sort=False)
    entries = pd.concat([faults[~in_table], *(_one_entry(cells) for _, cells in columns)])

    sizes = entries.get("size", pd.Series("", entries.index))  # a user's frame may lack it
    entries["section"] = list(map(_section, entries.kind, sizes))
    rank = pd.DataFrame(
        {
            "section": entries.section.map(_SECTIONS.index),
            "size": -sizes.where(entries.section == RESULTS, "0").astype(float),
            "place": entries.index,
        }
    )
    return entries.loc[rank.sort_values(list(rank)).index].reset_index(drop=True)
