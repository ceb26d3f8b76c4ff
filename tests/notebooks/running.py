"""Running a notebook in this process, as a student would with other settings or other code."""

import contextlib
import hashlib
import io
import tempfile
import warnings
from dataclasses import dataclass, field
from functools import cache
from unittest import mock

import matplotlib as mpl
import matplotlib.pyplot as plt
from saved import cells_of, lesson_of, tagged

from geofig_core import presentation
from geofig_core.presentation import _display, _exercises, _findings, _sliders, _typeset
from geofig_core.presentation._records import KEY as FINDINGS


@dataclass
class Run:
    """A notebook's variables, as ``run.name``, and what it showed."""

    names: dict = field(default_factory=lambda: {"__name__": "__main__"})
    texts: list = field(default_factory=list)
    figures: list = field(default_factory=list)  # a digest of each picture
    findings: list = field(default_factory=list)
    checks: list = field(default_factory=list)

    def __getattr__(self, name):
        try:
            return self.names[name]
        except KeyError:
            raise AttributeError(f"the notebook has no variable {name}") from None

    @property
    def text(self):
        return "\n\n".join(self.texts)

    def _display(self, bundle, metadata=None, raw=True):
        metadata = metadata or {}
        self.findings += metadata.get(FINDINGS, [])
        if _exercises.KEY in metadata:
            self.checks.append(metadata[_exercises.KEY])
        if "image/png" in bundle:
            self.figures.append(hashlib.sha256(bundle["image/png"].encode()).hexdigest())
        self.texts.append(bundle.get("text/markdown") or bundle["text/plain"])

    def _show(self):
        canvas = plt.gcf().canvas
        canvas.draw()
        self.figures.append(hashlib.sha256(canvas.buffer_rgba()).hexdigest())
        plt.close("all")


def _slider_moved_to_its_ends(draw, **controls):
    values = {name: list(options) for name, (_, options) in controls.items()}
    _sliders.slider(draw, **{name: (controls[name][0], values[name]) for name in controls})
    for end in (0, -1):
        draw(**{name: options[end] for name, options in values.items()})
        plt.close("all")


@contextlib.contextmanager
def _as_in_jupyter(result, move_sliders):
    plt.switch_backend("agg")
    with contextlib.ExitStack() as stack:
        enter = stack.enter_context
        enter(contextlib.chdir(enter(tempfile.TemporaryDirectory())))
        enter(mpl.rc_context())
        enter(mock.patch.object(_typeset, "_notation", _typeset._Notation()))
        enter(mock.patch.object(plt, "show", result._show))
        for module in (_display, _exercises, _findings, _sliders):
            enter(mock.patch.object(module, "display", result._display))
        if move_sliders:
            enter(mock.patch.object(presentation, "slider", _slider_moved_to_its_ends))
        enter(warnings.catch_warnings())
        warnings.simplefilter("error", RuntimeWarning)
        warnings.filterwarnings("error", ".*layout")
        stack.callback(plt.close, "all")
        yield


def run(number, *, audit=False, move_sliders=False, edits=(), **settings):
    """Run a lesson with these settings. `edits` maps a piece of its code to the student's own."""
    cells = cells_of(number) if audit else lesson_of(number)
    code = {cell["id"]: cell["source"] for cell in cells if cell["cell_type"] == "code"}
    for old, new in dict(edits).items():
        [place] = [name for name, source in code.items() if old in source]
        code[place] = code[place].replace(old, new)
    [parameters] = tagged(cells, "parameters")
    for name, value in settings.items():
        assert f"{name} = " in parameters["source"]
        code[parameters["id"]] += f"\n{name} = {value!r}"

    result = Run()
    with _as_in_jupyter(result, move_sliders):
        for name, source in code.items():
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(compile(source, f"<notebook {number}, cell {name}>", "exec"), result.names)
            if printed.getvalue():
                result.texts.append(printed.getvalue())
    return result


@cache
def shipped(number):
    """The lesson as it is shipped, without its audit."""
    return run(number)


def assert_rejected(exercise, function):
    """The check of a coding exercise must call this wrong function wrong, and say on what input."""
    outcome, text = _exercises.judge(exercise, function)
    assert outcome == "wrong" and "but your function gave" in text, text
