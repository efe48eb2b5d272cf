"""Solves a partition: where to cut a chain into blocks that are each built several times."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np
from msgspec import Struct

from ..context import Context
from ..model.fields import Quantity
from ..model.optimization import Partition
from ..model.problems import Problem
from ..model.values import View
from ..notation import show
from ..results import Axis, Column, Figure, Lines, Marker, Method, Section, Series, Step, Table, Topic, Verdict
from .cutting import Cut, ElementChain

MAX_ELEMENTS = 20_000

_EXACT = Method("exact", "dynamic programming over all cuts")
_THUMB = Method("approximate", "first-order rule of thumb")
_BEST_KEYS = ("sizes", "block_count", "reliability", "unreliability", "extreme", "own")
_EXTREMES = {
    "one block": "The optimum lies at an extreme: no cut pays for its switches, so the whole chain is one block.",
    "single elements": "The optimum lies at an extreme: every element is a block of its own.",
    None: "The optimum lies between the extremes of one block and of single elements.",
}
_ASSUMPTIONS = (
    "Elements and switches fail independently, and are not repaired.",
    "All copies of a block run at once. One is enough, if its switch and all its elements work.",
)


class Cuts(Struct, frozen=True):
    """What the canvas draws: the chain, its best cut, and the user's own."""

    elements: tuple[float, ...]  # the unreliability of each
    copies: int
    switch: float
    best: Cut
    own: Cut | None


def check(context: Context, name: str) -> Iterator[Problem]:
    view = context.view(name, Partition)
    length = len(_elements(view))
    if view.record.own_sizes and not _fits(view.record.own_sizes, length):
        cause = f"is left out: the sizes must be 1 or more, and add up to the {length} elements"
        yield view.problem(cause, "own_sizes", warning=True)


def steps(context: Context, name: str) -> list[Step]:
    own_sizes = context.view(name, Partition).record.own_sizes
    chain = chain_of(context, name)
    return [
        Step(_BEST_KEYS, lambda: _best_section(chain, own_sizes)),
        Step(("by_size", "rule_of_thumb"), lambda: _size_section(chain)),
    ]


def chain_of(context: Context, name: str) -> ElementChain:
    """The partition's chain. It is kept while only the user's own cut changes."""
    view = context.view(name, Partition)
    given = (_elements(view), view.whole("copies"), view.number("switch_unreliability"))
    return context.memo.get((ElementChain, given), lambda: ElementChain(*given))


def _elements(view: View[Partition]) -> tuple[float, ...]:
    key, typed = "element_unreliability", view.record.element_unreliability
    listed = isinstance(typed, tuple)
    count = len(typed) if isinstance(typed, tuple) else view.whole("elements")
    if listed and view.optional("elements") not in (None, count):
        raise view.error(f"has {count} values, but there are {view.whole('elements')} elements", key)
    if count == 0:
        raise view.error("needs at least one value", key)
    if count > MAX_ELEMENTS:
        raise view.error(f"a chain may have at most {MAX_ELEMENTS:,} elements, not {count:,}", "elements")
    return tuple(view.number(key, i) for i in range(count)) if listed else (view.number(key),) * count


def _fits(sizes: tuple[int, ...], length: int) -> bool:
    return sum(sizes) == length and min(sizes) > 0


def _best_section(chain: ElementChain, own_sizes: tuple[int, ...]) -> Section:
    best, length = chain.best(), len(chain.elements)
    own = chain.cut(own_sizes) if _fits(own_sizes, length) else None
    count = len(best.sizes)
    extreme = "one block" if count == 1 else "single elements" if count == length else None
    figures = [
        Figure(
            "reliability", "Reliability of the best cut", best.chance, Quantity.RELIABILITY, _EXACT, headline="Best R"
        ),
        Figure("unreliability", "Its unreliability", best.chance[1], Quantity.PROBABILITY, _EXACT, headline="Best Q"),
        Figure("block_count", "Blocks", count, Quantity.WHOLE, _EXACT, headline="Its blocks"),
    ]
    if own:
        method = Method("exact", "closed form")
        figures.append(
            Figure(
                "own.unreliability",
                "Unreliability of your cut",
                own.chance[1],
                Quantity.PROBABILITY,
                method,
                headline="Q of your cut",
            )
        )
    return Section(
        key="best",
        title="Best cut",
        topic=Topic.STUDY,
        values={**_plain(best), "extreme": extreme, "own": _plain(own) if own else None},
        figures=tuple(figures),
        verdict=_held_against(own, best) if own else None,
        tables=(_blocks_table(best),),
        notes=(_EXTREMES[extreme],),
        assumptions=_ASSUMPTIONS,
        detail=Cuts(chain.elements, chain.copies, chain.switch, best, own),
    )


def _plain(cut: Cut) -> dict[str, Any]:
    r, q = cut.chance
    return {"sizes": list(cut.sizes), "block_count": len(cut.sizes), "reliability": r, "unreliability": q}


def _held_against(own: Cut, best: Cut) -> Verdict:
    ours, least = own.chance.complement, best.chance.complement
    if ours <= least * (1 + 1e-12) and own.chance.value >= best.chance.value * (1 - 1e-12):
        return Verdict(True, "Your cut is as good as the best.")
    excess = f", {show(100 * (ours / least - 1), digits=3)} % above" if 0 < least < ours < 1e6 * least else ", against"
    return Verdict(False, f"Your cut has Q = {show(ours, Quantity.PROBABILITY)}{excess} the best cut's {show(least)}.")


def _blocks_table(cut: Cut) -> Table:
    rows = tuple(
        (number, f"{end - size + 1}–{end}" if size > 1 else str(end), size, q)
        for number, (size, end, q) in enumerate(zip(cut.sizes, accumulate(cut.sizes), cut.blocks, strict=True), 1)
    )
    columns = (
        Column("Block", Quantity.WHOLE),
        Column("Elements"),
        Column("Size", Quantity.WHOLE),
        Column("Q", Quantity.PROBABILITY),
    )
    return Table("blocks", "The blocks of the best cut", columns, rows)


def _size_section(chain: ElementChain) -> Section:
    reliabilities, best = np.exp(-chain.by_size()), chain.best()
    sizes = np.arange(1.0, len(reliabilities) + 1)
    rule = _rule_of_thumb(chain, best.chance.complement)
    markers = [Marker("Best cut", y=best.chance.value)]
    if rule and 1 <= rule["size"] <= len(sizes):
        markers.append(Marker("Rule of thumb", x=rule["size"]))
    chart = Lines(
        "by_size",
        "Reliability against block size",
        Axis("Block size", Quantity.WHOLE, log=len(sizes) > 100),
        Axis("Reliability", Quantity.RELIABILITY),
        (Series("Blocks of one size", sizes, reliabilities, "line" if len(sizes) > 100 else "line and points"),),
        tuple(markers),
    )
    return Section(
        key="by_size",
        title="Block size",
        topic=Topic.STUDY,
        values={"by_size": reliabilities.tolist() if chain.equal else None, "rule_of_thumb": rule},
        figures=_rule_figures(rule) if rule else (),
        charts=(chart,),
        notes=("Each point has as many blocks of that size as fit, and the rest cut in the best way.", _advice(rule)),
    )


def _rule_of_thumb(chain: ElementChain, exact: float) -> dict[str, Any] | None:
    """s* = q_switch / (q (k − 1)) and Q* = m q q_switch^(k−1) k^k / (k − 1)^(k−1), for small chances of failure."""
    m, q, k, switch = len(chain.elements), chain.elements[0], chain.copies, chain.switch
    if not chain.equal or k == 1 or 0 in (q, switch) or math.isinf(size := switch / (q * (k - 1))):
        return None
    estimate = m * q * k * (switch * k / (k - 1)) ** (k - 1)
    error = estimate / exact - 1 if estimate < exact * 1e300 else None
    return {"size": size, "unreliability": estimate, "error": error, "between_extremes": 1 - 1e-12 <= size <= m + 1e-9}


def _rule_figures(rule: dict[str, Any]) -> tuple[Figure, ...]:
    error = rule["error"]
    method = Method(_THUMB.kind, _THUMB.description, None if error is None else abs(error))
    remark = f"{show(100 * abs(error), digits=3)} % too {'high' if error > 0 else 'low'}" if error else ""
    return (
        Figure("rule_of_thumb.size", "Block size by the rule of thumb", rule["size"], Quantity.NUMBER, _THUMB),
        Figure(
            "rule_of_thumb.unreliability",
            "Unreliability by the rule of thumb",
            rule["unreliability"],
            Quantity.NUMBER,
            method,
            remark,
        ),
    )


def _advice(rule: dict[str, Any] | None) -> str:
    if rule is None:
        return "The rule of thumb needs equal elements, two or more copies, and elements and switches that can fail."
    if rule["between_extremes"]:
        return "The rule of thumb expects the optimum between the extremes."
    extreme = "single elements" if rule["size"] < 1 else "one block"
    return f"The rule of thumb expects the optimum at an extreme, {extreme}; its Q is then out of reach."
