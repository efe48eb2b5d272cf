"""Figures that no exact method reaches, found by simulation and labelled so. They always come from the same seed."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..context import Context
from ..model.fields import Quantity
from ..model.problems import LimitError, Problem
from ..notation import duration
from ..results import Chance, Chart, Figure, Method, Section, Step
from . import trials
from .ensemble import TooLong
from .measuring import TOO_LONG, WIDEST, measured, within_reach

if TYPE_CHECKING:
    from ..lives.life import Life


def simulated_life(context: Context, name: str) -> "Life":
    """The life of a majority structure or of equipment, whatever the law of its repair times."""
    from ..lives.life import Estimate
    from .observed_life import ObservedLife

    with within_reach(name):
        mean = measured(context, name, trials.mean_with_repair, "the mean life")
        mean_life = mean.figure("mttf", "", Quantity.TIME)
        if not isinstance(mean_life.value, float) or not mean_life.method:
            raise _too_few(name)
        whole = measured(context, name, partial(trials.whole_life, mean_life.value), "the reliability")
    assert whole.experiment.curve is not None
    exposures = whole.sample.interval(whole.experiment.curve)
    known = exposures.precision() <= WIDEST
    if known.sum() < 2:
        raise _too_few(name)
    knots, values = whole.experiment.times[known], np.maximum.accumulate(exposures.value[known])
    half = min(int(np.searchsorted(knots, knots[-1] / 2 * (1 - 1e-9))), len(knots) - 2)
    late_rate = float((values[-1] - values[half]) / (knots[-1] - knots[half]))
    method = whole.method(whole.precision(), " (rough where R is under 0.01)")
    return ObservedLife(knots, values, late_rate, Estimate(mean_life.value, mean_life.method), method)


def simulated_success(context: Context, name: str) -> tuple[Chance, Method]:
    """The chance that a task on a part is done in time, whatever the law of its repair times."""
    with within_reach(name):
        found = measured(context, name, trials.task_outcome, "the task")
    chance, method, _ = found.chance("success", "failure")
    if chance is None or method is None:
        raise _too_few(name)
    return chance, method


def simulated_repair_steps(context: Context, name: str, keys: Collection[str] | None = None) -> list[Step]:
    """The figures with repair of a part or a diagram; with `keys`, only the steps that give any of those."""
    steps = [
        Step(("unavailability", "mean_unavailability"), partial(_in_time_section, context, name)),
        Step(("steady_unavailability", "failure_frequency"), partial(_long_run_section, context, name)),
        Step(("with_repair",), partial(_first_failure_section, context, name)),
    ]
    return [step for step in steps if keys is None or any(key in keys for key in step.keys)]


def _too_few(name: str) -> LimitError:
    return LimitError(Problem(("models", name), "the simulation saw too few failures to tell"))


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
        found = measured(context, name, design, subject)
    except TooLong:
        remark = f"Out of reach: {TOO_LONG}."
        return tuple(Figure(key, label, None, quantity, remark=remark) for key, (label, quantity) in wanted.items())
    return tuple(found.figure(key, *described) for key, described in wanted.items())


def _in_time_section(context: Context, name: str) -> Section:
    mission = duration(context.mission_time)
    with within_reach(name):
        found = measured(context, name, trials.availability, "the unavailability")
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
    with within_reach(name):
        found = measured(context, name, trials.with_repair, "the reliability with repair")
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
