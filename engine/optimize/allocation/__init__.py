"""Solves an allocation: which spares, of which parts, a diagram should have."""

from collections.abc import Iterator

from ...checks import own_problems
from ...context import Context
from ...model.problems import Problem
from ...model.references import closure
from ...results import Step
from .request import request_of
from .solution import Solution


def check(context: Context, name: str) -> Iterator[Problem]:
    used = closure(context.project, name)[:-1]
    if all(problem.warning for model in used for problem in own_problems(context, model)):
        yield from request_of(context, name).warnings


def steps(context: Context, name: str) -> list[Step]:
    return context.remember(name, ("solution", context.mission_time), lambda: Solution(context, name)).steps()
