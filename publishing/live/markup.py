"""The HTML of an explorer and of an exercise, and the files that bring them to life."""

import json
import shutil
from dataclasses import asdict
from html import escape
from pathlib import Path
from typing import Any

from publishing.live.computing import Pictures
from relkit.display.feedback import answer_key
from relkit.display.judging import SPELLINGS, Judge
from relkit.display.markup import html_text


def write_assets(folder: Path, pictures: Pictures) -> None:
    """A page opened from disk cannot fetch data, but it can load a script."""
    (folder / "explorers").mkdir(parents=True)
    for name in ("explorer.js", "exercise.js", "live.css"):
        shutil.copy(Path(__file__).with_name(name), folder)
    for picture in (each for each in pictures.values() if "data" in each):
        script = f'explorerArrived("{picture["name"]}", "{picture["data"]}");\n'
        (folder / "explorers" / f"{picture['name']}.js").write_text(script, encoding="ascii")


def explorer_html(picture: dict[str, Any], output: Any) -> str:
    """Until its script runs, it is only the stored picture."""
    rows = [
        f"<label><span>{escape(control['label'])}</span>"
        f'<input type="range" min="0" max="{len(control["stops"]) - 1}" value="{control["start"]}" '
        f"{'data-play ' if control['play'] else ''}"
        f'autocomplete="off" data-stops="{escape(json.dumps(control["stops"]))}">'
        f"<span>{escape(control['stops'][control['start']])}</span></label>"
        for control in picture["controls"]
    ]
    if any(control["play"] for control in picture["controls"]):
        rows.append('<div class="player"><button>Play</button> <button>Step</button></div>')
    stored = output.metadata["image/png"]
    return (
        f'<div class="explorer" data-explorer="{picture["name"]}" '
        f'style="--width:{stored["width"]}px">'
        f'<div class="sliders" data-prevent-swipe>{"".join(rows)}</div><div class="picture">'
        f'<img src="data:image/png;base64,{output.data["image/png"].strip()}" '
        f'alt="{escape(stored["alt"])}"><p role="alert"></p></div>'
        f'{caption_html(output)}<p class="note" aria-live="polite"></p></div>'
    )


def caption_html(output: Any) -> str:
    """A still picture must say where its sliders stood."""
    settings = output.metadata["image/png"]["alt"].rpartition(" Sliders: ")[2]
    return f'<p class="setting">{html_text(settings.replace(" = ", ": "))}</p>'


def exercise_html(number: str) -> str:
    judge = Judge.of(answer_key()[number])
    rules = json.dumps(asdict(judge) | {"spellings": SPELLINGS}, allow_nan=False)
    example = "a formula, such as 2*a/(a + b)" if judge.points else "a number, or a calculation"
    return (
        f'<form class="exercise" data-exercise="{number}" data-rules="{escape(rules)}">'
        f'<input type="text" aria-label="Your answer to exercise {number}" placeholder="{example}" '
        'autocomplete="off" autocapitalize="off" spellcheck="false" enterkeyhint="go">'
        '<button>Check</button><p role="status"></p></form>'
    )
