"""Timing one piece of work in a process of its own, so that imports are left out and memory is its own."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

Work = Callable[[], Callable[[], object]]
"""Prepares (imports, makes the input) and returns what is timed. It must pickle: a module's function or a partial.

What is timed returns the answer, a float or a list of floats, and keeps nothing from one call to the next.
Work that must time itself returns a `Timed`.
"""


class Timed(NamedTuple):
    seconds: float
    answer: object = None


@dataclass(frozen=True)
class Row:
    """A line of the benchmark: Ninefold alone against a time, or against a peer."""

    title: str
    ours: Work
    peer: Work | None = None
    peer_name: str = ""
    times_faster: float | None = None  # the goal, against the peer
    seconds: float | None = None  # the goal, alone
    megabytes: float | None = None
    rtol: float = 1e-9  # how closely the answers must agree


class Measured(NamedTuple):
    seconds: float
    megabytes: float | None
    answer: object


def measure(work: Work) -> Measured:
    """The best of up to five runs, fewer once two seconds have passed."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, work).result()


def _measure_here(work: Work) -> Measured:
    run, times = work(), []
    begun = time.perf_counter()
    while len(times) < 5 and time.perf_counter() - begun < 2:
        start = time.perf_counter()
        answer = run()
        seconds, answer = answer if isinstance(answer, Timed) else (time.perf_counter() - start, answer)
        times.append(seconds)
    return Measured(min(times), _peak_megabytes(), answer)


def _peak_megabytes() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
