"""Testing what an article states, and turning the outcome into a finding."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ._compare import Comparison, compare, form, is_formula, one_line, tested
from ._formula import Formula
from ._records import AS_PRINTED, KINDS, Finding


class FindingError(AssertionError):
    """A computed outcome is not the verdict that the notebook expects."""


class Labelled(NamedTuple):
    """A formula, a number or a sentence in Markdown, and the words that introduce it."""

    label: str
    form: str


def expect(item: str, verdict: str, test: Comparison) -> None:
    """Raise unless the test came out as the verdict requires."""
    if test.agrees == (verdict == "confirmed"):
        return
    outcome = "fails"
    if test.agrees:
        outcome = "holds"
    raise FindingError(
        f"{item} should be {verdict}, but it {outcome}: "
        f"printed {test.printed}; computed {test.computed}; tolerance {test.tolerance}"
    )


def _formulas_in(thing: Any) -> list[Formula]:
    if not isinstance(thing, list | tuple):
        thing = [thing]
    return [part for part in thing if isinstance(part, Formula)]


@dataclass(frozen=True)
class Statement:
    """What an article states. :class:`Findings` describes the fields."""

    printed: Any
    claim: str = ""
    source: str = ""

    @property
    def qualifier(self) -> str:
        """Why the thing under test is not what the page prints, or nothing if it is."""
        is_repaired = any(formula.is_repaired for formula in _formulas_in(self.printed))
        if is_repaired and not self.source:
            return "after an earlier repair"
        return self.source

    @property
    def words(self) -> str:
        """The claim. Words are always ours, because the articles are in Russian."""
        if isinstance(self.printed, str):
            return self.claim or self.printed
        return self.claim

    def on_the_page(self, as_compared: str) -> str:
        """What the article prints of it, which is nothing if the words or the numbers are ours.

        A :class:`Formula` is given as it was typed, since sympy would reorder and simplify it.
        """
        if self.qualifier or isinstance(self.printed, str):
            return ""
        if _formulas_in(self.printed):
            return form(self.printed).replace("<br>", "; ")
        return as_compared

    def shown(self) -> Labelled:
        """What is shown of it. A bare number is left to the summary of the test."""
        if is_formula(self.printed) and self.claim:
            label = f"the claim, and the formula {self.qualifier or 'tested'}"
            return Labelled(label, f"{self.claim}<br>{form(self.printed)}")
        if self.words:
            return Labelled("the claim", self.words)
        if is_formula(self.printed):
            return Labelled(self.qualifier or AS_PRINTED, form(self.printed))
        return Labelled(self.qualifier or AS_PRINTED, "")


@dataclass(frozen=True)
class Trial:
    """The one test that a statement and its repair both face."""

    computed: Any
    tolerance: Any
    unit: str
    via: Any

    def of(self, statement: Statement) -> Comparison:
        """Compare a statement with what was computed."""
        printed = statement.printed
        origin = "printed"
        if is_formula(printed) or self.via:
            origin = "the formula gives"
        value = tested(printed, self.via, numerical=self.tolerance is not None)
        truth = tested(self.computed)
        test = compare(value, truth, self.tolerance, self.unit, statement.source or origin)
        if self.via is not None:
            return replace(test, printed=one_line(tested(printed)))
        return test

    def finding(self, item: str, verdict: str, statement: Statement, note: str) -> "Judged":
        """Test a statement, and raise unless the outcome is that of `verdict`."""
        test = self.of(statement)
        expect(item, verdict, test)
        shown = statement.shown()
        finding = replace(
            computed_finding(item, verdict, test, note),
            printed=statement.on_the_page(test.printed),
            claim=statement.words,
            label=shown.label,
            printed_form=shown.form,
        )
        if statement.qualifier:
            computed = f"{test.computed}; {statement.qualifier}: {test.printed}"
            finding = replace(finding, computed=computed)
        return Judged(finding, test)


class Judged(NamedTuple):
    """A finding, and the test behind it."""

    finding: Finding
    test: Comparison


def computed_finding(item: str, verdict: str, test: Comparison, note: str) -> Finding:
    """The finding that rests on a comparison."""
    return Finding(
        item,
        verdict,
        printed=test.printed,
        computed=test.computed,
        tolerance=test.tolerance,
        note=note,
        basis="computed",
    )


@dataclass(frozen=True)
class Fault:
    """What the errata need to know of a fault. :class:`Findings` describes the fields."""

    effect: str
    kind: str
    quote: str = ""
    size: float | None = None

    def added_to(self, finding: Finding, printed_form: str, right_form: str) -> Finding:
        """The finding as an erratum."""
        if not (printed_form and right_form and finding.note and self.effect):
            raise ValueError(
                f"{finding.item} is a fault: the errata need its note, effect and forms. "
                "Where arrays are compared, pass the formula itself, and via= to evaluate it"
            )
        if self.kind not in ("", *KINDS):
            raise ValueError(
                f"the kind of {finding.item} must be one of {KINDS}, got {self.kind!r}"
            )
        size = ""
        if self.size is not None:
            if not self.size >= 0:
                raise ValueError(f"the size of {finding.item} must be 0 or more, got {self.size}")
            size = f"{self.size:.2g}"  # as text, since JSON has no infinity
        return replace(
            finding,
            printed_form=printed_form,
            right_form=right_form,
            effect=self.effect,
            kind=self.kind,
            quote=self.quote,
            size=size,
        )
