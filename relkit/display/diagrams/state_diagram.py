"""State diagrams. One is drawn only if nothing in it overlaps; otherwise there is a summary."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Polygon

from relkit.base import limits
from relkit.base.inputs import as_float
from relkit.display.diagrams import layout
from relkit.display.diagrams.routing import ARROWHEAD, Sketch, sketch
from relkit.display.markup import plain, with_power
from relkit.display.pictures import COLOURS, INK, Drawing, blank_figure, bundle, on_white
from relkit.display.tables import Table
from relkit.markov.by_state import state_labels
from relkit.markov.state_model import StateModel
from relkit.markov.timed_model import Clock
from relkit.solvers.chain import Chain

ARCS_IN_SUMMARY, CLOCK = 12, "◷"
# In points.
STATE_FONT, RATE_FONT, MARGIN, KEY_HEIGHT, KEY_WIDTH, WIDEST = 12, 13, 8, 26, 270, 1700
STRETCHES = (1, 1.15, 1.3, 1.5, 1.75, 2.1, 2.5, 3)


class Diagram(Drawing):
    """A model's picture. Up states are rounded, down states square, and the start is bold.

    An arc that has a clock is dashed, and marked ◷.
    """

    def __init__(self, model: StateModel, chain: Chain, positions: Mapping | None) -> None:
        self._model, self._chain = model, chain
        self._sketch: Sketch | None = None
        if self._chain.size > limits.DIAGRAM_STATES or len(self._chain.rate) > limits.DIAGRAM_ARCS:
            self._why_not = (
                f"Diagrams stop at {limits.DIAGRAM_STATES} states and {limits.DIAGRAM_ARCS} arcs."
            )
            return
        self._why_not = "Its diagram would be too crowded to read; try diagram(positions=...)."
        self._names = [_wrapped(label) for label in state_labels(model.states)]
        labels: dict[tuple[int, int], tuple[str, bool]] = {}
        for ends, (*_, rate) in zip(
            zip(chain.source, chain.target, strict=True), model.arcs, strict=True
        ):
            text, math = _rate_text(rate)
            if ends[0] == ends[1]:
                self._names[ends[0]] += f"\n↻ {text}"
            else:
                labels[ends] = f"{labels[ends][0]}\nor {text}" if ends in labels else text, math
        self._arcs, self._rates = list(labels), list(labels.values())
        self._linked = np.zeros((chain.size,) * 2, dtype=bool)
        self._linked[chain.source, chain.target] = chain.source != chain.target
        if positions is None:
            layouts = list(layout.candidates(self._linked, self._chain.starts[0]))
        else:
            layouts = [np.array([_position(positions, state) for state in model.states])]
        self._sketch = self._clearest(layouts)
        if self._sketch is None and positions is not None:
            raise ValueError("at these positions the states or their labels would overlap")

    @on_white()
    def figure(self) -> Figure:
        """A matplotlib figure, to save with `savefig`."""
        if self._sketch is None:
            raise ValueError(self._why_not)
        low, high = self._sketch.bounds()
        width = max(high[0] - low[0], KEY_WIDTH) + 2 * MARGIN
        left, bottom = (low[0] + high[0] - width) / 2, low[1] - MARGIN - KEY_HEIGHT
        figure = blank_figure(width / 72, (high[1] + MARGIN - bottom) / 72)
        axes = figure.add_axes(
            (0, 0, 1, 1), xlim=(left, left + width), ylim=(bottom, high[1] + MARGIN)
        )
        axes.set_axis_off()
        for number, (box, name) in enumerate(zip(self._sketch.states, self._names, strict=True)):
            _draw_state(axes, box, self._chain.up[number], number in self._chain.starts)
            axes.text(
                box[0], box[1], name, size=STATE_FONT, ha="center", va="center", parse_math=False
            )
        depth = layout.depths(self._linked, self._chain.starts[0])
        for (source, target), curve, box, (text, math) in zip(
            self._arcs, self._sketch.curves, self._sketch.labels, self._rates, strict=True
        ):
            # Of two opposite arcs, the one back towards the start differs, and so does its label.
            back = (depth[target], target) < (depth[source], source)
            colour = COLOURS[0] if back and self._linked[target, source] else INK
            _draw_arrow(axes, curve, colour, dashed=CLOCK in text)
            backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
            style = {"ha": "center", "va": "center", "bbox": backing, "parse_math": math}
            axes.text(box[0], box[1], text, size=RATE_FONT, color=colour, **style)  # type: ignore[arg-type]
        _draw_key(axes, left + width / 2, bottom + KEY_HEIGHT / 2)
        return figure

    def __repr__(self) -> str:
        size, start = self._chain, self._start()
        if self._sketch is None:
            kind = "timed" if hasattr(self._model, "_clocks") else "Markov"
            return f"A {kind} model with {size}, starting in {start}. {self._why_not}"
        arcs = "; ".join(f"{a} → {b} at {plain(rate)}" for a, b, rate in self._model.arcs)
        up = "; ".join(map(str, self._model.up))
        return f"State diagram with {size}, starting in {start}. Up: {up}. Arcs: {arcs}."

    def _repr_mimebundle_(self, **_: Any) -> Any:
        if self._sketch is not None:
            return bundle(self.figure(), repr(self))
        chain, states = self._chain, self._model.states
        first = zip(
            chain.source[:ARCS_IN_SUMMARY], chain.target, self._model._labels(), strict=False
        )
        rows = [(str(states[source]), str(states[target]), rate) for source, target, rate in first]
        return Table(["From", "To", "Rate"], rows)._repr_mimebundle_(f"{self!r} Its first arcs:")

    def _start(self) -> str:
        if not isinstance(start := self._model.start, dict):
            return repr(start)
        listed = [f"{state!r} with chance {plain(chance)}" for state, chance in start.items()]
        more = " or others" if len(listed) > ARCS_IN_SUMMARY else ""
        return " or ".join(listed[:ARCS_IN_SUMMARY]) + more

    def _clearest(self, layouts: list[np.ndarray]) -> Sketch | None:
        """Spread each layout until it is clear, and prefer few crossings in a small picture."""
        names = _half_sizes([(name, False) for name in self._names], STATE_FONT)
        size = np.maximum(names.max(axis=0) + np.array([8, 6]), 16)
        sizes = np.tile(size, (len(names), 1))
        labels = _half_sizes(self._rates, RATE_FONT) + 1
        spacing = 2 * size + [max(62, 2 * labels[:, 0].max(initial=0) + 24), 85]
        best, lowest = None, np.inf
        for rank, places in enumerate(layouts):
            for stretch in STRETCHES:
                boxes = np.column_stack([places * spacing * stretch, sizes])
                extent = np.ptp(boxes[:, :2], axis=0).max()
                cost = extent / 60 + 2 * rank
                if extent > WIDEST or cost >= lowest:
                    break
                drawn = sketch(boxes, self._arcs, labels)
                if drawn and (cost := cost + drawn.crossings() + drawn.strain()) < lowest:
                    best, lowest = drawn, cost
        return best


def _position(positions: Mapping[Any, Any], state: Any) -> list[float]:
    if state not in positions or np.shape(positions[state]) != (2,):
        raise ValueError(f"positions needs an (x, y) for the state {state!r}")
    place = [as_float(value, f"the position of {state!r}") for value in positions[state]]
    if not np.isfinite(place).all():
        raise ValueError(f"the position of {state!r} must be finite, not {place}")
    return place


def _wrapped(label: str) -> str:
    return textwrap.fill(label, max(11, len(label) // 3 + 3), break_long_words=False)


def _rate_text(rate: Any) -> tuple[str, bool]:
    """The label, and whether it is a formula that matplotlib can typeset."""
    if isinstance(rate, Clock):
        return f"{CLOCK} {_wrapped(rate.name or repr(rate))}", False
    if not isinstance(rate, sp.Expr):
        return with_power(plain(rate, 4)), False
    rounded = rate.xreplace({number: sp.Float(number, 4) for number in rate.atoms(sp.Float)})
    formula = f"${sp.latex(rounded, fold_short_frac=True)}$"
    try:
        _half_sizes([(formula, True)], RATE_FONT)
    except ValueError:
        return str(rounded), False
    return formula, True


def _half_sizes(texts: list[tuple[str, bool]], font: float) -> np.ndarray:
    ruler = blank_figure(1, 1)
    boxes = [ruler.text(0, 0, t, size=font, parse_math=m).get_window_extent() for t, m in texts]
    return np.reshape([box.size for box in boxes], (-1, 2)) * 36 / ruler.dpi


def _draw_state(axes: Axes, box: Any, up: bool, start: bool) -> None:
    x, y, half_width, half_height = box
    shape = f"round,pad=0,rounding_size={min(half_height, 13)}" if up else "square,pad=0"
    fill, edge = ("#E3F1FA", COLOURS[0]) if up else ("#F7CDB0", "#A64500")
    corner = (x - half_width, y - half_height)
    style = {"facecolor": fill, "edgecolor": edge, "linewidth": 3 if start else 1.1}
    axes.add_patch(FancyBboxPatch(corner, 2 * half_width, 2 * half_height, shape, **style))  # type: ignore[arg-type]


def _draw_arrow(axes: Axes, curve: np.ndarray, colour: str, dashed: bool) -> None:
    tip = curve[-1]
    shaft = curve[np.linalg.norm(curve - tip, axis=1) > ARROWHEAD]
    back = (shaft[-1] - tip) / np.linalg.norm(shaft[-1] - tip) * ARROWHEAD
    wing = back[::-1] * [-0.33, 0.33]
    line = np.vstack([shaft, tip + 0.8 * back]).T
    axes.plot(*line, color=colour, linewidth=1.2, linestyle="--" if dashed else "-")
    axes.add_patch(Polygon([tip, tip + back + wing, tip + back - wing], color=colour, linewidth=0))


def _draw_key(axes: Axes, middle: float, y: float) -> None:
    for offset, word in ((-95, "up"), (-30, "down"), (50, "start")):
        _draw_state(axes, (middle + offset, y, 11, 6.5), up=word != "down", start=word == "start")
        axes.text(middle + offset + 17, y, word, size=10, va="center", color="#555555")
