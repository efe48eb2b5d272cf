"""The one element that stands for a group of equipment."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..context import Context
from ..lives.life import CLOSED_FORM, Estimate
from ..lives.questions import values_of
from ..model.fields import Quantity
from ..notation import show, significant
from ..results import Chance, Figure, Method, Section
from .group import ClosedForm, Group, closed_form, group_of

FIRST_ORDER = Method("approximate", "closed form for quick repair and ideal monitoring")
AGEING = (
    "Failures of spares can stay hidden, so the failure rate grows with age, and 1 / MTTF overstates the early risk."
)


class Element(NamedTuple):
    """A constant failure rate and a mean repair time, with how the rate was obtained."""

    failure_rate: float
    repair_time: float
    method: Method = CLOSED_FORM

    @property
    def repair_rate(self) -> float | None:
        """None where repair takes no time."""
        return _finite(1 / self.repair_time) if self.repair_time else None


def mean_life(context: Context, name: str) -> Estimate:
    return context.remember(name, "mttf", lambda: context.life(name).mttf())


def element_of(context: Context, name: str) -> Element:
    """The equivalent element of the named equipment."""
    mean, repair_time = mean_life(context, name), closed_form(group_of(context, name)).repair_time
    if mean.value is None:
        return Element(0.0, repair_time, context.life(name).method)
    return Element(1 / mean.value, repair_time, mean.method)


def equivalent_section(context: Context, name: str) -> Section:
    group, element = group_of(context, name), element_of(context, name)
    form = closed_form(group)
    figures = (
        Figure(
            "equivalent.failure_rate", "Failure rate, 1 / MTTF", element.failure_rate, Quantity.RATE, element.method
        ),
        *_approximation(group, form, element.failure_rate),
        Figure(
            "equivalent.repair_rate",
            "Repair rate",
            element.repair_rate,
            Quantity.RATE,
            FIRST_ORDER,
            "The closed form, whatever the monitoring." if element.repair_rate else "Recovery takes no time.",
        ),
        *_availability(element),
    )
    return Section(
        key="equivalent",
        title="Equivalent element",
        values=values_of(figures),
        figures=tuple(figure for figure in figures if figure.value is not None or figure.remark),
        notes=tuple(_notes(group, form)),
    )


def _availability(element: Element) -> tuple[Figure, Figure]:
    """The equipment's own states end at its first failure, so only the element has a long run."""
    ratio = min(element.failure_rate * element.repair_time, 1e300)
    up, down = 1 / (1 + ratio), ratio / (1 + ratio)
    method = Method("approximate", "the equivalent element, with its repair rate by the closed form")
    return (
        Figure(
            "equivalent.availability",
            "Availability in the long run",
            Chance(up, down),
            Quantity.RELIABILITY,
            method,
            headline="Availability",
        ),
        Figure("equivalent.unavailability", "Unavailability in the long run", down, Quantity.PROBABILITY, method),
    )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _approximation(group: Group, form: ClosedForm, exact: float) -> tuple[Figure, Figure]:
    rate = _finite(form.failure_rate) if group.ideally_monitored else None
    error = _finite(rate / exact - 1) if rate is not None and exact else None
    if not group.ideally_monitored:
        remark = "The closed form holds for ideal monitoring only."
    elif rate is None:
        remark = "Repair is far too slow for the closed form."
    elif error is None or abs(error) < 1e-12:
        remark = ""
    else:
        remark = f"{significant(100 * abs(error), 3)} % too {'high' if error > 0 else 'low'}."
    method = None if rate is None else Method(FIRST_ORDER.kind, FIRST_ORDER.description, error and abs(error))
    return (
        Figure(
            "equivalent.approximate_failure_rate",
            "Failure rate by the closed form",
            rate,
            Quantity.RATE,
            method,
            remark,
        ),
        Figure("equivalent.approximation_error", "Relative error of the closed form", error, Quantity.NUMBER),
    )


def _notes(group: Group, form: ClosedForm) -> Iterator[str]:
    yield "A task runs on this element. A diagram does not: it uses the equipment's own curve."
    if group.hides_failures:
        yield AGEING
    if group.hides_failures and group.inspection_interval:
        yield "The failure rate climbs between inspections and drops after each, so its value at one time says little."
    if group.switchover_time and group.spares:
        late = f"A switchover is late with the chance {show(math.exp(group.log_late), Quantity.PROBABILITY)}"
        share = f"; by the closed form, that causes {significant(100 * form.switchover_share, 3)} % of the failures"
        yield f"{late}{share if group.ideally_monitored else ''}."
