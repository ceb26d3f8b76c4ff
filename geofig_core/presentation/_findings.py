"""Recording what became of each printed equation, number and statement."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
from IPython.display import display

from ._columns import Column
from ._compare import form, is_formula, one_line, tolerance_in_words
from ._display import markdown_table, say
from ._judging import Fault, Statement, Trial, expect
from ._records import FAULTS, KEY, Finding
from ._verdicts import column_markdown, counts, quoted, verdict_in_brief, verdict_markdown

_ARGUABLE = ("confirmed", *FAULTS)


class _Entry(NamedTuple):
    """What was shown of an item, and its row in the closing table."""

    text: str
    verdict: str
    note: str


class Findings:
    """The findings of one notebook. Each method names the expected verdict, and tests it.

    What a verdict shows is rendered from the objects that it compared. The methods share these
    parameters.

    Parameters
    ----------
    item : str
        Starts with the article's own label: ``(7)``, ``(24)-(32)``, ``table, gravity, 25°``.
    printed : Formula, sympy object, list of them, number, array or str
        What the article gives.
    repaired : the same type
        The printed thing after a small change. Make it with :meth:`Formula.repaired`.
    computed : sympy object, list of them, number, array or str
        What an independent route gives. Without a tolerance, formulas must be provably equal.
    tolerance : float or array
        The largest absolute difference allowed between numbers. It comes from the printed digits
        or the stated order of accuracy.
    via : mapping or callable
        What is done to the printed formula, and to its repair, before they are compared. A mapping
        gives the symbols their meanings or, with a tolerance, their numerical values. A function
        takes the sympy expression, or the list of them, and returns what is to be compared.
    claim : str
        The statement under test, in Markdown, where the article gives words and no formula.
    source : str
        What `printed` is, if the page does not print it so: ``"by (13)"``, or ``"with ȳ
        restored"``. It takes the place of the label "as printed", in the errata too.
    note : str
        One sentence, in Markdown: what was tested or, for a fault, what is wrong.
    unit : str
        The unit of the numbers.
    effect : str
        For a fault: what it does to the results.
    kind : {"text", "slip", "method"}
        For a fault: damage to the text that reaches no result, an error of algebra or arithmetic
        that reaches a result, or a claim that fails however it is typeset.
    quote : str
        For a fault: the few symbols, or at most six words, exactly as the scan has them.
    size : float
        For a slip or a fault of method: the error that it makes in a computed result, divided by
        the size of the right result. The errata put the largest first. It is 0 for a claim that
        fails without changing any result.
    instead : str
        For a fault: what is right, as a sentence that the errata can print. A refuted claim
        needs one, and it should quote what was computed.
    forms : pair of sympy objects or Markdown
        For a fault: forms to show in place of those compared. Nothing tests them, so prefer a
        :class:`Formula` with `via`.

    Raises
    ------
    FindingError
        If the outcome is not the verdict named.
    """

    def __init__(self) -> None:
        self._found: dict[str, Finding] = {}
        self._entries: dict[str, _Entry] = {}

    def confirmed(
        self,
        item: str,
        printed: Any,
        computed: Any,
        tolerance: Any = None,
        *,
        note: str = "",
        unit: str = "",
        via: Any = None,
        claim: str = "",
        source: str = "",
    ) -> None:
        """Record that `printed` holds as it stands."""
        trial = Trial(computed, tolerance, unit, via)
        finding, test = trial.finding(item, "confirmed", Statement(printed, claim, source), note)
        self._record(finding, test.summary)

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
        kind: str = "",
        quote: str = "",
        via: Any = None,
        claim: str = "",
        source: str = "",
        size: float | None = None,
        instead: str = "",
    ) -> None:
        """Record that `printed` fails, and that `repaired`, a small change to it, holds."""
        trial = Trial(computed, tolerance, unit, via)
        finding, test = trial.finding(item, "corrected", Statement(printed, claim, source), note)
        repair = trial.of(Statement(repaired, source=source))
        expect(f"the repair of {item}", "confirmed", repair)

        right = repair.printed_form
        if is_formula(repaired):
            right = form(repaired)
        right = "<br>".join(filter(None, [instead, right]))
        forms = forms or (finding.printed_form or test.printed_form, right)
        finding = Fault(effect, kind, quote, size).added_to(finding, *map(form, forms))
        if tolerance is None:
            self._record(finding, "fails as it stands, exact once repaired")
        else:
            self._record(finding, test.summary)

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
        kind: str = "",
        quote: str = "",
        via: Any = None,
        claim: str = "",
        source: str = "",
        size: float | None = None,
        instead: str = "",
    ) -> None:
        """Record that `printed` fails, and that no small repair saves it."""
        trial = Trial(computed, tolerance, unit, via)
        finding, test = trial.finding(item, "refuted", Statement(printed, claim, source), note)

        found = test.computed_form
        if finding.printed_form and tolerance is not None:
            found = test.summary  # a bare number would not say what it is compared with
        forms = forms or (finding.printed_form or test.printed_form, instead or found)
        finding = Fault(effect, kind, quote, size).added_to(finding, *map(form, forms))
        if finding.right_form == test.summary:
            self._record(finding)
        else:
            self._record(finding, test.summary)

    def argued(
        self,
        item: str,
        verdict: str,
        claim: Any,
        *,
        note: str,
        instead: Any = "",
        effect: str = "",
        kind: str = "",
        quote: str = "",
        source: str = "",
        size: float | None = None,
    ) -> None:
        """Record a verdict that rests on the argument in `note`. It says that nothing was computed.

        Parameters
        ----------
        verdict : {"confirmed", "corrected", "refuted"}
            What the argument shows.
        claim : str or Formula
            The statement in words, or the printed formula.
        instead : str or Formula
            For a fault: what holds.
        """
        if verdict not in _ARGUABLE:
            raise ValueError(f"an argued verdict is one of {_ARGUABLE}, got {verdict!r}")
        finding = _untested(item, verdict, Statement(claim, source=source), note)
        finding = replace(finding, tolerance="argued", basis="argued")
        if verdict in FAULTS:
            fault = Fault(effect, kind, quote, size)
            finding = fault.added_to(finding, finding.printed_form, form(instead))
        self._record(finding, "by argument, not by computation")

    def definition(self, item: str, note: str, printed: Any = "", *, source: str = "") -> None:
        """Record that there is nothing to test, and show the `printed` formula if it is given."""
        self._record(_untested(item, "definition", Statement(printed, source=source), note))

    def unverifiable(self, item: str, note: str, printed: Any = "", *, source: str = "") -> None:
        """Record that a test needs material that is lost; the note says what."""
        self._record(_untested(item, "unverifiable", Statement(printed, source=source), note))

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
        kind: str | Mapping[Any, str] = "",
        fitted: bool = False,
        unverifiable: Mapping[Any, str] | None = None,
        size: float | None = None,
    ) -> None:
        """Record one finding for each cell of a table's column, and show one line for them all.

        Every cell that is not listed as a fault must agree.

        Parameters
        ----------
        printed : pandas.Series
            The column. Its index, set in `label`, names the cells.
        label : str
            A format for a row's name.
        corrected : mapping
            From an index to the repaired value and the reason.
        refuted : collection
            The indexes of the cells that fail with no small repair.
        why : str
            The reason for those.
        kind : str or mapping
            That of all the faults, or of each by its index.
        fitted : bool
            Whether `computed` comes from a fit to this very column. A cell that agrees is then
            unverifiable, and not confirmed.
        unverifiable : mapping
            From the index of a cell that cannot be tested to the reason.
        """
        column = Column(
            item=item,
            note=note,
            unit=unit,
            label=label,
            corrected=corrected or {},
            refuted=refuted,
            unverifiable=unverifiable or {},
            why=why,
            effect=effect,
            kind=kind,
            size=size,
            fitted=fitted,
        )
        found = column.judge(printed, computed, tolerance)
        text = column_markdown(item, found, tolerance_in_words(tolerance, unit), note)
        self._show(item, found, _Entry(text, counts(found), note))

    def recall(self, *items: str) -> None:
        """Show verdicts again without counting them twice, as the audit does the lesson's.

        Parameters
        ----------
        *items : str
            Their names, as they were recorded.
        """
        for item in items:
            entry = self._entries.pop(item)
            self._entries[item] = entry  # now last, so the closing table follows the audit
            display(_bundle(entry.text), raw=True)

    def table(self) -> None:
        """Show the verdict counts and every finding; the cells of a column share a row."""
        groups = {
            "formulas and statements": [f for f in self._found.values() if not f.column],
            "table cells": [f for f in self._found.values() if f.column],
        }
        totals = []
        for name, found in groups.items():
            if found:
                totals.append(f"**{len(found)} {name}:** {counts(found)}.")
        rows = [(item, entry.verdict, entry.note) for item, entry in self._entries.items()]
        frame = pd.DataFrame(rows, columns=["item", "verdict", "note"])
        say(f"{' '.join(totals)}\n\n{markdown_table(frame)}")

    def _record(self, finding: Finding, summary: str = "") -> None:
        text = verdict_markdown(finding, summary)
        self._show(finding.item, [finding], _Entry(text, verdict_in_brief(finding), finding.note))

    def _show(self, item: str, found: list[Finding], entry: _Entry) -> None:
        """Show an entry. The findings ride in its metadata, where `read_findings` looks."""
        self._found.update((finding.item, finding) for finding in found)
        self._entries[item] = entry
        stored = [finding.stored() for finding in found]
        display(_bundle(entry.text), metadata={KEY: stored}, raw=True)


def _bundle(text: str) -> dict[str, str]:
    return {"text/markdown": quoted(text), "text/plain": text}


def _untested(item: str, verdict: str, statement: Statement, note: str) -> Finding:
    shown = statement.shown()
    return Finding(
        item,
        verdict,
        printed=statement.on_the_page(one_line(statement.printed)),
        note=note,
        claim=statement.words,
        label=shown.label,
        printed_form=shown.form or form(statement.printed),
    )
