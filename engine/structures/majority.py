"""The solver of a majority structure: a voting core with spares, an adaptive voter and a crew."""

from collections.abc import Iterator

from ..context import Context
from ..lives.life import Life
from ..lives.steps import life_steps
from ..markov.solution import markov_life, markov_steps
from ..model.markov import Rules
from ..model.problems import Problem
from ..model.values import View
from ..model.voting import Majority
from ..results import Step
from .majority_rules import MEANINGS, SMALLEST_CORE, unit_count, units_needed, written
from .units import missing, resources_of, unit_problems, unit_rate


def steps(context: Context, name: str) -> list[Step]:
    view = context.view(name, Majority)
    solved = life_steps if is_simulated(view.record) else markov_steps
    return solved(context, name, tuple(_assumptions(view)))


def life(context: Context, name: str) -> Life:
    if is_simulated(context.view(name, Majority).record):
        from ..simulate.estimates import simulated_life

        return simulated_life(context, name)
    return markov_life(context, name)


def is_simulated(model: Majority) -> bool:
    return model.maintenance is not None and model.maintenance.law != "exponential"


def rules(context: Context, name: str) -> Rules:
    view = context.view(name, Majority)
    if is_simulated(view.record):
        raise view.error("rules can only hold a visit time of the exponential law", "maintenance", "law")
    return written(view, unit_rate(context, view.record.unit)).rules(name, MEANINGS, context.resources(name))


def resources(context: Context, name: str) -> dict[str, float]:
    view = context.view(name, Majority)
    return resources_of(context, view, unit_count(view))


def check(context: Context, name: str) -> Iterator[Problem]:
    view = context.view(name, Majority)
    yield from unit_problems(context, view)
    yield from missing(view, "size")
    yield from _crew_problems(view)
    if view.record.size is None:
        return
    size, need = view.whole("size"), units_needed(view)
    if need > size:
        yield view.problem(f"needs {need:,} units, but the core has only {size:,}", "need")
    if view.record.reconfiguration is not None and size <= SMALLEST_CORE:
        cause = f"has no effect: only a core of more than {SMALLEST_CORE} units can shrink"
        yield view.problem(cause, "reconfiguration", warning=True)


def _crew_problems(view: View[Majority]) -> Iterator[Problem]:
    crew = view.record.maintenance
    if crew is None:
        return
    if crew.law == "lognormal" and crew.sigma is None:
        yield view.problem("Visit sigma is missing: a lognormal visit time needs it", "maintenance", "sigma")
    if crew.law != "lognormal" and crew.sigma is not None:
        yield view.problem('belongs to the law "lognormal"', "maintenance", "sigma")
    if crew.law != "exponential" and view.whole("maintenance", "phases") > 1:
        yield view.problem('belongs to the law "exponential"', "maintenance", "phases")


def _assumptions(view: View[Majority]) -> Iterator[str]:
    model = view.record
    yield (
        f"The system fails when fewer than {units_needed(view):,} of the core's {view.whole('size'):,} units work"
        + (", or when the voter fails." if view.number("voter_rate") else ". The voter never fails.")
    )
    yield "Units fail independently and at a constant rate, and every failure is noticed at once."
    if unit_count(view) > view.whole("size"):
        yield "Hot spares fail as often as the core's units, and cold spares do not fail."
        yield "A connection that fails loses the switch; a warm-up that fails loses that spare."
    if model.reconfiguration is not None:
        yield (
            "Once no spare can be had, the core shrinks to an odd number of working units, at least three, and votes"
            " by their majority. If that fails, the voter adapts no more."
        )
    if model.maintenance is None:
        yield "Nothing is repaired."
    else:
        yield (
            "A visit of the crew takes the travel time plus the repair time of each unit, on average; the unit's own"
            " MTTR plays no part. Units go on failing meanwhile, and a system that has failed stays failed."
        )
