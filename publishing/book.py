"""The HTML textbook: the notebooks, the docs and the API reference, through Sphinx and MyST-NB."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import nbformat

import relkit
from publishing.common import CHAPTERS, ROOT, emptied, mathjax, options
from publishing.live import computing
from publishing.live.markup import caption_html, exercise_html, explorer_html, write_assets
from relkit.base.location import notebooks_in
from relkit.course.copying import without_solutions
from relkit.display.explorers.stored import EXPLORER_FLAG

RESULT_TYPES = (
    "relkit.structures.parts.Structure",
    "relkit.maintenance.failure_log.FailureLog",
    "relkit.markov.simulation.Simulation",
    "relkit.markov.simulation.Estimate",
    "relkit.maintenance.uncertainty.Draws",
    "relkit.maintenance.uncertainty.Cuts",
)
FRONT_EXPLORER = "02-repair_and_reliability"
SOLUTIONS = (
    "```{toctree}\n:caption: Worked solutions\n:hidden:\n:glob:\n\nnotebooks/solutions/*\n```"
)
NO_KERNEL = """```{note}
In this book the sliders work as they stand, and each exercise has a box for your answer. What is
said below about running cells is for the notebooks, in which you can also change the code.
```"""


def build(
    out: Path, pictures: computing.Pictures, solutions: bool = True, downloads: str = ""
) -> int:
    """Any warning fails the build."""
    emptied(out)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "source"
        _stage(source, pictures, solutions, downloads)
        # MyST-NB leaves a folder of its own beside the pages, so they are built in here too.
        pages = f"{scratch}/pages"
        flags = ["-q", "-W", "-j", "auto", "--keep-going", "-d", f"{scratch}/doctrees"]
        status = subprocess.call([sys.executable, "-m", "sphinx", *flags, str(source), pages])
        if status == 0:
            shutil.copytree(pages, out, dirs_exist_ok=True)
        return status


def _stage(source: Path, pictures: computing.Pictures, solutions: bool, downloads: str) -> None:
    """The pages keep their places in the checkout, so that their links hold."""
    shutil.copytree(ROOT / "docs", source / "docs")
    (source / "data").mkdir()
    shutil.copy(ROOT / "data" / "README.md", source / "data")
    write_assets(source / "_static", pictures)
    for file in (mathjax(), Path(__file__).with_name("book.css")):
        shutil.copy(file, source / "_static")
    shutil.copy(Path(__file__).with_name("conf.py"), source)
    explorers: dict[str, str] = {}
    for path in notebooks_in(ROOT / "notebooks"):
        if solutions or path.parent.name != "solutions":
            content = path.read_bytes()
            text = (content if solutions else without_solutions(content, path.name)).decode()
            notebook = nbformat.reads(text, as_version=4)
            for cell in notebook.cells:
                picture = pictures.get((path.stem, cell.id), {}) if path in CHAPTERS else {}
                if "controls" in picture:
                    explorers[picture["name"]] = explorer_html(picture, cell.outputs[-1])
                _for_reading(cell, explorers.get(picture.get("name", "")))
            if path == CHAPTERS[0] and pictures:
                notebook.cells.insert(1, nbformat.v4.new_markdown_cell(NO_KERNEL))
            target = source / path.relative_to(ROOT)
            target.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(notebook, target)
    (source / "api.rst").write_text(_api_page(), encoding="utf-8")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    fillings = {
        "EXPLORER": _raw(explorers[FRONT_EXPLORER]) if pictures else "",
        "QUESTIONS": re.findall(r"^\| Part \|.*?\n\n", readme, flags=re.M | re.S)[0],
        "DOWNLOADS": downloads and _raw(downloads),
        "CHAPTERS": "\n".join(f"notebooks/{path.stem}" for path in CHAPTERS),
        "SOLUTIONS": SOLUTIONS * solutions,
    }
    front = Path(__file__).with_name("index.md").read_text(encoding="utf-8")
    front = re.sub(r"^[A-Z]+$", lambda word: fillings[word[0]], front, flags=re.M)
    (source / "index.md").write_text(front, encoding="utf-8")


def _for_reading(cell: nbformat.NotebookNode, explorer: str | None) -> None:
    """Explorers and exercises come alive, and pictures get their size and description."""
    if exercise := re.fullmatch(r'answer = None\nrk\.check\("([\d.]+)", answer\)', cell.source):
        cell.clear()
        cell.update(nbformat.v4.new_markdown_cell(_raw(exercise_html(exercise[1]))))
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        cell.metadata.tags = ["hide-input"]
    if explorer:
        cell.outputs[-1] = _html_output(explorer)
    elif cell.get("outputs") and cell.outputs[-1].get("metadata", {}).get(EXPLORER_FLAG):
        cell.outputs.append(_html_output(caption_html(cell.outputs[-1])))
    for output in cell.get("outputs", []):
        if picture := output.get("metadata", {}).get("image/png"):
            image = {"alt": picture["alt"], "width": f"{picture['width']}px"}
            cell.metadata.mystnb = {"image": image}


def _html_output(markup: str) -> nbformat.NotebookNode:
    return nbformat.v4.new_output("display_data", {"text/html": markup})


def _raw(markup: str) -> str:
    return f"```{{raw}} html\n{markup}\n```"


def _api_page() -> str:
    entries = ["API reference\n=============\n"]
    entries.append("Examples assume ``import relkit as rk``, and that ``folder`` is a ``Path``.\n")
    for name in sorted(relkit.__all__, key=str.lower):
        thing = getattr(relkit, name)
        if isinstance(thing, type):
            entries.append(f".. autoclass:: relkit.{name}\n")
        elif name not in ("s", "t"):
            entries.append(f".. autofunction:: relkit.{name}\n")
    entries.append(".. py:data:: relkit.t\n\n   The symbol for time.\n")
    entries.append(".. py:data:: relkit.s\n\n   The symbol for the Laplace variable.\n")
    entries.append("Results\n-------\n")
    return "\n".join(entries + [f".. autoclass:: {name}\n" for name in RESULT_TYPES])


def main(task: str, builder: Callable[[Path, computing.Pictures, bool], int]) -> None:
    given = options(task)
    # A folder that is refused should be refused before minutes of drawing.
    emptied(given.folder)
    if status := builder(given.folder, computing.pictures(), not given.no_solutions):
        sys.exit(status)
    print(f"The {task} starts at {given.folder / 'index.html'}")


if __name__ == "__main__":
    main("book", build)
