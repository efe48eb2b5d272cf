"""The choice of a solution in time."""

import math
from functools import cached_property

import numpy as np

from ...arrays import Flags, Floats
from ...notation import duration
from ...results import Method
from .krylov import Krylov
from .periodic import Periodic
from .process import MAX_FULL, SMALL, Process, Transient, out_of_reach, states_text
from .squaring import Squaring
from .uniformisation import Uniformisation

SQUARING_UP_TO = SMALL  # states
QUICK = 0.15  # seconds, up to which single steps are taken without trying anything else
PATIENCE = 60.0  # seconds, up to which a slow but sure method is used where Krylov's falls short
NEGLIGIBLE = 1e-30

_GOOD = 2e-10  # relative errors
_TOLERABLE = 1e-6


def transient(process: Process, watch: Floats) -> Transient:
    """p(t) · watch at any times. `watch` has a row for each state, and a column for each sum that is wanted."""
    if process.clocks:
        return Periodic(process, watch)
    return Squaring(process, watch) if process.size <= SQUARING_UP_TO else Large(process, watch)


class Large(Transient):
    """For each time, the quickest method that gives all the digits. The seconds are estimates, never measured."""

    def __init__(self, process: Process, watch: Floats) -> None:
        self._process, self._watch = process, watch
        self._steps = Uniformisation(process, watch)
        self._used: dict[str, float] = {}  # each method's name, with its largest error so far

    @cached_property
    def _krylov(self) -> Krylov:
        return Krylov(self._process, self._watch)

    @cached_property
    def _squaring(self) -> Squaring:
        return Squaring(self._process, self._watch)

    @property
    def method(self) -> Method:
        names = " and ".join(self._used) or "uniformisation or a rational Krylov method"
        error = max(self._used.values(), default=_GOOD)
        return Method("numerical", f"{names}, {states_text(self._process.size)}", error)

    def at(self, times: Floats) -> Floats:
        values, quick = np.empty((len(times), self._watch.shape[1])), self._quick(times)
        values[quick] = self._by(self._steps, times[quick])
        if not quick.all():
            values[~quick] = self._later(times[~quick])
        return values

    def distribution(self, time: float) -> Floats:
        times = np.array([time])
        if self._quick(times)[0]:
            return self._steps.distribution(time)
        values, errors = self._krylov.at(times)
        if (errors > _TOLERABLE * values).any() and (sure := self._sure(time, PATIENCE)):
            return sure.distribution(time)
        values, errors = self._krylov.distribution(time)
        return np.where(errors <= _TOLERABLE * values, values, np.nan)

    def _quick(self, times: Floats) -> Flags:
        # A Krylov window costs about as much as a few thousand single steps.
        return (self._steps.seconds(times) <= QUICK) | (self._steps.count(times) <= 10_000 * QUICK)

    def _later(self, times: Floats) -> Floats:
        values, errors = self._krylov.at(times)
        negligible = np.abs(values) + errors < NEGLIGIBLE
        doubtful = ~(errors <= _GOOD * values)
        patience = np.where((doubtful & ~negligible).any(axis=1), PATIENCE, PATIENCE / 30)
        chosen = {row: self._sure(times[row], patience[row]) for row in np.flatnonzero(doubtful.any(axis=1))}
        kept = np.ones(len(times), bool)
        for sure in dict.fromkeys(filter(None, chosen.values())):
            rows = [row for row in chosen if chosen[row] is sure]
            values[rows], kept[rows] = self._by(sure, times[rows]), False
        lost = ~(errors <= _TOLERABLE * values) & kept[:, None]
        if (missing := (lost & ~negligible).any(axis=1)).any():
            raise out_of_reach(
                f"with {states_text(self._process.size)} and rates so far apart, the probabilities at "
                f'{duration(times[missing][0])} cannot be had to six digits; make the fastest events "instant"'
            )
        values[lost] = 0
        if kept.any():
            counted = kept[:, None] & (values > 0) & ~negligible
            self._note("a rational Krylov method", (errors[counted] / values[counted]).max(initial=_GOOD))
        return values

    def _sure(self, time: float, patience: float) -> Transient | None:
        """The quicker of the two methods that cannot lose digits, if it is quick enough."""
        size, times = self._process.size, np.array([time])
        squarings = 10 + math.log2(2 + self._steps.count(times)[0])
        full = min(squarings, 80) * size**3 * 6e-11 if size <= MAX_FULL else math.inf
        single = self._steps.seconds(times)[0]
        return None if min(full, single) > patience else self._steps if single < full else self._squaring

    def _by(self, solution: Transient, times: Floats) -> Floats:
        values = solution.at(times)
        if times.any():
            self._note(solution.method.description.partition(",")[0], solution.method.error or 0)
        return values

    def _note(self, name: str, error: float) -> None:
        self._used[name] = max(self._used.get(name, 0.0), float(error))
