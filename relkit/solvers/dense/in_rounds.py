"""A chain whose rates change, and whose states are moved, at set times. Nothing is subtracted.

Some stages come once, and then the others repeat in rounds. Squaring the matrix of one round
reaches any later round in a few products.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relkit.solvers import choice_by_size, measures
from relkit.solvers.chain import Chain
from relkit.solvers.dense import in_time


@dataclass(frozen=True, eq=False)
class Stage:
    """It runs at `rates` for `length`, and then `move` has the chance of going from i to j."""

    rates: np.ndarray
    length: float
    move: np.ndarray
    up: np.ndarray

    @cached_property
    def span(self) -> np.ndarray:
        """From each state as the stage begins, the chances just before it ends."""
        return self._from_each(None)

    @cached_property
    def stays(self) -> np.ndarray:
        """From each state as the stage begins, the mean time in each."""
        return self._from_each(np.eye(len(self.rates)))

    def _from_each(self, reward: np.ndarray | None) -> np.ndarray:
        size = len(self.rates)
        return in_time.solve(self.rates, np.eye(size), np.full(size, self.length), reward)


class Rounds:
    """`stages[:once]` come once. A reward has a row for each stage, and a column for each state."""

    def __init__(self, initial: np.ndarray, stages: Sequence[Stage], once: int) -> None:
        self.initial, self.stages, self.once = initial, stages, once
        self.edges = np.cumsum([0, *(stage.length for stage in stages)])
        self.period = sum(stage.length for stage in stages[once:])
        self.up = np.array([stage.up for stage in stages])
        self.following = [*range(1, len(stages)), once]
        # Whether one stage, which moves nothing, goes on for ever.
        self.comes_to_rest = len(stages) == once + 1 and bool(stages[-1].move.diagonal().min() == 1)

    def until_failure(self) -> "Rounds":
        """With one more state, the last, in which a system that has been down stays."""

        def gate(stage: Stage) -> np.ndarray:
            up = np.append(stage.up, False)
            return np.eye(len(up))[np.where(up, np.arange(len(up)), -1)]

        def changed(stage: Stage, following: int) -> Stage:
            rates = np.pad(stage.rates * stage.up[:, None], (0, 1)) @ gate(stage)
            move = np.pad(stage.move, (0, 1))
            move[-1, -1] = 1
            up = np.append(stage.up, False)
            return replace(stage, rates=rates, move=move @ gate(self.stages[following]), up=up)

        stages = list(map(changed, self.stages, self.following))
        return Rounds(np.append(self.initial, 0) @ gate(self.stages[0]), stages, self.once)

    def at(self, times: np.ndarray, reward: np.ndarray | None = None) -> tuple[np.ndarray, ...]:
        """Each time's stage and its probabilities, and the reward earned until then."""
        # A time that rounding has put just before a boundary sees its result.
        nudged = times * (1 + 1e-15)
        rounds = np.maximum(nudged - self.edges[self.once], 0) // self.period
        if rounds.max(initial=0) > 1e12:
            raise ValueError(f"the time {times.max():g} is too large; use None for the long run")
        current = np.searchsorted(self.edges[1:-1], nudged - rounds * self.period, side="right")
        current = np.where(rounds > 0, np.maximum(current, self.once), current)
        into = np.maximum(times - rounds * self.period - self.edges[current], 0)
        rows, earned = np.tile(self.initial, (len(times), 1)), np.zeros(len(times))
        for k, stage in enumerate(self.stages):
            if k == self.once:
                span, gain = self._round(None if reward is None else self.time_in(reward))
                while rounds.any():
                    rounds, odd = np.divmod(rounds, 2)
                    earned += odd * (rows @ gain)
                    rows = np.where(odd[:, None], rows @ span, rows)
                    span, gain = in_time.doubled(span, gain)
            past, now = current > k, current == k
            if reward is not None:
                earned[past] += rows[past] @ stage.stays @ reward[k]
            rows[past] = rows[past] @ stage.span @ stage.move
            if now.any():
                if reward is not None:
                    earned[now] += in_time.solve(stage.rates, rows[now], into[now], reward[k])
                rows[now] = in_time.solve(stage.rates, rows[now], into[now])
        return current, rows, earned

    @cached_property
    def settled(self) -> np.ndarray:
        """The probabilities as each stage begins, in the long run: 0 for those that come once."""
        chain, _ = self._by_rounds(None)
        rows = [np.zeros(chain.size)] * self.once
        rows.append(np.atleast_1d(choice_by_size.long_run(chain, measures.distribution)))
        for stage in self.stages[self.once : -1]:
            rows.append(rows[-1] @ stage.span @ stage.move)
        return np.array(rows)

    def shares(self) -> np.ndarray:
        """The long-run share of the time in each stage and state."""
        stays = [row @ stage.stays for row, stage in zip(self.settled, self.stages, strict=True)]
        return np.array(stays) / self.period

    def settled_at(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `at`, after so many more rounds that the start is forgotten."""
        chain, kept = self._by_rounds(None)[0], self._round(None)[0].diagonal() > 0
        if (chain.recurrent & ~np.isin(chain.classes, chain.classes[kept])).any():
            raise ValueError(
                "then= takes the schedule's states round a cycle that lasts several rounds; "
                "to join it to other blocks, list the phases of that whole cycle"
            )
        rounds = Rounds(self.settled[self.once], self.stages[self.once :], 0)
        current, rows, _ = rounds.at(times + -self.edges[self.once] % self.period)
        return current + self.once, rows

    def leaving(self, inside: np.ndarray) -> np.ndarray:
        """The rate of leaving the marked states, in each stage and state."""
        stages = zip(self.stages, inside, strict=True)
        return np.array([marks * (stage.rates @ ~marks) for stage, marks in stages])

    def time_in(self, reward: np.ndarray) -> np.ndarray:
        """From each state as each stage begins, what the stage earns."""
        return np.array([stage.stays @ row for stage, row in zip(self.stages, reward, strict=True)])

    def departures(self, inside: np.ndarray) -> np.ndarray:
        """From each state as each stage begins, how often it or its move leaves the marked ones."""
        stages = zip(self.stages, inside, inside[self.following], strict=True)
        sudden = [stage.span @ (now * (stage.move @ ~then)) for stage, now, then in stages]
        return self.time_in(self.leaving(inside)) + sudden

    def total(self, gains: np.ndarray) -> float:
        """All that is ever earned, given what each stage earns from each state."""
        chain, before = self._by_rounds(gains)
        if chain.rewards[chain.recurrent].any():
            return np.inf
        return before + choice_by_size.long_run(chain, measures.total_earned)

    def _round(self, gains: np.ndarray | None, lead: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """From each state as a round, or the lead-in, begins: the chances after, and the gain."""
        span, gain = np.eye(len(self.initial)), np.zeros(len(self.initial))
        for k in range(self.once) if lead else range(self.once, len(self.stages)):
            if gains is not None:
                gain += span @ gains[k]
            span = span @ self.stages[k].span @ self.stages[k].move
        return span, gain

    def _by_rounds(self, gains: np.ndarray | None) -> tuple[Chain, float]:
        """A round's chances, taken as rates, give the same long run with a round for each unit of
        time. Also gives what is earned before the first round.
        """
        span, gain = self._round(gains)
        first, before = (self.initial @ each for each in self._round(gains, lead=True))
        source, target = span.nonzero()
        (starts,) = first.nonzero()
        chain = Chain(source, target, span[source, target], gain > 0, starts, first[starts], gain)
        return chain.tidied(), float(before)
