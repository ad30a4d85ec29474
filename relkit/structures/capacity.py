"""The capacity table: the chance of each level of output."""

import math
from itertools import pairwise

from relkit.structures import flows, rbd
from relkit.structures.basic_events import Moment
from relkit.structures.bdd import DOWN, UP
from relkit.structures.dependence import has_independent_members
from relkit.structures.flows import OUT, Levels
from relkit.structures.rbd import Group, Shape
from relkit.structures.structure_function import MODULES, SOURCES, function_of


@rbd.deep()
def check_capacities(shape: Shape) -> None:
    shared = (part for part in rbd.shapes_in(shape) if part.shared and flows.has_capacities(part))
    for group in (group for part in shared for group in rbd.groups_in(part)):
        if group.unit._levels != (math.inf,):
            raise ValueError(
                f"the capacity of the shared unit {group.unit.name!r} would count once in each "
                "place; leave it out, or put that unit once, not shared, in series with the rest"
            )
    if is_unlimited(shape):
        free = [g.unit.name for g in rbd.groups_in(shape) if g.unit._levels == (math.inf,)]
        raise ValueError(f"a path has no limit; give capacity= to some of {free[:8]}")


def is_unlimited(part: Group | Shape) -> bool:
    if isinstance(part, Group) or not flows.has_capacities(part):
        return flows.possible_levels(part) == [math.inf]
    members = [is_unlimited(member) for member in part.members]
    return rbd.joined(part, members) if part.links else (all if part.in_series else any)(members)


@rbd.deep()
def table(part: Group | Shape, moment: Moment) -> Levels:
    """Of a part that stands alone."""
    if isinstance(part, Group):
        law = moment.numbers(part.unit._law(moment))
        return dict(zip([*part.unit._levels, OUT], law.chances, strict=True))
    limited = flows.has_capacities(part)
    if limited and has_independent_members(part):
        tables = {id(member): table(member, moment) for member in part.members}
        return flows.combined(part, [tables[id(member)] for member in flows.unfolded(part)])
    function = function_of(part, SOURCES if limited else MODULES)
    levels = flows.possible_levels(part)
    if "exactly" not in part._memo:
        reached = [function.reaches(part, x) if limited else function.root for x in levels]
        steps = zip([*levels, OUT], pairwise([DOWN, *reached, UP]), strict=True)
        part._memo["exactly"] = {x: function.bdd.choose(a, DOWN, b) for x, (a, b) in steps}
    exactly = part._memo["exactly"]
    chances = function.at(moment).chances(UP, tuple(exactly.values()))
    return {level: chances[node] for level, node in exactly.items() if node != DOWN}
