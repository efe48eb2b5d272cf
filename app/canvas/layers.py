"""Any graph, set out in columns from left to right."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import count
from statistics import fmean

import fast_sugiyama

from ninefold.engine.model.project import Point

_MOST_FOR_SUGIYAMA = 300  # nodes; it takes seconds beyond that
_OFFSET = 10**8  # the library numbers its own helper nodes from zero

Edge = tuple[int, int]


def depths(nodes: Iterable[int], edges: Iterable[Edge]) -> dict[int, int]:
    """Steps from the first node; or, for those out of its reach, from the first of them."""
    onward: dict[int, list[int]] = defaultdict(list)
    for source, target in edges:
        onward[source].append(target)
    found: dict[int, int] = {}
    for root in nodes:
        if root not in found:
            found[root], queue = 0, [root]
            for node in queue:
                for target in onward[node]:
                    if target not in found:
                        found[target] = found[node] + 1
                        queue.append(target)
    return found


def in_layers(sizes: Mapping[int, Point], edges: Sequence[Edge], gaps: Point, pitch: float) -> dict[int, Point]:
    """Centres for the nodes of a graph without loops. Rows are at least `pitch` apart; unlinked pieces go below."""
    centres: dict[int, Point] = {}
    top = 0.0
    for ranks in _ranked_pieces(list(sizes), edges):
        piece = _spread(ranks, sizes, gaps, pitch)
        shift = top - min(y - sizes[node][1] / 2 for node, (_, y) in piece.items())
        centres |= {node: (x, y + shift) for node, (x, y) in piece.items()}
        top = max(centres[node][1] + sizes[node][1] / 2 for node in piece) + gaps[1]
    return centres


def _ranked_pieces(nodes: list[int], edges: Sequence[Edge]) -> list[dict[int, Point]]:
    """For each connected piece, its nodes' columns and rows."""
    edges = sorted(set(edges))
    pieces: list[dict[int, Point]] = []
    if len(nodes) > _MOST_FOR_SUGIYAMA or len(edges) > 3 * _MOST_FOR_SUGIYAMA:
        return [_ranked_plainly(nodes, edges)]
    numbered = [(source + _OFFSET, target + _OFFSET) for source, target in edges]
    for positions, *_ in fast_sugiyama.from_edges(numbered, vertex_spacing=2) if edges else ():
        ranks = {int(node) - _OFFSET: (-y, x / 2) for node, (x, y) in positions}
        pieces.append(_upright({node: rank for node, rank in ranks.items() if node >= 0}))
    placed = {node for piece in pieces for node in piece}
    pieces += [{node: (0, 0)} for node in nodes if node not in placed]
    order = {node: index for index, node in enumerate(nodes)}
    return sorted(pieces, key=lambda piece: min(order[node] for node in piece))


def _ranked_plainly(nodes: list[int], edges: Sequence[Edge]) -> dict[int, Point]:
    """Each node one column after the last that feeds it, and level with the mean of those."""
    feeding: dict[int, list[int]] = {node: [] for node in nodes}
    for source, target in edges:
        feeding[target].append(source)
    order = TopologicalSorter(feeding)
    order.prepare()
    ranks: dict[int, Point] = {}
    for column in count():
        if not (ready := sorted(order.get_ready())):
            break
        for node in ready:
            ranks[node] = (column, fmean([ranks[source][1] for source in feeding[node]] or [0]))
        if len({ranks[node] for node in ready}) < len(ready) / 2:
            ready.sort(key=lambda node: ranks[node])
            ranks |= {node: (column, row - len(ready) / 2) for row, node in enumerate(ready)}
        order.done(*ready)
    return ranks


def _upright(ranks: dict[int, Point]) -> dict[int, Point]:
    """Of a layout and its mirror image, the one with the lower numbers on top."""
    middle = sum(row for _, row in ranks.values()) / len(ranks)
    lean = sum(index * (ranks[node][1] - middle) for index, node in enumerate(sorted(ranks)))
    return ranks if lean >= 0 else {node: (column, -row) for node, (column, row) in ranks.items()}


def _spread(ranks: Mapping[int, Point], sizes: Mapping[int, Point], gaps: Point, pitch: float) -> dict[int, Point]:
    columns: dict[float, list[int]] = defaultdict(list)
    for node in sorted(ranks, key=lambda node: ranks[node]):
        columns[ranks[node][0]].append(node)
    centres: dict[int, Point] = {}
    left = 0.0
    for column in columns.values():
        width = max(sizes[node][0] for node in column)
        ys, floor = [], -float("inf")
        for node in column:
            ys.append(max(ranks[node][1] * pitch, floor + sizes[node][1] / 2))
            floor = ys[-1] + sizes[node][1] / 2 + gaps[1]
        pushed = sum(y - ranks[node][1] * pitch for node, y in zip(column, ys, strict=True)) / len(column)
        centres |= {node: (left + width / 2, y - pushed) for node, y in zip(column, ys, strict=True)}
        left += width + gaps[0]
    return centres
