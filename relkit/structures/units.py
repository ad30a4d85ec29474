"""The parts whose failure is seen at once, and the events of fixed probability."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from relkit.base.inputs import (
    Rate,
    checked_chance,
    checked_rate,
    checked_times,
    is_symbolic,
    non_negative,
    positive,
)
from relkit.base.slips import look_like_times, warn, when_unnamed
from relkit.markov.common_measures import Law, Measures
from relkit.solvers.general.alternating import AT_KINKS, Alternating
from relkit.solvers.general.durations import Duration, checked_life
from relkit.solvers.general.renewal import ACCURACY
from relkit.structures.basic_events import Moment, up_or_down
from relkit.structures.building import build
from relkit.structures.component import Component, checked_name
from relkit.structures.rbd import DEMAND, UNIT


@dataclass(frozen=True, init=False, repr=False)
class Unit(Component):
    """A part that fails, and is then repaired until it is as good as new.

    Give its life as a constant `failure_rate`, as the mean `mttf` of such a life, or as any time
    `life`: a `scipy.stats` distribution, observed times or a fixed number. Likewise give
    `repair_rate`, `mttr` or `repair`. Repair rate 0 means never. `capacity` is what it can carry
    while it works; with none it sets no limit.

    >>> rk.Unit("pump", mttf=1000, mttr=20) == rk.Unit("pump", 0.001, 0.05)
    True
    >>> round(rk.Unit("pump", mttf=100, repair=10).unavailability(5), 5)
    0.04877
    """

    name: str
    failure_rate: Any
    repair_rate: Any
    capacity: float | None = field(default=None)
    life: Duration | None = None
    repair: Duration | None = None
    _kind: ClassVar[str] = UNIT

    def _doubt_rates(self) -> None:
        if look_like_times(self.failure_rate, self.repair_rate):
            warn(
                f"{self.name!r} fails at the rate {self.failure_rate:g}, so it is nearly always "
                "down; put the failure rate first, write mean times as mttf= and mttr=, "
                "or name failure_rate= if it is meant."
            )

    @when_unnamed(2, _doubt_rates)
    def __init__(
        self,
        name: str,
        failure_rate: Any = None,
        repair_rate: Any = None,
        *,
        mttf: Any = None,
        mttr: Any = None,
        capacity: Any = None,
        life: Any = None,
        repair: Any = None,
    ) -> None:
        own = vars(self)
        own["name"] = checked_name(name)
        if capacity is not None:
            own["capacity"] = non_negative(capacity, f"capacity of {name!r}")
        own["failure_rate"], own["life"] = _stage(name, LIFE, failure_rate, mttf, life)
        own["repair_rate"], own["repair"] = _stage(name, REPAIR, repair_rate, mttr, repair)
        if mttf is not None and look_like_times(self.failure_rate, self.repair_rate):
            warn(
                f"{name!r} has a mean life of only {mttf}, so it is nearly always down; "
                "if that is a rate, or is meant, write failure_rate= and repair_rate=."
            )

    def __repr__(self) -> str:
        life = f"life=<{self.life}>" if self.life else f"failure_rate={self.failure_rate!r}"
        repair = f"repair=<{self.repair}>" if self.repair else f"repair_rate={self.repair_rate!r}"
        return f"Unit(name={self.name!r}, {life}, {repair})"

    def _law(self, moment: Moment, alone: Any = 1) -> Law:
        if self.life or self.repair:
            return self._renewal_law(moment)
        if moment.symbolic:
            return up_or_down(_chain(self.failure_rate, self.repair_rate), moment)
        failure, repair = self.failure_rate, self.repair_rate
        if not failure:
            return Law((1.0, 0.0))
        up, down = repair / (failure + repair), failure / (failure + repair)
        if not moment.settled:
            decay = -(failure + repair) * moment.t
            up, down = up + down * np.exp(decay), -down * np.expm1(decay)
        return Law((up, down), ((0, 1, failure * up),))

    def _renewal_law(self, moment: Moment) -> Law:
        if self.failure_rate == 0:
            return Law((1.0, 0.0))
        if any(map(is_symbolic, self._numbers)):
            raise ValueError(f"{self.name!r} has a general time, so its rate must be a number")
        life = self.life or _exponential(self.failure_rate)
        repair = self.repair or (_exponential(self.repair_rate) if self.repair_rate else None)
        if moment.settled:
            up, down = life.mean if repair else 0.0, repair.mean if repair else math.inf
            if up == down == math.inf:
                raise ValueError(f"neither time of {self.name!r} has a finite mean, so no long run")
            if math.inf in (up, down):
                return Law((float(up > down), float(up < down)))
            return Law((up / (up + down), down / (up + down)), [(0, 1, 1 / (up + down))])
        times = checked_times(moment.t)
        if moment.flows and not life.continuous:
            raise ValueError(
                f"{self.name!r} fails at separate ages, so it has no frequency at a given time; "
                "ask for the long run, or give its life as a continuous distribution"
            )
        if not repair:
            failing = [(0, 1, life.density(times))] if moment.flows else []
            return Law((life.longer_than(times), life.no_longer_than(times)), failing)
        process, flat = Alternating(life, repair), times.ravel()
        stopped = process.unavailability(flat).reshape(times.shape)
        failing = [(0, 1, process.frequency(flat).reshape(times.shape))] if moment.flows else []
        return Law((1 - stopped, stopped), failing)

    def _mttf(self) -> Any:
        if self.life:
            return self.life.mean
        return math.inf if self.failure_rate == 0 else 1 / self.failure_rate

    @cached_property
    def _until_failure(self) -> Measures:
        return replace(self, repair_rate=0, repair=None)

    @property
    def _numbers(self) -> list[Any]:
        if not self._is_general:
            return [self.failure_rate, self.repair_rate]
        stages = (self.failure_rate, self.life), (self.repair_rate, self.repair)
        return [1 / (float(time.quantile(0.5)) or 1) if time else rate for rate, time in stages]

    @property
    def _likeness(self) -> Any:
        return None if self.life else (UNIT, self.failure_rate)

    def _corners(self, end: float) -> Any:
        if not (life := self.life):
            return ()
        if life.atoms and self.repair and self.repair.atoms:
            return Alternating(life, self.repair).largest_jumps(end)
        return life.landmarks[:: 1 if life.atoms else 7]

    @property
    def _is_mended(self) -> bool:
        return self.repair_rate != 0

    @property
    def _is_general(self) -> bool:
        return bool(self.life or self.repair)

    @property
    def _own_accuracy(self) -> float:
        return AT_KINKS * ACCURACY if self._is_general and self._is_mended else 1e-10


# The three ways to give each of a unit's times.
LIFE, REPAIR = ("failure_rate", "mttf", "life"), ("repair_rate", "mttr", "repair")


def _stage(name: str, words: tuple[str, ...], rate: Any, mean: Any, time: Any) -> tuple[Any, Any]:
    """A constant rate and None, or None and a duration."""
    if (rate is None) + (mean is None) + (time is None) != 2:
        never = "" if rate is not None else f"; {words[0]}=0 means never"
        raise ValueError(f"give {name!r} either {' or '.join(words)}{never}")
    if hasattr(time, "_duration"):
        raise ValueError(f"give {words[2]}= of {name!r} the time itself, without rk.Clock")
    if time is not None:
        duration = (checked_life if words is LIFE else Duration)(time, f"{words[2]} of {name!r}")
        return (duration.constant_rate, None) if duration.constant_rate else (None, duration)
    given = mean if rate is None else rate
    if type(given) is not float and (hasattr(given, "support") or np.ndim(given)):
        raise ValueError(
            f"{words[rate is None]} of {name!r} must be one number; give a distribution or "
            f"observed times as {words[2]}=, or to try several values make a unit for each"
        )
    if rate is None:
        if not (is_symbolic(mean) or mean == math.inf):
            mean = positive(mean, f"{words[1]} of {name!r}")
        rate = 1 / mean
    return checked_rate(rate, f"{words[0]} of {name!r}"), None


@lru_cache(maxsize=64)
def _chain(failure_rate: Rate, repair_rate: Rate) -> Measures:
    return build(Unit("unit", failure_rate=failure_rate, repair_rate=repair_rate))


@lru_cache(maxsize=64)
def _exponential(rate: float) -> Duration:
    from scipy import stats

    return Duration(stats.expon(scale=1 / rate), "a time")


@dataclass(frozen=True)
class OnDemand(Component):
    """A part that is failed with a fixed `probability`, which never changes in time.

    In parallel with a unit that stands for a demand, it turns the rate of the demands into that of
    the hazards. A common cause fails all its copies with β times its probability.

    >>> upset, spring = rk.Unit("upset", 0.5, 1000), rk.OnDemand("wrong spring", 0.004)
    >>> round(rk.parallel(upset, spring).failure_frequency(), 5)
    0.002
    """

    name: str
    probability: Rate
    capacity: float | None = field(default=None, kw_only=True, repr=False)
    _kind: ClassVar[str] = DEMAND
    _is_mended = False

    def __post_init__(self) -> None:
        name, own = checked_name(self.name), vars(self)
        own["probability"] = checked_chance(self.probability, f"the probability of {name!r}")
        if self.capacity is not None:
            own["capacity"] = non_negative(self.capacity, f"capacity of {name!r}")

    def _law(self, moment: Moment, alone: Any = 1) -> Law:
        return Law((1 - alone * self.probability, alone * self.probability))

    def _start(self, copies: int, alone: Any) -> dict[int, Any]:
        q, counts = alone * self.probability, range(copies + 1)
        return {k: math.comb(copies, k) * q**k * (1 - q) ** (copies - k) for k in counts}

    @property
    def _numbers(self) -> list[Any]:
        return [self.probability]

    @property
    def _likeness(self) -> Any:
        return DEMAND, self.probability
