"""Recording what became of each printed equation, number and statement."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from ._compare import Comparison, compare, form
from ._display import markdown_table, number, say
from ._records import KEY, VERDICTS, Finding

_MARKS = dict(zip(VERDICTS, "✓△✗≡?", strict=True))


class FindingError(AssertionError):
    """A computed outcome is not the verdict that the notebook expects."""


class Findings:
    """The findings of one notebook. Each method names the expected verdict, and tests it.

    The methods share these parameters.

    Parameters
    ----------
    item : str
        Starts with the article's own label: ``(7)``, ``(24)-(32)``, ``table, gravity, 25°``.
    printed, computed : sympy object, list of them, number, array or str
        What the article gives, and what an independent route gives. Without a tolerance,
        formulas must be provably equal and words the same.
    tolerance : float or array
        The largest absolute difference allowed between numbers. It comes from the printed digits
        or the stated order of accuracy.
    note : str
        One sentence, in Markdown: what was tested or, for a fault, what is wrong.
    unit : str
        The unit of the numbers.
    effect : str
        For a fault: what it does to the results.
    forms : pair of sympy objects or Markdown
        For a fault: the printed form and the right one, as the errata should show them.
        Required where arrays are compared.

    Raises
    ------
    FindingError
        If the outcome is not the verdict named.
    """

    def __init__(self) -> None:
        self._found: dict[str, Finding] = {}
        self._rows: dict[str, tuple[str, str]] = {}  # the closing table: verdict and note by item

    def confirmed(
        self,
        item: str,
        printed: Any,
        computed: Any,
        tolerance: Any = None,
        *,
        note: str = "",
        unit: str = "",
    ) -> None:
        """Record that `printed` holds as it stands."""
        test = _expect(True, item, "confirmed", compare(printed, computed, tolerance, unit))
        self._record(_finding(item, "confirmed", test, note), test.summary)

    def corrected(
        self,
        item: str,
        printed: Any,
        repaired: Any,
        computed: Any,
        tolerance: Any = None,
        *,
        note: str,
        effect: str,
        unit: str = "",
        forms: tuple[Any, Any] | None = None,
    ) -> None:
        """Record that `printed` fails, and that `repaired`, a small change to it, holds."""
        test = _expect(False, item, "corrected", compare(printed, computed, tolerance, unit))
        repair = compare(repaired, computed, tolerance, unit)
        _expect(True, f"the repair of {item}", "confirmed", repair)
        if forms is None and test.forms and repair.forms:
            forms = test.forms[0], repair.forms[0]
        summary = "fails as printed, exact once repaired" if tolerance is None else test.summary
        self._record(_finding(item, "corrected", test, note, effect, forms), summary)

    def refuted(
        self,
        item: str,
        printed: Any,
        computed: Any,
        tolerance: Any = None,
        *,
        note: str,
        effect: str,
        unit: str = "",
        forms: tuple[Any, Any] | None = None,
    ) -> None:
        """Record that `printed` fails, and that no small repair saves it."""
        test = _expect(False, item, "refuted", compare(printed, computed, tolerance, unit))
        self._record(_finding(item, "refuted", test, note, effect, forms), test.summary)

    def definition(self, item: str, note: str) -> None:
        """Record that there is nothing to test."""
        self._record(Finding(item, "definition", note=note))

    def unverifiable(self, item: str, note: str) -> None:
        """Record that a test needs material that is lost; the note says what."""
        self._record(Finding(item, "unverifiable", note=note))

    def cells(
        self,
        item: str,
        printed: pd.Series,
        computed: Any,
        tolerance: Any,
        *,
        note: str = "",
        unit: str = "",
        label: str = "{}°",
        corrected: Mapping[Any, tuple[float, str]] | None = None,
        refuted: Collection[Any] = (),
        why: str = "",
        effect: str = "",
    ) -> None:
        """Record one finding for each cell of a table's column, and show one line for them all.

        The index of `printed`, set in `label`, names the cells. `corrected` maps an index to the
        repaired value and the reason; `refuted` lists the cells that fail with no small repair,
        for the reason `why`. Every other cell must be confirmed.
        """
        corrected = corrected or {}
        if unknown := {*corrected, *refuted} - set(printed.index):
            raise KeyError(f"{item} has no cells {sorted(unknown)}")
        if isinstance(computed, pd.Series) and not computed.index.equals(printed.index):
            raise ValueError(f"{item}: printed and computed have different indexes")
        limits, found = np.broadcast_to(tolerance, len(printed)), []
        for (key, value), truth, limit in zip(printed.items(), computed, limits, strict=True):
            name, test = f"{item}, {label.format(key)}", compare(value, truth, limit, unit)
            verdict = "corrected" if key in corrected else "refuted" if key in refuted else ""
            _expect(not verdict, name, verdict or "confirmed", test)
            reason, forms = why if verdict else note, None
            if key in corrected:
                repaired, reason = corrected[key]
                repair = compare(repaired, truth, limit, unit)
                _expect(True, f"the repair of {name}", "confirmed", repair)
                forms = tuple(f"{number(v, '.12g')} {unit}".strip() for v in (value, repaired))
            found.append(_finding(name, verdict or "confirmed", test, reason, effect, forms))
        counts = _counts(found)
        self._rows[item] = counts, note
        worst = max((finding.verdict for finding in found), key=VERDICTS.index)
        limit = ("up to " if np.ptp(limits) else "") + f"{number(limits.max(), '.2g')} {unit}"
        head = f"{_MARKS[worst]} **{item}: {counts}** (tolerance {limit.strip()})"
        self._emit(found, f"{head}. {note}")

    def table(self) -> None:
        """Show the verdict counts and every finding; the cells of a column share a row."""
        frame = pd.DataFrame(
            [(item, *row) for item, row in self._rows.items()], columns=["item", "verdict", "note"]
        )
        total = f"**{len(self._found)} findings: {_counts(self._found.values())}.**"
        say(f"{total}\n\n{markdown_table(frame)}")

    def _record(self, finding: Finding, summary: str = "") -> None:
        mark, verdict = _MARKS[finding.verdict], finding.verdict
        shown = f"**{verdict}**" if finding.effect else verdict
        self._rows[finding.item] = f"{mark}&nbsp;{shown}", finding.note
        head = f"{mark} **{finding.item}: {verdict}**" + (f" ({summary})" if summary else "")
        effect = finding.effect and f"*Effect:* {finding.effect}"
        self._emit([finding], f"{head}. {finding.note} {effect}")

    def _emit(self, found: list[Finding], line: str) -> None:
        """Show the line. The findings ride in its metadata, where `read_findings` looks."""
        self._found.update((finding.item, finding) for finding in found)
        stored = [{k: v for k, v in vars(finding).items() if v} for finding in found]
        bundle = {"text/markdown": f"> {line.strip()}", "text/plain": line.strip()}
        display(bundle, metadata={KEY: stored}, raw=True)


def _counts(found: Collection[Finding]) -> str:
    counts = Counter(finding.verdict for finding in found)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def _expect(agrees: bool, item: str, verdict: str, test: Comparison) -> Comparison:
    if test.agrees != agrees:
        raise FindingError(
            f"{item} should be {verdict}, but it {'holds' if test.agrees else 'fails'}: "
            f"printed {test.printed}; computed {test.computed}; tolerance {test.tolerance}"
        )
    return test


def _finding(
    item: str, verdict: str, test: Comparison, note: str, effect: str = "", forms: Any = None
) -> Finding:
    common = item, verdict, test.printed, test.computed, test.tolerance, note
    if verdict == "confirmed":
        return Finding(*common)
    forms = forms or test.forms
    if not (forms and note and effect):
        raise ValueError(f"{item} is a fault: the errata need its note, effect and forms")
    return Finding(*common, form(forms[0]), form(forms[1]), effect)
