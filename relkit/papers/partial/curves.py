"""Su's curves in time: the renewal equation, with exponential up times and any stops.

The first two up periods hold the only kinks, so they are placed exactly.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from relkit.solvers.general.durations import Atoms, Duration
from relkit.solvers.general.renewal import ACCURACY, Grid, in_a_row, refined, step_for_ripples

FEW_LENGTHS = 5000


class Mode(NamedTuple):
    rate: float
    inspection: Duration
    repair: Duration

    def stops(self) -> Atoms | None:
        """The lengths that a whole stop can have, if they are few."""
        first, second = self.inspection.atoms, self.repair.atoms
        if not (first and second) or len(first.values) * len(second.values) > FEW_LENGTHS:
            return None
        lengths = np.add.outer(first.values, second.values)
        chances = np.outer(first.chances, second.chances)
        return Atoms(lengths.ravel(), chances.ravel())


class Renewal:
    """The curves at a flat array of times."""

    def __init__(self, modes: list[Mode], fatal_rate: float, times: np.ndarray) -> None:
        self.modes, self.times = [mode for mode in modes if mode.rate], times
        self.leaving = fatal_rate + sum(mode.rate for mode in modes)
        self.fatal_share = fatal_rate / self.leaving

    def availability(self) -> np.ndarray:
        return self._refined(_Grid.availability, at_zero=1)

    def unavailability(self) -> np.ndarray:
        # So early that no grid is needed, a stop that has begun has not ended.
        rates = [mode.rate * (mode.inspection.most + mode.repair.most > 0) for mode in self.modes]
        early = (sum(rates) + self.fatal_share * self.leaving) * self.times
        return self._refined(_Grid.unavailability, at_zero=early, relative=True)

    def fatal_failure(self) -> np.ndarray:
        """The chance that the fatal failure has come."""
        return self._refined(_Grid.fatal_failure, at_zero=0)

    def lagged_availability(self, lag: Duration) -> np.ndarray:
        """The mean of A(t - lag), where A is 0 before time 0."""
        started = 1 - lag.longer_than(self.times)
        return self._refined(lambda grid, t: grid.lagged(t, lag), at_zero=started)

    def _refined(
        self, curve: Callable, at_zero: float | np.ndarray, relative: bool = False
    ) -> np.ndarray:
        def on_grid(step: float, t: np.ndarray) -> np.ndarray:
            return curve(_Grid(self, step, t.max()), t)

        def allowed(found: np.ndarray) -> np.ndarray | float:
            return ACCURACY * np.clip(10 * found, 1e-20, 1) if relative else ACCURACY

        values, late = np.zeros(len(self.times)) + at_zero, self.times * self.leaving > 1e-12
        values[late] = refined(on_grid, self.times[late], self._longest_step()[late], allowed)
        return np.clip(values, 0, 1)

    def _longest_step(self) -> np.ndarray:
        longest = self.times / 32
        typical = [sum(stage.quantile(0.5) for stage in mode[1:]) for mode in self.modes]
        for mode, stop in zip(self.modes, typical, strict=True):
            # Briefer stops, however many, do not set the rhythm of this one.
            pace = sum(
                m.rate for m, other in zip(self.modes, typical, strict=True) if other >= stop
            )
            wait = 1 / (pace + self.fatal_share * self.leaving)
            spread = wait + mode.inspection.spread + mode.repair.spread
            longest = np.minimum(longest, step_for_ripples(self.times, wait + stop, spread))
        return longest


class _Grid(Grid):
    """Arrays named for a duration hold its transform, or if "short" its shortfall."""

    def __init__(self, renewal: Renewal, step: float, end: float) -> None:
        super().__init__(step, end)
        self.renewal = renewal
        jumps = renewal.leaving * step
        divisor = self.difference * math.exp(-jumps) - math.expm1(-jumps)
        short = self.difference * -math.expm1(-jumps) / jumps / divisor
        self.up_time = (
            -math.expm1(-jumps) - self.difference * gammainc(2, jumps) / jumps
        ) / divisor
        self.excesses: list[np.ndarray] = []
        down_short = renewal.fatal_share + 0 * short
        for mode in renewal.modes:
            excess = in_a_row(self._excess(mode.inspection), self._excess(mode.repair))
            least = self.shortfall(partial(np.minimum, mode.inspection.least + mode.repair.least))
            down_short += mode.rate / renewal.leaving * in_a_row(excess, least)
            self.excesses.append(excess)
        self.down_short, self.down_time = down_short, 1 - down_short
        # The moments at which an up period ends. Their density is A(t) times the rate of leaving.
        self.endings = self.up_time / in_a_row(short, down_short)

    def availability(self, t: np.ndarray) -> np.ndarray:
        leaving, two_up = self.renewal.leaving, self.up_time**2
        later = self._density(self.endings * (self.up_time * self.down_time) ** 2)
        total = np.exp(-leaving * t) + np.interp(t, self.nodes, later)
        for mode, excess in zip(self.renewal.modes, self.excesses, strict=True):
            if stops := mode.stops():
                for length, chance in zip(*stops, strict=True):
                    since = np.maximum(t - length, 0)
                    total += mode.rate * chance * since * np.exp(-leaving * since)
            else:
                since = np.maximum(t - mode.inspection.least - mode.repair.least, 0)
                second = np.r_[0, self._density(two_up * (1 - excess))[1:]]
                total += mode.rate / leaving * np.interp(since, self.nodes, second)
        return total

    def unavailability(self, t: np.ndarray) -> np.ndarray:
        """The stops under way if failures kept their first pace, less those that do not come."""
        leaving = self.renewal.leaving
        steady = leaving * self.step * (1 / self.difference - 0.5)
        total = self.renewal.fatal_share * leaving * t
        for mode, excess in zip(self.renewal.modes, self.excesses, strict=True):
            total = total + mode.rate * self._mean_until(mode, excess, t)
        return total - self.total_until((steady - self.endings) * self.down_short, t)

    def _mean_until(self, mode: Mode, excess: np.ndarray, t: np.ndarray) -> np.ndarray:
        """The mean length of a stop that is cut off at t."""
        if stops := mode.stops():
            return stops.mean_until(t)
        least = mode.inspection.least + mode.repair.least
        areas = np.r_[0, self.step * np.cumsum(self.masses(excess / self.difference))[:-1]]
        return np.minimum(t, least) + np.interp(t - least, self.nodes, areas)

    def fatal_failure(self, t: np.ndarray) -> np.ndarray:
        return self.renewal.fatal_share * self.total_until(self.endings, t)

    def lagged(self, t: np.ndarray, lag: Duration) -> np.ndarray:
        if lag.fixed:
            return (t >= lag.least) * self.availability(np.maximum(t - lag.least, 0))
        # A jumps at time 0. That part is exact, and the continuous rest goes on the grid.
        rest = self.transform(self.availability(self.nodes) - 1) * (1 - self._excess(lag))
        return 1 - lag.longer_than(t) + np.interp(t - lag.least, self.nodes, self.masses(rest))

    def _excess(self, duration: Duration) -> np.ndarray | float:
        return 0.0 if duration.fixed else self.shortfall(duration.mean_excess_until)

    def _density(self, transform: np.ndarray) -> np.ndarray:
        return self.masses(transform) / (self.renewal.leaving * self.step)
