"""The failure rate for a plot. Inspections make it a saw-tooth, which evenly spread times would show as noise."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..notation import duration
from .life import SMALLEST, Life

MOST_TEETH = 24

_TITLE = "Failure rate"
_BESIDE = 1e-6  # of an interval


class RateCurve(NamedTuple):
    title: str
    times: Floats
    rates: Floats


def rate_curve(life: Life, times: Floats, r: Floats) -> RateCurve:
    """`r` is R at the times, which rise from 0. A few teeth are drawn to their tips, and many as their mean."""
    beats = [] if life.rate is not None else [beat for beat in life.beats if beat <= times[-1]]
    if quick := [beat for beat in beats if times[-1] > MOST_TEETH * beat]:
        return _running_mean(life, times, max(quick))
    if beats:
        strikes = [(np.arange(1, times[-1] // beat + 1), beat) for beat in beats]
        edges = np.concatenate([(counts + side) * beat for counts, beat in strikes for side in (-_BESIDE, _BESIDE)])
        times = np.union1d(times, edges[edges <= times[-1]])
        return RateCurve(_TITLE, times, life.hazard(times))
    with np.errstate(over="ignore"):
        known = life.rate is None and r.min() > SMALLEST  # then R need not be worked out twice
        return RateCurve(_TITLE, times, life.density(times) / r if known else life.hazard(times))


def _running_mean(life: Life, times: Floats, beat: float) -> RateCurve:
    """Over whole intervals, as few as make up one step of the plot."""
    step = float(np.diff(times).max())
    span = step + -step % beat
    edges = span * np.arange(math.ceil(times[-1] / span) + 1)
    with np.errstate(invalid="ignore"):
        rates = np.diff(life.exposure(edges)) / span
    middles = edges[:-1] + span / 2
    # The first and the last mean hold up to the ends, so that the time axis is that of the other curves.
    shown = np.concatenate([times[:1], np.minimum(middles, times[-1]), times[-1:]])
    return RateCurve(f"{_TITLE}, mean over each {duration(span)}", shown, np.pad(rates, 1, "edge"))
