"""The choice of a solution in time."""

from ...arrays import Floats
from .periodic import Periodic
from .process import MAX_FULL, Process, Transient
from .squaring import Squaring


def transient(process: Process, watch: Floats) -> Transient:
    """p(t) · watch at any times. `watch` has a row for each state, and a column for each sum that is wanted."""
    if process.clocks:
        return Periodic(process, watch)
    assert process.size <= MAX_FULL
    return Squaring(process, watch)
