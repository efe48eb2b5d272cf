"""The solver of a diagram."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from ..checks import own_problems
from ..context import Context
from ..lives.life import Life
from ..lives.steps import life_steps
from ..lives.without_repair import without_repair
from ..model.diagrams import Diagram
from ..model.fields import Quantity
from ..model.problems import Problem
from ..results import Figure, Section, Step
from .assumptions import assumptions
from .blocks import variable_lives
from .checks import block_problems, cause_problems
from .designs import designs_of
from .logic import link_problems, structure_of
from .repair.upkeep import has_repaired_parts, is_repaired
from .system import DiagramLife
from .weak_points import weak_point_steps


def steps(context: Context, name: str) -> list[Step]:
    found = life_steps(context, name, assumptions(context, name))
    weak_points = weak_point_steps(context, name)
    if has_repaired_parts(context, name):
        found = list(map(without_repair, found))
        weak_points = [without_repair(step) if "importance" in step.keys else step for step in weak_points]
    found.append(Step(("totals",), partial(_totals_section, context, name)))
    if not is_repaired(context, name):
        return [*found, *weak_points]
    from .repair.steps import availability_steps, first_failure_steps

    found += availability_steps(context, name)
    return [*found, *weak_points, *first_failure_steps(context, name)]


def life(context: Context, name: str) -> Life:
    return DiagramLife(structure_of(context, name), variable_lives(context, name))


def check(context: Context, name: str) -> Iterator[Problem]:
    view = context.view(name, Diagram)
    yield from link_problems(context, name)
    found = [*block_problems(context, view), *cause_problems(view)]
    yield from found
    if view.record.common_causes:
        found += (
            problem
            for block in view.record.blocks.values()
            if block.use
            for problem in own_problems(context, block.use)
        )
        if all(problem.warning for problem in found):
            designs_of(context, name)  # refuses a group of unlike members


def resources(context: Context, name: str) -> dict[str, float]:
    designs = designs_of(context, name)
    units: Counter[str] = Counter()
    for block_name, block in designs.view.record.blocks.items():
        if not block.same_as:
            units[block.use] += designs.block(block_name).size
    totals: dict[str, float] = {}
    for use, count in units.items():
        for resource, amount in context.resources(use).items():
            totals[resource] = totals.get(resource, 0.0) + count * amount
    return totals


def _totals_section(context: Context, name: str) -> Section:
    totals = context.resources(name)
    figures = tuple(Figure(f"totals.{key}", f"Total {key}", total, Quantity.NUMBER) for key, total in totals.items())
    return Section(key="totals", title="Resources" if totals else "", values={"totals": totals}, figures=figures)
