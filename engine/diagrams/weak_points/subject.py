"""A diagram at the mission time, as the search for weak points needs it."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...context import Context
from ...lives.life import Odds
from ...model.diagrams import Diagram
from ..bank import Bank
from ..blocks import variable_lives
from ..logic import Structure, structure_of, within_limits
from ..logic.topology import originals
from .families import Family, cut_sets_of


class Subject:
    def __init__(self, context: Context, name: str) -> None:
        self.context, self.name = context, name
        self.view = context.view(name, Diagram)
        self.structure = structure_of(context, name)
        self.labels = [*self.structure.blocks, *(f"{cause} (common cause)" for cause in self.structure.causes)]
        self.marked = [block for block in self.structure.blocks if self.view.record.blocks[block].failed]

    @cached_property
    def odds(self) -> Odds:
        """Of [variable, 1]."""
        return Bank(variable_lives(self.context, self.name)).at(np.array([self.context.mission_time]))

    @cached_property
    def remainder(self) -> Structure:
        """What is left without the blocks that are marked as failed. Its variables are the same."""
        return structure_of(self.context, self.name, without_failed=True) if self.marked else self.structure

    def cut_sets(self) -> Family:
        """Those of the remainder."""
        key, refused = ("cut sets", self.remainder.topology), self.view.problem("the minimal cut sets are left out")
        return within_limits(self.context, key, lambda: cut_sets_of(self.remainder), refused)

    def drawn(self, variables: Iterable[int]) -> tuple[str, ...]:
        """The blocks on the canvas that these variables fail."""
        return tuple(dict.fromkeys(block for variable in variables for block in self._drawn[variable]))

    @cached_property
    def _drawn(self) -> list[list[str]]:
        diagram, copies = self.view.record, defaultdict(list)
        original = originals(diagram)
        for block in diagram.blocks:
            copies[original[block]].append(block)
        struck = [
            [copy for member in cause.blocks for copy in copies[original[member]]]
            for cause in diagram.common_causes.values()
        ]
        return [*(copies[block] for block in self.structure.blocks), *struck]
