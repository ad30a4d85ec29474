"""`Schedule`: rates that change, and things that happen, at set times."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from relkit.base import limits
from relkit.base.inputs import (
    as_float,
    checked_list,
    checked_shares,
    checked_times,
    float_or_array,
    positive,
)
from relkit.base.limits import LimitError
from relkit.base.slips import suggestion, warn
from relkit.markov.by_state import ByState
from relkit.markov.common_measures import Law, Measures, no_periods
from relkit.markov.description import numbers_of
from relkit.markov.model import MarkovModel, chain_of
from relkit.markov.simulation import Simulation
from relkit.markov.walks import simulate_rounds
from relkit.solvers.dense.in_rounds import Rounds, Stage


@dataclass(frozen=True)
class Phase:
    """A model that holds for `duration`. As it ends, `then` moves the states that it names.

    `then` maps a state to another, or to a dictionary of chances.

    >>> valve = rk.MarkovModel([("ok", "stuck", 1e-5)], up=["ok"])
    >>> rk.Phase(valve, 8760, then={"stuck": {"ok": 0.9, "stuck": 0.1}}).duration
    8760.0
    """

    model: MarkovModel
    duration: float
    then: Mapping[Any, Any] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.model, MarkovModel):
            raise ValueError(
                f"a phase's first argument is a MarkovModel, not {self.model!r}; "
                "rk.build makes one from a structure"
            )
        if chain_of(self.model).symbolic:
            raise ValueError("a phase needs numbers for the rates; give them with subs()")
        if chain_of(self.model).size > limits.SCHEDULE_STATES:
            raise LimitError(
                f"a schedule is limited to {limits.SCHEDULE_STATES} states; lump identical units, "
                "or for proof tests put rk.ProofTested units into a structure"
            )
        object.__setattr__(self, "duration", positive(self.duration, "a phase's duration"))
        object.__setattr__(self, "_move", _moves(self.model.states, self.then))


def _moves(states: tuple[Hashable, ...], then: Any) -> np.ndarray:
    if not isinstance(then, Mapping | None):
        raise ValueError(f'then must be a dictionary, as in {{"hidden": "ok"}}, not {then!r}')
    index, move = {state: k for k, state in enumerate(states)}, np.eye(len(states))
    for state, result in (then or {}).items():
        (row,) = numbers_of([state], index, "then")
        results = list(result.items()) if isinstance(result, Mapping) else [(result, 1)]
        name = f"the chances in then[{state!r}]"
        chances = checked_shares([as_float(chance, name) for _, chance in results], name)
        move[row] = 0
        move[row, numbers_of([target for target, _ in results], index, "then")] = chances
    return move


class Schedule(Measures):
    """Phases that follow one another and repeat, from the first model's start.

    All have the same states, and each says which of them are up while it lasts. A time on a
    boundary sees the result of `then`. With `repeat=False` the last phase's rates go on for ever.
    A time of `None` gives the mean over one round, in the long run. The long-run failure frequency
    counts the failures on a boundary too.

    >>> valve = rk.MarkovModel([("ok", "stuck", 2e-6)], up=["ok"])
    >>> yearly = rk.Schedule([rk.Phase(valve, 8760, then={"stuck": "ok"})])
    >>> round(yearly.unavailability(), 6), yearly.unavailability(8760)
    (0.008709, 0.0)
    """

    def __init__(self, phases: Any, repeat: bool = True) -> None:
        listed = [phases] if isinstance(phases, Phase) else checked_list(phases, "phases")
        if not listed or not all(isinstance(phase, Phase) for phase in listed):
            raise ValueError("phases must be a list of rk.Phase(model, duration)")
        if not isinstance(repeat, bool | np.bool_):
            raise ValueError(f"repeat must be True or False, not {repeat!r}")
        if repeat and len(listed) == 1 and listed[0].then is None:
            warn(
                "one phase with no then= changes nothing as it ends, so this is just its model; "
                'say what a test does, as in then={"hidden": "ok"}, or write then={} if nothing.'
            )
        self.states: tuple[Hashable, ...] = listed[0].model.states
        stages = [self._stage(phase, k, listed[0].model) for k, phase in enumerate(listed, start=1)]
        if not repeat:
            stages.append(replace(stages[-1], move=np.eye(len(self.states))))
        initial = chain_of(listed[0].model).initial()
        self._rounds = Rounds(initial, stages, once=0 if repeat else len(listed))

    def probabilities(self, t: Any = None) -> ByState:
        """Each state's probability at time t."""
        if t is None:
            return ByState("Probability", self.states, self._rounds.shares().sum(axis=0).tolist())
        times = checked_times(t)
        columns = self._rounds.at(times.ravel())[1].T
        values = (float_or_array(column.reshape(times.shape)) for column in columns)
        return ByState("Probability", self.states, values)

    def _chance(self, up: bool, t: Any) -> Any:
        return _chance(self._rounds, up, t)

    def _share(self, up: bool, t: Any) -> Any:
        return _chance(self._rounds, up, t, averaged=True)

    def _lasting(self, up: bool, t: Any) -> Any:
        return _chance(self._until_failure, up, t)

    def _mttf(self) -> float:
        rounds = self._until_failure
        return rounds.total(rounds.time_in(rounds.up))

    def _frequency(self, t: Any) -> Any:
        rounds = self._rounds
        if t is not None:
            return _mean(rounds, rounds.leaving(rounds.up), t)
        return float((rounds.settled * rounds.departures(rounds.up)).sum() / rounds.period)

    def _mean_passing_period(self, up: bool) -> float:
        rounds, inside = self._rounds, self._rounds.up == up
        if not (periods := rounds.total(rounds.departures(inside))):
            raise no_periods(up)
        return rounds.total(rounds.time_in(inside)) / periods

    def _simulated(self, horizon: float, runs: int, seed: int) -> Simulation:
        return simulate_rounds(self._rounds, self.states, horizon, runs, seed)

    def _law(self, t: Any, settled: bool, flows: bool = False) -> Law:
        """Each stage has its own copy of the states."""
        rounds, size = self._rounds, len(self.states)
        times = np.zeros(1) if t is None else checked_times(t)
        current, rows = rounds.settled_at(times) if settled else rounds.at(times)[:2]
        chances = [row * (current == k) for k in range(len(rounds.stages)) for row in rows.T]
        chances = [float(each[0]) for each in chances] if t is None else chances
        passages = [
            (size * k + a, size * k + b, chances[size * k + a] * stage.rates[a, b])
            for k, stage in enumerate(rounds.stages if flows else [])
            for a, b in zip(*stage.rates.nonzero(), strict=True)
        ]
        return Law(chances, passages)

    def __repr__(self) -> str:
        rounds = self._rounds
        once, repeated = (
            " + ".join(f"{each.length:g}" for each in stages[:8]) + (" + ..." if stages[8:] else "")
            for stages in (rounds.stages[: rounds.once], rounds.stages[rounds.once :])
        )
        if not once:
            phases = f"{repeated}, repeated"
        elif rounds.comes_to_rest:
            phases = f"{once}, the last going on for ever"
        else:
            phases = f"{once} once, then {repeated} repeated"
        return f"<Schedule: {len(self.states)} states, in phases of {phases}>"

    @cached_property
    def _until_failure(self) -> Rounds:
        return self._rounds.until_failure()

    def _stage(self, phase: Any, number: int, first: MarkovModel) -> Stage:
        own = _named_as_in(first, phase.model)
        for states, others, lacking in ((self.states, own, number), (own, self.states, 1)):
            if missing := [state for state in states if state not in others]:
                raise ValueError(
                    f"all phases need the same states, and phase {lacking} has no {missing[0]!r} "
                    f"({suggestion(missing[0], others)}); list them all in its model's states=, "
                    "or build every phase from the same units"
                )
        order = [own.index(state) for state in self.states]
        chain, both = chain_of(phase.model), np.ix_(order, order)
        return Stage(chain.matrix()[both], phase.duration, phase._move[both], chain.up[order])


def schedule_of(rounds: Rounds, states: tuple[Hashable, ...]) -> Schedule:
    schedule = Schedule.__new__(Schedule)
    schedule._rounds, schedule.states = rounds, states
    return schedule


def _named_as_in(first: MarkovModel, model: MarkovModel) -> list[Hashable]:
    """A built model names a state by its units in the order written, which may differ."""
    try:
        ours, theirs = (
            {frozenset(each.units_down(state).items()): state for state in each.states}
            for each in (first, model)
        )
    except ValueError:
        return list(model.states)
    return [ours.get(units, state) for units, state in theirs.items()]


def _chance(rounds: Rounds, up: bool, t: Any, averaged: bool = False) -> Any:
    event = (rounds.up == up).astype(float)
    return float_or_array(np.minimum(_mean(rounds, event, t, averaged), 1))


def _mean(rounds: Rounds, reward: np.ndarray, t: Any, averaged: bool = False) -> Any:
    if t is None:
        return float((rounds.shares() * reward).sum())
    times = checked_times(t)
    stages, rows, earned = rounds.at(times.ravel(), reward if averaged else None)
    means = (rows * reward[stages]).sum(axis=1)
    if averaged:
        np.divide(earned, times.ravel(), out=means, where=times.ravel() > 0)
    return float_or_array(means.reshape(times.shape))
