"""The decision diagram of any module, built from the bottom up with the OxiDD library."""

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from ...control import checkpoint
from .decisions import Decisions, TooLarge
from .exchange import levels_of
from .formulas import Network
from .orders import Module, orders
from .topology import SINK, SOURCE

_FIRST_BUDGET = 50_000


def module_decisions(module: Module, most_nodes: int) -> tuple[list[int], Decisions]:
    """The module's leaves, and its diagram on them. The orders race each other on a growing budget of nodes."""
    budget = _FIRST_BUDGET
    while True:
        budget = min(budget, most_nodes)
        for order in orders(module):
            try:
                manager = BDDManager(budget, budget // 2, 1)
                function = _build(manager, module, order)
            except DDMemoryError:
                continue
            return order, Decisions(len(order), *levels_of(function, manager.false()))
        if budget == most_nodes:
            raise TooLarge(f"it needs a decision diagram of more than {most_nodes:,} nodes")
        budget *= 4


def _build(manager: BDDManager, module: Module, order: Sequence[int]) -> BDDFunction:
    functions = {
        leaf: manager.var(variable) for leaf, variable in zip(order, manager.add_vars(len(order)), strict=True)
    }
    for number, formula in module.items():
        checkpoint()
        inputs = [functions[each] for each in formula.inputs]
        if formula.network:
            functions[number] = _network(manager, formula.network, inputs)
        else:
            functions[number] = _at_least(manager, formula.need, inputs)
    return functions[max(module)]


def _at_least(manager: BDDManager, need: int, inputs: list[BDDFunction]) -> BDDFunction:
    # From the bottom of the diagram up, so that each step adds to the top of what there is.
    inputs = sorted(inputs, key=lambda function: function.node_level() or 0, reverse=True)
    if inputs and need in (1, len(inputs)):
        return reduce(or_ if need == 1 else and_, inputs)
    enough = [manager.true(), *[manager.false()] * need]
    for done, function in enumerate(inputs):
        checkpoint()
        for count in range(min(need, done + 1), max(0, need - len(inputs) + done), -1):
            enough[count] = function.ite(enough[count - 1], enough[count])
    return enough[need]


def _network(manager: BDDManager, network: Network, inputs: list[BDDFunction]) -> BDDFunction:
    """The least fixed point, in which no loop feeds itself."""
    conditions = [*inputs, manager.true()]  # FREE is the last
    feeders: list[list[tuple[int, int]]] = [[] for _ in network.needs]
    fed: list[list[int]] = [[] for _ in network.needs]
    for start, end, asked in network.links:
        for one, other in ((start, end), (end, start))[: 1 + network.two_way]:
            if one != SINK and other != SOURCE:
                feeders[other].append((one, asked))
                fed[one].append(other)
    reached = [manager.false()] * len(network.needs)
    reached[SOURCE] = manager.true()
    waiting = dict.fromkeys(fed[SOURCE])
    while waiting:
        checkpoint()
        node = next(iter(waiting))
        del waiting[node]
        arriving = [reached[start] & conditions[asked] for start, asked in feeders[node]]
        function = _at_least(manager, network.needs[node], arriving) & conditions[network.node_inputs[node]]
        if function != reached[node]:
            reached[node] = function
            waiting |= dict.fromkeys(fed[node])
    return reached[SINK]
