"""The question that everything repairable answers, and the answers that need no Markov chain."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Floats
from ...lives.laws import Fixed, quietly
from ...lives.life import CLOSED_FORM, LONGEST, Life, Odds, resting_on
from ...model.problems import LimitError, Problem
from ...results import Method
from .renewal import Renewal

if TYPE_CHECKING:
    from .chains import Chain

_WORST_ERROR = 1e-4


class NotExact(LimitError):
    """No exact method reaches this figure. Simulation may."""

    def __init__(self, cause: str | Problem) -> None:
        super().__init__(Problem((), cause) if isinstance(cause, str) else cause)


class Schedule(NamedTuple):
    """Tests at `first`, `first + interval`, and so on."""

    first: float
    interval: float


class Upkeep(NamedTuple):
    """How a part is looked after."""

    mttr: float
    memoryless: bool = True  # repair times are exponential
    schedule: Schedule | None = None
    coverage: float = 1.0


class Settled(NamedTuple):
    """The long run: the chances of being up and down, and how often it goes down."""

    up: Floats
    down: Floats
    frequency: Floats


class Availability(ABC):
    """Something that may come back after a failure. `r` is the chance that it is up, and `q` that it is down."""

    repaired: bool = True
    schedules: frozenset[Schedule] = frozenset()
    quickest: float = LONGEST  # hours: the shortest time over which its chances change

    @property
    def method(self) -> Method:
        """Of the values that `at` has given."""
        return CLOSED_FORM

    @property
    def settled_method(self) -> Method:
        return self.method

    @abstractmethod
    def at(self, times: Floats) -> Odds:
        """At the time of a test, the test has not yet happened."""

    @abstractmethod
    def settled(self, times: Floats) -> Settled:
        """At these times plus very many whole cycles of the tests."""

    @abstractmethod
    def first_failure(self, mission: float) -> Life:
        """The time until it first goes down. An approximate one states its error at the mission time."""

    @abstractmethod
    def chain(self) -> "Chain":
        """Its states, for a joint chain with others."""


class Unrepaired(Availability):
    """Once failed, it stays so."""

    repaired = False

    def __init__(self, life: Life, states: "Callable[[], Chain]") -> None:
        """`states` is asked only if the life is neither a fixed chance nor of a constant rate."""
        self.life, self._states = life, states

    @property
    def method(self) -> Method:
        return self.life.method

    @property
    def settled_method(self) -> Method:
        return self.life.method if self.life.endless() else CLOSED_FORM

    def at(self, times: Floats) -> Odds:
        return self.life.at(times)

    def settled(self, times: Floats) -> Settled:
        r, q = self.life.at(np.array([LONGEST])) if self.life.endless() else (0.0, 1.0)
        return constant(times, r, q, 0.0)

    def first_failure(self, mission: float) -> Life:
        return self.life

    def chain(self) -> "Chain":
        from .chains import two_states

        if isinstance(self.life, Fixed):
            return two_states(self.life.r, self.life.q)
        return self._states() if self.life.rate is None else two_states(1.0, 0.0, self.life.rate)


class Renewed(Availability):
    """One unit of any law, whose repair begins at once. In the long run only the two mean times matter."""

    def __init__(self, life: Life, upkeep: Upkeep, name: str) -> None:
        self._life, self._upkeep, self._name = life, upkeep, name
        self.quickest = min(upkeep.mttr or LONGEST, life.scale)
        self._renewal: Renewal | None = None

    @property
    def method(self) -> Method:
        return Method("numerical", "the renewal equation", self._renewal.error) if self._renewal else CLOSED_FORM

    @property
    def settled_method(self) -> Method:
        return resting_on(CLOSED_FORM, [self._life.mttf().method])

    @quietly
    def at(self, times: Floats) -> Odds:
        if not self._upkeep.mttr:
            return Odds(np.ones(len(times)), np.zeros(len(times)))
        if self._life.rate is None and self._upkeep.memoryless:
            return self._renewed_until(float(times.max())).at(times)
        up, down, _ = self.settled(times)
        faded = times * markov_rate(self._life, self._upkeep, self._name) + times / self._upkeep.mttr
        return Odds(up + down * np.exp(-faded), down * -np.expm1(-faded))

    def _renewed_until(self, time: float) -> Renewal:
        if self._renewal is None or self._renewal.horizon < time:
            horizon = max(2 * time, self.quickest)  # the curves go on to twice the mission time
            self._renewal = Renewal(self._life, self._upkeep.mttr, min(horizon, LONGEST))
        if not self._renewal.error < _WORST_ERROR:
            raise NotExact(f'the failures and repairs of "{self._name}" are too many or too regular to be summed')
        return self._renewal

    def settled(self, times: Floats) -> Settled:
        mean, mttr = self._life.mttf().value, self._upkeep.mttr
        if mean is None:
            return constant(times, 1.0, 0.0, 0.0)
        return constant(times, mean / (mean + mttr), mttr / (mean + mttr), 1 / (mean + mttr))

    def first_failure(self, mission: float) -> Life:
        return self._life

    def chain(self) -> "Chain":
        from ..designs import Design
        from .chains import block_chain

        return block_chain(Design(self._name), markov_rate(self._life, self._upkeep, self._name), self._upkeep)


class Unsolved(Availability):
    """What no exact method reaches. It stands in a diagram, so that the figures that do not need it can be had."""

    def __init__(self, reason: NotExact, life: Life | None) -> None:
        self._reason, self._life = str(reason), life

    def at(self, times: Floats) -> Odds:
        raise NotExact(self._reason)

    def settled(self, times: Floats) -> Settled:
        raise NotExact(self._reason)

    def first_failure(self, mission: float) -> Life:
        if self._life is None:
            raise NotExact(self._reason)
        return self._life

    def chain(self) -> "Chain":
        raise NotExact(self._reason)


def markov_rate(life: Life, upkeep: Upkeep, name: str) -> float:
    """The failure rate of a part that a Markov chain can stand for."""
    if life.rate is None:
        raise NotExact(f'"{name}" does not fail at a constant rate')
    if not upkeep.memoryless:
        raise NotExact(f'the repair times of "{name}" are not exponential')
    return life.rate


def constant(times: Floats, up: Floats | float, down: Floats | float, frequency: float) -> Settled:
    return Settled(*(np.full(len(times), value) for value in (up, down, frequency)))
