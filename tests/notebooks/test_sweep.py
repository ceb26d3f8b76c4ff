"""Every lesson at both ends of each setting, at every choice, and with several seeds."""

import re
from functools import cache

import pytest
from running import run, shipped
from saved import LESSONS
from settings import settings_of

pytestmark = pytest.mark.sweep

ONE_CHANGED = [
    pytest.param(number, setting.name, value, id=f"{number}-{setting.name}={value}")
    for number in LESSONS
    for setting in settings_of(number)
    for value in setting.tried
    if value != setting.shipped
]
# The end that the first setting takes, and the second; the others follow in turn.
CORNERS = {"lowest": (0, 0), "highest": (-1, -1), "low-high": (0, -1), "high-low": (-1, 0)}


def assert_sound(changed, number):
    assert len(changed.figures) >= len(shipped(number).figures)
    assert changed.checks == shipped(number).checks
    assert not re.search(r"\b(nan|inf)\b", changed.text)


@cache
def shipped_findings(number):
    return run(number, audit=True).findings


def verdicts(findings):
    said = ("item", "verdict", "kind", "note", "effect", "printed_form", "right_form")
    return [[finding.get(name) for name in said] for finding in findings]


@pytest.mark.parametrize(("number", "name", "value"), ONE_CHANGED)
def test_one_setting_changes_the_lesson_and_breaks_nothing(number, name, value):
    changed = run(number, **{name: value})
    assert_sound(changed, number)
    assert (changed.texts, changed.figures) != (shipped(number).texts, shipped(number).figures)


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize("number", LESSONS)
def test_all_settings_at_their_ends_change_no_verdict(number, corner):
    swept = [setting for setting in settings_of(number) if setting.tried]
    values = {s.name: s.tried[CORNERS[corner][k % 2]] for k, s in enumerate(swept)}
    changed = run(number, audit=True, move_sliders=True, **values)
    assert_sound(changed, number)
    assert verdicts(changed.findings) == verdicts(shipped_findings(number))
