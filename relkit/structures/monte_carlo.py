"""Discrete-event simulation of a plant, with no state space.

A table has a row for each thing that can happen and a column for each run. It holds when that is
due, or infinity while its clock stands still. All the runs take their next event together.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from relkit.base.inputs import is_symbolic
from relkit.markov.simulation import Simulation
from relkit.markov.walks import UNCHANGED, walk
from relkit.solvers.general.durations import Duration
from relkit.structures import capacity, flows, rbd
from relkit.structures.flows import OUT
from relkit.structures.rbd import BLOCK, DEMAND, TESTED, UNIT, Group
from relkit.structures.state_space import numbers_in
from relkit.structures.transitions import Duty, Plant

# Of the table, so that it stays in the processor's cache.
CELLS = 2**16
# A unit's place in the queue for the crews, when it is not in it.
NOT_QUEUED = -1


@rbd.deep()
def simulate(plant: Plant, horizon: float, runs: int, seed: int) -> Simulation:
    if any(map(is_symbolic, numbers_in(plant.shape, plant.groups))):
        raise ValueError("a simulation needs numbers for the rates, not symbols")
    by_output = flows.has_capacities(plant.shape) and not capacity.is_unlimited(plant.shape)
    states: list[Any] = [] if by_output else ["down", "up"]
    up: list[bool] = [] if by_output else [False, True]
    numbers: dict[float, int] = {}

    def state_of(failed: flows.Failed) -> np.ndarray:
        if not by_output:
            return flows.working(plant.shape, failed).astype(int)
        levels, which = np.unique(flows.carried(plant.shape, failed), return_inverse=True)
        for level in (rounded := [*map(flows.rounded, levels.tolist())]):
            if numbers.setdefault(level, len(states)) == len(states):
                states.append(max(level, 0.0))
                up.append(level != OUT)
        return np.array([numbers[level] for level in rounded])[which]

    def begin(count: int, random: np.random.Generator) -> tuple[np.ndarray, Any]:
        histories = _Histories(plant, state_of, horizon, count, random)
        return histories.state, histories.advance

    together = max(CELLS // sum(group.copies for group in plant.groups), 500)
    return walk(begin, states, up, horizon, runs, seed, together)


class _Draws:
    """Random times from many distributions. They are drawn in bulk, since scipy is slow to ask."""

    def __init__(self, times: list[Any], runs: int, random: np.random.Generator) -> None:
        kinds = {time: k for k, time in enumerate(dict.fromkeys(times))}
        self._times, self._kind = list(kinds), np.array([kinds[x] for x in times], dtype=np.int16)
        self._pool, self._random = np.empty((len(kinds), 4 * runs + 500)), random
        self._used = np.full(len(kinds), self._pool.shape[1])

    def take(self, wanted: np.ndarray) -> np.ndarray:
        """One draw from each of these times, which are rates or durations."""
        kinds, size = self._kind[wanted], self._pool.shape[1]
        counts = np.bincount(kinds, minlength=len(self._times))
        for kind in np.flatnonzero(self._used + counts > size):
            time, used = self._times[kind], self._used[kind]
            if isinstance(time, Duration):
                self._pool[kind, :used] = time.draw(used, self._random)
            else:
                self._pool[kind, :used] = (
                    self._random.exponential(1 / time, used) if time else np.inf
                )
            self._used[kind] = 0
        order, draws = np.argsort(kinds, kind="stable"), np.empty(len(kinds))
        first = size * np.arange(len(counts)) + self._used - counts.cumsum() + counts
        draws[order] = self._pool.ravel()[np.repeat(first, counts) + np.arange(len(kinds))]
        self._used += counts
        return draws


class _Histories:
    """The first rows are the units' own: a life while one is up, and a repair while it is down.

    Each later row is a Poisson process of hits: a shock, a failure while waiting, or a hidden one.
    """

    def __init__(
        self, plant: Plant, state_of: Callable, horizon: float, runs: int, random: Any
    ) -> None:
        self.plant, self.state_of, self.random = plant, state_of, random
        ends = np.cumsum([group.copies for group in plant.groups]).tolist()
        self.rows = {
            g: range(end - g.copies, end) for g, end in zip(plant.groups, ends, strict=True)
        }
        units = [group.unit for group in plant.groups for _ in range(group.copies)]
        self.size, self.runs, self.now = len(units), np.arange(runs), np.zeros(runs)
        self.down, self.levels = np.zeros((self.size, runs), dtype=bool), dict[Any, Any]()
        self.place = np.full((self.size, runs), NOT_QUEUED, dtype=np.int16)
        # The lower, the sooner a unit is served. Each is 0 if they are served as they come.
        ranks = [k * (not plant.first_come) for k, g in enumerate(plant.groups) for _ in g.names]
        self.rank = np.array(ranks, dtype=np.int16)
        self.mended = np.array([unit._kind == UNIT and unit._is_mended for unit in units])
        self.queueing = plant.crews < self.mended.sum()
        # When each unit last came up: of the copies in standby, those that have been longest run.
        self.ready = np.zeros((self.size, runs))
        self.fixed = [row for row, unit in enumerate(units) if unit._kind != UNIT]
        self.can_tie = any(unit._timetable or unit._kind == BLOCK for unit in units) or any(
            time and not time.continuous
            for u in units
            if u._kind == UNIT
            for time in (u.life, u.repair)
        )
        self.pausing = not plant.fail_while_down or any(
            part.idle_rate is not None for part in rbd.shapes_in(plant.shape)
        )
        self._fail_on_demand()
        self.feeds = {}
        for group in (group for group in plant.groups if group.unit._kind == BLOCK):
            for copy, row in enumerate(self.rows[group]):
                fed = group.unit.model._simulated(horizon, runs, int(random.integers(2**32)))
                self.feeds[row] = group.unit, copy, fed, fed._first - 1
                self.levels[group.unit.name, copy] = np.zeros(runs)
        self.duty = plant.duty(self.failed())
        self.hits = self._hits()
        lives = [
            u.life or u.failure_rate * plant.alone[u.name] if u._kind == UNIT else 0 for u in units
        ]
        repairs = [u.repair or u.repair_rate if u._kind == UNIT else 0 for u in units]
        self.draws = _Draws([*lives, *repairs, *(hit[0] for hit in self.hits)], runs, random)
        firsts = [*range(self.size), *range(2 * self.size, 2 * self.size + len(self.hits))]
        self.left = np.array([self.draws.take(np.full(runs, time)) for time in firsts])
        self.due, self.active = np.full_like(self.left, np.inf), np.zeros(self.left.shape, bool)
        self.active[self.fixed] = True
        for row in self.feeds:
            self._feed(row, self.runs)
        self.state = self._reassign()

    def advance(self, run: np.ndarray, *_: Any) -> tuple[np.ndarray, np.ndarray]:
        """Runs that are past the horizon go on too: that costs less than taking them out."""
        self.now = self.due.min(axis=0)
        due = (self.due == self.now) & (self.now < np.inf)
        # The first row that is due. Weighing the rows finds it sooner than argmax would.
        row = len(due) - (due * np.arange(len(due), 0, -1, dtype=np.int16)[:, None]).max(axis=0)
        tied = due.sum(axis=0) > 1 if self.can_tie else False
        before, started = self.state, [np.array(spare.started) for spare in self.duty.spares]
        own = row < self.size
        if self.feeds:
            own &= ~np.isin(row, list(self.feeds))
        rows, runs = row[own].astype(int), self.runs[own]
        calls = np.ones(len(row), dtype=bool)
        calls[runs] = failing = ~self.down.take(rows * len(row) + runs)
        self._turn(rows, runs, failing)
        for other in sorted(set(row[~own].tolist()) - {len(due)}):
            runs = self.runs[row == other]
            if other in self.feeds:
                calls[runs] = ~self.down[other, runs]
                self._feed(other, runs)
                calls[runs] &= self.down[other, runs]
            else:
                self._restart(other * len(row) + runs, np.full(len(runs), self.size + other))
                self.hits[other - self.size][2](runs)
        for spare, count in zip(self.duty.spares, started, strict=True):
            if isinstance(spare.member, Group):
                worn = self.rows[spare.member]
                count -= (row >= worn.start) & (row < worn.stop)
        self._start_spares(started, calls)
        self.state = np.where(tied, before, self._reassign())
        return self.now[run], np.where(self.state == before, UNCHANGED, self.state)[run]

    def failed(self) -> dict[Any, np.ndarray]:
        counts = self.down.view(np.int8)
        own = {g.unit.name: counts[rows.start : rows.stop] for g, rows in self.rows.items()}
        return {name: x.sum(axis=0, dtype=np.int16) for name, x in own.items()} | self.levels

    def _turn(self, rows: np.ndarray, runs: np.ndarray, failing: Any) -> None:
        """Each of these units fails, or is mended. No run may come twice."""
        cells = rows * len(self.runs) + runs
        self.down.put(cells, failing)
        self._restart(cells, rows + self.size * failing)
        if self.pausing:
            self.ready.put(cells, self.now[runs])
        if not self.queueing:
            return
        # Those behind a job move back as it joins the queue, and up as it leaves.
        rank, pivot, shift = np.zeros((3, len(self.runs)), dtype=np.int16)
        rank[runs], pivot[runs] = self.rank[rows], self.place.take(cells)
        shift[runs] = np.where(failing, 1, -1) * self.mended[rows]
        ahead = ((self.place != NOT_QUEUED) & (self.rank[:, None] <= rank)).sum(0, dtype=np.int16)
        pivot = np.where(shift > 0, ahead, pivot)
        self.place += (self.place >= pivot) * shift
        self.place.put(cells, np.where(shift > 0, pivot, NOT_QUEUED)[runs])

    def _restart(self, cells: np.ndarray, times: np.ndarray) -> None:
        """Cells are counted along the rows, which is quicker than by row and run."""
        self.left.ravel()[cells] = self.draws.take(times)
        self.due.ravel()[cells], self.active.ravel()[cells] = np.inf, False

    def _reassign(self) -> np.ndarray:
        """Starts and stops the clocks, as the duties and the crews now stand. Gives the state."""
        failed, plant = self.failed(), self.plant
        wanted = np.ones_like(self.active)
        if self.pausing:
            self.duty = plant.duty(failed)
            for group, rows in self.rows.items():
                wanted[rows] = self._order(group) < self.duty.running[group.unit.name]
            for row, (_, is_open, _) in enumerate(self.hits, start=self.size):
                wanted[row] = is_open(self.duty)
            wanted &= plant.fail_while_down | flows.working(plant.shape, failed)
            wanted[self.fixed] = True
            self.running = wanted[: self.size] & ~self.down
        served = self.place < plant.crews if self.queueing else True
        wanted[: self.size] = (wanted[: self.size] & ~self.down) | (self.down & served)
        cells = np.flatnonzero(wanted != self.active)
        due, left, now = self.due.ravel(), self.left.ravel(), self.now[cells % len(self.runs)]
        stopping = self.active.ravel()[cells]
        left[cells[stopping]] = due[cells[stopping]] - now[stopping]
        due[cells], self.active = np.where(stopping, np.inf, now + left[cells]), wanted
        return self.state_of(failed)

    def _order(self, group: Group) -> np.ndarray:
        """Each copy's turn to run. Those that are down come last."""
        rows = self.rows[group]
        if group.copies == 1:
            return np.zeros((1, len(self.runs)))
        ready = np.where(self.down[rows], np.inf, self.ready[rows])
        return ready.argsort(axis=0, kind="stable").argsort(axis=0)

    def _strike(self, group: Group, turn: Any, runs: np.ndarray) -> None:
        """Fails the copy that has this turn to run."""
        copies = (self._order(group) == turn).argmax(axis=0)
        self._turn(self.rows[group].start + copies[runs], runs, True)

    def _start_spares(self, started: list[np.ndarray], calls: np.ndarray) -> None:
        while started and calls.any():
            waiting, calls = calls, np.zeros_like(calls)
            for spare, count in zip(self.plant.duty(self.failed()).spares, started, strict=True):
                called = waiting & ~calls & (spare.running > count)
                stuck = called & (self.random.random(len(called)) < spare.chance)
                turn = count if isinstance(spare.member, Group) else 0
                self._strike(rbd.starter(spare.member), turn, self.runs[stuck])  # type: ignore[arg-type]
                count += called & ~stuck
                calls |= called

    def _hits(self) -> list[tuple[float, Callable[[Duty], Any], Callable]]:
        """Each one's rate, whether it can come now, and what it does to some runs."""
        hits: list[tuple[float, Callable[[Duty], Any], Callable]] = []
        for k, (group, rate, _) in enumerate(self.duty.waiting):
            for copy in range(group.copies):
                waits = partial(lambda k, copy, duty: duty.waiting[k][2] > copy, k, copy)
                hits.append((rate, waits, partial(self._strike_waiting, group, copy)))
        for share, family, singly in self.plant.causes():
            unit, copies = family[0].unit, [(g, row) for g in family for row in self.rows[g]]
            for struck in [[copy] for copy in copies] if singly else [copies]:
                for mode, part in enumerate(unit._shares if unit._kind == TESTED else []):
                    hide = partial(self._hide, struck, mode)
                    hits.append((share * part * unit.failure_rate, lambda _: True, hide))
            if unit._kind == UNIT and not singly:
                shock = partial(self._shock, copies)
                hits.append((share * unit.failure_rate, lambda _: True, shock))
        return hits

    def _strike_waiting(self, group: Group, copy: int, runs: np.ndarray) -> None:
        self._strike(group, self.duty.running[group.unit.name] + copy, runs)

    def _shock(self, struck: list[tuple[Group, int]], runs: np.ndarray) -> None:
        for _, row in struck:
            hit = runs[self.running[row, runs] if self.pausing else ~self.down[row, runs]]
            self._turn(np.full(len(hit), row), hit, True)

    def _hide(self, struck: list[tuple[Group, int]], mode: int, runs: np.ndarray) -> None:
        for group, row in struck:
            found = group.unit._next_found(mode, self.now[runs])
            pending = np.where(self.down[row, runs], self.due[row, runs], 0)
            self.due[row, runs] = np.maximum(found, pending)
            self.down[row, runs] = self.active[row, runs] = True

    def _feed(self, row: int, runs: np.ndarray) -> None:
        """A block takes the next step of its own history."""
        unit, copy, fed, visit = self.feeds[row]
        visit[runs] += 1
        now = visit[runs]
        self.down[row, runs], self.due[row, runs] = ~fed._up[now], fed._ended[now]
        by_state = isinstance(unit.capacity, tuple)
        level = unit._outputs.ravel()[fed._state[now]] if by_state else unit._levels[0]
        self.levels[unit.name, copy][runs] = np.where(fed._up[now], level, OUT)

    def _fail_on_demand(self) -> None:
        for share, family, singly in self.plant.causes():
            if (unit := family[0].unit)._kind == DEMAND:
                rows = [row for group in family for row in self.rows[group]]
                draws = self.random.random((len(rows) if singly else 1, len(self.runs)))
                self.down[rows] |= draws < share * unit.probability
