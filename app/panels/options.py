"""What a field offers to pick from."""

from collections.abc import Callable, Mapping

from ninefold.engine.context import Context
from ninefold.engine.model.diagrams import Block, CommonCause
from ninefold.engine.model.fields import Refers, Slot, slots
from ninefold.engine.model.kinds import REFERABLE
from ninefold.engine.model.optimization import Allocation
from ninefold.engine.model.places import get
from ninefold.engine.model.problems import Place
from ninefold.engine.model.project import Project
from ninefold.engine.model.studies import Sweep

from ..document.model_edits import resource_names

Options = Callable[[Project, Place], Mapping[str, str]]
"""Given the field's place: the words in the window, by the word in the file."""


def _blocks(project: Project, place: Place) -> dict[str, str]:
    blocks = get(project, (*place[:2], "blocks"))
    return {name: name for name, block in blocks.items() if not block.same_as and place[2:4] != ("blocks", name)}


def _resources(project: Project, place: Place) -> dict[str, str]:
    return {name: name for name in resource_names(project)}


def _results(project: Project, place: Place) -> Mapping[str, str]:
    from ninefold.engine.studies.watched import watchable

    return {each.key: each.label for each in watchable(Context(project), get(project, (*place[:2], "model")))}


_SPECIAL = (
    (slots(Block)["same_as"].field, _blocks),
    (slots(CommonCause)["blocks"].field, _blocks),
    (slots(Allocation)["minimize"].field, _resources),
    (slots(Sweep)["result"].field, _results),  # all studies share this field
)


def options_of(slot: Slot) -> Options | None:
    """None for a field that is typed."""
    field = slot.field
    if choices := field.choices:
        return lambda *_: choices
    if field.refers is Refers.PARAMETER:
        return lambda project, _: {name: name for name in project.parameters}
    if field.refers:
        kind = REFERABLE[field.refers]
        return lambda project, place: {
            name: name for name, model in project.models.items() if isinstance(model, kind) and place[1:2] != (name,)
        }
    return next((options for special, options in _SPECIAL if special is field), None)
