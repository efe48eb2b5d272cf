"""The pages of a report, one under the other."""

from functools import lru_cache

from PySide6.QtCore import QBuffer, QByteArray, QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QImageReader, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from .. import theme

_GAP = 14


class Preview(QAbstractScrollArea):
    """Only the pages in sight are decoded, so a long report shows as quickly as a short one."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.pages: list[bytes] = []
        self._sizes: list[QSize] = []
        self._boxes: list[QRect] = []
        self._stale = False
        self._image = lru_cache(maxsize=6)(self._scaled)
        self.setAccessibleName("Preview of the report")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)
        self.setMinimumWidth(320)

    def show_pages(self, pages: list[bytes]) -> None:
        self.pages, self._sizes, self._stale = pages, [_size_of(page) for page in pages], False
        self._lay_out()

    def grey_out(self) -> None:
        self._stale = True
        self.viewport().update()

    def _lay_out(self) -> None:
        self._image.cache_clear()
        room, top = self.viewport().width() - 2 * _GAP, _GAP
        self._boxes = []
        for size in self._sizes:
            width = min(room, round(size.width() / self.devicePixelRatioF()))
            self._boxes.append(QRect(_GAP + (room - width) // 2, top, width, size.height() * width // size.width()))
            top += self._boxes[-1].height() + _GAP
        self.verticalScrollBar().setPageStep(self.viewport().height())
        self.verticalScrollBar().setMaximum(max(0, top - self.viewport().height()))
        self.viewport().update()

    def _scaled(self, number: int) -> QImage:
        width = round(self._boxes[number].width() * self.devicePixelRatioF())
        return QImage.fromData(self.pages[number]).scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme.current().line))
            painter.setOpacity(0.5 if self._stale else 1)
            for number, box in enumerate(self._boxes):
                seen = box.translated(0, -self.verticalScrollBar().value())
                if seen.intersects(event.rect()):
                    painter.drawImage(seen, self._image(number))


def _size_of(page: bytes) -> QSize:
    buffer = QBuffer()
    buffer.setData(QByteArray(page))
    return QImageReader(buffer).size()
