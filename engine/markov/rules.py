"""The solver of the kind `rules`."""

from collections.abc import Iterator

from ..context import Context
from ..model.markov import Rules
from ..model.problems import Problem
from .solution import markov_life as life
from .solution import markov_steps as steps
from .solution import rules_program

__all__ = ["check", "life", "rules", "steps"]


def rules(context: Context, name: str) -> Rules:
    return context.view(name, Rules).record


def check(context: Context, name: str) -> Iterator[Problem]:
    """What is wrong only in some states is found when the states are."""
    view = context.view(name, Rules)
    for variable in view.record.state:
        if variable in context.parameters:
            cause = f'"{variable}" is also a parameter; in these rules it means the state variable'
            yield view.problem(cause, "state", variable, warning=True)
    for number, rule in enumerate(rules_program(context, name).rules):
        if not rule.cause.instant and not any(branch.assignments for branch in rule.branches):
            yield view.problem(f"{rule.cause.subject} changes nothing", "events", number, "set", warning=True)
