"""Where the course's files are."""

from pathlib import Path


def course_root() -> Path:
    """The folder that holds `data/`: inside an installed package, or the checkout."""
    here = Path(__file__).resolve().parent
    return here / "shipped" if (here / "shipped").is_dir() else here.parents[1]


def notebooks_in(folder: Path) -> list[Path]:
    return sorted(p for p in folder.rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts)
