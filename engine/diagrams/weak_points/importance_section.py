"""The section that ranks the blocks by their importance."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...arrays import Floats
from ...control import publish
from ...model.fields import Quantity
from ...model.problems import LimitError
from ...results import Axis, Bars, Column, Figure, Section, Table, Topic
from ..logic import TooLarge
from .importance import measures
from .ranking import shares
from .subject import Subject
from .wording import MOST_ROWS, cut_short, listed

_MOST_BARS = 25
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
    shown = np.lexsort([_falling(found["birnbaum"]), _falling(found["criticality"])])[:MOST_ROWS].tolist()
    table = Table(
        "importance",
        "Importance of each block",
        (Column("Block"), *(Column(title, _quantity(key)) for key, (title, _) in _MEASURES.items())),
        tuple((labels[i], *(None if math.isnan(value) else value for value in rows[i])) for i in shown),
        f"At the mission time, without repair.{cut_short(len(shown), len(labels))}",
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
    return Figure("importance", label, listed(tied, 4), Quantity.TEXT, method, remark, label if stands_out else "")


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
        heading += f" (infinite for {listed(endless, 3)})"
    bars = {title: tuple(values[shown].tolist())}
    base = float(key.endswith("worth"))
    return Bars(
        f"importance.{key}", heading, Axis(title, _quantity(key)), tuple(labels[i] for i in shown.tolist()), bars, base
    )
