"""Averages over time: over the mission, and over one cycle of the tests in the long run."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...lives.cycles import common_multiple
from ...lives.life import Estimate, Odds, resting_on
from ...lives.quadrature import integral
from ...model.problems import LimitError, Problem
from ...results import Method
from .availability import Availability, Schedule

MAX_TESTS = 20_000
_CLEAR = 1e-13  # relative: how far samples keep from a test, so that each is on its own side of the step
_TIMES_AT_ONCE = 4096


class LongRun(NamedTuple):
    odds: Odds
    frequency: float
    method: Method


def mission_average(availability: Availability, mission: float) -> Estimate:
    """The mean unavailability from time zero to the mission time."""
    if mission == 0:
        return Estimate(float(availability.at(np.zeros(1)).q[0]), availability.method)
    edges = between_tests(availability.schedules, mission)
    mean, error = _mean(lambda times: availability.at(times).q, edges, availability.quickest)
    method = Method("numerical", "integration of the unavailability over time", error)
    return Estimate(min(mean, 1.0), resting_on(method, [availability.method]))


def long_run(availability: Availability) -> LongRun:
    if not availability.schedules:
        up, down, frequency = availability.settled(np.zeros(1))
        return LongRun(Odds(up, down), float(frequency[0]), availability.settled_method)
    phases = {Schedule(first % interval, interval) for first, interval in availability.schedules}
    period = common_multiple([schedule.interval for schedule in phases], MAX_TESTS // 10)
    if period is None:
        raise LimitError(Problem((), "the long run needs test intervals that are simple multiples of each other"))
    edges = between_tests(phases, period)

    def mean_of(column: int) -> tuple[float, float]:
        return _mean(lambda times: availability.settled(times)[column], edges, availability.quickest)

    (up, down, rate), errors = zip(*map(mean_of, range(3)), strict=True)
    method = Method("numerical", "mean over one cycle of the tests, in the long run", max(errors))
    odds = Odds(np.array([up / (up + down)]), np.array([down / (up + down)]))
    return LongRun(odds, rate, resting_on(method, [availability.settled_method]))


def count_tests(schedules: Collection[Schedule], end: float) -> float:
    return sum(max((end - first) / interval, 0) for first, interval in schedules)


def between_tests(schedules: Collection[Schedule], end: float) -> Floats:
    """Zero, the times of the tests, and the end."""
    if count_tests(schedules, end) > MAX_TESTS:
        raise LimitError(Problem((), f"an average is taken over {MAX_TESTS:,} proof tests at most"))
    tests = [np.arange(first, end, interval) for first, interval in schedules if first < end]
    times = np.unique(np.concatenate([[0.0, end], *tests]))
    return times[np.append(np.diff(times) > 4 * _CLEAR * times[1:], True)]


def _mean(curve: Callable[[Floats], Floats], edges: Floats, quickest: float) -> tuple[float, float]:
    """Each gap is stretched at its beginning, where repairs settle; gap i takes the numbers from 2i to 2i + 1."""
    starts, ends = edges[:-1] * (1 + _CLEAR), edges[1:] * (1 - _CLEAR)
    pace = np.clip(quickest, 1e-9 * (ends - starts), ends - starts)
    spans = np.log1p((ends - starts) / pace)

    def stretched(numbers: Floats) -> Floats:
        gap = ((numbers + 0.5) // 2).astype(int)
        grown = np.expm1((numbers - 2 * gap).clip(0, 1) * spans[gap])
        pieces = np.array_split(starts[gap] + pace[gap] * grown, 1 + len(gap) // _TIMES_AT_ONCE)
        return np.concatenate([curve(times) for times in pieces]) * (grown + 1) * spans[gap] * (pace[gap] / edges[-1])

    cuts = 2.0 * np.arange(len(starts))[:, None] + np.linspace(0, 1, 3)
    return integral(stretched, cuts[:, :-1].ravel(), cuts[:, 1:].ravel(), 1e-9, 2000 + 20 * len(starts))
