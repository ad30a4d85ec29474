"""Curving the arcs round the states, and finding each rate a clear place. Lengths are in points."""

from dataclasses import dataclass

import numpy as np

SAMPLES = 81
CLEARANCE = 2.5
ARROWHEAD = 9


@dataclass(frozen=True, eq=False)
class Sketch:
    """A diagram's geometry. A box is (x, y, half width, half height); a curve is rows of points."""

    states: np.ndarray
    curves: list[np.ndarray]
    labels: np.ndarray

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        boxes = np.vstack([self.states, self.labels])
        points = np.vstack([boxes[:, :2] - boxes[:, 2:], boxes[:, :2] + boxes[:, 2:], *self.curves])
        return points.min(axis=0), points.max(axis=0)

    def strain(self) -> float:
        """How far the labels are from their best places, and the arcs from straight."""
        total = 0.0
        for curve, box in zip(self.curves, self.labels, strict=True):
            chord = np.hypot(*(curve[-1] - curve[0]))
            total += 2 * np.hypot(*(box - _places(curve, box[2:])[0])[:2]) / chord
            total += 3 * (np.linalg.norm(np.diff(curve, axis=0), axis=1).sum() / chord - 1)
        return total

    def crossings(self) -> int:
        coarse = [curve[np.linspace(0, len(curve) - 1, 7).astype(int)] for curve in self.curves]
        if not coarse:
            return 0
        tails = np.concatenate([points[:-1] @ [1, 1j] for points in coarse])
        heads = np.concatenate([points[1:] @ [1, 1j] for points in coarse])
        normals = np.conj(heads - tails)[:, None]
        sides = [((ends - tails[:, None]) * normals).imag for ends in (tails, heads)]
        straddles = sides[0] * sides[1] < -1e-6
        return int((straddles & straddles.T).sum()) // 2


def sketch(states: np.ndarray, arcs: list[tuple[int, int]], sizes: np.ndarray) -> Sketch | None:
    """Arcs and labels (with half sizes `sizes`) among the states; None if anything overlaps."""
    if any(_overlap(states[:k], box, 10).any() for k, box in enumerate(states)):
        return None
    curves: dict[tuple[int, int], np.ndarray] = {}
    for source, target in sorted(arcs, key=lambda a: np.hypot(*(states[a[0]] - states[a[1]])[:2])):
        if (source, target) not in curves:
            routed = _route(states, source, target, (target, source) in arcs, list(curves.values()))
            if routed is None:
                return None
            curves |= routed
    ordered = [curves[arc] for arc in arcs]
    labels = _labels(states, ordered, sizes)
    return None if labels is None else Sketch(states, ordered, labels)


def _route(
    states: np.ndarray, source: int, target: int, both_ways: bool, drawn: list[np.ndarray]
) -> dict[tuple[int, int], np.ndarray] | None:
    """The least bent way from one state to another, and back, that keeps clear of the rest."""
    others = np.delete(states, [source, target], axis=0)
    ends = np.array([curve[end] for curve in drawn for end in (0, -1)]).reshape(-1, 2)
    length = np.hypot(*(states[target] - states[source])[:2])
    for bend in (0, 0.12, -0.12, 0.24, -0.24, 0.36, -0.36, 0.5, -0.5, 0.7, -0.7):
        gap = 13 * both_ways
        ways = {(source, target): bend * length + gap}
        if both_ways:
            ways[target, source] = -bend * length + gap
        curves = {
            (a, b): _curve(states[a], states[b], bow, gap / 3) for (a, b), bow in ways.items()
        }
        if all(
            len(curve) > SAMPLES / 4
            and not _inside(others, curve, 8).any()
            and not (np.linalg.norm(ends[:, None] - curve[[0, -1]], axis=2) < 5).any()
            for curve in curves.values()
        ):
            return curves
    return None


def _curve(source: np.ndarray, target: np.ndarray, bow: float, shift: float) -> np.ndarray:
    """A parabola between two boxes, bowed and shifted to its left, without the parts inside."""
    chord = target[:2] - source[:2]
    left = np.array([-chord[1], chord[0]]) / np.hypot(*chord)

    def sampled(along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points at these shares of the way, and which of them are outside both boxes."""
        points = source[:2] + along * chord + left * (shift + 2 * along * (1 - along) * bow)
        return points, np.flatnonzero(~_inside(np.array([source, target]), points, 1.5).any(axis=0))

    along = np.linspace(0, 1, SAMPLES)[:, None]
    points, outside = sampled(along)
    if len(outside) < 2 or outside[0] == 0 or outside[-1] == SAMPLES - 1:
        return points[:0]
    first, last = along[[outside[0] - 1, outside[-1] + 1], 0]
    points, clear = sampled(np.linspace(first, last, 4 * SAMPLES)[:, None])
    return points[clear[np.linspace(0, len(clear) - 1, len(outside)).round().astype(int)]]


def _labels(states: np.ndarray, curves: list[np.ndarray], sizes: np.ndarray) -> np.ndarray | None:
    heads = np.array([[*curve[-1], ARROWHEAD / 2, ARROWHEAD / 2] for curve in curves])
    options = []
    for number, (curve, size) in enumerate(zip(curves, sizes, strict=True)):
        others = np.vstack([np.zeros((0, 2)), *curves[:number], *curves[number + 1 :]])
        boxes = _places(curve, size)
        # Farther from other arcs than from its own, so that it cannot be misread.
        clear = ~_inside(boxes, others, 2 * CLEARANCE).any(axis=1)
        clear &= ~_overlap(boxes[:, None], np.vstack([states, heads]), CLEARANCE).any(axis=1)
        options.append(boxes[clear])
    labels = np.zeros((len(curves), 4))
    waiting = set(range(len(curves)))
    while waiting:
        number = min(waiting, key=lambda k: (min(len(options[k]), 6), k))
        if not len(options[number]):
            return None
        labels[number] = options[number][0]
        waiting.remove(number)
        for other in waiting:
            taken = _overlap(options[other], labels[number], 2 * CLEARANCE)
            options[other] = options[other][~taken]
    return labels


def _places(curve: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Boxes for a label, best first: beside the middle of its arc, further along, then on it."""
    shares = 0.5 + np.array([0, *(sign * k for k in range(1, 9) for sign in (-1, 1))]) / 22
    at = (shares * (len(curve) - 1)).round().astype(int)
    tangents = curve[at + 1] - curve[at - 1]
    left = tangents[:, ::-1] * [-1, 1] / np.linalg.norm(tangents, axis=1, keepdims=True)
    offset = left * (np.abs(left) @ size + CLEARANCE)[:, None]
    beside = np.stack([curve[at] + offset, curve[at] - offset], axis=1).reshape(-1, 2)
    centres = np.vstack([beside, curve[at]])
    return np.column_stack([centres, np.tile(size, (len(centres), 1))])


def _inside(boxes: np.ndarray, points: np.ndarray, margin: float) -> np.ndarray:
    """A row for each box and a column for each point."""
    x, y, half_width, half_height = boxes.T[:, :, None]
    across = np.abs(points[:, 0] - x) < half_width + margin
    return across & (np.abs(points[:, 1] - y) < half_height + margin)


def _overlap(boxes: np.ndarray, others: np.ndarray, margin: float) -> np.ndarray:
    apart = np.abs(boxes[..., :2] - others[..., :2])
    return (apart < boxes[..., 2:] + others[..., 2:] + margin).all(axis=-1)
