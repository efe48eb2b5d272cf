"""The availability of whatever is one Markov chain."""

from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...lives.life import LONGEST, Life, Odds
from ...markov.numerics import Process, Transient, steady_state, transient
from ...markov.numerics.process import states_text
from ...markov.numerics.squaring import ERROR, Exponential, Powers, stochastic
from ...results import Method
from .availability import Availability, Settled, constant
from .chains import Chain
from .passage import first_passage

_SAME_TIME = 1e-14  # relative: 0.3 h is the time of the third test, at intervals of 0.1 h


class Chained(Availability):
    """A chain without tests. `life` is its first failure, where that is known apart from the chain."""

    def __init__(self, chain: Chain, life: Life | None = None) -> None:
        self._chain, self._life = chain, life
        self._watch = np.column_stack([~chain.down, chain.down, chain.failing]).astype(float)
        self.quickest = 1 / max(chain.rates.sum(axis=1).max(), 1 / LONGEST)

    @cached_property
    def _transient(self) -> Transient:
        return transient(Process(self._chain.rates, self._chain.start), self._watch[:, :2])

    @cached_property
    def _steady(self) -> tuple[Floats, Method]:
        steady = steady_state(Process(self._chain.rates, self._chain.start))
        return steady.shares @ self._watch, steady.method

    @property
    def method(self) -> Method:
        return self._transient.method

    @property
    def settled_method(self) -> Method:
        return self._steady[1]

    def at(self, times: Floats) -> Odds:
        up, down = self._transient.at(times).T
        return Odds(up / (up + down), down / (up + down))

    def settled(self, times: Floats) -> Settled:
        return constant(times, *self._steady[0])

    def first_failure(self, mission: float) -> Life:
        return self._life or first_passage(self._chain)

    def chain(self) -> Chain:
        return self._chain


class Tested(Chained):
    """A chain with one schedule of tests. Powers of the matrix of one interval reach any test at once."""

    def __init__(self, chain: Chain, life: Life | None = None) -> None:
        super().__init__(chain, life)
        [(self._schedule, self._jump)] = chain.tests
        self.schedules = frozenset([self._schedule])
        self._exponential = Exponential(chain.rates)

    @property
    def method(self) -> Method:
        return Method("numerical", f"matrix exponentials between the tests, {states_text(len(self._watch))}", ERROR)

    @property
    def settled_method(self) -> Method:
        return self.method

    @cached_property
    def _powers(self) -> Powers:
        return Powers(stochastic(self._exponential.over(self._schedule.interval)[0] @ self._jump))

    @cached_property
    def _after_first(self) -> Floats:
        return self._exponential.advance(self._chain.start[None], np.array([self._schedule.first])) @ self._jump

    @cached_property
    def _after_last(self) -> Floats:
        return self._powers.apply(self._after_first.copy(), np.array([1e300]))

    def at(self, times: Floats) -> Odds:
        first, interval = self._schedule
        with np.errstate(over="ignore"):
            held = np.clip(np.ceil((times * (1 - _SAME_TIME) - first) / interval), 0, 1e300)  # the tests so far
        counts, which = np.unique(held, return_inverse=True)
        rows = self._powers.apply(np.repeat(self._after_first, len(counts), axis=0), np.maximum(counts - 1, 0))
        rows[counts == 0] = self._chain.start
        since = np.where(held > 0, np.clip(times - first - (held - 1) * interval, 0, interval), times)
        up, down, _ = (self._exponential.advance(rows[which], since) @ self._watch).T
        return Odds(up / (up + down), down / (up + down))

    def settled(self, times: Floats) -> Settled:
        since = np.mod(times - self._schedule.first, self._schedule.interval)
        return Settled(*(self._exponential.advance(self._after_last, since) @ self._watch).T)
