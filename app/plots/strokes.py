"""How series are told apart: by colour, and by dash or symbol for those who cannot see it."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

DASHES: tuple[tuple[float, ...], ...] = (
    (),
    (5, 2),
    (1, 1.6),
    (6, 1.6, 1, 1.6),
    (2.6, 2.6),
    (9, 2),
    (5, 1.5, 1, 1.5, 1, 1.5),
)
# Regular polygons, as their corners and the angle of the first: circle, square, triangles and diamond.
_SYMBOLS = ((20, 0), (4, 45), (3, -90), (4, 0), (3, 90))


@dataclass(frozen=True)
class Stroke:
    """The look of one series. Without `dashes` it has no line, without `symbol` no points."""

    colour: str
    dashes: tuple[float, ...] | None = None
    symbol: int | None = None
    width: float = 1.8

    def pen(self) -> QPen:
        pen = QPen(QColor(self.colour), self.width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
        if self.dashes:
            pen.setDashPattern(list(self.dashes))
        return pen

    def draw_points(self, painter: QPainter, points: list[QPointF], radius: float = 3.2) -> None:
        if self.symbol is None:
            return
        corners, first = _SYMBOLS[self.symbol % len(_SYMBOLS)]
        radius *= 1 if corners > 4 else 1.3
        angles = (math.radians(first + 360 * corner / corners) for corner in range(corners))
        shape = QPolygonF([QPointF(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles])
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colour))
        for point in points:
            painter.drawPolygon(shape.translated(point))

    def draw_sample(self, painter: QPainter, box: QRectF) -> None:
        """Its key in a legend."""
        middle = box.center()
        if self.dashes is not None:
            painter.setPen(self.pen())
            painter.drawLine(QPointF(box.left(), middle.y()), QPointF(box.right(), middle.y()))
        self.draw_points(painter, [middle])


@dataclass(frozen=True)
class Fill:
    """The look of one set of bars. Every second set is hollow."""

    colour: str
    hollow: bool

    def draw(self, painter: QPainter, box: QRectF) -> None:
        painter.setPen(QPen(QColor(self.colour), 1) if self.hollow else QPen(Qt.PenStyle.NoPen))
        painter.setBrush(faded(self.colour, 0.25 if self.hollow else 1))
        painter.drawRect(box)

    def draw_sample(self, painter: QPainter, box: QRectF) -> None:
        self.draw(painter, QRectF(box.left() + 6, box.center().y() - 4, box.width() - 6, 8))


def faded(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made
