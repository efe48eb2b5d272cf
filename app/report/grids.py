"""Fitting tables to the page: no column is clipped, and no number is broken."""

from collections.abc import Sequence
from functools import cache
from heapq import nlargest

from PySide6.QtGui import QFont, QFontMetricsF

from ninefold.engine.model.fields import Quantity
from ninefold.engine.notation import show
from ninefold.engine.results import Table

from .. import fonts
from .elements import Element, Grid, Text

MOST_RESULT_ROWS = 150

_POINTS = 9.0  # as in the template, with the padding and the length past which a word may break
_PADDING = 11.0
_LONG_WORD = 24


def result_table(table: Table, room: float, most: int = MOST_RESULT_ROWS) -> list[Element]:
    kinds = [column.quantity for column in table.columns]
    rows = [[show(cell, kind) for cell, kind in zip(row, kinds, strict=False)] for row in table.rows[:most]]
    numeric = [kind is not Quantity.TEXT for kind in kinds]
    found = grids([column.label for column in table.columns], rows, room, numeric)
    if len(table.rows) > most:
        count = show(len(table.rows), Quantity.WHOLE)
        found.append(Text(f"The first {most} of {count} rows. The window shows and exports them all.", "remark"))
    return [*found, *([Text(table.remark, "remark")] if table.remark else [])]


def grids(header: list[str], rows: list[list[str]], room: float, numeric: Sequence[bool] = ()) -> list[Element]:
    """One table; or, if it is too wide, several that each repeat the first column."""
    if not rows:
        return []
    numeric = numeric or [False] * len(header)
    needs = [_needs(title, [row[i] for row in rows], numeric[i]) for i, title in enumerate(header)]
    groups = [[0]]
    for column in range(1, len(header)):
        if len(groups[-1]) > 1 and sum(needs[i][0] for i in (*groups[-1], column)) > room:
            groups.append([0])
        groups[-1].append(column)
    return [
        Grid(
            [header[i] for i in group],
            [[row[i] for i in group] for row in rows],
            _widths([needs[i] for i in group], room),
            [numeric[i] for i in group],
        )
        for group in groups
    ]


def fixed_grid(header: list[str], rows: list[list[str]], room: float, shares: Sequence[float]) -> Grid:
    return Grid(header, rows, [share * room for share in shares], [False] * len(shares))


@cache
def _metrics() -> QFontMetricsF:
    return QFontMetricsF(fonts.font(100, QFont.Weight.DemiBold))


def _width(text: str) -> float:
    return _metrics().horizontalAdvance(text) * _POINTS / 100 + _PADDING


def _needs(title: str, cells: list[str], numeric: bool) -> tuple[float, float]:
    """The least width of a column, and the width at which nothing wraps."""
    lines = {line for cell in cells for line in cell.split("\n")}
    words = {word[:_LONG_WORD] for text in (title, *lines) for word in text.split(" ")}
    full = max(_width(line[:300]) for line in nlargest(40, lines, key=len))
    least = max(*map(_width, nlargest(40, words, key=len)), min(full, 110 if numeric else 80))
    return least, max(least, full, _width(title))


def _widths(needs: list[tuple[float, float]], room: float) -> list[float]:
    """Columns that need little to stay on one line get it first; the rest share what is left."""
    wanted = sum(full for _, full in needs)
    if wanted <= room:
        return [full + (room - wanted) / len(needs) for _, full in needs]
    widths = [least for least, _ in needs]
    if sum(widths) > room:
        return [width * room / sum(widths) for width in widths]
    order = sorted(range(len(needs)), key=lambda i: needs[i][1] - needs[i][0])
    for served, i in enumerate(order):
        widths[i] = min(needs[i][1], widths[i] + (room - sum(widths)) / (len(needs) - served))
    return widths
