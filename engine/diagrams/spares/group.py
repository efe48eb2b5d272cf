"""The choice of a formula for a design."""

from collections.abc import Callable

import numpy as np

from ...lives.combined import raised
from ...lives.laws import Fixed
from ...lives.life import Life
from ...model.problems import LimitError, Problem
from ..designs import Design
from .closed import ConstantStandby, fixed_standby
from .grid import GridPlace
from .hot import Hot
from .place import Place
from .standby import Standby

MAX_WAITING = 100_000
MAX_CONVOLVED = 100
MAX_SHARING = 400
_WORST_ERROR = 1e-2


def group_life(unit: Life, design: Design, place: Callable[[], Place | GridPlace]) -> Life:
    """`place` gives the unit's convolutions, which designs with other counts can share. A LimitError has no place."""
    need, spares = design.need, design.spares
    if not spares or not design.switch or unit.rate == 0:
        return raised(unit, need)
    if design.hot:
        return _load_shared(unit.rate, design) if design.load_sharing and unit.rate else Hot(unit, need, spares)
    if isinstance(unit, Fixed):
        return fixed_standby(unit, need, spares, design.switch)
    if unit.rate is not None:
        _at_most(MAX_WAITING, spares, "warm or cold spares")
        return ConstantStandby(unit.rate, need, spares, design.dormancy, design.switch)
    _at_most(MAX_CONVOLVED, spares, "warm or cold spares of a unit whose failure rate is not constant")
    whole_lives = need == 1 and not design.dormancy
    life = Standby(place(), need, spares, sum(design.switch**i for i in range(spares + 1)) if whole_lives else None)
    if not (life.method.error or 0) < _WORST_ERROR + 2 * (spares + 1) * (unit.method.error or 0):
        raise LimitError(Problem((), f'the life of "{design.use}" is too abrupt to be convolved to within 1 %'))
    return life


def _load_shared(rate: float, design: Design) -> Life:
    from ...markov.numerics import FirstPassage, Process, rate_matrix

    _at_most(MAX_SHARING, design.spares, "spares with load sharing")
    lost = np.arange(design.spares + 2)
    rates = np.array([rate * design.running_pace(good) for good in range(design.size, design.need - 1, -1)])
    process = Process(rate_matrix(len(lost), lost[:-1], lost[1:], rates), (lost == 0).astype(float))
    return FirstPassage(process, lost > design.spares)


def _at_most(limit: int, spares: int, what: str) -> None:
    if spares > limit:
        raise LimitError(Problem((), f"at most {limit:,} {what} can be solved, not {spares:,}"))
