"""The decision diagram of a two-way mesh, built from the top down (Hardy, Lucet and Limnios, 2007).

The links are decided one by one. All that matters of the past is how the half-done nodes, the frontier, are
joined to each other and to the source and the sink. A state holds that in one word, four bits for each
slot of the frontier, and all the states of a level are worked on together.
"""

import numpy as np

from ...arrays import Flags, Ints
from ...control import progress
from .decisions import FAILS, WORKS, Layers, Level, TooLarge, distinct
from .formulas import FREE, Network
from .sweeps import ENDS, Sweep
from .topology import SINK, SOURCE

MOST_SLOTS = 13
# A slot's mark: 0 if it is empty or its node has failed; that of the end to which it is joined; or else 1 + the
# slot of the node of its group that stays longest. So a node that leaves never takes a mark with it.
_MARKS = {SOURCE: 14, SINK: 15}
_LOWEST_BITS = np.uint64(0x1111_1111_1111_1111)
_OPEN = -1


def mesh_decisions(network: Network, size: int, sweep: Sweep, most_nodes: int) -> Layers:
    frontier = _Frontier(sweep.last, most_nodes)
    for position, (start, end, asked) in enumerate(sweep.links):
        if frontier.node_count > 100_000:
            progress(position / len(sweep.links), "Working through the mesh")
        for node in (start, end):
            if node not in ENDS and node not in frontier.slots:
                frontier.enter(node, network.node_inputs[node])
        frontier.join(start, end, asked)
        frontier.leave([node for node in (start, end) if sweep.last[node] == position], position)
    return frontier.finish(size)


class _Frontier:
    def __init__(self, last: dict[int, int], most_nodes: int) -> None:
        self.slots: dict[int, int] = {}
        self.node_count = 0
        self._last, self._most_nodes = last, most_nodes
        self._stays = np.array([0] * 14 + [np.inf] * 2)  # for each mark, how long its node stays
        self._states: Ints = np.zeros(1, np.uint64)
        self._outcomes = np.full(1, _OPEN, np.int32)
        self._asked: list[int] = []
        self._targets: list[Ints] = []

    def enter(self, node: int, asked: int) -> None:
        slot = self.slots[node] = min(set(range(MOST_SLOTS)) - set(self.slots.values()))
        self._stays[slot + 1] = self._last[node] + slot / 16
        working = self._ask(asked)
        self._states[working] |= (slot + 1) << 4 * slot

    def join(self, start: int, end: int, asked: int) -> None:
        working = self._ask(asked)
        states = self._states[working]
        pairs = (self._marks(states, start) << 4 | self._marks(states, end)).view(np.int64)
        first, second = np.divmod(np.arange(256, dtype=np.uint64), np.uint64(16))
        losers = np.where(self._stays[first] < self._stays[second], first, second)
        changes = np.where((first > 0) & (second > 0), first ^ second, 0)
        bearers = _bearing(states, (losers * _LOWEST_BITS).take(pairs))
        bearers *= changes.take(pairs)
        states ^= bearers
        _settle(self._outcomes[working], (pairs == 0xEF) | (pairs == 0xFE), WORKS)

    def leave(self, nodes: list[int], position: int) -> None:
        for node in nodes:
            if node not in ENDS:
                self._states &= ~np.uint64(15 << 4 * self.slots.pop(node))
        for end, mark in _MARKS.items():
            if nodes and self._last.get(end, 0) <= position:
                _settle(self._outcomes, _bearing(self._states, mark * _LOWEST_BITS) == 0, FAILS)

    def finish(self, size: int) -> Layers:
        root, *targets = (*self._targets, np.maximum(self._outcomes, FAILS))
        levels = [Level(asked, *np.split(both, 2)) for asked, both in zip(self._asked, targets, strict=True)]
        return Layers(size, levels[::-1], int(root[0]))

    def _ask(self, asked: int) -> slice:
        """Makes the open states a level of nodes and doubles them. Gives those in which the input works."""
        if asked == FREE:
            return slice(None)
        still_open = self._outcomes == _OPEN
        states, which = distinct(self._states.compress(still_open))
        self._outcomes[still_open] = which + 2
        self._targets.append(self._outcomes)
        self._asked.append(asked)
        self.node_count += len(states)
        if self.node_count > self._most_nodes:
            raise TooLarge(f"its mesh needs a decision diagram of more than {self._most_nodes:,} nodes")
        self._states = np.concatenate([states, states])
        self._outcomes = np.full(len(self._states), _OPEN, np.int32)
        return slice(len(states), None)

    def _marks(self, states: Ints, node: int) -> Ints:
        return np.full_like(states, _MARKS[node]) if node in ENDS else states >> 4 * self.slots[node] & 15


def _bearing(states: Ints, marks: Ints | np.uint64) -> Ints:
    """The lowest bit of each slot in which the two agree."""
    differing = states ^ marks
    differing |= differing >> 1
    differing |= differing >> 2
    differing &= _LOWEST_BITS
    differing ^= _LOWEST_BITS
    return differing


def _settle(outcomes: Ints, decided: Flags, outcome: int) -> None:
    outcomes[decided & (outcomes == _OPEN)] = outcome
