"""The section that lists the minimal cut sets."""

import math
from decimal import Decimal

from ...model.fields import Quantity
from ...results import Column, Figure, Section, Table, Topic
from .ranking import likeliest
from .subject import Subject
from .wording import MOST_ROWS, listed

ALL_LISTED = 10_000  # up to so many cut sets, the JSON has them all
LIKELIEST_LISTED = 1_000
_MOST_NAMES = 1_000_000  # in all the listed cut sets together


def cut_set_section(subject: Subject) -> Section:
    family, q = subject.cut_sets(), subject.odds.q[:, 0].tolist()
    cuts, names = [], 0
    for cut in likeliest(family, q, ALL_LISTED if family.count <= ALL_LISTED else LIKELIEST_LISTED):
        cuts.append(cut)
        if (names := names + len(cut)) > _MOST_NAMES:
            break
    named = [[subject.labels[variable] for variable in cut] for cut in cuts]
    shown = cuts[:MOST_ROWS]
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
            (listed(labels) or "none: it has failed already", len(cut), math.prod(q[variable] for variable in cut))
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
