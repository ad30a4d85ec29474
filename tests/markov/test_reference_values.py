"""The lecture slides' results, and values computed apart from this project at 50 digits."""

import pytest
import sympy as sp

import relkit as rk
from oracles.chains import eight_state_arcs

lam, mu = rk.symbols("lambda mu")
s, t = rk.s, rk.t
UNIT = rk.MarkovModel([(1, 2, lam), (2, 1, mu)], up=[1])
PAIR = rk.MarkovModel([(1, 2, 2 * lam), (2, 1, mu), (2, 3, lam), (3, 2, 2 * mu)], up=[1, 2])
RATES = (1e-3, 2e-4, 2e-3, 0.05, 0.1)


def same(ours, theirs):
    return sp.simplify(ours - theirs) == 0


def eight_from_arcs(*rates):
    return rk.MarkovModel(eight_state_arcs(*rates), up=[1, 2, 3, 5])


def eight_from_parts(la, idle, lb, ma, mb):
    a, b = rk.Unit("A", la, ma), rk.Unit("B", lb, mb)
    structure = rk.series(rk.standby(a, copies=2, idle_rate=idle), rk.k_of_n(2, b, copies=3))
    return rk.build(structure, fail_while_down=False)


def test_one_unit():
    decay = sp.exp(-(lam + mu) * t)
    assert same(UNIT.availability(t), mu / (lam + mu) + lam / (lam + mu) * decay)
    assert same(UNIT.laplace()[1], (s + mu) / (s * (s + lam + mu)))
    assert same(UNIT.reliability(t), sp.exp(-lam * t))
    average = mu / (lam + mu) + lam * (1 - decay) / ((lam + mu) ** 2 * t)
    assert same(UNIT.interval_availability(t), average)
    assert (UNIT.mean_up_time(), UNIT.mean_down_time()) == (1 / lam, 1 / mu)
    assert UNIT.failure_frequency() == lam * mu / (lam + mu)


def test_identical_pair():
    assert PAIR.availability() == mu * (2 * lam + mu) / (lam + mu) ** 2
    assert PAIR.mttf() == (3 * lam + mu) / (2 * lam**2)
    assert same(PAIR.sojourn_times()[1], (lam + mu) / (2 * lam**2))
    assert PAIR.sojourn_times()[2] == 1 / lam
    assert same(PAIR.laplace()[3], 2 * lam**2 / (s * (s + 2 * lam + 2 * mu) * (s + lam + mu)))


def test_generator_and_equations_of_the_pair():
    rows = [[-2 * lam, 2 * lam, 0], [mu, -lam - mu, lam], [0, 2 * mu, -2 * mu]]
    assert PAIR.generator() == sp.Matrix(rows)
    p1, p2, p3 = (equation.lhs.args[0] for equation in PAIR.equations())
    assert same(PAIR.equations()[1].rhs, 2 * lam * p1 - (lam + mu) * p2 + 2 * mu * p3)


@pytest.mark.parametrize("make", [eight_from_arcs, eight_from_parts])
def test_eight_state_system(make):
    model = make(*RATES)
    assert (len(model.states), len(model.up), len(model.arcs)) == (8, 4, 18)
    assert model.unavailability() == pytest.approx(1.3642572197e-3, rel=1e-10)
    assert model.unavailability([10, 100]) == pytest.approx(
        [5.03645629491e-4, 1.36116176021e-3], rel=1e-11, abs=0
    )
    assert model.mttf() == pytest.approx(4148.87747052, rel=1e-11)
    assert model.failure_frequency() == pytest.approx(2.49466436707e-4, rel=1e-11, abs=0)
    assert model.mean_down_time() == pytest.approx(1.3642572197e-3 / 2.49466436707e-4, rel=1e-10)


def test_eight_state_system_in_symbols():
    names = rk.symbols("lambda_A lambda_I lambda_B mu_A mu_B")
    model, values = eight_from_parts(*names), dict(zip(names, RATES, strict=True))
    assert float(model.unavailability().subs(values)) == pytest.approx(1.3642572197e-3, rel=1e-10)
    assert float(model.mttf().subs(values)) == pytest.approx(4148.87747052, rel=1e-11)


def test_four_in_parallel_where_the_usual_recipe_fails():
    model = rk.build(rk.parallel(rk.Unit("A", 1e-6, 1), copies=4), crews=1)
    assert model.unavailability() == pytest.approx(2.3999904000096e-23, rel=1e-13, abs=0)
    assert model.mttf() == pytest.approx(4.166687500075e22, rel=1e-12)
