"""Running a supplement in a fresh kernel, and recording its results or comparing them."""

import csv
import io
import json
import re
import shlex
import tempfile
from importlib.metadata import packages_distributions
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from nbclient.exceptions import CellExecutionError, DeadKernelError

from relkit import __version__
from relkit.base.location import course_root
from relkit.course.audit.output_folder import LEDGER, SEEDS, Results, versions
from relkit.course.audit.record import RECORD_FILE, Entries, Record
from relkit.course.audit.recorder import OBSERVED
from relkit.course.refresh import executed
from relkit.files.decoding import content
from relkit.files.sheets import csv_bytes
from relkit.maintenance.failure_log import counted

README = """# Supplement

`{name}` computes the figures and tables in this folder. `record.txt` lists all their numbers.

To check them, install relkit-course {version} from its wheel or its repository, and the packages in
`requirements.txt`. Then run this here:

    relkit reproduce . --notebook {quoted}

It runs the notebook afresh, changes none of the results, and names each number that differs from
the record by more than {tolerance:g} of itself. Its status is 0 if there is none.
"""


class Run(NamedTuple):
    entries: Entries
    files: dict[str, bytes]


def reproduce(out: Path, sources: list[str], course: Path | None = None) -> list[str]:
    """The course's own supplements, whose record is their verdicts. Gives what differs from it."""
    paths = [
        (course or course_root()) / "notebooks" / "supplements" / f"{s}.ipynb" for s in sources
    ]
    if missing := [path for path in paths if not path.is_file()]:
        raise ValueError(f"there is no supplement {missing[0]}")
    results, files = Results(out), dict[str, bytes]()
    entries: Entries = {}
    recorded: Entries = {}
    tables: dict[str, list[list[str]]] = {LEDGER: [], SEEDS: []}
    for number, path in enumerate(paths, start=1):
        print(f"[{number}/{len(paths)}] {path.stem} ...", flush=True)
        notebook = _notebook(path)
        recorded |= _verdicts(path.stem, notebook)
        with tempfile.TemporaryDirectory() as empty:
            run = _run(path.name, notebook, Path(empty))
        entries |= {key: value for key, value in run.entries.items() if key[2] == "verdict"}
        files |= {name: data for name, data in run.files.items() if name.startswith(path.stem)}
        for name, rows in tables.items():
            rows += _rows(run.files[name])[bool(rows) :]
    surprises = Record(recorded).differences(entries)
    files |= {name: csv_bytes(rows) for name, rows in tables.items()}
    results.finish(files, "verdicts changed" if surprises else "complete", sources)
    figures = sum(name.endswith(".pdf") for name in files)
    print(f"Wrote {len(entries)} verdicts and {figures} figures to {out}")
    return surprises


def record(out: Path, path: Path, tolerances: dict[str, float]) -> None:
    """Write the record, and all else that a referee needs."""
    notebook = _notebook(path)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    run = _run(path.name, notebook, path.parent)
    if not any(kind in ("figure", "table", "item") for kind, _, _ in run.entries):
        raise ValueError(f"{path} makes no rk.Plot, rk.Table or audit item, so nothing is recorded")
    imported = re.findall(r"^\s*(?:import|from) (\w+)", code, re.M)
    providers = packages_distributions()
    used = versions(name for module in imported for name in providers.get(module, []))
    written = Record(run.entries, **tolerances)
    pins = [f"{name}=={version}\n" for name, version in used[2:]]
    about = {"name": path.name, "quoted": shlex.quote(path.name), "tolerance": written.tolerance}
    files = run.files | {
        RECORD_FILE: written.text(used),
        "requirements.txt": f"# Recorded with Python {used[0][1]}.\n{''.join(pins)}".encode(),
        "README.md": README.format(version=__version__, **about).encode(),
    }
    apart = out.resolve() != path.parent.resolve()
    if apart:
        inputs = [path.name, *(name for kind, name, _ in run.entries if kind == "data")]
        files |= {n: content(path.parent / n) for n in inputs if (path.parent / n).is_file()}
    Results(out, [*files]).finish(files, "complete", [path.stem], alone=apart)
    print(f"Recorded {_counts(run)} in {out / RECORD_FILE}, to within {written.tolerance:g}.")


def compare(out: Path, path: Path, tolerances: dict[str, float]) -> list[str]:
    """Gives what differs from the record. Nothing in `out` is changed."""
    if not (out / RECORD_FILE).is_file():
        raise ValueError(f"{out} has no {RECORD_FILE}; to make one, add --record to this command")
    recorded = Record.read(out / RECORD_FILE)._replace(**tolerances)  # type: ignore[arg-type]
    run = _run(path.name, _notebook(path), path.parent)
    if not (surprises := recorded.differences(run.entries)):
        print(f"{_counts(run)} agree with the record, to within {recorded.tolerance:g}.")
    return surprises


def _notebook(path: Path) -> Any:
    data = content(path)
    try:
        return nbformat.reads(data.decode("utf-8-sig"), as_version=4)
    except Exception:  # nbformat has many kinds of error
        raise ValueError(f"{path} is not a readable notebook") from None


def _run(name: str, notebook: Any, folder: Path) -> Run:
    own = [each for each in notebook.cells if each.cell_type == "code" and each.source.strip()]
    cell = nbformat.v4.new_code_cell
    for each in own:
        each.outputs, each.execution_count = [], None
    with tempfile.TemporaryDirectory() as results:
        start = "from relkit.course.audit.recorder import Recorder as _R\n_relkit_recorder = _R()"
        notebook.cells = [cell(start), *own, cell(f"_relkit_recorder.save({results!r})")]
        try:
            executed(notebook, folder)
        except (CellExecutionError, DeadKernelError) as error:
            cause = "the kernel died"
            if isinstance(error, CellExecutionError):
                cause = f"{error.ename}: {error.evalue}"
            count = sum(each.execution_count is not None for each in own)
            first = own[count - 1].source.strip().splitlines()[0] if own else ""
            raise ValueError(f"{name} stopped in code cell {count} ({first}): {cause}") from None
        files = {path.name: path.read_bytes() for path in Path(results).iterdir()}
    observed = json.loads(files.pop(OBSERVED))
    for line in observed["unchecked"]:
        print(f"Not checked: {line}.")
    return Run({(a, b, c): x for a, b, c, x in observed["entries"]}, files)


def _counts(run: Run) -> str:
    kinds = [kind for kind, _ in {key[:2] for key in run.entries}]
    nouns = {"figure": "figure", "table": "table", "item": "audit item", "data": "data file"}
    return ", ".join(counted(kinds.count(kind), noun) for kind, noun in nouns.items())


def _verdicts(source: str, notebook: Any) -> Entries:
    """A course copied from the first edition names no edition, and has that edition's verdicts."""
    heads, *rows = _rows((course_root() / "data" / "verdicts.csv").read_bytes())
    column = heads.index("verdict" if "relkit_edition" in notebook.metadata else "first edition")
    own = (row for row in rows if row[0] == source and row[column])
    return {("item", f"{source} {row[1]}", "verdict"): row[column] for row in own}


def _rows(content: bytes) -> list[list[str]]:
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))
