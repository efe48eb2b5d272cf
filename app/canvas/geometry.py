"""Boxes on the canvas, and an index that finds them quickly."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ninefold.engine.model.project import Point

GRID = 10.0
_CELL = 240.0
_FAR = 1e7  # a position beyond this is a mistake in the file


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def centre(self) -> Point:
        return self.x, self.y

    @property
    def size(self) -> Point:
        return self.right - self.left, self.bottom - self.top

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def shifted(self, dx: float, dy: float) -> "Box":
        return Box(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)

    def holds(self, point: Point) -> bool:
        return self.left <= point[0] <= self.right and self.top <= point[1] <= self.bottom

    def meets(self, other: "Box") -> bool:
        """Touching at the rim is no meeting."""
        return self[0] < other[2] and other[0] < self[2] and self[1] < other[3] and other[1] < self[3]


def box_at(centre: Point, size: Point) -> Box:
    (x, y), (width, height) = centre, size
    return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def spanning(points: Iterable[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*(list(boxes) or [Box(0, 0, 0, 0)]), strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def snapped(point: Point) -> Point:
    return round(point[0] / GRID) * GRID, round(point[1] / GRID) * GRID


def sound(point: Point) -> bool:
    return abs(point[0]) < _FAR and abs(point[1]) < _FAR


def distance_to_segment(point: Point, a: Point, b: Point) -> float:
    dx, dy = b[0] - a[0], b[1] - a[1]
    along = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy or 1)
    along = min(1.0, max(0.0, along))
    return math.dist(point, (a[0] + along * dx, a[1] + along * dy))


class BoxIndex:
    def __init__(self, boxes: Mapping[str, Box]) -> None:
        self.boxes = boxes
        self._cells: dict[tuple[int, int], list[str]] = defaultdict(list)
        for name, box in boxes.items():
            for cell in _cells(box):
                self._cells[cell].append(name)

    def moved(self, boxes: Mapping[str, Box], names: Iterable[str]) -> "BoxIndex":
        """The index after a few boxes have moved. A name left in its old cells does no harm."""
        index = BoxIndex({})
        index.boxes, index._cells = boxes, self._cells.copy()
        for name in names:
            for cell in _cells(boxes[name]):
                index._cells[cell] = [*index._cells[cell], name]
        return index

    def meeting(self, area: Box) -> list[str]:
        width, height = area.size
        near: Iterable[str] = self.boxes
        if (width / _CELL + 1) * (height / _CELL + 1) < len(self.boxes):
            near = {name: None for cell in _cells(area) for name in self._cells.get(cell, ())}
        return [name for name in near if self.boxes[name].meets(area)]


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    for column in range(int(box.left // _CELL), int(box.right // _CELL) + 1):
        for row in range(int(box.top // _CELL), int(box.bottom // _CELL) + 1):
            yield column, row
