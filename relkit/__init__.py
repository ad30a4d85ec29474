"""Reliability of repairable systems: the helper package of the course.

The names in `__all__` are the public interface; the modules behind them may move.
"""

from importlib import import_module
from typing import Any

from relkit.files.models import read_model, write_model
from relkit.files.prism import read_prism, write_prism
from relkit.files.times import read_times
from relkit.location import data_file
from relkit.markov.assembly import build
from relkit.markov.limits import LimitError
from relkit.markov.model import MarkovModel
from relkit.markov.parts import Unit, k_of_n, parallel, series, standby
from relkit.markov.symbols import s, symbols, t
from relkit.models.imperfect import ImperfectRepair
from relkit.models.limited import LimitedRepair
from relkit.models.partial import FailureMode, PartiallyRepairable
from relkit.models.possibilistic import PossibilisticUnit
from relkit.models.shapes import Shoulder, Trapezoid

# Loaded on first use, so that computing never imports matplotlib or ipywidgets.
_LAZY = {
    "Audit": "audit.ledger",
    "LogSlider": "display.controls",
    "Plot": "display.plot",
    "Slider": "display.controls",
    "Table": "display.tables",
    "check": "display.exercises",
    "explore": "display.explorer",
}

__all__ = [
    "FailureMode",
    "ImperfectRepair",
    "LimitError",
    "LimitedRepair",
    "MarkovModel",
    "PartiallyRepairable",
    "PossibilisticUnit",
    "Shoulder",
    "Trapezoid",
    "Unit",
    "build",
    "data_file",
    "k_of_n",
    "parallel",
    "read_model",
    "read_prism",
    "read_times",
    "s",
    "series",
    "standby",
    "symbols",
    "t",
    "write_model",
    "write_prism",
]
__all__.extend(_LAZY)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'relkit' has no attribute {name!r}")
    return getattr(import_module(f"relkit.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
