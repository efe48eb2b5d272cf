"""Blocks and common causes as plain numbers. Equal designs share all their work."""

from typing import NamedTuple

from msgspec.structs import replace

from ..context import Context
from ..model.diagrams import Block, CommonCause, Diagram
from ..model.values import View, complement
from .logic.topology import originals


class Share(NamedTuple):
    """The part of a unit's failures that is meant, and the rest. Beta makes the one a cause, the other a unit's own."""

    size: float = 1.0
    rest: float = 0.0
    splits: str = "rate"


WHOLE = Share()


class Design(NamedTuple):
    """So many units of one model. Hot standby is a dormancy of 1 with a perfect switch."""

    use: str
    need: int = 1
    spares: int = 0
    dormancy: float = 1.0
    switch: float = 1.0
    load_sharing: float = 0.0
    failed: bool = False
    share: Share = WHOLE

    @property
    def hot(self) -> bool:
        return self.dormancy == 1 and self.switch == 1

    @property
    def size(self) -> int:
        return self.need + self.spares

    def running_pace(self, good: int) -> float:
        """How many units' worth of failures the running ones among so many good units have."""
        if self.hot:
            return good * (self.size / good) ** self.load_sharing if good else 0.0
        return min(good, self.need)

    def waiting_pace(self, good: int) -> float:
        return 0.0 if self.hot else self.dormancy * max(good - self.need, 0)


NOTHING = Design("")  # the cause of a group that has no members yet


class Designs:
    """The designs of one diagram's blocks and common causes, by name."""

    def __init__(self, context: Context, name: str) -> None:
        self.view = context.view(name, Diagram)
        self.causes: dict[str, Design] = {}
        self._shares: dict[str, Share] = {}
        self._read: dict[Block, Design] = {}
        for cause, names in members(self.view.record).items():
            self._split(context, cause, names)

    def block(self, name: str, block: Block | None = None) -> Design:
        """The named block's design, or that of another record in its place."""
        block = block or self.view.record.blocks[name]
        sparing = replace(block, use="")  # a long list has many parts, but few ways of sparing them
        if sparing not in self._read:
            self._read[sparing] = design_of(View(block, (*self.view.place, "blocks", name), self.view.parameters))
        return self._read[sparing]._replace(use=block.use, share=self._shares.get(name, WHOLE))

    def _split(self, context: Context, cause: str, names: list[str]) -> None:
        group: View[CommonCause] = self.view.inner("common_causes", cause)
        uses = {name: self.view.record.blocks[name].use for name in names}
        if not uses:
            self.causes[cause] = NOTHING
            return
        beta, splits = group.number("beta"), group.record.splits
        rates = {use: context.life(use).rate for use in uses.values()}
        if len(rates) > 1 and (None in rates.values() or splits != "rate"):
            raise group.error(
                f"the members use different models ({', '.join(rates)}): give them the same one, "
                "or else parts of constant rate with beta splitting the rate",
                "blocks",
            )
        best = min(rates, key=lambda use: rates[use] or 0.0)
        self.causes[cause] = Design(best, share=Share(beta, complement(beta), splits))
        for name, use in uses.items():
            common = beta if rates[use] == rates[best] else beta * (rates[best] or 0.0) / (rates[use] or 1.0)
            self._shares[name] = Share(complement(common), common, splits)


def designs_of(context: Context, name: str) -> Designs:
    return context.remember(name, "designs", lambda: Designs(context, name))


def design_of(view: View[Block]) -> Design:
    block = view.record
    design = Design(block.use, view.whole("need"), view.whole("spares"), failed=block.failed)
    if block.standby == "hot":
        return design._replace(load_sharing=view.optional("load_sharing") or 0.0)
    if not design.spares:
        return design
    dormancy = view.number("dormancy") if block.standby == "warm" else 0.0
    return design._replace(dormancy=dormancy, switch=view.number("switch_reliability"))


def members(diagram: Diagram) -> dict[str, list[str]]:
    """The blocks of each common-cause group, each once. One that is drawn again stands for its original."""
    original = originals(diagram) if diagram.common_causes else {}
    return {
        cause: list(dict.fromkeys(filter(None, map(original.get, group.blocks))))
        for cause, group in diagram.common_causes.items()
    }
