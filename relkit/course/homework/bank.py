"""The problems, and dealing their numbers so that no answer passes for a classmate's."""

import bisect
import hashlib
import inspect
import math
import re
import runpy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from relkit.base.inputs import as_float, checked_list
from relkit.base.location import course_root
from relkit.base.slips import suggestion
from relkit.display.judging import rule_for

# A grid counts as used up after so many settings in a row whose answers are taken.
MISSES = 500


@dataclass(frozen=True)
class Problem:
    """A function whose defaults are the grid, and whose docstring is the title and the text."""

    name: str
    solver: Callable[..., dict[str, Any]]

    @property
    def chapter(self) -> int | None:
        return int(digits[0]) if (digits := re.match(r"\d+", self.name)) else None

    @property
    def grid(self) -> dict[str, list[Any]]:
        parameters = inspect.signature(self.solver).parameters.items()
        return {k: checked_list(p.default, f"{k} in problem {self.name}") for k, p in parameters}

    def variant(self, numbers: dict[str, Any]) -> dict[str, Any]:
        """An entry like those of the exercises' key, with a title, a text and a solution."""
        title, _, text = (inspect.getdoc(self.solver) or "").partition("\n\n")
        try:
            entry = {"hint": "", "mistakes": [], **self.solver(**numbers)}
            entry["answer"] = as_float(entry["answer"], "its answer")
            entry["mistakes"] = [[float(value), hint] for value, hint in entry["mistakes"]]
            entry["wrong_decisions"] = [float(value) for value in entry.get("wrong_decisions", [])]
            entry["solution"] = str(entry["solution"])
            shown = {name: _written(value) for name, value in numbers.items()}
            entry |= {"title": title, "text": " ".join(text.split()).format(**shown)}
            if not (text and math.isfinite(entry["answer"])):
                raise ValueError("it needs a title, an empty line, a text, and a finite answer")
        except Exception as error:
            raise ValueError(f"problem {self.name} fails at {numbers}: {error!r}") from None
        return entry

    def dealt(
        self, secret: str, wanted: int, earlier: Iterable[dict[str, Any]] = ()
    ) -> list[dict[str, Any]]:
        """Up to `wanted` variants: the earlier ones, then others whose answers are apart."""
        variants = {variant["text"]: variant for variant in earlier}
        taken = sorted(passing(each, each["answer"]) for each in variants.values())
        misses = 0
        for numbers in self._shuffled(secret):
            if len(variants) >= wanted or misses == MISSES:
                break
            variant = self.variant(numbers)
            own = passing(variant, variant["answer"])
            place = bisect.bisect(taken, own)
            if _apart(own, taken[max(place - 1, 0) : place + 1]) and is_decisive(variant):
                taken.insert(place, own)
                del variant["wrong_decisions"]
                variants[variant["text"]] = variant
            misses = 0 if variant["text"] in variants else misses + 1
        if not variants:
            raise ValueError(
                f"problem {self.name} lets a wrong decision pass; set them further apart"
            )
        return list(variants.values())

    def _shuffled(self, secret: str) -> Iterator[dict[str, Any]]:
        """By hashing, since Python does not promise the same random numbers in every version."""
        grid = self.grid
        size = math.prod(map(len, grid.values()))
        moved: dict[int, int] = {}
        if not size:
            raise ValueError(f"problem {self.name} has a parameter with no values")
        for turn, left in zip(count(), range(size, 0, -1)):
            digest = hashlib.sha256(f"{self.name} {turn} {secret}".encode()).digest()
            drawn = int.from_bytes(digest) % left
            place, moved[drawn] = moved.get(drawn, drawn), moved.get(left - 1, left - 1)
            numbers = {}
            for name, values in grid.items():
                place, own = divmod(place, len(values))
                numbers[name] = values[own]
            yield numbers


def passing(entry: dict[str, Any], number: float) -> tuple[float, float]:
    """The least and the most that the judge would take for this number."""
    (slack,) = rule_for(entry, number).slack
    return number - slack, number + slack


def is_decisive(entry: dict[str, Any]) -> bool:
    """Whether every wrong decision is marked wrong, even once its result has been rounded."""
    wrong = (passing(entry, value) for value in entry.get("wrong_decisions", []))
    return _apart(passing(entry, entry["answer"]), wrong)


def _apart(own: tuple[float, float], others: Iterable[tuple[float, float]]) -> bool:
    return all(high < own[0] or own[1] < low for low, high in others)


def problems(own_files: list[Path]) -> dict[str, Problem]:
    found: dict[str, Problem] = {}
    for path in [*sorted((course_root() / "data" / "homework").glob("*.py")), *own_files]:
        try:
            names = runpy.run_path(str(path))
        except Exception as error:
            raise ValueError(f"the bank {path} cannot be loaded: {error!r}") from None
        own = {k.removeprefix("problem_"): f for k, f in names.items() if k.startswith("problem_")}
        if not own or own.keys() & {*found, "score", "student"}:
            raise ValueError(f"{path} must define functions with new names, such as problem_2x")
        found |= {name: Problem(name, solver) for name, solver in own.items()}
    return dict(sorted(found.items(), key=lambda item: (item[1].chapter or math.inf, item[0])))


def chosen(bank: dict[str, Problem], chapters: list[int], names: list[str]) -> list[Problem]:
    known = sorted({problem.chapter for problem in bank.values() if problem.chapter is not None})
    if unknown := [chapter for chapter in chapters if chapter not in known]:
        raise ValueError(
            f"there are no problems for chapter {unknown[0]}; the chapters are {known}"
        )
    if strange := [name for name in names if name not in bank]:
        raise ValueError(f"there is no problem {strange[0]!r}; {suggestion(strange[0], bank)}")
    if not (chapters or names):
        raise ValueError("say what to set, as in --chapters 1 2 or --problems 1a 2c")
    return [each for each in bank.values() if each.chapter in chapters or each.name in names]


def _written(value: Any) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, precision=12, fractional=False, trim="-")
    return f"{value:,}" if isinstance(value, int) else str(value)
