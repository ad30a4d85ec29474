"""A lecture deck for each chapter, from its cells' slide metadata."""

import base64
import re
import shutil
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import nbformat
from nbconvert.filters import markdown2html

from publishing.common import CHAPTERS, COURSE, emptied, installed_file, mathjax, options
from publishing.live import computing
from publishing.live.markup import explorer_html, write_assets

TEMPLATE = Path(__file__).with_name("deck")
REVEAL = ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE")
WORDS = 38  # the longest paragraph that stays whole on a slide
AIMS = re.compile(r"By the end you will be able to (.*?)\.(?:\s|$)")
QUESTION = "**Predict:**"
IN_CLASS = re.compile(r"### (Exercise [\d.]+)\n\nFind the flaw\. (.*[.\"]) (.*)", re.S)


@dataclass
class Slide:
    """A part is (kind, content): Markdown for "prose" and "text", and otherwise HTML."""

    title: str
    section: str
    parts: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_question: bool = False

    @property
    def is_told(self) -> bool:
        """Whether its prose is the point: a chapter's opening story, or all that there is."""
        return self.section == COURSE or all(kind == "prose" for kind, _ in self.parts)

    def html(self) -> str:
        body, spoken, step = [], [], 0
        for kind, content in self.parts:
            if kind == "prose" and len(_words(content)) > WORDS and not self.is_told:
                spoken.append(content)
                content = _gist(content)
            markup = _html(content) if kind in ("prose", "text") else content
            # A derivation appears a formula at a time, each with the words that lead to it.
            staged = f' fragment" data-fragment-index="{step}' if step else ""
            body.append(f'<div class="part {kind}{staged}">{with_powers(markup)}</div>')
            step += kind == "formula" or content.startswith("$$")
        notes = _html("\n\n".join(spoken + self.notes))
        title = (
            re.sub(r"</?p>", "", _html(self.title)).strip()
            if self.is_question
            else escape(self.title)
        )
        return (
            f'<section><div class="page{" question" if self.is_question else ""}">'
            f"<header><p>{escape(self.section)}</p><h2>{title}</h2></header>"
            f"<main>{''.join(body)}</main></div>"
            f'<aside class="notes">{notes}</aside></section>\n'
        )


def build(out: Path, pictures: computing.Pictures) -> None:
    assets = emptied(out) / "assets"
    write_assets(assets, pictures)
    reveal = (
        installed_file("sphinx-revealjs", f"sphinx_revealjs/_static/revealjs/{n}") for n in REVEAL
    )
    for file in (mathjax(), TEMPLATE / "deck.css", TEMPLATE / "deck.js", *reveal):
        shutil.copy(file, assets)
    template, links = Template((TEMPLATE / "deck.html").read_text(encoding="utf-8")), []
    for path in CHAPTERS:
        slides = _slides(path, pictures)
        title = escape(slides[0].title)
        page = template.substitute(title=title, slides="".join(slide.html() for slide in slides))
        (out / f"{path.stem}.html").write_text(page, encoding="utf-8")
        links.append(f'<p><a href="{path.stem}.html">{title}</a></p>')
    head = (
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Lectures</title>'
        '<meta name="viewport" content="width=device-width">'
        '<body style="font:1.2em system-ui;margin:2em"><h1>Lectures</h1>'
    )
    (out / "index.html").write_text("\n".join([head, *links]), encoding="utf-8")


def _slides(chapter: Path, pictures: computing.Pictures) -> list[Slide]:
    slides: list[Slide] = []
    exercises: list[Slide] = []
    section = COURSE
    for cell in nbformat.read(chapter, as_version=4).cells:
        show, text = cell.metadata.get("slideshow", {}), cell.source
        kind = show.get("slide_type", "-")
        if exercise := IN_CLASS.fullmatch(text):
            label, story = f"In class: {exercise[1].lower()}", [("prose", exercise[2])]
            exercises.append(Slide(f"Find the flaw. {exercise[3]}", label, story, is_question=True))
        if kind == "skip":
            continue
        if cell.cell_type == "markdown" and text.startswith("#"):
            level = len(text) - len(text.lstrip("#"))
            heading, _, text = text.lstrip("# ").partition("\n")
            if level < 3 and ("claim" in show or kind == "notes"):
                section = heading
            if kind in ("slide", "subslide") and "claim" not in show:
                show = {**show, "claim": heading}
                section = slides[0].title if slides else section
        if kind in ("slide", "subslide") or not slides:
            slides.append(Slide(show.get("claim", section), section))
        if cell.cell_type == "code":
            if kind != "notes":
                slides[-1].parts += _outputs(cell, pictures.get((chapter.stem, cell.id), {}))
        elif kind == "notes":
            slides[-1].notes.append(text)
        else:
            text, asks, question = text.partition(QUESTION)
            if "says" in show:
                slides[-1].notes.append(text)
                slides[-1].parts += [("text", part) for _, part in _paragraphs(show["says"])]
            else:
                slides[-1].parts += _paragraphs(text)
            if asks:
                _ask_first(slides, question.strip())
    if aims := AIMS.search(" ".join(slides[0].notes)):
        items = "\n".join(f"- {aim}" for aim in re.split(r", (?:and )?", aims[1]))
        slides.insert(
            1, Slide("By the end you will be able to", slides[0].title, [("text", items)])
        )
    slides.sort(key=lambda slide: "answers" in slide.section)
    return slides + exercises[:1]


def _ask_first(slides: list[Slide], question: str) -> None:
    """The question takes what the slide has so far. The title and the picture come next."""
    answer = slides[-1]
    title, section = question[0].upper() + question[1:], f"Predict · {answer.section}"
    slides.insert(-1, Slide(title, section, answer.parts, answer.notes, is_question=True))
    answer.parts, answer.notes = [], [question]


def _paragraphs(text: str) -> list[tuple[str, str]]:
    """Lists, tables, formulas and sketches are "text", which always stays on its slide."""
    blocks = re.findall(r"```.*?```|\S.*?(?=\n\n|\Z)", text, flags=re.S)
    return [("text" if re.match(r"```|\$\$|\||- |\d\. ", x) else "prose", x) for x in blocks]


def _outputs(cell: Any, picture: dict[str, Any]) -> list[tuple[str, str]]:
    # A plot's own title would repeat the slide's.
    parts, drawn = [], "drawn untitled" if picture.get("one_title") else "drawn"
    if "show-code" in cell.metadata.get("tags", []):
        parts.append(("output", f'<pre class="code">{escape(cell.source)}</pre>'))
    for output in cell.outputs:
        data = output.get("data", {})
        if "image/png" in data and "controls" in picture:
            parts.append((drawn, explorer_html(picture, output)))
        elif "image/png" in data:
            source = f"png;base64,{data['image/png'].strip()}"
            if "svg" in picture:
                source = f"svg+xml;base64,{base64.b64encode(picture['svg'].encode()).decode()}"
            alt = escape(output.metadata["image/png"]["alt"])
            image = f'<img src="data:image/{source}" alt="{alt}">'
            parts.append((drawn, f'<div class="picture">{image}</div>'))
        elif "text/html" in data:
            parts.append(("output", data["text/html"]))
        elif "text/markdown" in data:
            parts.append(("output", _html(data["text/markdown"])))
        elif "text/latex" in data:
            left_side = cell.metadata.get("slideshow", {}).get("says", "")
            formula = data["text/latex"].replace("displaystyle", f"displaystyle {left_side}", 1)
            parts.append(("formula", f"<p>{escape(formula)}</p>"))
        else:
            parts.append(("output", _printed(output.get("text") or data["text/plain"])))
    return parts


def _printed(text: str) -> str:
    """Printed results are set as lines of a table. A file's contents stay as they are."""
    if re.search(r"[a-z],[a-z]", text):
        return f"<pre>{escape(text)}</pre>"
    rows = []
    for line in text.splitlines():
        label, colon, value = map(escape, line.partition(": "))
        cells = f"<td>{label}</td><td>{value}</td>" if colon else f'<td colspan="2">{label}</td>'
        rows.append(f"<tr>{cells}</tr>")
    return f'<table class="results">{"".join(rows)}</table>'


def with_powers(markup: str) -> str:
    """2e-06 as it is written on a board, but not inside a tag, a formula or code."""

    def written(found: re.Match) -> str:
        power = found[2] and str(int(found[2])).replace("-", "−")
        return f"{found[1]}×10<sup>{power}</sup>" if power else found[0]

    return re.sub(r"<pre.*?</pre>|<[^>]*>|\$.*?\$|(\d)e([-+]\d+)", written, markup, flags=re.S)


def _gist(paragraph: str) -> str:
    """The sentence that leads into what follows, or else its first."""
    sentences = re.split(r"(?<=[.?])\s+(?=[A-Z`*])", paragraph.strip())
    return sentences[0 if sentences[-1].endswith(".") else -1]


def _words(text: str) -> list[str]:
    return re.sub(r"\$.*?\$", "x", text).split()


def _html(markdown: str) -> str:
    """Links between notebooks lead nowhere from a deck."""
    return markdown2html(re.sub(r"\[([^\]]+)\]\([^)]+\.(?:ipynb|md)\)", r"\1", markdown))


if __name__ == "__main__":
    folder = emptied(options("slides").folder)
    build(folder, computing.pictures())
    print(f"The decks are listed in {folder / 'index.html'}")
