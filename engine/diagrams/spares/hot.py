"""Hot spares: all units run, and some of them are needed."""

import math

import numpy as np

from ...arrays import Floats
from ...lives.combined import Composed
from ...lives.laws import quietly
from ...lives.life import Life, Odds

_FEW = 24  # units: up to here the binomial terms are summed, which needs no import


def beta_odds(a: float, b: float, odds: Odds) -> Odds:
    """I_r(a, b) and its complement I_q(b, a), both from whichever of r and q has the digits."""
    from scipy.special import betainc, betaincc

    young = odds.q < 0.5
    first, second, x = np.where(young, b, a), np.where(young, a, b), np.where(young, odds.q, odds.r)
    below, above = betainc(first, second, x), betaincc(first, second, x)
    return Odds(np.where(young, above, below), np.where(young, below, above))


def voted(unit: Odds, need: int, spares: int) -> Odds:
    """The chances that at least `need` of `need + spares` independent units work."""
    size = need + spares
    if size > _FEW:
        return beta_odds(need, spares + 1, unit)
    terms = [math.comb(size, lost) * unit.q**lost * unit.r ** (size - lost) for lost in range(size + 1)]
    r, q = np.sum(terms[: spares + 1], axis=0), np.sum(terms[spares + 1 :], axis=0)
    return Odds(r / (r + q), q / (r + q))


@quietly
def deciding(unit: Odds, need: int, spares: int) -> Floats:
    """The mean number of units on which the vote hangs: dQ/dq."""
    log_ways = math.lgamma(need + spares + 1) - math.lgamma(need) - math.lgamma(spares + 1)
    working = (need - 1) * unit.exposure() if need > 1 else 0.0
    failed = spares * Odds(unit.q, unit.r).exposure() if spares else 0.0
    return np.exp(log_ways - working - failed + 0 * unit.r)


class Hot(Composed):
    """The binomial law over any unit's own R and Q."""

    def __init__(self, unit: Life, need: int, spares: int) -> None:
        self.unit, self.sizes = unit, (need, spares)
        self.method = unit.method
        super().__init__([unit])

    def at(self, times: Floats) -> Odds:
        return voted(self.unit.at(times), *self.sizes)

    @quietly
    def density(self, times: Floats) -> Floats:
        return deciding(self.unit.at(times), *self.sizes) * self.unit.density(times)

    def endless(self) -> bool:
        return self.unit.endless()
