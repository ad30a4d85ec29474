"""The rules of a plant, for many states at once: which units run, which wait, and which are called.

Both the state space and the simulation are made from these.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from relkit.base.inputs import Rate, whole_number
from relkit.base.slips import suggestion
from relkit.structures import rbd
from relkit.structures.dependence import Dependence
from relkit.structures.flows import Failed, working
from relkit.structures.rbd import BLOCK, UNIT, Group, Shape

QUEUES = ("priority", "first come")


class Spare(NamedTuple):
    """A member of a standby that may fail to start. `started` of it need no starting now."""

    chance: Rate
    member: Group | Shape
    running: np.ndarray
    started: np.ndarray


@dataclass
class Duty:
    """How many of each group run; and how many wait, at which rate. Outer standbys come first."""

    running: dict[str, np.ndarray] = field(default_factory=dict)
    waiting: list[tuple[Group, Rate, np.ndarray]] = field(default_factory=list)
    spares: list[Spare] = field(default_factory=list)


class Plant:
    """A structure with its crews. With `only`, the units that are not named there never fail."""

    def __init__(
        self,
        shape: Shape,
        crews: Any = None,
        fail_while_down: Any = True,
        queue: Any = "priority",
        only: Collection[str] | None = None,
    ) -> None:
        if not isinstance(fail_while_down, bool | np.bool_):
            raise ValueError(f"fail_while_down must be True or False, not {fail_while_down!r}")
        if not isinstance(queue, str) or queue not in QUEUES:
            raise ValueError(f"there is no queue {queue!r}; {suggestion(queue, QUEUES)}")
        self.shape, self.fail_while_down = shape, fail_while_down
        self.groups = [g for g in rbd.checked_groups(shape) if not only or g.unit.name in only]
        dependence = Dependence(shape)
        self.shocks = [shock for shock in dependence.shocks if shock.family[0] in self.groups]
        self.alone = {g.unit.name: dependence.alone.get(g.unit.name, 1) for g in self.groups}
        self.mended = [g for g in self.groups if g.unit._kind == UNIT and g.unit._is_mended]
        most = sum(group.copies for group in self.mended)
        self.crews = most if crews is None else min(whole_number(crews, "crews", least=1), most)
        self.first_come = queue == "first come" and self.crews < most and len(self.mended) > 1
        blocks = [group.unit.name for group in self.groups if group.unit._kind == BLOCK]
        if blocks and not fail_while_down:
            raise ValueError(
                f"the block {blocks[0]!r} follows its own model, which cannot stop while the "
                "system is down; leave out fail_while_down=False, or write it as units"
            )

    def causes(self) -> list[tuple[Rate, tuple[Group, ...], bool]]:
        """Each one's share of the failures, whom it befalls, and whether one copy at a time."""
        alone = [(self.alone[group.unit.name], (group,), True) for group in self.groups]
        return alone + [(*shock, False) for shock in self.shocks]

    def duty(self, failed: Failed) -> Duty:
        duty, seen = Duty(), set()

        def assign(shape: Shape, active: Any, waits: list[tuple[Rate, Any]]) -> None:
            if shape.shared:
                if shape in seen:
                    return
                seen.add(shape)
                active, waits = True, []
            standby, wanted = shape.idle_rate is not None, shape.needed * active
            lumped = len(shape.members) < shape.size
            for place, member in enumerate(shape.members):
                if isinstance(member, Shape) and not standby:
                    assign(member, active, waits)
                    continue
                left = working(member, failed)
                running = np.minimum(left, wanted) if standby else left * active
                wanted = wanted - running if standby else wanted
                if shape.start_failure != 0 and (lumped or place >= shape.needed):
                    # When a standby is itself called on, its first copies are not its spares.
                    started = np.where(active, running, shape.needed * lumped)
                    duty.spares.append(Spare(shape.start_failure, member, running, started))
                idle = [(shape.idle_rate, active)] if standby and shape.idle_rate != 0 else []
                if isinstance(member, Shape):
                    resting = [(rate, where & (running == 0)) for rate, where in idle]
                    assign(member, running > 0, waits + resting)
                    continue
                duty.running[member.unit.name] = running
                if member.unit._kind == UNIT and member.unit.name in self.alone:
                    duty.waiting += [(member, r, (left - running) * at) for r, at in waits + idle]

        assign(self.shape, True, [])
        return duty
