"""Edits to how a diagram is wired. Each gives a new diagram; none knows where anything is drawn."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from ninefold.engine.model.diagrams import IN, OUT, Block, Diagram, Junction
from ninefold.engine.model.problems import refusal
from ninefold.engine.model.references import free_name, rekeyed

from .wiring import Link, links_of, nodes_of, with_links


def with_node(diagram: Diagram, name: str, node: Block | Junction, near: str = "", before: bool = False) -> Diagram:
    """Adds a node with no links. Blocks in parallel are drawn in the order of their table, hence `near`."""
    if isinstance(node, Junction):
        return replace(diagram, junctions={**diagram.junctions, name: node})
    blocks = [(key, block) for key, block in diagram.blocks.items() if key != name]
    index = next((i + (not before) for i, (key, _) in enumerate(blocks) if key == near), len(blocks))
    return replace(diagram, blocks=dict([*blocks[:index], (name, node), *blocks[index:]]))


def in_series(diagram: Diagram, name: str, cut: Sequence[Link]) -> Diagram:
    """Puts a node into links that share a source or a target."""
    links = []
    for link in links_of(diagram):
        links += [link._replace(target=name), link._replace(source=name)] if link in cut else [link]
    diagram = with_links(diagram, links)
    if name in diagram.blocks:
        before = next((link.target for link in cut if link.target in diagram.blocks), "")
        after = next((link.source for link in cut if link.source in diagram.blocks), "")
        # It joins the branch of the end that has no other link, and must not change that branch's rank.
        crowded = sum(link.source == after for link in links) > 1
        near = before if before and (crowded or not after) else after
        return with_node(diagram, name, diagram.blocks[name], near, before=near == before)
    return diagram


def in_parallel(diagram: Diagram, name: str, beside: str, above: bool = False) -> Diagram:
    links = links_of(diagram)
    links += [link._replace(source=name) for link in links if link.source == beside]
    links += [link._replace(target=name) for link in links if link.target == beside]
    diagram = with_links(diagram, links)
    return with_node(diagram, name, diagram.blocks[name], beside, above) if name in diagram.blocks else diagram


def as_bridge(diagram: Diagram, name: str, blocks: Mapping[str, Block]) -> Diagram:
    """Five blocks take the place of a node: two branches of two, and a tie that carries both ways between them."""
    (a, b, c, d, tie), taken = blocks, {*nodes_of(diagram), *blocks}
    taken.add(upper := free_name("Junction", taken))
    taken.add(lower := free_name("Junction", taken))
    junctions = [upper, lower]
    links = [
        Link(a, upper),
        Link(upper, c),
        Link(b, lower),
        Link(lower, d),
        Link(upper, tie, True),
        Link(tie, lower, True),
    ]
    exits = [c, d]
    if any(votes(diagram, link.target) for link in links_beside(diagram, name, True)):
        junctions.append(joint := free_name("Junction", taken))  # so that the bridge has one vote
        links, exits = [*links, Link(c, joint), Link(d, joint)], [joint]
    for link in links_of(diagram):
        sources, targets = (
            exits if link.source == name else [link.source],
            [a, b] if link.target == name else [link.target],
        )
        links += [Link(source, target, link.two_way) for source in sources for target in targets]
    return replace(
        with_links(diagram, links),
        blocks={
            new: block
            for key, old in diagram.blocks.items()
            for new, block in (blocks if key == name else {key: old}).items()
        },
        junctions={**diagram.junctions, **dict.fromkeys(junctions, Junction())},
        positions={},
    )


def links_beside(diagram: Diagram, name: str, after: bool) -> list[Link]:
    """The links that a node in series with this one would cut."""
    return [link for link in links_of(diagram) if (link.source if after else link.target) == name]


def votes(diagram: Diagram, name: str) -> bool:
    """Whether the node counts its inputs, so that merging them would change its meaning."""
    return name in diagram.junctions and diagram.junctions[name].need != 1


def linked(diagram: Diagram, link: Link) -> Diagram:
    if link.target == IN or link.source == OUT:
        link = Link(link.target, link.source, link.two_way)
    return with_links(diagram, [*links_of(diagram), link])


def relinked(diagram: Diagram, changes: Mapping[Link, Link | None]) -> Diagram:
    return with_links(diagram, filter(None, (changes.get(link, link) for link in links_of(diagram))))


def without_nodes(diagram: Diagram, names: Collection[str]) -> Diagram:
    """The chain closes over each gap; but a branch that has others beside it just goes."""
    names = dict.fromkeys(name for name in names if name not in (IN, OUT))
    names |= dict.fromkeys(_emptied_junctions(diagram, names))
    junctions = {key: junction for key, junction in diagram.junctions.items() if key not in names}
    positions = {key: point for key, point in diagram.positions.items() if key not in names}
    touching: dict[str, dict[Link, None]] = defaultdict(dict)
    links = dict.fromkeys(links_of(diagram))
    for link in links:
        touching[link.source][link] = touching[link.target][link] = None
    for name in names:
        cut = list(touching[name])
        for link in cut:
            del links[link]
            touching[link.source].pop(link, None)
            touching[link.target].pop(link, None)
        closing = _closing(name, cut, touching)
        merged = len({link.source for link in closing}) > 1
        if merged and name in diagram.blocks and any(votes(diagram, link.target) for link in closing):
            # What fed the block had one vote together, and keeps it.
            junctions[joint := free_name("Junction", {*nodes_of(diagram), *junctions})] = Junction()
            positions |= {joint: diagram.positions[name]} if name in diagram.positions else {}
            closing = [
                link._replace(source=joint) if link.source == name else link._replace(target=joint) for link in cut
            ]
        for link in closing:
            links[link] = touching[link.source][link] = touching[link.target][link] = None
    blocks, heirs = surviving_blocks(diagram, names)
    causes = {
        key: replace(cause, blocks=tuple(heirs.get(b, b) for b in cause.blocks if b in heirs or b not in names))
        for key, cause in diagram.common_causes.items()
    }
    return replace(
        with_links(diagram, links),
        blocks=blocks,
        junctions=junctions,
        common_causes={
            key: cause for key, cause in causes.items() if len(cause.blocks) > 1 or cause == diagram.common_causes[key]
        },
        positions=positions,
    )


def _emptied_junctions(diagram: Diagram, gone: Collection[str]) -> list[str]:
    """Those that lose all their inputs: left in, they would be a branch that never fails."""
    fed: dict[str, bool] = {}
    for link in links_of(diagram):
        fed[link.target] = fed.get(link.target, False) or link.two_way or link.source not in gone
        if link.two_way:
            fed[link.source] = True
    return [name for name in diagram.junctions if not fed.get(name, True)]


def _closing(name: str, cut: list[Link], touching: dict[str, dict[Link, None]]) -> list[Link]:
    def dead_end(node: str, leaving: bool) -> bool:
        if any(link.two_way for link in touching[node]):
            return len(touching[node]) < 2 and node not in (IN, OUT)
        return not any((link.source if leaving else link.target) == node for link in touching[node])

    def far(link: Link) -> str:
        return link.target if link.source == name else link.source

    coming = [link for link in cut if link.two_way or link.target == name]
    going = [link for link in cut if link.two_way or link.source == name]
    closing = {
        Link(far(a), far(b), a.two_way and b.two_way): None
        for a in coming
        for b in going
        if len({name, far(a), far(b)}) == 3 and (dead_end(far(a), True) or dead_end(far(b), False))
    }
    return [link for link in closing if not link.two_way or link.source < link.target]


def surviving_blocks(diagram: Diagram, gone: Collection[str]) -> tuple[dict[str, Block], dict[str, str]]:
    """A block that is drawn twice lives on in its other drawing, its heir."""
    blocks: dict[str, Block] = {}
    heirs: dict[str, str] = {}
    for name, block in diagram.blocks.items():
        if name in gone:
            continue
        if block.same_as in gone and block.same_as in diagram.blocks:
            heir = heirs.setdefault(block.same_as, name)
            block = diagram.blocks[block.same_as] if heir == name else Block(same_as=heir)
        blocks[name] = block
    return blocks, heirs


def renamed_node(diagram: Diagram, old: str, new: str) -> Diagram:
    if new != old and new in nodes_of(diagram):
        raise refusal(f'the name "{new}" is taken')

    def now(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(new if name == old else name for name in names)

    blocks = rekeyed(diagram.blocks, old, new)
    return replace(
        diagram,
        links=tuple(map(now, diagram.links)),
        two_way_links=tuple(map(now, diagram.two_way_links)),
        blocks={key: replace(block, same_as=new) if block.same_as == old else block for key, block in blocks.items()},
        junctions=rekeyed(diagram.junctions, old, new),
        common_causes={key: replace(cause, blocks=now(cause.blocks)) for key, cause in diagram.common_causes.items()},
        positions={new if key == old else key: point for key, point in diagram.positions.items() if key != new},
    )
