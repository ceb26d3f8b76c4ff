"""Judging the column of a printed table, cell by cell."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ._compare import compare
from ._display import number
from ._judging import Fault, computed_finding, expect
from ._records import AS_PRINTED, Finding

_FIT = "It agrees with a fit to its own column, which is no independent check."


@dataclass(frozen=True)
class Column:
    """The verdicts that a notebook expects. :meth:`Findings.cells` describes the fields."""

    item: str
    note: str
    unit: str
    label: str
    corrected: Mapping[Any, tuple[float, str]]
    refuted: Collection[Any]
    unverifiable: Mapping[Any, str]
    why: str
    effect: str
    kind: str | Mapping[Any, str]
    size: float | None
    fitted: bool

    def judge(self, printed: pd.Series, computed: Any, tolerance: Any) -> list[Finding]:
        """One finding for each cell."""
        listed = {*self.corrected, *self.refuted, *self.unverifiable}
        if unknown := listed - set(printed.index):
            raise KeyError(f"{self.item} has no cells {sorted(unknown)}")
        if isinstance(computed, pd.Series) and not computed.index.equals(printed.index):
            raise ValueError(f"{self.item}: printed and computed have different indexes")
        limits = np.broadcast_to(tolerance, len(printed))
        cells = zip(printed.index, printed, computed, limits, strict=True)
        decimals = max(map(_decimals, printed.dropna()), default=0)
        return [replace(self._cell(*cell, decimals), column=self.item) for cell in cells]

    def _cell(self, row: Any, value: float, truth: float, limit: float, decimals: int) -> Finding:
        name = f"{self.item}, {self.label.format(row)}"
        if row in self.unverifiable:
            return Finding(name, "unverifiable", note=self.unverifiable[row])

        verdict = self._verdict(row)
        test = compare(value, truth, limit, self.unit)
        expect(name, verdict, test)
        finding = computed_finding(name, verdict, test, self.note)
        if self.fitted:
            finding = replace(finding, basis="fit")

        if verdict == "corrected":
            repaired, reason = self.corrected[row]
            expect(f"the repair of {name}", "confirmed", compare(repaired, truth, limit))
            finding = replace(finding, note=reason, label=AS_PRINTED)
            right = self._digits(repaired, max(decimals, _decimals(repaired)))
            return self._fault(row).added_to(finding, self._digits(value, decimals), right)
        if verdict == "refuted":
            finding = replace(finding, note=self.why, label=AS_PRINTED)
            right = self._digits(truth, decimals)
            if round(truth, decimals) == value:  # the column's decimals would hide the fault
                right = test.computed_form
            return self._fault(row).added_to(finding, self._digits(value, decimals), right)
        if self.fitted:
            return replace(finding, verdict="unverifiable", note=_FIT)
        return finding

    def _verdict(self, row: Any) -> str:
        if row in self.corrected:
            return "corrected"
        if row in self.refuted:
            return "refuted"
        return "confirmed"

    def _fault(self, row: Any) -> Fault:
        if isinstance(self.kind, str):
            return Fault(self.effect, self.kind, size=self.size)
        return Fault(self.effect, self.kind[row], size=self.size)

    def _digits(self, value: float, decimals: int) -> str:
        """A cell as its column sets it, with any final zeros."""
        return f"{number(value, f'.{decimals}f')} {self.unit}".strip()


def _decimals(value: float) -> int:
    """How many decimals a number has, leaving out the noise of floating point."""
    digits = np.format_float_positional(value, precision=12, fractional=False, trim="-")
    return len(digits.partition(".")[2])
