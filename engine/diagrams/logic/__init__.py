"""When a diagram works, as an exact function of its blocks, whatever its topology.

The way from a drawing to a `Structure`:

1. `topology` numbers the nodes and the independent variables.
2. `reduction` merges series and parallel links, and writes what is left as `formulas`.
3. `modules` finds the sub-formulas that share nothing with the rest.
4. `assembly` gives each its own method: `thresholds` for series, parallel and k-of-n, `frontier` for a
   mesh, and `synthesis` for anything else. The last two make `decisions`.
"""

from ...context import Context
from ...model.diagrams import Diagram
from ...model.problems import InputError, LimitError, Problem
from .assembly import Shortcuts, assemble
from .decisions import TooLarge
from .problems import idle_warnings, topology_problems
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
    "topology_problems",
]


def link_problems(context: Context, name: str) -> list[Problem]:
    """The `topology_problems` of a diagram of the project, remembered."""
    view = context.view(name, Diagram)
    return context.remember(name, "link problems", lambda: topology_problems(view.record, view.place, view.parameters))


def structure_of(context: Context, name: str, *, without_failed: bool = False) -> Structure:
    """The structure of a diagram, remembered while its topology stays the same.

    A block that is marked as failed is a variable like any other, unless `without_failed` takes it out.
    """
    view = context.view(name, Diagram)

    def checked() -> Topology:
        if errors := [problem for problem in link_problems(context, name) if not problem.warning]:
            raise InputError(*errors)
        return topology_of(view, without_failed)

    topology = context.remember(name, ("topology", without_failed), checked)
    found = context.memo.get(("structure", topology), lambda: _structure_or_limit(topology))
    if isinstance(found, str):
        raise LimitError(view.problem(f"the diagram is too interwoven to solve exactly: {found}"))
    return found


def _structure_or_limit(topology: Topology) -> Structure | str:
    """A refusal is worth remembering too, since it took as long as the largest answer."""
    try:
        return assemble(topology)
    except TooLarge as error:
        return str(error)
