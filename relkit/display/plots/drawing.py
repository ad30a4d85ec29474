"""Drawing a `Plot` with matplotlib: first the frame, which seldom changes, then the marks."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from relkit.display.markup import power_of_ten
from relkit.display.pictures import (
    COLOURS,
    INK,
    blank_figure,
    encoded,
    on_white,
    release,
    screen_width,
)
from relkit.display.plots.panel import Mark, Panel

DASHES = (
    "-",
    (0, (5, 2)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (1, 1.2)),
    (0, (9, 2)),
    (0, (3, 1, 1, 1, 1, 1)),
)
REFERENCE_DASHES = ((0, (1, 2)), (0, (6, 3)), (0, (6, 2, 1, 2)))
SYMBOLS = "osD^vP"
HATCHES = ("", "///", "...", "xxx")
EASELS = 8
# On paper, type of 10 points becomes 8; and a panel is never laid out in fewer inches than this.
ON_PAPER, NARROWEST = 0.8, 3.2
# In inches.
LEFT, RIGHT, TOP, BOTTOM = 0.9, 0.25, 0.62, 0.55
AXES_HEIGHT, LEGEND_ROW, CHARACTER = 2.6, 0.23, 0.08


@dataclass(frozen=True)
class Scale:
    label: str
    limits: tuple[float, float]
    log: bool
    names: tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Frame:
    """All of a panel but its data and its note."""

    title: str
    x: Scale
    y: Scale
    legend: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, plot: Panel) -> "Frame":
        xs = [edge for mark in plot.marks for edge in _extent(mark)]
        ys = [mark.y for mark in plot.marks] + [np.zeros(1) for m in plot.marks if m.kind == "bars"]
        tight = all(mark.kind in ("line", "steps", "band", "level") for mark in plot.marks)
        xlim = plot.xlim or _limits(xs, plot.log_x, 0 if tight else 0.04)
        ylim = plot.ylim or _limits(ys, plot.log_y, 0.04)
        return cls(
            plot.title,
            Scale(plot.xlabel, (xlim[0], xlim[1]), plot.log_x, tuple((plot.xticks or {}).items())),
            Scale(plot.ylabel, (ylim[0], ylim[1]), plot.log_y, tuple((plot.yticks or {}).items())),
            tuple((mark.kind, mark.label) for mark in plot.marks),
        )


def figure(panels: Sequence[Panel], paper: float | None = None) -> Figure:
    """With the width of the `paper`, it is laid out to be shrunk to that."""
    drawn = framed([Frame.of(panel) for panel in panels], paper)
    add_marks(drawn, panels)
    return drawn


# The frames drawn lately, each with its pixels. Shared, since an explorer is never freed.
_easels: dict[tuple[Frame, ...], tuple[Figure, Any]] = {}


def live_picture(panels: Sequence[Panel]) -> tuple[bytes, int]:
    """A JPEG and its width. Only the marks are painted, if the frames were drawn lately."""
    frames = tuple(map(Frame.of, panels))
    drawn: Any
    if frames in _easels:
        drawn, background = _easels.pop(frames)
    else:
        drawn = framed(list(frames))
        drawn.canvas.draw()
        background = drawn.canvas.copy_from_bbox(drawn.bbox)
    drawn.canvas.restore_region(background)
    for artist in sorted(add_marks(drawn, panels), key=Artist.get_zorder):
        drawn.draw_artist(artist)
        artist.remove()
    _easels[frames] = drawn, background
    if len(_easels) > EASELS:
        release(_easels.pop(next(iter(_easels)))[0])
    return encoded(drawn, live=True), screen_width(drawn)


def _extent(mark: Mark) -> list[np.ndarray]:
    """The left and right edges of a mark."""
    if mark.kind != "bars":
        return [mark.x]
    half = 0.42 * (np.diff(np.unique(mark.x)).min() if np.ptp(mark.x) else 1)
    return [mark.x - half, mark.x + half]


def _limits(arrays: list[np.ndarray], log: bool, margin: float) -> tuple[float, float]:
    values = np.concatenate([np.zeros(0), *map(np.ravel, arrays)])
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not values.size:
        return 1, 10
    low, high = np.log10([values.min(), values.max()]) if log else (values.min(), values.max())
    pad = margin * (high - low) if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1
    return (10 ** (low - pad), 10 ** (high + pad)) if log else (low - pad, high + pad)


@on_white()
def framed(frames: list[Frame], paper: float | None = None) -> Figure:
    panel_width, shrinking = 7.8 if len(frames) == 1 else 4.7, 1.0
    if paper:
        panel_width = max(paper / len(frames) / ON_PAPER, NARROWEST)
        shrinking = paper / len(frames) / panel_width
    labels = [[label for _, label in frame.legend if label] for frame in frames]
    columns = []
    for names in labels:
        key_width = 0.65 + CHARACTER * max(map(len, names), default=0)
        columns.append(max(1, min(len(names), int(panel_width / key_width))))
    rows = max(math.ceil(len(names) / count) for names, count in zip(labels, columns, strict=True))
    bottom = BOTTOM + LEGEND_ROW * rows + 0.1
    width, height = panel_width * len(frames), bottom + AXES_HEIGHT
    height += TOP if any(frame.title for frame in frames) or not paper else RIGHT
    drawn = blank_figure(width, height)
    for number, (frame, count) in enumerate(zip(frames, columns, strict=True)):
        left = max([LEFT, *(0.45 + CHARACTER * len(name) for _, name in frame.y.names)])
        edge, span = number * panel_width + left, panel_width - left - RIGHT
        axes = drawn.add_axes((edge / width, bottom / height, span / width, AXES_HEIGHT / height))
        _draw_scales(axes, frame)
        _heading(axes, frame.title, rise=0.34, size=12, weight="bold")
        styles = _styles([kind for kind, _ in frame.legend])
        keys = [
            (Patch(**style) if kind in ("bars", "band") else Line2D([], [], **style), label)
            for (kind, label), style in zip(frame.legend, styles, strict=True)
            if label
        ]
        if keys:
            legend = drawn.legend(
                [key for key, _ in keys],
                [""] * len(keys),
                loc="upper center",
                bbox_to_anchor=((number + 0.5) / len(frames), (bottom - BOTTOM + 0.05) / height),
                ncols=count,
                frameon=False,
                fontsize=10 * shrinking,
                handlelength=2.8,
                columnspacing=1.4,
            )
            # Set afterwards: matplotlib would hide a label that starts with an underscore.
            for text, (_, label) in zip(legend.get_texts(), keys, strict=True):
                text.set(text=label, parse_math=False)
    return drawn


def _draw_scales(axes: Axes, frame: Frame) -> None:
    axes.set(xscale="log" if frame.x.log else "linear", yscale="log" if frame.y.log else "linear")
    axes.set(xlim=frame.x.limits, ylim=frame.y.limits)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6", linewidth=0.7)
    axes.set_axisbelow(True)
    for axis, scale in ((axes.xaxis, frame.x), (axes.yaxis, frame.y)):
        axis.set_label_text(scale.label, size=10.5, parse_math=False)
        axis.set_minor_locator(ticker.NullLocator())
        if scale.names:
            places, names = zip(*scale.names, strict=True)
            axis.set_ticks(places, names, parse_math=False)
        elif scale.log:
            decades = math.log10(scale.limits[1] / scale.limits[0])
            locator = ticker.LogLocator(subs=(1,) if decades > 2.1 else (1, 2, 5), numticks=9)
            axis.set_major_locator(locator if decades > 0.7 else ticker.MaxNLocator(5))
            axis.set_major_formatter(_log_tick)
        else:
            axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(lambda value, _: f"{value:.9g}".replace("-", "−"))


def _log_tick(value: float, _: float) -> str:
    exponent = math.log10(value) if value > 0 else 0.5
    return power_of_ten(round(exponent)) if abs(exponent - round(exponent)) < 1e-9 else f"{value:g}"


def _heading(axes: Any, text: str, rise: float, size: float, weight: str = "normal") -> Artist:
    """A line above the axes, shrunk if need be to end where they end."""
    place = {"transform": axes.transAxes, "color": INK, "parse_math": False}
    line = axes.text(0, 1 + rise / AXES_HEIGHT, text, size=size, weight=weight, **place)
    room = axes.bbox.width + 0.7 * RIGHT * axes.figure.dpi
    line.set_size(size * min(1, room / max(line.get_window_extent().width, 1)))
    return line


def _styles(kinds: list[str]) -> list[dict[str, Any]]:
    """Each mark differs from the others in colour, and in dashes, symbol or hatching."""
    styles: list[dict[str, Any]] = []
    style: dict[str, Any]
    seen: Counter[str] = Counter()
    for kind in kinds:
        family = {"steps": "line", "marker": "level"}.get(kind, kind)
        turn = seen[family]
        hue = {"band": turn}.get(family, seen["line"] + seen["points"] + seen["bars"])
        colour = COLOURS[hue % len(COLOURS)]
        seen[family] += 1
        if family == "line":
            style = {"color": colour, "linestyle": DASHES[turn % 6], "linewidth": 2, "zorder": 3}
        elif family == "hairline":
            style = {"color": "#777777", "linewidth": 0.9, "zorder": 2}
        elif family == "level":
            style = {"color": INK, "linestyle": REFERENCE_DASHES[turn % 3], "linewidth": 1.2}
        elif family == "points":
            style = {"color": colour, "linestyle": "", "marker": SYMBOLS[turn % 6], "zorder": 4}
            style |= {"markersize": 6.5, "markeredgewidth": 0, "alpha": 0.85}
        else:
            style = {"facecolor": (colour, 0.2 if family == "band" else 0.55), "linewidth": 0}
            style |= {"edgecolor": (colour, 0.7), "hatch": HATCHES[turn % 4] or None, "zorder": 1}
        styles.append(style)
    return styles


def add_marks(drawn: Figure, panels: Sequence[Panel]) -> list[Artist]:
    artists = []
    for axes, panel in zip(drawn.axes, panels, strict=True):
        styles = _styles([mark.kind for mark in panel.marks])
        artists += [_add_mark(axes, *pair) for pair in zip(panel.marks, styles, strict=True)]
        artists.append(_heading(axes, panel.note, rise=0.11, size=10.5))
    return artists


def _add_mark(axes: Axes, mark: Mark, style: dict[str, Any]) -> Artist:
    if mark.kind == "level":
        return axes.add_line(Line2D(axes.get_xlim(), [mark.y[0]] * 2, **style))
    if mark.kind == "marker":
        return axes.add_line(Line2D([mark.x[0]] * 2, axes.get_ylim(), **style))
    if mark.kind == "band":
        outline = [np.r_[mark.x, mark.x[::-1]], np.r_[mark.y[0], mark.y[1, ::-1]]]
        return axes.add_collection(PolyCollection([np.column_stack(outline)], **style), False)
    if mark.kind == "bars":
        bars = zip(*_extent(mark), mark.y, strict=True)
        shapes = [[(left, 0), (left, top), (right, top), (right, 0)] for left, right, top in bars]
        return axes.add_collection(PolyCollection(shapes, **style), False)
    drawstyle = "steps-post" if mark.kind == "steps" else "default"
    return axes.add_line(Line2D(mark.x, mark.y, drawstyle=drawstyle, **style))  # type: ignore[arg-type]
