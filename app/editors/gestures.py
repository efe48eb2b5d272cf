"""The drags that editors share."""

from collections.abc import Callable

from ninefold.engine.model.problems import Place
from ninefold.engine.model.project import Point

from ..canvas.geometry import Box, snapped, spanning
from ..canvas.sketch import Sketch
from ..canvas.view import Canvas, Gesture
from ..document.document import Document


class RubberBand(Gesture):
    def __init__(self, canvas: Canvas, document: Document, point: Point, kept: tuple[Place, ...]) -> None:
        self._canvas, self._document, self._kept = canvas, document, kept
        self._start, self._box = point, Box(*point, *point)

    def move(self, point: Point) -> None:
        self._box = spanning((self._start, point))

    def finish(self, point: Point) -> None:
        self.move(point)
        things = self._canvas.drawing.boxes() if self._canvas.drawing else {}
        self._document.select((*self._kept, *(place for place, box in things.items() if box.meets(self._box))))

    def click(self) -> None:
        self._document.select(self._kept)

    def paint(self, sketch: Sketch) -> None:
        sketch.box(self._box, "#22" + sketch.theme.accent[1:], sketch.theme.accent, 1 / sketch.scale, 0)


class Move(Gesture):
    """Shifts things, so that the one that is held stays on the grid."""

    def __init__(
        self,
        point: Point,
        held: Point,
        show: Callable[[Point], None],
        apply: Callable[[Point], None],
        click: Callable[[], None],
    ) -> None:
        self._start, self._held, self._show, self._apply, self._click = point, held, show, apply, click
        self._shown = (0.0, 0.0)

    def move(self, point: Point) -> None:
        if (shift := self._shift(point)) != self._shown:
            self._shown = shift
            self._show(shift)

    def finish(self, point: Point) -> None:
        self.move(point)
        if self._shown != (0, 0):
            self._apply(self._shown)

    def click(self) -> None:
        self._click()

    def cancel(self) -> None:
        self._show((0.0, 0.0))

    def _shift(self, point: Point) -> Point:
        x, y = self._held
        to = snapped((x + point[0] - self._start[0], y + point[1] - self._start[1]))
        return to[0] - x, to[1] - y


class Connect(Gesture):
    """Draws a line from a port to another thing."""

    def __init__(
        self, port: Point, target_at: Callable[[Point], tuple[str, Box] | None], apply: Callable[[str], None]
    ) -> None:
        self._port = self._end = port
        self._target_at, self._apply = target_at, apply

    def move(self, point: Point) -> None:
        self._end = point

    def finish(self, point: Point) -> None:
        if target := self._target_at(point):
            self._apply(target[0])

    def paint(self, sketch: Sketch) -> None:
        accent = sketch.theme.accent
        if target := self._target_at(self._end):
            sketch.box(target[1].grown(4), None, accent, 2.4, 9)
        sketch.line((self._port, self._end), accent, 2, dashed=True)
        sketch.circle(self._port, 5, accent, None)
