"""The columns of a log that say when: timestamps or plain numbers, as seconds on one clock."""

import re
from typing import Any

import numpy as np

from relkit.base.inputs import non_negative
from relkit.base.slips import warn
from relkit.files.cells import MISSING, looks_numeric
from relkit.files.columns import Columns
from relkit.files.log_rows import LOG_RECIPES, listed
from relkit.files.timestamps import DAY, EXCEL_DAYS, Calendar, is_date

HOUR = 3600
# Seconds since 1970 have been past this since 1973, and no hour meter comes near it.
UNIX_TIMES = 1e8


class Dates:
    """`reading` says how they were read."""

    def __init__(
        self, table: Columns, stopped: Any, restarted: Any, more: list, dates: Any
    ) -> None:
        self._table, self._dates, self._stopped = table, dates, listed(stopped)
        columns = [each for each in (stopped, restarted, *more) if each is not None]
        self._cells = {str(column): self._joined(listed(column)) for column in columns}
        every = [cell for _, cells in self._cells.values() for cell in cells if cell]
        self._calendar = Calendar(every, dates)
        if every and all(looks_numeric(x) and not is_date(x) for x in every):
            self._check_numbers(every)
        fitting = self._calendar.fitting
        kind = self._dates or (fitting[0] if len(fitting) == 1 else "")
        said = {"excel": "The dates are Excel's day numbers. ", "hours": "", "": ""}
        self.reading = said.get(kind, f"The dates have the {kind}. ") + "Times are in hours."

    def column(self, column: Any) -> np.ndarray:
        place, cells = self._cells[str(column)]
        numbers = self._table.numbers(cells) if self._dates in ("excel", "hours") else None

        def seconds(cell: str) -> float:
            if numbers and cell:
                return self._of_number(numbers.number(cell))
            return self._calendar.seconds(cell)

        return np.array(self._table.read(place, seconds, cells))

    def restarts(self, column: Any, stops: np.ndarray) -> np.ndarray:
        """One that has the date of its stop, and an earlier time of day, is after midnight."""
        restarts, (place, _) = self.column(column), self._cells[str(column)]
        same_date = len(self._stopped) > 1 and place == self._table.place(self._stopped[0])
        return restarts + DAY * (same_date & (restarts < stops))

    def after(self, stops: np.ndarray, downtime: Any) -> np.ndarray:
        place = self._table.place(downtime)
        cells = [_blank_if_missing(cell) for cell in self._table.cells(place)]
        hours = self._table.times(place, [cell or "0" for cell in cells], in_hours=True)
        return np.where([*map(bool, cells)], stops + HOUR * hours, np.nan)

    def moment(self, value: Any, name: str) -> float:
        if self._dates == "hours" or (self._dates == "excel" and isinstance(value, int | float)):
            return self._of_number(non_negative(value, name))
        try:
            return self._calendar.seconds(str(value))
        except ValueError as error:
            raise ValueError(f"{name}: {error}, or name a column") from None

    def _joined(self, columns: list[Any]) -> tuple[int, list[str]]:
        """A date and its time of day may stand apart. A time of day alone has the stop's date."""
        table = self._table
        cells = table.cells(table.place(columns[0]))
        if len(self._stopped) > len(columns) and re.match(r"\d\d?:", max(cells)):
            return self._joined([self._stopped[0], *columns])
        for place in map(table.place, columns[1:]):
            pairs = zip(cells, map(_blank_if_missing, table.cells(place)), strict=True)
            cells = [
                f"{day.removesuffix(' 00:00:00')} {time}".strip()
                if time or columns[0] != self._stopped[0] or columns == self._stopped
                else ""
                for day, time in pairs
            ]
        return table.place(columns[0]), [
            c if c[:1].isdigit() else _blank_if_missing(c) for c in cells
        ]

    def _of_number(self, number: float) -> float:
        return (
            HOUR * number if self._dates == "hours" else round((self._table.day_0 + number) * DAY)
        )

    def _check_numbers(self, cells: list[str]) -> None:
        numbers = np.array([*map(self._table.numbers(cells).number, cells)])
        such = f"the times in {self._table.path}, such as {cells[0]},"
        doubt = (
            f'{such} are plain numbers; give dates="hours" if they are hours on a clock, '
            'or dates="excel" for Excel\'s day numbers'
        )
        if numbers.min() > UNIX_TIMES:
            unit = "s" if numbers.min() < 1000 * UNIX_TIMES else "ms"
            doubt = (
                f"{such} look like Unix times; first turn each such column into dates, with "
                f'pandas.to_datetime(column, unit="{unit}") ({LOG_RECIPES})'
            )
            if self._dates in ("hours", "excel"):
                warn(doubt + ".")
        if self._dates is None:
            if not EXCEL_DAYS[0] <= numbers.min() <= numbers.max() < EXCEL_DAYS[1]:
                raise ValueError(doubt)
            if not (numbers % 1).any():
                warn(f"{doubt}, which is how they were read.")
            self._dates = "excel"


def _blank_if_missing(cell: str) -> str:
    return "" if MISSING.fullmatch(cell) or cell.casefold() in ("open", "nat") else cell
