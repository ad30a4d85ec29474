"""`MarkovModel`: named states, and arcs with constant rates. It obeys P'(t) = P(t) Q."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from relkit.base import limits
from relkit.base.inputs import Answer, checked_list, whole_number
from relkit.base.limits import LimitError
from relkit.base.slips import warn
from relkit.markov import description, elasticities, rule, substitution
from relkit.markov.by_state import ByState, Equations, kolmogorov_equations
from relkit.markov.chain_measures import ChainMeasures
from relkit.markov.common_measures import Law
from relkit.markov.generator import arcs_of, refuse_as_arcs
from relkit.markov.rewards import arc_rewards_of, rewards_of
from relkit.markov.state_model import StateModel
from relkit.markov.suspicions import warn_of_odd_rates, warn_of_slips
from relkit.solvers import choice, measures
from relkit.solvers.chain import Chain
from relkit.solvers.exact import transforms

if TYPE_CHECKING:
    from relkit.display.plots.plot import Plot


class MarkovModel(StateModel, ChainMeasures):
    """A system as states joined by arcs `(from, to, rate)`. A model never changes.

    `up` lists the working states. `start` is a state, by default the first one named, or a
    dictionary from states to their chances. Repeated arcs add; a zero rate, or an arc from a state
    to itself, is no arc. `states` fixes their order, which is otherwise that of their naming.

    Symbolic rates give sympy expressions; numeric rates give floats, or arrays for arrays of
    times. The time `rk.t` asks for a closed form, and `None` for the long run.

    >>> lam, mu = rk.symbols("lambda mu")
    >>> pump = rk.MarkovModel([("up", "down", lam), ("down", "up", mu)], up=["up"])
    >>> pump.availability()
    mu/(lambda + mu)
    >>> round(pump.subs({lam: 0.01, mu: 0.1}).availability(10), 6)
    0.939352
    """

    def __init__(
        self,
        arcs: Iterable[tuple[Any, Any, Any]],
        up: Iterable[Hashable],
        start: Any = None,
        *,
        states: Iterable[Hashable] | None = None,
    ) -> None:
        if not hasattr(arcs, "shape"):
            arcs = checked_list(arcs, "arcs")
        refuse_as_arcs(arcs)
        chain, names = description.described(arcs, up, start, states)
        warn_of_slips(chain, names, start, "list both in states=" if states is None else "")
        self._hold(chain, lambda: names)

    def _hold(self, chain: Chain, names: Callable[[], Sequence[Hashable]]) -> None:
        self._chain, self._names = chain.tidied(), names
        self._substituted: frozenset[str] = frozenset()

    @classmethod
    def from_rule(
        cls,
        start: Any,
        moves: Callable[[Any], Iterable[tuple[Any, Any]]],
        is_up: Callable[[Any], bool],
        *,
        max_states: int = limits.RULE_STATES,
    ) -> "MarkovModel":
        """Every state reachable from `start`, where `moves(state)` yields `(next_state, rate)`.

        >>> def moves(failed):
        ...     yield failed + 1, (2 - failed) * 0.01
        ...     yield failed - 1, failed * 0.1
        >>> rk.MarkovModel.from_rule(0, moves, lambda failed: failed < 2).states
        (0, 1, 2)
        """
        if not (callable(moves) and callable(is_up)):
            raise ValueError("moves and is_up must each be a function of the state")
        starts = list(description.start_chances(start)) or [start]
        states, arcs = rule.follow(starts, moves, whole_number(max_states, "max_states", least=1))
        up = list(filter(is_up, states))
        if len(up) in (0, len(states)) and isinstance(said := is_up(states[0]), str | None):
            warn(f"is_up gives {said!r}, so all states count alike; make it return True or False.")
        return cls(arcs, up, start, states=states)

    @classmethod
    def from_generator(
        cls, Q: Any, up: Iterable[Hashable], states: Any = None, start: Any = None
    ) -> "MarkovModel":
        """The model with the rate from i to j in row i and column j of Q.

        Each row sums to 0, or the whole diagonal is 0. States count from 0 unless `states` names
        them. `start` may also be a list with a chance for each.

        >>> rk.MarkovModel.from_generator([[-2, 2, 0], [1, -2, 1], [0, 0, 0]], up=[0, 1]).mttf()
        2.0
        """
        arcs, names = arcs_of(Q, states)
        if isinstance(start, list | np.ndarray):
            start = dict(zip(names, checked_list(start, "start", len(names)), strict=True))
        return cls(arcs, up, start, states=names)

    def snapshot(self, time: float, horizon: float, runs: int = 1000, seed: int = 0) -> "Plot":
        """Simulated units on the diagram at this time, and their shares so far beside the solution.

        It is one frame of a film: give `time` a `Slider` with `play=True`.

        >>> rk.build(rk.Unit("A", 1, 3)).snapshot(0, horizon=5, runs=10).note
        'In each box at time 0: 10, 0'
        """
        from relkit.display.plots.motion import snapshot

        if self._chain.size > limits.SNAPSHOT_STATES:
            raise LimitError(
                f"a snapshot has room for {limits.SNAPSHOT_STATES} states; use diagram()"
            )
        histories = self.simulate(horizon, runs, seed)
        return snapshot(self, histories, histories._one_time(time))

    def subs(self, values: Mapping[Any, Any]) -> "MarkovModel":
        """A new model with symbols (or their names) replaced by numbers or other expressions.

        >>> unit = rk.MarkovModel([(1, 2, rk.symbols("a"))], up=[1])
        >>> unit.subs({"a": 4}).mttf()
        0.25
        """
        given = substitution.checked_values(values)
        used = substitution.names_used(self._chain, given, self._substituted)
        model = model_of(substitution.substituted(self._chain, given), self._names)
        model._substituted = self._substituted | used
        warn_of_odd_rates(model._chain)
        return model

    def generator(self) -> np.ndarray | sp.Matrix:
        """The matrix Q, with the rate from i to j in row i and column j. Rows sum to 0.

        >>> rk.build(rk.Unit("A", 1, 3)).generator().tolist()
        [[-1.0, 1.0], [3.0, -3.0]]
        """
        self._check_written_out("generator")
        chain = self._chain
        matrix = chain.matrix() - np.diag(chain.exit_rates())
        return sp.Matrix(matrix) if chain.symbolic else matrix

    def equations(self) -> Equations:
        """The Kolmogorov equations, one for each state.

        >>> unit = rk.MarkovModel([(1, 2, rk.symbols("a"))], up=[1])
        >>> unit.equations()[1].rhs
        a*P_1(t)
        """
        self._check_written_out("equations")
        return kolmogorov_equations(self.states, self._chain)

    def laplace(self) -> ByState:
        """The Laplace transform of each state's probability, in `rk.s`.

        >>> unit = rk.MarkovModel([(1, 2, rk.symbols("a"))], up=[1])
        >>> unit.laplace()[1]
        1/(a + s)
        """
        return ByState("Transform", self.states, transforms.transforms(self._chain))

    def steady_state(self) -> ByState:
        """The limit of each state's probability, from the start state.

        >>> rk.build(rk.Unit("A", 1, 3)).steady_state()
        {'all up': 0.75, 'A down': 0.25}
        """
        return ByState(
            "Probability", self.states, choice.long_run(self._chain, measures.distribution)
        )

    def probabilities(self, t: Any = None) -> ByState:
        """Each state's probability at time t."""
        if t is None:
            return self.steady_state()
        values = choice.probabilities(self._chain, t)
        return ByState("Probability", self.states, values)

    def mean_reward(self, rewards: Any, t: Any = None) -> Answer:
        """The mean rate of earning at time t, such as an output or a cost for each hour.

        `rewards` is a dictionary from states to what they earn, or a function of the state.
        States left out earn 0.

        >>> pair = rk.build(rk.parallel(rk.Unit("A", 1, 3), copies=2))
        >>> pair.mean_reward({"all up": 100, "A down": 50})
        75.0
        """
        return choice.earnings(self._chain, rewards_of(self.states, rewards), t, total=False)

    def total_reward(self, rewards: Any, t: Any) -> Answer:
        """The mean total earned from 0 to t. With `None` it is all that is ever earned."""
        return choice.earnings(self._chain, rewards_of(self.states, rewards), t, total=True)

    def transition_frequency(self, transitions: Any, t: Any = None) -> Answer:
        """How often some arcs are taken, per unit of time, at time t.

        `transitions` is a list of `(from, to)`. To charge for them, give a dictionary from such
        pairs to what each passage earns, or a function of the two states.

        >>> rk.build(rk.Unit("A", 1, 3)).transition_frequency({("A down", "all up"): 200})
        150.0
        """
        rewards: dict[Hashable, Any] = {}
        earned = arc_rewards_of(self.arcs, transitions)
        for (source, _, rate), each in zip(self.arcs, earned, strict=True):
            whole = self._chain.symbolic and isinstance(each, float) and each.is_integer()
            rewards[source] = rewards.get(source, 0) + rate * (int(each) if whole else each)
        return self.mean_reward(rewards, t)

    def sojourn_times(self) -> ByState:
        """The mean total time in each up state before the first failure. They sum to the MTTF."""
        times = choice.long_run(self._chain.until_failure(), measures.total_times)
        return ByState("Mean time", self.up, [times[k] for k in np.flatnonzero(self._chain.up)])

    def elasticities(
        self,
        values: Mapping[Any, Any] | None = None,
        measure: str | Callable[["MarkovModel"], Any] = "unavailability",
        t: Any = None,
    ) -> ByState:
        """The percentage change in a measure for each percent of change in each symbol.

        With `values` for the symbols these are numbers, the largest in size first; without, they
        are formulas. A model with no symbols gives one for each arc `(from, to)`. `measure`
        is the name of a method, or any function of the model, such as a profit. A symbol at the
        end of its range, such as a coverage of 1, is varied to the one side that it has.

        >>> lam, mu = rk.symbols("lambda mu")
        >>> rk.build(rk.Unit("A", lam, mu)).elasticities()[mu]
        -mu/(lambda + mu)
        """
        if isinstance(values, str) or callable(values):
            raise ValueError(f"the first argument is the symbols' values; write measure={values!r}")
        ask, name = elasticities.question(measure, t), getattr(measure, "__name__", str(measure))

        def level(chain: Chain) -> Any:
            return ask(model_of(chain, self._names))

        if values is not None:
            base = self.subs(values)._chain
            found = elasticities.by_symbol(self._chain, base, values, level, name)
        elif self._chain.symbolic:
            found = elasticities.formulas(self._chain, level, name)
        else:
            found = elasticities.by_arc(self._chain, self.states, level, name)
        return ByState("Elasticity", list(found), found.values(), keys="Rate")

    def _law(self, t: Any, settled: bool, flows: bool = False) -> Law:
        chances, chain = list(self.probabilities(None if settled else t).values()), self._chain
        arcs = zip(chain.source, chain.target, chain.rate.tolist(), strict=True) if flows else ()
        return Law(chances, [(a, b, chances[a] * rate) for a, b, rate in arcs])

    def _check_written_out(self, what: str) -> None:
        if self._chain.size > limits.WRITTEN_OUT_STATES:
            raise LimitError(
                f"{what}() is limited to {limits.WRITTEN_OUT_STATES:,} states and this model has "
                f"{self._chain.size:,}; its arcs hold the same information"
            )


def chain_of(model: MarkovModel) -> Chain:
    """With `model_of`, the door between a model and its arrays. Only relkit itself uses it."""
    return model._chain


def model_of(chain: Chain, names: Callable[[], Sequence[Hashable]]) -> MarkovModel:
    model = MarkovModel.__new__(MarkovModel)
    model._hold(chain, names)
    return model


def model_from_arcs(arcs: Any, up: Any, start: Any, states: Any) -> MarkovModel:
    """For arcs that relkit itself made, in which there are no slips to look for."""
    chain, names = description.described(arcs, up, start, states)
    return model_of(chain, lambda: names)
