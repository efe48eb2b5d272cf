"""Good designs without a proof, found quickly: they let the exact search cut early, and stand if it is stopped."""

import numpy as np

from ...arrays import Floats, Ints
from ..loss import loss_of
from .shelf import Shelf
from .tally import LOSS, Tally

_MOST_SET_BACK = 30  # variables of a design that is shaken


def shake(shelf: Shelf, tally: Tally, count: int, chance: np.random.Generator) -> None:
    """Climbs from the best design so far with a few variables set back; or, without one, from the cheapest."""
    cheapest = np.lexsort((shelf.use @ shelf.weights(tally.caps), shelf.variable))[shelf.starts, None]
    if tally.picks is None:
        climb(shelf, cheapest, tally)
        return
    numbers = 1 + min(len(cheapest), _MOST_SET_BACK) ** chance.random(count)
    set_back = chance.random((len(cheapest), count)) * len(cheapest) < numbers
    climb(shelf, np.where(set_back, cheapest, (tally.picks + shelf.starts)[:, None]), tally, chance)


def climb(shelf: Shelf, designs: Ints, tally: Tally, chance: np.random.Generator | None = None) -> None:
    """Each design takes the step that gains most for its price, until none fits. `chance` makes their tastes differ."""
    shape = (len(shelf.starts), designs.shape[1])
    tastes = (np.ones(shape) if chance is None else chance.lognormal(0, 0.7, shape))[shelf.variable]
    while designs.size and tally.goes_on():
        criteria = shelf.criteria(designs)
        shelf.offer_best(designs, criteria, tally)
        merits = _merits(shelf, designs, criteria, tally.aims()) * tastes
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
