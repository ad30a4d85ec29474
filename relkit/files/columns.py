"""Finding the header and the columns of a table of measurements, or saying what is in doubt."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from relkit.base import limits
from relkit.base.inputs import whole_number
from relkit.base.slips import warn
from relkit.files.cells import MISSING, Column, looks_numeric
from relkit.files.decoding import problem
from relkit.files.sheets import WHOLE_LINES, Row, Sheet, heading
from relkit.files.time_cells import looks_like_a_time, time_reader

TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean):?", re.I)
PLAIN_NUMBERS = re.compile(r"(?:[0-9]{1,30}+(?:\.[0-9]{0,30}+)?\n)*+")
TIME_WORDS = re.compile(
    r"time|hour|\bhrs?\b|minute|\bmin\b|day|duration|interval|life|repair|value|\bm?t[tb][fr]\b|\b[htx]\b"
)


class Columns:
    """The rows under a header, if there is one. `wanted` are the columns that will be asked for."""

    def __init__(
        self, table: Sheet, wanted: Sequence[Any], decimal: str | None, delimiter: str | None
    ) -> None:
        self.path, self.day_0, self._decimal = table.path, table.day_0, decimal
        first = wanted[0] if wanted else None
        self._delimiter = (
            _checked(delimiter)
            if delimiter is not None
            else _delimiter_of_header(table, wanted) or _delimiter(table, first, decimal)
        )
        rows = list(table.rows(self._delimiter))
        header, self.rows = (rows[0], rows[1:]) if table.in_memory and rows else _split(rows, first)
        self.names = header.cells if header else []
        self._width = len(self.names or (self.rows[0].cells if self.rows else []))

        if self.rows and TOTAL.fullmatch(self.rows[-1].cells[0]):
            warn(str(self.problem(-1, "this row is read as data; if it is a total, delete it.")))
        if table.in_memory and any("." in name and looks_numeric(name) for name in self.names):
            warn("a heading is a number; if it is a first value, read the table with header=None.")

    def stand_upright(self) -> None:
        """One row of several numbers, with no header, is a list."""
        if not self.names and len(self.rows) == 1 and self._width > 1 + (self._delimiter != " "):
            self.rows = [Row(self.rows[0].line, [cell]) for cell in self.rows[0].cells]
            self._width = 1

    @property
    def choices(self) -> str:
        width = max((len(row.cells) for row in self.rows), default=0)
        return (
            f"its columns are {self.names}" if self.names else f"its {width} columns count from 0"
        )

    def has(self, name: str) -> bool:
        return _has_heading(Row(0, self.names), name)

    def place(self, column: Any) -> int:
        """Of a heading or a position; with None, of the only column of times."""
        if isinstance(column, str):
            places = [k for k, name in enumerate(self.names) if _same(name, column)]
            places = places or [k for k, name in enumerate(self.names) if _alike(name, column)]
            if len(places) != 1:
                count = "more than one" if places else "no"
                raise ValueError(f"{self.path} has {count} column {column!r}; {self.choices}")
            return places[0]
        width = max(len(self.names), *(len(row.cells) for row in self.rows))
        if column is not None:
            if whole_number(column, "a column that is not a heading") >= width:
                raise ValueError(f"{self.path} has no column {column}; {self.choices}")
            return int(column)
        places = [k for k in range(width) if any(map(looks_numeric, self.cells(k)))]
        places = places or [k for k in range(width) if any(map(looks_like_a_time, self.cells(k)))]
        timed = [k for k, name in enumerate(self.names) if TIME_WORDS.search(heading(name))]
        if len(places) > 1 or (timed and places and places[0] not in timed):
            raise ValueError(
                f"{self.path} has several columns; choose one with column=; {self.choices}"
            )
        others = [cell for k, cell in enumerate(self.rows[0].cells) if k not in places]
        if places and any(looks_like_a_time(cell, known=True) for cell in others):
            warn(f"the plain numbers of {self.name(places[0])!r} were read; choose with column=.")
        return places[0] if places else 0

    def name(self, place: int) -> str:
        return "".join(self.names[place : place + 1]) or str(place)

    def cells(self, place: int) -> list[str]:
        return [row.cells[place] if place < len(row.cells) else "" for row in self.rows]

    def problem(self, row: int, cause: Any, place: int | None = None) -> ValueError:
        name = None if place is None else self.name(place)
        return problem(self.path, self.rows[row].line, cause, name)

    def read(self, place: int, convert: Callable[[str], Any], cells: Any = None) -> list[Any]:
        """Each cell converted. Cells that are alike are converted once."""
        cells = cells or self.cells(place)
        values = dict.fromkeys(cells)
        for cell in values:
            try:
                values[cell] = convert(cell)
            except ValueError as error:
                raise self.problem(cells.index(cell), error, place) from None
        return [values[cell] for cell in cells]

    def numbers(self, cells: list[str]) -> Column:
        return Column(cells, self._delimiter, self._decimal)

    def times(self, place: int, cells: Any = None, in_hours: bool = False) -> np.ndarray:
        """Numbers, or lengths of time such as 4 h and 1:30."""
        cells = cells or self.cells(place)
        text = "\n".join(cells) + "\n"
        plain = self._decimal in (None, ".") and not in_hours and text.count("\n") == len(cells)
        points = text.count(".")
        # If each point has three digits after it, they may all mark thousands.
        plain &= not points or points > len(re.findall(r"\.\d{3}\n", text))
        if plain and PLAIN_NUMBERS.fullmatch(text):
            return np.array(cells, dtype=float)
        reader = time_reader(cells, self.numbers, self.name(place) if in_hours else None)
        return np.array(self.read(place, reader, cells))

    def check_split(self, place: int) -> None:
        """A decimal comma, or a space in a name, would shift the cells after it."""
        for number, row in enumerate(self.rows):
            if len(row.cells) == self._width:
                continue
            if self._delimiter == "," and any(map(looks_numeric, row.cells[self._width :])):
                cause = "the row has too many cells; is a decimal comma not in quotes?"
                raise self.problem(number, cause, place)
            if self._delimiter == " ":
                cause = f"the row has {len(row.cells)} cells between spaces, not {self._width}"
                raise self.problem(number, cause, place)


def _checked(delimiter: Any) -> str:
    if not isinstance(delimiter, str) or len(delimiter) > 1:
        raise ValueError(f'delimiter must be one character, or "" for none, not {delimiter!r}')
    return delimiter or WHOLE_LINES


def _delimiter_of_header(table: Sheet, wanted: Sequence[Any]) -> str | None:
    """The one that parts a row into the headings that were named."""
    names = [name for name in wanted if isinstance(name, str)]

    def fits(cells: list[str]) -> bool:
        return len(cells) > 1 and all(_has_heading(Row(0, cells), name) for name in names)

    # With one name, a comma may be inside a heading and a space may follow the thousands.
    if not names or not (header := table.find_header(fits, spaces=len(names) > 1)):
        return None
    delimiter, row = header
    return None if (delimiter, len(row.cells), len(names)) == (",", 2, 1) else delimiter


def _delimiter(table: Sheet, column: str | int | None, decimal: str | None) -> str:
    if len(table.delimiters) == 1:
        return table.delimiters[0]
    for delimiter in "\t;|":
        data = [row for row in table.head(delimiter) if any(map(looks_numeric, row.cells))]
        data = data or table.head(delimiter)[1:]
        if any(len(row.cells) > 1 for row in data) or _ends_with(table, delimiter):
            return delimiter
    return " " if _spaces_part_cells(table, column) else _commas(table, column, decimal)


def _spaces_part_cells(table: Sheet, column: str | int | None) -> bool:
    """In 1 120 the space may stand between two cells, or after the thousands."""
    if all(looks_like_a_time(row.cells[0]) for row in table.head(WHOLE_LINES)[-3:]):
        return False
    header, rows = _split(list(table.rows(" ", strict=False)), None)
    widths = {len(row.cells) for row in rows}
    lines = [" ".join(row.cells) for row in rows]
    if (
        len(widths) != 1
        or widths == {1}
        or any(re.search(r", |\D,|,\D| \w*,.*,", x) for x in lines)
    ):
        return False
    if not all(map(looks_numeric, lines)):
        # A number and one word are a time with its unit.
        with_unit = widths == {2} and not any(looks_numeric(row.cells[1]) for row in rows)
        return not with_unit and (header is None or {len(header.cells)} == widths)
    names = [cell for cell in header.cells if cell[0] not in "(["] if header else []
    if header and ({len(names)} != widths or _alike(" ".join(header.cells), str(column))):
        return False
    if column is None:
        several = "column=" if header or len(rows) > 1 else 'delimiter=" "'
        raise problem(
            table.path,
            rows[0].line,
            f"{lines[0]} may be several numbers or one; "
            f'for several give {several}, and for one give delimiter=""',
        )
    return True


def _commas(table: Sheet, column: str | int | None, decimal: str | None) -> str:
    """In 120,1 the comma may stand between two cells, or before the decimals."""
    lines = [row.cells[0] for row in table.head(WHOLE_LINES)]
    titles = [line for line in lines if not (looks_like_a_time(line) or line == "0")]
    if titles and titles != lines and titles == lines[: len(titles)] and "," not in titles[-1]:
        return WHOLE_LINES
    header, rows = _split(list(table.rows(",", strict=False)), None)
    if all(len(row.cells) == 1 for row in rows):
        return ","
    halves = [row.cells for row in rows if looks_numeric(row.cells[0])]
    numbers = all(re.fullmatch(r"[-\d. ]+(,[\d.]+([eE][-+]?\d+)?)*", ",".join(c)) for c in halves)
    if not (halves and numbers) or (len(rows) == 1 and len(rows[0].cells) > 2):
        return ","
    if header and len(header.cells) > 1 and decimal != ",":
        return ","
    if header or decimal == "," or any(len(cells) == 1 for cells in halves):
        return WHOLE_LINES
    if decimal == "." or any(len(cells) > 2 or "." in "".join(cells) for cells in halves):
        return ","
    firsts, seconds = zip(*halves, strict=True)
    if any(re.match(r"0\d", each) for each in seconds) or (set(seconds) == {"0"} and not column):
        return WHOLE_LINES
    counting = (
        firsts[0] in ("0", "1")
        and firsts[0] != firsts[-1]
        and all(a.isdigit() and b in (a, str(int(a) + 1)) for a, b in pairwise(firsts))
    )
    likely = len(halves) > 1 and (counting or set(seconds) <= {"0", "1"})
    if column is not None and (likely or column):
        return ","
    doubt = (
        f"{firsts[0]},{seconds[0]} may be two columns or decimal commas; "
        'give delimiter="," and column= for the first, or decimal="," for the second'
    )
    if likely:
        raise problem(table.path, rows[0].line, doubt)
    warn(f"in {table.path}, {doubt}, which is how it was read.")
    return WHOLE_LINES


def _ends_with(table: Sheet, delimiter: str) -> bool:
    """Spreadsheets leave delimiters after a single column, if other columns were once used."""
    return any(row.cells[0].endswith(delimiter) for row in table.head(WHOLE_LINES))


def _split(rows: list[Row], column: str | int | None) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of data. What is above the header is a title."""
    if isinstance(column, str) and len(rows) > limits.ROWS_TO_HEADER:
        header, below = _split(rows[: limits.ROWS_TO_HEADER], column)
        if header and _has_heading(header, column):
            return header, below + rows[limits.ROWS_TO_HEADER :]
    numeric = (k for k, row in enumerate(rows) if any(map(looks_numeric, row.cells)))
    timed = (k for k, row in enumerate(rows) if any(map(looks_like_a_time, row.cells)))
    first = next(numeric, None)
    if first is None or rows[first].cells == ["0"]:
        first = min(next(timed, len(rows)), len(rows) if first is None else first)
    if isinstance(column, str):
        for matches in (_same, _alike):
            for k in reversed(range(min(first + 1, len(rows)))):
                if any(matches(cell, column) for cell in rows[k].cells):
                    return rows[k], rows[k + 1 :]
    # A spoilt first value must be refused, not mistaken for the header.
    while first and any(_spoilt(cell) for cell in rows[first - 1].cells):
        first -= 1
    if first > 1 and _lies_under_a_header(rows[first - 1], rows[first - 2]):
        first -= 1
    return rows[first - 1] if first else None, rows[first:]


def _lies_under_a_header(row: Row, above: Row) -> bool:
    """In one column, a word straight under a heading such as "hours" is a bad value."""
    if len(row.cells) > 1 or row.line > above.line + 1 or re.search(r"[(\[]", row.cells[0]):
        return False
    names_time = [bool(TIME_WORDS.search(heading(each.cells[-1]))) for each in (above, row)]
    return names_time == [True, False] and len(heading(above.cells[-1]).split()) <= 3


def _spoilt(cell: str) -> bool:
    return bool(
        MISSING.fullmatch(cell)
        or looks_like_a_time(cell, known=True)
        or re.match(r"[-+<>~=]?\s*[.,]?\d\S*( ?\w{1,5})?$|[lIOo][\d.,]+$", cell)
    )


def _has_heading(row: Row, name: str) -> bool:
    return any(_same(cell, name) or _alike(cell, name) for cell in row.cells)


def _same(cell: str, name: str) -> bool:
    return cell.casefold() == name.strip().casefold()


def _alike(cell: str, name: str) -> bool:
    whole = heading(re.sub(r"[(\[]", " ", cell))
    return bool(cell) and heading(name) in (heading(cell), whole) and "(" not in name
