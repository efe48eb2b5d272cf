"""Fitting pictures to the page, so that their text stays legible."""

import math
from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage

from ninefold.engine.results import Chart, Lines

from .. import pictures
from ..pictures import Picture
from ..plots.picture import picture_of
from .elements import Element, Pictures, Sheet, Text, View

SIZES = {"a4": (595.28, 841.89), "letter": (612.0, 792.0)}
MARGINS = (56.0, 62.0)
MOST_TILES = 48

# Points to a unit of a drawing, whose text is 12 units high: 9 pt at most and 6 pt at least.
NATURAL, LEGIBLE = 0.75, 0.5
_CHART = 0.7
_GUTTER = 10.0
_CAPTION = 96.0  # room on a page for two headings and a caption
_OVERLAP = 70.0  # so that a block which one tile cuts is whole on the next


class Paper:
    """The room inside the margins, and the folder that takes the pictures' files."""

    def __init__(self, name: str, folder: Path) -> None:
        self.size = SIZES[name]
        self.width, self.height = (side - 2 * margin for side, margin in zip(self.size, MARGINS, strict=True))
        self._folder = folder
        self._count = 0

    def file(self, suffix: str, content: bytes) -> str:
        self._count += 1
        (self._folder / f"{self._count}{suffix}").write_bytes(content)
        return f"{self._count}{suffix}"

    def view(self, picture: Picture, scale: float) -> View:
        size = picture.size * scale
        return View(self.file(".pdf", pictures.pdf(picture)), max(1, size.width()), max(1, size.height()))

    def charts(self, charts: tuple[Chart, ...]) -> list[Element]:
        """Plain curves stand two abreast. Whatever has names or a legend to show gets the full width."""
        rows: list[list[Chart]] = []
        for chart in reversed(charts):  # of an odd number, the first stands alone
            if rows and len(rows[0]) == 1 and _plain(rows[0][0]) and _plain(chart):
                rows[0].insert(0, chart)
            else:
                rows.insert(0, [chart])
        return [Pictures([self.chart(chart, len(row)) for chart in row]) for row in rows]

    def chart(self, chart: Chart, abreast: int = 1) -> View:
        width = (self.width - _GUTTER * (abreast - 1)) / abreast / _CHART
        return self.view(picture_of(chart, width=width, height=220 if _plain(chart) else None), _CHART)

    def drawing(self, caption: str, picture: Picture) -> list[Element]:
        """Upright if it is legible so; else on a landscape page; else small, and then in tiles."""
        upright = _fit(picture, self.width, self.height - _CAPTION)
        across = _fit(picture, self.size[1] - 2 * MARGINS[0], self.size[0] - 2 * MARGINS[1] - _CAPTION)
        if upright >= LEGIBLE:
            return [Pictures([self.view(picture, upright)], caption)]
        if across >= LEGIBLE:
            return [Sheet([Pictures([self.view(picture, across)], caption)])]
        whole = self.view(picture, upright)
        tiles = self._tiles(picture)
        if not tiles:
            remark = "Too large to print legibly. Zoom in on the screen, or see the tables under Inputs."
            return [Pictures([whole], caption), Text(remark, "remark")]
        size = picture.size * LEGIBLE
        return [
            Pictures([whole], f"{caption}: the whole. Enlarged parts follow, which overlap."),
            *(
                Pictures([View(whole.file, size.width(), size.height(), crop)], f"{caption}: {where}")
                for where, crop in tiles
            ),
        ]

    def _tiles(self, picture: Picture) -> list[tuple[str, tuple[float, float, float, float]]]:
        """The tiles that hold something, with their names; none if there would be too many."""
        size = picture.size * LEGIBLE
        columns, rows = _spans(size.width(), self.width), _spans(size.height(), self.height - 30)
        if len(columns) * len(rows) > 4 * MOST_TILES:
            return []
        sketch = pictures.image(picture, LEGIBLE / 3)
        scale = sketch.width() / size.width()
        tiles = [
            (_tile_name(row, len(rows), column, len(columns)), (x, y, width, height))
            for row, (y, height) in enumerate(rows, 1)
            for column, (x, width) in enumerate(columns, 1)
            if _inked(sketch, QRectF(x * scale, y * scale, width * scale, height * scale))
        ]
        return tiles if len(tiles) <= MOST_TILES else []


def _plain(chart: Chart) -> bool:
    return (
        isinstance(chart, Lines) and len(chart.series) <= 2 and "points" not in "".join(s.style for s in chart.series)
    )


def _fit(picture: Picture, width: float, height: float) -> float:
    return min(NATURAL, width / max(1, picture.size.width()), height / max(1, picture.size.height()))


def _spans(length: float, room: float) -> list[tuple[float, float]]:
    """The start and length of equal, overlapping pieces."""
    count = max(1, math.ceil((length - _OVERLAP) / (room - _OVERLAP)))
    step = (length - _OVERLAP) / count
    return [(number * step, step + _OVERLAP) for number in range(count)]


def _tile_name(row: int, rows: int, column: int, columns: int) -> str:
    names = [f"row {row} of {rows}"] * (rows > 1) + [f"column {column} of {columns}"] * (columns > 1)
    return ", ".join(names)


def _inked(sketch: QImage, part: QRectF) -> bool:
    cut = sketch.copy(part.toRect().intersected(sketch.rect()))
    blank = QImage(cut.size(), cut.format())
    blank.fill(Qt.GlobalColor.white)
    return cut != blank
