"""The solution of any kind of model whose solver writes rules."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from ..context import Context, solver_of
from ..lives.steps import life_steps
from ..model.markov import Chain, Rules
from ..model.problems import InputError, Problem
from ..model.values import View
from ..results import Section, Step
from . import sections
from .building.program import Program, program_of
from .building.retracing import Explorer
from .numerics import FirstPassage
from .space import Space

ASSUMPTIONS = (
    "Every rate depends on the present state alone, so the time to each event is exponential unless it is "
    "instant or comes at exact times.",
    "R, Q and the mean time to failure count the first entry to a failed state, while all other events go on.",
)


def rules_program(context: Context, name: str) -> Program:
    """The model's rules, read and checked."""

    def read() -> Program:
        rules = solver_of(context.project.models[name]).rules(context, name)
        with placed(context, name):
            return program_of(View(rules, ("models", name), context.parameters))

    return context.remember(name, "program", read)


def space_of(context: Context, name: str) -> Space:
    """The states of a model. A solver that knows them without a search gives its `graph`."""

    def build() -> Space:
        if given := getattr(solver_of(context.project.models[name]), "graph", None):
            return Space(given(context, name))
        program = rules_program(context, name)
        with placed(context, name):
            return Space(context.memo.get(("explorer", name, program.start), Explorer).graph(program))

    return context.remember(name, "space", build)


def markov_life(context: Context, name: str) -> FirstPassage:
    """The time to the first entry to a failed state."""
    space = space_of(context, name)
    with placed(context, name):
        life = space.life
    life.place = ("models", name)
    return life


def markov_steps(context: Context, name: str, assumptions: tuple[str, ...] = ASSUMPTIONS) -> list[Step]:
    """The steps of any life, then unavailability where failed states are left, the ways of failing and the states."""

    def step(keys: tuple[str, ...], section: Callable[[Context, str, Space], Section]) -> Step:
        return Step(keys, partial(_run, section, context, name))

    reliability, mttf, *others = life_steps(context, name, assumptions)
    return [
        reliability,
        mttf,
        step(("state_count", "transition_count"), sections.size_section),
        *others,
        step(("unavailability",), sections.unavailability_section),
        step(("steady_unavailability", "steady_availability", "downtime_a_year"), sections.steady_section),
        step(("ways_of_failing",), sections.ways_section),
        step(("state_probabilities",), sections.states_section),
        step((), sections.unavailability_curve_section),
    ]


def _run(section: Callable[[Context, str, Space], Section], context: Context, name: str) -> Section:
    space = space_of(context, name)
    with placed(context, name):
        return section(context, name, space)


@contextmanager
def placed(context: Context, name: str) -> Iterator[None]:
    """Problems that have no place, or one in rules that the user never sees, are placed at the model."""
    try:
        yield
    except InputError as error:
        own = isinstance(context.project.models[name], Rules | Chain)
        here = ("models", name)
        moved = (p if own and p.place else Problem(here, p.cause, p.warning) for p in error.problems)
        raise type(error)(*moved) from None
