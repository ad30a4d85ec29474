"""Finding a chain's arcs by following a rule from its start state."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from relkit.base import limits
from relkit.base.limits import LimitError
from relkit.base.time_limit import within
from relkit.markov.description import arc_rate, hashable


def follow(
    starts: list[Hashable], moves: Callable[[Any], Iterable[tuple[Any, Any]]], most_states: int
) -> tuple[list[Any], list[tuple[Any, Any, Any]]]:
    """The states in the order found, breadth first, and the arcs between them."""
    allowance = max(most_states, limits.RULE_STATES)
    most_arcs = limits.RULE_ARCS_A_STATE * allowance
    seconds = limits.RULE_SECONDS * allowance / limits.RULE_STATES
    advice = "; check that the rule bounds every count, or raise max_states"
    states, seen, arcs = list(starts), set(starts), []

    def search() -> None:
        for state in states:
            for target, rate in _moves_from(state, moves):
                arcs.append((state, target, rate))
                if len(arcs) > most_arcs:
                    raise LimitError(f"the rule made over {most_arcs:,} arcs{advice}")
                if rate == 0 or hashable(target) in seen:
                    continue
                if len(states) == most_states:
                    raise LimitError(f"the rule made over {most_states:,} states{advice}")
                if (
                    isinstance(target, tuple | str | frozenset)
                    and len(target) > limits.RULE_STATE_LENGTH
                ):
                    raise LimitError(
                        f"the rule made a state of over {limits.RULE_STATE_LENGTH:,} items; "
                        "a state should describe the present, not the history"
                    )
                seen.add(target)
                states.append(target)

    within(seconds, f"the rule ran past the limit of {seconds:g} s{advice}", search)
    return states, [arc for arc in arcs if arc[2] != 0]


def _moves_from(state: Hashable, moves: Callable) -> Iterable[tuple[Any, Any]]:
    for move in moves(state) or ():
        if not isinstance(move, tuple | list) or len(move) != 2:
            raise ValueError(f"moves({state!r}) must yield (next_state, rate), not {move!r}")
        yield move[0], arc_rate(state, *move)
