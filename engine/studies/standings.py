"""How models that can fail stand against each other: what a comparison and a structure search share."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from ..context import Context
from ..lives.life import Estimate, Life, Odds
from ..lives.questions import chance_figures
from ..lives.steps import TIME_AXIS, curve_times, mean_figure, mission_marker
from ..model.fields import Quantity
from ..notation import duration
from ..results import Axis, Cell, Chance, Column, Figure, Lines, Method, Series, Table
from ..structures.equivalent import mean_life
from .probe import POINT_ERRORS, reason_of

_TIE_DIGITS = 10  # figures that agree this far are equal, and keep their order


class Standing(NamedTuple):
    """A model's figures at the mission time."""

    odds: Odds
    method: Method
    mean: Estimate
    timeless: bool

    @property
    def chance(self) -> Chance:
        return Chance(min(float(self.odds.r[0]), 1.0), min(float(self.odds.q[0]), 1.0))

    def order(self, by: str) -> tuple[float, float]:
        """The lower, the better; the other figure breaks a tie. A mean life without meaning comes last."""
        endless = 0.0 if self.timeless else math.inf
        risk, life = float(self.odds.exposure()[0]), endless if self.mean.value is None else self.mean.value
        risk, life = (float(f"{value:.{_TIE_DIGITS}g}") for value in (risk, life))
        return (-life, risk) if by == "mttf" else (risk, -life)

    def cells(self) -> tuple[Cell, ...]:
        endless = None if self.timeless else math.inf
        return self.chance, self.chance.complement, endless if self.mean.value is None else self.mean.value

    def plain(self) -> dict[str, Any]:
        return {"reliability": self.chance.value, "unreliability": self.chance.complement, "mttf": self.mean.value}


def standing_of(context: Context, name: str) -> Standing | str:
    """The standing of a sound model, or the reason why it has none."""
    try:
        life, time = context.life(name), context.mission_time
        odds = context.remember(name, ("odds", time), lambda: life.at(np.array([time])))
        return Standing(odds, life.method, mean_life(context, name), life.timeless)
    except POINT_ERRORS as error:
        return reason_of(error)


def standing_columns(time: float) -> tuple[Column, ...]:
    return (
        Column(f"R({duration(time)})", Quantity.RELIABILITY),
        Column("Q", Quantity.PROBABILITY),
        Column("MTTF", Quantity.TIME),
    )


def led_by(table: Table, label: str) -> Table:
    """With the column that decides the ranking right after the rank and the name, where a narrow view shows it."""
    deciding = [i for i, column in enumerate(table.columns) if column.label == label][:1]
    order = list(dict.fromkeys([0, 1, *deciding, *range(len(table.columns))]))
    rows = tuple(tuple(row[i] for i in order) for row in table.rows)
    return replace(table, columns=tuple(table.columns[i] for i in order), rows=rows)


def winner_figures(name: str, standing: Standing, time: float, word: str) -> tuple[Figure, ...]:
    r, q = chance_figures(standing.odds, standing.method, f"at {duration(time)}")
    return (
        Figure("best", word, name, Quantity.TEXT, headline=word),
        replace(r, headline=f"R({duration(time)})"),
        q,
        mean_figure("mttf", "Mean time to failure", standing.mean, "MTTF"),
    )


def resource_names(taken: Sequence[Mapping[str, float]]) -> list[str]:
    return list(dict.fromkeys(name for each in taken for name in each))


def curve_charts(context: Context, lives: Mapping[str, Life]) -> tuple[Lines, Lines]:
    """R(t) and Q(t) of several models."""
    times = curve_times(context, max(lives.values(), key=lambda life: life.scale))
    odds = {name: life.at(times) for name, life in lives.items()}
    r = tuple(Series(name, times, each.r) for name, each in odds.items())
    q = tuple(Series(name, times, np.where(each.q > 0, each.q, np.nan)) for name, each in odds.items())
    mission = mission_marker(context)
    return (
        Lines("reliability", "Reliability R(t)", TIME_AXIS, Axis("Reliability", Quantity.RELIABILITY), r, (mission,)),
        Lines(
            "unreliability",
            "Unreliability Q(t)",
            TIME_AXIS,
            Axis("Unreliability", Quantity.PROBABILITY, True),
            q,
            (mission,),
        ),
    )
