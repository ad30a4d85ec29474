"""Any model as one block of a diagram."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from relkit.base.inputs import non_negative
from relkit.base.limits import NeedsSimulation
from relkit.markov.common_measures import Law, Measures
from relkit.markov.model import MarkovModel, chain_of
from relkit.markov.rewards import rewards_of
from relkit.markov.schedule import Schedule
from relkit.markov.state_model import StateModel
from relkit.solvers.chain import Chain
from relkit.structures import flows
from relkit.structures.basic_events import Moment, lumped, up_or_down
from relkit.structures.component import Component, checked_name
from relkit.structures.flows import OUT
from relkit.structures.rbd import BLOCK
from relkit.structures.structure_function import module_law
from relkit.structures.system_measures import SystemMeasures
from relkit.structures.timetables import Due


def block(name: str, model: Any, capacity: Any = None) -> "Block":
    """A chain, a schedule or any other probabilistic model, as one part of a structure.

    It follows its own model, with its own crew, whatever the other parts do. `capacity` is what it
    carries while it is up: a number, a dictionary from its up states, or a function of the state.

    >>> boiler = rk.MarkovModel([(90, 45, 1), (45, 90, 8), (45, 0, 1), (0, 45, 1)], up=[90, 45])
    >>> rk.series(rk.block("boiler", boiler, capacity=lambda state: state)).capacity()
    {90.0: 0.8, 45.0: 0.1, 0.0: 0.1}
    """
    checked_name(name)
    if not isinstance(model, Measures):
        raise ValueError(
            f"a block's second argument is a probabilistic model, such as a chain, not {model!r}"
        )
    model = model if isinstance(model, SystemMeasures) else getattr(model, "model", model)
    if isinstance(capacity, Mapping) or callable(capacity):
        return Block(name, model, _by_state(name, model, capacity))
    has_its_own = isinstance(model, SystemMeasures) and flows.has_capacities(model._shape)
    if has_its_own and capacity is None:
        raise ValueError(
            f"as a block, {name!r} would lose the capacities of its units; "
            "put the structure itself into the diagram, or give capacity="
        )
    return Block(name, model, capacity if capacity is None else non_negative(capacity, "capacity"))


def _by_state(name: str, model: Any, capacity: Any) -> tuple[float, ...]:
    if not isinstance(model, StateModel | Schedule):
        raise ValueError(f"the model of {name!r} has no states, so its capacity must be a number")
    outputs = [
        non_negative(x, f"a capacity of {name!r}") for x in rewards_of(model.states, capacity)
    ]
    for state, output, up in zip(model.states, outputs, _up_in(model).any(axis=0), strict=True):
        if up and isinstance(capacity, Mapping) and state not in capacity:
            raise ValueError(f"the capacity of {name!r} lacks its up state {state!r}")
        if output and not up:
            raise ValueError(
                f"{name!r} is down in the state {state!r}, so it cannot carry {output:g}; "
                "give that state 0, or list it among the model's up states"
            )
    return tuple(outputs)


def _up_in(model: Any) -> Any:
    """A row for each phase, and a column for each state."""
    return model._rounds.up if isinstance(model, Schedule) else chain_of(model).up[None]


@dataclass(frozen=True)
class Block(Component):
    """What `rk.block` returns. A capacity that depends on the state has a value for each."""

    name: str
    model: Any
    capacity: float | tuple[float, ...] | None = field(default=None, repr=False)
    _kind: ClassVar[str] = BLOCK

    def _law(self, moment: Moment, alone: Any = 1) -> Law:
        if len(self._levels) > 1:
            kinds = np.searchsorted(-np.array(self._levels), -self._outputs.ravel())
            return lumped(self.model, kinds, len(self._levels) + 1, moment)
        if isinstance(self.model, SystemMeasures):
            return module_law(self.model._shape, moment)
        return up_or_down(self.model, moment)

    def _corners(self, end: float) -> Any:
        inside = self.model._averaging.units if isinstance(self.model, SystemMeasures) else []
        return [time for unit in inside for time in unit._corners(end)]

    def _mttf(self) -> Any:
        return self.model._mttf()

    def _frequency(self, t: Any) -> Any:
        return self.model._frequency(t)

    def _mean_period(self, up: bool) -> Any:
        return self.model._mean_period(up)

    @property
    def _until_failure(self) -> Measures:
        return self.model

    @cached_property
    def _levels(self) -> tuple[float, ...]:
        if not isinstance(self.capacity, tuple):
            return super()._levels
        return tuple(sorted(set(self._outputs.ravel().tolist()) - {OUT}, reverse=True)) or (0.0,)

    @cached_property
    def _outputs(self) -> np.ndarray:
        """Its level, in each phase and state."""
        by_state = isinstance(self.capacity, tuple)
        up = _up_in(self.model if by_state else self._with_states)
        return np.where(up, math.inf if self.capacity is None else self.capacity, OUT)

    @property
    def _with_states(self) -> MarkovModel | Schedule:
        model = self.model._model if isinstance(self.model, SystemMeasures) else self.model
        if not isinstance(model, MarkovModel | Schedule):
            raise NeedsSimulation(
                f"this needs one chain for the whole structure, and the block {self.name!r} has "
                "general times; use structure.simulate(horizon=..., runs=2000, seed=1)"
            )
        return model

    @property
    def _conditions(self) -> tuple[Hashable, ...]:
        return self._with_states.states

    @cached_property
    def _chains(self) -> list[Chain]:
        """One for each phase."""
        if isinstance(model := self._with_states, MarkovModel):
            return [chain_of(model)]
        arcs = ((each, np.nonzero(each.rates)) for each in model._rounds.stages)
        return [Chain(ends[0], ends[1], each.rates[ends], each.up) for each, ends in arcs]

    def _start(self, copies: int, alone: Any) -> dict[int, Any]:
        model = self._with_states
        initial = (
            model._rounds.initial if isinstance(model, Schedule) else chain_of(model).initial()
        )
        return {state: chance for state, chance in enumerate(initial.tolist()) if chance != 0}

    @cached_property
    def _timetable(self) -> list[Due]:
        model = self.model
        if isinstance(model, SystemMeasures) and model._averaging.timetable:
            model = model._model
        if not isinstance(model, Schedule):
            return []
        rounds, timetable = model._rounds, []
        for k, following in enumerate(rounds.following):
            every = math.inf if k < rounds.once or rounds.comes_to_rest else rounds.period
            timetable.append(Due(rounds.edges[k + 1], every, rounds.stages[k].move, following))
        return timetable

    @property
    def _is_sudden(self) -> bool:
        """Whether its output can fall as a phase ends."""
        stages = enumerate(self._timetable)
        falls = (
            (self._outputs[k][:, None] > self._outputs[due.stage]) * due.move for k, due in stages
        )
        return any(each.any() for each in falls)

    @property
    def _numbers(self) -> list[Any]:
        model = self.model
        if isinstance(model, SystemMeasures):
            return model._averaging.numbers
        if isinstance(model, MarkovModel | Schedule):
            return list({x for chain in self._chains for x in chain.numbers})
        return [1.0 if isinstance(model, StateModel) else 1 / model.mttf()]

    @property
    def _own_accuracy(self) -> float:
        return self.model._accuracy
