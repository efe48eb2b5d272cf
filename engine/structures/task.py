"""The solver of a task: a job that each failure destroys, with some time to spare."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..context import Context
from ..lives.life import CLOSED_FORM, LONGEST, resting_on
from ..lives.questions import values_of
from ..lives.steps import target_verdict
from ..model.equipment import Equipment, Task
from ..model.fields import Quantity
from ..model.parts import Part
from ..model.problems import Problem
from ..model.values import View, complement
from ..notation import duration, show
from ..results import Axis, Chance, Figure, Lines, Marker, Method, Section, Series, Step, Topic, Verdict
from .equivalent import AGEING, Element, element_of
from .group import group_of
from .ladder import ladder_section
from .task_time import SLACK_RESOLUTION, Job, LostTime
from .units import missing, unit_problems, unit_rate

_SERIES = Method("exact", "series in extended precision")
_ON_ELEMENT = Method("approximate", "exact for the equivalent element, which stands for the equipment")
_ON_MEAN = Method("approximate", "exact for an exponential repair time of the same mean")
_CHART_POINTS = 61
_CHART_DIGITS = 5
_CHART_FLOOR = 1e-30  # the chart does not follow the chance of failure much below this


def steps(context: Context, name: str) -> list[Step]:
    task = _Solution(context, name)
    aimed = task.view.record.target is not None
    return [
        Step(("success", "failure", *(("target_met",) if aimed else ())), task.success_section),
        Step(("mean_time",), task.mean_time_section),
        Step(("intensity",), task.intensity_section),
        *([Step(("slack_needed",), task.slack_section)] if aimed else []),
        Step(("ladder",), task.ladder_section),
        Step((), task.curves_section),
    ]


def check(context: Context, name: str) -> Iterator[Problem]:
    view = context.view(name, Task)
    yield from missing(view, "duration")
    on = view.record.on
    model = context.project.models.get(on)
    if model is None:
        yield view.problem("name the part or the equipment that the task runs on", "on")
    elif isinstance(model, Part):
        yield from unit_problems(context, view, "on")
        if model.mttr is None:
            yield view.problem(f'"{on}" has no repair time: give that part an mttr', "on")
    elif not isinstance(model, Equipment):
        cause = f'"{on}" is of the kind {model.kind}, which has no equivalent element'
        yield view.problem(f"{cause}; a task runs on a part or on equipment", "on")


def element_under(context: Context, view: View[Task]) -> Element:
    """What the task runs on, as one element."""
    on = view.record.on
    if isinstance(context.project.models[on], Equipment):
        return element_of(context, on)
    return Element(unit_rate(context, on), context.view(on, Part).number("mttr"))


class _Solution:
    def __init__(self, context: Context, name: str) -> None:
        self.context, self.name = context, name
        self.view = context.view(name, Task)
        self.host = context.project.models[self.view.record.on]
        self.slack, self.target = self.view.number("slack"), self.view.optional("target")

    @cached_property
    def element(self) -> Element:
        return element_under(self.context, self.view)

    @cached_property
    def lost(self) -> LostTime:
        return LostTime(Job(self.element.failure_rate, self.element.repair_time, self.view.number("duration")))

    @cached_property
    def success(self) -> Chance:
        return self.lost.success(self.slack)

    @cached_property
    def slack_needed(self) -> float:
        return math.inf if self.target is None else self.lost.slack_for(self.target)

    def _method(self, own: Method) -> Method:
        if not isinstance(self.host, Part):
            return resting_on(_ON_ELEMENT, [self.element.method] if self.element.method.kind == "simulated" else [])
        return own if self.host.repair_law == "exponential" or own is CLOSED_FORM else _ON_MEAN

    def success_section(self) -> Section:
        method, within = self._method(_SERIES), duration(self.lost.job.duration + self.slack)
        figures = (
            Figure(
                "success",
                f"Chance of finishing within {within}",
                self.success,
                Quantity.RELIABILITY,
                method,
                headline="Success",
            ),
            Figure(
                "failure",
                "Chance of being late",
                self.success.complement,
                Quantity.PROBABILITY,
                method,
                headline="Late",
            ),
        )
        values, verdict = values_of(figures), None
        if self.target is not None:
            verdict = target_verdict(self.target, self.success.complement, method)
            verdict = Verdict(verdict.passed, verdict.text.replace("Q is", "the chance of being late is"))
            values["target_met"] = verdict.passed
        assumptions = tuple(self._assumptions())
        return Section(
            key="success", title="Task", values=values, figures=figures, verdict=verdict, assumptions=assumptions
        )

    def _assumptions(self) -> Iterator[str]:
        yield "Each failure destroys all the work done, and the job starts again as soon as the repair ends."
        yield "The slack is spent on lost work and on repairs, and is not replenished."
        yield "Failures come at a constant rate while the job runs, and repair times are exponential."
        if isinstance(self.host, Equipment):
            yield f'"{self.view.record.on}" is replaced by its equivalent element.'
            if group_of(self.context, self.view.record.on).hides_failures:
                yield AGEING

    def mean_time_section(self) -> Section:
        time = self.lost.job.mean_time()
        return _one(
            self._time(
                "mean_time", "Mean time to finish", time, CLOSED_FORM, "It is too long to compute with.", "Mean time"
            )
        )

    def intensity_section(self) -> Section:
        remark = "How fast the chance of success falls as the job gets longer; without slack, the failure rate."
        rate = self.lost.intensity(self.slack)
        return _one(Figure("intensity", "Failure intensity", rate, Quantity.RATE, self._method(_SERIES), remark))

    def slack_section(self) -> Section:
        label = f"Slack that reaches {show(self.target, Quantity.RELIABILITY, 12)}"
        search = Method("numerical", "search along the series", SLACK_RESOLUTION)
        return _one(self._time("slack_needed", label, self.slack_needed, search, "No slack is enough.", "Slack needed"))

    def _time(self, key: str, label: str, time: float, method: Method, if_endless: str, headline: str) -> Figure:
        if math.isinf(time):
            return Figure(key, label, None, Quantity.TIME, remark=if_endless, headline=headline)
        return Figure(key, label, time, Quantity.TIME, self._method(method), headline=headline)

    def ladder_section(self) -> Section:
        return ladder_section(self.context, self.view, self.element, self.success)

    def curves_section(self) -> Section:
        slacks, rough = self._slacks(), LostTime(self.lost.job, _CHART_DIGITS)
        done, late = np.array([rough.success(slack) for slack in slacks]).T
        here = (Marker("Slack", x=self.slack),) if self.slack <= slacks[-1] else ()

        def chart(key: str, title: str, axis: Axis, y: Floats, level: float | None) -> Lines:
            markers = (*here, *((Marker("Target", y=level),) if level else ()))
            return Lines(key, title, Axis("Slack", Quantity.TIME), axis, (Series(self.name, slacks, y),), markers)

        allowed = None if self.target is None else complement(self.target)
        late_axis = Axis("Chance of being late", Quantity.PROBABILITY, True)
        charts = (
            chart("success", "Success against slack", Axis("Success", Quantity.RELIABILITY), done, self.target),
            chart("failure", "Being late against slack", late_axis, np.where(late > 0, late, np.nan), allowed),
        )
        return Section(key="curves", title="Curves", topic=Topic.CURVES, charts=charts)

    def _slacks(self) -> Floats:
        """Far enough to show the present slack, the slack needed, and the first restarts, where the curve bends."""
        job = self.lost.job
        wanted = [
            2 * self.slack,
            3 * (job.duration + job.repair_time),
            1.25 * self.slack_needed,
            self.lost.slack_bound(0.1),
        ]
        end = min(
            max((slack for slack in wanted if slack < LONGEST), default=1.0),
            self.lost.slack_bound(_CHART_FLOOR) or math.inf,
        )
        end = max(end, min(job.duration, LONGEST))
        bends = job.duration * np.array([0.98, 0.995, 1, 2, 3])
        return np.unique(np.append(np.linspace(0, end, _CHART_POINTS), bends[bends < end]))


def _one(figure: Figure) -> Section:
    return Section(key=figure.key, title="Task", values=values_of((figure,)), figures=(figure,))
