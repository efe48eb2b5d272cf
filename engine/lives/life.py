"""The question that every model that can fail answers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..results import Method

CLOSED_FORM = Method("exact", "closed form")
SMALLEST = 1e-290  # below this, a chance or a time has begun to lose digits to underflow
LONGEST = 1e290  # hours: as good as never

_KINDS = ("exact", "numerical", "approximate", "simulated")


class Odds(NamedTuple):
    """The chances of working and of having failed. Neither is ever computed from the other."""

    r: Floats
    q: Floats

    def exposure(self) -> Floats:
        """−ln R, from whichever of the two has the digits."""
        with np.errstate(divide="ignore"):
            return np.where(self.q < 0.5, -np.log1p(-np.minimum(self.q, 0.5)), -np.log(self.r))


def odds_of(exposure: Floats) -> Odds:
    """R = exp(−exposure), and its complement."""
    return Odds(np.exp(-exposure), -np.expm1(-exposure))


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
    density_error: float = 0.0  # relative, where the density is less sure than R and Q
    beats: frozenset[float] = frozenset()  # hours: R has a kink at every multiple of each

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

    def exposure(self, times: Floats) -> Floats:
        """The cumulative hazard, −ln R(t). Kinds that can do so give it where R itself underflows."""
        return self.at(times).exposure()

    def hazard(self, times: Floats) -> Floats:
        """The failure rate of those that still work; NaN where R is too small to tell."""
        if self.rate is not None:
            return np.full(len(times), self.rate)
        r = self.at(times).r
        with np.errstate(over="ignore"):
            return self.density(times) / np.where(r > SMALLEST, r, np.nan)

    def endless(self) -> bool:
        """Whether it may work for ever."""
        return self.mttf().value is None


def resting_on(method: Method, others: Iterable[Method]) -> Method:
    """The method of a figure that is made from other figures: as weak as the weakest, with all their errors."""
    inexact = [other for other in others if other.kind != "exact"]
    if not inexact:
        return method
    weakest = max(inexact, key=lambda other: (_KINDS.index(other.kind), other.error or 0))
    kind = max(method.kind, weakest.kind, key=_KINDS.index)
    error = sum(each.error or 0.0 for each in (method, *inexact))
    # Only the first step and the root of a chain of methods are named, which keeps the phrase short.
    root = weakest.description.rpartition(", on ")[2]
    first = method.description.partition(", on ")[0]
    return Method(kind, root if first in (root, CLOSED_FORM.description) else f"{first}, on {root}", error or None)
