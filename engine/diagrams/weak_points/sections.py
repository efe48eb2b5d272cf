"""The weak points, worded for the reader."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from ...arrays import Floats
from ...control import publish
from ...lives.life import Odds
from ...model.fields import Quantity
from ...model.problems import LimitError
from ...results import Axis, Bars, Column, Figure, Section, Table, Topic
from ..logic import TooLarge, idle_warnings, link_problems
from .importance import measures
from .ranking import likeliest, shares
from .subject import Subject

ALL_LISTED = 10_000  # up to so many cut sets, the JSON has them all
LIKELIEST_LISTED = 1_000
_MOST_NAMES = 1_000_000  # in all the listed cut sets together
_MOST_ROWS = 100
_MOST_BARS = 25
_MOST_NAMES_IN_A_CELL = 20
_SLOW_DECISIONS = 20_000  # nodes: from here on, the other measures do not wait for the cut sets

_MEASURES = {
    "criticality": ("Criticality", "the share of Q that would go if the block were perfect"),
    "birnbaum": ("Birnbaum", "Q with the block failed, less Q with it perfect"),
    "fussell_vesely": (
        "Fussell-Vesely",
        "the summed probability of the minimal cut sets that hold the block, over that of all",
    ),
    "risk_achievement_worth": ("Risk achievement worth", "how many times Q would rise if the block had failed"),
    "risk_reduction_worth": ("Risk reduction worth", "how many times Q would fall if the block were perfect"),
}


def single_point_section(subject: Subject) -> Section:
    remainder, q = subject.remainder, subject.odds.q[:, 0].tolist()
    all_well = Odds(np.ones((remainder.size, 1)), np.zeros((remainder.size, 1)))
    found = sorted(np.flatnonzero(remainder.birnbaum(all_well)).tolist(), key=lambda variable: -q[variable])
    shown = found[:_MOST_ROWS]
    table = Table(
        "single_points",
        "Single points of failure",
        (Column("Block"), Column("Its unreliability Q", Quantity.PROBABILITY)),
        tuple((subject.labels[variable], q[variable]) for variable in shown),
        f"Each of these fails the diagram alone, once its own spares are gone.{_cut_short(len(shown), len(found))}",
        tuple(subject.drawn([variable]) for variable in shown),
    )
    told = set(link_problems(subject.context, subject.name))
    idle = idle_warnings(subject.view, subject.structure.topology, subject.structure.idle)
    notes = []
    if subject.marked:
        notes.append(f"Marked as failed: {_listed(subject.marked)}. The weak points are those of what is left.")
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


def importance_section(subject: Subject) -> Section:
    try:
        found = measures(subject.structure, subject.odds)
    except TooLarge as error:
        raise LimitError(subject.view.problem(f"the importance of the blocks is left out: {error}")) from None
    found["fussell_vesely"] = np.full(subject.structure.size, np.nan)
    if subject.structure.node_count > _SLOW_DECISIONS:
        publish(_importance_section(subject, found))
    try:
        cut_set_shares = shares(subject.cut_sets(), subject.odds.q[:, 0].tolist())
    except LimitError:
        return _importance_section(subject, found, "Fussell-Vesely is left out, since the cut sets are out of reach.")
    if cut_set_shares is not None:
        found["fussell_vesely"] = np.array(cut_set_shares)
    return _importance_section(subject, found)


def _importance_section(subject: Subject, found: Mapping[str, Floats], *remarks: str) -> Section:
    labels = subject.labels
    rows = np.column_stack([found[key] for key in _MEASURES]).tolist()
    shown = np.lexsort([_falling(found["birnbaum"]), _falling(found["criticality"])])[:_MOST_ROWS].tolist()
    table = Table(
        "importance",
        "Importance of each block",
        (Column("Block"), *(Column(title, _quantity(key)) for key, (title, _) in _MEASURES.items())),
        tuple((labels[i], *(None if math.isnan(value) else value for value in rows[i])) for i in shown),
        f"At the mission time, without repair.{_cut_short(len(shown), len(labels))}",
        tuple(subject.drawn([variable]) for variable in shown),
    )
    notes = [f"{title}: {meaning}." for title, meaning in _MEASURES.values()]
    if subject.structure.causes:
        notes.append("A common cause has a row of its own; its members' rows are for their own failures alone.")
    values = {
        label: {key: value if math.isfinite(value) else None for key, value in zip(_MEASURES, row, strict=True)}
        for label, row in zip(labels, rows, strict=True)
    }
    return Section(
        key="importance",
        title="Importance",
        topic=Topic.WEAK_POINTS,
        values={"importance": values},
        figures=(_weakest(subject, found["criticality"]),),
        tables=(table,) if labels else (),
        charts=tuple(_bars(key, labels, found[key]) for key in _MEASURES if np.isfinite(found[key]).any()),
        notes=(*notes, *remarks),
    )


def _weakest(subject: Subject, criticality: Floats) -> Figure:
    method = subject.context.life(subject.name).method
    if not (criticality > 0).any():
        remark = "making any one block perfect would not lower Q"
        return Figure("importance", "Weakest block", None, Quantity.TEXT, method, remark)
    tied = [subject.labels[i] for i in np.flatnonzero(criticality >= criticality.max() * (1 - 1e-9))]
    remark = (
        "making it perfect would lower Q most" if len(tied) == 1 else "making any of these perfect would lower Q most"
    )
    label = f"Weakest block{'s' * (len(tied) > 1)}"
    stands_out = len(tied) <= 2 and len(tied) < len(criticality)
    return Figure("importance", label, _listed(tied, 4), Quantity.TEXT, method, remark, label if stands_out else "")


def _falling(values: Floats) -> Floats:
    """Keys that put the highest first, and leave those that differ only by rounding in the diagram's order."""
    fractions, exponents = np.frexp(values)
    return -np.ldexp(fractions.round(11), exponents)


def _quantity(key: str) -> Quantity:
    return Quantity.NUMBER if key.endswith("worth") else Quantity.PROBABILITY


def _bars(key: str, labels: Sequence[str], values: Floats) -> Bars:
    title = heading = _MEASURES[key][0]
    finite = np.flatnonzero(np.isfinite(values))
    shown = finite[np.argsort(_falling(values[finite]), kind="stable")[:_MOST_BARS]]
    if len(shown) < len(finite):
        heading += f", the {len(shown)} highest"
    if endless := [labels[i] for i in np.flatnonzero(np.isinf(values)).tolist()]:
        heading += f" (infinite for {_listed(endless, 3)})"
    bars = {title: tuple(values[shown].tolist())}
    base = float(key.endswith("worth"))
    return Bars(
        f"importance.{key}", heading, Axis(title, _quantity(key)), tuple(labels[i] for i in shown.tolist()), bars, base
    )


def cut_set_section(subject: Subject) -> Section:
    family, q = subject.cut_sets(), subject.odds.q[:, 0].tolist()
    cuts, names = [], 0
    for cut in likeliest(family, q, ALL_LISTED if family.count <= ALL_LISTED else LIKELIEST_LISTED):
        cuts.append(cut)
        if (names := names + len(cut)) > _MOST_NAMES:
            break
    named = [[subject.labels[variable] for variable in cut] for cut in cuts]
    shown = cuts[:_MOST_ROWS]
    # Past the range of a float, neither JSON readers nor the notation take a number.
    count = family.count if family.count < 10**300 else f"{Decimal(family.count):.3e}"
    table = Table(
        "cut_sets",
        "Minimal cut sets, the likeliest first",
        (
            Column("Blocks that fail together"),
            Column("Size", Quantity.WHOLE),
            Column("Probability", Quantity.PROBABILITY),
        ),
        tuple(
            (_listed(labels) or "none: it has failed already", len(cut), math.prod(q[variable] for variable in cut))
            for cut, labels in zip(shown, named, strict=False)
        ),
        "Each set fails the diagram, and no part of it does. Its probability is at the mission time, without repair."
        + (f" These are the {len(shown)} likeliest." if len(shown) < family.count else ""),
        tuple(map(subject.drawn, shown)),
    )
    method = subject.remainder.method
    return Section(
        key="cut_sets",
        title="Minimal cut sets",
        topic=Topic.WEAK_POINTS,
        values={"cut_sets": named, "cut_set_count": count},
        figures=(Figure("cut_set_count", "Cut sets in all", count, Quantity.WHOLE, method),),
        tables=(table,) if cuts else (),
    )


def _listed(names: Sequence[str], most: int = _MOST_NAMES_IN_A_CELL) -> str:
    return (
        ", ".join(names) if len(names) <= most else f"{', '.join(names[: most - 1])} and {len(names) - most + 1:,} more"
    )


def _cut_short(shown: int, count: int) -> str:
    return f" These are the first {shown} of {count:,}." if shown < count else ""
