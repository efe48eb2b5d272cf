"""What a Markov model shows beyond the figures of every life."""

import numpy as np

from ..arrays import Floats
from ..context import Context
from ..lives.questions import values_of
from ..lives.steps import TIME_AXIS, curve_times, mission_marker
from ..model.fields import Quantity
from ..model.units import HOURS_A_YEAR
from ..notation import duration
from ..results import Axis, Bars, Chance, Column, Figure, Lines, Section, Series, Table, Topic
from .numerics import Transient, steady_state, transient
from .space import Space, Way
from .states import states_of

_AVAILABILITY = "Availability"
_MOST_ROWS = 20
_MOST_LISTED = 200  # states in the JSON


def size_section(context: Context, name: str, space: Space) -> Section:
    figures = (
        Figure("state_count", "States", space.size, Quantity.WHOLE),
        Figure("transition_count", "Transitions", space.transition_count, Quantity.WHOLE),
    )
    notes = (f"States that are passed in no time are eliminated and not counted: {space.passed:,}.",)
    return Section(
        key="size",
        title="States",
        topic=Topic.STATES,
        values=values_of(figures),
        figures=figures,
        notes=notes if space.passed else (),
    )


def unavailability_section(context: Context, name: str, space: Space) -> Section:
    if not space.repairable:
        return Section(key="unavailability", title="")
    solution, time = _in_time(context, name, space), context.mission_time
    up, down = solution.at(np.array([time]))[0].tolist()
    label = f"Unavailability at {duration(time)}"
    figures = (Figure("unavailability", label, down / (up + down), Quantity.PROBABILITY, solution.method),)
    return Section(key="unavailability", title=_AVAILABILITY, values=values_of(figures), figures=figures)


def steady_section(context: Context, name: str, space: Space) -> Section:
    if not space.repairable:
        return Section(key="steady", title="")
    shares, method, _ = context.remember(name, "steady", lambda: steady_state(space.process))
    up, down = (shares @ _up_and_down(space) / shares.sum()).tolist()
    up, down = min(up, 1.0), min(down, 1.0)
    figures = (
        Figure("steady_unavailability", "Unavailability in the long run", down, Quantity.PROBABILITY, method),
        Figure("steady_availability", "Availability in the long run", Chance(up, down), Quantity.RELIABILITY, method),
        Figure("downtime_a_year", "Downtime a year in the long run", down * HOURS_A_YEAR, Quantity.TIME, method),
    )
    return Section(key="steady", title=_AVAILABILITY, values=values_of(figures), figures=figures)


def unavailability_curve_section(context: Context, name: str, space: Space) -> Section:
    if not space.repairable:
        return Section(key="unavailability curve", title="")
    times = curve_times(context, context.life(name))
    down = _in_time(context, name, space).sketch(times)[:, 1]
    series = (Series(name, times, np.where(down > 0, down, np.nan)),)
    axis = Axis("Unavailability", Quantity.PROBABILITY, log=True)
    chart = Lines("unavailability", "Unavailability", TIME_AXIS, axis, series, (mission_marker(context),))
    return Section(key="unavailability curve", title="Curves", topic=Topic.CURVES, charts=(chart,))


def ways_section(context: Context, name: str, space: Space) -> Section:
    time = context.mission_time
    parts = context.remember(name, ("ways", time), lambda: space.ways(time))
    ways = sorted(((way, part) for way, part in parts.items() if part > 0), key=lambda pair: -pair[1])
    total = sum(part for _, part in ways)
    listed = [{"event": way.event, "state": way.state or None, "unreliability": part} for way, part in ways]
    if not ways:
        return Section(key="ways", title="", values={"ways_of_failing": listed})
    by_event: dict[str, float] = {}
    for way, part in ways:
        by_event[way.event] = by_event.get(way.event, 0.0) + part
    events = sorted(by_event, key=lambda event: -by_event[event])
    shares = {"Share of Q": tuple(100 * by_event[event] / total for event in events)}
    chart = Bars("ways", "Share of Q by the last event", Axis("Share of Q, %"), tuple(events), shares)
    return Section(
        key="ways",
        title="Ways of failing",
        topic=Topic.WEAK_POINTS,
        values={"ways_of_failing": listed},
        tables=(_ways_table(ways, total, time),),
        charts=(chart,) if len(events) > 1 else (),
    )


def _ways_table(ways: list[tuple[Way, float]], total: float, time: float) -> Table:
    named = 2 if ways[0][0].state else 1
    words = (Column("Last event"), Column("Failed state"))[:named]
    return Table(
        "ways",
        f"How the first failure comes about, within {duration(time)}",
        (*words, Column("Part of Q", Quantity.PROBABILITY), Column("Share, %", Quantity.NUMBER)),
        tuple((*way[:named], part, 100 * part / total) for way, part in ways),
    )


def states_section(context: Context, name: str, space: Space) -> Section:
    solution, time = _in_time(context, name, space), context.mission_time
    detail = context.remember(name, ("states", time), lambda: states_of(space, solution.distribution(time)))
    likeliest = sorted(detail.states, key=lambda state: -(state.probability or 0))
    table = Table(
        "states",
        f"Probability of each state at {duration(time)}",
        (Column("State"), Column("System"), Column("Probability", Quantity.PROBABILITY)),
        tuple((s.label, "failed" if s.failed else "works", s.probability) for s in likeliest[:_MOST_ROWS]),
        f"The {_MOST_ROWS} likeliest of {space.size:,} states." if space.size > _MOST_ROWS else "",
    )
    values = {"state_probabilities": {state.label: state.probability for state in likeliest[:_MOST_LISTED]}}
    return Section(key="states", title="States", topic=Topic.STATES, values=values, tables=(table,), detail=detail)


def _up_and_down(space: Space) -> Floats:
    return np.column_stack([~space.failed, space.failed]).astype(float)


def _in_time(context: Context, name: str, space: Space) -> Transient:
    return context.remember(name, "transient", lambda: transient(space.process, _up_and_down(space)))
