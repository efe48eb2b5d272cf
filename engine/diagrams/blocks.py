"""The life of each block and common cause of a diagram."""

from ..context import Context
from ..control import checkpoint
from ..lives.combined import Thinned, raised
from ..lives.laws import Exponential, Failed
from ..lives.life import Life
from ..model import problems
from ..model.problems import LimitError, Problem
from .designs import NOTHING, Design, designs_of
from .logic import structure_of
from .spares.grid import GridPlace
from .spares.group import group_life
from .spares.place import Place


def variable_lives(context: Context, diagram: str) -> list[Life]:
    """The lives of the structure's variables: its blocks, and then its common causes.

    A member of a common-cause group has only its own share of the failures.
    """

    def lives() -> list[Life]:
        designs, known = variable_designs(context, diagram), {}
        for design in dict.fromkeys(designs):
            checkpoint()
            try:
                known[design] = design_life(context, design)
            except LimitError as error:
                block = structure_of(context, diagram).blocks[designs.index(design) :][:1]
                raise placed_at(error, ("models", diagram, "blocks", *block, "spares")) from None
        return [known[design] for design in designs]

    return context.remember(diagram, "variable lives", lives)


def placed_at(error: LimitError, place: problems.Place) -> LimitError:
    """The same error, with this place for the problems that have none."""
    return LimitError(*(Problem(problem.place or place, problem.cause) for problem in error.problems))


def variable_designs(context: Context, diagram: str) -> list[Design]:
    structure, designs = structure_of(context, diagram), designs_of(context, diagram)
    return [*map(designs.block, structure.blocks), *(designs.causes[cause] for cause in structure.causes)]


def design_life(context: Context, design: Design) -> Life:
    if design.failed:
        return Failed()
    if design == NOTHING:
        return Exponential(0.0)

    def place() -> Place | GridPlace:
        unit = unit_life(context, design)
        key = ("place", design.share, design.dormancy, design.switch)
        return context.remember(design.use, key, lambda: (GridPlace if unit.beats else Place)(unit, *key[2:]))

    return context.remember(design.use, design, lambda: group_life(unit_life(context, design), design, place))


def unit_life(context: Context, design: Design) -> Life:
    """One unit, or that share of its failures which the design means."""
    whole, share = context.life(design.use), design.share
    if share.splits == "rate" or share.size in (0, 1):
        return raised(whole, share.size)
    return Thinned(whole, share.size, share.rest)
