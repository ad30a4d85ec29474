"""Where the blocks and wires of a structure go. Each piece has its own rectangle, in points."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

from matplotlib.textpath import TextToPath

from relkit.display.diagrams import bus_bars
from relkit.display.markup import plain
from relkit.display.pictures import font
from relkit.structures import wording
from relkit.structures.rbd import DEMAND, TESTED, Group, Shape

NAME_SIZE, NOTE_SIZE, LEAD, GAP, HOP = 13, 10.5, 13, 11, 4
COPIES_DRAWN, LINE_WIDTH = 4, 760


@dataclass
class Piece:
    """Its wire comes in at (0, 0) and leaves at (width, 0). A mark is (kind, points, text)."""

    width: float = 0
    above: float = 0
    below: float = 0
    marks: list[tuple[str, list[tuple[float, float]], str]] = field(default_factory=list)

    def add(self, kind: str, *points: tuple[float, float], text: str = "") -> None:
        self.marks.append((kind, list(points), text))

    def put(self, piece: "Piece", x: float, y: float) -> None:
        for kind, points, text in piece.marks:
            self.add(kind, *((x + dx, y + dy) for dx, dy in points), text=text)
        self.width = max(self.width, x + piece.width)
        self.above, self.below = max(self.above, y + piece.above), max(self.below, piece.below - y)

    def span(
        self, piece: "Piece", left: float, right: float, x: float, y: float, wire: str
    ) -> None:
        """Put a piece at x, with wires out to the left and the right."""
        self.put(piece, x, y)
        self.add(wire, (left, y), (x, y))
        self.add(wire, (x + piece.width, y), (right, y))


def laid_out(shape: Shape) -> Piece:
    """A long series goes on in further lines."""
    if not shape.in_series or shape.demand:
        whole = _row([_piece(shape, False)])
        whole.add("end", (0, 0), (whole.width, 0))
        return whole
    lines: list[list[Piece]] = [[]]
    for piece in _members(shape, False):
        if lines[-1] and _row([*lines[-1], piece]).width > LINE_WIDTH:
            lines.append([])
        lines[-1].append(piece)
    whole, y = Piece(), 0.0
    rows = [_row(line) for line in lines]
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        whole.put(row, 0, y)
        if following:
            turn = y - row.below - GAP
            below = turn - GAP - following.above
            whole.add("wire", (row.width, y), (row.width, turn), (0, turn), (0, below))
            y = below
    whole.add("end", (0, 0), (rows[-1].width, y))
    return whole


def _piece(shape: Shape, shared: bool) -> Piece:
    members = _members(shape, shared or shape.shared)
    notes = []
    if shape.links:
        piece = _network(shape, members)
    elif shape.idle_rate is not None:
        piece = _stack(members, spares="spare", running=shape.needed)
        notes.append("standby" if shape.needed == 1 else f"standby, {shape.needed} running")
    elif shape.in_series or shape.size == 1:
        piece = members[0] if len(members) == 1 else _row(members, lead=0)
    else:
        piece = _stack(members, spares="wire")
        if shape.needed > 1 or len(members) < shape.size:
            notes.append(f"{shape.needed} of {shape.size} needed")
    for name, value in (
        ("common cause", shape.common_cause),
        ("fails to start", shape.start_failure),
    ):
        if value != 0:
            notes.append(f"{name}: {plain(value)}")
    if shape.common_cause != 0:
        notes.append(wording.shocks(shape, named=False))
    if shape.demand:
        notes.append(f"must carry {plain(shape.demand)}")
    return _framed(piece, notes) if notes else piece


def _members(shape: Shape, shared: bool) -> list[Piece]:
    pieces = []
    for member in shape.members:
        if not isinstance(member, Group):
            pieces.append(_piece(member, shared))
        elif member.copies > COPIES_DRAWN:
            pieces.append(box(f"{member.copies} × {member.unit.name}", member.unit, shared))
        else:
            pieces += [box(name, member.unit, shared) for name in member.names]
    return pieces


def box(name: str, unit: Any, shared: bool) -> Piece:
    lines = textwrap.wrap(name, 16, max_lines=4, placeholder="…")
    notes = ["shared"] if shared else []
    if unit and unit.capacity is not None:
        notes.append(textwrap.shorten(f"carries {plain(unit._levels)}", 24, placeholder="…"))
    if unit and unit._kind == TESTED:
        notes.append(f"test every {plain(unit.interval)}")
    if unit and unit._kind == DEMAND:
        notes.append(f"on demand: {plain(unit.probability)}")
    half = 8 + (1.25 * NAME_SIZE * len(lines) + 1.25 * NOTE_SIZE * len(notes)) / 2
    piece = Piece(
        max(30, text_width(lines, NAME_SIZE), text_width(notes, NOTE_SIZE)) + 20, half, half
    )
    piece.add("shared" if shared else "block", (0, -half), (piece.width, half))
    y = half - 8
    for kind, size, texts in (("name", NAME_SIZE, lines), ("note", NOTE_SIZE, notes)):
        for text in texts:
            piece.add(kind, (piece.width / 2, y - 0.95 * size), text=text)
            y -= 1.25 * size
    return piece


def _row(pieces: list[Piece], lead: float = LEAD) -> Piece:
    row, x = Piece(), 0.0
    for number, piece in enumerate(pieces):
        before = 1.5 * LEAD if number else lead
        row.span(
            piece, x, x + before + piece.width + lead * (piece is pieces[-1]), x + before, 0, "wire"
        )
        x += before + piece.width
    row.width = x + lead
    return row


def _levels(rows: list[list[Piece]], gap: float) -> list[float]:
    """The height of each row's wire, with the first and the last as far above 0 as below."""
    levels, floor = [], 0.0
    for row in rows:
        levels.append(floor - max(piece.above for piece in row))
        floor = levels[-1] - max(piece.below for piece in row) - gap
    return [y - (levels[0] + levels[-1]) / 2 for y in levels]


def _stack(pieces: list[Piece], spares: str, running: int = 1) -> Piece:
    stack, levels = Piece(), _levels([[piece] for piece in pieces], GAP)
    width = max(piece.width for piece in pieces) + 2 * LEAD + 10 * (spares == "spare")
    last_running = levels[min(running, len(levels)) - 1]
    for piece, y in zip(pieces, levels, strict=True):
        stack.span(
            piece, 0, width, (width - piece.width) / 2, y, spares if y < last_running else "wire"
        )
    for x in (0, width):
        stack.add("wire", (x, levels[0]), (x, min(last_running, 0)))
        stack.add(spares, (x, 0), (x, levels[-1]))
    stack.width = width
    return stack


def _framed(piece: Piece, notes: list[str]) -> Piece:
    frame, width = Piece(), max(piece.width + LEAD, text_width(notes, NOTE_SIZE)) + LEAD
    frame.span(piece, 0, width, (width - piece.width) / 2, 0, "wire")
    frame.width, frame.below = width, piece.below + 8
    frame.above = piece.above + 12 + 1.25 * NOTE_SIZE * len(notes)
    for number, note in enumerate(notes, start=1):
        frame.add("note", (width / 2, frame.above - 2 - 1.25 * NOTE_SIZE * number), text=note)
    frame.add("frame", (0, -frame.below), (width, frame.above))
    return frame


def _network(shape: Shape, pieces: list[Piece]) -> Piece:
    plan = bus_bars.clearest(shape.links, shape.ends)
    gaps, network = plan.gaps(), Piece()
    names = [textwrap.shorten(str(node), 24, placeholder="…") for node in plan.nodes]
    # A node's name stands above its bar, clear of the blocks on either side.
    halves = [max(text_width([name], NOTE_SIZE) / 2 + 3, LEAD) for name in names]
    xs = [halves[0]]
    for gap in range(len(names) - 1):
        widths = [piece.width for piece, own in zip(pieces, gaps, strict=True) if own == gap]
        xs.append(xs[-1] + halves[gap] + max(widths, default=0) + halves[gap + 1])
    in_rows = [
        [p for p, own in zip(pieces, plan.rows, strict=True) if own == row]
        for row in range(max(plan.rows) + 1)
    ]
    levels = _levels(in_rows, GAP)
    places = zip(shape.links, pieces, plan.spans, plan.rows, gaps, strict=True)
    for link, piece, (left, right), row, gap in places:
        middle = (xs[gap] + halves[gap] + xs[gap + 1] - halves[gap + 1]) / 2
        network.span(piece, xs[left], xs[right], middle - piece.width / 2, levels[row], "wire")
        if shape.directed:
            forwards = plan.nodes[left] == link[0]
            tip = middle + (piece.width / 2 + LEAD / 2) * (1 if forwards else -1)
            network.add("right" if forwards else "left", (tip, levels[row]))
    for column, (x, name) in enumerate(zip(xs, names, strict=True)):
        ys = [levels[row] for row in plan.bar(column)]
        network.add("dot", *((x, y) for y in ys))
        ys += [0] if column in (0, len(xs) - 1) else []
        network.add("wire", (x, min(ys)), (x, max(ys)))
        network.add("node", (x, max(ys) + 6), text=name)
    for column, row in plan.crossings():
        network.add("hop", (xs[column], levels[row] - HOP), (xs[column], levels[row] + HOP))
    network.width = xs[-1] + halves[-1]
    network.above = max(network.above, levels[0] + 6 + NOTE_SIZE)
    network.add("wire", (0, 0), (xs[0], 0))
    network.add("wire", (xs[-1], 0), (network.width, 0))
    return network


def text_width(lines: list[str], size: float) -> float:
    measure = TextToPath().get_text_width_height_descent
    return max((measure(line, font(size), ismath=False)[0] for line in lines), default=0)
