"""A chain as arrays over numbered states, and what its graph alone can tell."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from scipy.sparse import csgraph, csr_array

from relkit.base.symbols import one_symbol_a_name


@dataclass(frozen=True, eq=False)
class Chain:
    """Arc k leads from `source[k]` to `target[k]` at `rate[k]`; `up` marks the working states.

    It begins in `starts[k]` with probability `chances[k]`. `rewards`, if asked about, is what each
    state earns. All these numbers are floats, or all are objects, for symbols and other arithmetic.
    """

    source: np.ndarray
    target: np.ndarray
    rate: np.ndarray
    up: np.ndarray
    starts: np.ndarray = field(default_factory=lambda: np.zeros(1, dtype=int))
    chances: np.ndarray = field(default_factory=lambda: np.ones(1, dtype=int))
    rewards: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))

    def __str__(self) -> str:
        return f"{self.size:,} states ({self.up.sum():,} up) and {len(self.rate):,} arcs"

    @property
    def size(self) -> int:
        return len(self.up)

    @property
    def symbolic(self) -> bool:
        return self.rate.dtype == object

    @property
    def numbers(self) -> list[Any]:
        return [*self.rate.tolist(), *self.chances.tolist(), *self.rewards.tolist()]

    def with_numbers(self, numbers: Any) -> "Chain":
        """The same arcs with `numbers` replaced: by an array, or by objects one at a time."""
        if not isinstance(numbers, np.ndarray):
            numbers = np.fromiter(numbers, dtype=object)
        rate, chances, rewards = np.split(numbers, np.cumsum([len(self.rate), len(self.starts)]))
        return replace(self, rate=rate, chances=chances, rewards=rewards)

    def with_arcs(self, keep: np.ndarray) -> "Chain":
        return replace(
            self, source=self.source[keep], target=self.target[keep], rate=self.rate[keep]
        )

    def tidied(self) -> "Chain":
        """Sorted by source, with repeated arcs added and loops and zero rates dropped."""
        real = (self.source != self.target) & (self.rate != 0)
        chain = self if real.all() else self.with_arcs(real)
        pair = chain.source.astype(np.int64) * self.size + chain.target
        order = np.argsort(pair, kind="stable")
        first = np.flatnonzero(np.diff(pair[order], prepend=-1) != 0)
        chain = chain.with_arcs(order)
        if not (possible := self.chances != 0).all():
            chain = replace(chain, starts=self.starts[possible], chances=self.chances[possible])
        with np.errstate(over="ignore"):
            if len(first) < len(order):
                chain = replace(chain.with_arcs(first), rate=np.add.reduceat(chain.rate, first))
            if not chain.symbolic and not np.isfinite(chain.rate.sum()):
                raise ValueError(f"the rates, up to {self.rate.max():g}, add up to infinity")
        return chain

    def until_failure(self) -> "Chain":
        """The chain with its down states made absorbing."""
        if "until failure" not in self.memo:
            self.memo["until failure"] = self.with_arcs(self.up[self.source])
        return self.memo["until failure"]

    def among(self, inside: np.ndarray) -> "Chain":
        """The marked states alone, renumbered, with the arcs between them."""
        if inside.all():
            return self
        position = np.cumsum(inside) - 1
        arcs = inside[self.source] & inside[self.target]
        source, target = position[self.source[arcs]], position[self.target[arcs]]
        starts, chances = (each[inside[self.starts]] for each in (self.starts, self.chances))
        return Chain(source, target, self.rate[arcs], self.up[inside], position[starts], chances)

    def merged(self, closed: np.ndarray) -> "Chain":
        """With a set of states that is never left replaced by the first of them."""
        place = np.where(closed, closed.argmax(), np.arange(self.size))
        rest = self.with_arcs(~closed[self.source])
        return replace(rest, target=place[rest.target], starts=place[self.starts]).tidied()

    def leading_to(self, states: np.ndarray) -> np.ndarray:
        """Marks the states from which one of these can be reached."""
        goals = np.flatnonzero(states)
        return np.isfinite(csgraph.dijkstra(self.graph.T, indices=goals, min_only=True))

    def zeros(self) -> np.ndarray:
        return np.zeros(self.size, dtype=self.rate.dtype)

    def _by_state(self, states: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        total = self.zeros()
        np.add.at(total, states, amounts)
        return total

    def initial(self) -> np.ndarray:
        return self._by_state(self.starts, self.chances)

    def rate_into(self, states: np.ndarray) -> np.ndarray:
        """Each state's total rate into the marked states."""
        arcs = states[self.target]
        return self._by_state(self.source[arcs], self.rate[arcs])

    def exit_rates(self) -> np.ndarray:
        return self._by_state(self.source, self.rate)

    def inflow(self, weights: np.ndarray) -> np.ndarray:
        """The flow into each state when the states hold `weights`."""
        return self._by_state(self.target, self.rate * weights[self.source])

    def matrix(self) -> np.ndarray:
        """The rates, dense, with a zero diagonal."""
        rates = np.zeros((self.size,) * 2, dtype=self.rate.dtype)
        rates[self.source, self.target] = self.rate
        return rates

    @cached_property
    def memo(self) -> dict[str, Any]:
        """Results that several measures share."""
        return {}

    @cached_property
    def graph(self) -> csr_array:
        """The rates, sparse, or ones for symbolic rates. Do not change the result."""
        # csgraph wants 32-bit indices.
        rows = np.searchsorted(self.source, np.arange(self.size + 1)).astype(np.int32)
        weights = np.ones(len(self.source)) if self.symbolic else self.rate
        arcs = (weights, self.target.astype(np.int32), rows)
        return csr_array(arcs, shape=(self.size, self.size))

    @cached_property
    def reachable(self) -> np.ndarray:
        """Marks the states that can be reached from the start."""
        if len(self.starts) > 1:
            return self.depths >= 0
        found = np.zeros(self.size, dtype=bool)
        found[csgraph.breadth_first_order(self.graph, self.starts[0], True, False)] = True
        return found

    @cached_property
    def depths(self) -> np.ndarray:
        """How many arcs each state is from the nearest start; -1 if it cannot be reached."""
        steps = csgraph.dijkstra(self.graph, indices=self.starts, unweighted=True, min_only=True)
        return np.where(np.isfinite(steps), steps, -1).astype(int)

    @cached_property
    def classes(self) -> np.ndarray:
        """A number for each state, shared by the states that can reach one another."""
        return csgraph.connected_components(self.graph, connection="strong")[1]

    @cached_property
    def transient(self) -> np.ndarray:
        """Marks the reachable states that the chain sooner or later leaves for good."""
        if not self.classes.any():
            return np.zeros(self.size, dtype=bool)
        leaving = self.classes[self.source] != self.classes[self.target]
        return self.reachable & np.isin(self.classes, self.classes[self.source[leaving]])

    @property
    def recurrent(self) -> np.ndarray:
        return self.reachable & ~self.transient


def rate_array(rates: Sequence[Any]) -> np.ndarray:
    """Floats, unless a rate has a symbol; then all are sympy expressions."""
    if any(isinstance(rate, sp.Expr) for rate in rates):
        whole = (int(r) if isinstance(r, float) and r.is_integer() else r for r in rates)
        return np.fromiter(one_symbol_a_name([*map(sp.S, whole)]), dtype=object)
    return np.array(rates, dtype=float)
