"""CSV, TSV and xlsx files as rows of text cells, and back."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from relkit.files.text import MOST_BYTES, content, lines_of, problem
from relkit.markov.limits import LimitError
from relkit.saving import save

DELIMITERS = ("\t", ";", ",", "|")
# The header must come within this many rows that are not empty.
HEAD = 50
XLSX_ROWS = 2**20
# A spreadsheet would run a CSV cell that starts so. An apostrophe in front keeps it text.
RUNNABLE = re.compile(r"'*[=+\-@]")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet:
    """One table. Cells are trimmed, and rows with nothing in them are left out."""

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.path, data = path, content(path)
        self._lines: list[str] = []
        self._rows: list[Row] | None = None
        self.delimiters: tuple[str, ...] = DELIMITERS
        if data.startswith(b"PK\x03\x04"):
            self._rows, self.delimiters = _workbook_rows(data, path, name), ("",)
        elif name is not None:
            raise ValueError(f"{path} is not a workbook, so it has no sheet {name!r}")
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError(f"{path} is an old or encrypted Excel file; save it as xlsx or CSV")
        else:
            self._lines = lines_of(data, path)
            if declared := re.fullmatch(r'"?sep=(.)"?', self._lines[0], re.IGNORECASE):
                self._lines[0], self.delimiters = "", (declared[1],)

    def head(self, delimiter: str) -> list[Row]:
        """The first rows, read leniently: the delimiter is still a guess."""
        return list(islice(self.rows(delimiter, strict=False), HEAD))

    def rows(self, delimiter: str, strict: bool = True) -> Iterator[Row]:
        if self._rows is not None:
            yield from self._rows
            return
        # Spaces after a closing quote are harmless, but a strict reader would stop at them.
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        lines = ((padding.sub('"', line) if '" ' in line else line) + "\n" for line in self._lines)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        line = 1
        try:
            for cells in reader:
                if row := _row(line, map(_unguarded, cells)):
                    yield row
                elif self._lines[line - 1] == '""':
                    # How programs write a missing value in a table of one column.
                    yield Row(line, [""])
                line = reader.line_num + 1
        except csv.Error as error:
            if strict:
                cause = f"a quotation mark is out of place, or a cell is too long ({error})"
                raise problem(self.path, line, cause) from None


def heading(cell: str) -> str:
    """A header cell without its case, unit or punctuation: "Rate (1/h)" gives "rate"."""
    return " ".join(re.findall(r"[^\W_]+", re.split(r"(?<=.)[(\[]", cell.casefold())[0]))


def write_sheet(path: Path, rows: list[list[str | float]]) -> None:
    kind = path.suffix.lower()
    if kind == ".xlsx":
        save({path: _workbook(rows, path)})
    elif kind in (".csv", ".tsv"):
        text = io.StringIO()
        guarded = (
            [f"'{c}" if isinstance(c, str) and RUNNABLE.match(c) else c for c in row]
            for row in rows
        )
        csv.writer(text, delimiter="," if kind == ".csv" else "\t").writerows(guarded)
        # Without the mark, Excel misreads anything beyond ASCII.
        save({path: text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")})
    else:
        raise ValueError(f"{path} must end in .csv, .tsv or .xlsx")


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and RUNNABLE.match(cell) else cell


def _row(line: int, cells: Iterable[str]) -> Row | None:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(line, trimmed) if trimmed else None


def _workbook_rows(data: bytes, path: Path, name: str | None) -> list[Row]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked <= MOST_BYTES:
            sheets = _cells(data, saved_values=False)
            formulas = any(str(c)[:1] == "=" for rows in sheets.values() for r in rows for c in r)
            results = _cells(data, saved_values=True) if formulas else sheets
    except Exception as error:
        raise ValueError(f"{path} is not a readable xlsx workbook ({error})") from None
    if unpacked > MOST_BYTES:
        raise LimitError(f"{path} unpacks past the limit of {MOST_BYTES // 10**6} MB for a file")
    filled = [
        title for title, rows in sheets.items() if any(c is not None for r in rows for c in r)
    ]
    if name not in sheets and (name is not None or len(filled) > 1):
        raise ValueError(f"{path} has the sheets {filled}; choose one with sheet=")
    title = name or [*filled, *sheets][0]
    rows = (
        _row(line, map(_cell_text, typed, saved))
        for line, (typed, saved) in enumerate(zip(sheets[title], results[title], strict=True), 1)
    )
    return [row for row in rows if row]


def _cells(data: bytes, saved_values: bool) -> dict[str, list[tuple[Any, ...]]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)
        for sheet in book.worksheets:
            # Some programs record too small a size, and rows would be lost.
            sheet.reset_dimensions()
        return {
            s.title: list(islice(s.iter_rows(values_only=True), XLSX_ROWS)) for s in book.worksheets
        }


def _cell_text(typed: Any, saved: Any) -> str:
    """A formula that was never calculated stays as typed, so it is refused and not skipped."""
    value = typed if saved is None else saved
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A trailing 0 shows that the point in 1.234 is no thousands separator.
        return text + "0" if re.fullmatch(r"\d+\.\d{3}", text) else text
    return "" if value is None else str(value)


def _workbook(rows: list[list[str | float]], path: Path) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(rows) > XLSX_ROWS:
        raise LimitError(f"an xlsx sheet is limited to {XLSX_ROWS:,} rows; write a CSV file")
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as old:
            if sum(bool(re.fullmatch(r"xl/worksheets/[^/]+", n)) for n in old.namelist()) > 1:
                raise ValueError(f"{path} has other sheets, which would be lost; use a new name")
    book, file = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("model")

    def as_cell(value: str | float) -> Any:
        if value == "":
            return None
        cell = WriteOnlyCell(sheet, str(value))
        # Set by hand: text must never become a formula, and numbers need all 17 digits.
        cell.data_type = "s" if isinstance(value, str) else "n"
        if isinstance(value, str) and RUNNABLE.match(value):
            cell.quotePrefix = True
        return cell

    for row in rows:
        sheet.append([as_cell(value) for value in row])
    book.save(file)
    return file.getvalue()
