"""The undominated options of a block or of a group of blocks, and how groups are merged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...control import checkpoint
from ...lives.life import Odds
from ..loss import loss_of
from .dominance import undominated
from .tree import Logic

_CHUNK = 2**13


@dataclass(frozen=True, eq=False, slots=True)
class Menu:
    """Options in order of rising loss. Row i of `picks` says what option i takes from each of `parts`.

    A part is a menu, or the number of a variable: the pick is then one of that variable's options as first given.
    """

    odds: Odds
    criteria: Floats  # [options, criteria]: the loss, then the resources
    parts: Sequence["Menu | int"]
    picks: Ints

    def __len__(self) -> int:
        return len(self.criteria)

    @property
    def use(self) -> Floats:
        return self.criteria[:, 1:]


def menu_of(variable: int, odds: Odds, use: Floats) -> Menu:
    return _sifted(odds, use, (variable,), np.arange(len(use))[:, None])


def combinations(menus: Sequence[Menu]) -> int:
    return math.prod(map(len, menus))


def merged(logic: Logic, menus: Sequence[Menu], caps: Floats | None = None) -> Menu:
    """The menu of a gate, from every combination of its inputs' options whose use is within `caps`."""
    count = combinations(menus)
    picks, numbers = np.empty((len(menus), count), dtype=np.int32), np.arange(count)
    for row, menu in zip(picks[::-1], menus[::-1], strict=True):
        numbers, row[:] = np.divmod(numbers, len(menu))
    use = np.zeros((count, menus[0].use.shape[1]))
    for menu, row in zip(menus, picks, strict=True):
        use += menu.use[row]
    if caps is not None:
        within = (use <= caps).all(axis=1)
        picks, use = picks[:, within], use[within]
    r, q = np.empty((2, len(use)))
    for start in range(0, len(use), _CHUNK):
        checkpoint()
        chunk = slice(start, start + _CHUNK)
        inputs = [(menu.odds.r[row], menu.odds.q[row]) for menu, row in zip(menus, picks[:, chunk], strict=True)]
        r[chunk], q[chunk] = logic.evaluate(Odds(*np.stack(inputs, axis=1)))
    return _sifted(Odds(r, q), use, menus, picks.T)


def _sifted(odds: Odds, use: Floats, parts: Sequence[Menu | int], picks: Ints) -> Menu:
    losses = loss_of(*odds)
    kept = undominated(losses, use)
    kept = kept[np.argsort(losses[kept], kind="stable")]
    return Menu(Odds(odds.r[kept], odds.q[kept]), np.column_stack([losses[kept], use[kept]]), parts, picks[kept])


def unfolded(menus: Sequence[Menu], picks: Ints, variables: int) -> Ints:
    """From options of these menus [designs, menus] to the options of the variables [designs, variables]."""
    options = np.zeros((len(picks), variables), dtype=int)
    stack: list[tuple[Menu | int, Ints]] = list(zip(menus, picks.T, strict=True))
    while stack:
        part, picked = stack.pop()
        if isinstance(part, Menu):
            stack += zip(part.parts, part.picks[picked].T, strict=True)
        else:
            options[:, part] = picked
    return options
