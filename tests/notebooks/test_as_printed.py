"""What a notebook calls printed is what the scan has, and the damage is where its quote is."""

import difflib
import re

import pytest
from saved import every_article, findings_of
from scans import digits, numbers, places, scan, signs


def formulas_in(form):
    return re.findall(r"\$([^$]+)\$", form)


def untied(quote, printed, repaired):
    """Why the damage in a printed formula is not the damage of its quote, if it is not."""
    quote, printed, repaired = signs(quote), signs(printed), signs(repaired)
    quoted = places(quote, printed)
    if not quoted:
        return f"the quote {quote} does not stand in {printed}"
    matcher = difflib.SequenceMatcher(None, printed, repaired, autojunk=False)
    changes = [(start, end) for kind, start, end, *_ in matcher.get_opcodes() if kind != "equal"]
    if invented := {sign for sign in printed if printed.count(sign) > repaired.count(sign)} - {
        *quote
    }:
        return f"the repair takes out {invented}, which the quote does not have"
    touching = [
        (s, e) for s, e in changes for place in quoted if s <= place.stop and e >= place.start
    ]
    if changes and not touching:
        return "the repair changes nothing at the quote"
    return ""


@pytest.mark.parametrize(
    ("printed", "reason"),
    [
        (r"\frac{1}{\sin \frac{\Phi}{2}} + 4 q", ""),
        (r"\frac{1}{\sin \frac{\Phi}{3}} + 4 q", "does not stand"),
        (r"\frac{1}{\sin \frac{\Phi}{2}} + 5 q", "takes out {'5'}"),
    ],
)
def test_invented_damage_is_caught(printed, reason):
    found = untied(r"\sin \frac{\Phi}{2}", printed, r"\frac{1}{\sin \frac{\psi}{2}} + 4 q")
    assert reason in found and bool(reason) == bool(found)


@every_article
def test_each_damaged_formula_is_tied_to_its_quote(number):
    faults = findings_of(number).query("verdict == 'corrected' and column == '' and claim == ''")
    reasons = {}
    for fault in faults.itertuples():
        printed = " ".join(formulas_in(fault.printed_form)) or fault.printed_form.split()[0]
        repaired = fault.right_form.split("<br>")[-1 - fault.printed_form.count("<br>") :]
        reasons[fault.item] = untied(fault.quote, printed, " ".join(repaired))
    assert not {item: reason for item, reason in reasons.items() if reason}


@every_article
def test_a_claim_at_fault_has_the_numbers_of_its_quote(number):
    for fault in findings_of(number).query("quote != '' and claim != ''").itertuples():
        assert {*numbers(fault.quote)} <= {*numbers(fault.printed_form)}, fault.item


@every_article
def test_the_numbers_of_a_printed_formula_stand_together_in_the_scan(number):
    """The left side is often our own name for the quantity, so only the right is looked for."""
    in_scan, missing = numbers(" ".join(scan(number))), {}
    for finding in findings_of(number).query("label == 'as printed' and column == ''").itertuples():
        for formula in formulas_in(finding.printed_form):
            wanted = numbers(re.split(r"(?<= )=(?= )", formula)[-1])
            if not places(wanted, in_scan):
                missing[finding.item] = formula
    assert not missing


@every_article
def test_the_printed_column_holds_only_numbers_of_the_scan(number):
    text, missing = digits("".join(scan(number))).replace(".", ""), {}
    for finding in findings_of(number).query("column == ''").itertuples():
        if finding.printed_form.startswith("$") or "<br>$" in finding.printed_form:
            continue
        for value in re.findall(r"(?<![\w.])(?<!e-)(\d+\.?\d*)", finding.printed):
            if value.replace(".", "").strip("0") not in text:
                missing[finding.item] = finding.printed
    assert not missing
