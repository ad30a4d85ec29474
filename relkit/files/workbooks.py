"""xlsx files as rows of cells, and back."""

import io
import re
import warnings
import zipfile
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from relkit.base import limits
from relkit.base.limits import LimitError

EXCEL_ZERO = date(1899, 12, 30).toordinal()


def read_workbook(data: bytes, path: Path, name: str | None) -> tuple[list[list[str]], int]:
    """The cells of the named sheet, or of the only one on show, as text; and its day 0."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                raise LimitError(
                    f"{path} unpacks past the limit of {limits.FILE_BYTES // 10**6} MB for a file"
                )
            parts = [part for part in archive.namelist() if part.endswith("workbook.xml")]
            settings = b"".join(map(archive.read, parts))
        if b"purl.oclc.org/ooxml" in settings:
            raise ValueError("it is Strict Open XML; save it as an ordinary Excel Workbook")
        book, sheets = _cells(data, saved_values=False)
        formulas = any(_is_formula(c) for rows in sheets.values() for row in rows for c in row)
        results = _cells(data, saved_values=True)[1] if formulas else sheets
    except LimitError:
        raise
    except Exception as error:
        raise ValueError(f"{path} is not a readable xlsx workbook ({error})") from None
    filled = [t for t, rows in sheets.items() if any(c is not None for r in rows for c in r)]
    shown = [title for title in filled if book[title].sheet_state == "visible"] or filled
    if not sheets or (name not in sheets and (name is not None or len(shown) > 1)):
        raise ValueError(f"{path} has the sheets {filled}; choose one with sheet=")
    title = name or [*shown, *sheets][0]
    rows = [[*zip(*row, strict=False)] for row in zip(sheets[title], results[title], strict=True)]
    # Some programs save 0 for every formula, and ask for all to be worked out on opening.
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', settings) and not any(
        saved for row in rows for typed, saved in row if _is_formula(typed)
    )
    return [[_shown(*cell, stale) for cell in row] for row in rows], book.epoch.toordinal()


def _cells(data: bytes, saved_values: bool) -> tuple[Any, dict[str, list[Any]]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        book, sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values), {}
        for sheet in book.worksheets:
            # Some programs record too small a size, and rows would be lost.
            sheet.reset_dimensions()
            rows = islice(sheet.iter_rows(values_only=not saved_values), limits.XLSX_ROWS)
            sheets[sheet.title] = [[*map(_saved, row)] if saved_values else row for row in rows]
        return book, sheets


def _saved(cell: Any) -> Any:
    """openpyxl gives None both for no result and for the empty text."""
    return "" if cell.value is None and cell.data_type == "str" else cell.value


def _is_formula(typed: Any) -> bool:
    return str(getattr(typed, "text", typed))[:1] == "="


def _shown(typed: Any, saved: Any, stale: Any) -> str:
    """A formula that was never calculated stays as typed, so it is refused and not skipped."""
    unknown = saved is None or (stale and saved == 0 and _is_formula(typed))
    return cell_text(getattr(typed, "text", typed) if unknown else saved)


def cell_text(value: Any) -> str:
    """A value of a workbook or a DataFrame, as it would stand in a CSV file."""
    if type(value).__name__ == "timedelta64":
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        if text[-4:-3] == "." and "e" not in text:
            # A trailing 0 shows that the point in 1.234 is no thousands separator.
            return text + "0"
        return "" if text == "nan" else text
    return "" if value is None or str(value) in ("NaT", "<NA>") else str(value)


def workbook_bytes(rows: list[list[str | float]], path: Path) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(rows) > limits.XLSX_ROWS:
        raise LimitError(f"an xlsx sheet is limited to {limits.XLSX_ROWS:,} rows; write a CSV file")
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
        if isinstance(value, str) and value[0] in "=+-@":
            cell.quotePrefix = True
        return cell

    for row in rows:
        sheet.append([as_cell(value) for value in row])
    book.save(file)
    return file.getvalue()
