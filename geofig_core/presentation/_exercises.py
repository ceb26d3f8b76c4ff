"""Checking a student's answer against the keys in ``answers/``, which hold no solutions."""

import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from IPython.display import display

ANSWERS = Path(__file__).parent / "answers"
KEY = "geofig_check"

Entry = Mapping[str, Any]  # of a key: the right answer, one known mistake, or one call


class Judgement(NamedTuple):
    """Whether an answer is "right", "wrong" or "open", and what the student is told."""

    outcome: str
    text: str


_RIGHT = Judgement("right", "✓ **Right.**")
_OPEN = Judgement(
    "open", "Not answered yet. Put your answer in place of `...` and run the cell again."
)
_NOT_COMPARABLE = (TypeError, ValueError, AttributeError)


def _wrong(reason: str) -> Judgement:
    return Judgement("wrong", f"✗ **Not yet.** {reason}")


@cache
def answer_keys() -> dict[str, dict[str, Any]]:
    """Every exercise's key, by a name such as ``07/half-the-sphere``."""
    keys = {}
    for path in sorted(ANSWERS.glob("*.toml")):
        for name, key in tomllib.loads(path.read_text(encoding="utf-8")).items():
            keys[f"{path.stem}/{name}"] = key
    return keys


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_is_blank, answer))
    return answer is ... or answer is None


def _same_formula(given: Any, wanted: str) -> bool:
    """Compare at a few values of the symbols, which are matched by name."""
    given = sp.sympify(given, strict=True).doit()
    right = sp.sympify(wanted)
    symbols = given.free_symbols | right.free_symbols
    names = sorted({symbol.name for symbol in symbols})
    for numerator in (3, 4, 5):
        values = {s: sp.Rational(numerator, 11 + 3 * names.index(s.name)) for s in symbols}
        given_value = complex(given.xreplace(values).evalf())
        right_value = complex(right.xreplace(values).evalf())
        if not abs(given_value - right_value) <= 1e-9 * abs(right_value) + 1e-15:
            return False
    return True


def _matches(given: Any, entry: Entry, tolerance: Any) -> bool:
    if "formula" in entry:
        return _same_formula(given, entry["formula"])
    if isinstance(entry["answer"], str):
        return str(given).strip().casefold() == entry["answer"].casefold()
    numbers = np.squeeze(np.asarray(given, float))
    wanted = np.squeeze(np.asarray(entry["answer"], float))
    if numbers.shape != wanted.shape:
        raise ValueError("another number of values")
    return bool((np.abs(numbers - wanted) <= entry.get("tolerance", tolerance)).all())


def _hint(given: Any, entry: Entry, key: Entry) -> str:
    """The hint for the known mistake that gives this answer, or else the general one."""
    for mistake in entry.get("mistakes", []):
        if _matches(given, mistake, key.get("tolerance", 0)):
            return mistake["hint"]
    return key["hint"]


def _expected_type(key: Entry) -> str:
    if "formula" in key:
        return "a sympy expression"
    what = "a number"
    if (count := np.size(key["answer"])) > 1:
        what = f"a list of {count} numbers"
    if "unit" in key:
        return f"{what}, in {key['unit']}"
    return what


def _judge_value(answer: Any, key: Entry) -> Judgement:
    try:
        if _matches(answer, key, key.get("tolerance", 0)):
            return _RIGHT
        return _wrong(_hint(answer, key, key))
    except _NOT_COMPARABLE:
        return _wrong(f"The answer should be {_expected_type(key)}.")


def _as_code(value: Any) -> str:
    """A value on one line, with its numbers rounded."""
    try:
        digits = {"float_kind": lambda number: f"{number:.8g}"}
        text = np.array2string(np.asarray(value, float), separator=", ", formatter=digits)  # type: ignore[arg-type]
    except _NOT_COMPARABLE:
        text = repr(value)
    return " ".join(text.split())


def _judge_call(function: Callable[..., Any], call: Entry, key: Entry) -> Judgement:
    """Call the student's function once. It gets fresh arrays, which it is free to change."""
    arguments = []
    for value in call["arguments"].values():
        if isinstance(value, list):
            value = np.array(value)
        arguments.append(value)
    listed = ", ".join(f"{name}={value!r}" for name, value in call["arguments"].items())
    asked = f"With `{listed}` the result should be `{_as_code(call['answer'])}`"
    try:
        with np.errstate(all="ignore"):
            result = function(*arguments)
    except (Exception, SystemExit) as error:
        return _wrong(f"{asked}, but your function raised `{type(error).__name__}: {error}`.")
    if result is None:
        return _wrong(f"{asked}, but your function returned nothing. Does it end with `return`?")
    if _is_blank(result):
        return _OPEN
    try:
        if _matches(result, call, key["tolerance"]):
            return _RIGHT
        hint = _hint(result, call, key)
    except _NOT_COMPARABLE:
        hint = "It must return numbers, in the same shape as the expected result."
    return _wrong(f"{asked}, but your function gave `{_as_code(result)}`. {hint}")


def _judge_function(function: Any, key: Entry) -> Judgement:
    if not callable(function):
        return _wrong("Give `check` the function itself: its name, with no brackets after it.")
    for call in key["calls"]:
        judgement = _judge_call(function, call, key)
        if judgement != _RIGHT:
            return judgement
    return _RIGHT


def judge(name: str, answer: Any) -> Judgement:
    """Judge the answer to an exercise by its key."""
    if name not in answer_keys():
        raise KeyError(f"there is no exercise {name!r}; is the notebook newer than the package?")
    key = answer_keys()[name]
    if _is_blank(answer):
        return _OPEN
    if "calls" in key:
        return _judge_function(answer, key)
    return _judge_value(answer, key)


def check(name: str, answer: Any) -> None:
    """Tell a student whether the answer to an exercise is right, and give a hint if it is not.

    A function is called on several inputs, and the first that fails is shown with the expected
    and the actual result. A wrong or missing answer raises nothing, and neither does an exception
    inside the student's function, so "Run All" goes on.

    Parameters
    ----------
    name : str
        The exercise, such as ``"07/half-the-sphere"``. Its starter cell gives the name.
    answer : number, list of numbers, sympy expression, str or function
        In the unit that the exercise names. ``...`` means that it is not answered yet.
    """
    outcome, text = judge(name, answer)
    metadata = {KEY: {"exercise": name, "outcome": outcome}}
    display({"text/markdown": text, "text/plain": text}, metadata=metadata, raw=True)
