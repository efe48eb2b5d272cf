"""Good designs without a proof, found quickly: they let the exact search cut early, and stand if it is stopped."""

import numpy as np

from ...arrays import Floats, Ints
from ..loss import loss_of
from .shelf import Shelf
from .tally import LOSS, Tally

_CELLS = 2**18  # designs that climb together, times options
_ROUNDS = 12


def improve(shelf: Shelf, tally: Tally) -> None:
    """Climbs from the cheapest design; then from the best so far with some variables set back, while that helps."""
    prices = shelf.use @ shelf.weights(tally.caps)
    cheapest = np.lexsort((prices, shelf.variable))[shelf.starts]
    if tally.picks is None:
        _climb(shelf, cheapest[:, None].copy(), tally)
    count = int(np.clip(_CELLS // len(prices), 1, 8 * len(cheapest)))
    chance = np.random.default_rng(0)
    idle = 0
    while tally.picks is not None and idle < min(_ROUNDS, len(cheapest) // 4) and tally.goes_on():
        before, best = tally.value, (tally.picks + shelf.starts)[:, None]
        set_back = chance.random((len(cheapest), count)) < chance.uniform(1 / len(cheapest), 0.6, count)
        _climb(shelf, np.where(set_back, cheapest[:, None], best), tally, chance)
        idle = 0 if tally.value < before else idle + 1


def _climb(shelf: Shelf, designs: Ints, tally: Tally, chance: np.random.Generator | None = None) -> None:
    """Each design takes the step that gains most for its price, until none fits. `chance` makes their tastes differ."""
    shape = (len(shelf.starts), designs.shape[1])
    tastes = (np.ones(shape) if chance is None else chance.lognormal(0, 0.7, shape))[shelf.variable]
    while designs.size and tally.goes_on():
        criteria = shelf.criteria(designs)
        shelf.offer_best(designs, criteria, tally)
        caps = tally.caps.copy()
        if tally.column != LOSS:
            caps[tally.column] = min(caps[tally.column], tally.worth)
        merits = _merits(shelf, designs, criteria, caps) * tastes
        steps, going = merits.argmax(axis=0), np.flatnonzero(merits.max(axis=0) > 0)
        designs, tastes, steps = designs[:, going], tastes[:, going], steps[going]
        designs[shelf.variable[steps], np.arange(len(steps))] = steps


def _merits(shelf: Shelf, designs: Ints, criteria: Floats, caps: Floats) -> Floats:
    """[options, designs]: the fall of the loss for each unit of price, if the option took its variable's place."""
    held = designs[shelf.variable]
    rise = np.where(shelf.q[held] < 0.5, shelf.q[held] - shelf.q[:, None], shelf.r[:, None] - shelf.r[held])
    rise *= shelf.tree.birnbaum(shelf.odds(designs))[shelf.variable]
    losses = criteria[:, LOSS]
    gain = losses - loss_of(np.maximum(np.exp(-losses) + rise, 0), np.maximum(-np.expm1(-losses) - rise, 0))
    more = shelf.use[:, None] - shelf.use[held]
    fits = (more <= caps[1:] - criteria[:, 1:]).all(axis=2) & (rise > 0)
    return np.where(fits, gain / np.maximum(more @ shelf.weights(caps), 1e-12), 0)
