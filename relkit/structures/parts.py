"""The structures that say which of its units a system needs."""

from collections import Counter
from dataclasses import replace
from typing import Any

from relkit.base import limits
from relkit.base.inputs import (
    checked_chance,
    checked_list,
    checked_rate,
    positive,
    whole_number,
)
from relkit.base.slips import look_like_times, suggestion, warn
from relkit.markov.by_state import ByState
from relkit.markov.description import hashable
from relkit.structures import capacity, flows, rbd, wording
from relkit.structures.basic_events import Moment
from relkit.structures.dependence import families
from relkit.structures.rbd import BLOCK, RECIPES, TESTED, UNIT, Group, Shape
from relkit.structures.system_measures import SystemMeasures

# A series in a series, or a parallel in a parallel, is merged once it is nested so deeply.
MERGED_DEPTH = 50


class Structure(Shape, SystemMeasures):
    """What `series`, `parallel`, `k_of_n`, `standby`, `network` and `shared` return."""

    def capacity(self, t: Any = None) -> ByState:
        """The probability of each level of output, the highest first.

        Capacities add in parallel, and the least counts in series. A k-out-of-n group gives the
        sum or nothing, standby what its running parts do, and a network its greatest flow.
        """
        capacity.check_capacities(self)
        found: list[float] = []

        def chances(moment: Moment) -> list[Any]:
            table = capacity.table(self, moment).items()
            levels = flows.summed((max(level, 0.0), chance) for level, chance in table)
            found[:] = sorted(levels, reverse=True)
            return [levels[level] for level in found]

        values = self._averaging.at(chances, t)
        return ByState("Probability", found, values, keys="Capacity")

    def for_demand(self, demand: float) -> "Structure":
        """The same plant, which counts as up only while its output is at least `demand`.

        Its unavailability is the loss-of-load probability. Its failure frequency and mean down
        time say how often the output falls short, and for how long.

        >>> sets = rk.parallel(rk.Unit("set", 1, 9, capacity=50), copies=3)
        >>> round(sets.for_demand(100).unavailability(), 6)
        0.028
        """
        capacity.check_capacities(self)
        return Structure(1, (self,), in_series=True, demand=positive(demand, "demand"))

    @property
    def _shape(self) -> Shape:
        return self

    def __repr__(self) -> str:
        return wording.described(self)

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return self.diagram()._repr_mimebundle_()


def series(*parts: Any, copies: int = 1) -> Structure:
    """Works while all its parts do.

    >>> round(rk.series(rk.Unit("A", 1, 9), rk.Unit("B", 1, 9)).availability(), 6)
    0.81
    """
    members = _members(parts, copies)
    return _merged(Structure(len(parts) * int(copies), members, in_series=True))


def parallel(*parts: Any, copies: int = 1, common_cause: Any = 0) -> Structure:
    """Works while any of its parts does. All of them run, and can fail, all the time.

    >>> rk.build(rk.parallel(rk.Unit("A", 1, 9), copies=2)).up
    ('all up', 'A down')
    """
    return k_of_n(1, *parts, copies=copies, common_cause=common_cause)


def k_of_n(k: int, *parts: Any, copies: int = 1, common_cause: Any = 0) -> Structure:
    """Works while at least k of its parts do.

    `common_cause` is the share β of each unit's failure rate that comes as a shock, which fails
    every copy that is working. Each is then repaired on its own. If the parts are whole trains,
    each kind of unit in them has a shock of its own.

    >>> rk.k_of_n(2, rk.Unit("B", 1, 9), copies=3, common_cause=0.1)
    2 of 3(3 × B, common cause 0.1 as one shock for all)
    """
    members, count = _members(parts, copies), len(parts) * int(copies)
    if whole_number(k, "k", least=1) > count:
        raise ValueError(
            f"k = {k} is more than the n = {count} parts given; copies= repeats a part"
        )
    structure = Structure(
        int(k), members, common_cause=checked_chance(common_cause, "common_cause")
    )
    if structure.common_cause != 0:
        _check_common_cause(structure)
    return _merged(structure)


def standby(
    *units: Any, copies: int = 1, idle_rate: Any = 0, start_failure: Any = 0, running: int = 1
) -> Structure:
    """The first working part runs. The others wait, and each of their units fails at `idle_rate`.

    With `running=k` the first k working parts run, and all k are needed. A repaired part takes its
    duty back; among copies of one unit, the one that runs carries on. What waits does not age.

    A part may be a whole train, such as a pump in series with its valve. Idle rate 0 is cold
    standby. `start_failure` is the chance that a spare fails when a failure calls on it; it is then
    repaired like any failed unit, and the next spare is tried.

    >>> rk.build(rk.standby(rk.Unit("A", 0.5, 0), copies=2, start_failure=0.25)).mttf()
    3.5
    """
    members, idle = _members(units, copies), checked_rate(idle_rate, "idle_rate")
    chance = checked_chance(start_failure, "start_failure")
    needed = whole_number(running, "running", 1)
    structure = Structure(needed, members, idle, chance)
    if needed > structure.size:
        raise ValueError(f"running={needed} is more than the {structure.size} parts given")
    spares = flows.unfolded(structure)[needed:]
    own = [group.unit for group in rbd.own_groups(structure)]
    waiting = [group.unit for spare in spares for group in rbd.own_groups(spare)]
    if not all(map(rbd.own_groups, spares)):
        raise ValueError(
            "a shared part always runs, so it cannot wait; a shared spare for several like units "
            "is standby(unit, copies=n, running=k)"
        )
    if any(unit._kind in (TESTED, BLOCK) for unit in waiting):
        raise ValueError(
            "a proof-tested unit or a block fails in one way whether it waits or not, so put it in "
            f"parallel(); for a spare whose failure while it waits is hidden {RECIPES}"
        )
    if chance != 0 and not (spares and all(map(rbd.starter, spares))):
        raise ValueError(
            "start_failure befalls a spare's first unit in series, and here is none; put a "
            f"unit, such as its starter, in series with each spare, or if each must start {RECIPES}"
        )
    if idle != 0 and not any(unit._kind == UNIT for unit in waiting):
        raise ValueError("idle_rate befalls the rk.Unit parts of a spare, and here is none")
    rates = [unit.failure_rate for unit in own if unit._kind == UNIT]
    if rates and all(look_like_times(idle, rate) and rate for rate in rates):
        warn(
            f"idle_rate={idle:g} makes a waiting unit fail far sooner than a running one; "
            "give a rate, not a mean time or a share of the running rate."
        )
    return structure


def shared(part: Any, *others: Any) -> Structure:
    """One physical unit, or structure, that may stand in several places. It always runs.

    >>> power, a, b = rk.shared(rk.Unit("power", 1, 9)), rk.Unit("A", 1, 9), rk.Unit("B", 1, 9)
    >>> [sorted(cut) for cut in rk.parallel(rk.series(power, a), rk.series(power, b)).cut_sets()]
    [['power'], ['A', 'B']]
    """
    if others:
        raise ValueError(
            "shared takes one part; share each by itself, or join them first, "
            "as in rk.shared(rk.series(a, b))"
        )
    return part if rbd.shape_of(part).shared else Structure(1, _members((part,), 1), shared=True)


def network(links: Any, source: Any, target: Any, directed: bool = False) -> Structure:
    """Works while working links join `source` to `target`. A link is (node, node, part).

    Links carry both ways, or if `directed` only from their first node to their second. Then a link
    that does carry both ways is listed twice, with one `shared` part. Nodes never fail.

    >>> a, b, c = (rk.Unit(name, 1, 9) for name in "abc")
    >>> ring = rk.network([("in", "x", a), ("x", "out", b), ("in", "out", c)], "in", "out")
    >>> round(ring.availability(), 6)
    0.981
    """
    listed = checked_list(links, "links")
    if directed not in (True, False):
        raise ValueError(f"directed must be True or False, not {directed!r}")
    for link in listed:
        if not isinstance(link, tuple | list) or len(link) != 3 or not hasattr(link[2], "mttf"):
            raise ValueError(f"a link must be (node, node, part), not {link!r}")
        if hashable(link[0]) == hashable(link[1]):
            raise ValueError(f"the link {link!r} joins a node to itself")
    members = _members(tuple(link[2] for link in listed), 1)
    pairs = tuple((link[0], link[1]) for link in listed)
    degrees = Counter(node for pair in pairs for node in pair)
    for end in (source, target):
        if hashable(end) not in degrees:
            raise ValueError(f"no link touches the node {end!r}; {suggestion(end, degrees)}")
    if source == target:
        raise ValueError(f"the source and the target are both {source!r}")
    structure = Structure(1, members, links=pairs, ends=(source, target), directed=directed)
    if not rbd.joined(structure, [True] * len(pairs)):
        doubt = "is a node misspelt, or a link reversed" if directed else "is a node misspelt"
        raise ValueError(f"no links lead from {source!r} to {target!r}; {doubt}?")
    if loose := [node for node in degrees if degrees[node] == 1 and node not in structure.ends]:
        warn(f"only one link touches {loose[0]!r}, so it carries nothing; check the node's name.")
    return structure


def _members(parts: tuple[Any, ...], copies: int) -> tuple[Group | Shape, ...]:
    copies = whole_number(copies, "copies", least=1)
    if copies > limits.COPIES:
        raise ValueError(f"copies is limited to {limits.COPIES:,}, not {copies:,}")
    if not parts:
        raise ValueError("a structure needs at least one part")
    for part in parts:
        if not isinstance(part, SystemMeasures):
            rbd.shape_of(part)
    if copies > 1 and len(parts) > 1:
        raise ValueError(f"copies={copies} needs exactly one part, not {len(parts)}")
    if copies > 1 and isinstance(parts[0], Shape):
        if not rbd.own_groups(parts[0]):
            raise ValueError("a shared part is one thing, so it has no copies; share the group")
        return tuple(_numbered(parts[0], number) for number in range(1, copies + 1))
    return tuple(part if isinstance(part, Shape) else Group(part, copies) for part in parts)


def _numbered(part: Any, number: int) -> Any:
    """A copy of a structure whose units are named A.1, B.1 and so on. Shared parts stay one."""
    if isinstance(part, Group):
        return replace(part, unit=replace(part.unit, name=f"{part.unit.name}.{number}"))
    if part.shared:
        return part
    return replace(part, members=tuple(_numbered(member, number) for member in part.members))


def _merged(structure: Structure) -> Structure:
    """So that a plant can be put together a unit at a time, in a loop."""

    def kind(part: Group | Shape) -> str | None:
        if isinstance(part, Group) or part.dependent or part.links or part.shared or part.demand:
            return None
        if len(part.members) < part.size:
            return None
        return "series" if part.in_series else "parallel" if part.needed == 1 else None

    def spread(part: Any) -> list[Group | Shape]:
        alike = kind(part) == kind(structure)
        return [each for member in part.members for each in spread(member)] if alike else [part]

    if structure._depth < MERGED_DEPTH or not kind(structure):
        return structure
    with rbd.deep():
        members = tuple(spread(structure))
    return replace(structure, needed=len(members) if structure.in_series else 1, members=members)


def _check_common_cause(structure: Shape) -> None:
    """Its β is a share of one rate, or of one probability."""
    struck = [group for family in families(structure) for group in family]
    stand_in = f"put a unit that stands for the cause in series with them ({RECIPES})"
    if not struck:
        raise ValueError(
            "common_cause is a share of one failure rate, so the parts must be alike, and not all "
            f"the same shared one; for unlike parts {stand_in}"
        )
    if any(group.unit._likeness is None for group in struck):
        raise ValueError(
            "common_cause is a share of a constant failure rate, which a block or a unit with "
            f"life= does not have; {stand_in}"
        )
    inner = (part for part in rbd.shapes_in(structure)[1:] if part.dependent)
    if any(group in struck for part in inner for group in rbd.groups_in(part)):
        raise ValueError(f"common_cause cannot reach into standby or another one; {stand_in}")
    places = Counter(group for member in structure.members for group in rbd.groups_in(member))
    if missed := [group for group, count in places.items() if count == 1 and group not in struck]:
        warn(
            f"the common cause does not reach the shared {missed[0].unit.name!r}, which has no "
            f"match in the other parts; if it should, {stand_in}."
        )
