"""Automatic layout of a diagram: series in rows, parallel in stacks, and whatever is neither in layers."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ninefold.engine.model.project import Point

from ..document.wiring import Link
from .geometry import BoxIndex, box_at, snapped
from .layers import Edge, depths, in_layers

GAP = 40.0  # between neighbours in series
PITCH = 100.0  # between the centres of blocks in parallel
_STACK_GAP = 40.0
_ROW_WIDTH = 1500.0  # a longer chain is broken into rows
_MOST_PASSES = 200


@dataclass
class _Group:
    size: Point
    rank: int  # the first of its nodes, which decides its place in a stack
    name: str = ""  # of a single node
    row: bool = False
    members: list["_Group"] = field(default_factory=list)


def _reduced(sizes: Mapping[str, Point], links: Sequence[Link]) -> tuple[dict[int, _Group], set[Edge], set[Edge]]:
    """The rows and stacks, and the one-way and two-way links that are left between them."""
    index = {name: number for number, name in enumerate(sizes)}
    groups = {number: _Group(sizes[name], number, name) for name, number in index.items()}
    one_way = {(index[link.source], index[link.target]) for link in links if not link.two_way}
    two_way = {(index[link.source], index[link.target]) for link in links if link.two_way}
    if not links:
        one_way = set(pairwise(groups))  # not drawn, but it keeps loose nodes between the ends
    for _ in range(_MOST_PASSES):
        count, fixed = len(groups), {end for edge in two_way for end in edge}
        one_way = _join_rows(groups, one_way, fixed)
        one_way = _join_stacks(groups, one_way, fixed | {0, len(sizes) - 1})
        if len(groups) == count:
            break
    return groups, one_way, two_way


def series_parallel(sizes: Mapping[str, Point], links: Sequence[Link]) -> bool:
    return not any(_reduced(sizes, links)[1:])


def arranged(sizes: Mapping[str, Point], links: Sequence[Link]) -> dict[str, Point]:
    """The centre of each node. The first node is the diagram's entry and the last its exit."""
    groups, one_way, two_way = _reduced(sizes, links)
    for number, group in groups.items():
        if group.row and not two_way and not any(number in edge for edge in one_way):
            groups[number] = _wrapped(group)
    centres: dict[str, Point] = {}
    for number, centre in _in_columns(groups, one_way, two_way).items():
        _place(groups[number], centre, centres)
    x, y = centres[next(iter(sizes))]
    return {name: snapped((centres[name][0] - x, centres[name][1] - y)) for name in sizes}


def _neighbours(edges: set[Edge]) -> tuple[dict[int, set[int]], dict[int, set[int]]]:
    before: dict[int, set[int]] = defaultdict(set)
    after: dict[int, set[int]] = defaultdict(set)
    for source, target in edges:
        after[source].add(target)
        before[target].add(source)
    return before, after


def _merged(groups: dict[int, _Group], edges: set[Edge], bundles: list[list[int]], row: bool) -> set[Edge]:
    into: dict[int, int] = {}
    for bundle in bundles:
        members = [groups.pop(number) for number in bundle]
        into |= dict.fromkeys(bundle, min(bundle))
        groups[min(bundle)] = _row(members) if row else _stack(sorted(members, key=lambda member: member.rank))
    edges = {(into.get(source, source), into.get(target, target)) for source, target in edges}
    return {edge for edge in edges if edge[0] != edge[1]}


def _join_rows(groups: dict[int, _Group], edges: set[Edge], fixed: set[int]) -> set[Edge]:
    before, after = _neighbours(edges)
    onward = {a: b for a, b in edges if len(after[a]) == len(before[b]) == 1 and a not in fixed and b not in fixed}
    rows = [[start] for start in sorted(onward.keys() - onward.values())]
    for row in rows:
        while row[-1] in onward:
            row.append(onward[row[-1]])
    return _merged(groups, edges, rows, row=True)


def _join_stacks(groups: dict[int, _Group], edges: set[Edge], fixed: set[int]) -> set[Edge]:
    before, after = _neighbours(edges)
    alike: dict[object, list[int]] = defaultdict(list)
    for number in groups:
        if number not in fixed and (before[number] or after[number]):
            alike[frozenset(before[number]), frozenset(after[number])].append(number)
    return _merged(groups, edges, [bundle for bundle in alike.values() if len(bundle) > 1], row=False)


def _row(members: list[_Group]) -> _Group:
    members = [inner for member in members for inner in (member.members if member.row else [member])]
    width = sum(member.size[0] + GAP for member in members) - GAP
    size = (width, max(member.size[1] for member in members))
    return _Group(size, min(member.rank for member in members), row=True, members=members)


def _stack(members: list[_Group]) -> _Group:
    """It is wider than its members, to leave room for the links that fan out and in."""
    height = sum(member.size[1] + _STACK_GAP for member in members) - _STACK_GAP
    return _Group((max(member.size[0] for member in members) + GAP, height), members[0].rank, members=members)


def _wrapped(chain: _Group) -> _Group:
    width, height = chain.size
    widest = max(_ROW_WIDTH, math.sqrt(1.8 * width * (height + 2 * _STACK_GAP)))
    if width <= widest:
        return chain
    even = width / math.ceil(width / widest)
    rows: list[list[_Group]] = [[]]
    filled = 0.0
    for member in chain.members:
        if filled >= even and member is not chain.members[-1]:
            rows.append([])
            filled = 0.0
        rows[-1].append(member)
        filled += member.size[0] + GAP
    lines = [_row(row) for row in rows]
    full = max(line.size[0] for line in lines)
    for line in lines:
        line.size = (full, line.size[1] + _STACK_GAP / 2)  # so all start at the left
    return _stack(lines)


def _place(group: _Group, centre: Point, centres: dict[str, Point]) -> None:
    waiting = [(group, centre)]
    for group, (x, y) in waiting:
        if not group.members:
            centres[group.name] = (x, y)
        edge = x - group.size[0] / 2 if group.row else y - group.size[1] / 2
        for member in group.members:
            length = member.size[0 if group.row else 1]
            waiting.append((member, (edge + length / 2, y) if group.row else (x, edge + length / 2)))
            edge += length + (GAP if group.row else _STACK_GAP)


def _in_columns(groups: dict[int, _Group], one_way: set[Edge], two_way: set[Edge]) -> dict[int, Point]:
    """A block that only bridges two branches is left out at first, and then stands between them."""
    directed = {end for edge in one_way for end in edge}
    _, beside = _neighbours(two_way | {(b, a) for a, b in two_way})
    bridges = {n: ends for n, ends in beside.items() if n not in directed and len(ends) == 2 and ends <= directed}
    depth = depths(sorted(groups), sorted(one_way | two_way | {(b, a) for a, b in two_way}))
    edges = _without_loops(one_way, depth) + [
        (a, b) if depth[a] < depth[b] else (b, a)
        for a, b in two_way
        if depth[a] != depth[b] and not {a, b} & bridges.keys() and not {a, b} <= directed
    ]
    sizes = {number: groups[number].size for number in sorted(groups) if number not in bridges}
    centres = in_layers(sizes, _without_loops(set(edges), depth), (2 * GAP, _STACK_GAP), PITCH * (2 if bridges else 1))
    for number, ends in bridges.items():
        taken = BoxIndex({str(other): box_at(centre, groups[other].size) for other, centre in centres.items()})
        x, y = (sum(centres[end][axis] for end in ends) / 2 for axis in (0, 1))
        while taken.meeting(box_at((x, y), groups[number].size).grown(10)):
            y += PITCH / 2
        centres[number] = (x, y)
    return centres


def _without_loops(edges: set[Edge], depth: Mapping[int, int]) -> list[Edge]:
    """Leaves out, of each loop, the link that leads furthest back."""
    before, _ = _neighbours(edges)
    for _ in range(_MOST_PASSES):
        try:
            TopologicalSorter(before).prepare()
            return [(source, target) for target, sources in before.items() for source in sources]
        except CycleError as error:
            source, target = max(pairwise(error.args[1]), key=lambda edge: (depth[edge[0]] - depth[edge[1]], edge))
            before[target].remove(source)
    return [(source, target) for source, target in edges if depth[source] < depth[target]]
