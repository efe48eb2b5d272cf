"""Giving each module of a diagram the cheapest exact method."""

from typing import NamedTuple

from .formulas import ALWAYS, FIRST_VARIABLE, Formulas
from .frontier import MOST_SLOTS, mesh_decisions
from .modules import split
from .orders import Module
from .reduction import formula_of
from .structure import Gate, Logic, Structure
from .sweeps import best_sweep
from .thresholds import Threshold
from .topology import Topology

MOST_NODES = 40_000_000


class Shortcuts(NamedTuple):
    """The answer is the same with any of them off."""

    merging: bool = True  # of links in series and in parallel
    modules: bool = True
    frontier: bool = True


_ALL = Shortcuts()


def assemble(topology: Topology, shortcuts: Shortcuts = _ALL, most_nodes: int = MOST_NODES) -> Structure:
    """Raises TooLarge where a decision diagram would pass the limit."""
    count = len(topology.blocks) + len(topology.causes)
    formulas = Formulas(count)
    root = formula_of(topology, formulas, shortcuts.merging)
    root, tops = split(formulas, root) if shortcuts.modules else (root, {root} & formulas.keys())
    slots = {FIRST_VARIABLE + variable: variable for variable in range(count)}
    gates = []
    for top in sorted(tops):
        module = {number: formulas[number] for number in formulas.under(top, tops)}
        leaves, logic = _solved(module, shortcuts, most_nodes)
        slots[top] = count + len(gates)
        gates.append(Gate(tuple(slots[leaf] for leaf in leaves), logic))
    if not gates:  # a single block, or a constant
        inputs = (slots[root],) if root in slots else ()
        gates.append(Gate(inputs, Threshold(int(root != ALWAYS), len(inputs))))
    return Structure(topology, gates)


def _solved(module: Module, shortcuts: Shortcuts, most_nodes: int) -> tuple[list[int], Logic]:
    need, inputs, network = module[max(module)]
    if len(module) == 1 and len(set(inputs)) == len(inputs):
        if network is None:
            return list(inputs), Threshold(need, len(inputs))
        if network.two_way and shortcuts.frontier and (sweep := best_sweep(network)).width <= MOST_SLOTS:
            return list(inputs), mesh_decisions(network, len(inputs), sweep, most_nodes)
    from .synthesis import module_decisions

    return module_decisions(module, most_nodes)
