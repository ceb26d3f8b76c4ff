"""The book and JupyterLab in headless Chromium."""

import os
import re
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from conftest import ROOT
from playwright.sync_api import expect, sync_playwright

from geofig_core.presentation import fault_list, read_findings

pytest_plugins = ["delivery"]
pytestmark = pytest.mark.delivery

PATIENCE = 240_000  # ms; it bounds a failure, and measures nothing
PAGES = ["index", "errata", "search", "genindex"] + [
    path.relative_to(ROOT).with_suffix("").as_posix()
    for pattern in ("notebooks/[0-9][0-9]_*.ipynb", "docs/*.md")
    for path in sorted(ROOT.glob(pattern))
]
# What a reader would see as broken, once MathJax has finished.
FLAWS = r"""async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const all = selector => [...document.querySelectorAll(selector)];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, .sig, script, mjx-container").forEach(node => node.remove());
    return [
        ...all(".math").filter(m => !m.querySelector("mjx-container")).map(m => m.textContent),
        ...all("mjx-merror").map(error => "MathJax: " + error.textContent),
        ...all("img").filter(image => !image.naturalWidth).map(image => image.src),
        ...prose.textContent.match(/.{0,40}(\$|\\[a-zA-Z(\[]|\*\*|\| *:?--).{0,40}/g) ?? [],
    ];
}"""
# What sticks out of the page or is cut off: code must wrap, and a wide table or formula scroll.
CUT_OFF = """() => {
    document.querySelectorAll("details").forEach(folded => folded.open = true);
    const page = document.documentElement;
    const tooWide = node => node.scrollWidth > node.clientWidth + 1;
    const code = [...document.querySelectorAll("article pre")].filter(tooWide);
    return [...code.map(node => node.textContent.slice(0, 60)), ...tooWide(page) ? ["page"] : []];
}"""
KERNEL_IS_IDLE = (
    "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
)
IN_FRONT = "name => window.jupyterapp?.shell.currentWidget?.context?.path == name"
# "Run All" acts on the tab in front. A saved workspace puts its own tab there for a moment, so each
# server gets an empty one, and this says which notebook was run.
RUN_ALL = """async patience => {
    const name = jupyterapp.shell.currentWidget.context.path;
    const late = new Promise(resolve => setTimeout(resolve, patience, "late"));
    const run = jupyterapp.commands.execute("notebook:run-all-cells");
    return [name, await Promise.race([run, late])];
}"""
# JupyterLab draws only the cells near the view, and its own scrolling may undo ours.
SLIDER_IS_DRAWN = """() => {
    if (document.querySelector(".widget-vbox img.widget-image")) return true;
    const notebook = jupyterapp.shell.currentWidget.content;
    const hasSlider = cell => cell.model.sharedModel.source.includes("slider(");
    notebook.scrollToItem(notebook.widgets.findIndex(hasSlider), "center");
}"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[f"--disable-{q}" for q in quiet]
        )


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1440, "height": 1000}) as context:
        context.set_default_timeout(PATIENCE)
        yield context.new_page()


@pytest.fixture
def book(page, reproduced):
    """The book's folder. The test fails if a page errs, or asks for anything not in it."""
    folder, trouble = reproduced[0] / "book", []
    page.context.set_offline(True)
    page.on("request", lambda r: r.url.startswith(folder.as_uri()) or trouble.append(r.url))
    page.on("requestfailed", lambda request: trouble.append(request.url))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
    yield folder
    assert not trouble


@cache
def anchors(path):
    return {tag["id"] for tag in BeautifulSoup(path.read_bytes(), "html.parser").select("[id]")}


@pytest.mark.parametrize("name", PAGES)
def test_page_renders_offline_and_its_links_lead_somewhere(name, page, book):
    page.goto((book / f"{name}.html").as_uri())
    assert page.evaluate(FLAWS) == []
    if name.startswith("notebooks/"):
        assert page.locator("mjx-container").count()
        assert page.locator(".cell_output img").count()
        assert page.locator("a.download[href$='.ipynb']").count() == 1
        assert not page.locator(".cell_input").filter(has_text=re.compile(r"^say\(", re.M)).count()
    for width in (1300, 390):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate(CUT_OFF) == [], width
        if page.locator("article h2").count() >= 4 and name not in ("genindex", "index"):
            expect(page.locator("article nav.contents")).to_be_visible()
    assert not page.locator("article .xref.myst").count()  # a link that MyST could not resolve
    for link in map(urlsplit, set(page.evaluate("[...document.links].map(link => link.href)"))):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.is_file() and target.is_relative_to(book), link.geturl()
            assert not link.fragment or unquote(link.fragment) in anchors(target), link.geturl()


def test_search_finds_notebooks_and_functions(page, book):
    for words, expected in [("Stokes", "01_geoid_formula"), ("regional_geoid", "docs/api")]:
        page.goto((book / "index.html").as_uri())
        page.locator("input.sidebar-search").fill(words)
        page.keyboard.press("Enter")
        expect(page.locator(f"ul.search a[href*='{expected}']").first).to_be_visible(
            timeout=PATIENCE
        )


def test_errata_list_every_fault_and_lead_to_its_evidence(page, book):
    faults = fault_list(read_findings(book.parent))
    page.goto((book / "errata.html").as_uri())
    links = page.locator(".fault > p:first-child > strong a")
    assert [text.lower() for text in links.all_inner_texts()] == [*faults.item.str.lower()]
    links.first.click()
    named = faults.column[0] or faults.item[0]  # a table's cells share their column's verdict
    expect(page.locator("div.cell:target")).to_contain_text(named, timeout=PATIENCE)


@pytest.mark.parametrize("name", [name for name in PAGES if re.match("notebooks/0[1-9]", name)])
def test_every_slider_changes_its_picture_with_no_kernel(name, page, book):
    page.goto((book / f"{name}.html").as_uri())
    assert page.locator("div.slider").count()
    for box in page.locator("div.slider").all():
        for knob in box.locator("input[type=range]").all():
            start, pictures = knob.input_value(), []
            for position in range(int(knob.get_attribute("max")) + 1):
                knob.fill(str(position))
                shown = box.locator("img").evaluate("image => image.decode().then(() => image.src)")
                pictures.append(Path(unquote(urlsplit(shown).path)).read_bytes())
            assert len(set(pictures)) == len(pictures) > 1
            knob.fill(start)


def test_the_audit_folds_its_code_and_prints_its_verdicts(page, book):
    page.goto((book / "notebooks" / "06_joint_adjustment.html").as_uri())
    for media in ("screen", "print"):
        page.emulate_media(media=media)
        assert not page.locator("#the-audit .cell_input:visible").count()
        assert page.locator("#the-audit blockquote mjx-container:visible").count()
    expect(page.locator(".sidebar-drawer")).to_be_hidden()


def test_lab_opens_on_notebook_00(page, installed, tmp_path):
    with installed.lab(tmp_path):
        said = (installed.home / "lab.log").read_text()
        page.goto(re.search(r"http://127.0.0.1:\S+", said)[0])
        page.wait_for_function(IN_FRONT, arg="00_start_here.ipynb")
        page.wait_for_function(KERNEL_IS_IDLE)  # the server cannot stop while a kernel starts


def test_a_solution_is_folded_until_asked_for(page, book):
    page.goto((book / "notebooks" / "02_earth_mass.html").as_uri())
    solution = page.locator(".tag_solution").first
    expect(solution.locator(".cell_input")).to_be_hidden()
    expect(solution.locator(".cell_output")).to_be_hidden()
    solution.get_by_text("Show the solution").click()
    expect(solution.locator(".cell_output")).to_be_visible(timeout=PATIENCE)


def test_a_slider_redraws_its_figure_in_jupyterlab(page, installed, tmp_path):
    with installed.lab(tmp_path) as (address, token):
        page.goto(f"{address}lab/tree/06_joint_adjustment.ipynb?token={token}")
        page.wait_for_function(IN_FRONT, arg="06_joint_adjustment.ipynb")
        page.wait_for_function(KERNEL_IS_IDLE)
        assert page.evaluate(RUN_ALL, PATIENCE) == ["06_joint_adjustment.ipynb", True]
        page.wait_for_function(SLIDER_IS_DRAWN, polling=1000)
        box = page.locator(".widget-vbox").first
        picture = box.locator("img.widget-image")
        content = "async image => (await (await fetch(image.src)).bytes()).join()"
        address_before, before = picture.get_attribute("src"), picture.evaluate(content)
        handle = box.get_by_role("slider").first
        at_start = float(handle.get_attribute("aria-valuenow")) == 0
        handle.press("ArrowRight" if at_start else "ArrowLeft")
        expect(picture).not_to_have_attribute("src", address_before, timeout=PATIENCE)
        assert picture.evaluate(content) != before
        assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 300
        assert not page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count()
