"""The site, built without warnings and used in a browser with the network off.

With RELKIT_FULL_TESTS this is the full build. Otherwise each slider has only a few stops.
"""

import io
import os
import random
import re
import zipfile
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest

pytest.importorskip("myst_nb", reason="the book and the decks need the publish extra")

from playwright.sync_api import Error
from pypdf import PdfReader

import relkit as rk
from publishing import book, common, pdf, site, slides
from publishing.live import computing
from relkit.base.grammar import parse
from relkit.display.explorers.controls import Control
from relkit.display.explorers.explorer import Explorer
from relkit.display.feedback import answer_key
from relkit.display.judging import key_value
from relkit.display.plots.drawing import Frame

FULL = bool(os.environ.get("RELKIT_FULL_TESTS"))
CHAPTERS = pytest.mark.parametrize("chapter", common.CHAPTERS, ids=lambda path: path.stem)
PICTURES_SHOWN = "() => [...document.images].every(i => i.complete && i.naturalWidth && i.alt)"
CLIPPED = "all => all.filter(x => x.scrollWidth > x.clientWidth + 1).map(x => x.textContent)"
TYPESET = "async () => { await window.MathJax?.startup?.promise; }"
# The corners of each curve, as shares of the axes that clip it.
CURVES = """svg => [...svg.lastChild.querySelectorAll("path[clip-path]")]
  .filter(path => path.style.fill === "none" && path.style.strokeWidth === "2")
  .map(path => {
    const id = path.getAttribute("clip-path").slice(5, -1);
    const box = svg.querySelector(`[id="${id}"] rect`), size = name => box[name].baseVal.value;
    return [...path.getAttribute("d").matchAll(/([-\\d.]+) ([-\\d.]+)/g)].map(([, x, y]) =>
      [(x - size("x")) / size("width"), 1 - (y - size("y")) / size("height")]);
  })"""


@pytest.fixture(scope="module")
def pictures(tmp_path_factory):
    return computing.pictures(
        tmp_path_factory.mktemp("cache"), computing.MOST_SETTINGS if FULL else 4
    )


@pytest.fixture(scope="module")
def built(tmp_path_factory, pictures):
    folder = tmp_path_factory.mktemp("published")
    assert site.build(folder / "site", pictures) == 0
    assert [path.name for path in folder.iterdir()] == ["site"]
    return folder / "site"


@pytest.fixture
def visit(browser):
    contexts, problems = [], []

    def opened(path, **options):
        contexts.append(
            browser.new_context(
                offline=True, **{"viewport": {"width": 1280, "height": 720}} | options
            )
        )
        page = contexts[-1].new_page()
        page.loaded = []
        page.on("request", lambda request: page.loaded.append(request.url))
        page.on("requestfailed", lambda request: problems.append(request.url))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path.as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
    assert problems == []


def page_of(built, chapter):
    return built / "notebooks" / f"{chapter.stem}.html"


def woken(explorer):
    explorer.locator("input").first.focus()
    explorer.locator("svg").wait_for()
    return explorer.locator("svg")


def lies_on(corners, mark, frame):
    """Whether each corner inside the axes is one of the mark's own points."""

    def shares(values, scale):
        with np.errstate(all="ignore"):
            low, high, *rest = (np.log if scale.log else np.array)([*scale.limits, *values])
        return (np.array(rest) - low) / (high - low)

    x, y = shares(mark.x, frame.x), shares(mark.y, frame.y)
    if mark.kind == "steps":
        x, y = np.r_[x, x[1:]], np.r_[y, y[:-1]]
    inside = [corner for corner in corners if all(0.001 < share < 0.999 for share in corner)]
    return all(np.nanmin(np.hypot(x - across, y - up)) < 3e-4 for across, up in inside)


def test_the_site_is_whole_and_small(built, pictures):
    for chapter in common.CHAPTERS:
        page = page_of(built, chapter).read_text(encoding="utf-8")
        assert f'href="solutions/{chapter.stem}.html"><span' in page
    assert "relkit.MarkovModel.mttf" in (built / "api.html").read_text(encoding="utf-8")
    (wheel,) = built.glob("*.whl")
    assert "relkit/shipped/data/answers.toml" in zipfile.ZipFile(wheel).namelist()
    assert wheel.name in (built / "index.html").read_text(encoding="utf-8")
    assert sum(path.stat().st_size for path in built.rglob("*")) < 100e6
    assert max(path.stat().st_size for path in built.glob("_static/explorers/*")) < 5e6


@CHAPTERS
def test_every_slider_shows_the_notebooks_own_data(chapter, built, visit):
    page, draw = visit(page_of(built, chapter)), random.Random(1)
    page.evaluate(TYPESET)
    files = {url.partition("?")[0] for url in page.loaded if url.startswith("file:")}
    assert sum(os.path.getsize(file.removeprefix("file://")) for file in files) < 4e6
    elements = page.locator(".explorer").all()
    assert len(elements) == chapter.read_text(encoding="utf-8").count("rk.explore(")
    for element in elements:
        picture = woken(element)
        for slider in element.locator("input[type=range]").all():
            slider.press("Home")
            before = picture.inner_html()
            slider.press("End")
            assert picture.inner_html() != before
            slider.fill(slider.get_attribute("value"))
    if not FULL and chapter != common.CHAPTERS[0]:
        return
    explorers = (value for _, value in computing.results(chapter) if isinstance(value, Explorer))
    for element, explorer in zip(elements, explorers, strict=True):
        for _ in range(3):
            values = {}
            for (name, control), slider in zip(
                explorer.controls.items(), element.locator("input").all(), strict=True
            ):
                slider.fill(str(draw.randint(0, int(slider.get_attribute("max")))))
                shown = slider.get_attribute("aria-valuetext")
                (values[name],) = (x for x in control.values if control.shown(x) == shown)
            plot, picture = explorer.plot(**values), element.locator("svg")
            assert picture.get_attribute("aria-label") == repr(plot)
            assert plot.note in picture.text_content()
            lines = [
                (m, Frame.of(p))
                for p in plot.panels
                for m in p.marks
                if m.kind in ("line", "steps")
            ]
            curves = picture.evaluate(CURVES)
            assert bool(curves) == bool(lines)
            assert all(any(lies_on(curve, *line) for line in lines) for curve in curves), values


def answers_to(number):
    """Right ones, the usual mistakes, and slips of every kind, as a reader would type them."""
    entry = answer_key()[number]
    right = key_value(entry["answer"])
    values = [right, *(key_value(mistake) for mistake, _ in entry.get("mistakes", []))]
    values += [
        1 - right,
        1 / right,
        100 * right,
        right / 24,
        1.003 * right,
        1.02 * right,
        right + 1,
    ]
    if right.free_symbols:
        return [*map(str, values), f"{right} + z"]
    return [*(f"{float(value):.12g}" for value in values), f"{float(right):.2g}", "2*lam"]


@CHAPTERS
def test_every_exercise_is_judged_as_rk_check_judges_it(chapter, built, visit):
    page = visit(page_of(built, chapter))
    numbers = [number for number in answer_key() if number.startswith(f"{int(chapter.name[:2])}.")]
    assert page.locator("[data-exercise]").count() == len(numbers)
    for number in numbers:
        form, typed = page.locator(f'[data-exercise="{number}"]'), answers_to(number)
        for text, verdict in ((typed[-1], "wrong"), (typed[0], "right")):
            form.locator("input").fill(text)
            form.locator("input").press("Enter")
            assert form.locator("[role=status]").get_attribute("data-verdict") == verdict
        said = form.evaluate(
            """(form, texts) => texts.map(text => {
              form.querySelector("input").value = text;
              form.requestSubmit();
              return form.querySelector("[role=status]").textContent;
            })""",
            typed,
        )
        functions = {"exp": key_value("exp(x)").func, "log": key_value("log(x)").func}
        assert said == [repr(rk.check(number, parse(x, functions, floats=True))) for x in typed]


def test_what_is_typed_is_parsed_and_remembered(built, visit):
    page = visit(page_of(built, common.CHAPTERS[0]))
    for number, text, verdict in [
        ("0.1", "0,7788", "right"),
        ("0.1", "np.exp(−500/2 000)", "right"),
        ("0.1", "77.88 %", "right"),
        ("0.1", "window.ran = 0.7788", "wrong"),
        ("0.1", "<img src=x>", "wrong"),
        ("0.1", "(" * 5000, "wrong"),
        ("0.2", "1600 h", "wrong"),
        ("0.2", "1,600", "right"),
        ("0.3", "constructor", "wrong"),
        ("0.3", "2*λ**-1", "right"),
    ]:
        form = page.locator(f'[data-exercise="{number}"]')
        form.locator("input").fill(text)
        form.locator("button").click()
        assert form.locator("[role=status]").get_attribute("data-verdict") == verdict, text
    assert page.evaluate("window.ran") is None
    page.reload()
    assert page.locator("[data-verdict=right]").count() == 3


def test_no_page_has_a_fault_in_a_formula_or_a_script(built, visit):
    page = visit(built / "index.html")
    for path in sorted(set(built.rglob("*.html")) - set(built.glob("slides/*"))):
        page.goto(path.as_uri())
        page.evaluate(TYPESET)
        faults = "[data-mjx-error], [data-mml-node=mtext][fill=red], .math:not(:has(mjx-container))"
        assert page.locator(faults).count() == 0 and page.evaluate(PICTURES_SHOWN), path.name
    page.goto((built / "search.html").as_uri() + "?q=sojourn")
    page.wait_for_selector("#search-results a[href*='02-redundancy']")


def test_on_a_phone_in_print_and_with_no_script(built, visit):
    phone = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}
    page = visit(built / "index.html", **phone, color_scheme="dark")
    picture = woken(page.locator(".explorer"))
    before = picture.get_attribute("aria-label")
    page.locator(".explorer input").first.tap(position={"x": 5, "y": 20})
    assert picture.get_attribute("aria-label") != before
    assert not page.locator(".setting").is_visible()
    page.emulate_media(media="print")
    assert page.locator(".explorer img").is_visible() and not picture.is_visible()
    label = page.locator(".explorer label span").first.text_content()
    assert page.locator(".setting").is_visible()
    assert page.locator(".setting").inner_text().startswith(f"{label}: ")
    page.emulate_media(media="screen")
    for chapter in common.CHAPTERS if FULL else common.CHAPTERS[:2]:
        page.goto(page_of(built, chapter).as_uri())
        page.evaluate(TYPESET)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, chapter.name
    still = visit(page_of(built, common.CHAPTERS[0]), java_script_enabled=False)
    assert still.locator(".explorer img").first.is_visible()
    assert not still.locator(".explorer input, .exercise input").first.is_visible()


@CHAPTERS
def test_every_slide_fills_its_frame_and_stays_inside_it(chapter, built, visit):
    page = visit(built / "slides" / f"{chapter.stem}.html")
    page.wait_for_selector(".reveal.ready")
    assert page.locator("[data-mjx-error]").count() == 0 and page.evaluate(PICTURES_SHOWN)
    measured = page.evaluate(
        """() => Reveal.getSlides().map((slide, k) => {
          Reveal.slide(k);
          const main = slide.querySelector("main"), text = main.innerText;
          const over = main.scrollHeight > main.clientHeight + 1
            || main.scrollWidth > main.clientWidth || main.parentNode.scrollHeight > 721;
          const shown = main.querySelectorAll(":scope > *, :scope.beside .picture");
          const parts = [...shown].reduce((sum, part) => sum + part.offsetHeight, 0);
          return {
            title: slide.querySelector("h2").textContent, over, raw: text.includes("$"),
            type: parseInt(main.style.fontSize), filled: parts / main.clientHeight,
            section: slide.querySelector("header p").textContent,
            asks: !!slide.querySelector(".question"), drawn: !!main.querySelector(".picture"),
            unpowered: /\\de-\\d/.test(text),
          };
        })"""
    )
    assert measured[1]["title"].startswith("By the end")
    assert measured[-1]["title"].startswith("Find the flaw")
    assert "answers" in measured[-2]["section"] or chapter == common.CHAPTERS[0]
    assert len({each["title"] for each in measured}) == len(measured) > 10
    faulty = [x for x in measured if x["over"] or x["raw"] or x["unpowered"] or x["type"] < 24]
    assert faulty + [x for x in measured if x["filled"] < 0.35 and not x["asks"]] == []
    assert max(each["type"] for each in measured) == 30
    predictions = [k for k, each in enumerate(measured) if each["section"].startswith("Predict")]
    assert len(predictions) == chapter.read_text(encoding="utf-8").count("**Predict:**")
    for k in predictions:
        assert measured[k]["title"].endswith("?") and not measured[k]["drawn"]
        assert measured[k + 1]["drawn"]


def deck_at(built, visit, number, title, **options):
    page = visit(built / "slides" / f"{common.CHAPTERS[number].stem}.html", **options)
    page.wait_for_selector(".reveal.ready")
    page.evaluate("k => Reveal.slide(k)", page.locator("h2").all_text_contents().index(title))
    return page


def test_a_derivation_appears_step_by_step_and_a_handout_shows_it_whole(built, visit):
    page = deck_at(built, visit, 1, "Substitution leaves one unknown")
    formulas = page.locator(".present .formula")
    assert [each.is_visible() for each in formulas.all()] == [True, False]
    page.keyboard.press("PageDown")
    assert [each.is_visible() for each in formulas.all()] == [True, True]
    handout = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    assert len(handout.pages) == page.locator("section").count()
    assert any("Chapter 0's table turns" in each.extract_text() for each in handout.pages)


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_the_chain_plays_pauses_and_steps_but_never_starts_by_itself(built, visit, motion):
    title = "A diagram, a history and a curve are one thing"
    for page in (
        visit(page_of(built, common.CHAPTERS[1]), reduced_motion=motion),
        deck_at(built, visit, 1, title, reduced_motion=motion),
    ):
        explorer = page.locator(".explorer:has([data-play])")
        picture, time = woken(explorer), explorer.locator("[data-play]")
        page.clock.install(time=0)
        page.clock.pause_at(10)
        time.fill("0")
        first = picture.inner_html()
        page.clock.run_for(5000)
        assert time.input_value() == "0"
        explorer.get_by_text("Step").dispatch_event("click")
        assert time.input_value() == "1" and picture.inner_html() != first
        explorer.get_by_text("Play").dispatch_event("click")
        page.clock.run_for(130)
        assert time.input_value() == ("1" if motion == "reduce" else "2")
        for pause in explorer.get_by_text("Pause").all():
            pause.dispatch_event("click")
        paused = time.input_value()
        page.clock.run_for(5000)
        assert time.input_value() == paused
        page.emulate_media(media="print")
        assert (
            explorer.locator("img").is_visible()
            and not explorer.locator("button").first.is_visible()
        )


@CHAPTERS
def test_nothing_is_clipped_or_covered_on_paper(chapter, built, visit):
    page = visit(page_of(built, chapter), viewport={"width": 680, "height": 960})
    page.evaluate(TYPESET)
    page.emulate_media(media="print")
    assert page.locator("article pre").evaluate_all(CLIPPED) == []
    assert not page.locator(".skip-to-content").is_visible()


def test_no_formula_or_table_runs_into_the_pdfs_margin(built, visit, tmp_path):
    (tmp_path / "joined.html").write_text(pdf._joined(built), encoding="utf-8")
    # A4 less its margins is 170 mm wide.
    page = visit(tmp_path / "joined.html", viewport={"width": 643, "height": 960})
    page.emulate_media(media="print")
    page.evaluate(TYPESET)
    assert page.locator("div.math").count() > 100
    assert page.locator("div.math, .table-wrapper, .output").evaluate_all(CLIPPED) == []


def test_the_pdf_has_contents_page_numbers_and_bookmarks(built, browser, monkeypatch):
    monkeypatch.setattr(pdf, "CHAPTERS", common.CHAPTERS[:3])
    monkeypatch.setattr(pdf, "PARTS", {"Reference": pdf.PARTS["Reference"]})
    printed = PdfReader(io.BytesIO(pdf.printed(built, browser)))
    marks = [each for each in printed.outline if not isinstance(each, list)]
    places = {mark.title: printed.get_destination_page_number(mark) + 1 for mark in marks}
    contents = printed.pages[places["Contents"] - 1].extract_text()
    for title in ("0. Start here", "2. Redundancy and MTTF", "Glossary", "File formats"):
        assert re.search(rf"{title}\s+{places[title]}\b", contents)
        text = printed.pages[places[title] - 1].extract_text()
        assert title in text and str(places[title]) in text.split()
    assert not any("\\lambda" in page.extract_text() for page in printed.pages)


def test_with_no_browser_the_pdf_says_how_to_get_one():
    def launch(**_):
        raise Error("Executable doesn't exist")

    with pytest.raises(SystemExit, match="playwright install chromium"):
        pdf.launched(SimpleNamespace(chromium=SimpleNamespace(launch=launch)))


def test_the_arrow_keys_move_a_focused_slider_and_not_the_deck(built, visit):
    page = visit(built / "slides" / f"{common.CHAPTERS[0].stem}.html")
    page.wait_for_selector(".reveal.ready")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    picture = woken(page.locator(".present .explorer"))
    before = picture.inner_html()
    page.keyboard.press("ArrowRight")
    assert picture.inner_html() != before and page.evaluate("Reveal.getIndices().h") == 2
    page.keyboard.press("PageDown")
    assert page.evaluate("Reveal.getIndices().h") == 3


def test_thinning_keeps_the_ends_the_default_and_what_the_prose_needs():
    controls = {name: Control(name, range(100), 37) for name in "abc"}
    stops = computing.thinned(controls, {"b": [58]}, 500)
    assert 400 < np.prod([len(each) for each in stops.values()]) <= 500
    assert all({0, 37, 99} <= set(each) for each in stops.values()) and 58 in stops["b"]


def test_a_setting_that_fails_and_a_rebuild_that_skips(tmp_path, monkeypatch, visit):
    code = "import relkit as rk\ndef f(x):\n    return rk.Plot('', '', '').line([0], [1 / x])\n"
    code += "rk.explore(f, x=[1, 0])"
    output = nbformat.v4.new_output(
        "display_data", {"image/png": ""}, metadata={"image/png": {"alt": "a", "width": 9}}
    )
    cells = [
        nbformat.v4.new_markdown_cell("# A"),
        nbformat.v4.new_code_cell(code, outputs=[output]),
    ]
    chapter = tmp_path / "00-a.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=cells), chapter)
    for module in (computing, slides):
        monkeypatch.setattr(module, "CHAPTERS", [chapter])
    first = computing.pictures(tmp_path / "cache")
    monkeypatch.setattr(computing, "ProcessPoolExecutor", None)
    assert computing.pictures(tmp_path / "cache") == first
    slides.build(tmp_path / "decks", first)
    page = visit(tmp_path / "decks" / "00-a.html")
    page.wait_for_selector(".reveal.ready")
    page.locator(".explorer.loaded input").press("End")
    assert "ZeroDivisionError" in page.locator(".explorer [role=alert]").inner_text()


def test_a_book_for_a_class_has_no_solutions(tmp_path, pictures):
    book._stage(tmp_path / "source", pictures, solutions=False, downloads="")
    texts = [
        path.read_text("utf-8")
        for path in (tmp_path / "source").rglob("*.[im][pd]*")
        if path.suffix in (".md", ".ipynb")
    ]
    assert not (tmp_path / "source" / "notebooks" / "solutions").exists()
    assert not any(re.search(r"\]\([^)]*solutions/|notebooks/solutions/\*", text) for text in texts)


def test_a_folder_of_other_files_is_not_cleared(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(SystemExit, match="holds other files"):
        slides.build(tmp_path, {})
    assert (tmp_path / "thesis.txt").read_text() == "mine"
