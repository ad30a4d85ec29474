"""The measures of a chain whose rates are numbers."""

from typing import Any

import mpmath
import numpy as np

from relkit.markov import elimination, transient
from relkit.markov.chain import Chain
from relkit.markov.inputs import float_or_array
from relkit.markov.limits import LimitError, time_limit
from relkit.markov.longrun import Measure, Reward

MOST_STATES = 2048
WIDE_RANGE_SECONDS = 30


def long_run(chain: Chain, measure: Measure) -> Any:
    _check_size(chain)
    try:
        with np.errstate(all="raise"):
            return float_or_array(measure(chain, elimination.occupancy))
    except FloatingPointError:
        pass
    # Some intermediate value left the range of floats. mpmath's exponents have no bound.
    message = (
        f"this model's probabilities span more than 300 decades, and solving it took over "
        f"{WIDE_RANGE_SECONDS} s; lump identical units or leave out the least likely states"
    )
    with time_limit(WIDE_RANGE_SECONDS, message), mpmath.workdps(20), np.errstate(all="ignore"):
        result = measure(chain.with_rates(map(mpmath.mpf, chain.rate)), elimination.occupancy)
        return float_or_array(np.asarray(result, dtype=float))


def probabilities(chain: Chain, times: np.ndarray) -> np.ndarray:
    """The state probabilities, along a last axis added to `times`."""
    result = np.zeros((times.size, chain.size))
    result[:, chain.reachable] = _transient(chain, times, None)
    return result.reshape((*times.shape, chain.size))


def mean_reward(chain: Chain, reward: Reward, times: np.ndarray, averaged: bool) -> Any:
    """The mean reward at each time, or its average from 0 to each time."""
    earnings = reward(chain).astype(float)
    if averaged:
        integral = _transient(chain, times, earnings[chain.reachable]).reshape(times.shape)
        means = np.full(times.shape, earnings[chain.start])
        np.divide(integral, times, out=means, where=times > 0)
    else:
        means = probabilities(chain, times) @ earnings
    return float_or_array(np.minimum(means, earnings.max()))


def _transient(chain: Chain, times: np.ndarray, reward: np.ndarray | None) -> np.ndarray:
    _check_size(chain)
    start = int(chain.reachable[: chain.start].sum())
    return transient.solve(chain.matrix(chain.reachable), start, times.ravel(), reward)


def _check_size(chain: Chain) -> None:
    if chain.reachable.sum() > MOST_STATES:
        raise LimitError(
            f"the model reaches {chain.reachable.sum():,} states and the solvers take "
            f"{MOST_STATES:,}; lump identical units with copies=, or use simulate()"
        )
