import math

import numpy as np
import pytest

import relkit as rk
from oracles.chains import Textbook, eight_state_arcs

PUMP = rk.MarkovModel([("up", "down", 0.1), ("down", "up", 0.4)], up=["up"])


def test_estimates_cover_the_matrix_exponential():
    arcs, up = eight_state_arcs(0.02, 0.01, 0.03, 0.1, 0.2), [1, 2, 3, 5]
    exact, runs = Textbook(arcs, up), rk.MarkovModel(arcs, up).simulate(900, runs=6000, seed=1)
    assert exact.availability([5, 40]) in runs.availability([5, 40], confidence=0.999)
    assert exact.reliability(40) in runs.reliability(40, confidence=0.999)
    assert exact.mttf() in runs.mttf(confidence=0.999)


def test_intervals_cover_about_as_often_as_they_claim():
    average = 0.8 + 0.2 * (1 - math.exp(-25)) / 25
    runs = [PUMP.simulate(50, runs=100, seed=seed) for seed in range(300)]
    assert 0.91 < np.mean([average in each.interval_availability() for each in runs]) < 0.99
    assert 0.91 < np.mean([0.1 * average in each.failure_frequency() for each in runs]) < 0.99


def test_a_seed_fixes_the_paths():
    first, again, other = (PUMP.simulate(100, runs=3, seed=seed).path(2) for seed in (7, 7, 8))
    assert first.times.tolist() == again.times.tolist() != other.times.tolist()
    assert first.states[:3] == ("up", "down", "up")
    assert first.times[0] == 0 and (np.diff(first.times) > 0).all()


def test_no_failure_seen_is_not_certainty():
    runs = rk.MarkovModel([("up", "down", 1e-12)], up=["up"]).simulate(10, runs=100, seed=1)
    assert runs.unavailability(10).high == pytest.approx(1 - 0.025 ** (1 / 100))
    with pytest.raises(ValueError, match="100 of 100 runs had not failed"):
        runs.mttf()


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: PUMP.simulate(-1), "horizon"),
        (lambda: PUMP.simulate(10, runs=0), "runs"),
        (lambda: PUMP.simulate(10, runs=10**9), "limited to"),
        (lambda: PUMP.simulate(10).availability(11), "past the horizon"),
        (lambda: PUMP.simulate(10).availability(1, confidence=95), "confidence"),
        (lambda: rk.MarkovModel([(0, 1, rk.symbols("a"))], [0]).simulate(1), "subs"),
    ],
)
def test_bad_input_is_named(call, named):
    with pytest.raises(ValueError, match=named):
        call()
