"""The solver's own figures, asked for as any view would ask."""

from collections.abc import Collection
from typing import NamedTuple

from ..context import Context, solver_of
from ..model.fields import Quantity
from ..results import Chance, Method


class Solved(NamedTuple):
    label: str
    value: float
    quantity: Quantity
    method: Method


def solved_figures(context: Context, name: str, keys: Collection[str]) -> dict[str, Solved]:
    """Those of the figures that the model has, and that have a value."""
    tops, found = {key.partition(".")[0] for key in keys}, {}
    for step in solver_of(context.project.models[name]).steps(context, name):
        if tops.isdisjoint(step.keys):
            continue
        for figure in step.run().figures:
            value = figure.value.value if isinstance(figure.value, Chance) else figure.value
            if figure.key in keys and figure.method and isinstance(value, int | float):
                found[figure.key] = Solved(figure.label, float(value), figure.quantity, figure.method)
    return found
