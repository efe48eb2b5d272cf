"""The Pareto front of the first resource against the loss, with the other limits kept."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...control import progress
from ..search.dominance import undominated
from ..search.tally import LOSS
from .answers import changed, least
from .catalogue import Catalogue, Found

MOST_POINTS = 400
SAMPLES = 16

_EQUAL = 1 - 1e-12


class Front(NamedTuple):
    points: list[Found]
    listed: bool = False  # found all at once, not budget by budget
    complete: bool = False  # no undominated design within its range is missing
    proven: bool = True  # each point is the best that its amount of the resource can buy


def fronts(catalogue: Catalogue, marked: Found | None) -> Iterator[Front]:
    """The front as it grows, from the leanest design to well past the marked one. The last is the result."""
    space, caps = catalogue.space, changed(catalogue.caps(), LOSS)
    low = space.least_use[0]
    spent = max(marked.criteria[1] if marked else 0, caps[1] if caps[1] < space.most_use[0] else 0, low)
    high = min(low + max(2 * (spent - low), low / 2) or np.inf, space.most_use[0])
    if marked and (marked.criteria[2:] > caps[2:]).any():
        marked = None
    if listing := space.listed(changed(caps, 1, high)[1:]):
        criteria, options = listing
        kept = undominated(criteria[:, LOSS], criteria[:, 1:2])
        shown = kept[np.unique(np.linspace(0, len(kept) - 1, min(len(kept), MOST_POINTS)).round().astype(int))]
        points = list(map(Found, options(shown), criteria[shown]))
        yield Front(_joined(points, marked), listed=True, complete=len(shown) == len(kept))
        return
    points, proven = [], True
    budgets = np.unique(np.floor(np.linspace(low, high, SAMPLES)))
    for done, budget in enumerate(budgets):
        progress(done / len(budgets), "Tracing the front")
        answer = least(catalogue, LOSS, changed(caps, 1, budget), catalogue.request.seconds / (3 * SAMPLES), grace=0)
        points += [answer.found] if answer.found else []
        proven &= answer.proven or not answer.found
        yield Front(_joined(points, marked), proven=proven)


def _joined(points: list[Found], marked: Found | None) -> list[Found]:
    """In the order of the resource. The marked design stands for any that equals it."""
    if marked:
        loss, use = marked.criteria[:2]
        points = [marked, *(p for p in points if p.criteria[1] < use or p.criteria[LOSS] < loss * _EQUAL)]
    criteria = np.reshape([point.criteria[:2] for point in points], (-1, 2))
    return [points[i] for i in undominated(criteria[:, LOSS], criteria[:, 1:])]
