"""The pages of the book, and publishing. The built book is tested in test_browser.py."""

import importlib
import pkgutil
import re

import pytest
from conftest import ROOT
from sphinx.util.inventory import InventoryFile

import geofig_core
from geofig_core._command.book.front_page import front_page
from geofig_core._command.book.pages import without_sentences
from geofig_core._command.publish import publish

pytest_plugins = ["delivery"]


def test_the_book_shows_a_sentence_once():
    source = 'x = "é"\nsay(\n    f"It is {x}."\n)\nfor k in x:\n    say("Again.")\nessay(1)'
    assert without_sentences(source) == 'x = "é"\nfor k in x:\n    say(...)\nessay(1)'
    assert without_sentences("%time say('a')") == "%time say('a')"


def test_the_book_and_the_readme_list_the_whole_manual_in_one_order():
    index = (ROOT / "geofig_core/_command/book/template/index.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?m)^docs/(\S+)", index)
    assert sorted(listed) == sorted(path.stem for path in ROOT.glob("docs/*.md"))
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^\| \[[^]]+\]\(docs/(\S+)\.md\)", readme) == listed


def test_the_front_page_lists_the_lessons_as_notebook_00_and_the_teachers_page_do():
    listed = re.findall(r"notebooks/(\w+)", front_page("<course>", ROOT / "notebooks"))
    assert listed[:2] == ["00_start_here", "09_foundations"]
    for path in ("notebooks/00_start_here.ipynb", "docs/teaching.md"):
        rows = re.findall(r"\| \d+ \| \[.+?(\d\d_\w+)\.ipynb", (ROOT / path).read_text("utf-8"))
        assert list(dict.fromkeys(rows)) == listed[1:]


def test_the_front_page_has_no_link_to_an_absent_notebook(tmp_path):
    assert front_page("See [this](notebooks/09_foundations.ipynb).", tmp_path) == "See this."


def test_a_new_book_clears_away_old_pages_but_not_the_users(tmp_path):
    source, target = tmp_path / "source", tmp_path / "target"
    source.mkdir()
    for name in ("kept", "old", "edited"):
        (source / name).write_text(name)
    publish(source, target, prune=True)
    for name in ("old", "edited"):
        (source / name).unlink()
    for name in ("edited", "added"):
        (target / name).write_text("mine")
    publish(source, target, prune=True)
    assert {path.name for path in target.glob("[!.]*")} == {"kept", "edited", "added"}


@pytest.mark.delivery
def test_the_api_reference_lacks_no_public_name(reproduced):
    with (reproduced[0] / "book" / "objects.inv").open("rb") as file:
        inventory = InventoryFile.load(file, "", lambda _, page: page)
    listed = {name for kind, names in inventory.items() if kind.startswith("py:") for name in names}
    found = pkgutil.walk_packages(geofig_core.__path__, "geofig_core.")
    names = [module.name for module in found if "._" not in module.name]
    for module in [geofig_core, *map(importlib.import_module, names)]:
        for name in getattr(module, "__all__", []):
            at_top = getattr(geofig_core, name, None) is getattr(module, name)
            assert f"{'geofig_core' if at_top else module.__name__}.{name}" in listed
