"""The exact search for any diagram: branch and bound over boxes, many at a time.

A box gives each variable a range of its options, which are in order of rising loss. A better block never harms a
diagram, so no design in a box beats its first corner. Before a box is halved it is narrowed from both sides: the
limits cut off options that are too dear, and the importance of each variable cuts off those that are too poor.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Ints
from ..loss import loss_of
from .greedy import improve
from .shelf import Shelf
from .tally import LOSS, Tally

_CELLS = 2**15  # boxes at a time, times variables
_NARROWINGS = 2
_ROUNDING = 1e-9


class _Boxes(NamedTuple):
    """The first and last option of each variable [variables, boxes], and a bound on each box."""

    first: Ints
    last: Ints
    bounds: Floats

    def only(self, which: Flags | Ints) -> "_Boxes":
        return _Boxes(self.first[:, which], self.last[:, which], self.bounds[which])


def search_boxes(shelf: Shelf, tally: Tally) -> None:
    search = _Search(shelf, tally)
    stack = list(search.halves(_Boxes(shelf.starts[:, None], shelf.ends[:, None] - 1, np.zeros(1))))
    tally.prove(min((boxes.bounds.min() for boxes in stack), default=math.inf))
    improve(shelf, tally)
    while tally.goes_on():
        stack += search.halves(stack.pop())
        tally.prove(min((boxes.bounds.min() for boxes in stack), default=math.inf))


class _Search:
    def __init__(self, shelf: Shelf, tally: Tally) -> None:
        self.shelf, self.tally = shelf, tally
        self.batch = max(16, _CELLS // len(shelf.starts))
        # Level k holds the least use among 2^k options from each one on, so any range takes two look-ups.
        levels = [shelf.use.T]
        while 2 ** len(levels) <= (shelf.ends - shelf.starts).max():
            level, half = levels[-1].copy(), 2 ** (len(levels) - 1)
            np.minimum(level[:, :-half], levels[-1][:, half:], out=level[:, :-half])
            levels.append(level)
        self.least = np.stack(levels, axis=1)  # [resources, levels, options]

    def halves(self, boxes: _Boxes) -> Iterator[_Boxes]:
        """What is left of these boxes, each cut in two, in batches with the most promising last."""
        for _ in range(_NARROWINGS):
            boxes = self._good_enough(self._affordable(boxes))
        boxes = boxes.only((boxes.first < boxes.last).any(axis=0) & (boxes.bounds <= self.tally.worth))
        first, last, every = boxes.first, boxes.last, np.arange(len(boxes.bounds))
        spread = self.shelf.use.T[:, first] - self._least_use(first, last)
        widths = np.tensordot(self.shelf.weights(self._caps()), spread, 1)
        variables = np.where(first < last, widths, -1).argmax(axis=0)
        middles = (first[variables, every] + last[variables, every]) // 2
        both = _Boxes(np.tile(first, 2), np.tile(last, 2), np.tile(boxes.bounds, 2))
        both.last[variables, every] = middles
        both.first[variables, every + len(every)] = middles + 1
        order = np.argsort(both.bounds, kind="stable")
        for start in reversed(range(0, len(order), self.batch)):
            yield both.only(order[start : start + self.batch])

    def _caps(self) -> Floats:
        caps = self.tally.caps.copy()
        caps[self.tally.column] = min(caps[self.tally.column], self.tally.worth)
        return caps

    def _least_use(self, first: Ints, last: Ints) -> Floats:
        """[resources, variables, boxes]"""
        level = np.frexp(last - first + 1)[1] - 1
        return np.minimum(self.least[:, level, first], self.least[:, level, last + 1 - (1 << level)])

    def _affordable(self, boxes: _Boxes) -> _Boxes:
        """Without the leading options that break a limit even if all other variables take their least."""
        least = self._least_use(boxes.first, boxes.last)
        totals = least.sum(axis=1)
        allowed = (self._caps()[1:, None] - totals)[:, None] + least
        first = boxes.first.copy()
        for level in reversed(range(self.least.shape[1])):
            ahead = np.minimum(first, boxes.last)
            first += (self.least[:, level, ahead] > allowed).any(axis=0) << level
        bounds = boxes.bounds if self.tally.column == LOSS else totals[self.tally.column - 1]
        return _Boxes(first, boxes.last, bounds).only((first <= boxes.last).all(axis=0))

    def _good_enough(self, boxes: _Boxes) -> _Boxes:
        """Without the trailing options that lose too much even if all other variables take their best."""
        shelf = self.shelf
        if not len(boxes.bounds):
            return boxes
        criteria = shelf.criteria(boxes.first)
        shelf.offer_best(boxes.first, criteria, self.tally)
        losses, cap = criteria[:, LOSS], self._caps()[LOSS]
        if self.tally.column == LOSS:
            boxes = boxes._replace(bounds=losses)
        boxes, losses = boxes.only(losses <= cap), losses[losses <= cap]
        if not len(losses):
            return boxes
        # R is linear in each variable, and the slope is its Birnbaum importance.
        headroom = np.exp(-losses) * -np.expm1(losses - cap * (1 + _ROUNDING)) * (1 + _ROUNDING)
        odds = shelf.odds(boxes.first)
        with np.errstate(all="ignore"):
            fall = np.fmin(headroom / shelf.tree.birnbaum(odds), 1)
        worst = loss_of(np.maximum(odds.r - fall, 0), odds.q + fall) * (1 + _ROUNDING)
        last = [np.searchsorted(shelf.losses[a:b], row, side="right") + a - 1 for a, b, row in shelf.spans(worst)]
        return boxes._replace(last=np.clip(last, boxes.first, boxes.last))
