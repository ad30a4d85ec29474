"""Random walks through states. No solver is used here, so simulation is a true second opinion."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np

from relkit.base import limits
from relkit.base.inputs import positive, whole_number
from relkit.base.limits import LimitError
from relkit.base.progress import progress
from relkit.markov.simulation import Simulation
from relkit.solvers.chain import Chain
from relkit.solvers.dense.in_rounds import Rounds
from relkit.solvers.general.regeneration import NO_CLOCK, TIE, TimedChain

# (states, the times of entering them, random numbers) -> when each is left, and for what state.
Step: TypeAlias = Callable[[np.ndarray, np.ndarray, np.random.Generator], tuple[Any, Any]]
# The same for the runs with these numbers, which may each remember more than their state.
Advance: TypeAlias = Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[Any, Any]]
# (a number of runs, random numbers) -> their first states, and how to advance them.
Begin: TypeAlias = Callable[[int, np.random.Generator], tuple[np.ndarray, Advance]]
# In place of a state: something happened, but nothing that is recorded.
UNCHANGED = -1


def simulate(
    chain: Chain, states: Sequence[Hashable], horizon: float, runs: int, seed: int
) -> Simulation:
    if chain.symbolic:
        raise ValueError("a simulation needs numbers for the rates; give them with subs()")
    return walk(memoryless(step_of(chain), chain.initial()), states, chain.up, horizon, runs, seed)


def step_of(chain: Chain) -> Step:
    exits = np.bincount(chain.source, chain.rate, minlength=chain.size)
    # State i owns the stretch from i to i + 1, which its arcs share in proportion to their rates.
    first = np.searchsorted(chain.source, np.arange(chain.size + 1))
    shares = np.append(0, np.cumsum(chain.rate / exits[chain.source]))
    bounds = chain.source + shares[1:] - shares[first[chain.source]]
    targets = np.append(chain.target, 0)

    def step(state: np.ndarray, time: np.ndarray, random: np.random.Generator) -> tuple[Any, Any]:
        stay = np.full(len(state), np.inf)
        np.divide(random.exponential(size=len(state)), exits[state], stay, where=exits[state] > 0)
        arc = np.searchsorted(bounds, state + random.random(len(state)), side="right")
        return time + stay, targets[np.clip(arc, first[state], first[state + 1] - 1)]

    return step


def simulate_rounds(
    rounds: Rounds, states: Sequence[Hashable], horizon: float, runs: int, seed: int
) -> Simulation:
    """Each stage has its own copy of the states."""
    stages, size = rounds.stages, len(states)
    up = rounds.up.ravel()

    def stepper(matrices: list[np.ndarray], into: Sequence[int]) -> Step:
        arcs = []
        for k, matrix in enumerate(matrices):
            rows, columns = matrix.nonzero()
            arcs.append((size * k + rows, size * into[k] + columns, matrix[rows, columns]))
        source, target, rate = map(np.concatenate, zip(*arcs, strict=True))
        return step_of(Chain(source, target, rate, up))

    jump = stepper([stage.rates for stage in stages], range(len(stages)))
    move = stepper([stage.move for stage in stages], rounds.following)

    def step(state: np.ndarray, time: np.ndarray, random: np.random.Generator) -> tuple[Any, Any]:
        began, ends = rounds.edges[state // size], rounds.edges[state // size + 1]
        # A stage that comes once is in no round, and a rounding error must not lose a round.
        passed = (time * (1 + 1e-15) - began) // rounds.period * (state // size >= rounds.once)
        ends = ends + passed * rounds.period
        when, entered = jump(state, time, random)
        return np.minimum(when, ends), np.where(when < ends, entered, move(state, time, random)[1])

    initial = np.pad(rounds.initial, (0, len(up) - size))
    return walk(memoryless(step, initial), tuple(states) * len(stages), up, horizon, runs, seed)


def simulate_timed(
    timed: TimedChain, states: Sequence[Hashable], horizon: float, runs: int, seed: int
) -> Simulation:
    arcs, count, rated = timed.arcs, len(timed.durations), timed.clock == NO_CLOCK
    jump = step_of(arcs.with_arcs(rated).tidied())
    # Each clock has its own copy of the states, from which its arcs lead.
    rings = arcs.with_arcs(~rated)
    sources = rings.source + arcs.size * (1 + timed.clock[~rated])
    ring = step_of(Chain(sources, rings.target, rings.rate, np.tile(arcs.up, count + 1)).tidied())

    def begin(runs: int, random: np.random.Generator) -> tuple[np.ndarray, Advance]:
        # The time that each clock has left, or NaN if it has not been wound.
        clocks = np.full((runs, count), np.nan)

        def advance(run: np.ndarray, state: np.ndarray, time: np.ndarray) -> tuple[Any, Any]:
            left, running = clocks[run], timed.running[state]
            for number, duration in enumerate(timed.durations):
                if (fresh := running[:, number] & np.isnan(left[:, number])).any():
                    left[fresh, number] = duration.draw(int(fresh.sum()), random)
            stay, entered = jump(state, 0 * time, random)
            waits = np.column_stack([stay, np.where(running, left, np.inf)])
            first, stay = waits.argmin(axis=1), waits.min(axis=1, keepdims=True)
            if (((waits <= stay * (1 + 1e-13)) & np.isfinite(stay)).sum(axis=1) > 1).any():
                raise ValueError(TIE)
            entered = np.where(first, ring(state + arcs.size * first, time, random)[1], entered)
            kept = (timed.running | timed.held)[entered] & (first[:, None] != 1 + np.arange(count))
            clocks[run] = np.where(kept, left - np.where(running, stay, 0), np.nan)
            return time + stay[:, 0], entered

        return first_states(arcs.initial(), runs, random), advance

    return walk(begin, states, arcs.up, horizon, runs, seed)


def first_states(initial: np.ndarray, runs: int, random: np.random.Generator) -> np.ndarray:
    if np.count_nonzero(initial) > 1:
        return random.choice(len(initial), runs, p=initial)
    return np.full(runs, initial.argmax())


def memoryless(step: Step, initial: np.ndarray) -> Begin:
    def begin(runs: int, random: np.random.Generator) -> tuple[np.ndarray, Advance]:
        return first_states(initial, runs, random), lambda _, state, time: step(state, time, random)

    return begin


def walk(
    begin: Begin,
    states: Sequence[Hashable],
    up: Any,
    horizon: float,
    runs: int,
    seed: int,
    together: int = limits.SIMULATED_JUMPS,
) -> Simulation:
    """The one engine. It moves many runs `together`, one event at a time, to the horizon."""
    horizon, runs = positive(horizon, "horizon"), whole_number(runs, "runs", least=1)
    random = np.random.default_rng(whole_number(seed, "seed"))
    too_long = LimitError(
        f"a simulation is limited to {limits.SIMULATED_JUMPS:,} jumps; "
        "shorten the horizon or make fewer runs"
    )
    if runs > limits.SIMULATED_JUMPS:
        raise too_long
    jumps, count = [], 0
    with progress("Simulating", runs) as show:
        for batch in np.array_split(np.arange(runs, dtype=np.int32), -(-runs // together)):
            run, time, left = np.arange(len(batch)), np.zeros(len(batch)), len(batch)
            state, advance = begin(len(batch), random)
            for _ in range(limits.SIMULATED_JUMPS_A_RUN):
                changed = state != UNCHANGED
                jumps.append((batch[run[changed]], time[changed], state[changed].astype(np.int32)))
                if (count := count + len(jumps[-1][0])) > limits.SIMULATED_JUMPS:
                    raise too_long
                time, state = advance(run, state, time)
                going = time <= horizon
                run, time, state = run[going], time[going], state[going]
                before, left = left, math.ceil(len(run) - time.sum() / horizon)
                show(before - left)
                if not len(run):
                    break
            else:
                raise LimitError(
                    f"a simulation is limited to {limits.SIMULATED_JUMPS_A_RUN:,} jumps in one "
                    f"run; keep the horizon below {0.9 * time.min():.2g}"
                )
    return Simulation(jumps, states, np.asarray(up), horizon)
