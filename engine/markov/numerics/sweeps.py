"""Mean times in states by Gauss-Seidel sweeps, for chains that are too large to eliminate.

The sweeps work on what each adds to the result, so nothing is subtracted. If one batch of sweeps adds between ρ and ρ'
times what the last one did, in every state, then so do all later batches. That encloses what is still to come.
"""

import math

import numba
import numpy as np

from ...arrays import Floats, Ints
from ...control import checkpoint
from .process import Rates, Unsuited, scaled_rows

ERROR = 1e-11

_BATCH = 12
_TOLERANCE = 1e-13
_NOISE = 2e-15  # of a ratio
_TINY = 1e-290


@numba.njit(cache=True, nogil=True)
def _sweep(bounds: Ints, origins: Ints, shares: Floats, added: Floats, total: Floats, fresh: Floats) -> None:
    for state in range(len(added)):
        value = fresh[state] if len(fresh) else 0.0
        for entry in range(bounds[state], bounds[state + 1]):
            value += shares[entry] * added[origins[entry]]
        if value < 1e-300:  # subnormal numbers are very slow
            value = 0.0
        added[state] = value
        total[state] += value


class Sweeps:
    """`solve` raises Unsuited if it would take more than `most` sweeps.

    A process that seldom leaks returns to some state again and again. That hub is cut out, so that the sweeps only have
    to follow the excursions from it, and their number is then found by one division.
    """

    def __init__(self, rates: Rates, leak: Floats, most: int) -> None:
        self._rates, self._leak, self._most = rates, leak, most
        self._out = rates.sum(axis=1) + leak
        self._incoming = scaled_rows(rates.T.tocsr(), 1 / self._out)
        self._arrays = (self._incoming.indptr.astype(np.uint32), self._incoming.indices.astype(np.uint32))
        self._hub: tuple[int, Floats, Floats] | None = None
        self._prepared = False

    def solve(self, start: Floats) -> Floats:
        if not self._prepared:
            self._prepare(np.abs(start))
        times = self._without_hub(np.maximum(start, 0)) - self._without_hub(np.maximum(-start, 0))
        if self._hub is None:
            return times
        hub, into, excursion = self._hub
        with np.errstate(all="ignore"):
            return times + (start[hub] + times @ into) / (excursion @ self._leak) * excursion

    def _prepare(self, start: Floats) -> None:
        self._prepared = True
        added = np.zeros(len(start))
        if self._batch(added, start / self._out) @ self._leak > start.sum() / 4:
            return
        hub = int((self._batch(added) * self._out).argmax())
        into, unit = np.zeros(len(start)), np.zeros(len(start))
        entries = slice(*self._incoming.indptr[hub : hub + 2])
        into[self._incoming.indices[entries]] = self._incoming.data[entries] * self._out[hub]
        self._incoming.data[entries], unit[hub] = 0, 1
        self._hub = (hub, into, unit)
        self._hub = (hub, into, unit + self._without_hub(unit @ self._rates))

    def _without_hub(self, start: Floats) -> Floats:
        fresh = start / self._out
        if self._hub is not None:
            fresh[self._hub[0]] = 0
        size = fresh.max()
        return size * self._summed(fresh / size) if size > 0 else fresh

    def _summed(self, fresh: Floats) -> Floats:
        added = np.zeros(len(fresh))
        last = self._batch(added, fresh)
        times = last.copy()
        for _ in range(math.ceil(self._most / _BATCH)):
            batch = self._batch(added)
            times += batch
            gain = (batch / np.maximum(times, _TINY)).max()
            if gain < _TOLERANCE / 100:
                return times
            seen = batch > _TINY
            with np.errstate(divide="ignore", over="ignore"):
                ratios = batch[seen] / last[seen]
            low, high = ratios.min(initial=1.0), ratios.max(initial=0.0) + _NOISE
            if high < 1:
                least, most = min(low, high) / (1 - min(low, high)), high / (1 - high)
                doubt = (most - least) * gain / (1 + least * gain)
                if doubt < (_TOLERANCE if high - low > 10 * _NOISE else ERROR):
                    return times + batch * (least + most) / 2
            last = batch
        raise Unsuited

    def _batch(self, added: Floats, fresh: Floats | None = None) -> Floats:
        total, nothing = np.zeros(len(added)), np.empty(0)
        for number in range(_BATCH):
            checkpoint()
            _sweep(*self._arrays, self._incoming.data, added, total, nothing if number or fresh is None else fresh)
        return total
