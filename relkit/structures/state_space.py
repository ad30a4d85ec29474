"""The states of a plant and the events between them, for many states at once.

A state's code has a digit for each group of units: the number failed. A tested unit's digit is its
worst failure, and a block's is the state of its own model.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from relkit.base import limits
from relkit.base.limits import LimitError
from relkit.solvers.chain import rate_array
from relkit.structures import rbd
from relkit.structures.flows import OUT, summed, working
from relkit.structures.rbd import BLOCK, DEMAND, TESTED, UNIT, Group
from relkit.structures.transitions import Duty, Plant


class Digit(NamedTuple):
    name: str
    group: Group
    base: int
    stride: int


class Event(NamedTuple):
    """It adds `shift` to the code, at so many `times` the `rate`, and ends the life of a `worn`.

    If that life is not exponential, `rate` is the chance that it ends in this way.
    """

    shift: Any
    times: Any
    rate: Any
    worn: Group | None = None


class StateSpace:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.size = plant, 1
        self.digits: dict[str, list[Digit]] = defaultdict(list)
        # Which of its phases each block that is a schedule has reached, and had in each so far.
        self.stages: dict[str, int] = defaultdict(int)
        self.past: list[dict[str, int]] = []
        if len(plant.groups) > limits.BUILT_UNITS:
            raise LimitError(
                f"a chain is limited to {limits.BUILT_UNITS} different units; simulate instead"
            )
        for group in plant.groups:
            lumped = group.unit._kind in (UNIT, DEMAND)
            for name in [group.unit.name] if lumped else group.names:
                base = group.copies + 1 if lumped else len(group.unit._conditions)
                self.digits[group.unit.name].append(Digit(name, group, base, self.size))
                self.size *= base
        self.code_type: Any = np.int64 if self.size < 2**62 else object
        self.rate_type = rate_array([0.0, *numbers_in(plant.shape, plant.groups)]).dtype

    def values(self, codes: np.ndarray, digit: Digit) -> np.ndarray:
        return (codes // digit.stride % digit.base).astype(np.int32)

    def failed(self, codes: np.ndarray) -> dict[Any, np.ndarray]:
        failed: dict[Any, np.ndarray] = defaultdict(lambda: np.zeros(len(codes), dtype=np.int32))
        for name, digits in self.digits.items():
            unit = digits[0].group.unit
            for copy, digit in enumerate(digits):
                down = self.values(codes, digit)
                if unit._kind == BLOCK:
                    failed[name, copy] = unit._outputs[self.stages[name], down]
                    down = failed[name, copy] == OUT
                failed[name] += down > 0 if unit._kind == TESTED else down
        return failed

    def start(self) -> dict[int, Any]:
        """The chance of each code at time 0."""
        chances: dict[int, Any] = {0: 1.0}
        for digit in (digit for digits in self.digits.values() for digit in digits):
            unit = digit.group.unit
            own = unit._start(digit.group.copies, self.plant.alone[unit.name]).items()
            chances = {c + k * digit.stride: p * q for c, p in chances.items() for k, q in own}
            check_size(len(chances), 0)
        for beta, family in self.plant.shocks:
            if family[0].unit._kind == DEMAND:
                struck, codes = beta * family[0].unit.probability, np.array(list(chances), object)
                for (digit,) in (self.digits[group.unit.name] for group in family):
                    codes += (digit.base - 1 - codes // digit.stride % digit.base) * digit.stride
                hit = [(code, p * struck) for code, p in zip(codes, chances.values(), strict=True)]
                chances = summed([*hit, *((c, p * (1 - struck)) for c, p in chances.items())])
        return {code: chance for code, chance in sorted(chances.items()) if chance != 0}

    def events(self, codes: np.ndarray, repairs: bool = True) -> tuple[np.ndarray, list[Event]]:
        """Which of these states are up, and all that can happen in them."""
        plant, failed = self.plant, self.failed(codes)
        up, duty = working(plant.shape, failed), plant.duty(failed)
        events = list(self._failures(codes, duty))
        if duty.spares:
            events = [outcome for each in events for outcome in self._starts(each, codes, duty)]
        if not plant.fail_while_down:
            events = [event._replace(times=event.times * up) for event in events]
        events += self._of_blocks(codes, failing=False)
        free = np.full(len(codes), plant.crews)
        for unit in (group.unit for group in plant.mended if repairs):
            free = free - (served := np.minimum(failed[unit.name], free))
            events.append(Event(-self.digits[unit.name][0].stride, served, unit.repair_rate))
        return up, [event for event in events if event.rate != 0]

    def _failures(self, codes: np.ndarray, duty: Duty) -> Iterator[Event]:
        for share, family, singly in self.plant.causes():
            unit = family[0].unit
            digits = [digit for group in family for digit in self.digits[group.unit.name]]
            if unit._kind == UNIT and singly:
                rate = 1.0 if unit.life else share * unit.failure_rate
                yield Event(digits[0].stride, duty.running[unit.name], rate, family[0])
            elif unit._kind == UNIT:
                shift = sum(duty.running[d.name].astype(self.code_type) * d.stride for d in digits)
                yield Event(shift, shift > 0, share * unit.failure_rate)
            for mode, part in enumerate(unit._shares if unit._kind == TESTED else [], start=1):
                shifts = [
                    np.maximum(mode - codes // d.stride % d.base, 0) * d.stride for d in digits
                ]
                for shift in shifts if singly else [sum(shifts)]:
                    yield Event(shift, shift > 0, share * part * unit.failure_rate)
        for group, rate, count in duty.waiting:
            yield Event(self.digits[group.unit.name][0].stride, count, rate)
        yield from self._of_blocks(codes, failing=True)

    def _of_blocks(self, codes: np.ndarray, failing: bool) -> Iterator[Event]:
        for unit in (group.unit for group in self.plant.groups if group.unit._kind == BLOCK):
            chain = unit._chains[self.stages[unit.name]]
            for digit in self.digits[unit.name]:
                values = self.values(codes, digit)
                for a, b, rate in zip(chain.source, chain.target, chain.rate.tolist(), strict=True):
                    if (chain.up[a] and not chain.up[b]) == failing:
                        yield Event(int(b - a) * digit.stride, values == a, rate)

    def _starts(self, event: Event, codes: np.ndarray, before: Duty) -> Iterator[Event]:
        """Where this failure calls on a spare, each spare in turn may fail to start."""
        waiting = [(event, [s.started - (s.member == event.worn) for s in before.spares])]
        for (shift, count, rate, worn), started in waiting:
            now = self.plant.duty(self.failed(codes + shift * (count > 0))).spares
            for k, spare in enumerate(now):
                if (called := (spare.running > started[k]) & (count > 0)).any():
                    name = rbd.starter(spare.member).unit.name  # type: ignore[union-attr]
                    stuck, calls = shift + self.digits[name][0].stride, count * called
                    more = [each + called * (j == k) for j, each in enumerate(started)]
                    waiting.append((Event(shift, calls, rate * (1 - spare.chance), worn), more))
                    waiting.append((Event(stuck, calls, rate * spare.chance, worn), started))
                    count = count * ~called
            yield Event(shift, count, rate, worn)


@dataclass(frozen=True, eq=False)
class StateNames:
    """Names the states when called, and can tell which units are down in one."""

    space: StateSpace
    codes: np.ndarray
    # What tells apart the states that have one code.
    endings: tuple[str, ...] = ()

    def __call__(self) -> list[str]:
        units, blocks = [[""] * len(self.codes)], []
        for digit in (digit for digits in self.space.digits.values() for digit in digits):
            unit, values = digit.group.unit, self.space.values(self.codes, digit).tolist()
            if unit._kind == BLOCK:
                blocks.append([f"{digit.name}: {unit._conditions[value]}" for value in values])
                continue
            words = ["", digit.name, *(f"{count} {digit.name}" for count in range(2, digit.base))]
            words = [*words[:2], f"{digit.name} (missed)"] if unit._kind == TESTED else words
            units.append([words[value] for value in values])
        listed = (", ".join(filter(None, row)) for row in zip(*units, strict=True))
        names = [f"{down} down" if down else "" if blocks else "all up" for down in listed]
        if others := [*blocks, *filter(None, [self.endings])]:
            names = ["; ".join(filter(None, row)) for row in zip(names, *others, strict=True)]
        name, uses = Counter(names).most_common(1)[0]
        if uses > 1:
            raise ValueError(f"two states would both be called {name!r}; rename the units")
        return names

    def failed(self) -> dict[Any, np.ndarray]:
        """In every state; for a schedule, in every phase and state."""
        tables = []
        for stages in self.space.past or [{}]:
            self.space.stages = defaultdict(int, stages)
            tables.append(self.space.failed(self.codes))
        return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}

    def units_down(self, number: int) -> dict[str, int]:
        failed = self.space.failed(self.codes[[number]])
        return {name: int(failed[name][0]) for name in self.space.digits}


def numbers_in(shape: rbd.Shape, groups: list[Group]) -> list[Any]:
    """Every rate and chance of these groups, and of the shapes that make them dependent."""
    names, numbers = {g.unit.name for g in groups}, [x for g in groups for x in g.unit._numbers]
    for part in rbd.dependent_in(shape):
        if not names.isdisjoint(rbd.names_in(part)):
            numbers += [part.idle_rate or 0.0, part.start_failure, part.common_cause]
    return numbers


def check_size(states: int, arcs: int) -> None:
    if states > limits.BUILT_STATES or arcs > limits.BUILT_ARCS:
        raise LimitError(
            f"the structure is past the limit of {limits.BUILT_STATES:,} states or "
            f"{limits.BUILT_ARCS:,} arcs; lump identical units with copies=, or use "
            "structure.simulate, which needs no states. With a crew for each unit, nor does "
            "structure.unavailability()"
        )
