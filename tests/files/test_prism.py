import pytest

import relkit as rk

LABELS = '0="init" 1="deadlock" 2="good"\n1: 2\n2: 0 2\n'
ARCS = ((0, 1, 0.5), (1, 0, 0.002), (1, 2, 0.25), (2, 1, 0.004))
DIALECTS = {
    "m.tra": "3 4\n0 1 0.5\n1 0 0.002\n1 2 0.25\n2 1 4.0E-3\n",
    "m.new.tra": "# Transitions (CTMC)\r\n3 4\r\n0 1 0.5\r\n1 0 0.002\r\n1 2 0.25\r\n2 1 0.004",
    "m.exact.tra": "3 6\n0 0 7\n0 1 1/2 mend\n1 0 1/500\n1 2 1/4\n2 1 1/500 on\n2 1 1/500 right\n",
}


def read(folder, transitions, labels=LABELS, name="m.tra", **arguments):
    (folder / name).write_bytes(transitions.encode())
    (folder / "m.lab").write_text(labels)
    return rk.read_prism(folder / name, **arguments)


@pytest.mark.parametrize("name", DIALECTS)
def test_dialects(name, tmp_path):
    model = read(tmp_path, DIALECTS[name], "# Labels\n" + LABELS, name, up="good")
    assert (model.arcs, model.up, model.start) == (ARCS, (1, 2), 2)
    assert rk.read_prism(tmp_path / name, down="good").up == (0,)


@pytest.mark.parametrize("dialect", ["prism", "storm"])
def test_round_trip(dialect, tmp_path):
    model = rk.MarkovModel([("a", "b", 0.1 / 3), ("b", "a", 1e-9), ("b", "c", 2)], ["a", "b"], "b")
    rk.write_prism(model, tmp_path / "m.tra", dialect=dialect)
    read = rk.read_prism(tmp_path / "m.tra")
    assert read.arcs == ((0, 1, 0.1 / 3), (1, 0, 1e-9), (1, 2, 2))
    assert (read.states, read.up, read.start) == ((0, 1, 2), (0, 1), 1)


@pytest.mark.parametrize(
    ("transitions", "labels", "message"),
    [
        ("3 2\n0 1 1\n", LABELS, "promises 2 transitions and holds 1"),
        ("3 1\n0 3 1\n", LABELS, r"m\.tra, line 2, column 'to'"),
        ("3 1\n\n0 1 -1\n", LABELS, "line 3, column 'rate'"),
        ("3 1\n0 1 x\n", LABELS, "line 2, column 'rate'"),
        ("3 4 5\n", LABELS, "line 1"),
        ("# Transitions (DTMC)\n3 0\n", LABELS, "DTMC"),
        ("99999999999 0\n", LABELS, "past the limit"),
        ("3 0\n", '0="init" 1="bad"\n0: 0\n', r"no label 'good'.*\['init', 'bad'\]"),
        ("3 0\n", '0="init" 1="good"\n0: 1\n', 'exactly one state "init"'),
        ("3 0\n", '0="init" 1="good"\n0: 5\n', r"m\.lab, line 2"),
    ],
)
def test_a_bad_file_is_refused(transitions, labels, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, transitions, labels, up="good")


def test_symbols_cannot_be_exported(tmp_path):
    with pytest.raises(ValueError, match="numbers for rates"):
        rk.write_prism(rk.MarkovModel([(0, 1, rk.symbols("a"))], [0]), tmp_path / "m.tra")
