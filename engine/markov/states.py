"""The states of a model as the window and the report draw them."""

import numpy as np
from msgspec import Struct

from ..arrays import Floats
from .space import Space

MOST_STATES = 2000
MOST_ARROWS = 20_000


class State(Struct, frozen=True):
    label: str  # its name in a chain, or else its values: "up = 2, busy = 0"
    values: tuple[int, ...]  # of the variables; empty for a chain
    start: bool
    failed: bool
    probability: float | None  # at the mission time; None if too small to be resolved


class Arrow(Struct, frozen=True):
    """One event's way from a state to another, given by their positions in `States.states`."""

    source: int
    target: int
    event: str
    rate: float  # an hour; but if the event has an interval, the probability at each of its times
    interval: float | None = None


class States(Struct, frozen=True):
    """The `detail` of the section "states". Of a huge model it holds the start and the likeliest states."""

    variables: tuple[str, ...]  # empty for a chain
    states: tuple[State, ...]  # in the order in which they are reached from the start
    arrows: tuple[Arrow, ...]
    state_count: int
    transition_count: int
    complete: bool  # no state or arrow is left out


def states_of(space: Space, probabilities: Floats) -> States:
    """NaN stands for a probability that is not resolved."""
    starts = space.process.start > 0
    shown = np.sort(np.argsort(-np.where(starts, 2, np.nan_to_num(probabilities)), kind="stable")[:MOST_STATES])
    position = np.full(space.size, -1)
    position[shown] = np.arange(len(shown))
    moves = space.moves(shown)
    moves = moves.only(position[moves.target] >= 0)
    complete = len(shown) == space.size and len(moves.source) <= MOST_ARROWS
    causes, variables = space.graph.causes, () if space.graph.names else space.graph.variables
    arrows = tuple(
        Arrow(int(position[source]), int(position[target]), causes[cause].name, weight, causes[cause].interval)
        for source, target, weight, cause in zip(*(column[:MOST_ARROWS].tolist() for column in moves), strict=True)
    )
    values = np.array([space.values(variable)[shown] for variable in variables]).reshape(-1, len(shown)).T.tolist()
    states = tuple(
        State(space.label(state), tuple(own), bool(starts[state]), bool(space.failed[state]), _known(chance))
        for state, own, chance in zip(shown.tolist(), values, probabilities[shown].tolist(), strict=True)
    )
    return States(variables, states, arrows, space.size, space.transition_count, complete)


def _known(probability: float) -> float | None:
    return None if np.isnan(probability) else min(probability, 1.0)
