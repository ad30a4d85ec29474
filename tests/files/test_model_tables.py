import csv
import os
import random
import zipfile

import openpyxl
import pytest
import sympy as sp

import relkit as rk
from relkit.base import limits

CLEAN = "from,to,rate\nmarche,arrêt,0.002\narrêt,marche,1.5\n"
ARCS = (("marche", "arrêt", 0.002), ("arrêt", "marche", 1.5))
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'from,to,rate\nmarche,arrêt,"0,002"\narrêt,marche,"1,500"\n',
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "headers": ' Rate (1/h) , TO ,From\n2e-3 , arrêt, marche\n3/2,"marche" ,arrêt',
    "title": "Pump 7; rates, as of May\n\n" + CLEAN,
    "gaps and remarks": "\n,from,to,rate,why\n,,,,\n,marche,arrêt,1/500,x\n\n,arrêt,marche,1.5\n",
}


def written(folder, content, name="plant.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def workbook(folder, *sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    book.save(folder / "plant.xlsx")
    return folder / "plant.xlsx"


@pytest.mark.parametrize("kind", SAVED)
def test_a_file_as_people_save_it(kind, tmp_path):
    model = rk.read_model(written(tmp_path, SAVED[kind]), down=["arrêt"])
    assert (model.arcs, model.up, model.start) == (ARCS, ("marche",), "marche")


def test_workbooks(tmp_path):
    rows = [["Pump 7"], [], ["From", "To", "Rate (1/h)"], [1, 2, "1/500"], [2.0, 1, 1.125]]
    model = rk.read_model(workbook(tmp_path, rows), up=[1], start=2)
    assert (model.arcs, model.start) == ((("1", "2", 0.002), ("2", "1", 1.125)), "2")
    with pytest.raises(ValueError, match="sheet="):
        rk.read_model(workbook(tmp_path, [["notes"]], rows), up=[1])
    assert rk.read_model(tmp_path / "plant.xlsx", up=[1], sheet="S1").arcs == model.arcs
    with pytest.raises(ValueError, match=r"line 6, column 'Rate \(1/h\)'.*no saved result"):
        rk.read_model(workbook(tmp_path, [*rows, [1, 3, "=1/7"]]), up=[1])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,b,", "column 'rate': the cell is empty"),
        (",b,1", "column 'from': the cell is empty"),
        ("Total", "column 'to': the cell is empty"),
        ("a,b,-0.5", "column 'rate'.*not negative"),
        ("a,b,n/a", "column 'rate'.*not a rate"),
        ("a,b,0.1/h", "column 'rate'.*no unit"),
        ("a,b,2024-01-02", "column 'rate'.*date"),
        ("a,b,1e-999", "column 'rate'.*too small"),
        ("a,b,0,002", "column 'rate'.*may be one number"),
        ('a,b,"1,234"', "column 'rate'.*decimal="),
        ("a,b,c,1", "column 'rate'.*more cells"),
        ("a,b,9**9**9", "column 'rate'.*power"),
        ("a,b,1/0", "column 'rate'.*divides by zero"),
        ("a,b,__import__('os')", "column 'rate'.*no meaning"),
        ("a,b," + "(" * 40 + "1" + ")" * 40, "column 'rate'.*levels"),
        ("a,b," + "1+" * 600 + "1", "column 'rate'.*1000 characters"),
        ('a,"b,1', ".*quotation mark"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_row_is_refused_with_its_place(row, message, tmp_path):
    path = written(tmp_path, f'Title\n\nfrom,to,rate\n"two\nlines",a,1\n\n{row}\na,c,1\n')
    with pytest.raises(ValueError, match=rf"plant\.csv, line 7(, )?{message}"):
        rk.read_model(path, up=["a"])


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("a,b,1\n", {"up": ["a"]}, "no header"),
        ("a,b,1\n" + CLEAN, {"up": ["a"]}, "line 1: an arc stands above"),
        ("from,to,rate,Rate\na,b,1,2", {"up": ["a"]}, "could each be the rate"),
        ("from,to,rate\n", {"up": []}, "no arcs"),
        (CLEAN, {}, "give up= or down="),
        (CLEAN, {"up": ["Marche"]}, "'Marche'"),
        ("from,to,rate,up\na,b,1,yes\n", {}, "whether 'b' is up"),
        ("from,to,rate,up\na,b,1,yes\na,c,1,no\n", {}, "line 3, column 'up'"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01", {}, "not text"),
        (b"PK\x03\x04broken", {}, "not a readable xlsx"),
    ],
)
def test_a_bad_file_is_refused(content, arguments, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        rk.read_model(written(tmp_path, content), **arguments)


def test_size_limits(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(3_000_000))
    monkeypatch.setattr(limits, "FILE_BYTES", 2_000_000)
    with pytest.raises(rk.LimitError, match="unpacks past the limit of 2 MB"):
        rk.read_model(tmp_path / "bomb.xlsx")
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(rk.LimitError, match="past the limit"):
        rk.read_model(written(tmp_path, CLEAN))


TEXTS = [
    "=1+1",
    "'=x",
    "-",
    "@a",
    "$x_1$",
    "<b>",
    'say "a",b',
    "a;b",
    "é λ",
    "007",
    "1,5",
    "#N/A",
    "to",
]
OTHERS = [
    1,
    "1",
    -2,
    (0, ("a", None)),
    2.5,
    " padded ",
    "",
    "two\nlines",
    'a" ,b',
    frozenset({1, 2}),
]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("seed", range(24))
def test_writing_then_reading_gives_the_same_model(seed, suffix, tmp_path):
    draw = random.Random(seed)
    states = draw.sample(TEXTS + OTHERS * (seed % 2), draw.randint(2, 12))
    lam, mu = rk.symbols("lambda mu_2")
    formulas = [2 * lam, (1 - mu) * lam, 0.1 * lam / 3, lam / 7, lam**2, 1e-20 * mu] * (
        seed % 3 == 0
    )
    rates = [*formulas, 1.234, 5.0, *(10 ** draw.uniform(-12, 5) for _ in range(5))]
    pairs = {tuple(draw.sample(states, 2)) for _ in range(draw.randint(0, 15))}
    arcs = [(*pair, draw.choice(rates)) for pair in sorted(pairs, key=repr)]
    model = rk.MarkovModel(arcs, draw.sample(states, 2), draw.choice(states), states=states)
    rk.write_model(model, tmp_path / f"m.{suffix}")
    read = rk.read_model(tmp_path / f"m.{suffix}")
    assert (read.states, read.up, read.start) == (model.states, model.up, model.start)
    assert read.arcs == model.arcs


def test_a_state_that_looks_like_a_formula_stays_text(tmp_path):
    model = rk.MarkovModel([("=1+1", "+x", 1)], up=["=1+1"])
    for name in ("m.csv", "m.xlsx"):
        rk.write_model(model, tmp_path / name)
    assert list(csv.reader((tmp_path / "m.csv").read_text().splitlines()))[1][:2] == [
        "'=1+1",
        "'+x",
    ]
    cell = openpyxl.load_workbook(tmp_path / "m.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_symbols_that_would_read_back_as_one_are_refused(tmp_path):
    failure, repair = sp.Dummy("x", positive=True), sp.Dummy("x", positive=True)
    model = rk.MarkovModel([(1, 2, failure), (2, 1, repair)], up=[1])
    with pytest.raises(ValueError, match="cannot be stored"):
        rk.write_model(model, tmp_path / "m.csv")


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path, model = written(tmp_path, CLEAN), rk.MarkovModel(ARCS, up=[])
    with pytest.raises(ValueError, match="cannot be stored"):
        rk.write_model(rk.MarkovModel([(0, 1, sp.exp(rk.symbols("x")))], [0]), path)
    with pytest.raises(ValueError, match="other sheets"):
        rk.write_model(model, workbook(tmp_path, [["notes"]]))

    def full(_):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        rk.write_model(model, path)
    assert path.read_bytes() == CLEAN.encode()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["plant.csv", "plant.xlsx"]
