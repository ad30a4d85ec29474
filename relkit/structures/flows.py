"""Whether a structure works, and what it carries: the least in series, and the sum in parallel."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from relkit.base import limits
from relkit.base.limits import LimitError
from relkit.base.progress import progress
from relkit.structures import rbd
from relkit.structures.rbd import BLOCK, Group, Shape

# The level of a part that is down. Infinity is that of one which sets no limit.
OUT = -1.0
# A level that only rounding has put below a demand meets it.
NEARLY = 1 - 1e-10
# For many states at once. A group's name gives how many of it are down, and a block's
# (name, copy) gives its level.
Failed: TypeAlias = Mapping[Any, np.ndarray]
# From a level to its chance.
Levels: TypeAlias = dict[float, Any]


def working(part: Group | Shape, failed: Failed, known: dict | None = None) -> Any:
    """How many copies of a group work, or whether a shape does."""
    if isinstance(part, Group):
        return part.copies - failed[part.unit.name]
    if part.demand is not None:
        return carried(part, failed) != OUT
    known = {} if known is None else known
    if id(part) not in known:
        members = [working(member, failed, known) for member in part.members]
        if part.links:
            known[id(part)] = rbd.joined(part, [member > 0 for member in members])
        else:
            known[id(part)] = sum(members, np.int16(0) if part.size < 2**15 else 0) >= part.needed
    return known[id(part)]


def carried(shape: Shape, failed: Failed) -> np.ndarray:
    members: list[np.ndarray] = []
    for part in shape.members:
        if isinstance(part, Group):
            members += levels_of(part, failed)
        elif has_capacities(part):
            members.append(carried(part, failed))
        else:
            members.append(np.where(working(part, failed), math.inf, OUT))
    if shape.links:
        cases, which = np.unique(np.stack(members), axis=1, return_inverse=True)
        return np.array([most_flow(shape, case) for case in cases.T.tolist()])[which.ravel()]
    if shape.in_series:
        total = reduce(np.minimum, members)
    else:
        up = np.cumsum(np.stack(members) != OUT, axis=0)
        running = (up <= shape.needed) | (shape.idle_rate is None)
        total = np.where(running, np.maximum(members, 0), 0).sum(axis=0)
        total = np.where(up[-1] >= shape.needed, total, OUT)
    return np.where(total >= (shape.demand or 0) * NEARLY, total, OUT)


def levels_of(group: Group, failed: Failed) -> list[np.ndarray]:
    """Of each copy. Those that are counted as failed are the first."""
    name, copies = group.unit.name, range(group.copies)
    if group.unit._kind == BLOCK:
        return [failed[name, copy] for copy in copies]
    return [np.where(failed[name] > copy, OUT, group.unit._levels[0]) for copy in copies]


def has_capacities(shape: Shape) -> bool:
    if "limited" not in shape._memo:
        shape._memo["limited"] = any(
            has_capacities(part) if isinstance(part, Shape) else part.unit._levels != (math.inf,)
            for part in shape.members
        )
    return shape._memo["limited"]


def possible_levels(part: Group | Shape) -> list[float]:
    """The highest first. Some may prove impossible, where the members depend on one another."""
    if isinstance(part, Group) or not has_capacities(part):
        return list(part.unit._levels) if isinstance(part, Group) else [math.inf]
    if "levels" not in part._memo:
        tables = [dict.fromkeys([*possible_levels(each), OUT], 0.0) for each in unfolded(part)]
        part._memo["levels"] = sorted(combined(part, tables).keys() - {OUT}, reverse=True)
    return part._memo["levels"]


def unfolded(shape: Shape) -> list[Group | Shape]:
    """The members, with a group once for each of its copies."""
    return [m for m in shape.members for _ in range(m.copies if isinstance(m, Group) else 1)]


def combined(shape: Shape, members: list[Levels]) -> Levels:
    """From the tables of independent members, by convolution."""
    if shape.links:
        check_flow_cases(map(len, members))
        cases = (zip(*case, strict=True) for case in product(*(m.items() for m in members)))
        return summed((most_flow(shape, levels), math.prod(ps)) for levels, ps in cases)

    def extended(case: tuple[int, float], level: float, left: int) -> tuple[int, float]:
        up, total = case
        if level != OUT and (up < shape.needed or shape.idle_rate is None):
            up = min(up + 1, shape.needed)
            total = min(total, level) if shape.in_series else total + level
        return (up, total) if up + left >= shape.needed else (0, OUT)

    # From (members up, but no more than are needed; what they carry) to the chance.
    so_far: dict[tuple[int, float], Any] = {(0, math.inf if shape.in_series else 0.0): 1}
    with progress("Adding capacities", len(members)) as advance:
        for left, member in zip(reversed(range(len(members))), members, strict=True):
            if len(so_far) * len(member) > limits.CAPACITY_CASES:
                raise LimitError(
                    f"the capacities make over {limits.CAPACITY_CASES:,} sums; round them"
                )
            pairs = product(so_far.items(), member.items())
            so_far = summed((extended(case, x, left), p * q) for (case, p), (x, q) in pairs)
            so_far = summed(((up, rounded(total)), p) for (up, total), p in so_far.items())
            advance(1)
    least = (shape.demand or 0) * NEARLY
    return summed((total if total >= least else OUT, p) for (_, total), p in so_far.items())


def check_flow_cases(levels: Iterable[int]) -> None:
    if math.prod(levels) > limits.FLOW_CASES:
        raise LimitError(
            f"a network's flow is limited to {limits.FLOW_CASES:,} cases, which is 13 links with "
            "one capacity each; split it at a node that every path must pass, or simulate"
        )


def most_flow(network: Shape, levels: Iterable[float]) -> float:
    """By Ford and Fulkerson's method, along the shortest paths first."""
    room: dict[Any, dict[Any, float]] = defaultdict(dict)
    for (a, b), level in zip(network.links, levels, strict=True):
        if level != OUT:
            for start, end in [(a, b)] if network.directed else [(a, b), (b, a)]:
                room[start][end] = room[start].get(end, 0) + level
    source, target = network.ends
    if not _path(room, source, target, -1):
        return OUT
    total = 0.0
    while total < math.inf and (path := _path(room, source, target, 1e-12 * total)):
        total += (flow := min(room[a][b] for a, b in path))
        for a, b in path:
            room[a][b], room[b][a] = room[a][b] - flow, room[b].get(a, 0) + flow
    return rounded(total)


def _path(room: dict, source: Any, target: Any, least: float) -> list[tuple[Any, Any]]:
    paths: dict[Any, list] = {source: []}
    for node in (queue := [source]):
        for other, free in room[node].items():
            if free > least and other not in paths:
                paths[other] = [*paths[node], (node, other)]
                queue.append(other)
    return paths.get(target, [])


def rounded(level: float) -> float:
    """So that 0.1 + 0.2 and 0.3 are one level."""
    return level if level % 1 == 0 else float(f"{level:.12g}")


def summed(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    total: dict[Any, Any] = {}
    for key, chance in pairs:
        total[key] = total.get(key, 0) + chance
    return total
