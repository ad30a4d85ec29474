"""One frame of a chain in motion: units on its diagram, and their shares beside its solution."""

from typing import Any

import numpy as np

from relkit.display.plots.plot import Plot

# State i has a box centred on (i, 0).
HALF_WIDTH, HALF_HEIGHT, ARROWHEAD = 0.3, 0.45, 0.07
# A jump takes no time. It is drawn as taking this share of the horizon, so that it can be seen.
HOP = 0.03
CURVE_POINTS = 201


def snapshot(model: Any, runs: Any, time: float) -> Plot:
    names = [str(state) for state in model.states]
    before, now, since = runs._last_jumps(time)
    counts = np.bincount(now, minlength=len(names))
    diagram = Plot(
        "Copies of the system hop between states",
        "State; the upper arcs lead to the right",
        "Copies",
        note=f"In each box at time {time:g}: " + ", ".join(map(str, counts)),
        xlim=(-0.5, len(names) - 0.5),
        ylim=(-1.1, 1.1),
        xticks=dict(enumerate(names)),
        yticks={0: ""},
    )
    for place in range(len(names)):
        sides = place + HALF_WIDTH * np.array([-1, 1, 1, -1, -1])
        diagram._add("hairline", sides, HALF_HEIGHT * np.array([-1, -1, 1, 1, -1]), "")
    for source, target, _ in model.arcs:
        start, end = model.states.index(source), model.states.index(target)
        x, y = _on_arc(start, end, np.linspace(0, 1, 21))
        tip, back = complex(x[-1], y[-1]), complex(x[-2] - x[-1], y[-2] - y[-1])
        barbs = tip + ARROWHEAD * back / abs(back) * np.array([1 + 0.5j, 0, 1 - 0.5j])
        diagram._add("hairline", np.r_[x, barbs.real], np.r_[y, barbs.imag], "")

    # Each unit keeps its own seat in every box, so that one can be followed.
    seats = np.random.default_rng(0).uniform(-0.85, 0.85, (2, runs.runs)) * (runs.runs > 1)
    x, y = now + HALF_WIDTH * seats[0], HALF_HEIGHT * seats[1]
    hopping = (before != now) & (since < HOP * runs.horizon)
    x[hopping], y[hopping] = _on_arc(
        before[hopping], now[hopping], since[hopping] / (HOP * runs.horizon)
    )

    shares = Plot(
        "Their shares follow the equations",
        "Time",
        "Share of the copies",
        xlim=(0, runs.horizon),
        ylim=(-0.03, 1.03),
    )
    times = np.linspace(0, runs.horizon, CURVE_POINTS)
    so_far, solution = np.append(times[times < time], time), model.probabilities(times)
    for place, name in enumerate(names):
        diagram.points(x[now == place], y[now == place])
        shares.steps(so_far, runs._count(runs._state == place, so_far) / runs.runs, name)
    for place, state in enumerate(model.states):
        shares._add("hairline", times, solution[state], "the equations" if place == 0 else "")
    return diagram.beside(shares)


def _on_arc(source: Any, target: Any, share: Any) -> tuple[np.ndarray, np.ndarray]:
    """Arcs to the right pass above the boxes, and those to the left below."""
    way, length = np.sign(target - source), np.abs(target - source)
    x = source + 0.1 * way + (target - source - 0.2 * way) * share
    bulge = 0.6 * length / (length + 0.5)
    return x, way * (HALF_HEIGHT + bulge * 4 * share * (1 - share))
