"""Where a drawing has ink: to trim its margins, and to cut it between its blocks rather than through them."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtGui import QImage

from .. import pictures
from ..pictures import Picture

Span = tuple[float, float]  # from and to, in the drawing's units

_SKETCH_SCALE = 0.25
_MARGIN = 8.0
_LEEWAY = 160.0  # how far a cut may move: the width of a block


class Ink:
    """Axis 0 runs across the drawing, and axis 1 down."""

    def __init__(self, picture: Picture) -> None:
        sketch = pictures.image(picture, _SKETCH_SCALE).convertToFormat(QImage.Format.Format_Grayscale8)
        greys = np.frombuffer(sketch.constBits(), np.uint8).reshape(sketch.height(), -1)
        self._marks = (greys[:, : sketch.width()] < 255).T
        self._sides = picture.size.width(), picture.size.height()
        self._pitch = [max(1, side) / count for side, count in zip(self._sides, self._marks.shape, strict=True)]
        self.across, self.down = self._extent(0), self._extent(1)
        self.width, self.height = (end - start for start, end in (self.across, self.down))

    def _extent(self, axis: int) -> Span:
        inked = np.flatnonzero(self._marks.any(axis=1 - axis)) * self._pitch[axis]
        return (float(inked[0] - _MARGIN), float(inked[-1] + self._pitch[axis] + _MARGIN)) if inked.size else (0, 1)

    def pieces(self, axis: int, longest: float) -> list[Span]:
        """Pieces of about one length, each cut where the least ink is."""
        start, end = (self.across, self.down)[axis]
        amounts, pitch = self._marks.sum(axis=1 - axis), self._pitch[axis]
        places = (np.arange(len(amounts)) + 0.5) * pitch
        cuts = [start]
        while (rest := end - cuts[-1]) > longest:
            even = cuts[-1] + rest / math.ceil(rest / longest)
            near = np.flatnonzero((abs(places - even) <= _LEEWAY) & (places <= cuts[-1] + longest))
            # Ink counts over a few pixels, so that the cut falls in the middle of a gap.
            harm = [(amounts[max(0, i - 3) : i + 4].mean(), abs(places[i] - even), places[i]) for i in near]
            cuts.append(float(min(harm)[2]) if harm else even)
        return list(pairwise([*cuts, end]))

    def within(self, across: Span, down: Span) -> bool:
        x, y = (
            slice(max(0, int(start / pitch)), math.ceil(end / pitch))
            for (start, end), pitch in zip((across, down), self._pitch, strict=True)
        )
        return bool(self._marks[x, y].any())
