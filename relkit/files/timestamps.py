"""Dates and times of day as people and programs write them, in seconds on one clock."""

import math
import re
from datetime import date
from functools import lru_cache

from relkit.files.cells import looks_numeric, narrow
from relkit.files.decoding import quoted

ORDERS = {"day first": "dmy", "month first": "mdy", "year first": "ymd"}
MONTHS = "january february march april may june july august september october november december"
TIME = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?",
    re.I,
)
DAY = 86_400
# Other ways to write a time of day, and the usual one: ISO's basic form, SAS's, and with dots.
SPELLINGS = [
    (re.compile(r"^(\d{8})T(\d\d)(\d\d)(\d\d)?"), r"\1 \2:\3:\4"),
    (re.compile(r"^(\d\d?[a-z]{3}\d{2,4}):", re.I), r"\1 "),
    (re.compile(r"(?<=\d)[ T]+(\d\d?)\.(\d\d)(?:\.(\d\d))?(?=[. a-z]|$)", re.I), r" \1:\2:\3"),
]
# 1970 to 2099.
EXCEL_DAYS = (25_569, 73_051)


class Calendar:
    """Reads the timestamps of one table. Whether 01/03 is in March depends on all of them."""

    def __init__(self, cells: list[str], dates: str | None) -> None:
        """None of `cells` is empty."""
        if dates is not None and dates not in (*ORDERS, "excel", "hours"):
            raise ValueError(f"dates must be one of {[*ORDERS, 'excel', 'hours']}, not {dates!r}")
        self._zoned = bool(cells) and _time_of_day(_split(cells[0])[1])[1]
        self.fitting = [dates] if dates in ORDERS else _fitting({_split(x)[0] for x in cells})
        self._midnights: dict[str, int] = {}

    def seconds(self, cell: str) -> float:
        """An empty cell gives NaN."""
        if not cell:
            return math.nan
        day, time = _split(cell)
        if day not in self._midnights:
            self._midnights[day] = DAY * self._number(day, cell)
        seconds, zoned = _time_of_day(time)
        if math.isnan(seconds):
            raise ValueError(f"{quoted(cell)} has no such time of day")
        if zoned != self._zoned:
            raise ValueError(f"{quoted(cell)} must have a time zone just if the first row has one")
        return self._midnights[day] + seconds

    def _number(self, day: str, cell: str) -> int:
        days = {number for name in self.fitting if (number := _day(day, ORDERS[name]))}
        if len(days) > 1:
            choices = " or ".join(f'dates="{name}"' for name in self.fitting)
            raise ValueError(f"{quoted(cell)} can be read as two dates; give {choices}")
        if not days:
            order = f", with the {self.fitting[0]}" if len(self.fitting) == 1 else ""
            raise ValueError(f"{quoted(cell)} is not a date{order}; write it as 2024-03-01 14:30")
        return days.pop()


def is_date(cell: str) -> bool:
    return any(_day(_split(cell)[0], order) for order in ORDERS.values())


def _split(cell: str) -> tuple[str, str]:
    """The date, and the time of day."""
    text = narrow(cell)
    if len(text) > 10 and text[10:14:3] not in (" :", "T:"):
        for spelling, usual in SPELLINGS:
            text = re.sub(r":(?!\d)", "", spelling.sub(usual, text))
    colon = text.find(":")
    if colon < 2:
        return text, ""
    start = colon - 1 - text[colon - 2].isdigit()
    return text[:start].rstrip(" T,"), text[start:]


@lru_cache(maxsize=2**17)
def _time_of_day(text: str) -> tuple[float, bool]:
    """The seconds after midnight, or NaN; and whether a zone was given."""
    if not (found := TIME.fullmatch(text or "0:00")):
        return math.nan, False
    hour, minute, second, half, utc, sign, zone, zone_minutes = found.groups()
    hours, seconds = int(hour), 60 * int(minute) + float((second or "0").replace(",", "."))
    if hours + seconds / 3600 > 24 or (half and hours > 12):
        return math.nan, False
    if half:
        hours = hours % 12 + 12 * (half in "pP")
    if sign:
        seconds -= int(f"{sign}1") * (3600 * int(zone) + 60 * int(zone_minutes or 0))
    return 3600 * hours + seconds, bool(utc or sign)


def _fitting(days: set[str]) -> list[str]:
    """The orders that make a date of the most cells."""
    found = {name: [_day(day, order) for day in days] for name, order in ORDERS.items()}
    valid = {name: [day for day in each if day] for name, each in found.items()}
    most = max(map(len, valid.values()))
    spans = {n: max(v, default=0) - min(v, default=0) for n, v in valid.items() if len(v) == most}
    # 13/03/24 could be in 2013, but not if that would scatter the log over more years.
    if spans.get("year first", 0) > min(spans.values()):
        del spans["year first"]
    # No order fits every cell, so one is chosen by which the others are refused.
    return list(spans) if most == len(days) else list(spans)[:1]


@lru_cache(maxsize=2**16)
def _day(text: str, order: str) -> int | None:
    """The day's number. `order` is used only where the text itself leaves a doubt."""
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)", "", text.casefold())
    pieces = re.findall(r"\d+|[a-z]+", text)
    if re.fullmatch(r"(19|20)\d{6}", text):
        pieces = [text[:4], text[4:6], text[6:]]
    if len(pieces) != 3 or (looks_numeric(text) and text.count(".") != 2 and not text.isdigit()):
        return None
    if len(pieces[0]) == 4 and pieces[0].isdigit():
        order = "ymd"
    elif pieces[0].isalpha() or pieces[1].isalpha():
        order = "mdy" if pieces[0].isalpha() else "dmy"
    parts = dict(zip(order, pieces, strict=True))
    named = [k for k, name in enumerate(MONTHS.split(), 1) if name.startswith(parts["m"])]
    try:
        year = int(parts["y"])
        month = named[0] if len(named) == 1 else int(parts["m"])
        century = {2: 2000 if year < 69 else 1900, 4: 0}[len(parts["y"])]
        return date(century + year, month, int(parts["d"])).toordinal()
    except (ValueError, KeyError, OverflowError):
        return None
