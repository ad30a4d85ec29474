"""The whole book as one PDF: its pages are joined, and printed by Chromium."""

import io
import re
import shutil
import sys
import tempfile
from html import escape
from pathlib import Path
from typing import Any

import relkit
from publishing import book
from publishing.common import CHAPTERS, COURSE, ROOT, emptied, options

FOLDER = ROOT / "_build" / "pdf"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
PARTS = {
    "Reference": ["notebooks/reference/*.html", "data/README.html", "docs/files.html"],
    "Worked solutions": ["notebooks/solutions/*.html"],
    "Supplements": ["notebooks/supplements/*.html"],
}
ARTICLE = re.compile(r"<article[^>]*>(.*)</article>", re.S)


def file_name(solutions: bool) -> str:
    return "reliability.pdf" if solutions else "reliability-without-solutions.pdf"


def launched(playwright: Any) -> Any:
    """A browser on the PATH, or else the one that Playwright fetched."""
    from playwright.sync_api import Error

    try:
        return playwright.chromium.launch(
            executable_path=next(filter(None, map(shutil.which, BROWSERS)), None)
        )
    except Error as error:
        raise SystemExit(
            f"The PDF needs Chromium, which did not start ({error.message.splitlines()[0]}). Put "
            f'it on the PATH, or get it with: "{sys.executable}" -m playwright install chromium'
        ) from None


def printed(pages: Path, browser: Any) -> bytes:
    """`pages` is a built book. It is printed twice, as the contents need the page numbers."""
    from pypdf import PdfReader

    with tempfile.TemporaryDirectory() as scratch:
        joined = Path(scratch) / "book.html"
        joined.write_text(_joined(pages), encoding="utf-8")
        page = browser.new_page(offline=True)
        page.set_default_timeout(0)
        page.goto(joined.as_uri())
        page.evaluate("async () => { await MathJax.startup.promise; }")
        settings = {"prefer_css_page_size": True, "print_background": True}
        draft = PdfReader(io.BytesIO(page.pdf(**settings)))
        numbers = {
            name.lstrip("/"): (draft.get_destination_page_number(place) or 0) + 1
            for name, place in draft.named_destinations.items()
        }
        page.evaluate(
            """numbers => document.querySelectorAll("nav a").forEach(
                 link => link.lastChild.textContent = numbers[link.hash.slice(1)])""",
            numbers,
        )
        content = page.pdf(outline=True, tagged=True, **settings)
        page.close()
    return content


def _joined(pages: Path) -> str:
    notebooks = pages.resolve() / "notebooks"
    parts = {"Chapters": [notebooks / f"{chapter.stem}.html" for chapter in CHAPTERS]}
    for part, patterns in PARTS.items():
        parts[part] = [file for each in patterns for file in sorted(notebooks.parent.glob(each))]
    anchors = {
        file: f"{file.parent.name}-{file.stem}" for files in parts.values() for file in files
    }
    contents, articles = [], []
    for part, files in parts.items():
        contents += [f"<p>{part}</p>"] if files else []
        for file in files:
            article = _linked(ARTICLE.findall(file.read_text(encoding="utf-8"))[0], file, anchors)
            if file.stem == "template":
                # Its code is what it teaches.
                article = article.replace("<details", "<details open")
            title = re.findall(r"<h1>(.*?)</h1>", article, flags=re.S)[0]
            contents.append(f'<a href="#{anchors[file]}"><span>{title}</span><span>0</span></a>')
            articles.append(f'<article id="{anchors[file]}">{article}</article>')
    first = parts["Chapters"][0].read_text(encoding="utf-8")
    sheets = [notebooks / name for name in re.findall(r'stylesheet"[^>]*href="([^"?]+)', first)]
    links = "".join(
        f'<link rel="stylesheet" href="{sheet.resolve().as_uri()}">'
        for sheet in [*sheets, Path(__file__).with_name("pdf.css")]
    )
    return (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{COURSE}</title>{links}'
        '<script>MathJax = {tex: {inlineMath: [["$", "$"], ["\\\\(", "\\\\)"]]}, '
        "options: {enableAssistiveMml: false, enableMenu: false, "
        'ignoreHtmlClass: "mathjax_ignore", processHtmlClass: "math|output_area"}}</script>'
        f'<script src="{(notebooks.parent / "_static" / "tex-svg-full.js").as_uri()}"></script>'
        f'<body data-theme="light"><header><h1>{COURSE}</h1><p>An executable textbook, version '
        f"{escape(relkit.__version__)}. Each picture here is one setting of sliders that move in "
        "the notebooks. Code that only draws or checks is folded there, and is not printed."
        "</p></header>"
        f"<nav><h1>Contents</h1>{''.join(contents)}</nav>{''.join(articles)}"
    )


def _linked(article: str, file: Path, anchors: dict[Path, str]) -> str:
    """Pictures keep their files, and links lead within the PDF, to the web, or nowhere."""

    def target(found: re.Match) -> str:
        kind, place = found[1], (file.parent / found[2].partition("#")[0]).resolve()
        if kind == "src":
            return f' src="{place.as_uri()}"'
        return f' href="#{anchors[place]}"' if place in anchors else ""

    article = re.sub(r'<a class="headerlink".*?</a>| loading="lazy"', "", article)
    article = re.sub(r">([Cc]hapter) (\d+)<", r">\1&nbsp;\2<", article)
    return re.sub(r' (src|href)="(?!https?:|data:)([^"]*)"', target, article)


def main() -> None:
    from playwright.sync_api import sync_playwright

    given = options("pdf")
    solutions = not given.no_solutions
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = launched(playwright)
        file = emptied(given.folder) / file_name(solutions)
        # Only the stored pictures are printed, so the sliders need not be drawn.
        if status := book.build(Path(scratch), {}, solutions):
            sys.exit(status)
        file.write_bytes(printed(Path(scratch), browser))
    print(f"The PDF is {file}")


if __name__ == "__main__":
    main()
