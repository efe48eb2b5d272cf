"""What a diagram's figures rest on, in words."""

from collections.abc import Iterable, Iterator

from ..context import Context
from ..model.diagrams import Diagram
from ..notation import show
from .repair.upkeep import is_repaired

_MOST_NAMED = 6


def named(names: Iterable[str]) -> str:
    """`"a", "b" and "c"`; a long list ends with a count."""
    quoted = [f'"{name}"' for name in names]
    if len(quoted) > _MOST_NAMED:
        quoted[_MOST_NAMED - 1 :] = [f"{len(quoted) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, (", ".join(quoted[:-1]), quoted[-1])))


def assumptions(context: Context, name: str) -> tuple[str, ...]:
    return tuple(_assumptions(context, name))


def _assumptions(context: Context, name: str) -> Iterator[str]:
    view = context.view(name, Diagram)
    blocks, causes = view.record.blocks, view.record.common_causes
    apart = ", apart from the common causes" if causes else ""
    yield f"Every unit is new at time zero, and blocks fail independently{apart}. Links and junctions never fail."
    if is_repaired(context, name):
        yield "R, Q and the mean time to failure leave out the repair of parts, unless they say otherwise."
    if any(block.standby != "hot" and block.spares for block in blocks.values()):
        yield "A switchover to a warm or cold spare takes no time, and one that fails ends the block."
    if sharing := [key for key, block in blocks.items() if block.load_sharing and block.standby == "hot"]:
        yield f"The units of {named(sharing)} share their load: as some fail, the rest fail faster."
    if marked := [key for key, block in blocks.items() if block.failed]:
        yield f"Marked as failed from the start: {named(marked)}."
    for cause, group in causes.items():
        if group.blocks:
            beta = show(view.inner("common_causes", cause).number("beta"))
            split = "failure rate" if group.splits == "rate" else "probability of failure"
            yield (
                f'The common cause "{cause}" fails all units of {named(group.blocks)} at once. '
                f"Its beta factor, {beta}, splits the {split}."
            )
