"""The measures that a unit or a structure gives for itself, with a crew for each unit."""

import math
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from relkit.base import limits
from relkit.base.inputs import checked_times, float_or_array, is_symbolic
from relkit.base.limits import LimitError, NeedsSimulation
from relkit.base.slips import suggestion, warn
from relkit.markov.by_state import ByState
from relkit.markov.common_measures import Measures
from relkit.markov.simulation import Simulation, warn_of_few_failures
from relkit.structures import flows, importance, monte_carlo, rbd
from relkit.structures.averaging import Averaging
from relkit.structures.basic_events import Moment
from relkit.structures.bdd import DOWN
from relkit.structures.building import build
from relkit.structures.dependence import has_independent_members
from relkit.structures.rbd import BLOCK, Group, Shape
from relkit.structures.structure_function import (
    MODULES,
    SOURCES,
    UNITS,
    UNITS_AND_SHOCKS,
    function_of,
)
from relkit.structures.transitions import Plant

if TYPE_CHECKING:
    from relkit.display.diagrams.block_diagram import BlockDiagram
    from relkit.display.diagrams.fault_tree import FaultTree


class SystemMeasures(Measures):
    """Each unit has its own crew, starts new, and can fail while the system is down.

    No states are needed, but for the first failure of redundant units that are repaired. Then the
    structure builds its model by itself. For shared crews, use `rk.build` or `simulate`.
    """

    @property
    def _shape(self) -> Shape:
        raise NotImplementedError

    def simulate(
        self,
        horizon: float,
        runs: int = 1000,
        seed: int = 0,
        crews: int | None = None,
        queue: str = "priority",
        fail_while_down: bool = True,
    ) -> Simulation:
        """Random histories from 0 to `horizon`, with no state space. The rest is as in `rk.build`.

        Their states are "up" and "down", or with capacities the levels of output. It warns if they
        hold too few failures.
        """
        plant = Plant(self._shape, crews, fail_while_down, queue)
        return warn_of_few_failures(monte_carlo.simulate(plant, horizon, runs, seed))

    def cut_sets(self, common_causes: bool = False) -> list[frozenset[str]]:
        """The least sets of units whose failure brings the system down, the smallest first.

        Copies of a unit A are called A.1, A.2 and so on. With `common_causes`, each shock is listed
        as an event too. Without them, the sum of the sets' chances is no bound on the system's.
        """
        function = function_of(self._shape, UNITS_AND_SHOCKS if common_causes else UNITS)
        if (count := function.cut_sets.count()) > limits.CUT_SETS:
            raise LimitError(
                f"there are more minimal cut sets than the limit of {limits.CUT_SETS:,}, about "
                f"{sp.Float(count, 2)}; ask each part for its own, or use importance()"
            )
        return [frozenset(cut) for cut in function.listed_cut_sets()]

    def importance(self, measure: str = "birnbaum", t: Any = None) -> ByState:
        """Each unit's importance, the largest first. A group with standby or a common cause is one.

        "birnbaum" is the chance that the system is up just if the unit is. "criticality" is the
        share of the downtime that would go if the unit never failed. "fussell_vesely" is the share
        of the downtime in which a minimal cut set that holds the unit is down.

        "risk_achievement" is the factor by which the unavailability grows while the unit is down,
        and "risk_reduction" that by which it would fall if the unit never failed.
        "barlow_proschan" is the share of the system's failures that the unit causes, by failing
        last. It takes a common cause apart, and lists each kind of fault by itself.
        """
        kind = str(measure).casefold().replace("-", "_").replace(" ", "_")
        known = importance.MEASURES
        if kind not in known:
            raise ValueError(f"there is no measure {measure!r}; {suggestion(measure, known)}")
        by_cause, averaging = kind == "barlow_proschan", self._averaging
        if by_cause and t is None and self._fails_on_the_dot:
            raise ValueError("a block fails at set times, where no one unit is last; give a time")
        function = function_of(self._shape, SOURCES if by_cause else MODULES)

        def weights(moment: Moment) -> list[Any]:
            at = function.at(moment)
            return [*known[kind](at), at.chance(DOWN)]

        *values, down = averaging.at(weights, t, flows=by_cause)
        if t is None and down == 1:
            warn(
                "with no time, importance is that of the long run, where this system is surely "
                f"down; give the mission's length, as in importance({kind!r}, t=1000)."
            )
        if kind != "birnbaum":
            if np.any((whole := sum(values) if by_cause else down) == 0):
                lacking = "failures" if by_cause else "downtime"
                raise ValueError(f'the system has no {lacking} to share out; "birnbaum" needs none')
            values = [averaging.tidied(value / whole, t) for value in values]
        if kind == "risk_reduction":
            with np.errstate(divide="ignore"):
                values = [math.inf if np.isscalar(x) and x == 0 else 1 / x for x in values]
        pairs = list(zip((source.name for source in function.sources), values, strict=True))
        if isinstance(down, float):
            # Rounded, so that units that are alike keep their order on every machine.
            pairs.sort(key=lambda pair: -float(f"{pair[1]:.11e}"))
        return ByState("Importance", [name for name, _ in pairs], [v for _, v in pairs], "Unit")

    def diagram(self) -> "BlockDiagram":
        """The block diagram."""
        from relkit.display.diagrams.block_diagram import BlockDiagram

        return BlockDiagram(self._shape)

    def fault_tree(self) -> "FaultTree":
        """The same logic as a fault tree, whose top event is that the system is down."""
        from relkit.display.diagrams.fault_tree import FaultTree

        return FaultTree(self._shape)

    def _chance(self, up: bool, t: Any) -> Any:
        function = function_of(self._shape)
        return self._averaging.at(lambda moment: [function.at(moment).chance(int(up))], t)[0]

    def _share(self, up: bool, t: Any) -> Any:
        if self._averaging.has_symbols or is_symbolic(t):
            return self._model._share(up, t)
        times = checked_times(t)
        areas = self._averaging.areas(partial(self._chance, up), times)
        means = np.minimum(areas / np.where(times > 0, times, 1), 1)
        return float_or_array(means if times.all() else np.where(times, means, self._chance(up, 0)))

    def _frequency(self, t: Any) -> Any:
        if t is None and self._fails_on_the_dot:
            return self._model._frequency(None)
        function = function_of(self._shape)
        return self._averaging.at(lambda moment: [function.at(moment).frequency()], t, True)[0]

    @rbd.deep()
    def _lasting(self, up: bool, t: Any) -> Any:
        if not self._recovers:
            return self._chance(up, t)
        if not (parts := self._in_series):
            return self._until_failure._lasting(up, t)
        lasted, failed = 1, 0
        for part in parts:
            failed = failed if up else failed + lasted * part._lasting(False, t)
            lasted = lasted * part._lasting(True, t)
        return self._averaging.tidied(lasted if up else failed, t)

    def _mttf(self) -> Any:
        averaging, parts = self._averaging, self._in_series
        if not (averaging.has_symbols or averaging.timetable) and (parts or not self._recovers):
            with suppress(NeedsSimulation):
                endless = self._lasting(True, None) > 0
                return math.inf if endless else averaging.whole_area(partial(self._lasting, True))
        return self._until_failure._mttf()

    def _mean_period(self, up: bool) -> Any:
        return self._averaging.tidied(super()._mean_period(up), None)

    def _mean_passing_period(self, up: bool) -> Any:
        if up and not self._recovers and (at_first := self._chance(True, 0)) != 0:
            return self._mttf() / at_first
        return self._model._mean_period(up)

    def _simulated(self, horizon: float, runs: int, seed: int) -> Simulation:
        return monte_carlo.simulate(Plant(self._shape), horizon, runs, seed)

    @property
    def _accuracy(self) -> float:
        return self._averaging.accuracy

    def _remembered(self, name: str, make: Any) -> Any:
        if name not in (memo := self._shape._memo):
            memo[name] = make()
        return memo[name]

    @property
    def _averaging(self) -> Averaging:
        return self._remembered("averaging", lambda: Averaging(self._shape))

    @property
    def _model(self) -> Measures:
        return self._remembered("model", lambda: build(self))

    @property
    def _until_failure(self) -> Measures:
        """What fails after the system has does not matter, and leaving it out saves states."""
        blocks = any(unit._kind == BLOCK for unit in self._averaging.units)
        return self._remembered("until failure", lambda: build(self, fail_while_down=blocks))

    @property
    def _recovers(self) -> bool:
        """Whether it can be up after it has been down: also when a larger spare takes over."""
        parts = rbd.shapes_in(self._shape)
        by_spare = any(p.demand for p in parts) and any(p.idle_rate is not None for p in parts)
        return by_spare or any(unit._is_mended for unit in self._averaging.units)

    @property
    def _in_series(self) -> list[Any]:
        """Its members, if it has lasted just while each of them has, independently."""
        shape = self._shape
        vital = shape.needed == shape.size and not (shape.links or shape.demand)
        parts = flows.unfolded(shape) if vital and has_independent_members(shape) else []
        return [part.unit if isinstance(part, Group) else part for part in parts]

    @property
    def _fails_on_the_dot(self) -> bool:
        return any(unit._is_sudden for unit in self._averaging.units)
