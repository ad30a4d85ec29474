"""Figures published by others, from the data and descriptions that ship with the course."""

import numpy as np
import pytest
from scipy import stats

import relkit as rk
from oracles.published import cluster


def cluster_model(n, level):
    start, moves, holds = cluster(n)
    return rk.MarkovModel.from_rule(start, moves, holds(level))


def test_two_processors_with_imperfect_coverage():
    model = rk.read_model(rk.data_file("two_processors.csv"), up=["2", "RC", "1"])
    published = {"2": 0.9983916, "RC": 2.995e-6, "RB": 6.6559e-6, "1": 0.00159742, "0": 1.2779e-6}
    assert model.steady_state() == pytest.approx(published, rel=1e-4)
    assert int(model.mttf()) == 24_857


def test_raid_5():
    group = rk.build(rk.k_of_n(15, rk.Unit("disk", 1 / 200_000, 1), copies=16))
    years = group.mttf() / (100 / 16) / 8760
    assert (round(years, 1), round(years, -3)) == (3044.6, 3000)


def test_workstation_cluster():
    premium, minimum = cluster_model(2, 2), cluster_model(2, 1)
    assert (len(premium.states), len(premium.arcs)) == (276, 1120)
    assert premium.availability() == pytest.approx(0.9999615335623628, abs=1e-14)
    assert minimum.unreliability(2000) == pytest.approx(0.001158395575, rel=1e-8)
    assert minimum.unavailability(20) == pytest.approx(2.201599927e-6, rel=1e-8)


# From Storm, on the cluster written in its own language by benchmarks/storm_agreement.py.
@pytest.mark.parametrize(
    ("n", "states", "long_run", "at_20", "within_200"),
    [
        (8, 2772, 1.669307742024e-4, 1.440572643582e-4, 7.913222109813e-3),
        (16, 10_132, 3.549112281918e-4, 3.004682779804e-4, 1.580809650561e-2),
    ],
)
def test_larger_clusters_against_storm(n, states, long_run, at_20, within_200):
    model = cluster_model(n, n)
    assert len(model.states) == states
    # Storm's steady state is good to its default precision.
    assert model.unavailability() == pytest.approx(long_run, rel=1e-6)
    ours = (model.unavailability(20), model.unreliability(200))
    assert ours == pytest.approx((at_20, within_200), rel=1e-9)


def test_air_conditioners():
    path = rk.data_file("proschan_aircon.csv")
    hours, aircraft = rk.read_times(path, "interval_h"), rk.read_times(path, "aircraft")
    assert (len(hours), hours.sum(), len(set(aircraft))) == (213, 19_839, 13)
    assert stats.weibull_min.fit(hours, floc=0)[0] == pytest.approx(0.92455, abs=1e-5)
    for number, shape in ((3, 0.8697), (6, 1.456)):
        ages = np.cumsum(hours[aircraft == number])
        assert (len(ages) - 1) / np.log(ages[-1] / ages).sum() == pytest.approx(shape, rel=2e-4)


def test_transceiver_repairs():
    hours = rk.read_times(rk.data_file("transceiver_repair.csv"))
    assert (len(hours), hours.sum()) == pytest.approx((46, 165.9))
    ratio, _, shape = stats.invgauss.fit(hours, floc=0)
    sigma, _, median = stats.lognorm.fit(hours, floc=0)
    fitted = (ratio * shape, shape, np.log(median), sigma)
    assert fitted == pytest.approx((3.606522, 1.658853, 0.658392, 1.101791), abs=1e-6)
