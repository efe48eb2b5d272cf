"""The steps of a part or diagram with repair. What no exact method reaches is simulated, and says so."""

from collections.abc import Callable
from functools import partial

import numpy as np
from msgspec.structs import replace

from ...context import Context
from ...lives.life import Estimate, Life
from ...lives.questions import chance_figures, values_of
from ...lives.steps import mean_figure, sentence, target_verdict
from ...lives.without_repair import qualified
from ...model.fields import Quantity
from ...model.problems import LimitError, Problem
from ...model.project import Fallible
from ...model.units import HOURS_A_YEAR
from ...notation import duration
from ...results import Chance, Figure, Method, Section, Step
from ..blocks import placed_at
from . import wording
from .availability import NotExact
from .averages import long_run, mission_average
from .building import availability_of
from .charts import unavailability_section, with_repair_section
from .upkeep import has_repaired_parts, is_tested

_AVAILABILITY = "Availability"
_WITH_REPAIR = "First failure, with repair"
_IN_TIME = ("unavailability", "mean_unavailability")
_STEADY = ("steady_unavailability", "failure_frequency")
_FROM_STEADY = ("steady_availability", "mean_up_time", "mean_down_time", "downtime_a_year")


def availability_steps(context: Context, name: str) -> list[Step]:
    on_demand = ("pfd_avg", "sil") if is_tested(context, name) else ()
    return [
        Step((*_IN_TIME, *on_demand), partial(_placed, _in_time_section, context, name)),
        Step((*_STEADY, *_FROM_STEADY), partial(_placed, _steady_section, context, name)),
        Step((), partial(_placed, unavailability_section, context, name)),
    ]


def first_failure_steps(context: Context, name: str) -> list[Step]:
    return [
        Step(("with_repair",), partial(_placed, _first_failure_section, context, name)),
        Step((), lambda: with_repair_section(context, name, _first_failure(context, name))),
    ]


def _placed(section: Callable[[Context, str], Section], context: Context, name: str) -> Section:
    try:
        return section(context, name)
    except LimitError as error:
        raise placed_at(error, ("models", name)) from None


def _simulated(context: Context, name: str, keys: tuple[str, ...], title: str, reason: NotExact) -> Section:
    from ...simulate.estimates import simulated_repair_steps

    sections = [step.run() for step in simulated_repair_steps(context, name, keys)]
    figures = tuple(figure for each in sections for figure in each.figures if figure.key.partition(".")[0] in keys)
    lacking = [
        Problem(("models", name), f"the simulation gives no {figure.key}: {figure.remark}", warning=True)
        for figure in figures
        if figure.value is None
    ]
    return Section(
        key=keys[0],
        title=title,
        figures=figures,
        charts=tuple(chart for each in sections for chart in each.charts),
        notes=(f"These figures are simulated, since {reason}.", *(note for each in sections for note in each.notes)),
        warnings=(*(warning for each in sections for warning in each.warnings), *lacking[:1]),
    )


def _completed(section: Section, *more: Figure) -> Section:
    figures = (*section.figures, *more)
    return replace(section, figures=figures, values=values_of(figures))


def _in_time_section(context: Context, name: str) -> Section:
    try:
        section = Section(key=_IN_TIME[0], title=_AVAILABILITY, figures=_in_time_figures(context, name))
    except NotExact as reason:
        section = _simulated(context, name, _IN_TIME, _AVAILABILITY, reason)
    tested = is_tested(context, name)
    warnings = (*section.warnings, *wording.unrepaired_warning(context, name))
    section = replace(section, assumptions=wording.assumptions(context, name), warnings=warnings)
    if tested and any(test.interval > context.mission_time for test in availability_of(context, name).schedules):
        section = replace(section, warnings=(*section.warnings, Problem(("models", name), wording.SHORT_MISSION, True)))
    mean = next(figure for figure in section.figures if figure.key == "mean_unavailability")
    return _completed(section, *(wording.on_demand(mean) if tested else ()))


def _in_time_figures(context: Context, name: str) -> tuple[Figure, Figure]:
    availability, time = availability_of(context, name), context.mission_time
    down = min(float(availability.at(np.array([time])).q[0]), 1.0)
    now = Figure(_IN_TIME[0], f"Unavailability at {duration(time)}", down, Quantity.PROBABILITY, availability.method)
    mean = Figure(_IN_TIME[1], f"Mean unavailability over {duration(time)}", None, Quantity.PROBABILITY)
    try:
        value, method = context.remember(name, ("mean down", time), lambda: mission_average(availability, time))
    except LimitError as error:
        return now, replace(mean, remark=sentence(str(error)))
    return now, replace(mean, value=value, method=method)


def _steady_section(context: Context, name: str) -> Section:
    try:
        (up, down), frequency, method = context.remember(
            name, "long run", lambda: long_run(availability_of(context, name))
        )
    except NotExact as reason:
        section = _simulated(context, name, _STEADY, _AVAILABILITY, reason)
        share, rate = (next(figure for figure in section.figures if figure.key == key) for key in _STEADY)
        chance = Chance(1 - share.value, share.value) if isinstance(share.value, float) else None
    else:
        chance = Chance(min(float(up[0]), 1.0), min(float(down[0]), 1.0))
        share = Figure(_STEADY[0], "Unavailability in the long run", chance.complement, Quantity.PROBABILITY, method)
        rate = Figure(_STEADY[1], "Failure frequency in the long run", frequency, Quantity.RATE, method)
        section = Section(key=_STEADY[0], title=_AVAILABILITY, figures=(share, rate))
    if chance and chance.value == 0:
        section = replace(section, notes=(*section.notes, wording.DOWN_FOR_GOOD))
    return _completed(section, *_from_steady(chance, share.method, rate, not is_tested(context, name)))


def _from_steady(chance: Chance | None, method: Method | None, rate: Figure, headline: bool) -> list[Figure]:
    up, down = chance or (None, None)
    spells = method
    if method and method.kind == "simulated" and rate.method:
        spells = replace(method, error=(method.error or 0) + (rate.method.error or 0))

    def spell(key: str, label: str, share: float | None, headline: str = "") -> Figure:
        if share is None or not isinstance(rate.value, float) or not rate.value or share / rate.value > 1e308:
            return Figure(key, label, None, Quantity.TIME, remark="It needs a failure frequency above zero.")
        return Figure(key, label, share / rate.value, Quantity.TIME, spells, headline=headline)

    short, lost = ("Availability", "Downtime a year") if headline and up else ("", "")
    yearly = None if down is None else down * HOURS_A_YEAR
    return [
        Figure(_FROM_STEADY[0], "Availability in the long run", chance, Quantity.RELIABILITY, method, headline=short),
        Figure("downtime_a_year", "Downtime a year in the long run", yearly, Quantity.TIME, method, headline=lost),
        spell("mean_up_time", "Mean up time", up, short and "Mean up time"),
        spell("mean_down_time", "Mean down time", down),
    ]


def _first_failure(context: Context, name: str) -> Life | NotExact:
    def solved() -> Life | NotExact:
        try:
            life = availability_of(context, name).first_failure(context.mission_time)
            life.at(np.array([context.mission_time]))  # the limits of the numerics show on first use
        except LimitError as error:
            return NotExact(error.problems[0].cause)
        return life

    return context.remember(name, ("first failure", context.mission_time), solved)


def _first_failure_section(context: Context, name: str) -> Section:
    section = _first_failure_figures(context, name)
    figures = {figure.key: figure for figure in section.figures}
    r, q = figures["with_repair.reliability"], figures["with_repair.unreliability"]
    if not (has_repaired_parts(context, name) and isinstance(q.value, float) and q.method):
        return section
    figures[r.key] = replace(r, headline=f"R({duration(context.mission_time)}), with repair")
    target = context.view(name, Fallible).optional("target")
    verdict = None if target is None else qualified(target_verdict(target, q.value, q.method), "With repair")
    return replace(section, figures=tuple(figures.values()), verdict=verdict)


def _first_failure_figures(context: Context, name: str) -> Section:
    life, time = _first_failure(context, name), context.mission_time
    if isinstance(life, NotExact):
        return _completed(_simulated(context, name, ("with_repair",), _WITH_REPAIR, life))
    odds = life.at(np.array([time]))
    mean: Estimate = context.remember(name, ("mttf with repair", time), life.mttf)
    return _completed(
        Section(key="with_repair", title=_WITH_REPAIR),
        *chance_figures(odds, life.method, f"with repair at {duration(time)}", "with_repair."),
        mean_figure("with_repair.mttf", "Mean time to first failure with repair", mean),
    )
