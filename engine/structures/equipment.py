"""The solver of equipment: units with spares, repair crews, a switchover and monitoring."""

from collections.abc import Iterator
from functools import partial

from ..context import Context
from ..lives.life import Life
from ..lives.steps import life_steps
from ..markov.solution import markov_life, markov_steps
from ..model.equipment import Equipment
from ..model.markov import Rules
from ..model.parts import Part
from ..model.problems import Problem
from ..model.values import View
from ..notation import duration
from ..results import Step
from .equipment_rules import MEANINGS, written
from .equivalent import equivalent_section
from .group import Group, group_of
from .units import resources_of, unit_problems


def steps(context: Context, name: str) -> list[Step]:
    solved = life_steps if is_simulated(context, name) else markov_steps
    shared = solved(context, name, tuple(_assumptions(group_of(context, name))))
    return [*shared, Step(("equivalent",), partial(equivalent_section, context, name))]


def life(context: Context, name: str) -> Life:
    if is_simulated(context, name):
        from ..simulate.estimates import simulated_life

        return simulated_life(context, name)
    return markov_life(context, name)


def is_simulated(context: Context, name: str) -> bool:
    """Whether the law of the repair time matters, and is one that rules cannot hold."""
    view = context.view(name, Equipment)
    unit = context.view(view.record.unit, Part)
    return unit.record.repair_law != "exponential" and bool(_spares(view) and unit.number("mttr"))


def rules(context: Context, name: str) -> Rules:
    if is_simulated(context, name):
        raise context.view(name, Equipment).error("rules can only hold a repair time of the exponential law", "unit")
    return written(group_of(context, name)).rules(name, MEANINGS, context.resources(name))


def resources(context: Context, name: str) -> dict[str, float]:
    view = context.view(name, Equipment)
    return resources_of(context, view, view.whole("need") + _spares(view))


def check(context: Context, name: str) -> Iterator[Problem]:
    view = context.view(name, Equipment)
    model = view.record
    yield from unit_problems(context, view)
    if model.unit and context.view(model.unit, Part).record.mttr is None:
        yield view.problem(f'"{model.unit}" has no repair time: give that part an mttr', "unit")
    if view.whole("warm_spares") and model.dormancy is None:
        yield view.problem("Dormancy is missing: warm spares need it", "dormancy")
    if view.number("switchover", "time") and not _spares(view):
        yield view.problem("there is no spare to switch over to", "switchover", warning=True)
    if view.optional("monitoring", "inspection_interval") and view.number("monitoring", "spare_coverage") == 1:
        cause = "has no effect: with a spare_coverage of 1 no failure stays hidden"
        yield view.problem(cause, "monitoring", "inspection_interval", warning=True)


def _spares(view: View[Equipment]) -> int:
    return view.whole("hot_spares") + view.whole("warm_spares") + view.whole("cold_spares")


def _assumptions(group: Group) -> Iterator[str]:
    yield "Units fail independently and at a constant rate. R and MTTF are for the first system failure."
    if not group.spares:
        return
    yield "Good units fill the main places first, then the hot, the warm and the cold reserve."
    crews = "One crew repairs" if group.crews == 1 else f"{group.crews:,} crews repair"
    yield f"{crews} the failures that are known, and a repaired unit is as good as new."
    if group.switchover_time:
        yield f"A switchover takes an exponential time, and one longer than {duration(group.allowed)} fails the system."
    if group.ideally_monitored:
        yield "Every failure is noticed at once, and there are no false alarms."
    if group.main_coverage < 1:
        yield "A main unit's failure that goes unnoticed fails the system."
    if group.false_alarm_rate:
        yield "A false alarm sends a good main unit to repair, unless no good spare is left."
    if group.hides_failures:
        interval = group.inspection_interval
        inspected = f", or until the inspection that takes place exactly every {duration(interval)}" if interval else ""
        yield f"A spare's failure that goes unnoticed stays hidden until the next switchover{inspected}."
