"""`FailureLog`: units that were each watched for a time, and what their failures tell."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv

from relkit.base.inputs import Values, checked_times, float_or_array, tail_of
from relkit.base.slips import warn
from relkit.maintenance.lives import Lives, at_risk, power_law

if TYPE_CHECKING:
    from relkit.display.plots.plot import Plot


NO_REPAIRS = (
    "this log has no finished repairs; "
    "they come from work orders, read with stopped= and restarted= or downtime="
)


@dataclass(eq=False)
class Watches:
    """Watch k is of the unit `names[k]`, from the age `starts[k]` to `ends[k]`. Failure j came in
    the watch `owners[j]`, at `ages[j]`.

    Failures are sorted by watch, then by age. `cut_short` marks the watches that end at a failure.
    """

    names: list[str]
    starts: np.ndarray
    ends: np.ndarray
    cut_short: np.ndarray
    owners: np.ndarray
    ages: np.ndarray

    @property
    def first(self) -> np.ndarray:
        """Marks the first failure of each watch."""
        return np.diff(self.owners, prepend=-1) != 0

    @property
    def last(self) -> np.ndarray:
        return np.diff(self.owners, append=-1) != 0

    def joined(self) -> "Watches":
        """A watch that begins as the one before it ends, and is of the same unit, is part of it."""
        if len(set(self.names)) == len(self.names):
            return self
        same = np.array(self.names[1:]) == self.names[:-1]
        if (overlap := same & (self.starts[1:] < self.ends[:-1])).any():
            raise ValueError(f"two watches of {self.names[overlap.argmax()]!r} overlap")
        opens = np.append(True, ~same | (self.starts[1:] > self.ends[:-1]))
        closes, owners = np.roll(opens, -1), (np.cumsum(opens) - 1)[self.owners]
        names = [self.names[k] for k in np.flatnonzero(opens)]
        ends, cut_short = self.ends[closes], self.cut_short[closes]
        return Watches(names, self.starts[opens], ends, cut_short, owners, self.ages)


class Repairs(NamedTuple):
    """The whole repairs; all the hours in repair; and how many repairs those hours stand for."""

    finished: np.ndarray
    hours: float
    ended: int


@dataclass(eq=False, repr=False)
class FailureLog:
    """What `rk.read_log` returns. `exposure` is the total time at risk, in the log's own unit.

    Every estimate counts a unit only while it is watched.
    """

    failures: int
    exposure: float
    _reading: list[str]
    _watches: Watches | None = None
    # Why the order of events is unknown, if it is.
    _unordered: str = ""
    _repairs: Repairs | None = None
    # Whether the units are taken as new on the day that the log begins, for want of their ages.
    _new_by_default: bool = False

    def rate(self) -> float:
        """Failures over the time at risk."""
        return self.failures / self.exposure

    def rate_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """For a constant rate. Unless every watch ends at a failure, it allows for one more."""
        tail = tail_of(confidence)
        more = not (self._watches and self._watches.cut_short.all())
        low = gammaincinv(self.failures, tail) if self.failures else 0
        high = gammaincinv(self.failures + more, 1 - tail)
        return float(low / self.exposure), float(high / self.exposure)

    def trend(self) -> float:
        """Laplace's z, pooled over the units. Above 1.96, failures come more often with age."""
        log = self._in_order("a trend")
        counted = ~(log.last & log.cut_short[log.owners])
        ends = log.ends[log.owners[counted]]
        if not (spans := ends - log.starts[log.owners[counted]]).any():
            raise ValueError(
                "a trend needs a failure inside a watch, and a failure that ends one does not "
                "count; if the watching went on, say so with until= or censored="
            )
        return float((log.ages[counted] - ends + spans / 2).sum() / math.sqrt(spans @ spans / 12))

    def power_law(self) -> tuple[float, float]:
        """The likeliest (shape, scale), for (t / scale) ** shape failures of a unit by age t."""
        log = self._in_order("a power law")
        if not (log.ages < log.ends.max()).any() or not log.ages.all():
            raise ValueError(
                "a power law needs a failure before the end of the longest watch, and none at age 0"
            )
        return power_law(log.starts, log.ends, log.ages)

    def mean_cumulative(self, age: Any) -> Values:
        """The mean number of failures that a unit has had by this age (Nelson's estimate).

        It counts from the age at which the first watch began.
        """
        log, ages, watched = self._watched_to(age)
        return float_or_array(_sums_to(ages, log.ages, 1 / watched))

    def mean_cumulative_error(self, age: Any) -> Values:
        """Its standard error, from how much the units differ (Lawless and Nadeau's)."""
        log, ages, watched = self._watched_to(age)
        names, units = np.unique(log.names, return_inverse=True)
        if len(names) < 2:
            raise ValueError("the error comes from how the units differ, and this log has one unit")
        before, after = (_sums_to(x, log.ages, 1 / watched**2) for x in (log.starts, log.ends))
        before = np.where(log.starts > 0, before, 0)

        def error(age: float, share: float) -> float:
            own = np.bincount(log.owners, (log.ages <= age) / watched, len(log.ends))
            fair = np.minimum(after, share) - np.minimum(before, share)
            return float(np.linalg.norm(np.bincount(units, own - fair)))

        shares = _sums_to(ages, log.ages, 1 / watched**2)
        return float_or_array(np.vectorize(error, otypes=[float])(ages, shares))

    def survival(self, age: Any) -> Values:
        """The chance that a life lasts past this age: Kaplan and Meier's estimate, with late entry.

        Here and in `fit`, a repair starts a new life. If units are repaired and came under watch
        late, the age of the life then under way is unknown, so that life is left out.

        >>> lives = {"entry": [0, 0, 4], "age": [2, 9, 6], "broke": [1, 0, 1]}
        >>> rk.read_log(lives, ages="age", since="entry", failed="broke").survival(7)
        0.25
        """
        lives, times = self._lives("a survival curve"), checked_times(age)
        ages, survival = lives.kaplan_meier()
        found = np.append(1, survival)[np.searchsorted(ages, times, side="right")]
        if ((times > lives.ends.max()) & (found > 0)).any():
            raise ValueError(f"no life was watched past the age {lives.ends.max():.10g}; use fit()")
        return float_or_array(found)

    def fit(self, family: str = "weibull") -> Any:
        """The likeliest "weibull", "lognormal", "gamma" or "exponential" life, as a frozen
        `scipy.stats` distribution. It allows for censoring and for late entry.
        """
        if family == "exponential" and self.failures:
            return Lives(np.zeros(1), np.array([1 / self.rate()]), np.ones(1, bool)).fit(family)
        return self._lives("a fit").fit(family)

    def probability_plot(self) -> "Plot":
        """Kaplan and Meier's estimate on Weibull paper, where the fitted life is a line."""
        from relkit.display.plots.event_plot import weibull_plot

        lives = self._lives("a probability plot")
        return weibull_plot(*lives.kaplan_meier(), lives.fit("weibull"))

    @property
    def intervals(self) -> np.ndarray:
        """The running times that ended in a failure, unit by unit, from the start of its watch."""
        log = self._timed("intervals")
        return log.ages - np.where(log.first, log.starts[log.owners], np.roll(log.ages, 1))

    @property
    def censored_intervals(self) -> np.ndarray:
        """The running times that were unfinished when a watch ended."""
        log = self._timed("intervals")
        rest = log.ends - log.starts
        rest[log.owners[log.last]] = log.ends[log.owners[log.last]] - log.ages[log.last]
        return rest[rest > 0]

    @property
    def repair_times(self) -> np.ndarray:
        """The hours that each whole repair took, unit by unit."""
        if not self._repairs or not len(self._repairs.finished):
            raise ValueError(NO_REPAIRS)
        return self._repairs.finished.copy()

    def availability(self) -> float:
        """MTTF / (MTTF + MTTR), from the rate and the repairs. Planned stops count for neither.

        With `since` and `until`, and no order still open, it is the share of the watch spent up.
        """
        if not self._repairs or not (self._repairs.ended or self._repairs.hours):
            raise ValueError(NO_REPAIRS)
        _, hours, ended = self._repairs
        return float(1 / (1 + hours / self.exposure * (self.failures / ended if ended else 1)))

    def plot(self) -> "Plot":
        """The event plot: a line for each unit's watch, with a point at each failure."""
        from relkit.display.plots.event_plot import event_plot

        return event_plot(self._timed("an event plot"))

    def __repr__(self) -> str:
        """What the file was taken to mean."""
        failures = counted(self.failures, "failure")
        total = f"In all: {failures}, and a time at risk of {self.exposure:,.7g}."
        if self._repairs and len(times := self._repairs.finished):
            total += f" {counted(len(times), 'repair')} took {times.sum():,.7g} h."
        return "\n".join([*self._reading, total])

    def _ipython_display_(self) -> None:
        from relkit.display.plots.event_plot import show_summary

        show_summary(repr(self), self.plot() if self._watches else None)

    def _lives(self, wanted: str) -> Lives:
        log = self._timed(wanted)
        if self._new_by_default:
            warn(
                "each unit is taken to be new on the date since=. If they were already running, "
                "leave it out; if they were new, give each its own start in watches=."
            )
        # Each watch ends with an unfinished life, which began at its last failure if it had one.
        renewed = np.zeros(len(log.ends))
        renewed[log.owners[log.last]] = log.ages[log.last]
        unfailed = np.bincount(log.owners, minlength=len(renewed)) == 0
        entries = np.append(log.starts[log.owners] * log.first, log.starts * unfailed)
        ends = np.append(log.ages - np.roll(log.ages, 1) * ~log.first, log.ends - renewed)
        failed = np.arange(len(ends)) < len(log.ages)
        kept = failed | (ends > entries)
        if not log.first.all():
            kept &= entries == 0
        return Lives(entries[kept], ends[kept], failed[kept])

    def _timed(self, wanted: str) -> Watches:
        if not self._watches:
            raise ValueError(f"for {wanted} a log needs each failure's time, and this has counts")
        return self._watches

    def _in_order(self, wanted: str) -> Watches:
        if self._unordered:
            raise ValueError(f"{wanted} needs each unit's failures in order, and {self._unordered}")
        return self._timed(wanted)

    def _watched_to(self, age: Any) -> tuple[Watches, np.ndarray, np.ndarray]:
        """Also gives the number of units that were still watched at each failure."""
        log, ages = self._in_order("a mean cumulative count"), checked_times(age)
        if (ages > log.ends.max()).any():
            raise ValueError(f"no unit was watched past the age {log.ends.max():.10g}")
        return log, ages, at_risk(log.starts, log.ends, log.ages)


def log_of(
    watches: Watches, reading: list[str], unordered: str = "", repairs: Repairs | None = None
) -> FailureLog:
    exposure = float((watches.ends - watches.starts).sum())
    return FailureLog(len(watches.ages), exposure, reading, watches, unordered, repairs)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _sums_to(limits: np.ndarray, ages: np.ndarray, steps: np.ndarray) -> np.ndarray:
    order = np.argsort(ages)
    sums = np.append(0, np.cumsum(steps[order]))
    return sums[np.searchsorted(ages[order], limits, side="right")]
