"""The Material Design icons that QtAwesome ships.

Its font is read directly, because importing the package would make the window's start a third longer.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QIconEngine, QPainter, QPixmap

from . import theme


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Its family, and the code of each icon."""
    package = find_spec("qtawesome")
    assert package and package.origin
    files = {path.suffix: path for path in (Path(package.origin).parent / "fonts").glob("materialdesignicons6*")}
    family = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(files[".ttf"])))[0]
    return family, json.loads(files[".json"].read_bytes())


class _Glyph(QIconEngine):
    """Without a colour of its own, it follows the theme."""

    def __init__(self, name: str, colour: str) -> None:
        super().__init__()
        self._name, self._colour = name, colour
        self._sign = chr(int(_font()[1][name], 16))

    def clone(self) -> QIconEngine:
        return _Glyph(self._name, self._colour)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        font, colours = QFont(_font()[0]), theme.current()
        font.setPixelSize(max(1, rect.height()))
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        painter.save()
        painter.setFont(font)
        painter.setPen(QColor(colours.line if mode == QIcon.Mode.Disabled else self._colour or colours.wire))
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, self._sign)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        picture = QPixmap(size)
        if picture.isNull():  # a widget that is not laid out yet asks for no size
            return picture
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            self.paint(painter, QRect(QPoint(), size), mode, state)
        return picture


@cache
def icon(name: str, colour: str = "") -> QIcon:
    return QIcon(_Glyph(name, colour))
