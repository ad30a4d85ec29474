"""`relkit mark`: marks, feedback, and what the lecturer should look at."""

from html import escape
from pathlib import Path
from typing import Any

from relkit.base.saving import save
from relkit.course.homework import pages
from relkit.course.homework.bank import passing
from relkit.course.homework.roster import Roster, file_stem, records
from relkit.course.homework.setting import RECORD, read_deal
from relkit.course.homework.submissions import Given, Submissions
from relkit.course.own_files import OwnFiles
from relkit.display.judging import Judge
from relkit.files.cells import Column
from relkit.files.decoding import problem
from relkit.files.sheets import csv_bytes

OVERRIDES, OVERRIDE_COLUMNS = "overrides.csv", ["student", "problem", "mark", "reason"]
# In place of a problem's name, for an override of the whole homework.
SCORE = "score"


def mark(out: Path, answers: Path, column: str | None, *how: str | None) -> list[str]:
    """Gives the files that were in the way. What cannot be marked is held, and is never 0."""
    deal, folder = read_deal(out), OwnFiles(out, RECORD)
    names, sheets = deal["problems"], [sheet for sheet in deal["sheets"] if sheet["enrolled"]]
    roster, overrides = Roster(*deal["roster"]), _overrides(out / OVERRIDES, deal)
    handed_in = Submissions(sheets, roster, answers, *how)
    remarks, missing, rows, files = handed_in.remarks, list[str](), [], {}
    for sheet in sheets:
        student, own = sheet["id"], overrides.get(sheet["id"], {})
        given = handed_in.found.get(student, dict.fromkeys(names, "the submission is missing"))
        row, files[f"feedback/{file_stem(student)}.html"] = _feedback(sheet, given, own)
        rows.append(row)
        doubts = {name: given[name] for name in names if name not in own and SCORE not in own}
        for reason in dict.fromkeys(each for each in doubts.values() if isinstance(each, str)):
            unmarked = " ".join(name for name in doubts if doubts[name] == reason)
            listed = remarks if student in handed_in.found else missing
            listed.append(f"{student}: no mark for {unmarked}, as {reason}.")
        for name, earned in zip(names, row[2:], strict=True):
            if earned == 0 and isinstance(value := doubts.get(name), float):
                remarks += _fits(student, name, value, sheets)
    scores = {row[0]: row[1] for row in rows if row[1] != ""}
    gradebook, column = roster.gradebook(scores, len(names), column or out.resolve().name)
    if "Username" in roster.header and "Last Access" in roster.header and "|" not in column:
        remarks.append(f"Blackboard would take {column!r} as text; name its column with --column.")
    if folder.is_foreign("marks.csv"):
        remarks.append(f"Changes to marks.csv reach nobody; write them in {OVERRIDES}.")
    files["marks.csv"] = csv_bytes([["student", SCORE, *names], *rows])
    files["gradebook.csv"] = csv_bytes(gradebook)
    files["summary.html"] = _summary(sheets[0]["problems"], rows, remarks + missing)
    blocked = folder.write(files)
    if not (out / OVERRIDES).exists():
        save({out / OVERRIDES: csv_bytes([OVERRIDE_COLUMNS])})
    for remark in remarks + missing:
        print("".join(sign if sign.isprintable() else "?" for sign in remark))
    print(f"Marked {len(scores):,} of {len(rows):,} students in full. See {out / 'summary.html'}.")
    print(f"gradebook.csv has their scores, out of {len(names)}, under {column!r}.")
    return blocked


def _overrides(path: Path, deal: dict[str, Any]) -> dict[str, dict[str, tuple[float, str]]]:
    """For each student and problem, the lecturer's mark and its reason."""
    found: dict[str, dict[str, tuple[float, str]]] = {sheet["id"]: {} for sheet in deal["sheets"]}
    for line, cells in records(path, OVERRIDE_COLUMNS) if path.exists() else []:
        student, name = cells["student"], cells["problem"].casefold() or SCORE
        name = cells["problem"] if cells["problem"] in deal["problems"] else name
        most = len(deal["problems"]) if name == SCORE else 1
        try:
            given = Column([cells["mark"]], ";", None).number(cells["mark"])
            for wrong, cause in (
                (student not in found, f"no student has the id {student!r}; keep its zeros"),
                (name not in [SCORE, *deal["problems"]], f"{name!r} is no problem, nor {SCORE!r}"),
                (name in found.get(student, ()), "an earlier line sets this mark too"),
                (given > most, f"the mark is at most {most}"),
                (not cells["reason"], "give a reason, which the student will see"),
            ):
                if wrong:
                    raise ValueError(cause)
        except ValueError as error:
            raise problem(path, line, error) from None
        found[student][name] = given, cells["reason"]
    return found


def _feedback(
    sheet: dict[str, Any], given: dict[str, Given], overrides: dict[str, tuple[float, str]]
) -> tuple[list[Any], bytes]:
    """The student's row of marks, and their page."""
    marks, parts = {}, {}
    for name, entry in sheet["problems"].items():
        marks[name], parts[name] = _marked(name, entry, given[name])
    parts[SCORE] = ""
    for name, (mark_given, reason) in overrides.items():
        marks[name] = mark_given
        what = "the score" if name == SCORE else f"problem {name}"
        parts[name] += pages.paragraph(f"Your lecturer set {what} to {marks[name]:g}: {reason}")
    score = (
        marks.pop(SCORE) if SCORE in marks else "" if "" in marks.values() else sum(marks.values())
    )
    total = "There is no score yet, as your lecturer has still to mark some of these."
    total = total if score == "" else f"Score: {score:g} of {len(marks)}."
    body = [pages.paragraph(total), parts.pop(SCORE), *parts.values()]
    row = [x if x == "" or x % 1 else int(x) for x in (score, *marks.values())]
    return [sheet["id"], *row], pages.page(f"Feedback for {pages.who(sheet)}", body)


def _marked(name: str, entry: dict[str, Any], given: Given) -> tuple[Any, str]:
    """The mark, and its part of the feedback."""
    if isinstance(given, str):
        return "", pages.section(
            name, entry, pages.paragraph(f"Not marked, as {given}.", "working")
        )
    if given is None:
        right, text = False, "You gave no answer."
    else:
        hint = Judge.of(entry | {"hint": entry["hint"] or " "}).hint(given)
        right = not hint
        text = f"Your answer, {given:.10g}, is {'right' if right else 'not right'}. {hint}"
    verdict = pages.paragraph(text, "right" if right else "wrong")
    return int(right), pages.section(name, entry, verdict, pages.worked(entry))


def _fits(student: str, name: str, value: float, sheets: list[dict[str, Any]]) -> list[str]:
    """In a large class most numbers are roughly somebody's answer, so only a close fit counts."""
    remarks = []
    for other in (sheet for sheet in sheets if sheet["id"] != student):
        entry = other["problems"][name]
        low, high = passing(entry, entry["answer"])
        if abs(value - entry["answer"]) <= (high - low) / 20:
            remarks.append(
                f"{student}: the wrong answer to {name}, {value:.10g}, fits the numbers of "
                f"{other['id']}, whose answer is {entry['answer']:.6g}."
            )
    return remarks


def _summary(problems: dict[str, Any], rows: list[list[Any]], remarks: list[str]) -> bytes:
    lines = []
    for column, (name, entry) in enumerate(problems.items(), start=2):
        marks = [row[column] for row in rows if row[column] != ""]
        share = sum(marks) / len(marks) if marks else 2
        percentage = f"{share:.0%}" if marks else ""
        cells = [name, entry["title"], f"{sum(marks):g} of {len(marks)}", percentage]
        lines.append((share, "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in cells)))
    table = "".join(line for _, line in sorted(lines, key=lambda each: each[0]))
    listed = "".join(f"<li>{escape(remark)}</li>" for remark in remarks) or "<li>Nothing.</li>"
    return pages.page(
        "How the class did",
        [
            "<h2>The problems, the hardest first</h2><table>",
            f"<tr><th>Problem</th><th>Title</th><th>Right</th><th>Share</th>{table}</table>",
            f"<h2>For you to look at</h2><ul>{listed}</ul>",
        ],
    )
