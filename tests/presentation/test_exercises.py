"""What a student is told of a function, and of a setting."""

import sys

import numpy as np
import pytest

from geofig_core.presentation import _exercises, check_choice, check_range

KEY = {
    "tolerance": 1e-9,
    "hint": "Multiply.",
    "calls": [
        {"arguments": {"k": 1, "x": [2.0, 3.0]}, "answer": [2.0, 3.0]},
        {
            "arguments": {"k": 2, "x": [2.0, 3.0]},
            "answer": [4.0, 6.0],
            "mistakes": [{"answer": [1.0, 1.5], "hint": "You divided."}],
        },
    ],
}


def in_place(k, x):
    x *= k
    return x


@pytest.mark.parametrize(
    ("function", "outcome", "said"),
    [
        (lambda k, x: k * x, "right", "Right"),
        (in_place, "right", "Right"),
        (lambda k, x: ..., "open", "Not answered"),
        (lambda k, x: x**k, "wrong", "`k=2, x=[2.0, 3.0]` the result should be `[4, 6]`"),
        (lambda k, x: x**k, "wrong", "gave `[4, 9]`. Multiply."),
        (lambda k, x: x / k, "wrong", "You divided."),
        (lambda k, x: x * np.nan, "wrong", "gave `[nan, nan]`"),
        (lambda k, x: x.sum(), "wrong", "same shape"),
        (lambda k, x: "six", "wrong", "gave `'six'`"),
        (lambda k, x: None, "wrong", "returned nothing"),
        (lambda k, x: x[5], "wrong", "raised `IndexError"),
        (lambda k: k, "wrong", "raised `TypeError"),
        (lambda k, x: sys.exit(), "wrong", "raised `SystemExit"),
        ([4.0, 6.0], "wrong", "the function itself"),
    ],
)
def test_a_function_is_judged_at_its_first_failing_call(function, outcome, said, monkeypatch):
    monkeypatch.setattr(_exercises, "answer_keys", lambda: {"scale": KEY})
    for _ in range(2):  # the first try must not spoil the key
        judgement = _exercises.judge("scale", function)
        assert judgement.outcome == outcome and said in judgement.text


@pytest.mark.parametrize("value", [19, 361, 120.5, "120", None, True, np.nan])
def test_a_setting_out_of_range_is_named_with_its_range(value):
    check_range("DEGREE", np.int64(20), 20, 360, whole=True)
    with pytest.raises(ValueError, match="DEGREE must be a whole number from 20 to 360"):
        check_range("DEGREE", value, 20, 360, whole=True)


def test_a_choice_that_is_not_offered_is_named_with_the_others():
    check_choice("PLACE", "Lviv", {"Lviv": 1, "Tokyo": 2})
    with pytest.raises(ValueError, match="PLACE must be one of 'Lviv', 'Tokyo', but it is 'Rome'"):
        check_choice("PLACE", "Rome", {"Lviv": 1, "Tokyo": 2})
