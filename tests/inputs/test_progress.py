"""Progress bars are for people, and stay out of logs."""

import io
import sys
from pathlib import Path

import pytest

from geofig_core._inputs import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(
    ("stream", "shown"), [(Terminal, True), (Notebook, True), (io.StringIO, False)]
)
def test_a_bar_shows_only_where_it_is_watched(monkeypatch, stream, shown):
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    assert [*progress.progress(range(3), "counting")] == [0, 1, 2]
    assert ("counting" in sys.stderr.getvalue()) == shown


def test_outside_the_command_every_bar_comes_from_one_place():
    package = Path(progress.__file__).parent.parent
    sources = [path for path in package.rglob("*.py") if "_command" not in path.parts]
    assert [path.name for path in sources if b"tqdm" in path.read_bytes()] == ["progress.py"]
