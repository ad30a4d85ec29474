"""Watching a notebook from inside its kernel: what it plots, tabulates, checks, seeds and reads."""

import hashlib
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import wraps
from pathlib import Path
from typing import Any

import numpy as np
from IPython import get_ipython
from matplotlib.figure import Figure

from relkit.base.location import course_root
from relkit.course.audit.ledger import Audit, figure_files, ledger_files
from relkit.display.markup import plain
from relkit.display.pictures import Picture
from relkit.display.plots.plot import Plot
from relkit.display.tables import Table

OBSERVED = "observed.json"
# What Python and its libraries read for themselves.
SYSTEM_FILES = re.compile(r"^/(proc|sys|dev|etc|usr)/|[/\\](\.\w|site-packages|AppData)|\.pyc?$")


class Recorder:
    """It is made in a cell that is put before the notebook's own, and saved in one after them."""

    def __init__(self) -> None:
        self._home, self._made = Path.cwd(), list[Any]()
        self._read: dict[Path, None] = {}
        self._written: set[Path] = set()
        self._seeds: dict[str, None] = {}
        self._unchecked: dict[str, None] = {}
        for kind in (Plot, Table, Audit, Figure):
            _after(kind, "__init__", self._note)
        _after(np.random, "default_rng", self._note_seed)
        _after(np.random, "seed", self._note_seed)
        sys.addaudithook(self._note_file)

    def save(self, folder: str) -> None:
        """Writes the files for a referee, and the entries as (kind, name, place, value)."""
        modules = (getattr(module, "__file__", None) for module in list(sys.modules.values()))
        helpers = [Path(file) for file in modules if file and Path(file).parent == self._home]
        read = [path for path in [*self._read, *helpers] if path.is_file()]
        unchecked, made = list(self._unchecked), list(self._made)
        audits = [each for each in made if isinstance(each, Audit)]
        plots = [each for each in made if isinstance(each, Plot)]
        tables = [each for each in made if isinstance(each, Table)]
        beside = {id(panel) for plot in plots for panel in plot.panels[1:]}
        plots = [plot for plot in plots if id(plot) not in beside]
        stems = {id(p): f"{a.source}-{name}" for a in audits for name, p in a._figures.items()}
        entries, files = [*_of_audits(audits)], ledger_files(audits)
        for k, (name, plot) in enumerate(_named(plots, [p.title for p in plots]), start=1):
            entries += [("figure", name, *entry) for entry in _of_plot(plot)]
            files |= figure_files(stems.get(id(plot), f"figure-{k}"), plot)
        for k, (name, table) in enumerate(_named(tables, [plain(t.headings) for t in tables]), 1):
            for number, row in enumerate(table.rows, start=1):
                cells = _named(row, [*map(plain, table.headings)])
                entries += [("table", name, f"row {number}, {at}", plain(x, 17)) for at, x in cells]
            files |= {f"table-{k}{kind}": table._content(kind) for kind in (".tex", ".csv")}
        if self._seeds:
            entries.append(("seeds", "random numbers", "", ", ".join(self._seeds)))
        for path in read:
            near = path.is_relative_to(self._home)
            name = path.relative_to(self._home).as_posix() if near else path.name
            entries.append(("data", name, "SHA-256", hashlib.sha256(path.read_bytes()).hexdigest()))
        files[OBSERVED] = json.dumps({"entries": entries, "unchecked": unchecked}).encode()
        for name, content in files.items():
            Path(folder, name).write_bytes(content)

    def _note(self, made: Any, *_: Any, **__: Any) -> None:
        if not isinstance(made, Figure):
            self._made.append(made)
        elif not isinstance(made, Picture):
            self._unchecked[f"{_cell()} draws a figure with bare matplotlib, not rk.Plot"] = None

    def _note_seed(self, seed: Any = None) -> None:
        if isinstance(seed, int | np.integer):
            self._seeds[str(seed)] = None
        elif seed is None and sys._getframe(2).f_globals["__name__"] == "__main__":
            self._unchecked[f"{_cell()} draws random numbers with no seed"] = None

    def _note_file(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | os.PathLike):
            path = Path(os.path.abspath(arguments[0]))
            if arguments[2] & (os.O_WRONLY | os.O_RDWR):
                self._written.add(path)
            elif path not in self._written and self._is_data(path):
                self._read[path] = None

    def _is_data(self, path: Path) -> bool:
        if any(path.is_relative_to(prefix) for prefix in (sys.prefix, sys.base_prefix)):
            return path.parent == course_root() / "data"
        near = path.is_relative_to(self._home)
        return not SYSTEM_FILES.search(f"./{path.relative_to(self._home)}" if near else str(path))


def _after(owner: Any, name: str, notice: Callable[..., None]) -> None:
    usual = getattr(owner, name)

    @wraps(usual)
    def watched(*arguments: Any, **named: Any) -> Any:
        result = usual(*arguments, **named)
        notice(*arguments, **named)
        return result

    setattr(owner, name, watched)


def _cell() -> str:
    return f"code cell {len(get_ipython().history_manager.input_hist_raw) - 2}"


def _named(things: list[Any], names: list[str]) -> Iterator[tuple[str, Any]]:
    """By name and not by number, so that a new figure does not move those after it."""
    seen = Counter[str]()
    for thing, name in zip(things, names, strict=True):
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})", thing


def _of_plot(plot: Plot) -> Iterator[tuple[str, str]]:
    yield "words", repr(plot)
    marks = [mark for panel in plot.panels for mark in panel.marks]
    for name, mark in _named(marks, [mark.label or mark.kind for mark in marks]):
        columns = [each for each in (mark.x, *np.atleast_2d(mark.y)) if len(each)]
        for number, point in enumerate(np.column_stack(columns).tolist() if columns else [], 1):
            yield f"{name}, point {number}", ", ".join(map(repr, point))


def _of_audits(audits: list[Audit]) -> Iterator[tuple[str, str, str, str]]:
    for audit in audits:
        for item, finding in audit.findings.items():
            said = asdict(finding) | audit._sides.get(item, {})
            for place in ("verdict", "claim", "kind", "stated", "derived", "tolerance"):
                if said.get(place, "") != "":
                    yield "item", f"{audit.source} {item}", place, plain(said[place], 17)
        for purpose, seed in audit._seeds.items():
            yield "seeds", audit.source, purpose, str(seed)
