"""Building a design into its diagram."""

from collections import Counter
from collections.abc import Mapping

from msgspec.structs import replace

from ..model.diagrams import IN, OUT, Block, Diagram, Junction
from ..model.optimization import Allocation, Freedom
from ..model.problems import refusal
from ..model.project import Model, Project
from ..model.references import free_name, references
from .design import BlockDesign, Design

_MIX = "Unlike parts that run side by side, as the choice of spares has mixed them."


def applied(project: Project, allocation_name: str, design: Design) -> Project:
    """The project with the allocation's diagram built to this design. Nothing is solved.

    A mix of parts becomes a nested diagram. A nested diagram that is changed inside is copied if others use it too.
    """
    allocation = project.models.get(allocation_name)
    if not isinstance(allocation, Allocation) or not isinstance(project.models.get(allocation.diagram), Diagram):
        raise refusal("the design no longer has a diagram to go into", ("models", allocation_name))
    builder = _Builder(project, allocation)
    builder.build(allocation.diagram, design.blocks, 0)
    builder.models[allocation_name] = replace(allocation, blocks=builder.freedoms)
    return replace(project, models=builder.models)


class _Builder:
    def __init__(self, project: Project, allocation: Allocation) -> None:
        self.models: dict[str, Model] = dict(project.models)
        self.freedoms = dict(allocation.blocks)
        self.uses = Counter(name for *_, name in references(project))

    def build(self, name: str, designs: Mapping[str, BlockDesign], depth: int) -> None:
        diagram = self.models[name]
        blocks = dict(diagram.blocks) if isinstance(diagram, Diagram) else {}
        opened: dict[str, dict[str, BlockDesign]] = {}
        for label, design in designs.items():
            key = design.path[depth]
            if key not in blocks:
                raise refusal(f'has changed since the design was found: it has no block "{key}"', ("models", name))
            if len(design.path) > depth + 1:
                opened.setdefault(key, {})[label] = design
            else:
                blocks[key] = self._block(label, blocks[key], design)
        for key, inner in opened.items():
            blocks[key] = replace(blocks[key], use=self._unshared(blocks[key].use, key))
            self.build(blocks[key].use, inner, depth + 1)
        self.models[name] = replace(diagram, blocks=blocks)

    def _block(self, label: str, block: Block, design: BlockDesign) -> Block:
        freedom = self.freedoms.get(label, Freedom())
        if freedom.locked or block.failed:
            return block
        need = block.need if freedom.need is None else freedom.need
        if block.use not in design.units:
            self._drop_mix(block.use)
        if len(design.units) == 1:
            if freedom.need is not None:
                self.freedoms[label] = replace(freedom, need=None)
            return replace(block, use=next(iter(design.units)), need=need, spares=design.spares, standby=design.standby)
        # The block is now one copy of the mix, so the allocation keeps how many units it needs.
        self.freedoms[label] = replace(freedom, need=None if need == 1 else need)
        name = free_name(f"{design.path[-1]} mix", self.models)
        self.models[name] = _mix(design)
        return replace(block, use=name, need=1, spares=0)

    def _drop_mix(self, name: str) -> None:
        """Removes what an earlier design has made for this block alone."""
        if self.uses[name] == 1 and name in self.models and self.models[name].description == _MIX:
            del self.models[name]

    def _unshared(self, name: str, block: str) -> str:
        if self.uses[name] <= 1:
            return name
        copy = free_name(f"{name} ({block})", self.models)
        self.models[copy] = self.models[name]
        self.uses[name] -= 1
        self.uses.update(used for *_, used in references(self.models[name]))
        return copy


def _mix(design: BlockDesign) -> Diagram:
    need = sum(design.units.values()) - design.spares
    blocks: dict[str, Block] = {}
    for part, count in design.units.items():
        for block in [Block(use=part, spares=count - 1)] if need == 1 else [Block(use=part)] * count:
            blocks[free_name(part, {IN, OUT, *blocks})] = block
    if need == 1:
        return Diagram(description=_MIX, links=tuple((IN, name, OUT) for name in blocks), blocks=blocks)
    vote = free_name("Vote", blocks)
    links = (*((IN, name, vote) for name in blocks), (vote, OUT))
    return Diagram(description=_MIX, links=links, blocks=blocks, junctions={vote: Junction(need=need)})
