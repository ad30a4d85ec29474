"""nbval sees an explorer at its defaults. Here each goes to both ends of every control."""

import itertools
from functools import cache
from importlib import import_module
from pathlib import Path

import nbformat
import numpy as np
import pytest

from publishing.common import CHAPTERS
from publishing.live.computing import MOST_SETTINGS, results, thinned
from relkit.display.explorers.explorer import Explorer

CHECKS = {}
for file in sorted((Path(__file__).parent / "oracles").glob("explorers*.py")):
    CHECKS |= vars(import_module(f"oracles.{file.stem}"))


def data(plot):
    return [np.r_[mark.x, mark.y.ravel()].tolist() for panel in plot.panels for mark in panel.marks]


@cache
def explorers_of(chapter):
    """Runs the whole chapter, and gives each explorer with its cell and its first data."""
    shown = results(chapter)
    return [(cell, each, data(each.plot())) for cell, each in shown if isinstance(each, Explorer)]


def settings(explorer):
    """The defaults, each control at each end, and every corner."""
    defaults = {name: control.value for name, control in explorer.controls.items()}
    ends = {name: (c.values[0], c.values[-1]) for name, c in explorer.controls.items()}
    yield defaults
    yield from (defaults | {name: end} for name in ends for end in ends[name])
    if len(ends) > 1:
        yield from (
            dict(zip(ends, each, strict=True)) for each in itertools.product(*ends.values())
        )


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_every_explorer_at_both_ends_of_every_control(chapter):
    found = explorers_of(chapter)
    assert len(found) >= (1 if chapter.name.startswith("00") else 3)
    for _, explorer, first in found:
        title = explorer.function.__name__
        assert data(explorer.plot()) == first, f"a later cell changed what {title} shows"
        for values in settings(explorer):
            try:
                CHECKS[title](explorer.plot(**values), **values)
            except Exception as error:
                error.add_note(f"in the explorer {title} at {values}")
                raise
        for name, slider in explorer.sliders.items():
            start, pictures = slider.index, set()
            for index in (0, len(slider.options) - 1):
                slider.index = index
                assert explorer.message.value == ""
                pictures.add(bytes(explorer.image.value))
            assert len(pictures) == 2, f"{name} does not change the picture of {title}"
            slider.index = start


# A slide may quote its explorer at a setting that no stored output shows.
QUOTED = [
    (2, "repair_and_reliability", {"repair_rate": 0.1}, "51,500"),
    (3, "spares_for_a_mission", {"transmitters": 10}, "0.63"),
    (4, "the_belt", {"day": 8}, "173"),
    (4, "where_to_hurry", {"inspection_cut": 0, "repair_cut": 25}, "0.741"),
    (6, "repairs_allowed", {"repairs": 1}, "0.37"),
    (10, "staggered", {"months": 6}, "51%"),
    (14, "join_rows", {"gap": 24}, "52"),
    (14, "borrowed", {"weight": 10}, "0.46"),
]


@pytest.mark.parametrize(("number", "function", "setting", "figure"), QUOTED)
def test_a_slider_leads_to_the_figure_that_its_slide_quotes(number, function, setting, figure):
    cell, explorer = next(
        (cell, each)
        for cell, each, _ in explorers_of(CHAPTERS[number])
        if each.function.__name__ == function
    )
    cells = nbformat.read(CHAPTERS[number], as_version=4).cells
    after = cells[cells.index(cell) + 1 :][:2]
    assert any(figure in each.metadata.slideshow.get("says", "") for each in after)
    stops = thinned(explorer.controls, cell.metadata.get("keep", {}), MOST_SETTINGS)
    assert all(value in stops[name] for name, value in setting.items())
    assert figure in explorer.plot(**setting).note
