"""The question that every model that can fail answers."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ..arrays import Floats
from ..results import Method


class Odds(NamedTuple):
    """The chances of working and of having failed. Neither is ever computed from the other."""

    r: Floats
    q: Floats


class Estimate(NamedTuple):
    """A figure with its method. Without a value, the method's description says why there is none."""

    value: float | None
    method: Method


class Life(ABC):
    """The time to a model's first failure. Times are a 1-D array of hours, in any order, from 0 up."""

    method: Method  # of `at`
    scale: float = 1.0  # hours: a rough time at which it fails, for searches to start from
    timeless: bool = False  # it holds a fixed probability, so its mean life has no meaning
    rate: float | None = None  # its failure rate, if that is constant

    @abstractmethod
    def at(self, times: Floats) -> Odds:
        """R(t) and Q(t), each to full relative precision."""

    @abstractmethod
    def density(self, times: Floats) -> Floats:
        """dQ/dt, to full relative precision."""

    def mttf(self) -> Estimate:
        """The mean life: by integration, unless a kind knows better."""
        from .mean_life import integrate

        return integrate(self)
