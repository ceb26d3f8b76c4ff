"""The shape of a lesson, and its exercises."""

import re
from pathlib import Path

import pytest
import sympy as sp
from running import run
from saved import PATHS, cells_of, every_lesson, every_notebook, lesson_of, outputs_of, tagged
from settings import settings_of

from geofig_core.presentation._exercises import KEY, answer_keys, judge


def checks(cell):
    return [o["metadata"][KEY] for o in cell["outputs"] if KEY in o.get("metadata", {})]


@every_notebook
def test_notebook_is_saved_from_one_clean_run(number):
    """nbval passes over a cell that was saved unexecuted, so that is caught here."""
    code = [cell for cell in cells_of(number) if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = outputs_of(code)
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    text = PATHS[number].read_text(encoding="utf-8")
    assert not re.search(r"widget-view|NBVAL_|site-packages|/(home|tmp|root|work|Users)/", text)


@every_notebook
def test_figures_have_names_of_their_own(number):
    code = "\n".join(cell["source"] for cell in cells_of(number) if cell["cell_type"] == "code")
    names = re.findall(r'plots\.show\("(.+?)"\)', code)
    names += [name.replace("_", "-") for name in re.findall(r"\bslider\(\s*(?:draw_)?(\w+)", code)]
    assert names and "draw" not in names and len(set(names)) == len(names)
    assert "plt.show(" not in code


@every_lesson
def test_lesson_has_settings_that_state_their_ranges(number):
    assert len(tagged(cells_of(number), "parameters")) == 1
    settings = settings_of(number)
    swept = [setting for setting in settings if setting.tried]
    assert len(swept) >= 3
    assert sum(type(setting.shipped) in (int, float) for setting in swept) >= 2
    if number != "08":  # which also names the user's files
        assert len(swept) == len(settings) <= 6
    code = "\n".join(cell["source"] for cell in cells_of(number) if cell["cell_type"] == "code")
    for setting in settings:
        assert len(re.findall(rf"(?m)^ *{setting.name} = ", code)) == 1


@every_lesson
def test_a_value_out_of_range_is_refused_by_name(number):
    for setting in settings_of(number):
        for value in setting.refused:
            with pytest.raises(ValueError, match=f"{setting.name} must be .*(from|one of)"):
                run(number, **{setting.name: value})


@every_lesson
def test_lesson_invites_two_or_three_changes(number):
    prompts = [cell["source"] for cell in tagged(lesson_of(number), "try-this")]
    assert 2 <= len(prompts) <= 3
    for prompt in prompts:
        question, _, explanation = prompt.partition("<details>")
        assert "Try this" in question and "</details>" in explanation
        assert any(f"`{setting.name}" in question for setting in settings_of(number))


@every_lesson
def test_each_class_fits_90_minutes(number):
    """A class holds about 2,500 words with their code and exercises."""
    classes = [0]
    for cell in lesson_of(number):
        if tagged([cell], "class-break"):
            classes.append(0)
        if cell["cell_type"] == "markdown":
            classes[-1] += len(cell["source"].split())
    assert max(classes) <= 2700


@every_lesson
def test_lesson_has_figures_and_a_slider(number):
    lesson = lesson_of(number)
    pictures = [o["data"] for o in outputs_of(lesson) if "image/png" in o.get("data", {})]
    assert len(pictures) >= 3
    assert any("<Figure with sliders" in "".join(data["text/plain"]) for data in pictures)


@every_lesson
def test_lesson_has_clearly_more_prose_than_code(number):
    """Folded drawings and solutions are not read in passing, and count as neither."""
    lesson = lesson_of(number)
    folded = tagged(lesson, "solution") + tagged(lesson, "hide-input")
    size = {"markdown": 0, "code": 0}
    for cell in lesson:
        size[cell["cell_type"]] += len(cell["source"]) * (cell not in folded)
    assert size["markdown"] >= 1.5 * size["code"]


@every_lesson
def test_lesson_has_three_exercises_or_more(number):
    assert len(tagged(lesson_of(number), "exercise")) >= 3


@every_lesson
def test_student_writes_a_function_and_a_wrong_one_is_tried(number):
    names = [n for n, key in answer_keys().items() if n.startswith(number) and "calls" in key]
    tests = Path(__file__).with_name(f"test_lesson_{number}.py").read_text(encoding="utf-8")
    assert names
    for name in names:
        assert len(answer_keys()[name]["calls"]) >= 3
        assert re.search(rf'assert_rejected\(\s*"{name}"', tests)


@every_notebook
def test_each_starter_is_open_and_its_solution_is_accepted_and_explained(number):
    starters, solutions = (tagged(cells_of(number), tag) for tag in ("exercise", "solution"))
    names = []
    for starter, solution in zip(starters, solutions, strict=True):
        asked = [found["exercise"] for found in checks(starter)]
        assert asked and checks(starter) == [{"exercise": n, "outcome": "open"} for n in asked]
        assert checks(solution) == [{"exercise": n, "outcome": "right"} for n in asked]
        words = [o.get("data", {}).get("text/markdown", "") for o in solution["outputs"]]
        assert len("".join(map("".join, words)).split()) >= 25
        names += asked
    assert sorted(names) == sorted(name for name in answer_keys() if name.startswith(number))


@pytest.mark.parametrize("name", [n for n, key in answer_keys().items() if "calls" not in key])
def test_check_rejects_plausible_wrong_answers_with_their_hints(name):
    key = answer_keys()[name]
    assert key["mistakes"] and key["hint"]
    for mistake in key["mistakes"]:
        answer = sp.sympify(mistake["formula"]) if "formula" in mistake else mistake["answer"]
        outcome, text = judge(name, answer)
        assert outcome == "wrong" and mistake["hint"] in text
