"""The rows of a log: whose they are, which are failures, and what an unused column suggests."""

import re
from collections.abc import Callable, Mapping
from itertools import pairwise, product
from typing import Any

import numpy as np

from relkit.base.inputs import checked_list, non_negative
from relkit.base.slips import mistyped, suggestion, warn, words
from relkit.files.cells import narrow
from relkit.files.columns import Columns
from relkit.files.decoding import quoted
from relkit.files.workbooks import cell_text
from relkit.maintenance.failure_log import counted

LOG_RECIPES = "see notebooks/reference/log-recipes.ipynb"
TRUTHS = {"true": True, "yes": True, "y": True, "1": True}
TRUTHS |= {"false": False, "no": False, "n": False, "0": False}
NO_FAILURE = re.compile(
    r"\b(end(ed)?|(right )?cens\w*|susp\w*|running|surviv\w*|pm|preventi\w+|planned|scheduled)\b"
)
RUNNING = {"run", "running", "ok", "up", "on", "normal", "operating"}
FLAG_HEADING = re.compile(r"\b(cens\w*|susp\w*|event|status|failed|state)\b")
UNIT_HEADING = re.compile(
    r"\b(unit|asset|equip\w*|machine|engine|pump|serial|system|aircraft|vehicle|device|tag|item)\b"
)
COUNT_HEADING = re.compile(
    r"counts?|freq(uency)?|qty|quantity|weights?|n|(number of )?(units|failures)"
)
ENTRY_HEADING = re.compile(r"\b(entry|enter\w*|start\w*|since|first|trunc\w*|initial|begin\w*)\b")
# Enough rows to judge an unused column by.
SAMPLE = 5000


class LogRows:
    """The columns of a log as arrays. `reading` says in words what they were taken to mean.

    `failed` marks the failures, and `owners` numbers each row's watch. Each watch has the name of
    its unit, and its `since` and `until`, which are NaN where they were not given.
    """

    def __init__(self, table: Columns, place: int, ignored: set[int]) -> None:
        self._table, self._ignored, self.size = table, ignored, len(table.rows)
        self.ignores_times, self.problem = place in ignored, table.problem
        self.reading: list[str] = []
        self.names, self.owners = ["the unit"], np.zeros(self.size, dtype=int)
        self.failed, self.labels = np.ones(self.size, dtype=bool), np.full(self.size, "")
        self.has_units = self.has_flags = self.says_failure = self._doubts_flags = False

    def line(self, row: int) -> int:
        return self._table.rows[row].line

    def doubt(self, row: int, text: str) -> None:
        """For the summary, and as a warning."""
        self.reading.append(f"Line {self.line(row)}: {text}")
        warn(str(self.problem(row, text)))

    def find_units(self, unit: Any, each_row: bool) -> None:
        if unit is None:
            if each_row:
                self.names, self.owners = [*map(str, range(1, self.size + 1))], np.arange(self.size)
                self.reading.append("With no unit=, each row is a unit.")
            return
        self.has_units, place = True, self._table.place(unit)
        numbers: dict[str, int] = {}
        spellings: dict[str, str] = {}

        def number(cell: str) -> int:
            if not cell:
                raise ValueError("the cell is empty; give every row its unit's name")
            first = spellings.setdefault(" ".join(narrow(cell).casefold().split()), cell)
            if first != cell:
                warn(f"{first!r} and {cell!r} count as two units; if one, type them alike.")
            return numbers.setdefault(cell, len(numbers))

        self.owners, self.names = np.array(self._table.read(place, number)), list(numbers)
        name = self._table.name(place)
        self.reading.append(f"{name!r} tells apart {counted(len(numbers), 'unit')}.")

    def find_watches(
        self,
        since: Any,
        until: Any,
        watches: Any,
        columns: dict[str, np.ndarray],
        value_of: Callable[[Any, str], float],
        ages: bool = False,
    ) -> None:
        """`columns` holds those that `since` and `until` name. Among `ages`, each value of `since`
        starts a watch of its own.
        """
        if watches is not None and not self.has_units:
            raise ValueError("watches= names the units, so give their column as unit=")
        if ages and self.has_units and isinstance(since, str):
            pairs = np.column_stack([self.owners, columns[since]])
            distinct, owners = np.unique(pairs, axis=0, return_inverse=True)
            self.names = [self.names[int(unit)] for unit in distinct[:, 0]]
            self.owners = owners.ravel()
        fleet = self._fleet(watches)
        named = set(self.names)
        self.names = self.names + [name for name in fleet if name not in named]
        self.since, self.until = edges = np.full((2, len(self.names)), np.nan)
        for side, (argument, given) in enumerate([("since", since), ("until", until)]):
            if isinstance(given, str) and given in columns:
                np.fmax.at(edges[side], self.owners, columns[given])
                if (odd := columns[given] < edges[side][self.owners]).any():
                    cause = f"{given!r} differs between rows of one unit; is unit= missing?"
                    raise self.problem(int(odd.argmax()), cause)
                self.reading.append(f"Each unit is watched {argument} its {given!r}.")
            elif given is not None:
                edges[side] = value_of(given, argument)
                self.reading.append(f"Each unit is watched {argument} {given}.")
            for k, name in enumerate(self.names if fleet else []):
                if (own := fleet[name][side]) is not None:
                    edges[side, k] = value_of(own, f"the watch of {name!r}")
        for k in range(self.owners.max() + 1, len(self.names)):
            if np.isnan(edges[int(value_of is non_negative) :, k]).any():
                raise ValueError(
                    f"{self.names[k]!r} has no row, so its watch must be given whole: with values "
                    "for since= and until=, or as watches={name: (since, until)}"
                )
        if (backwards := self.until < self.since).any():
            raise ValueError(
                f"the watch of {self.names[backwards.argmax()]!r} ends before it begins"
            )

    def _fleet(self, watches: Any) -> dict[str, Any]:
        if watches is None:
            if self.has_units:
                self.reading.append("A unit with no row is not counted, unless watches= names it.")
            return {}
        if hasattr(watches, "columns"):
            raise ValueError(f"watches must be a list or a dictionary, not a table; {LOG_RECIPES}")
        if not isinstance(watches, Mapping):
            watches = dict.fromkeys(checked_list(watches, "watches"), (None, None))
        fleet = {cell_text(name).strip(): watch for name, watch in watches.items()}
        for name, watch in fleet.items():
            pair = checked_list(watch, f"the (since, until) of {name!r}", 2)
            fleet[name] = [edge if cell_text(edge) else None for edge in pair]
        if missing := [k for k, name in enumerate(self.names) if name not in fleet]:
            name, row = self.names[missing[0]], int((self.owners == missing[0]).argmax())
            raise self.problem(row, f"watches= has no {name!r}; {suggestion(name, fleet)}")
        silent = len(fleet.keys() - self.names)
        self.reading.append(
            f"watches= names {counted(len(fleet), 'unit')}, {silent:,} with no row."
        )
        return fleet

    def find_failures(self, flag: Any, argument: str) -> None:
        if flag is None:
            return
        column, *values = listed(flag)
        place = self._table.place(column)
        # With censored= and a yes or no, a row is only said not to be an end.
        self.has_flags, self.says_failure = True, argument == "failed" or bool(values)
        self._doubts_flags = argument == "failed" and place not in self._ignored
        name, labels = self._table.name(place), self._table.read(place, _label)
        found = list(dict.fromkeys(labels))
        given = [each for value in values for each in np.ravel(value).tolist()]
        marks = [_label(str(each)) for each in given] or [x for x in found if TRUTHS.get(x)]
        strange = [label for label in found if label not in TRUTHS]
        if strange and not given:
            raise self._table.problem(
                labels.index(strange[0]),
                f"{quoted(strange[0])} is not a yes or a no; give the value that marks such a row, "
                f"as in {argument}=({name!r}, VALUE), with one of {found[:8]}",
                place,
            )
        if given and not strange:
            truths = {TRUTHS.get(mark) for mark in marks}
            marks = [label for label in found if TRUTHS[label] in truths] or marks
        if given and set(marks).isdisjoint(found):
            raise ValueError(
                f"no row of {self._table.path} has {given[0]!r} in {name!r}; "
                f"{suggestion(given[0], found)}"
            )
        for mark in (mark for mark in marks if mark not in found):
            warn(f"no row has {mark!r} in {name!r}; leave it out, or use one of {found[:8]}.")
        self.labels = np.array(labels, dtype=object)
        chosen = set(marks)
        self.failed = np.array([(label in chosen) == (argument == "failed") for label in labels])
        for label, mark in product(set(found) - chosen if strange else (), chosen):
            if mistyped(label, mark) or (
                words(mark)[:1] == words(label)[:1] != [] and mark in label
            ):
                warn(f"in {name!r}, {label!r} is not taken for {mark!r}; type them alike if it is.")
        others = [x for x in found if x not in chosen and not is_start(x)]
        if argument == "censored" and strange and len(others) > 1:
            warn(
                f"in {name!r}, each of {others[:8]} counts as a failure; "
                f"list those that are, as in failed=({name!r}, {others[:2]})."
            )

    def describe_flags(self, others: Any = (), meaning: str = "") -> None:
        """`others` are the rows that are no failure, and that are given this meaning."""
        if self.has_flags:
            kinds = (sorted(set(self.labels[each]))[:8] for each in (self.failed, ~self.failed))
            self.reading.append("Rows marked {} are failures, and {} are not.".format(*kinds))
        labels = set(self.labels[others]) - TRUTHS.keys() if len(others) else set()
        stopped = meaning.startswith("is a planned")
        odd = sorted(x for x in labels if not NO_FAILURE.search(x) or (stopped and x in RUNNING))
        # A single mark that ends each watch, with no until=, is what marks are for.
        usual = meaning.startswith("ends") and len(labels) < 2 and np.isnan(self.until).all()
        if odd and self._doubts_flags and not usual:
            warn(
                f"a row marked {' or '.join(map(repr, odd[:4]))} {meaning}. If that is wrong, "
                f"reshape the table first ({LOG_RECIPES}); if not, list that column in ignore=."
            )

    def describe_orders(self, timed: bool) -> None:
        others = np.flatnonzero(~self.failed)
        if timed:
            self.describe_flags(others, "is a planned stop, neither running nor repair")
            if len(others):
                self.reading.append("The hours of a stop that is no failure are not at risk.")
            return
        self.describe_flags()
        states = [x for x in set(self.labels[others]) if x in RUNNING]
        if self._doubts_flags and (states or 2 * len(others) > self.size):
            warn(
                "many rows are no failure and have no restart, as in a status log or daily "
                f"snapshots, which must be reshaped first ({LOG_RECIPES}); if each failed row is "
                "one failure, and since= and until= hold for all, list that column in ignore=."
            )

    def doubt_unused(self, used: set[int], layout: str, weighted: bool, entered: bool) -> None:
        """Warn of a column that would change the reading if it were named."""
        orders = layout == "stopped"
        for place in range(max(len(self._table.names), len(self._table.rows[0].cells))):
            if place in used | self._ignored:
                continue
            name = self._table.name(place)
            every = self._table.cells(place)
            cells = [*map(_label, every[:SAMPLE] + every[SAMPLE:][-SAMPLE:])]
            kinds, title = set(cells), " ".join(words(name))
            if len(kinds) < 2:
                continue
            if _looks_like_flags(kinds, title, orders) and not self.has_flags:
                seems, advice = "marks the rows that are no failures", "censored= or failed="
            elif layout == "ages" and not entered and ENTRY_HEADING.search(title):
                seems, advice = "holds the age at which each watch began", "since="
            elif COUNT_HEADING.fullmatch(title) and not (
                weighted or orders or _numbers_rows(cells)
            ):
                seems, advice = "counts the rows that are alike", "counts="
            elif _looks_like_units(cells, kinds, title) and self.names == ["the unit"]:
                seems, advice = "names the units", "unit="
            else:
                continue
            warn(
                f"the unused column {name!r} of {self._table.path} looks as if it {seems}; "
                f"give it as {advice}, or list it in ignore=."
            )


def listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, tuple | list) else [value]


def _numbers_rows(cells: list[str]) -> bool:
    return all(a.isdigit() and b == str(int(a) + 1) for a, b in pairwise(cells[:SAMPLE]))


def is_start(label: str) -> bool:
    return bool(re.match(r"(start|begin|install|commission)", label))


def _label(cell: str) -> str:
    """Without its case, and with 1.0 as 1."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(narrow(cell).casefold().split()))


def _looks_like_flags(kinds: set[str], title: str, orders: bool) -> bool:
    if len(kinds) <= 6 and any(NO_FAILURE.search(k) for k in kinds if ":" not in k):
        return True
    yes_or_no = kinds <= {*TRUTHS, "", "x", "+"} or kinds in ({"f", "s"}, {"f", "c"})
    return yes_or_no or (not orders and len(kinds) <= 3 and bool(FLAG_HEADING.search(title)))


def _looks_like_units(cells: list[str], kinds: set[str], title: str) -> bool:
    if UNIT_HEADING.search(title):
        return True
    tags = all(re.fullmatch(r"[^\W\d]{1,12}[-_ #]?\d+[a-z]?|[a-z]", kind) for kind in kinds)
    # Numbers that repeat in one run each, as when the rows of each unit stand together.
    runs = 1 + sum(a != b for a, b in pairwise(cells))
    grouped = runs == len(kinds) <= len(cells) / 2 and all(map(str.isdigit, kinds))
    return len(kinds) < len(cells) and (tags or grouped or title == "id")
