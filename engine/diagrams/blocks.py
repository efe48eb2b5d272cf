"""The life of each block and common cause of a diagram."""

from ..context import Context
from ..lives.combined import Thinned, raised
from ..lives.laws import Exponential, Failed
from ..lives.life import Life, Odds
from ..model.diagrams import Block
from ..model.problems import LimitError, Problem
from .designs import NOTHING, Design, designs_of
from .logic import structure_of
from .spares.grid import GridPlace
from .spares.group import group_life
from .spares.place import Place


def block_life(context: Context, diagram: str, name: str, block: Block | None = None) -> Life:
    """A block with its spares, or another record in its place. In a common-cause group it is its own share only."""
    try:
        return design_life(context, designs_of(context, diagram).block(name, block))
    except LimitError as error:
        place = ("models", diagram, "blocks", name, "spares")
        raise LimitError(*(Problem(problem.place or place, problem.cause) for problem in error.problems)) from None


def block_steady(context: Context, diagram: str, name: str, block: Block | None = None) -> Odds:
    """The long-run shares of time that such a block is up and down, as arrays of one value."""
    from .repair.averages import long_run
    from .repair.building import design_availability

    return long_run(design_availability(context, designs_of(context, diagram).block(name, block))).odds


def variable_lives(context: Context, diagram: str) -> list[Life]:
    """The lives of the structure's variables: its blocks, and then its common causes."""

    def lives() -> list[Life]:
        designs = variable_designs(context, diagram)
        known: dict[Design, Life] = {}
        for name, design in zip(structure_of(context, diagram).blocks, designs, strict=False):
            if design not in known:
                known[design] = block_life(context, diagram, name)
        return [known.get(design) or design_life(context, design) for design in designs]

    return context.remember(diagram, "variable lives", lives)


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
