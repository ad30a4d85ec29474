"""Markov chains by the textbook recipes: in floats for tame rates, and at high precision."""

import itertools

import mpmath
import numpy as np
from scipy.linalg import expm

DIGITS = 400


class Textbook:
    """Dense linear algebra on arcs (from, to, rate). The first state named is the start."""

    def __init__(self, arcs, up):
        self.arcs = list(arcs)
        self.states = list(dict.fromkeys(state for arc in self.arcs for state in arc[:2]))
        self.up = np.array([up(state) if callable(up) else state in up for state in self.states])
        index = {state: number for number, state in enumerate(self.states)}
        self.q = np.zeros((len(self.states),) * 2)
        for source, target, rate in self.arcs:
            self.q[index[source], index[target]] += rate
            self.q[index[source], index[source]] -= rate

    def probabilities(self, times):
        return np.array([expm(self.q * time)[0] for time in np.atleast_1d(times)])

    def steady(self):
        balance = self.q.T.copy()
        balance[0] = 1
        return np.linalg.solve(balance, np.eye(len(balance))[0])

    def availability(self, times=None):
        return (self.steady() if times is None else self.probabilities(times)) @ self.up

    def unavailability(self, times=None):
        return (self.steady() if times is None else self.probabilities(times)) @ ~self.up

    def reliability(self, times):
        inner = self.q[np.ix_(self.up, self.up)]
        return np.array([expm(inner * time)[0].sum() for time in np.atleast_1d(times)])

    def mttf(self):
        return np.linalg.inv(-self.q[np.ix_(self.up, self.up)])[0].sum()


def precise_generator(size, arcs):
    q = mpmath.zeros(size)
    for source, target, rate in arcs:
        q[source, target] += mpmath.mpf(rate)
        q[source, source] -= mpmath.mpf(rate)
    return q


@mpmath.workdps(DIGITS)
def precise_steady(size, arcs):
    """For an irreducible chain on the states 0 to size - 1."""
    balance = precise_generator(size, arcs).T
    balance[0, :] = mpmath.ones(1, size)
    return list(mpmath.lu_solve(balance, mpmath.eye(size)[:, 0]))


@mpmath.workdps(DIGITS)
def precise_mttf(size, arcs, up):
    q = precise_generator(size, arcs)
    inner = mpmath.matrix([[-q[i, j] for j in up] for i in up])
    return mpmath.lu_solve(inner, mpmath.ones(len(up), 1))[up.index(0)]


def precise_probabilities(size, arcs, time, bits=900):
    """The first row of exp(Q t), by Taylor series and squaring in whole numbers of 2**-bits."""
    with mpmath.workprec(bits + 100):
        q = precise_generator(size, arcs) * mpmath.mpf(time)
        squarings = max(0, int(mpmath.log(mpmath.mnorm(q, 1) + 1, 2))) + 12
        step = np.array([[int(x * 2 ** (bits - squarings)) for x in row] for row in q.tolist()])
        term = total = np.eye(size, dtype=int).astype(object) << bits
        for order in range(1, bits // 14):
            term = (term @ step >> bits) // order
            total = total + term
        for _ in range(squarings):
            total = total @ total >> bits
        return [mpmath.ldexp(value, -bits) for value in total[0]]


def units_one_by_one(units, works, crews=None, fail_while_down=True):
    """No lumping: a state says of each unit (failure rate, repair rate) whether it works."""
    arcs = []
    for state in itertools.product([True, False], repeat=len(units)):
        in_repair = [k for k, working in enumerate(state) if not working][:crews]
        for k, (failure, repair) in enumerate(units):
            flipped = (*state[:k], not state[k], *state[k + 1 :])
            exposed = state[k] and (fail_while_down or works(state))
            arcs.append((state, flipped, failure if exposed else repair * (k in in_repair)))
    return Textbook(arcs, works)


def eight_state_arcs(la, idle, lb, ma, mb):
    """The lecture slides' system, read off their equations. States 1, 2, 3 and 5 are up."""
    failures = [(1, 2, la + idle), (1, 3, 3 * lb), (2, 4, la), (2, 5, 3 * lb)]
    failures += [(3, 5, la + idle), (3, 6, 2 * lb), (5, 7, la), (5, 8, 2 * lb)]
    repairs_of_a = [(2, 1, ma), (4, 2, 2 * ma), (5, 3, ma), (7, 5, 2 * ma), (8, 6, ma)]
    repairs_of_b = [(3, 1, mb), (5, 2, mb), (6, 3, 2 * mb), (7, 4, mb), (8, 5, 2 * mb)]
    return failures + repairs_of_a + repairs_of_b
