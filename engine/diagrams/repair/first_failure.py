"""The time to the first failure while repairs go on."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from ...arrays import Flags, Floats, Ints
from ...lives.life import LONGEST, Estimate, Life, Odds, resting_on
from ...markov.numerics import Clock, FirstPassage, Process, rate_matrix
from ...markov.numerics.process import sources
from ...results import Method
from .availability import NotExact
from .chains import Chain
from .joint import Works, until_failure

FEW_STATES = 300
MANY_STATES = 20_000
MAX_TESTED_STATES = 1000
_MAX_TICKS = 48
_UNSEEN = 1e-12
_WORST_ERROR = 0.02  # beyond this, simulation does better


def joint_first_failure(chains: Sequence[Chain], works: Works, mission: float) -> Life:
    """Exact if the states are few. Otherwise those with the most failed units are left out, and the loss is bounded."""
    tested = any(chain.tests for chain in chains)
    most = MAX_TESTED_STATES if tested else min(MANY_STATES, 2_000_000 // len(chains))
    for limit in (FEW_STATES, most):
        chain, beyond = until_failure(chains, works, limit)
        life = first_passage(chain, beyond.astype(int))
        if not beyond.any():
            return life
        cut = _Cut(life, mission)
        if cut.error <= (_UNSEEN if limit == FEW_STATES else _WORST_ERROR):
            return cut
    raise NotExact(f"the blocks have more than {most:,} joint states that matter")


def small_first_failure(chains: Sequence[Chain], works: Works) -> Life | None:
    """Exact, if the states are very few."""
    chain, beyond = until_failure(chains, works, FEW_STATES // 4)
    return None if beyond.any() else first_passage(chain)


def first_passage(chain: Chain, ways: Ints | None = None) -> FirstPassage:
    """A failure that is over at once counts too, so one more state is added for those."""
    size = len(chain.start)
    source, target = np.append(sources(chain.rates), np.arange(size)), np.append(chain.rates.indices, [size] * size)
    rates = rate_matrix(size + 1, source, target, np.append(chain.rates.data, chain.blips))
    jumps = [_grown(jump) for _, jump in chain.tests]
    start, down = np.append(chain.start, 0.0), np.append(chain.down, True)
    ways = np.append(np.zeros(size, int) if ways is None else ways, 0)
    if all(schedule.first == schedule.interval for schedule, _ in chain.tests):
        clocks = tuple(Clock(schedule.interval, jump) for (schedule, _), jump in zip(chain.tests, jumps, strict=True))
        return FirstPassage(Process(rates, start, clocks), down, ways)
    return _staggered(chain, Process(rates, start), jumps, down, ways)


def _grown(jump: csr_array) -> csr_array:
    size = jump.shape[0]
    entries = (np.append(jump.data, 1.0), np.append(jump.indices, size), np.append(jump.indptr, jump.nnz + 1))
    return csr_array(entries, shape=(size + 1, size + 1))


def _staggered(chain: Chain, process: Process, jumps: list[csr_array], down: Flags, ways: Ints) -> FirstPassage:
    """One quick clock serves all the tests, and the states are copied for each of its ticks in a cycle."""
    times = np.array([schedule for schedule, _ in chain.tests])
    unit = times[:, 1].min()
    tick = unit / math.lcm(*(Fraction(time / unit).limit_denominator(_MAX_TICKS).denominator for time in times.flat))
    ticks = np.minimum(np.round(times / tick), 1e6).astype(int)
    lead = max(int((ticks[:, 0] - ticks[:, 1]).max()), 0)
    count = lead + math.lcm(*ticks[:, 1].tolist())
    if not np.allclose(ticks * tick, times, 1e-13, 0) or count * int((~down).sum()) > MAX_TESTED_STATES:
        raise NotExact("the staggered tests take too long to come round again")
    whole = csr_array((count * process.size,) * 2)
    for now in range(1, count + 1):
        step = eye_array(process.size, format="csr")
        for (first, interval), jump in zip(ticks, jumps, strict=True):
            if now >= first and (now - first) % interval == 0:
                step = step @ jump
        whole += kron(csr_array(([1.0], ([now - 1], [now if now < count else lead])), shape=(count, count)), step)
    rates = csr_array(kron(eye_array(count), process.rates, format="csr"))
    start = np.pad(process.start, (0, (count - 1) * process.size))
    return FirstPassage(
        Process(rates, start, (Clock(tick, csr_array(whole)),)), np.tile(down, count), np.tile(ways, count)
    )


class _Cut(Life):
    """A life in which reaching a state that was left out counts as a failure, so that it errs on the safe side."""

    def __init__(self, life: FirstPassage, mission: float) -> None:
        self._life, self.scale, self.beats = life, life.scale, life.beats
        r, _ = life.at(np.array([mission]))
        self._at_mission = max(self._doubt(mission), life.ways(mission).get(1, 0.0) / max(r[0], 1e-300))
        # What is left of a life is never longer than a whole one, so the same share bounds the error of the mean.
        self._in_the_end = self._doubt(min(20 * life.scale, LONGEST))
        self.error = max(self._at_mission, self._in_the_end)
        self.method = self._bounded(life.method, self._at_mission)

    def _doubt(self, time: float) -> float:
        ways = self._life.ways(time)
        return ways.get(1, 0.0) / max(ways.get(0, 0.0), 1e-300)

    def _bounded(self, method: Method, error: float) -> Method:
        kind = "numerical" if error < 1e-9 else "approximate"
        cut = Method(kind, "states with the most failed units counted as failed", max(error, 1e-15))  # type: ignore[arg-type]
        return resting_on(cut, [method])

    def at(self, times: Floats) -> Odds:
        return self._life.at(times)

    def density(self, times: Floats) -> Floats:
        return self._life.density(times)

    def mttf(self) -> Estimate:
        mean, method = self._life.mttf()
        return Estimate(mean, method if mean is None else self._bounded(method, self._in_the_end))
