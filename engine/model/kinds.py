"""Every kind of model, by its name in the file."""

from .diagrams import Diagram
from .equipment import Equipment, Task
from .fields import Refers
from .markov import Chain, Rules
from .optimization import Allocation, Partition
from .parts import Part
from .project import Fallible, Model
from .studies import Comparison, GoalSeek, Sensitivity, StructureSearch, Sweep
from .voting import Majority, TwoLevel

KINDS: dict[str, type[Model]] = {
    record().kind: record
    for record in (
        Part,
        Diagram,
        Majority,
        TwoLevel,
        Equipment,
        Chain,
        Rules,
        Task,
        Allocation,
        Partition,
        Sweep,
        GoalSeek,
        Comparison,
        Sensitivity,
        StructureSearch,
    )
}

REFERABLE: dict[Refers, type[Model]] = {
    Refers.MODEL: Model,
    Refers.FALLIBLE: Fallible,
    Refers.PART: Part,
    Refers.DIAGRAM: Diagram,
}
