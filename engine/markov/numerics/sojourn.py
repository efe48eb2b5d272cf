"""The mean time spent in each of a set of states before the set is left.

It is the x of x (D − R) = b, where R holds the rates within the set, b the chances of starting in each state, and the
diagonal D all that leaves a state: its row of R and its `leak` out of the set. Mean lives, steady states and implicit
time steps all come down to this.
"""

import numpy as np

from ...arrays import Flags, Floats
from ...control import checkpoint
from ...results import Method
from .process import Rates, states_text


def split(rates: Rates, inside: Flags) -> tuple[Rates, Floats]:
    """The rates within a set of states, and the leak of each."""
    rows = rates[inside]
    return rows[:, inside], rows @ (~inside).astype(float)


def sojourn(rates: Rates, leak: Floats, start: Floats) -> tuple[Floats, Method]:
    """Every state must lead to a leak. Times too long for a float come back as infinity or NaN."""
    method = Method("exact", f"elimination without subtraction, {states_text(len(start))}")
    return _eliminated(rates.toarray(), leak, start), method


def _eliminated(rates: Floats, leak: Floats, start: Floats) -> Floats:
    """Grassmann, Taksar and Heyman (1985): each pivot is the sum of what is left of its row, not a difference."""
    size = len(start)
    table = np.zeros((size + 1, size + 1))
    table[:size, :size], table[:size, size], table[size, :size] = rates, leak, start
    pivots, times = np.empty(size), np.ones(size + 1)
    with np.errstate(all="ignore"):
        for k in range(size):
            checkpoint()
            onward = table[k, k + 1 :]
            pivots[k] = onward.sum()
            feeding = table[k + 1 :, k].nonzero()[0] + k + 1
            table[feeding, k + 1 :] += table[feeding, k, None] * (onward / pivots[k])
        for k in reversed(range(size)):
            times[k] = times[k + 1 :] @ table[k + 1 :, k] / pivots[k]
    return times[:size]
