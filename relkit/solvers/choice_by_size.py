"""The measures of a chain whose rates are numbers, by the solver that suits its size."""

import math
from typing import Any

import mpmath
import numpy as np

from relkit.base import limits
from relkit.base.inputs import float_or_array
from relkit.base.limits import LimitError
from relkit.base.time_limit import within
from relkit.solvers.chain import Chain
from relkit.solvers.dense import in_time
from relkit.solvers.dense.long_run import occupancy
from relkit.solvers.measures import Measure, Reward, Solver
from relkit.solvers.sparse import (
    in_time_by_implicit_steps,
    in_time_by_uniformisation,
    long_run_choice,
)

# In states: always dense; dense for the long run; dense in time if that is quicker.
SMALL, MEDIUM, MOST_DENSE = 64, 512, 3000
# In arcs visited: about a fifth of a second.
QUICK_WORK = 2e8


def long_run(chain: Chain, measure: Measure) -> Any:
    if chain.size > MEDIUM and chain.reachable.sum() > MEDIUM:
        return float_or_array(measure(chain, long_run_choice.SOLVER))
    solver = Solver(occupancy)
    try:
        with np.errstate(all="raise"):
            return float_or_array(measure(chain, solver))
    except FloatingPointError:
        pass
    # Some intermediate value left the range of floats. mpmath's exponents have no bound.
    message = (
        f"this model's probabilities span more than 300 decades, and solving it took over "
        f"{limits.WIDE_RANGE_SECONDS} s; lump identical units or leave out the least likely states"
    )
    with mpmath.workdps(20), np.errstate(all="ignore"):
        wide = chain.with_numbers(map(mpmath.mpf, chain.numbers))
        result = within(limits.WIDE_RANGE_SECONDS, message, lambda: measure(wide, solver))
        return float_or_array(np.asarray(result, dtype=float))


def probabilities(chain: Chain, times: np.ndarray) -> np.ndarray:
    """The state probabilities, along a last axis added to `times`."""
    if chain.size > SMALL and times.size * chain.size > limits.PROBABILITIES_AT_ONCE:
        raise LimitError(
            f"that is over {limits.PROBABILITIES_AT_ONCE:,} probabilities; "
            "ask for fewer times at once"
        )
    return _in_time(chain, times.ravel(), None, False).reshape((*times.shape, chain.size))


def mean_reward(chain: Chain, reward: Reward, times: np.ndarray, averaged: bool) -> Any:
    """The mean reward at each time, or its average from 0 to each time."""
    earnings = reward(chain).astype(float)
    means = _in_time(chain, times.ravel(), earnings, averaged).reshape(times.shape)
    at_first = earnings[chain.starts] @ chain.chances
    return float_or_array(np.where(times > 0, np.minimum(means, earnings.max()), at_first))


def _in_time(chain: Chain, times: np.ndarray, reward: np.ndarray | None, averaged: bool) -> Any:
    if not len(times):
        return np.zeros(0)
    if reward is not None and chain.size > SMALL and _uniform_work(chain, times) > QUICK_WORK:
        chain = _without_endings(chain, reward)
    # Finding the reachable states would cost a small chain more than it saves.
    kept = chain.reachable if chain.size > SMALL else np.ones(chain.size, dtype=bool)
    part = chain.among(kept)
    earnings = None if reward is None else reward[kept]
    found = np.full((len(times), part.size if reward is None else 1), np.nan)
    if part.size > SMALL and times.max() > 0:
        found = _if_stiff(part, times, earnings, averaged, found)
    if (rest := np.isnan(found[:, 0])).any():
        found[rest] = _without_subtracting(part, times[rest], earnings, averaged)
    if reward is not None or kept.all():
        return found
    result = np.zeros((len(times), chain.size))
    result[:, kept] = found
    return result


def _without_endings(chain: Chain, reward: np.ndarray) -> Chain:
    """Once the reward can never change again, what else happens does not matter."""
    if chain.classes.any() and np.ptp(reward):
        for level in (0, reward.max()):
            chain = chain.merged(~chain.leading_to(reward != level))
    return chain


def _without_subtracting(
    chain: Chain, times: np.ndarray, reward: np.ndarray | None, averaged: bool
) -> np.ndarray:
    if chain.size > SMALL and _dense_work(chain, times) >= _uniform_work(chain, times):
        return in_time_by_uniformisation.solve(chain, times, reward, averaged)
    if averaged:
        integral = in_time.solve(chain.matrix(), chain.initial(), times, reward)
        return (integral / np.where(times > 0, times, 1))[:, None]
    found = in_time.solve(chain.matrix(), chain.initial(), times)
    return found if reward is None else found @ reward[:, None]


def _if_stiff(
    chain: Chain, times: np.ndarray, reward: np.ndarray | None, averaged: bool, unknown: np.ndarray
) -> np.ndarray:
    """The answers that implicit steps give sooner than the other methods would."""
    uniform = _uniform_work(chain, times)
    usual = min(uniform, _dense_work(chain, times))
    if usual < QUICK_WORK:
        return unknown
    run = in_time_by_implicit_steps.work(chain)
    if 4 * run > usual or run > limits.IMPLICIT_WORK:
        return unknown
    share = run / uniform
    try:
        # A chain that soon settles needs far fewer jumps than its latest time suggests.
        return in_time_by_uniformisation.solve(
            chain, times, reward, averaged, most_jumps=share * _jumps(chain, times) / 2
        )
    except LimitError:
        earliest = 2 * share * times.max()
        return in_time_by_implicit_steps.solve(chain, times, reward, averaged, earliest)


def _jumps(chain: Chain, times: np.ndarray) -> float:
    return 100 + float(chain.exit_rates().max()) * float(times.max())


def _uniform_work(chain: Chain, times: np.ndarray) -> float:
    """Roughly, in arcs visited."""
    each = len(chain.rate) + in_time_by_uniformisation.OVERHEAD + 100 * len(times)
    return _jumps(chain, times) * each


def _dense_work(chain: Chain, times: np.ndarray) -> float:
    """In the same units. Dense products do about 20 times as many operations a second."""
    products = 30 + math.log2(_jumps(chain, times))
    work = chain.size**2 * (chain.size + len(times)) * products / 20
    return work if chain.size <= MOST_DENSE else math.inf
