"""A diagram's logic as a tree of gates whose inputs fail independently."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...arrays import Floats
from ...diagrams.logic.thresholds import Threshold
from ...lives.life import Odds


class Logic(Protocol):
    """Both functions take odds [inputs, designs]."""

    def evaluate(self, odds: Odds, /) -> Odds: ...

    def birnbaum(self, odds: Odds, /) -> Floats: ...


class _AllOrAny:
    """Series or parallel, of any number of inputs: merging changes their count."""

    def __init__(self, *, series: bool) -> None:
        self._series = series

    def evaluate(self, odds: Odds) -> Odds:
        r, q = self._threshold(odds).evaluate(odds)
        return Odds(np.minimum(r, 1), np.minimum(q, 1))

    def birnbaum(self, odds: Odds) -> Floats:
        return self._threshold(odds).birnbaum(odds)

    def _threshold(self, odds: Odds) -> Threshold:
        return Threshold(len(odds.r) if self._series else 1, len(odds.r))


class _Idle:
    """Always works. It carries a block that cannot matter, but still takes its resources."""

    def evaluate(self, odds: Odds) -> Odds:
        return Odds(np.ones(odds.r.shape[1]), np.zeros(odds.r.shape[1]))

    def birnbaum(self, odds: Odds) -> Floats:
        return np.zeros_like(odds.r)


SERIES, PARALLEL, IDLE = _AllOrAny(series=True), _AllOrAny(series=False), _Idle()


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
