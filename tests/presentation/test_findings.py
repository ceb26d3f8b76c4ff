import numpy as np
import pandas as pd
import pytest
import sympy as sp

from geofig_core.presentation import FindingError, Findings, Formula, _findings
from geofig_core.presentation._display import markdown_table
from geofig_core.symbolic import by_degree, truncate

x = sp.Symbol("x")
FAULT = {"note": "Wrong.", "effect": "Some."}


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(
        _findings, "display", lambda data, metadata, raw: outputs.append((data, metadata))
    )
    return outputs


@pytest.mark.parametrize(
    ("printed", "right", "tolerance"),
    [
        (sp.sin(x) ** 2, 1 + sp.cos(x) ** 2, None),
        (x, x + x**9 / 10**30, None),
        (sp.eye(2), sp.ones(2), None),
        (sp.Function("f")(x), sp.Function("f")(2 * x), None),
        ("rises", "falls", None),
        (1.0, 1.2, 0.1),
        ([1, 2], [1, 2.2], [0.3, 0.1]),
    ],
)
def test_only_the_true_verdict_can_be_recorded(printed, right, tolerance, shown):
    record, fault = Findings(), {**FAULT, "forms": ("a", "b")}
    same = list(right) if isinstance(right, list) else right
    record.confirmed("(1)", same, right, tolerance)
    record.corrected("(2)", printed, same, right, tolerance, **fault)
    record.refuted("(3)", printed, right, tolerance, **fault)
    with pytest.raises(FindingError, match=r"\(4\) should be confirmed, but it fails"):
        record.confirmed("(4)", printed, right, tolerance)
    with pytest.raises(FindingError, match="should be refuted, but it holds"):
        record.refuted("(4)", same, right, tolerance, **fault)
    with pytest.raises(FindingError, match="should be corrected, but it holds"):
        record.corrected("(4)", same, same, right, tolerance, **fault)
    with pytest.raises(FindingError, match="the repair of"):
        record.corrected("(4)", printed, printed, right, tolerance, **fault)
    verdicts = [metadata["geofig_findings"][0]["verdict"] for _, metadata in shown]
    assert verdicts == ["confirmed", "corrected", "refuted"]
    lines = [line for data, _ in shown for line in data["text/markdown"].split("\n")]
    assert all(line.startswith(">") for line in lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1.0, np.nan, 0.1), "finite"),
        (([], [], 0.1), "not empty"),
        (([1, 2], [[1], [2]], 0.1), "shapes"),
        ((0.1, 0.2), "not exact"),
        ((True, False), "compare words"),
    ],
)
def test_meaningless_comparisons_are_no_evidence_of_a_fault(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Findings().refuted("(1)", *arguments, **FAULT)


def test_every_cell_gets_its_own_verdict(shown):
    printed, computed = pd.Series([1.0, 2.0, 3.0], [0, 10, 20]), [1.0, 2.5, 9.0]
    faults = {"corrected": {10: (2.5, "A digit.")}, "why": "Far off.", "effect": "None."}
    with pytest.raises(FindingError, match="table, 20° should be confirmed"):
        Findings().cells("table", printed, computed, 0.1, **faults)
    Findings().cells("table", printed, computed, 0.1, refuted=[20], **faults)
    [(_, metadata)] = shown
    assert [(f["item"], f["verdict"]) for f in metadata["geofig_findings"]] == [
        ("table, 0°", "confirmed"),
        ("table, 10°", "corrected"),
        ("table, 20°", "refuted"),
    ]


def test_rounding_noise_does_not_show(shown):
    for noise in (1e-13, -3e-14):
        Findings().confirmed("(1)", 0, noise, 1e-9)
        Findings().confirmed("(2)", 0, [noise, 0], 1e-9)
    assert [data for data, _ in shown[:2]] == [data for data, _ in shown[2:]]
    text = markdown_table(pd.DataFrame({"a": [-1e-13], "$|b|$": ["c|d"]}), ".2f")
    assert text.splitlines()[::2] == [r"| a | $\vert b\vert $ |", r"| 0.00 | c\|d |"]


def test_truncate_agrees_with_sympy_series():
    expression = sp.sqrt(1 + x) / sp.cos(x)
    assert truncate(expression, [x], 4) == sp.series(expression, x, 0, 5).removeO()
    with pytest.raises(ValueError, match="singular"):
        truncate(1 / x, [x], 1)


def test_by_degree_applies_the_laplacian():
    f = x**5 + sp.Symbol("b") * x**2
    laplacian = sp.expand(((1 - x**2) * f.diff(x)).diff(x))
    assert by_degree(f, x, lambda n: -n * (n + 1)) == laplacian


def test_a_numerical_test_evaluates_the_formulas_that_it_shows(shown):
    printed, at = Formula("x/2 + x**2"), {x: np.array([1.0, 2.0])}
    fault = {**FAULT, "via": at, "kind": "text", "quote": "x/2"}
    Findings().corrected("(1)", printed, printed.repaired("x/2", "2*x"), [3, 8], 1e-9, **fault)
    [(data, metadata)] = shown
    [found] = metadata["geofig_findings"]
    assert (found["printed_form"], found["right_form"]) == (
        r"$\frac{x}{2} + x^{2}$",
        "$2 x + x^{2}$",
    )
    assert r"x^{2}$ | $\displaystyle 2 x + x^{2}$" in data["text/markdown"]
    assert "printed 1" not in data["text/markdown"]
    mistyped = Formula("x/2 + x**3")
    with pytest.raises(FindingError, match="the repair of"):
        Findings().corrected(
            "(1)", mistyped, mistyped.repaired("x/2", "2*x"), [3, 8], 1e-9, **fault
        )
    with pytest.raises(ValueError, match="kind of"):
        Findings().refuted("(1)", printed, [3, 8], 1e-9, **{**fault, "kind": "typo"})


def test_only_a_printed_number_is_called_printed(shown):
    Findings().confirmed("(1)", 0.051, 0.05, 0.01)
    Findings().confirmed("(2)", 0.051, 0.05, 0.01, source="by (13)")
    first, second = (data["text/plain"] for data, _ in shown)
    assert "printed 0.051" in first and "printed" not in second and "by (13) 0.05" in second


def test_an_argued_verdict_says_so_and_compares_nothing(shown):
    Findings().argued("text", "refuted", "It rises.", instead="It falls.", kind="method", **FAULT)
    [(data, metadata)] = shown
    assert "by argument" in data["text/plain"]
    assert "computed" not in metadata["geofig_findings"][0]


def test_a_fit_to_a_column_does_not_confirm_it(shown):
    Findings().cells("table", pd.Series([1.0, 2.0]), [1.0, 2.0], 0.1, fitted=True)
    assert {f["verdict"] for f in shown[0][1]["geofig_findings"]} == {"unverifiable"}


def test_a_recalled_verdict_is_not_counted_twice(shown, monkeypatch):
    record, again = Findings(), []
    record.confirmed("(1)", Formula("x + x"), 2 * x)
    monkeypatch.setattr(_findings, "display", lambda data, raw: again.append(data))
    record.recall("(1)")
    assert again == [shown[0][0]]


def test_the_printed_field_holds_only_what_the_page_prints(shown):
    record, printed = Findings(), Formula("x + x")
    record.confirmed("(1)", printed, 2 * x)
    record.confirmed("(2)", 0.051, 0.05, 0.01)
    record.confirmed("(3)", 0.051, 0.05, 0.01, source="by (13)")
    record.confirmed("(4)", printed.repaired("+", "*"), x**2)
    record.confirmed("(5)", "it rises", "it rises")
    record.argued("(6)", "confirmed", "It rises.", note="It must.")
    found = [metadata["geofig_findings"][0] for _, metadata in shown]
    assert [finding.get("printed") for finding in found] == ["$x + x$", "0.051", *[None] * 4]
    assert [finding["label"] for finding in found[1:]] == [
        *("as printed", "by (13)", "after an earlier repair", "the claim", "the claim")
    ]


def test_a_refuted_claim_is_answered_in_words_and_keeps_its_size(shown):
    fault = {**FAULT, "claim": "It is 1.", "kind": "method"}
    Findings().refuted("(1)", 1, 2, 0.1, instead="It is 2.", size=np.inf, **fault)
    [found] = shown[0][1]["geofig_findings"]
    assert (found["right_form"], found["size"]) == ("It is 2.", "inf")
    with pytest.raises(ValueError, match="size of"):
        Findings().refuted("(1)", 1, 2, 0.1, size=np.nan, **fault)
