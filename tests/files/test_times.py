import openpyxl
import pytest

import relkit as rk

SAVED = [
    "hours\n0.5\n12\n1500.25\n",
    "0.5\r12\r1500.25",
    "0,5\n12\n1500,25\n",
    "0,50\n12,00\n1500,25\n",
    "Dauer\n0,5\n12\n1.500,25\n",
    "Dauer;\n0,5;\n12;\n1 500,25;\n",
    'Repair time (h)\n"0.5"\n\n 12 \n"1,500.25"\n',
    "Repair log, bay 2\n\nTime (h)\n0,5\n12,0\n1500,25\n",
    "when,hours,who\n2024-01-02,0.5,A\n2024-02-02,1.2e1,B\n,1500.25\n",
    "part\thours\nseal\t0,5\nvalve\t12\nshaft\t1500,25\n",
    "Repair times\n\nDauer\n0.5\n12\n1500.25",
    "Repair times\nDauer (Std.)\n0.5\n12\n1500.25",
    "0.5, 12, 1500.25",
]


def read(folder, content, encoding="utf-8", **arguments):
    (folder / "log.csv").write_bytes(content.encode(encoding))
    return rk.read_times(folder / "log.csv", **arguments).tolist()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("content", SAVED)
def test_a_file_as_people_save_it(content, encoding, tmp_path):
    assert read(tmp_path, content, encoding) == [0.5, 12, 1500.25]


@pytest.mark.parametrize("column", ["Up time (h)", "up_time", " UP TIME", "up_time_h", 1])
def test_a_column_by_name_or_position(column, tmp_path):
    assert read(tmp_path, "Log\nunit,Up time (h)\n1,194\n1,15\n", column=column) == [194, 15]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Repairs"], [], ["hours"], [0.5], [], [1.125], ["2,5"]):
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    assert rk.read_times(tmp_path / "log.xlsx").tolist() == [0.5, 1.125, 2.5]


@pytest.mark.parametrize(("decimal", "expected"), [(",", [1.234, 5]), (".", [1234, 5])])
def test_the_reader_can_settle_an_ambiguous_number(decimal, expected, tmp_path):
    assert read(tmp_path, "hours\n1,234\n5\n", decimal=decimal) == expected


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("hours\n1\n\nabc\n", None, "line 4, column 'hours': 'abc' is not a number"),
        ("hours\noops\n2\n", None, "line 2, column 'hours'"),
        ("Dauer\nn/a\n2\n", None, "line 2, column 'Dauer'"),
        ('hours\n1\n""\n2\n', None, "line 3.*empty"),
        ("3 h\n2\n", None, "line 1"),
        ("hours\n1\n-2\n", None, "line 3.*not negative"),
        ("hours\n1:30\n2\n", None, "line 2"),
        ("id,hours\n1,5\n2,\n", "hours", "line 3, column 'hours': the cell is empty"),
        ("id,hours\n1,5\n2,0,5\n", "hours", "line 3.*decimal comma"),
        ("id,hours\n1,5\n", None, r"several columns.*\['id', 'hours'\]"),
        ("id,hours\n1,5\n", "days", "no column 'days'"),
        ("hours\n1,234\n5\n", None, "line 2.*decimal="),
        ("1,194\n2,15\n3,41\n", None, "two columns or decimal commas"),
        ("hours\n", None, "no numbers"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(content, column, message, tmp_path):
    with pytest.raises(ValueError, match=rf"log\.csv.*{message}"):
        read(tmp_path, content, column=column)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"no file .*nothing\.csv"):
        rk.read_times(tmp_path / "nothing.csv")
