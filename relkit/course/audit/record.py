"""The record of a notebook's results, as plain text, and its comparison with a new run."""

import csv
import io
import math
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple, TypeAlias

RECORD_FILE, FORMAT = "record.txt", 1
# Far above what another machine's rounding does, and far below what a paper prints.
TOLERANCE = 1e-9
NUMBER = re.compile(r"(?<![\w.])(-?\d+\.?\d*(?:e[-+]?\d+)?)(?!\w)")
PLACES_LISTED = 3
# From (kind, name, place) to the value there.
Entries: TypeAlias = dict[tuple[str, str, str], str]


class Record(NamedTuple):
    """Numbers agree if they are within the share `tolerance` of each other, or within `floor`."""

    entries: Entries
    tolerance: float = TOLERANCE
    floor: float = 0.0

    def text(self, versions: list[list[str]]) -> bytes:
        head = {"relkit record": FORMAT, "tolerance": self.tolerance, "floor": self.floor}
        file = io.StringIO()
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerows(head.items())
        writer.writerows(["version", " ".join(pair)] for pair in versions)
        writer.writerows([*key, value] for key, value in self.entries.items())
        return file.getvalue().encode()

    @classmethod
    def read(cls, path: Path) -> "Record":
        csv.field_size_limit(2**30)
        try:
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = [row for row in csv.reader(file, delimiter="\t") if row]
            head = {row[0]: row[1] for row in rows if len(row) == 2}
            if (version := int(head["relkit record"])) == FORMAT:
                entries = {(a, b, c): value for a, b, c, value in (r for r in rows if len(r) != 2)}
                return cls(entries, float(head["tolerance"]), float(head["floor"]))
        except (ValueError, KeyError, csv.Error):
            raise ValueError(f"{path} is not a whole record; restore it, or record again") from None
        raise ValueError(f"{path} has the format {version}, which needs a newer relkit")

    def differences(self, found: Entries) -> list[str]:
        """A line for whatever moved, appeared or went, with the first few places in each."""
        before, after = ({key[:2] for key in entries} for entries in (self.entries, found))
        lines, counts = [], Counter[tuple[str, str]]()
        for key in self.entries | found:
            (kind, name, place), old, new = key, self.entries.get(key), found.get(key)
            if old is not None and new is not None and self._agree(kind, old, new):
                continue
            counts[key[:2]] += 1
            title = name if kind == "item" else f"{kind} {name!r}"
            if place == "verdict" or key[:2] in before & after:
                where = title if place in ("verdict", "") else f"{title}, {place}"
                if counts[key[:2]] <= PLACES_LISTED:
                    new, old = _first_difference(new or "missing", old or "new")
                    lines.append(f"{where}: {new}, but recorded as {old}")
                elif counts[key[:2]] == PLACES_LISTED + 1:
                    lines.append(f"{title} differs in more places")
            elif counts[key[:2]] == 1:
                lines.append(f"{title} {'has gone' if key[:2] in before else 'is new'}")
        return lines

    def _agree(self, kind: str, old: str, new: str) -> bool:
        first, second = NUMBER.split(old), NUMBER.split(new)
        if kind in ("data", "seeds") or first[::2] != second[::2]:
            return old == new
        pairs = zip(map(float, first[1::2]), map(float, second[1::2]), strict=True)
        return all(
            math.isclose(*pair, rel_tol=self.tolerance, abs_tol=self.floor) for pair in pairs
        )


def _first_difference(*texts: str, shown: int = 120) -> list[str]:
    """Of two long values, the part where they begin to differ."""
    same = next((k for k, pair in enumerate(zip(*texts, strict=False)) if len({*pair}) > 1), 0)
    start = max(same - shown // 2, 0)
    end, before = start + shown, "..." if start else ""
    return [before + text[start:end] + ("..." if text[end:] else "") for text in texts]
