"""Timing two ways of doing one job, in turns, so that a busy machine slows both alike."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any


def compare(ours: Callable, theirs: Callable, peer: str, rounds: int) -> tuple[float, Any, Any]:
    """The ratio of the median times, ours over theirs, and each side's result."""
    seconds: dict[Callable, list[float]] = {ours: [], theirs: []}
    results = {}
    for _ in range(rounds):
        for job, laps in seconds.items():
            started = time.perf_counter()
            results[job] = job()
            laps.append(time.perf_counter() - started)
    first, second = map(median, seconds.values())
    print(f"relkit {1000 * first:.4g} ms, {peer} {1000 * second:.4g} ms")
    return first / second, results[ours], results[theirs]
