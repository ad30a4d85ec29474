import csv
import json
import re
import shutil
from pathlib import Path

import pytest

from relkit.cli import main
from relkit.course import reproduce

ROOT = Path(__file__).parents[2]


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def status(folder):
    return json.loads((folder / "relkit-run.json").read_text())["status"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduced") / "made" / "here"
    assert main(["reproduce", str(folder)]) == 0
    return folder


def test_the_ledger_has_all_70_numbered_equations(out):
    ledger = rows(out / "ledger.csv")
    assert list(ledger[0]) == ["source", "item", "claim", "method", "verdict", "note"]
    numbered = [(row["source"], row["item"]) for row in ledger if row["item"].startswith("(")]
    counts = {"su": 33, "hajeeh": 8, "pang": 29}
    assert numbered == [(source, f"({k + 1})") for source, n in counts.items() for k in range(n)]
    assert all(all(row.values()) for row in ledger) and status(out) == "complete"


def test_figures_versions_and_seeds(out):
    figures = list(out.glob("*.pdf"))
    assert len(figures) >= 7
    for figure in figures:
        assert figure.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert len(rows(figure.with_suffix(".csv"))) >= 8
    assert "sympy" in [row["package"] for row in rows(out / "versions.csv")]
    assert len({row["source"] for row in rows(out / "seeds.csv")}) == 5


def test_pangs_printed_values_against_those_computed_apart(out):
    points = rows(out / "pang-figure-4-printed.csv")
    on_day_600 = [float(point["y"]) for point in points if point["x"] == "600.0"]
    assert on_day_600 == pytest.approx([0.368800290356, 0.616500762829], abs=1e-12)
    claims = [row["claim"] for row in rows(out / "ledger.csv") if "example, " in row["item"]]
    constants = [float(claim.removeprefix("K = ").rstrip(".")) for claim in claims]
    assert constants == pytest.approx([1.076854, 1.036272], abs=5e-6)


def test_the_page_of_discrepancies_is_in_step_with_the_ledger(out):
    page = (ROOT / "docs" / "discrepancies.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| ([a-z]+) \| (.*?) \| (.*?) \|$", page, flags=re.M)
    differing = [row for row in rows(out / "ledger.csv") if row["verdict"] == "differs"]
    expected = [(row["source"], row["item"], f"{row['claim']} {row['note']}") for row in differing]
    assert [tuple(cell.replace("\\*", "*") for cell in row) for row in listed] == expected


def test_one_source_alone_gives_identical_numbers(out, tmp_path):
    again = shutil.copytree(out, tmp_path / "again")
    assert main(["reproduce", str(again), "--source", "hajeeh"]) == 0
    name = "hajeeh-policies.csv"
    assert (again / name).read_bytes() == (out / name).read_bytes()
    assert rows(again / "ledger.csv") == [
        r for r in rows(out / "ledger.csv") if r["source"] == "hajeeh"
    ]


def test_altering_a_transcribed_formula_changes_its_verdict(tmp_path, capsys):
    main(["copy", str(tmp_path / "course")])
    path = tmp_path / "course" / "notebooks" / "supplements" / "hajeeh.ipynb"
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace("+ working + 1 / rho", "+ working + 2 / rho"), encoding="utf-8")
    options = ["--source", "hajeeh", "--course", str(tmp_path / "course")]
    assert main(["reproduce", str(tmp_path / "out"), *options]) == 1
    assert capsys.readouterr().err == "relkit: hajeeh (6): differs, but recorded as confirmed\n"
    assert status(tmp_path / "out") == "verdicts changed"


def test_an_interrupted_run_does_not_look_complete(out, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    again = shutil.copytree(out, tmp_path / "again")
    monkeypatch.setattr(reproduce, "executed", interrupt)
    assert main(["reproduce", str(again)]) == 130
    assert status(again) == "incomplete" and not (again / "ledger.csv").exists()
