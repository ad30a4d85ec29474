"""Time from key press to picture in JupyterLab: every slider, against plain `interact`.

Run `python benchmarks/sliders.py [CHAPTER NUMBERS]`. It needs playwright, and Chromium on PATH.
"""

import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any

import nbformat

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))
browsing, serving = import_module("browsing"), import_module("serving").serving

PRESSES = 5
PEER = """import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import interact

@interact(rate=(1, 60))
def plain(rate=5):
    t = np.linspace(0, 300, 200)
    plt.plot(t, np.exp(-t * rate / 1000), label="one")
    plt.plot(t, np.exp(-t * rate / 500), label="two")
    plt.xlabel("Time (h)")
    plt.ylabel("Probability")
    plt.legend()
    plt.show()
"""


def slider_times(browser: Any, server: Any, notebook: str, presses: int) -> list[float]:
    """The median milliseconds of each slider in a notebook."""
    page = browsing.opened(browser, server, notebook)
    browsing.run_all(page)
    medians = []
    for cell in browsing.explorer_cells(page):
        for handle in cell.locator(".noUi-handle").all():
            laps = []
            for _ in range(presses):
                laps.append(browsing.nudge(page, cell, handle) or float("inf"))
                page.wait_for_timeout(150)
            medians.append(median(laps))
    page.close()
    return medians


def main(numbers: list[str]) -> int:
    chapters = [path.name for path in sorted((ROOT / "notebooks").glob("0*.ipynb"))]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copytree(ROOT / "notebooks", folder / "notebooks")
        cells = [nbformat.v4.new_code_cell(PEER)]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "p.ipynb")
        with serving(folder) as server, browsing.chromium() as browser:
            (peer,) = slider_times(browser, server, "p.ipynb", 3 * PRESSES)
            print(f"plain interact: {peer:.0f} ms")
            ours = []
            for name in (name for name in chapters if not numbers or name[1] in numbers):
                times = slider_times(browser, server, f"notebooks/{name}", PRESSES)
                print(f"{name}: {' '.join(f'{time:.0f}' for time in times)} ms", flush=True)
                ours += times
    typical, slowest = median(ours) / peer, max(ours) / peer
    print(f"{len(ours)} sliders, as a share of plain interact's time:")
    print(f"median {typical:.2f} (target 0.5), slowest {slowest:.2f} (target 1)")
    return int(typical > 0.5 or slowest > 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
