"""When to renew a part that wears. By the renewal-reward theorem, the cost rate is a cycle's mean
cost over its mean length. With R = 1 - F for the life, M its renewal function, and H = -log R:

    age:      (planned R(T) + failure F(T)) / (the integral of R from 0 to T)
    block:    (planned + failure M(T)) / T
    minimal:  (planned + failure H(T)) / T
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from numbers import Real
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from relkit.base.inputs import Values, checked_times, float_or_array, non_negative
from relkit.base.slips import suggestion, warn
from relkit.maintenance import renewal_counts
from relkit.solvers.general.durations import checked_life
from relkit.solvers.general.renewal import common_step

POLICIES = ("age", "block", "minimal")
# A planned replacement that falls due at the very moment of a failure comes first.
JUST_BEFORE = 1 - 1e-13
# A smaller saving than this share of the cost cannot be told from rounding.
SAVING = 1e-8
# Beyond this integrated hazard, the hazard rate itself has too few digits.
FAR = 1e5


class Replacement:
    """A part with a `life`, and the whole cost of a planned replacement and of a failure.

    Policy "age" replaces it at failure or at a set age, whichever comes first. "block" replaces it
    at failure, and at set times whatever its age. "minimal" replaces it only at set times, and
    each failure gets a repair that leaves it as old as it was. Replacing takes no time.

    >>> from scipy import stats
    >>> seal = rk.Replacement(stats.weibull_min(2.5, scale=1000), planned_cost=1, failure_cost=5)
    >>> round(seal.best_interval(), 2), round(seal.cost_rate(500), 6)
    (493.05, 0.003462)
    """

    def __init__(self, life: Any, planned_cost: float, failure_cost: float) -> None:
        self._life = checked_life(life, "life")
        self._planned = non_negative(planned_cost, "planned_cost")
        self._failure = non_negative(failure_cost, "failure_cost")
        if isinstance(life, Real):
            warn(
                f"a life of {life} is taken as fixed: every part fails at just that age. A mean "
                "does not say how a part wears, so give a distribution, as in "
                f"stats.weibull_min(shape, scale=scale), or write [{life}] if it is fixed."
            )

    def cost_rate(self, interval: Any, policy: str = "age") -> Values:
        """The long-run cost for each unit of time. An infinite interval is running to failure."""
        policy = _checked(policy)
        never = np.asarray(interval) == math.inf
        times = checked_times(np.where(never, 1, interval) if never.any() else interval)
        if not times.all():
            raise ValueError("an interval must be above 0")
        if not never.all():
            self._doubt_costs(policy)
        rates = np.full(times.shape, self._never(policy) if never.any() else 0.0)
        rates[~never] = self._cost_rates(times[~never], policy)
        return float_or_array(rates)

    def best_interval(self, policy: str = "age") -> float:
        """The interval that costs least. It is infinite if replacing early never pays."""
        life, policy = self._life, _checked(policy)
        self._doubt_costs(policy)
        if self._failure <= (0 if policy == "minimal" else self._planned):
            return math.inf
        if policy == "block":
            return self._best_block()
        if life.continuous:
            return self._best_by_slope(policy)
        ages = life.atoms.values if life.atoms else self._ages
        best = self._cheapest(ages[ages > 0], policy)
        # Where next to no part is left, a table ends only because it was cut short.
        return best if life.longer_than(best * JUST_BEFORE) > 1e-12 else math.inf

    def __repr__(self) -> str:
        return (
            f"<Replacement: mean life {self._life.mean:g}, "
            f"costs {self._planned:g} if planned and {self._failure:g} at a failure>"
        )

    def _doubt_costs(self, policy: str) -> None:
        # A minimal repair may well cost less than a new part.
        if policy != "minimal" and self._failure < self._planned:
            warn(
                f"a failure costs {self._failure:g}, less than the {self._planned:g} of a planned "
                "replacement. planned_cost comes first, and failure_cost includes the new part; "
                "if the costs are right, run to failure, which costs cost_rate(math.inf)."
            )

    def _cost_rates(self, times: np.ndarray, policy: str) -> np.ndarray:
        life, before = self._life, times * JUST_BEFORE
        if policy == "age":
            failed = 1 - life.longer_than(before)
            return (self._planned * (1 - failed) + self._failure * failed) / life.mean_until(times)
        if policy == "block":
            failures = renewal_counts.counts(life, before)
        elif life.continuous:
            failures = life.hazards(times)[1]
        else:
            failures = life.integrated_hazard(before)
        return (self._planned + (self._failure * failures if self._failure else 0)) / times

    def _never(self, policy: str) -> float:
        life = self._life
        if policy != "minimal" or not self._failure:
            return self._failure / life.mean
        if not life.continuous:
            far = 1e9 * life.mean
            return float(self._failure * life.integrated_hazard(np.array(far)) / far)
        if life.most < math.inf:
            return math.inf
        # The limit of the hazard rate: it either keeps to a power of the age, or levels off.
        rates = life.hazards(self._far_ages[-1] * np.array([0.25, 0.5, 1]))[0]
        earlier, later = np.diff(np.log(rates))
        if abs(later) > max(0.75 * abs(earlier), 1e-8):
            return math.inf if later > 0 else 0.0
        return float(self._failure * (rates[0] - 6 * rates[1] + 8 * rates[2]) / 3)

    def _cheapest(self, intervals: np.ndarray, policy: str) -> float:
        rates = self._cost_rates(intervals, policy)
        pays = len(rates) and rates.min() < self._never(policy) * (1 - SAVING)
        return float(intervals[rates.argmin()]) if pays else math.inf

    def _best_by_slope(self, policy: str) -> float:
        """The cost is too flat at its least to place that well, but its slope's sign is sharp."""

        served = self._life.mean_until

        def slope(ages: Any) -> Any:
            rate, total = self._life.hazards(ages)
            if policy == "minimal":
                return ages * rate - total * (1 + 1e-10) - self._planned / self._failure
            ratio = self._planned / (self._failure - self._planned)
            return rate * served(ages) + np.expm1(-total) * (1 + 1e-10) - ratio

        ages = self._far_ages
        rising = slope(ages) > 0
        turns = np.flatnonzero(~rising[:-1] & rising[1:])
        found = [brentq(slope, ages[k], ages[k + 1], xtol=1e-300, rtol=1e-12) for k in turns]
        if rising[0] and not (self._planned or self._life.least):
            return 0.0
        candidates = np.array([*found, ages[0]] if rising[0] else found)
        if rising[-1]:
            return float(candidates[self._cost_rates(candidates, policy).argmin()])
        if policy == "minimal" and self._never(policy) == self._life.most == math.inf:
            candidates = np.append(candidates, self._best_beyond(ages[-1]))
        best = self._cheapest(candidates, policy)
        if policy == "minimal" and found and best == math.inf:
            warn(
                f"the cost dips at an interval of {found[0]:.6g}, and is lower still only because "
                "this life's hazard falls in old age; use that interval unless it really does."
            )
        return best

    def _best_beyond(self, age: float) -> float:
        """Under minimal repair. This far out the slope is lost, but the cost keeps its digits."""
        cost = partial(self._cost_rates, policy="minimal")
        grid = np.geomspace(age / 1.1, age * 1e100, 2500)
        place = int(np.nanargmin(cost(grid)[1:-1]))
        return _lowest(lambda x: cost(np.array([x]))[0], grid[place], grid[place + 2], 0)

    def _best_block(self) -> float:
        life = self._life
        if life.mean == math.inf:
            return math.inf
        if life.atoms:
            times = np.arange(0, 4 * life.mean, common_step([life], 4 * life.mean))
            jumps = times[np.diff(renewal_counts.counts(life, times), prepend=0) > 1e-9]
            jumps = np.union1d(jumps, life.atoms.values[life.atoms.values <= 4 * life.mean])
            return self._cheapest(jumps[jumps > 0], "block")
        ages = self._ages[(self._ages > 0) & (self._ages < life.mean)][::4]
        grid = np.append(ages, life.mean * np.geomspace(1, 8, 60))
        if (rough := self._cheapest(grid, "block")) == math.inf or rough == grid[0] != life.least:
            return rough if self._planned or rough == math.inf else 0.0
        place = int(np.searchsorted(grid, rough))
        steps = min(renewal_counts.converged(life, np.array([rough]))[1], 2**13)

        def cost(interval: float) -> float:
            """With one number of steps, so that its error changes smoothly with the interval."""
            (failures,) = renewal_counts.extrapolated(life, np.array([interval]), steps)
            return (self._planned + self._failure * failures) / interval

        return _lowest(
            cost, grid[max(place - 1, 0)], grid[min(place + 1, len(grid) - 1)], life.least
        )

    @cached_property
    def _ages(self) -> np.ndarray:
        """Ages spread over all that the life can be."""
        tail = np.geomspace(1e-13, 0.01, 80)
        ages = self._life.quantile(np.r_[tail, np.linspace(0.01, 0.99, 200), 1 - tail])
        return np.union1d(ages[np.isfinite(ages)], [self._life.least])

    @cached_property
    def _far_ages(self) -> np.ndarray:
        ages = np.union1d(self._ages, self._ages[-1] * 1.5 ** np.arange(80))
        ages = np.unique(np.minimum(ages, self._life.most))
        ages = ages[(ages > 0) & (ages >= self._life.least)]
        rate, total = self._life.hazards(ages)
        # A survival near the smallest float has lost its digits, unless scipy gave its logarithm.
        reach = FAR if (np.isfinite(total) & (total > 750)).any() else 650
        return ages[np.isfinite(rate) & (total < reach)]


def _checked(policy: Any) -> str:
    if not isinstance(policy, str) or policy not in POLICIES:
        raise ValueError(f"there is no policy {policy!r}; {suggestion(policy, POLICIES)}")
    return policy


def _lowest(cost: Callable[[float], float], low: float, high: float, corner: float) -> float:
    """By where its slope is 0, unless a corner is lower."""

    def slope(x: float) -> float:
        return cost(x * (1 + 1e-4)) - cost(x * (1 - 1e-4))

    options = {"xatol": 1e-10 * high}
    found = [minimize_scalar(cost, bounds=(low, high), method="bounded", options=options).x]
    found += [corner] if 0 < low <= corner <= high else []
    best = min(found, key=cost)
    if slope(low) < 0 < slope(high):
        level = brentq(slope, low, high, rtol=1e-10, xtol=1e-300)
        best = level if cost(level) <= cost(best) * (1 + 1e-12) else best
    return float(best)
