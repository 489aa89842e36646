"""The built book, as a reader's browser meets it. `GOLDVOL_BOOK` names another build than `_build`."""

import os
import re
import shutil
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
import yaml

pytestmark = pytest.mark.book

ROOT = Path(__file__).parents[2]
SITE = Path(os.environ.get("GOLDVOL_BOOK", ROOT / "_build")) / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
CHAPTERS = [page for page in PAGES if page[0].isdigit()]
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Stars that follow a number mark significance, and are no markup.
RAW_MARKUP = re.compile(
    r"`|:::|\]\(|(?<![\d)*])\*\*\w|\{(cite|ref|eq|doc)\b|\\[a-z]{2,}|\$\w[^$\n]*[_^][^$\n]*\$|\{\w+:\.\d"
)
ACCIDENTS = re.compile(r"Traceback \(most|\w+Warning: |np\.float64|\bnan\b|<Figure size|<Axes| at 0x")
WITHOUT = """selector => {
    const article = document.querySelector("article.bd-article").cloneNode(true);
    article.querySelectorAll(selector).forEach(node => node.remove());
    return article.textContent;
}"""
NARROWEST_SENTENCE = """() => {
    const cells = [...document.querySelectorAll("article table.table td:not(:first-child)")];
    const sentences = cells.filter(cell => cell.innerText.split(" ").length > 8);
    return Math.min(...sentences.map(cell => cell.offsetWidth));
}"""
WASTED_BESIDE_EQUATIONS = """() => {
    const left = node => node.getBoundingClientRect().left;
    const boxes = [...document.querySelectorAll("article div.math")];
    const cut = boxes.filter(box => box.scrollWidth > box.clientWidth + 1);
    const formula = box => box.querySelector("mjx-itable, mjx-math:not([width])");
    return Math.max(...cut.map(box => left(formula(box)) - left(box)));
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def address():
    assert (SITE / "index.html").exists(), "Build the book first."
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET, chromium_sandbox=not is_root
        )


@pytest.fixture
def visit(browser, address):
    """Opens a page. The test fails on an outside request, a missing file or a script error."""
    faults, contexts = [], []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def open_page(path, width=1280, scheme="light"):
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}, color_scheme=scheme))
        page = contexts[-1].new_page()
        page.route(lambda url: not url.startswith(f"{address}/"), refuse)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("response", lambda reply: reply.status >= 400 and faults.append(f"missing: {reply.url}"))
        page.goto(f"{address}/{path}")
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@cache
def anchors(file):
    return set(re.findall(r'\bid="([^"]+)"', file.read_text(encoding="utf-8")))


def is_broken(link):
    parts = urlsplit(link)
    file = SITE / unquote(parts.path).lstrip("/")
    return not file.is_file() or bool(parts.fragment and unquote(parts.fragment) not in anchors(file))


@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole(visit, address, name):
    page = visit(f"{name}.html")
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-merror, [data-mjx-error], mjx-mtext[style*='red']").count() == 0
    for source, width, alt in page.eval_on_selector_all(
        "article img", "images => images.map(image => [image.src, image.naturalWidth, image.alt])"
    ):
        assert width > 0 and len(alt.split()) >= 4, source
    links = page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
    assert [link for link in links if link.startswith(address) and is_broken(link)] == []
    prose = page.evaluate(WITHOUT, "pre, code, .math, script, style, .sig")
    assert [prose[max(0, m.start() - 30) : m.end() + 30] for m in RAW_MARKUP.finditer(prose)] == []
    assert ACCIDENTS.findall(page.evaluate(WITHOUT, ".cell_input, code, .doctest, .sig")) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280


@pytest.mark.parametrize("name", PAGES)
def test_page_fits_a_phone_in_dark_mode(visit, name):
    page = visit(f"{name}.html", width=375, scheme="dark")
    page.evaluate("document.querySelectorAll('article details').forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert (
        page.eval_on_selector("article.bd-article", "article => article.scrollWidth - article.clientWidth")
        <= 1
    )
    assert page.evaluate(NARROWEST_SENTENCE) > 250
    assert page.evaluate(WASTED_BESIDE_EQUATIONS) < 20


def test_search_finds_bipower(visit):
    page = visit("search.html?q=bipower")
    page.wait_for_selector("#search-results a[href*='01_data']")
    assert page.locator("#search-results li").count() >= 1


@pytest.mark.parametrize("name", CHAPTERS)
def test_solutions_unfold_and_notebooks_download(visit, name):
    page = visit(f"{name}.html")
    assert page.locator("div.solution").count() == page.locator("div.exercise").count() >= 3
    solution = page.locator("div.solution").first
    folded = solution.bounding_box()["height"]
    solution.locator("button.toggle-button").first.click()
    page.wait_for_function(f"document.querySelector('div.solution').offsetHeight > {folded + 20}")

    solutions = {}
    for text in ("this notebook", "the student edition"):
        with page.expect_download() as download:
            page.locator(".page-note a", has_text=text).click()
        notebook = nbformat.read(download.value.path(), as_version=4)
        solutions[text] = sum("solution" in cell.metadata.get("tags", []) for cell in notebook.cells)
    assert solutions["this notebook"] >= 3
    assert solutions["the student edition"] == 0
