"""Which models are repaired or tested. Those that are not never load the Markov solvers."""

from collections.abc import Callable

from ...context import Context
from ...model.diagrams import Diagram
from ...model.markov import Chain, Rules
from ...model.parts import Part


def is_repaired(context: Context, name: str) -> bool:
    """Whether the model, or any block in it, can come back after a failure."""
    model = context.project.models[name]
    if isinstance(model, Part):
        return model.law != "fixed" and (model.mttr is not None or model.proof_test is not None)
    if isinstance(model, Rules | Chain):
        from ...markov.solution import space_of

        return space_of(context, name).repairable
    return _any_block(context, name, is_repaired)


def has_repaired_parts(context: Context, name: str) -> bool:
    """Whether there is repair that the model's life leaves out. That within a Markov model it does not."""
    if isinstance(context.project.models[name], Part):
        return is_repaired(context, name)
    return _any_block(context, name, has_repaired_parts)


def is_tested(context: Context, name: str) -> bool:
    """Whether the model is, or holds, a part with proof tests."""
    model = context.project.models[name]
    if isinstance(model, Part):
        return model.law != "fixed" and model.proof_test is not None
    return _any_block(context, name, is_tested)


def _any_block(context: Context, name: str, holds: Callable[[Context, str], bool]) -> bool:
    model = context.project.models[name]
    if not isinstance(model, Diagram):
        return False
    uses = (block.use for block in model.blocks.values() if block.use)
    return context.remember(name, holds.__name__, lambda: any(holds(context, use) for use in dict.fromkeys(uses)))
