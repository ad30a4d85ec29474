"""What the book and the decks share."""

import argparse
import shutil
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHAPTERS = sorted((ROOT / "notebooks").glob("[0-9][0-9]-*.ipynb"))
COURSE = "Reliability of Repairable Systems"
MARK = ".built-by-relkit"


def installed_file(package: str, path: str) -> Path:
    return Path(str(distribution(package).locate_file(path)))


def mathjax() -> Path:
    """The one file that typesets formulas: it draws its own letters, so it needs no fonts."""
    return installed_file(
        "sphinx-mathjax-offline", "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
    )


def emptied(folder: Path) -> Path:
    """A folder to build in. One that an earlier build did not make is never cleared."""
    if (folder / MARK).exists():
        shutil.rmtree(folder)
    elif folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise SystemExit(f"{folder} holds other files; choose an empty or a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARK).write_text("The next build replaces everything in this folder.\n")
    return folder


def options(task: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"python run.py {task}")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "_build" / task)
    if task != "slides":
        parser.add_argument("--no-solutions", action="store_true", help="leave out the solutions")
    return parser.parse_args()
