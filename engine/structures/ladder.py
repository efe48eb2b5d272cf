"""The ladder from a unit to a task: what each kind of redundancy adds."""

import numpy as np

from ..context import Context
from ..lives.life import Odds, odds_of
from ..model.equipment import Equipment, Task
from ..model.fields import Quantity
from ..model.values import View
from ..notation import duration
from ..results import Cell, Chance, Column, Section, Table
from .equivalent import Element
from .group import group_of

_COLUMNS = (
    Column("Level"),
    Column("Stands for"),
    Column("Failure rate", Quantity.RATE),
    Column("Mean repair time", Quantity.TIME),
    Column("Success", Quantity.RELIABILITY),
    Column("Failure", Quantity.PROBABILITY),
)


def ladder_section(context: Context, view: View[Task], element: Element, success: Chance) -> Section:
    """A row for each level, with the chance that it gets the job done."""
    on, length = view.record.on, np.array([view.number("duration")])

    def row(level: str, what: str, rate: float | None, repair: float | None, odds: Odds) -> tuple[Cell, ...]:
        r, q = min(float(odds.r[0]), 1.0), min(float(odds.q[0]), 1.0)
        return level, what, rate, repair, Chance(r, q), q

    def constant(level: str, what: str, rate: float, repair: float) -> tuple[Cell, ...]:
        with np.errstate(over="ignore"):
            return row(level, what, rate, repair, odds_of(rate * length))

    host = context.project.models[on]
    if isinstance(host, Equipment):
        group = group_of(context, on)
        spared = f"{on}: {group.need:,} working, {group.spares:,} spare, new at the start"
        rows = [
            constant("Unit", host.unit, group.unit_rate, group.mttr),
            row("Group", spared, None, None, context.life(on).at(length)),
            constant("Equivalent element", f"{on} at a constant rate", element.failure_rate, element.repair_time),
        ]
    else:
        rows = [constant("Unit", on, element.failure_rate, element.repair_time)]
    rows.append(("Task", f"with {duration(view.number('slack'))} of slack", None, None, success, success.complement))
    remark = f"Every level but the task must work for {duration(float(length[0]))} without a failure."
    table = Table("ladder", "From the unit to the task", _COLUMNS, tuple(rows), remark)
    plain = [
        {"level": level, "failure_rate": rate, "repair_time": repair, "failure": failure}
        for level, _, rate, repair, _, failure in rows
    ]
    return Section(key="ladder", title="Ladder", values={"ladder": plain}, tables=(table,))
