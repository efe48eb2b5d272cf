"""From models and designs to their availabilities."""

from functools import partial

import numpy as np

from ...context import Context
from ...lives.laws import Fixed
from ...lives.life import Life
from ...model.diagrams import Diagram
from ...model.parts import Part
from ...model.values import View
from ..blocks import design_life, unit_life, variable_designs
from ..designs import NOTHING, Design
from ..logic import structure_of
from .availability import Availability, NotExact, Renewed, Schedule, Unrepaired, Unsolved, Upkeep, markov_rate
from .chained import Chained, Tested
from .chains import MAX_STATES, Chain, block_chain, unrepaired_chain
from .systems import Copies, System
from .upkeep import is_repaired


def availability_of(context: Context, name: str) -> Availability:
    """Of any model that can fail."""
    return design_availability(context, Design(name))


def design_availability(context: Context, design: Design) -> Availability:
    if design == NOTHING or design.failed or not is_repaired(context, design.use):
        return Unrepaired(design_life(context, design), partial(_unrepaired_chain, context, design))
    design = design._replace(share=design.share._replace(splits="rate"))
    model = context.project.models[design.use]

    def build() -> Availability:
        # Without spares, a block's first failure comes before any repair; but a nested diagram repairs within itself.
        life = None if design.spares or isinstance(model, Diagram) else design_life(context, design)
        try:
            return _of_parts(context, design, life) if isinstance(model, Part) else _of_models(context, design, life)
        except NotExact as reason:
            return Unsolved(reason, life)

    return context.remember(design.use, ("availability", design), build)


def _unrepaired_chain(context: Context, design: Design) -> Chain:
    unit = unit_life(context, design)
    if unit.rate is not None:
        return unrepaired_chain(design, unit.rate)
    alone = isinstance(context.project.models[design.use], Part) and not isinstance(unit, Fixed)
    if alone or unit.method.kind == "simulated":
        raise NotExact(f'"{design.use}" does not fail at a constant rate')
    if design.share.size != 1 or not design.hot:
        raise NotExact(f'"{design.use}" does not fail at a constant rate, and has waiting spares or a common cause')
    return _of_models(context, design, None).chain()


def _of_parts(context: Context, design: Design, life: Life | None) -> Availability:
    unit, upkeep = unit_life(context, design), _upkeep(context.view(design.use, Part))
    if design.size == 1 and not upkeep.schedule:
        return Renewed(unit, upkeep, design.use)
    chain = block_chain(design, markov_rate(unit, upkeep, design.use), upkeep)
    return (Tested if chain.tests else Chained)(chain, life)


def _upkeep(view: View[Part]) -> Upkeep:
    mttr = view.optional("mttr") or 0.0
    memoryless = not mttr or view.record.repair_law == "exponential"
    if view.record.proof_test is None:
        return Upkeep(mttr, memoryless)
    test = view.inner("proof_test")
    interval, first = test.number("interval"), test.optional("first")
    # A test at time zero finds nothing, as all is new.
    return Upkeep(mttr, memoryless, Schedule(first or interval, interval), test.number("coverage"))


def _of_models(context: Context, design: Design, life: Life | None) -> Availability:
    name = design.use
    if design.share.size != 1:
        raise NotExact(f'"{name}" is repaired within itself, and a common cause strikes it as a whole')
    if not design.hot:
        raise NotExact(f'"{name}" is repaired within itself, and has warm or cold spares')
    if design.size > 1:
        return Copies(availability_of(context, name), design.need, design.spares)
    if not isinstance(context.project.models[name], Diagram):
        return _of_markov_model(context, name, life)
    designs = variable_designs(context, name)
    members = {each: design_availability(context, each) for each in dict.fromkeys(designs)}
    return System(structure_of(context, name), [members[each] for each in designs])


def _of_markov_model(context: Context, name: str, life: Life | None) -> Availability:
    from ...markov.solution import space_of

    space = space_of(context, name)
    rates, start, clocks = space.process
    if space.graph.failed.sum() > space.failed.sum():
        raise NotExact(f'"{name}" has failed states that are passed in no time')
    harmful = any((clock.jump @ space.failed.astype(float))[~space.failed].any() for clock in clocks)
    if clocks and (harmful or len(clocks) > 1 or space.size > MAX_STATES):
        raise NotExact(f'"{name}" has events at exact times')
    tests = tuple((Schedule(clock.interval, clock.interval), clock.jump) for clock in clocks)
    chain = Chain(rates, start, space.failed, np.zeros(space.size), tests)
    return (Tested if tests else Chained)(chain, life)
