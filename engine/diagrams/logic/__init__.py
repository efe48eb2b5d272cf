"""When a diagram works, as an exact function of its blocks, whatever its topology.

The way from a drawing to a `Structure`:

1. `topology` numbers the nodes and the independent variables.
2. `reduction` merges series and parallel links, and writes what is left as `formulas`.
3. `modules` finds the sub-formulas that share nothing with the rest.
4. `assembly` gives each its own method: `thresholds` for series, parallel and k-of-n, `frontier` for a
   mesh, and `synthesis` for anything else. The last two make `decisions`.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar

from ...context import Context
from ...model.diagrams import Diagram
from ...model.problems import InputError, LimitError, Problem
from .assembly import Shortcuts, assemble
from .decisions import TooLarge
from .problems import checked_topology, idle_warnings
from .structure import Gate, Structure
from .topology import Topology, topology_of

__all__ = [
    "Gate",
    "Shortcuts",
    "Structure",
    "TooLarge",
    "idle_warnings",
    "link_problems",
    "structure_of",
    "within_limits",
]

T = TypeVar("T")


def link_problems(context: Context, name: str) -> list[Problem]:
    """The faults of a diagram's links, junctions and `same_as`, and warnings of blocks that cannot matter."""
    return _checked(context, name)[1]


def structure_of(context: Context, name: str, *, without_failed: bool = False) -> Structure:
    """The structure of a diagram, remembered while its topology stays the same.

    A block that is marked as failed is a variable like any other, unless `without_failed` takes it out.
    """
    view = context.view(name, Diagram)
    whole, problems = _checked(context, name)
    if errors := [problem for problem in problems if not problem.warning]:
        raise InputError(*errors)
    topology = whole if whole and not without_failed else topology_of(view, without_failed)
    refused = view.problem("the diagram is too interwoven to solve exactly")
    return within_limits(context, ("structure", topology), lambda: assemble(topology), refused)


def within_limits(context: Context, key: Hashable, work: Callable[[], T], refused: Problem) -> T:
    """The result of work that may be TooLarge. A refusal is remembered too, since it took as long as any answer."""

    def attempt() -> T | TooLarge:
        try:
            return work()
        except TooLarge as error:
            return TooLarge(str(error))  # without the traceback, which holds all that was built

    if isinstance(found := context.memo.get(key, attempt), TooLarge):
        raise LimitError(Problem(refused.place, f"{refused.cause}: {found}"))
    return found


def _checked(context: Context, name: str) -> tuple[Topology | None, list[Problem]]:
    return context.remember(name, "topology", lambda: checked_topology(context.view(name, Diagram)))
