"""The book and the decks: built without warnings, and read with the network off."""

import pytest

pytest.importorskip("myst_nb", reason="the book and the decks need the publish extra")

from publishing import book, common, slides

PICTURES_SHOWN = "() => [...document.images].every(i => i.complete && i.naturalWidth && i.alt)"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    assert book.build(folder / "book") == 0
    slides.build(folder / "slides")
    return folder


@pytest.fixture
def offline(browser):
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 720})
    page, problems = context.new_page(), []
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(str(error)))
    yield page
    context.close()
    assert problems == []


def test_every_chapter_has_a_page_with_its_solutions_a_click_away(built):
    for chapter in common.CHAPTERS:
        page = (built / "book" / "notebooks" / f"{chapter.stem}.html").read_text(encoding="utf-8")
        assert f'href="solutions/{chapter.stem}.html"><span' in page
    assert "relkit.MarkovModel.mttf" in (built / "book" / "api.html").read_text(encoding="utf-8")


def test_nothing_is_written_outside_the_folders_named(built):
    assert sorted(path.name for path in built.iterdir()) == ["book", "slides"]


def test_the_book_reads_and_searches_offline(built, offline):
    offline.goto((built / "book" / "notebooks" / "02-redundancy-and-mttf.html").as_uri())
    offline.wait_for_selector(".cell_output table mjx-container svg")
    offline.wait_for_selector("p mjx-container svg")
    assert offline.locator("[data-mjx-error]").count() == 0
    assert offline.locator("img").count() >= 5 and offline.evaluate(PICTURES_SHOWN)
    offline.goto((built / "book" / "search.html").as_uri() + "?q=sojourn")
    offline.wait_for_selector("#search-results a[href*='02-redundancy']")


@pytest.mark.parametrize("chapter", common.CHAPTERS, ids=lambda path: path.stem)
def test_every_slide_fits_the_screen_and_stays_legible(chapter, built, offline):
    offline.goto((built / "slides" / f"{chapter.stem}.html").as_uri())
    offline.wait_for_selector(".reveal.ready")
    assert offline.locator("mjx-container svg").count() > 5
    assert offline.locator("[data-mjx-error]").count() == 0
    assert offline.evaluate(PICTURES_SHOWN)
    measured = offline.evaluate(
        """() => Reveal.getSlides().map((slide, k) => {
          Reveal.slide(k);
          const page = slide.querySelector(".page"), box = page.getBoundingClientRect();
          const inside = box.left >= 0 && box.right <= innerWidth && box.bottom <= innerHeight;
          const faulty = page.textContent.includes("$") || page.children.length < 2;
          return [k + 1, inside, Number(page.dataset.scale), faulty];
        })"""
    )
    assert len(measured) > 10
    assert [row for row in measured if not row[1] or row[2] < 0.75 or row[3]] == []


def test_a_folder_of_other_files_is_not_cleared(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(SystemExit, match="holds other files"):
        slides.build(tmp_path)
    assert (tmp_path / "thesis.txt").read_text() == "mine"
