"""Devices in series that may each be repaired only so often, after Bobalo et al."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from relkit.base import limits
from relkit.base.inputs import Answer, Rate, checked_list, checked_rates, whole_number
from relkit.base.limits import LimitError
from relkit.base.slips import expects_a_time, look_like_times, warn, when_unnamed
from relkit.markov import rule
from relkit.markov.by_state import ByState
from relkit.markov.chain_measures import ChainMeasures
from relkit.markov.model import chain_of, model_from_arcs
from relkit.solvers import choice, choice_by_size, measures
from relkit.solvers.chain import Chain

FINAL = "F"


class LimitedRepair(ChainMeasures):
    """A series system that fails for good when a device with no repairs left fails.

    `repairs` is each device's allowance: one number for all, or a list. Nothing fails during a
    repair. `model` is the chain, with states numbered from 0 and final failure last, which for
    two devices and one repair each is the paper's numbering. Its availability is the paper's Kg.

    >>> link = rk.LimitedRepair([1e-3, 1e-2], [1, 0.1], repairs=1)
    >>> round(link.availability(100), 4), round(link.mean_life(), 1)
    (0.7278, 206.9)
    """

    def _doubt_rates(self) -> None:
        if all(map(look_like_times, self._failure, self._repair)):
            warn(
                "every device fails faster than it is repaired, as if these were mean times; "
                "give 1 over each time, or name failure_rates= if it is meant."
            )

    @when_unnamed(1, _doubt_rates)
    def __init__(self, failure_rates: Any, repair_rates: Any, repairs: Any = 1) -> None:
        self._failure: list[Any] = checked_rates(failure_rates, "failure_rates")
        if not self._failure:
            raise ValueError("failure_rates needs at least one device")
        devices = len(self._failure)
        self._repair: list[Any] = checked_rates(repair_rates, "repair_rates", devices)
        given = (
            checked_list(repairs, "repairs", devices) if np.ndim(repairs) else [repairs] * devices
        )
        self._allowed = [whole_number(count, "repairs") for count in given]
        for device, (rate, count) in enumerate(zip(self._repair, self._allowed, strict=True)):
            if rate == 0 and count:
                raise ValueError(f"repair_rates[{device}] is 0, so give that device 0 repairs")
        counts = np.array(self._allowed, dtype=float)
        log_of_states = np.log(counts + 1).sum() + np.log1p((counts / (counts + 1)).sum())
        if log_of_states > np.log(limits.RULE_STATES):
            raise LimitError(f"repairs={repairs} would make over {limits.RULE_STATES:,} states")
        found, arcs = rule.follow([((0,) * devices, None)], self._moves, limits.RULE_STATES + 1)
        self._conditions: list[Any] = [state for state in found if state != FINAL]
        number = {state: k for k, state in enumerate([*self._conditions, FINAL])}
        numbered = [(number[source], number[target], rate) for source, target, rate in arcs]
        up = [number[state] for state in self._conditions if state[1] is None]
        self.model = model_from_arcs(numbered, up, 0, range(len(number)))
        alive = np.arange(len(number)) < len(self._conditions)
        self._chain = chain = chain_of(self.model)
        self._states = self.model.states
        self._alive = replace(chain, up=alive)
        self._in_repair = replace(chain, up=alive & ~chain.up)

    def _moves(self, state: Any) -> Iterator[tuple[Any, Any]]:
        """A state is the repairs that each device has had, and the device in repair, if any."""
        if state == FINAL:
            return
        used, broken = state
        if broken is not None:
            after = (*used[:broken], used[broken] + 1, *used[broken + 1 :])
            yield (after, None), self._repair[broken]
            return
        for device, rate in enumerate(self._failure):
            yield ((used, device) if used[device] < self._allowed[device] else FINAL), rate

    def state_table(self) -> ByState:
        """Each device in each state: working (P), in repair (R), or the system failed (F).

        A number after the letter counts the repairs that the device has already had.

        >>> rk.LimitedRepair([1], [2]).state_table()
        {0: ('P',), 1: ('R',), 2: ('P1',), 3: ('F',)}
        """
        rows = [
            tuple(f"{'R' if k == broken else 'P'}{count or ''}" for k, count in enumerate(used))
            for used, broken in self._conditions
        ]
        return ByState("Devices", self.model.states, [*rows, (FINAL,) * len(self._failure)])

    availability = expects_a_time(limit=0)(ChainMeasures.availability)
    unavailability = expects_a_time(limit=1)(ChainMeasures.unavailability)

    @expects_a_time(limit=0)
    def under_repair(self, t: Any = None) -> Answer:
        """The probability of being under repair at time t: the paper's Ppr."""
        return choice.probability(self._in_repair, measures.being_up, t)

    @expects_a_time(limit=1)
    def final_failure(self, t: Any = None) -> Answer:
        """The probability of having failed for good by time t."""
        return choice.probability(self._alive, measures.being_down, t)

    @expects_a_time(limit=0)
    def survival(self, t: Any = None) -> Answer:
        """The probability of not having failed for good by time t."""
        return choice.probability(self._alive, measures.being_up, t)

    def mean_life(self) -> Rate:
        """The mean time until the final failure, repairs included."""
        return choice.long_run(self._alive, measures.total_up_time)

    def mean_working_time(self) -> Rate:
        """The mean total time spent working."""
        return choice.long_run(self._chain, measures.total_up_time)

    def mean_time_in_repair(self) -> Rate:
        """The mean total time spent under repair."""
        return choice.long_run(self._in_repair, measures.total_up_time)

    def peak_downtime(self) -> tuple[float, float]:
        """The time at which `under_repair` is highest, and its value there.

        >>> [round(value, 4) for value in rk.LimitedRepair([1], [2]).peak_downtime()]
        [0.6931, 0.25]
        """
        if self._in_repair.symbolic:
            raise ValueError("the peak needs numbers for the rates, not symbols")
        if not self._in_repair.up.any():
            return 0.0, 0.0
        return _highest(self._in_repair, longest_path=2 * sum(self._allowed) + 1)

    def __repr__(self) -> str:
        return f"LimitedRepair({self._failure}, {self._repair}, repairs={self._allowed})"

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return self.model._repr_mimebundle_()


def _highest(chain: Chain, longest_path: int) -> tuple[float, float]:
    """The curve may have a hump for each device, so every hump on a wide grid is examined."""
    exits = chain.exit_rates()
    first, last = 0.1 / exits.max(), 5 * longest_path / exits[exits > 0].min()
    times = np.geomspace(first, last, 20 + int(20 * np.log10(last / first)))
    gain = chain.rate_into(chain.up) - exits * chain.up

    def slope(time: float) -> float:
        return choice_by_size.probabilities(chain, np.array(time)) @ gain

    heights = choice_by_size.probabilities(chain, times) @ chain.up
    middle = heights[1:-1]
    humps = (middle > heights[:-2]) & (middle >= heights[2:]) & (middle > 0.9 * heights.max())
    peaks = [times[heights.argmax()]]
    for before, after in zip(times[:-2][humps], times[2:][humps], strict=True):
        if slope(before) > 0 > slope(after):
            peaks.insert(0, brentq(slope, before, after, xtol=1e-11 * before))
    heights = choice_by_size.probabilities(chain, np.array(peaks)) @ chain.up
    return float(peaks[heights.argmax()]), float(heights.max())
