"""A diagram's links one by one, rather than in the chains that the file holds."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import NamedTuple

from msgspec.structs import replace

from ninefold.engine.model.diagrams import IN, OUT, Chains, Diagram


class Link(NamedTuple):
    source: str
    target: str
    two_way: bool = False


def nodes_of(diagram: Diagram) -> list[str]:
    return list(dict.fromkeys((IN, *diagram.blocks, *diagram.junctions, OUT)))


def links_of(diagram: Diagram) -> list[Link]:
    chains = ((False, diagram.links), (True, diagram.two_way_links))
    return list(dict.fromkeys(Link(a, b, both) for both, some in chains for nodes in some for a, b in pairwise(nodes)))


def with_links(diagram: Diagram, links: Iterable[Link]) -> Diagram:
    links = [link for link in dict.fromkeys(links) if link.source != link.target]
    return replace(
        diagram,
        links=_chains([link for link in links if not link.two_way]),
        two_way_links=_chains([link for link in links if link.two_way]),
    )


def _chains(links: list[Link]) -> Chains:
    """Long chains, those from `in` first, so that the file reads as the drawing does."""
    onward: dict[str, list[str]] = defaultdict(list)
    for link in reversed(links):
        onward[link.source].append(link.target)
    chains = []
    reached = [IN]
    for start in chain(reached, (link.source for link in links)):
        while onward[start]:
            nodes = [start]
            while onward[nodes[-1]]:
                nodes.append(onward[nodes[-1]].pop())
            chains.append(tuple(nodes))
            reached += nodes[1:]
    return tuple(chains)
