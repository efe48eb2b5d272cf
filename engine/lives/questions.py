"""Quick questions on any life: B10, the failure rate, and whatever the model's `questions` ask."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from msgspec.structs import replace

from ..context import Context
from ..model.fields import Quantity
from ..model.project import Fallible, Questions
from ..model.values import View, complement
from ..notation import duration, show
from ..results import Chance, Figure, Method, Section, Topic
from .life import SMALLEST, Life, Odds, odds_of, resting_on
from .search import RESOLUTION, further_exposure, times_of

_TITLE = "Quick questions"
_TOO_FEW = "The chance of working that long is zero, or too small to compute with."


def values_of(figures: tuple[Figure, ...]) -> dict[str, Any]:
    """The JSON values of some figures, nested at the points in their keys."""
    values: dict[str, Any] = {}
    for figure in figures:
        outer, _, key = figure.key.rpartition(".")
        value = figure.value.value if isinstance(figure.value, Chance) else figure.value
        (values.setdefault(outer, {}) if outer else values)[key] = value
    return values


def chance_figures(odds: Odds, method: Method, when: str, prefix: str = "") -> tuple[Figure, Figure]:
    """R and Q at one time. `when` ends their labels, and `prefix` begins their keys."""
    r, q = min(float(odds.r[0]), 1.0), min(float(odds.q[0]), 1.0)
    return (
        Figure(f"{prefix}reliability", f"Reliability {when}", Chance(r, q), Quantity.RELIABILITY, method),
        Figure(f"{prefix}unreliability", f"Unreliability {when}", q, Quantity.PROBABILITY, method),
    )


def b10_section(context: Context, name: str) -> Section:
    return _section("b10_life", _time_figure(context.life(name), 0.9, "b10_life", "B10 life (10 % have failed)"))


def hazard_section(context: Context, name: str) -> Section:
    return _section("hazard_rate", _hazard_figure(context.life(name), context.mission_time, "hazard_rate"))


def answers_section(context: Context, name: str) -> Section:
    view = context.view(name, Fallible).inner("questions")
    return _section("questions", *_answers(context.life(name), view))


def _section(key: str, *figures: Figure) -> Section:
    values: dict[str, Any] = {key: {}} | values_of(figures)
    return Section(key=key, title=_TITLE, topic=Topic.QUESTIONS, values=values, figures=figures)


def _answers(life: Life, view: View[Questions]) -> Iterator[Figure]:
    if (time := view.optional("time")) is not None:
        yield from chance_figures(life.at(np.array([time])), life.method, f"at {duration(time)}", "questions.")
        yield _hazard_figure(life, time, "questions.hazard_rate")
    if (level := view.optional("level")) is not None:
        label = f"Time at which R falls to {show(level, Quantity.RELIABILITY, 12)}"
        short = f"R = {show(level, Quantity.RELIABILITY, 12)} at"
        yield replace(_time_figure(life, level, "questions.time_to_level", label), headline=short)
    if (further := view.optional("further")) is not None:
        survived = view.optional("survived") or 0.0
        when = f"for {duration(further)} more, having worked for {duration(survived)}"
        exposure = further_exposure(life, survived, further)
        if exposure is None:
            for word in ("reliability", "unreliability"):
                label = f"{word.capitalize()} {when}"
                yield Figure(f"questions.further_{word}", label, None, Quantity.PROBABILITY, remark=_TOO_FEW)
        else:
            closed = life.rate is not None
            method = life.method if closed else resting_on(Method("numerical", "ratio of R", 1e-10), [life.method])
            yield from chance_figures(odds_of(np.array([exposure])), method, when, "questions.further_")


def _hazard_figure(life: Life, time: float, key: str) -> Figure:
    label = f"Failure rate at {duration(time)}"
    rate = float(life.hazard(np.array([time]))[0])
    if math.isfinite(rate):
        error = max(life.method.error or 0, life.density_error) or None
        return Figure(key, label, rate, Quantity.RATE, replace(life.method, error=error))
    if time == 0 and life.at(np.zeros(1)).r[0] > SMALLEST:
        return Figure(key, label, None, Quantity.RATE, remark="Early failures make a rate infinite at time zero.")
    return Figure(key, label, None, Quantity.RATE, remark=_TOO_FEW)


def _time_figure(life: Life, level: float, key: str, label: str) -> Figure:
    wanted = Odds(np.array([level]), np.array([complement(level)])).exposure()
    if level == 1 or life.exposure(np.zeros(1))[0] >= wanted[0]:
        return Figure(key, label, 0.0, Quantity.TIME, life.method, "R is no higher than this from the start.")
    time = float(times_of(life, wanted)[0]) if level else math.inf
    if math.isinf(time):
        return Figure(key, label, None, Quantity.TIME, remark="R never falls this far.")
    search = resting_on(Method("numerical", "search along R(t)", RESOLUTION), [life.method])
    return Figure(key, label, time, Quantity.TIME, search if life.rate is None else life.method)
