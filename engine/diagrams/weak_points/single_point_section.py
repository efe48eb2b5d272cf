"""The section on blocks that fail the diagram alone."""

import numpy as np

from ...lives.life import Odds
from ...model.fields import Quantity
from ...results import Column, Figure, Section, Table, Topic
from ..logic import idle_warnings, link_problems
from .subject import Subject
from .wording import MOST_ROWS, cut_short, listed


def single_point_section(subject: Subject) -> Section:
    remainder, q = subject.remainder, subject.odds.q[:, 0].tolist()
    all_well = Odds(np.ones((remainder.size, 1)), np.zeros((remainder.size, 1)))
    found = sorted(np.flatnonzero(remainder.birnbaum(all_well)).tolist(), key=lambda variable: -q[variable])
    shown = found[:MOST_ROWS]
    table = Table(
        "single_points",
        "Single points of failure",
        (Column("Block"), Column("Its unreliability Q", Quantity.PROBABILITY)),
        tuple((subject.labels[variable], q[variable]) for variable in shown),
        f"Each of these fails the diagram alone, once its own spares are gone.{cut_short(len(shown), len(found))}",
        tuple(subject.drawn([variable]) for variable in shown),
    )
    told = set(link_problems(subject.context, subject.name))
    idle = idle_warnings(subject.view, subject.structure.topology, subject.structure.idle)
    notes = []
    if subject.marked:
        notes.append(f"Marked as failed: {listed(subject.marked)}. The weak points are those of what is left.")
    if not remainder.works(np.ones(remainder.size, bool)):
        notes.append("Without the marked blocks the diagram has failed already.")
    return Section(
        key="single_points",
        title="Single points of failure",
        topic=Topic.WEAK_POINTS,
        values={"single_points": [subject.labels[variable] for variable in found]},
        figures=(Figure("single_points", "Blocks that are fatal alone", len(found), Quantity.WHOLE, remainder.method),),
        tables=(table,) if found else (),
        notes=tuple(notes),
        warnings=tuple(warning for warning in idle if warning not in told),
    )
