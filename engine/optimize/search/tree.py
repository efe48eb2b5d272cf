"""A diagram's logic as a tree of gates whose inputs fail independently."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...arrays import Floats
from ...lives.life import Odds


class Logic(Protocol):
    """Both functions take odds [inputs, designs]."""

    def evaluate(self, odds: Odds, /) -> Odds: ...

    def birnbaum(self, odds: Odds, /) -> Floats: ...


def _before(factors: Floats) -> Floats:
    """For each row, the product of those above it."""
    return np.cumprod(np.vstack([np.ones(factors.shape[1]), factors[:-1]]), axis=0)


class _Series:
    def evaluate(self, odds: Odds) -> Odds:
        return Odds(odds.r.prod(axis=0), np.minimum((odds.q * _before(odds.r)).sum(axis=0), 1))

    def birnbaum(self, odds: Odds) -> Floats:
        return _before(odds.r) * _before(odds.r[::-1])[::-1]


class _Parallel:
    def evaluate(self, odds: Odds) -> Odds:
        q, r = SERIES.evaluate(Odds(odds.q, odds.r))
        return Odds(r, q)

    def birnbaum(self, odds: Odds) -> Floats:
        return SERIES.birnbaum(Odds(odds.q, odds.r))


class _Idle:
    """Always works. It carries a block that cannot matter, but still takes its resources."""

    def evaluate(self, odds: Odds) -> Odds:
        return Odds(np.ones(odds.r.shape[1]), np.zeros(odds.r.shape[1]))

    def birnbaum(self, odds: Odds) -> Floats:
        return np.zeros_like(odds.r)


SERIES, PARALLEL, IDLE = _Series(), _Parallel(), _Idle()


class Gate(NamedTuple):
    logic: Logic
    inputs: list[int]


class Tree(NamedTuple):
    """The nodes are numbered: first the variables, then the gates, each after its inputs. The last is the top."""

    variables: int
    gates: Sequence[Gate]
    effort: int = 0  # the nodes of its decision diagrams

    def evaluate(self, odds: Odds) -> Odds:
        r, q = self._nodes(odds)
        return Odds(r[-1], q[-1])

    def birnbaum(self, odds: Odds) -> Floats:
        r, q = self._nodes(odds)
        slopes = np.ones_like(r)
        for node, (logic, inputs) in reversed(list(enumerate(self.gates, self.variables))):
            slopes[inputs] = slopes[node] * logic.birnbaum(Odds(r[inputs], q[inputs]))
        return slopes[: self.variables]

    def _nodes(self, odds: Odds) -> Odds:
        r, q = np.empty((2, self.variables + len(self.gates), odds.r.shape[1]))
        r[: self.variables], q[: self.variables] = odds
        for node, (logic, inputs) in enumerate(self.gates, self.variables):
            r[node], q[node] = logic.evaluate(Odds(r[inputs], q[inputs]))
        return Odds(r, q)
