"""States that hold more than the numbers failed: the queue for the crews, and the clocks in use.

A state is (code, queue, lives). The queue lists (group, clock) for each unit that needs a repair,
in the order of service, and `lives` lists (group, clock) for each life that has begun. A group's
clocks count from 1, and 0 is none.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import combinations, count, product
from typing import Any

import numpy as np

from relkit.base import limits
from relkit.markov import rule
from relkit.markov.model import model_of
from relkit.markov.timed_model import Clock, timed_model_of
from relkit.solvers.chain import Chain, rate_array
from relkit.solvers.general.regeneration import NO_CLOCK, TimedChain
from relkit.structures import rbd
from relkit.structures.state_space import StateNames, StateSpace


class _Rule:
    def __init__(self, space: StateSpace) -> None:
        self.space, self.plant, self.groups = space, space.plant, space.plant.groups
        self.units = [group.unit for group in self.groups]
        # The most lives of each group that are under way at once: its spares have not begun theirs.
        standbys = (part for part in rbd.shapes_in(self.plant.shape) if part.idle_rate is not None)
        places = {member: part.needed for part in standbys for member in part.members}
        self.places = [places.get(group, group.copies) for group in self.groups]
        # The clock of each arc that `moves` has given, as (kind, group, number), or None.
        self.rung: list[Any] = []
        self.at = cache(self._at)

    def _at(self, code: int) -> tuple[bool, list[int], list[tuple[int, int, Any, int]]]:
        """Whether it is up, the numbers failed, and each event as (code, count, rate, group)."""
        codes = np.array([code], dtype=self.space.code_type)
        (up, events), failed = self.space.events(codes, repairs=False), self.space.failed(codes)
        listed = [
            (int((codes + shift)[0]), int(n), rate, self.groups.index(worn) if worn else -1)
            for shift, (n,), rate, worn in events
            if n
        ]
        return bool(up[0]), [int(failed[unit.name][0]) for unit in self.units], listed

    def moves(self, state: Any) -> Iterator[tuple[Any, Any]]:
        code, queue, lives = state
        _, before, events = self.at(code)
        for target, running, rate, worn in events:
            gains = [(k, now - before[k]) for k, now in enumerate(self.at(target)[1])]
            gains.sort(key=lambda gain: gain[0] != worn)
            new = [
                (k, 0) for k, n in gains if self.groups[k] in self.plant.mended for _ in range(n)
            ]
            if worn < 0 or not self.units[worn].life:
                yield from self._into(target, [*queue, *new], lives, running * rate, None)
                continue
            for ending in (life for life in lives if life[0] == worn):
                others = [life for life in lives if life != ending]
                yield from self._into(target, [*queue, *new], others, rate, ("life", *ending))
        for place, (k, clock) in enumerate(queue[: self.plant.crews]):
            unit, rest = self.units[k], [*queue[:place], *queue[place + 1 :]]
            rate, rung = (1.0, ("repair", k, clock)) if unit.repair else (unit.repair_rate, None)
            target = code - self.space.digits[unit.name][0].stride
            yield from self._into(target, rest, lives, rate, rung)

    def _into(self, code: int, queue: list, lives: Any, rate: Any, rung: Any) -> Iterator[tuple]:
        for state in (states := self.settled(code, queue, lives)):
            self.rung.append(rung)
            yield state, rate / len(states)

    def settled(self, code: int, queue: list, lives: Any) -> list[Any]:
        """With clocks given to what has begun. If a waiting unit has failed, it may be any."""
        crews = self.plant.crews
        if not self.plant.first_come:
            queue.sort(key=lambda job: job[0])
        for place, (k, clock) in enumerate(queue[:crews]):
            if self.units[k].repair and not clock:
                queue[place] = next((k, n) for n in count(1) if (k, n) not in queue)
        choices = []
        for k, group in enumerate(self.groups):
            wanted = min(group.copies - self.at(code)[1][k], self.places[k])
            begun = [life for life in lives if life[0] == k]
            unused = [(k, n + 1) for n in range(wanted) if (k, n + 1) not in begun]
            begun += unused[: max(wanted - len(begun), 0)]
            if getattr(group.unit, "life", None):
                choices.append(combinations(sorted(begun), wanted))
        served = (*sorted(queue[:crews]), *queue[crews:])
        return [(code, served, sum(choice, ())) for choice in product(*choices)]


def with_queue(space: StateSpace) -> tuple[Any, StateNames]:
    follower, start = _Rule(space), space.start()
    starts = [follower.settled(code, [], [])[0] for code in start]
    states, arcs = rule.follow(starts, follower.moves, limits.RULE_STATES)
    number = {state: k for k, state in enumerate(states)}
    source, target = (np.array([number[arc[end]] for arc in arcs], dtype=int) for end in (0, 1))
    rate, chances = np.split(rate_array([*(arc[2] for arc in arcs), *start.values()]), [len(arcs)])
    up = np.array([follower.at(code)[0] for code, _, _ in states])
    chain = Chain(source, target, rate, up, np.arange(len(starts)), chances)
    codes = np.array([code for code, _, _ in states], dtype=space.code_type)
    names = StateNames(space, codes, _endings(follower, states))
    if not any(unit._is_general for unit in follower.units):
        return model_of(chain, names), names
    if chain.symbolic:
        raise ValueError("beside a time that is not exponential, the rates must be numbers")
    keys, clocks = list(dict.fromkeys(filter(None, follower.rung))), []
    for kind, k, copy in keys:
        unit, numbered = follower.units[k], f" {copy}" if (kind, k, 2) in keys else ""
        clocks.append(Clock(getattr(unit, kind), f"{unit.name} {kind}{numbered}"))
    clock = np.array([keys.index(rung) if rung else NO_CLOCK for rung in follower.rung], dtype=int)
    wound = [
        [key[1:] in (lives if key[0] == "life" else queue) for key in keys]
        for _, queue, lives in states
    ]
    held = np.array(wound, dtype=bool).reshape(len(states), len(keys))
    held[source[clock != NO_CLOCK], clock[clock != NO_CLOCK]] = False
    timed = TimedChain(chain, clock, [each._duration for each in clocks], held)
    return timed_model_of(timed, clocks, names), names


def _endings(follower: _Rule, states: list[Any]) -> tuple[str, ...]:
    """Who waits for a crew, and a number where even that leaves states alike."""
    endings, seen = [], Counter[Any]()
    for code, queue, _ in states:
        waiting = [follower.units[k].name for k, _ in queue[follower.plant.crews :]]
        mixed = follower.plant.first_come and waiting and len({k for k, _ in queue}) > 1
        ending = f"{', then '.join(waiting)} waiting" if mixed else ""
        seen[code, ending] += 1
        case = f" case {seen[code, ending]}" if seen[code, ending] > 1 else ""
        endings.append((ending + case).strip())
    return tuple(endings)
