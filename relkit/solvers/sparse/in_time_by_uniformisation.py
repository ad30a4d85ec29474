"""State probabilities in time for a large chain: uniformisation, one sparse product a jump.

The answer at time t mixes the probabilities after 0, 1, 2, ... jumps by Poisson weights. Once the
chain has provably settled, all later jumps are summed in closed form.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import pdtr, pdtrc

from relkit.base import limits
from relkit.base.limits import LimitError
from relkit.base.progress import progress
from relkit.solvers import measures
from relkit.solvers.chain import Chain
from relkit.solvers.sparse import long_run_choice

BLOCK = 16
# What one jump costs on top of its arcs, in arcs.
OVERHEAD = 20_000
NEGLIGIBLE = 1e-250


class _Settled(NamedTuple):
    """From here on, each jump moves the share `decay` of what is left on to `limit`."""

    limit: np.ndarray
    decay: float


def solve(
    chain: Chain,
    times: np.ndarray,
    reward: np.ndarray | None,
    averaged: bool,
    most_jumps: float = np.inf,
) -> np.ndarray:
    """A row for each time: the mean reward, or with no reward each state's probability."""
    width = chain.size if reward is None else 1
    exits = chain.exit_rates()
    # A little above the fastest exit, so that the jumps cannot be periodic.
    pace = 1.02 * exits.max() or 1.0
    jump = (chain.graph / pace + sparse.diags_array(1 - exits / pace)).T
    means = np.clip(pace * times, 1e-300, 1e300)
    most_jumps = min(most_jumps, int(limits.UNIFORMISATION_WORK / (jump.nnz + OVERHEAD)))

    def seen(vector: np.ndarray) -> np.ndarray:
        return vector if reward is None else np.array([np.einsum("i,i", vector, reward)])

    result, now, count, next_look = np.zeros((len(times), width)), chain.initial(), 0, 0
    with progress("Stepping through time", int(min(means.max(), most_jumps))) as advance:
        while True:
            before, rows = now, []
            for _ in range(BLOCK):
                rows.append(seen(now))
                now = jump @ now
            now = np.where(now > 1e-290, now, 0) / now.sum()
            weights = _weights(means, count, BLOCK, averaged)
            current = weights.any(axis=1)
            result[current] += weights[current] @ np.array(rows)
            count += BLOCK
            advance(BLOCK)
            smallest = 1e-18 if reward is None else result[:, 0] / (reward.max() or 1)
            if (pdtrc(count - 1, means) <= 1e-12 * smallest + NEGLIGIBLE).all():
                return result
            if count >= next_look and means.max() > 2 * count:
                next_look = int(1.15 * count)
                slack = 1e-20 if reward is None else 1e-9 * rows[-1][0] / (reward.max() or 1)
                still = _same_shape(chain, before, now, slack)
                if still and (settled := _settled(chain, now, pace, slack)):
                    shares = np.array([_rest(m, count, settled.decay, averaged) for m in means])
                    return result + shares @ np.array([seen(now), seen(settled.limit)])
            if count > most_jumps:
                raise LimitError(
                    f"the solver did not reach t = {times.max():g}, or settle, in {count:,} steps; "
                    f"ask at a time below {count / pace:.3g} or for the long run, or take out the "
                    f"fastest states, which are left at rate {exits.max():g}"
                )


def _weights(means: np.ndarray, first: int, count: int, averaged: bool) -> np.ndarray:
    """What the probabilities after each of these jumps count for, a row for each time."""
    jumps, means = np.arange(first - 1, first + count), means[:, None]
    more = np.where(jumps < 0, 1, pdtrc(np.maximum(jumps, 0), means))
    if averaged:
        return more[:, 1:] / means
    at_most = np.where(jumps < 0, 0, pdtr(np.maximum(jumps, 0), means))
    # Differences of the smaller tail keep their digits.
    return np.where(jumps[1:] < means, np.diff(at_most), -np.diff(more))


def _same_shape(chain: Chain, before: np.ndarray, now: np.ndarray, slack: float) -> bool:
    """Whether the probabilities of the states that can be left changed only by a common factor."""
    moving = np.diff(chain.graph.indptr) > 0
    before, now = before * moving, now * moving
    factor = now.sum() / (before.sum() or 1)
    return _excess(factor * before, now) <= slack


def _settled(chain: Chain, now: np.ndarray, pace: float, slack: float) -> _Settled | None:
    """Looking still is no proof, so the long-run solver has to agree."""
    passing = now * chain.transient
    try:
        if passing.sum() < NEGLIGIBLE:
            limit = measures.distribution(chain, long_run_choice.SOLVER)
            return _Settled(limit, 0) if _excess(now, limit) <= slack else None
        if chain.recurrent[chain.source].any():
            return None
        absorbed = chain.inflow(passing) * chain.recurrent
        rate = absorbed.sum() / passing.sum()
        if rate > 0 and not _excess(
            rate * long_run_choice.occupancy(chain, chain.transient, passing), passing
        ):
            return _Settled(now * chain.recurrent + absorbed / rate, rate / pace)
    except LimitError:
        pass
    return None


def _excess(first: np.ndarray, second: np.ndarray) -> float:
    """The total difference beyond nine digits of each entry. No later jump can enlarge it."""
    return float(np.maximum(abs(first - second) - 1e-9 * second - NEGLIGIBLE, 0).sum())


def _rest(mean: float, first: int, decay: float, averaged: bool) -> tuple[float, float]:
    """The weights that all the jumps from `first` on give to the present and to the limit."""
    fading = np.log1p(-decay)
    if mean * (1 - decay) < 2 * first + 2000:
        count = int(max(mean - first, 0) + 40 * mean**0.5 + 100)
        weights = _weights(np.array([mean]), first, count, averaged)[0]
        kept = fading * np.arange(count)
        return weights @ np.exp(kept), weights @ -np.expm1(kept)
    exponent = -mean * decay - first * fading
    if not averaged:
        return np.exp(exponent), -np.expm1(exponent)
    present = -np.expm1(exponent) / decay if decay else mean - first
    return present / mean, max(mean - first - present, 0) / mean
