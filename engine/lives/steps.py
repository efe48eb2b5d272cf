"""The steps that every model with a life shares: R and Q, the mean life, curves and quick questions."""

from functools import partial

import numpy as np
from msgspec.structs import replace

from ..arrays import Floats
from ..context import Context
from ..model.fields import Quantity
from ..model.problems import Problem
from ..model.project import Fallible
from ..model.values import complement
from ..notation import duration, show
from ..results import Axis, Figure, Lines, Marker, Method, Section, Series, Step, Topic, Verdict
from .life import LONGEST, Estimate, Life
from .questions import answers_section, b10_section, chance_figures, hazard_section, values_of
from .rate_curve import rate_curve

TIME_AXIS = Axis("Time", Quantity.TIME)

_TITLE = "Reliability"
_ROUNDING = 1e-13
# Shares of the horizon: close at first, where Q rises through its decades. The mission time is among them.
_SHARES = np.concatenate([[0.0], np.geomspace(1 / 1000, 1 / 16, 40, endpoint=False), np.arange(10, 161) / 160])


def life_steps(context: Context, name: str, assumptions: tuple[str, ...] = ()) -> list[Step]:
    """In order: R and Q (with `assumptions`), the mean life, the curves, and the quick questions."""
    model = context.view(name, Fallible).record
    first = ("reliability", "unreliability", *(() if model.target is None else ("target_met",)))
    steps = [
        Step(first, partial(_reliability_section, context, name, assumptions)),
        Step(("mttf",), partial(_mttf_section, context, name)),
        Step((), partial(_curves_section, context, name)),
        Step(("b10_life",), partial(b10_section, context, name)),
        Step(("hazard_rate",), partial(hazard_section, context, name)),
    ]
    if model.questions is not None:
        steps.append(Step(("questions",), partial(answers_section, context, name)))
    return steps


def curve_times(context: Context, life: Life) -> Floats:
    """Times for a plot, up to twice the mission, so that an edit of the model leaves the axis where it is."""
    if context.mission_time > 0:
        return min(2 * context.mission_time, LONGEST) * _SHARES
    return (10 ** np.ceil(np.log10(life.scale)) if life.scale < LONGEST else 1.0) * _SHARES


def mission_marker(context: Context) -> Marker:
    return Marker("Mission time", x=context.mission_time)


def sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}."


def mean_figure(key: str, label: str, mean: Estimate, headline: str = "") -> Figure:
    """A mean time, or the reason why there is none."""
    if mean.value is None:
        return Figure(key, label, None, Quantity.TIME, remark=sentence(mean.method.description), headline=headline)
    return Figure(key, label, float(mean.value), Quantity.TIME, mean.method, headline=headline)


def target_verdict(target: float, q: float, method: Method) -> Verdict:
    """Compared through Q, where the digits are. A figure within its own error of the target decides nothing."""
    allowed, wanted = complement(target), show(target, Quantity.RELIABILITY, 12)
    figures = f"Q is {show(q, Quantity.PROBABILITY)}, and {show(allowed, Quantity.PROBABILITY)} is allowed"
    if method.kind != "exact" and abs(q - allowed) < (method.error or 0) * q:
        return Verdict(None, f"Too close to the target {wanted} to tell: {figures}.")
    met = q <= allowed * (1 + _ROUNDING)
    return Verdict(met, f"{'Meets' if met else 'Misses'} the target {wanted}: {figures}.")


def _reliability_section(context: Context, name: str, assumptions: tuple[str, ...]) -> Section:
    life, time = context.life(name), context.mission_time
    odds = context.remember(name, ("odds", time), lambda: life.at(np.array([time])))
    r, q = chance_figures(odds, life.method, f"at {duration(time)}")
    figures = (replace(r, headline=f"R({duration(time)})"), replace(q, headline="Q"))
    values, verdict = values_of(figures), None
    if (target := context.view(name, Fallible).optional("target")) is not None:
        verdict = target_verdict(target, values["unreliability"], life.method)
        values["target_met"] = verdict.passed
    vanished = q.value == 0 and time > 0 and life.method.kind == "numerical" and not life.endless()
    return Section(
        key="reliability",
        title=_TITLE,
        values=values,
        figures=figures,
        verdict=verdict,
        assumptions=assumptions,
        warnings=(Problem(("models", name), "Q is below 1e-100, and is given as 0", warning=True),) * vanished,
    )


def _mttf_section(context: Context, name: str) -> Section:
    mean = context.remember(name, "mttf", lambda: context.life(name).mttf())
    figures = (mean_figure("mttf", "Mean time to failure", mean, "MTTF"),)
    return Section(key="mttf", title=_TITLE, values=values_of(figures), figures=figures)


def _curves_section(context: Context, name: str) -> Section:
    life = context.life(name)
    times = curve_times(context, life)
    r, q = life.at(times)
    hazard = rate_curve(life, times, r)
    target = context.view(name, Fallible).optional("target")

    def chart(key: str, title: str, axis: Axis, x: Floats, y: Floats, level: float | None) -> Lines:
        drawn = np.isfinite(y) & ((y > 0) | (not axis.log))
        markers = (mission_marker(context), *((Marker("Target", y=level),) if level else ()))
        return Lines(key, title, TIME_AXIS, axis, (Series(name, x, np.where(drawn, y, np.nan)),), markers)

    allowed = None if target is None else complement(target)
    charts = (
        chart("reliability", "Reliability R(t)", Axis("Reliability", Quantity.RELIABILITY), times, r, target),
        chart(
            "unreliability", "Unreliability Q(t)", Axis("Unreliability", Quantity.PROBABILITY, True), times, q, allowed
        ),
        chart("failure_rate", hazard.title, Axis("Failure rate", Quantity.RATE), hazard.times, hazard.rates, None),
    )
    return Section(key="curves", title="Curves", topic=Topic.CURVES, charts=charts)
