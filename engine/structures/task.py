"""The solver of a task: a job that each failure destroys, with some time to spare."""

import math
from collections.abc import Iterator
from functools import cached_property

from msgspec.structs import astuple, replace

from ..context import Context
from ..lives.life import CLOSED_FORM, resting_on
from ..lives.questions import values_of
from ..lives.steps import target_verdict
from ..model.equipment import Equipment, Task
from ..model.fields import Quantity
from ..model.parts import Part
from ..model.problems import Problem
from ..model.values import View
from ..notation import duration, show
from ..results import Chance, Figure, Method, Section, Step, Verdict
from .equivalent import AGEING, Element, element_of
from .group import group_of
from .ladder import ladder_section
from .task_curves import curves_section
from .task_time import SLACK_RESOLUTION, Job, LostTime
from .units import missing, unit_problems, unit_rate

_SERIES = Method("exact", "series in extended precision")
_ON_ELEMENT = Method("approximate", "exact for the equivalent element, which stands for the equipment")
_ON_MEAN = Method("approximate", "exact for an exponential repair time of the same mean")
_SEARCH = Method("numerical", "search along the series", SLACK_RESOLUTION)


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
    def other_law(self) -> bool:
        """Whether the repair time follows a law that the series does not cover."""
        return isinstance(self.host, Part) and self.host.repair_law != "exponential" and self.element.repair_time > 0

    @cached_property
    def success(self) -> tuple[Chance, Method]:
        if self.other_law and self.slack and self.element.failure_rate:
            from ..simulate.estimates import simulated_success

            return simulated_success(self.context, self.name)
        return self.lost.success(self.slack), self._method(_SERIES, any_law=True)

    @cached_property
    def slack_needed(self) -> float:
        return math.inf if self.target is None else self.lost.slack_for(self.target)

    def _method(self, own: Method, *, any_law: bool = False) -> Method:
        if isinstance(self.host, Equipment):
            return resting_on(_ON_ELEMENT, [self.element.method] if self.element.method.kind == "simulated" else [])
        return _ON_MEAN if self.other_law and not any_law else own

    def success_section(self) -> Section:
        chance, method = self.success
        in_time = f"Chance of finishing within {duration(self.lost.job.duration + self.slack)}"
        figures = (
            Figure("success", in_time, chance, Quantity.RELIABILITY, method, headline="Success"),
            Figure("failure", "Chance of being late", chance.complement, Quantity.PROBABILITY, method, headline="Late"),
        )
        values, verdict = values_of(figures), None
        if self.target is not None:
            passed, text = astuple(target_verdict(self.target, chance.complement, method))
            verdict, values["target_met"] = Verdict(passed, text.replace("Q is", "the chance of being late is")), passed
        assumptions = tuple(self._assumptions())
        return Section(
            key="success", title="Task", values=values, figures=figures, verdict=verdict, assumptions=assumptions
        )

    def _assumptions(self) -> Iterator[str]:
        yield "Each failure destroys all the work done, and the job starts again as soon as the repair ends."
        yield "The slack is spent on lost work and on repairs, and is not replenished."
        repairs = "" if self.other_law else ", and repair times are exponential"
        yield f"Failures come at a constant rate while the job runs{repairs}."
        if isinstance(self.host, Equipment):
            yield f'"{self.view.record.on}" is replaced by its equivalent element.'
            if group_of(self.context, self.view.record.on).hides_failures:
                yield AGEING

    def mean_time_section(self) -> Section:
        method = self._method(CLOSED_FORM, any_law=True)
        figure = Figure("mean_time", "Mean time to finish", self.lost.job.mean_time(), Quantity.TIME, method)
        return _one(replace(figure, headline="Mean time"), "It is too long to compute with.")

    def intensity_section(self) -> Section:
        remark = "How fast the chance of success falls as the job gets longer; without slack, the failure rate."
        rate = self.lost.intensity(self.slack)
        return _one(Figure("intensity", "Failure intensity", rate, Quantity.RATE, self._method(_SERIES), remark))

    def slack_section(self) -> Section:
        label = f"Slack that reaches {show(self.target, Quantity.RELIABILITY, 12)}"
        figure = Figure("slack_needed", label, self.slack_needed, Quantity.TIME, self._method(_SEARCH))
        return _one(replace(figure, headline="Slack needed"), "No slack is enough.")

    def ladder_section(self) -> Section:
        return ladder_section(self.context, self.view, self.element, self.success[0])

    def curves_section(self) -> Section:
        section = curves_section(self.name, self.lost.job, self.slack, self.target, self.slack_needed)
        return replace(section, notes=(f"The curves are {_ON_MEAN.description}.",)) if self.other_law else section


def _one(figure: Figure, if_endless: str = "") -> Section:
    if figure.value == math.inf:
        figure = replace(figure, value=None, method=None, remark=if_endless)
    return Section(key=figure.key, title="Task", values=values_of((figure,)), figures=(figure,))
