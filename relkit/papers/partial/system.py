"""A system with repairable and fatal failures, after Su."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Real
from typing import Any

import numpy as np

from relkit.base.inputs import (
    Values,
    checked_list,
    checked_times,
    float_or_array,
    non_negative,
    whole_number,
)
from relkit.base.slips import expects_a_time, warn
from relkit.markov.common_measures import Measures, no_periods
from relkit.markov.simulation import Simulation
from relkit.markov.walks import memoryless, walk
from relkit.papers.partial.curves import Mode, Renewal
from relkit.solvers.general.durations import Duration
from relkit.solvers.general.quadrature import areas_until, graded
from relkit.solvers.general.renewal import ACCURACY


@dataclass(frozen=True)
class FailureMode:
    """A repairable failure at a constant `rate`: first an inspection, then a repair.

    Each takes a time, not a rate: a number, which may be 0, a list of observed times, or a
    `scipy.stats` distribution.

    >>> rk.FailureMode(0.05, inspection=2, repair=8).repair
    8
    """

    rate: float
    inspection: Any = 0
    repair: Any = 0

    def __post_init__(self) -> None:
        rate, *stages = self._checked
        for name, stage in zip(("inspection", "repair"), stages, strict=True):
            given = getattr(self, name)
            brief = isinstance(given, Real) and 0 < rate < stage.least <= 0.2
            if brief and abs(round(1 / stage.least) * stage.least - 1) < 0.002:
                warn(
                    f"{name}={stage.least:g} is a time, not a rate; write {name}="
                    f"{1 / stage.least:g} for that rate, or {name}=[{given}] if it is meant."
                )
        if rate > 10 and rate * sum(stage.quantile(0.5) for stage in stages) > 100:
            warn(f"a mode's {rate:g} is a rate; if it is the mean time, write 1/{rate:g}.")

    @cached_property
    def _checked(self) -> Mode:
        inspection = Duration(self.inspection, "inspection")
        repair = Duration(self.repair, "repair")
        return Mode(non_negative(self.rate, "a mode's rate"), inspection, repair)


class PartiallyRepairable(Measures):
    """A system that is repaired after any of its `modes`, until a fatal failure ends its life.

    Nothing fails during an inspection or a repair. Curves in time are right to 1e-6, or a
    `LimitError` is raised. A time of `None` means the long run. Where a method takes `mode`, it
    is a position in `modes`, counted from 0, or `None` for all of them together. A simulation
    passes through "working", "inspection 0", "repair 0", ... and "dead".

    >>> system = rk.PartiallyRepairable([rk.FailureMode(0.05, 2, 8)], fatal_rates=[0.002])
    >>> round(system.availability(25), 5), system.mean_life()
    (0.64043, 750.0)
    """

    def __init__(self, modes: Any, fatal_rates: Any = ()) -> None:
        modes = checked_list(modes, "modes")
        for mode in modes:
            if not isinstance(mode, FailureMode):
                raise ValueError(f"modes must hold FailureMode objects, not {mode!r}")
        self._modes: list[Mode] = [mode._checked for mode in modes]
        rates = enumerate(checked_list(fatal_rates, "fatal_rates"))
        self._fatal = math.fsum(non_negative(rate, f"fatal_rates[{k}]") for k, rate in rates)
        if self._fatal > 10 and self._fatal.is_integer() and self._fatal > self._rate(None):
            warn("fatal_rates holds rates; if these are mean lives, give 1 over each.")
        self._leaving = self._fatal + self._rate(None)

    availability = expects_a_time(limit=0)(Measures.availability)
    unavailability = expects_a_time(limit=1)(Measures.unavailability)

    @expects_a_time(limit=0)
    def survival(self, t: Any = None) -> Values:
        """The probability that no fatal failure has come by time t."""
        if t is None:
            return float(not self._fatal)
        if not self._fatal:
            return float_or_array(np.ones_like(checked_times(t)))
        return 1 - self._curve(t, Renewal.fatal_failure, never_failing=0)

    def mean_life(self) -> float:
        """The mean time to the fatal failure."""
        return self.mean_working_time() * self._stretch()

    def mean_working_time(self) -> float:
        """The mean total time spent working."""
        return 1 / self._fatal if self._fatal else math.inf

    def mean_availability(self) -> float:
        """Mean working time over mean life; with no fatal mode, the steady-state availability."""
        return 1 / self._stretch()

    @expects_a_time(limit=0)
    def failure_frequency(self, t: Any = None, mode: int | None = None) -> Values:
        """Repairable failures per unit of time, at time t. As in the paper, a fatal one is not."""
        return self._rate(mode) * self.availability(t)

    @expects_a_time(limit=0)
    def repair_frequency(self, t: Any = None, mode: int | None = None) -> Values:
        """Repairs begun per unit of time, at time t."""
        if t is None:
            return self.failure_frequency(None, mode)
        total = np.zeros_like(checked_times(t))
        for rate, inspection, _ in self._chosen(mode):
            if rate:
                lagged = partial(Renewal.lagged_availability, lag=inspection)
                total += rate * self._curve(t, lagged, never_failing=0)
        return float_or_array(total)

    @expects_a_time(limit=0)
    def inspection_frequency(self, t: Any = None) -> Values:
        """Inspections begun per unit of time, at time t. Each repairable failure starts one."""
        return self.failure_frequency(t)

    def mean_failures(self, mode: int | None = None) -> float:
        """The mean number of repairable failures in a life."""
        return self._rate(mode) and self._rate(mode) * self.mean_working_time()

    def mean_failure_frequency(self, mode: int | None = None) -> float:
        """The mean number of repairable failures over the mean life."""
        return self._rate(mode) * self.mean_availability()

    def mean_repairs(self, mode: int | None = None) -> float:
        """The mean number of repairs in a life: one for each repairable failure."""
        return self.mean_failures(mode)

    def mean_repair_frequency(self, mode: int | None = None) -> float:
        """The mean number of repairs over the mean life."""
        return self.mean_failure_frequency(mode)

    def mean_inspections(self) -> float:
        """The mean number of inspections in a life."""
        return self.mean_failures()

    def mean_inspection_frequency(self) -> float:
        """The mean number of inspections over the mean life."""
        return self.mean_failure_frequency()

    def _chance(self, up: bool, t: Any) -> Any:
        if t is not None:
            curve = Renewal.availability if up else Renewal.unavailability
            return self._curve(t, curve, never_failing=up)
        if self._fatal or (stopped := self._stopped()) == math.inf:
            return float(not up)
        return (1 if up else stopped) / (1 + stopped)

    def _share(self, up: bool, t: Any) -> Any:
        times = checked_times(t)
        edges = np.union1d(graded(np.array([0, times.max(initial=0) or 1]), self._leaving), times)
        (areas,) = areas_until(partial(self._chance, up), edges, self._accuracy)
        means = np.append(up, np.minimum(areas / edges[1:], 1))
        return float_or_array(means[np.searchsorted(edges, times)])

    def _lasting(self, up: bool, t: Any) -> Any:
        if t is None:
            return float(up != bool(self._leaving))
        decay = -self._leaving * checked_times(t)
        return float_or_array(np.exp(decay) if up else 0.0 - np.expm1(decay))

    def _mttf(self) -> float:
        return 1 / self._leaving if self._leaving else math.inf

    def _frequency(self, t: Any) -> Any:
        return self._leaving * self._chance(True, t)

    def _mean_period(self, up: bool) -> float:
        if up:
            return self._mttf()
        if not self._leaving:
            raise no_periods(up)
        return math.inf if self._fatal else self._stopped() / self._leaving

    @property
    def _accuracy(self) -> float:
        return 10 * ACCURACY

    def _simulated(self, horizon: float, runs: int, seed: int) -> Simulation:
        stages = [
            f"{stage} {k}" for k in range(len(self._modes)) for stage in ("inspection", "repair")
        ]
        states = ["working", *stages, "dead"]
        durations = [duration for mode in self._modes for duration in mode[1:]]
        bounds = np.cumsum([mode.rate for mode in self._modes])

        def step(state: np.ndarray, time: np.ndarray, random: np.random.Generator) -> tuple:
            stay, following = np.full(len(state), np.inf), np.where(state % 2, state + 1, 0)
            working = np.flatnonzero((state == 0) & (self._leaving > 0))
            stay[working] = random.exponential(self.mttf(), len(working))
            causes = np.searchsorted(bounds, self._leaving * random.random(len(working)), "right")
            following[working] = 1 + 2 * causes
            for number, duration in enumerate(durations, start=1):
                stay[state == number] = duration.draw(int((state == number).sum()), random)
            return time + stay, following

        working = np.arange(len(states)) == 0
        return walk(memoryless(step, working), states, working, horizon, runs, seed)

    def __repr__(self) -> str:
        return (
            f"<PartiallyRepairable: repairable failures at {self._rate(None):g}, "
            f"fatal failures at {self._fatal:g}, mean life {self.mean_life():g}>"
        )

    def _stretch(self) -> float:
        """Time on the clock for each unit of time worked."""
        return 1 + self._stopped()

    def _stopped(self) -> float:
        return sum(m.rate * (m.inspection.mean + m.repair.mean) for m in self._modes if m.rate)

    def _chosen(self, mode: int | None) -> list[Mode]:
        if mode is not None and whole_number(mode, "mode") >= len(self._modes):
            raise ValueError(f"mode is {mode}, but the {len(self._modes)} modes count from 0")
        return self._modes if mode is None else [self._modes[int(mode)]]

    def _rate(self, mode: int | None) -> float:
        return math.fsum(each.rate for each in self._chosen(mode))

    def _curve(self, t: Any, curve: Callable[[Renewal], np.ndarray], never_failing: float) -> Any:
        times = checked_times(t)
        if not self._leaving:
            return float_or_array(np.full_like(times, never_failing))
        values = curve(Renewal(self._modes, self._fatal, times.ravel()))
        return float_or_array(values.reshape(times.shape))
