"""Figures that no exact method reaches, found by simulation and labelled so. They always come from the same seed."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..context import Context
from ..control import progress
from ..model.fields import Quantity
from ..model.problems import LimitError, Problem
from ..notation import duration, show
from ..results import Axis, Chance, Chart, Figure, Lines, Method, Section, Step
from . import trials
from .ensemble import MOST_EVENTS, TooLong
from .findings import band
from .sample import FEWEST_FAMILIES, USEFUL, Sample, growing

if TYPE_CHECKING:
    from ..lives.life import Life

SEED = 0

_PATIENCE = 8.0
_WIDEST = 0.3  # a figure whose interval is wider than this share of it is not given
_TOO_FEW = "The simulation saw too few failures to tell."
_ROUGH = "Only a rough figure: the simulation saw few failures."
_OVERLOOKS = "There are very many ways of failing. The simulation may have missed rare ones, and so look too good."
_TOO_LONG = f"a history would hold more than {MOST_EVENTS:,} events, which is too long to simulate"


def simulated_life(context: Context, name: str) -> "Life":
    """The life of a majority structure or of equipment, whatever the law of its repair times."""
    from ..lives.life import Estimate
    from .observed_life import ObservedLife

    with _within_reach(name):
        mean = _measured(context, name, trials.mean_with_repair, "the mean life")
        mean_life = mean.figure("mttf", "", Quantity.TIME)
        if not isinstance(mean_life.value, float) or not mean_life.method:
            raise LimitError(Problem(("models", name), "the simulation saw too few failures to tell its life"))
        whole = _measured(context, name, partial(trials.whole_life, mean_life.value), "the reliability")
    assert whole.experiment.curve is not None
    exposures = whole.sample.interval(whole.experiment.curve)
    known = exposures.precision() <= _WIDEST
    if known.sum() < 2:
        raise LimitError(Problem(("models", name), "the simulation saw too few failures to tell its life"))
    knots, values = whole.experiment.times[known], np.maximum.accumulate(exposures.value[known])
    half = min(int(np.searchsorted(knots, knots[-1] / 2 * (1 - 1e-9))), len(knots) - 2)
    late_rate = float((values[-1] - values[half]) / (knots[-1] - knots[half]))
    method = whole.method(whole.precision(), " (rough where R is under 0.01)")
    return ObservedLife(knots, values, late_rate, Estimate(mean_life.value, mean_life.method), method)


def simulated_success(context: Context, name: str) -> tuple[Chance, Method]:
    """The chance that a task on a part is done in time, whatever the law of its repair times."""
    with _within_reach(name):
        found = _measured(context, name, trials.task_outcome, "the task")
    chance, method, _ = found.chance("success", "failure")
    if chance is None or method is None:
        raise LimitError(Problem(("models", name), "the simulation saw too few failures to tell"))
    return chance, method


def simulated_repair_steps(context: Context, name: str, keys: Collection[str] | None = None) -> list[Step]:
    """The figures with repair of a part or a diagram; with `keys`, only the steps that give any of those."""
    steps = [
        Step(("unavailability", "mean_unavailability"), partial(_in_time_section, context, name)),
        Step(("steady_unavailability", "failure_frequency"), partial(_long_run_section, context, name)),
        Step(("with_repair",), partial(_first_failure_section, context, name)),
    ]
    return [step for step in steps if keys is None or any(key in keys for key in step.keys)]


class _Measured(NamedTuple):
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
        if error > _WIDEST or found.families < FEWEST_FAMILIES / 2:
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


def _measured(context: Context, name: str, design: trials.Design, subject: str) -> _Measured:
    def measure() -> _Measured:
        progress(None, f"Simulating {subject}")
        experiment = trials.designed(design, context, name, SEED)
        with closing(growing(context, experiment.trial, SEED)) as samples:
            for sample in samples:
                found = _Measured(experiment, sample)
                precision = found.precision()
                # Where nothing at all has shown, as in a model that cannot fail, going on is of little use.
                if sample.enough(precision, _PATIENCE / 10 if np.isinf(precision) else _PATIENCE):
                    break
                progress(sample.share_done(precision, _PATIENCE), f"Simulating {subject}")
        return found

    timed = design in trials.TIMED
    return context.remember(name, ("simulated", subject, timed and context.mission_time), measure)


@contextmanager
def _within_reach(name: str) -> Iterator[None]:
    try:
        yield
    except TooLong:
        raise LimitError(Problem(("models", name), _TOO_LONG)) from None


def _section(title: str, figures: tuple[Figure, ...], charts: tuple[Chart, ...] = ()) -> Section:
    values: dict[str, Any] = {}
    for figure in figures:
        top, _, inner = figure.key.rpartition(".")
        held = values.setdefault(top, {}) if top else values
        held[inner] = figure.value.value if isinstance(figure.value, Chance) else figure.value
    return Section(key=next(iter(values)), title=title, values=values, figures=figures, charts=charts)


def _figures(
    context: Context, name: str, design: trials.Design, subject: str, wanted: Mapping[str, tuple[str, Quantity]]
) -> tuple[Figure, ...]:
    """Figures that the others can do without: where the histories are too long, they say so and have no value."""
    try:
        found = _measured(context, name, design, subject)
    except TooLong:
        remark = f"Out of reach: {_TOO_LONG}."
        return tuple(Figure(key, label, None, quantity, remark=remark) for key, (label, quantity) in wanted.items())
    return tuple(found.figure(key, *described) for key, described in wanted.items())


def _in_time_section(context: Context, name: str) -> Section:
    mission = duration(context.mission_time)
    with _within_reach(name):
        found = _measured(context, name, trials.availability, "the unavailability")
    figures = (
        found.figure("unavailability", f"Unavailability at {mission}", Quantity.PROBABILITY),
        found.figure("mean_unavailability", f"Mean unavailability over {mission}", Quantity.PROBABILITY),
    )
    title = "Unavailability, averaged over slices of the mission"
    return _section("Availability", figures, found.chart(name, "unavailability", title, "Unavailability"))


def _long_run_section(context: Context, name: str) -> Section:
    wanted = {
        "steady_unavailability": ("Unavailability in the long run", Quantity.PROBABILITY),
        "failure_frequency": ("Failure frequency in the long run", Quantity.RATE),
    }
    return _section("Availability", _figures(context, name, trials.long_run, "the long run", wanted))


def _first_failure_section(context: Context, name: str) -> Section:
    with _within_reach(name):
        found = _measured(context, name, trials.with_repair, "the reliability with repair")
    chance, method, remark = found.chance("reliability", "unreliability")
    when = f"with repair at {duration(context.mission_time)}"
    q = chance and chance.complement
    wanted = {"with_repair.mttf": ("Mean time to first failure with repair", Quantity.TIME)}
    figures = (
        Figure("with_repair.reliability", f"Reliability {when}", chance, Quantity.RELIABILITY, method, remark),
        Figure("with_repair.unreliability", f"Unreliability {when}", q, Quantity.PROBABILITY, method, remark),
        *_figures(context, name, trials.mean_with_repair, "the mean life with repair", wanted),
    )
    charts = found.chart(name, "with_repair", "Unreliability Q(t) with repair", "Unreliability")
    return _section("First failure, with repair", figures, charts)
