"""What is handed out: notebooks, pages that print, and questions for Moodle."""

import re
from collections.abc import Iterable
from html import escape
from typing import Any
from xml.etree import ElementTree

import nbformat

from relkit.course.homework.bank import passing
from relkit.display.markup import markdown_text

RULES = (
    "These numbers are yours alone. Rates are constant unless a problem says otherwise. "
    "Give each answer as one number, to four significant digits. "
    "Give a probability as a fraction of 1, and if it is near 1 keep four digits after its nines."
)
HOW_TO_ANSWER = (
    "Replace `None` with your answer, or with a calculation, and run the cell. It tells you what "
    "was recorded, and not whether it is right. Add any cells that you need. Before you hand this "
    "file in, choose **Run ▸ Run All Cells** and save it. Only its saved outputs are marked."
)
STYLE = """
body { font: 12pt/1.45 Georgia, serif; max-width: 44em; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.5em; margin-bottom: 0.2em; } h2 { font-size: 1.1em; margin-bottom: 0.3em; }
section { break-inside: avoid; } .blank { margin: 5em 0 1.5em; text-align: right; }
.right, .wrong, .working { border-left: 4px solid #888; padding-left: 0.8em; }
.right { border-color: #009e73; } .wrong { border-color: #d55e00; }
td, th { text-align: left; padding: 0.15em 1.2em 0.15em 0; }
@media print { body { margin: 0; max-width: none; } }
"""


def page(title: str, body: Iterable[str]) -> bytes:
    return (
        '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width"><title>{escape(title)}</title>'
        f"<style>{STYLE}</style>\n<h1>{escape(title)}</h1>\n{''.join(body)}</html>\n"
    ).encode()


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def section(name: str, entry: dict[str, Any], *after: str) -> str:
    heading = f"<h2>Problem {escape(name)}. {escape(entry['title'])}</h2>"
    return f"<section>{heading}{paragraph(entry['text'])}{''.join(after)}</section>\n"


def worked(entry: dict[str, Any]) -> str:
    return paragraph(f"{entry['solution']} Answer: {entry['answer']:.6g}.", "working")


def who(sheet: dict[str, Any]) -> str:
    return f"{sheet['name']} ({sheet['id']})" if sheet["name"] else sheet["id"]


def sheet_page(sheet: dict[str, Any]) -> bytes:
    blank = paragraph("Answer: ____________________", "blank")
    parts = (section(name, entry, blank) for name, entry in sheet["problems"].items())
    return page(f"Homework for {who(sheet)}", [paragraph(RULES), *parts])


def solution_page(sheet: dict[str, Any]) -> bytes:
    parts = (section(name, entry, worked(entry)) for name, entry in sheet["problems"].items())
    return page(f"Solutions for {who(sheet)}", parts)


def sheet_notebook(sheet: dict[str, Any]) -> bytes:
    """The sheet's code stands in its text and in its metadata, so either can tell whose it is."""
    text, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    cells = [
        text(
            f"# Homework for {markdown_text(who(sheet))}\n\n{RULES}\n\n{HOW_TO_ANSWER}\n\n"
            f"This is sheet {sheet['code']}. Leave this line as it is."
        ),
        code("import numpy as np\nfrom scipy import stats\n\nimport relkit as rk"),
    ]
    for name, entry in sheet["problems"].items():
        title, question = markdown_text(f"{name}. {entry['title']}"), markdown_text(entry["text"])
        cells += [text(f"## Problem {title}\n\n{question}")]
        bounds = ", least=0, most=1" if entry.get("probability") else ""
        bounds = bounds or (", least=0" if entry["answer"] > 0 else "")
        cells += [code(f'answer = None\nrk.record("{name}", answer{bounds})')]
    cells += [text("## What will be marked\n\nRun this cell last, and then save.")]
    cells += [code(f"rk.recorded({', '.join(map(repr, sheet['problems']))})")]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"kernelspec": kernel, "relkit_sheet": sheet["code"]}
    return (
        nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=metadata)) + "\n"
    ).encode()


def moodle_xml(sheets: list[dict[str, Any]]) -> bytes:
    """A category for each problem, with a numerical question for each student."""

    def add(parent: Any, tag: str, text: str, **attributes: str) -> Any:
        element = ElementTree.SubElement(parent, tag, attributes)
        ElementTree.SubElement(element, "text").text = re.sub(r"[\0-\x1f\ufffe\uffff]", " ", text)
        return element

    quiz = ElementTree.Element("quiz")
    for name in sheets[0]["problems"]:
        category = ElementTree.SubElement(quiz, "question", type="category")
        add(category, "category", f"$course$/top/Homework problem {name}")
        for sheet in sheets:
            entry = sheet["problems"][name]
            question = ElementTree.SubElement(quiz, "question", type="numerical")
            add(question, "name", f"{name} for {sheet['id']}")
            add(question, "questiontext", paragraph(entry["text"]), format="html")
            add(question, "generalfeedback", worked(entry), format="html")
            ElementTree.SubElement(question, "defaultgrade").text = "1"
            answer = add(question, "answer", repr(entry["answer"]), fraction="100")
            low, high = passing(entry, entry["answer"])
            ElementTree.SubElement(answer, "tolerance").text = repr((high - low) / 2)
    ElementTree.indent(quiz)
    return ElementTree.tostring(quiz, encoding="UTF-8", xml_declaration=True) + b"\n"
