"""A length of time: fixed, drawn from observed times, or from any kind of scipy distribution."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from relkit.base.inputs import checked_list, non_negative
from relkit.base.slips import warn
from relkit.solvers.general.quadrature import HALVINGS, gauss, parabolas

# A law on the whole numbers becomes a table, if that takes no more values than this.
TABLE_LENGTH = 100_000


class Atoms(NamedTuple):
    """Values, and the chance of each. A duration's own values rise."""

    values: np.ndarray
    chances: np.ndarray

    def mean_until(self, x: np.ndarray) -> np.ndarray:
        """The mean, if each value is cut off at x."""
        order = np.argsort(self.values)
        edges, beyond = np.append(0, self.values[order]), np.cumsum(self.chances[order][::-1])[::-1]
        return np.interp(x, edges, np.append(0, np.cumsum(np.diff(edges) * beyond)))


class _Law(NamedTuple):
    support: Any
    longer_than: Callable
    quantile: Callable
    draw: Callable
    mean: Callable
    continuous: bool = False
    atoms: Atoms | None = None


class Duration:
    """`least` plus a random excess, which is 0 for a fixed time."""

    _given: Any

    def __init__(self, given: Any, name: str) -> None:
        given = given._given if isinstance(given, Duration) else given
        self._given = given.freeze() if hasattr(given, "_histogram") else given
        self._name = name
        self._law = law = _law(given, name)
        self.least, self.most = map(float, law.support)
        self.fixed, self.continuous, self.atoms = self.least == self.most, law.continuous, law.atoms

    def __getstate__(self) -> tuple[Any, str]:
        return self._given, self._name

    def __setstate__(self, state: tuple[Any, str]) -> None:
        Duration.__init__(self, *state)

    def longer_than(self, x: Any) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self._law.longer_than(np.asarray(x, dtype=float))

    def no_longer_than(self, x: Any) -> np.ndarray:
        """The distribution function, with the digits of a small chance."""
        return -np.expm1(-self.integrated_hazard(np.asarray(x, dtype=float))) + 0.0

    def density(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self._given.pdf(x)

    def mean_until(self, x: np.ndarray) -> np.ndarray:
        """The mean, if the time is cut off at x: the area under its survival curve."""
        return np.minimum(x, self.least) + self.mean_excess_until(np.maximum(x - self.least, 0))

    def mean_excess_until(self, x: np.ndarray) -> np.ndarray:
        if self.atoms:
            return Atoms(self.atoms.values - self.least, self.atoms.chances).mean_until(x)
        # Rounded up, so that the next curve can use the same areas.
        return _excess_area(self, 256.0 ** (1 + math.frexp(x.max(initial=0))[1] // 8))(x)

    def hazards(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of a continuous law: the hazard rate and its integral, also far into the tail."""
        law = self._given
        with np.errstate(all="ignore"):
            total = np.array(self.integrated_hazard(x))
            lost = (total > 600) & ~((total > 750) & np.isfinite(total)) & (self.most == math.inf)
            if lost.any():
                total[lost] = -_log_tail(law.logpdf, np.asarray(x)[lost])
            return np.exp(law.logpdf(x) + total), total

    def integrated_hazard(self, x: np.ndarray) -> np.ndarray:
        """From the law itself where it has one: its table, if it is discrete, is cut short."""
        log_survival = getattr(self._given, "logsf", getattr(self._given, "logccdf", None))
        with np.errstate(all="ignore"):
            near = -np.log(self.longer_than(x))
            if not log_survival:
                return near
            return np.where(self.continuous | (near > 15), -log_survival(x), near)

    def quantile(self, chance: Any) -> Any:
        return self._law.quantile(np.asarray(chance, dtype=float))

    def draw(self, count: int, random: np.random.Generator) -> Any:
        return self.least if self.fixed else self._law.draw(count, random)

    def __repr__(self) -> str:
        if self.fixed:
            return f"fixed at {self.least:g}"
        family = getattr(getattr(self._given, "dist", None), "name", None)
        return f"{family or ('observed' if self.atoms else 'random')}, mean {self.mean:.4g}"

    @cached_property
    def constant_rate(self) -> float | None:
        """Its rate, if it is scipy's exponential distribution with no shift."""
        exponential = getattr(getattr(self._given, "dist", None), "name", "") == "expon"
        return 1 / self.mean if exponential and not self.least else None

    @cached_property
    def spread(self) -> float:
        """The range of its middle half, if it has a density."""
        return float(np.ptp(self.quantile([0.25, 0.75]))) if self.continuous else 0.0

    @cached_property
    def landmarks(self) -> np.ndarray:
        """Rising times that are spread over all that it can be."""
        if self.atoms:
            return self.atoms.values
        tail = np.geomspace(1e-13, 0.01, 12)
        times = np.append(self.quantile(np.r_[tail, 0.1:0.95:0.2, 1 - tail]), self.most)
        return np.union1d(times[np.isfinite(times)], [self.least])

    @cached_property
    def smooth_between(self) -> np.ndarray:
        """Edges from 0 into the far tail, between which Gauss's rule gets its chances right."""
        if self.atoms:
            return np.union1d([0], self.atoms.values)
        steps = np.minimum(self.landmarks[self.landmarks > 0][0] * 3.0 ** np.arange(300), self.most)
        matters = steps * self.longer_than(steps) > 1e-25 * self.quantile(0.5)
        steps = steps[: np.flatnonzero(matters).max(initial=0) + 2]
        edges = np.union1d(np.append(0, self.landmarks), steps)
        for _ in range(HALVINGS):
            x, weights = gauss(edges[:-1], edges[1:])
            error = (self.density(x) * weights).sum(axis=1) + np.diff(self.longer_than(edges))
            rough = (abs(error) > 1e-12) & (np.diff(edges) > 1e-12 * edges[1:])
            if not rough.any():
                break
            edges = np.union1d(edges, (edges[:-1] + edges[1:])[rough] / 2)
        return edges

    def masses(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The chance that each of Gauss's nodes stands for, even where the density is infinite."""
        x, weights = gauss(starts, ends)
        masses = np.nan_to_num(self.density(x), posinf=0) * weights
        missed = self.longer_than(starts) - self.longer_than(ends) - masses.sum(axis=1)
        masses[:, 0] += np.where(abs(missed) > 1e-14, missed, 0)
        return np.maximum(masses, 0)

    @cached_property
    def mean(self) -> float:
        with warnings.catch_warnings(action="ignore"):
            mean = float(self._law.mean())
            # For an infinite mean scipy may give NaN, or a number that the far tail alone exceeds.
            tail = 1e-9 * self.quantile(1 - 1e-9) if self.continuous else 0
        return mean if mean >= 0 and not math.inf > tail > mean else math.inf


def checked_life(life: Any, name: str) -> Duration:
    duration = Duration(life, name)
    if duration.most == 0:
        raise ValueError(f"{name} must be above 0 at least some of the time")
    return duration


@lru_cache(maxsize=64)
def _excess_area(duration: Duration, reach: float) -> Callable[[np.ndarray], np.ndarray]:
    """The area under the survival curve of a duration's excess, as a function of the end point."""
    usual = min(reach, float(duration.quantile(0.75)) - duration.least or 1)
    reach, tolerance = min(reach, duration.most - duration.least), 1e-12 * usual
    # An uneven ratio, so that the samples cannot fall in step with whole-number durations.
    edges = np.r_[0, np.geomspace(tolerance / np.pi, reach, 4 + int(2 * np.log(reach / tolerance)))]
    pieces = parabolas(
        lambda x, _: duration.longer_than(duration.least + x), edges[None], tolerance
    )
    order = np.argsort(pieces.left)
    left, width, (a, b, c) = pieces.left[order], pieces.width[order], pieces.values[order].T
    before = np.r_[0, np.cumsum(pieces.areas()[order])]
    slope, bend = (4 * b - 3 * a - c) / 2, (a - 2 * b + c) * 2 / 3

    def area(x: np.ndarray) -> np.ndarray:
        k = np.searchsorted(left, x, side="right") - 1
        u = np.minimum((x - left[k]) / width[k], 1)
        return before[k] + width[k] * u * (a[k] + u * (slope[k] + u * bend[k]))

    return area


def _log_tail(log_density: Callable, x: np.ndarray) -> np.ndarray:
    """The logarithm of a survival too small for a float, by Gauss-Laguerre quadrature."""
    nodes, weights = np.polynomial.laguerre.laggauss(12)
    here = log_density(x)
    decay = (here - log_density(x * 1.0001)) / (x * 1e-4)
    ahead = log_density(x[:, None] + nodes / decay[:, None]) - here[:, None]
    found = here + np.log(np.exp(ahead + nodes) @ weights / decay)
    return np.where(np.isfinite(found), found, -np.inf)


def _law(given: Any, name: str) -> _Law:
    if hasattr(given, "xk") or hasattr(given, "_histogram"):
        given = given.freeze()
    if hasattr(given, "dist") and hasattr(given, "sf"):
        return _of_frozen(given, name)
    if isinstance(given, type) or hasattr(given, "freeze"):
        raise ValueError(
            f"{name} is a distribution that is not frozen; "
            "call it with its parameters, as in scipy.stats.gamma(2, scale=4)"
        )
    if hasattr(given, "icdf"):
        return _of_newer(given, name)
    if hasattr(given, "columns"):
        raise ValueError(f"{name} is a table; give one of its columns")
    if isinstance(given, tuple) and 1 < len(given) < 5:
        warn(
            f"{name} is taken as observed times; make the parameters from a fit into a "
            "distribution, as in stats.lognorm(*fitted), or put real times in a list."
        )
    listed = isinstance(given, list | tuple | range) or np.ndim(given) > 0
    times = [
        non_negative(time, name) for time in (checked_list(given, name) if listed else [given])
    ]
    if not times:
        raise ValueError(f"{name} is an empty list of times")
    return _of_table(*np.unique(times, return_counts=True))


def _of_frozen(frozen: Any, name: str) -> _Law:
    family, count = frozen.dist, frozen.dist.numargs
    support = _checked_support(frozen, name, family.name)
    if hasattr(family, "pdf"):
        if len(frozen.args) == count + 1 and frozen.args[-1] and "scale" not in frozen.kwds:
            warn(
                f"in {name}, scipy takes the {frozen.args[-1]:g} of {family.name}(...) as a shift; "
                f"write scale={frozen.args[-1]:g}, or loc={frozen.args[-1]:g} if a shift is meant."
            )
        return _Law(
            support, frozen.sf, frozen.ppf, partial(_draw, frozen), frozen.mean, continuous=True
        )
    # scipy rounds a shifted discrete law's draws to whole numbers, so the shift is kept apart.
    shapes = {key: value for key, value in frozen.kwds.items() if key != "loc"}
    shift = frozen.kwds.get("loc", sum(frozen.args[count:]))
    if hasattr(family, "xk"):
        return _of_table(family.xk + shift, family.pk)
    law = family(*frozen.args[:count], **shapes)
    return _of_whole_numbers(law, law.sf, law.ppf, shift)


def _of_newer(law: Any, name: str) -> _Law:
    support = _checked_support(law, name, type(law).__name__)
    if any(kind.__name__ == "DiscreteDistribution" for kind in type(law).__mro__):
        return _of_whole_numbers(law, law.ccdf, law.icdf, 0)
    return _Law(support, law.ccdf, law.icdf, partial(_draw, law), law.mean, continuous=True)


def _of_whole_numbers(law: Any, tail: Callable, quantile: Callable, shift: float) -> _Law:
    """Some of scipy's tails slope between the whole numbers, so they are asked only at those."""
    least, most = law.support()
    counts = least + np.arange(min(most - least + 1, TABLE_LENGTH), dtype=float)
    with np.errstate(all="ignore"):
        chances = law.pmf(counts)
    if chances.sum() > 1 - 1e-11:
        return _of_table(counts + shift, np.where(chances > 1e-18, chances, 0))
    return _Law(
        (least + shift, most + shift),
        lambda x: tail(np.floor(x - shift)),
        lambda chance: np.maximum(quantile(chance), least) + shift,
        lambda count, random: _draw(law, count, random) + shift,
        lambda: law.mean() + shift,
    )


def _of_table(values: np.ndarray, weights: np.ndarray) -> _Law:
    values, chances = values[weights > 0].astype(float), weights[weights > 0] / weights.sum()
    beyond = np.append(np.cumsum(chances[::-1])[::-1], 0)
    return _Law(
        values[[0, -1]],
        lambda x: beyond[np.searchsorted(values, x, side="right")],
        lambda chance: values[np.searchsorted(np.cumsum(chances)[:-1], chance)],
        lambda count, random: random.choice(values, count, p=chances),
        partial(np.dot, values, chances),
        atoms=Atoms(values, chances),
    )


def _draw(law: Any, count: int, random: np.random.Generator) -> np.ndarray:
    if hasattr(law, "rvs"):
        return law.rvs(size=count, random_state=random)
    return law.sample(count, rng=random)


def _checked_support(distribution: Any, name: str, family: str) -> tuple[float, float]:
    least, most = distribution.support()
    if np.ndim(least) or np.ndim(most):
        raise ValueError(f"{name} must be one distribution, not an array of them")
    if not least <= most or least == math.inf:
        raise ValueError(f"{name} is a {family} with invalid parameters")
    if least < 0:
        raise ValueError(
            f"{name} can be negative: this {family} distribution reaches down to {least:g}; "
            "choose one that starts at 0, such as a gamma, a lognormal or a truncnorm"
        )
    return least, most
