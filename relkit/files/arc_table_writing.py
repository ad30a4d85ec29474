"""Writing a model as a table that reads back as the same model."""

from functools import cache
from typing import Any

import sympy as sp

from relkit.base.inputs import Rate
from relkit.files.cells import Column
from relkit.files.decoding import as_path
from relkit.files.sheets import write_sheet
from relkit.files.state_names import state_cells
from relkit.markov.model import MarkovModel, chain_of


def write_model(model: MarkovModel, path: Any) -> None:
    """Write a .csv, .tsv or .xlsx table that `read_model` turns back into the same model.

    A file of that name is replaced, or left whole if the write fails.

    >>> rk.write_model(rk.build(rk.Unit("A", 0.01, 0.5)), folder / "unit.csv")
    >>> rk.read_model(folder / "unit.csv").arcs
    (('all up', 'A down', 0.01), ('A down', 'all up', 0.5))
    """
    if not isinstance(model, MarkovModel):
        raise ValueError(f"write_model takes a MarkovModel and then a path, not {model!r}")
    chain, (names, as_json) = chain_of(model), state_cells(model.states)
    leaving: list[list[tuple[str, str | float]]] = [[] for _ in names]
    rate_cell = cache(_rate_cell)
    for source, target, rate in zip(chain.source, chain.target, chain.rate.tolist(), strict=True):
        leaving[source].append((names[target], rate_cell(rate) if chain.symbolic else rate))
    unit = " (json)" if as_json else ""
    rows: list[list[str | float]] = [["from" + unit, "to" + unit, "rate", "up", "start"]]
    chances = [*map(rate_cell, chain.chances.tolist())] if len(chain.starts) > 1 else ["yes"]
    starts = dict(zip(chain.starts.tolist(), chances, strict=True))
    for number, name in enumerate(names):
        marks = ["yes" if chain.up[number] else "no", starts.get(number, "")]
        # A state that is never left still needs a row to say whether it is up.
        rows += [[name, *arc, *marks] for arc in leaving[number] or [(name, 0)]]
    write_sheet(as_path(path), rows)


class _ExactPrinter(sp.StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))


def _rate_cell(rate: Rate) -> str | float:
    if not isinstance(rate, sp.Expr) or not rate.free_symbols:
        return float(rate)
    text = _ExactPrinter().doprint(rate)
    try:
        read = sp.S(Column([], "", ".").rate(text))
    except ValueError:
        read = sp.S.Zero
    if {x.name for x in read.free_symbols} != {x.name for x in rate.free_symbols}:
        raise ValueError(
            f"the rate {rate} cannot be stored; a table holds numbers, plain names and + - * / ^"
        )
    return text
