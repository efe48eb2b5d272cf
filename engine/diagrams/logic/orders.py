"""Orders of a module's inputs. The size of a decision diagram depends on nothing so much as on this."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from .formulas import FREE, Formula
from .sweeps import best_sweep

Module = Mapping[int, Formula]
"""Its formulas by number, inputs first and the top last. An input with no entry is a leaf."""


def orders(module: Module) -> Iterator[list[int]]:
    """Different orders of the leaves, from the root of the diagram down; the likeliest to be good first."""
    inputs = {number: _inputs(formula) for number, formula in module.items()}
    fixed = {number for number, formula in module.items() if formula.network}
    uses = Counter(each for listed in inputs.values() for each in listed)
    weights: dict[int, float] = {}
    for number, listed in inputs.items():
        weights[number] = min(1e300, sum(weights.get(each, 1) for each in listed))

    def by(key: Callable[[int], object]) -> list[int]:
        return _depth_first({n: listed if n in fixed else sorted(listed, key=key) for n, listed in inputs.items()})

    tried = []
    for make in (
        lambda: by(lambda each: (-uses[each], weights.get(each, 1))),
        lambda: by(lambda each: -weights.get(each, 1)),
        lambda: by(lambda each: 0),
        lambda: list(dict.fromkeys(each for n in reversed(inputs) for each in inputs[n] if each not in inputs)),
    ):
        if (order := make()) not in tried:
            tried.append(order)
            yield order


def _inputs(formula: Formula) -> Sequence[int]:
    """A network's inputs go in the order of its sweep."""
    if (network := formula.network) is None:
        return formula.inputs
    positions = dict.fromkeys(
        position
        for start, end, asked in best_sweep(network).links
        for position in (network.node_inputs[start], network.node_inputs[end], asked)
    )
    positions |= dict.fromkeys(range(len(formula.inputs)))
    return [formula.inputs[position] for position in positions if position != FREE]


def _depth_first(inputs: Mapping[int, Sequence[int]]) -> list[int]:
    seen: dict[int, None] = {}
    waiting = [max(inputs)]
    while waiting:
        if (number := waiting.pop()) not in seen:
            seen[number] = None
            waiting += inputs.get(number, ())[::-1]
    return [number for number in seen if number not in inputs]
