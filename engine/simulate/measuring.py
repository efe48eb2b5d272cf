"""Simulating a figure until it is precise enough, and saying how precise it is."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

import numpy as np

from ..context import Context
from ..control import progress
from ..model.fields import Quantity
from ..model.problems import LimitError, Problem
from ..notation import show
from ..results import Axis, Chance, Chart, Figure, Lines, Method
from . import trials
from .ensemble import MOST_EVENTS, TooLong
from .findings import band
from .sample import FEWEST_FAMILIES, USEFUL, Sample, growing

SEED = 0

_PATIENCE = 8.0
WIDEST = 0.3  # a figure whose interval is wider than this share of it is not given
_TOO_FEW = "The simulation saw too few failures to tell."
_ROUGH = "Only a rough figure: the simulation saw few failures."
_OVERLOOKS = "There are very many ways of failing. The simulation may have missed rare ones, and so look too good."
TOO_LONG = f"a history would hold more than {MOST_EVENTS:,} events, which is too long to simulate"


class Measured(NamedTuple):
    experiment: trials.Experiment
    sample: Sample

    def precision(self) -> float:
        """That of the least precise figure."""
        found = [self.sample.interval(measure) for measure in self.experiment.measures.values()]
        return max((float(each.precision().max()) for each in found if each.value.any()), default=np.inf)

    def method(self, error: float, remark: str = "") -> Method:
        histories = show(self.sample.histories, Quantity.WHOLE)
        doubt = "" if self.sample.thorough else " that may miss rare ways of failing"
        return Method("simulated", f"{histories} weighted histories{doubt}{self.experiment.remark}{remark}", error)

    def figure(self, key: str, label: str, quantity: Quantity) -> Figure:
        found = self.sample.interval(self.experiment.measures[key.rpartition(".")[2]])
        error = float(found.precision())
        if error > WIDEST or found.families < FEWEST_FAMILIES / 2:
            return Figure(key, label, None, quantity, remark=_TOO_FEW)
        value = min(float(found.value), 1.0) if quantity is Quantity.PROBABILITY else float(found.value)
        remark = _ROUGH if error > USEFUL else "" if self.sample.thorough else _OVERLOOKS
        return Figure(key, label, value, quantity, self.method(error), remark)

    def chance(self, good: str, bad: str) -> tuple[Chance | None, Method | None, str]:
        """Two chances that sum to 1, with the method and the remark of the smaller."""
        values = {key: float(self.sample.interval(self.experiment.measures[key]).value) for key in (good, bad)}
        smaller = self.figure(min(values, key=values.__getitem__), "", Quantity.PROBABILITY)
        total = sum(values.values())
        chance = Chance(values[good] / total, values[bad] / total) if smaller.method else None
        return chance, smaller.method, smaller.remark

    def chart(self, name: str, key: str, title: str, axis: str) -> tuple[Chart, ...]:
        times, curve = self.experiment.times, self.experiment.curve
        if curve is None or not times.any():
            return ()
        series = band(f"{name}, simulated, with its 95 % band", times, self.sample.interval(curve))
        return (Lines(key, title, Axis("Time", Quantity.TIME), Axis(axis, Quantity.PROBABILITY, True), (series,)),)


def measured(context: Context, name: str, design: trials.Design, subject: str) -> Measured:
    def measure() -> Measured:
        progress(None, f"Simulating {subject}")
        experiment = trials.designed(design, context, name, SEED)
        with closing(growing(context, experiment.trial, SEED)) as samples:
            for sample in samples:
                found = Measured(experiment, sample)
                precision = found.precision()
                # Where nothing at all has shown, as in a model that cannot fail, going on is of little use.
                if sample.enough(precision, _PATIENCE / 10 if np.isinf(precision) else _PATIENCE):
                    break
                progress(sample.share_done(precision, _PATIENCE), f"Simulating {subject}")
        return found

    timed = design in trials.TIMED
    return context.remember(name, ("simulated", subject, timed and context.mission_time), measure)


@contextmanager
def within_reach(name: str) -> Iterator[None]:
    try:
        yield
    except TooLong:
        raise LimitError(Problem(("models", name), TOO_LONG)) from None
