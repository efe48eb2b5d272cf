"""The curves with repair: unavailability in time, with the saw-tooth of its tests, and the first failure."""

import numpy as np

from ...arrays import Floats
from ...context import Context
from ...lives.life import Life
from ...lives.steps import TIME_AXIS, curve_times, mission_marker
from ...model.fields import Quantity
from ...results import Axis, Lines, Marker, Section, Series, Topic
from .availability import Availability, NotExact
from .averages import between_tests, count_tests, mission_average
from .building import availability_of

_MOST_TEETH = 250
_TOOTH = np.array([1e-9, 0.01, 0.03, 0.08, 0.16, 0.28, 0.44, 0.62, 0.81, 1.0])  # shares of the time between tests


def unavailability_section(context: Context, name: str) -> Section:
    section = Section(key="unavailability curve", title="")
    try:
        availability = availability_of(context, name)
        times, whole = _times(availability, curve_times(context, context.life(name)))
        down = availability.at(times).q
    except NotExact:
        return section
    title = "Unavailability" if whole else "Unavailability over the first tests"
    markers = [mission_marker(context)] if context.mission_time <= times[-1] else []
    if availability.schedules and whole:
        time = context.mission_time
        mean = context.remember(name, ("mean down", time), lambda: mission_average(availability, time))
        markers.append(Marker("Mean over the mission", y=mean.value))
    axis = Axis("Unavailability", Quantity.PROBABILITY)
    chart = Lines("unavailability", title, TIME_AXIS, axis, (Series(name, times, down),), tuple(markers))
    return Section(key=section.key, title="Curves", topic=Topic.CURVES, charts=(chart,))


def _times(availability: Availability, usual: Floats) -> tuple[Floats, bool]:
    """Points on both sides of every test; and whether they reach the end, which too many teeth would not allow."""
    schedules, end = availability.schedules, float(usual[-1])
    if not schedules:
        return usual, True
    whole = count_tests(schedules, end) <= _MOST_TEETH
    while count_tests(schedules, end) > (_MOST_TEETH if whole else _MOST_TEETH / 5):
        end /= 2
    edges = between_tests(schedules, end)
    teeth = edges[:-1, None] + np.outer(np.diff(edges), _TOOTH)
    return np.unique(np.append(teeth, usual[usual <= end])), whole


def with_repair_section(context: Context, name: str, life: Life | NotExact) -> Section:
    key = "with repair curve"
    if isinstance(life, NotExact):
        return Section(key=key, title="")
    plain = context.life(name)
    times = curve_times(context, plain)

    def curve(label: str, of: Life, dashed: bool) -> Series:
        q = of.at(times).q
        return Series(label, times, np.where(q > 0, q, np.nan), "dashed" if dashed else "line")

    series = (curve("With repair", life, False), curve("Without repair", plain, True))
    axis = Axis("Unreliability", Quantity.PROBABILITY, log=True)
    chart = Lines("with_repair", "Unreliability with repair", TIME_AXIS, axis, series, (mission_marker(context),))
    return Section(key=key, title="Curves", topic=Topic.CURVES, charts=(chart,))
