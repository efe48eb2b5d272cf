"""A task's chance of success against its slack."""

import math

import numpy as np

from ..arrays import Floats
from ..lives.life import LONGEST
from ..model.fields import Quantity
from ..model.values import complement
from ..results import Axis, Lines, Marker, Section, Series, Topic
from .task_time import Job, LostTime

_POINTS = 61
_DIGITS = 5
_FLOOR = 1e-30  # the chance of being late is not followed much below this
# In durations: the curve drops steeply just before one more restart fits.
_BENDS = (np.arange(1, 4)[:, None] - np.array([0.03, 0.015, 0.005, 0])).ravel()


def curves_section(label: str, job: Job, slack: float, target: float | None, slack_needed: float) -> Section:
    lost = LostTime(job, _DIGITS)
    slacks = _slacks(lost, (2 * slack, 1.25 * slack_needed))
    done, late = np.array([lost.success(each) for each in slacks]).T
    here = (Marker("Slack", x=slack),) if slack <= slacks[-1] else ()

    def chart(key: str, title: str, axis: Axis, y: Floats, level: float | None) -> Lines:
        markers = (*here, *((Marker("Target", y=level),) if level else ()))
        return Lines(key, title, Axis("Slack", Quantity.TIME), axis, (Series(label, slacks, y),), markers)

    allowed = None if target is None else complement(target)
    late_axis = Axis("Chance of being late", Quantity.PROBABILITY, True)
    charts = (
        chart("success", "Success against slack", Axis("Success", Quantity.RELIABILITY), done, target),
        chart("failure", "Being late against slack", late_axis, np.where(late > 0, late, np.nan), allowed),
    )
    return Section(key="curves", title="Curves", topic=Topic.CURVES, charts=charts)


def _slacks(lost: LostTime, wanted: tuple[float, ...]) -> Floats:
    """Far enough to show the wanted slacks, the first restarts, and most of the rise."""
    job = lost.job
    ends = (*wanted, 3 * (job.duration + job.repair_time), lost.slack_bound(0.1))
    end = min(max((each for each in ends if each < LONGEST), default=0.0), lost.slack_bound(_FLOOR) or math.inf)
    end = max(end, min(job.duration, LONGEST))
    bends = min(job.duration, LONGEST) * _BENDS
    return np.unique(np.append(np.linspace(0, end, _POINTS), bends[bends < end]))
