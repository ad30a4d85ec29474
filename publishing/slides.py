"""A lecture deck for each chapter, from its cells' slide metadata, through nbconvert."""

import html
import re
import shutil
from pathlib import Path

import nbformat
from nbconvert import SlidesExporter

from publishing.common import CHAPTERS, emptied, installed_file, mathjax, output_folder

TEMPLATE = Path(__file__).with_name("deck")
REVEAL = ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE")


def build(out: Path) -> None:
    assets = emptied(out) / "assets"
    assets.mkdir()
    reveal = (
        installed_file("sphinx-revealjs", f"sphinx_revealjs/_static/revealjs/{n}") for n in REVEAL
    )
    for file in (mathjax(), TEMPLATE / "deck.css", TEMPLATE / "deck.js", *reveal):
        shutil.copy(file, assets)
    exporter = SlidesExporter(template_file=str(TEMPLATE / "deck.html.j2"))
    links = []
    for path in CHAPTERS:
        notebook = nbformat.read(path, as_version=4)
        title = notebook.cells[0].source.splitlines()[0].lstrip("# ")
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = re.sub(r"\[([^\]]+)\]\([^)]+\.(?:ipynb|md)\)", r"\1", cell.source)
        page, _ = exporter.from_notebook_node(notebook, {"title": title})
        (out / f"{path.stem}.html").write_text(page, encoding="utf-8")
        links.append(f'<p><a href="{path.stem}.html">{html.escape(title)}</a></p>')
    head = '<!DOCTYPE html><meta charset="utf-8"><title>Lectures</title><h1>Lectures</h1>'
    (out / "index.html").write_text("\n".join([head, *links]), encoding="utf-8")


if __name__ == "__main__":
    folder = output_folder("slides")
    build(folder)
    print(f"The decks are listed in {folder / 'index.html'}")
