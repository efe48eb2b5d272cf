"""What can be added to the model in view: drag it to its place, or click it."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QDrag, QIcon, QKeyEvent
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QWidget

from ..editors.base import Entry
from ..editors.canvas_editor import entry_data
from ..icons import icon
from ..widgets import having, plain_tip


def drag_entry(source: QWidget, key: str, symbol: QIcon) -> None:
    drag = QDrag(source)
    drag.setMimeData(entry_data(key))
    drag.setPixmap(symbol.pixmap(20))
    drag.exec(Qt.DropAction.CopyAction)


class Palette(QListWidget):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        having(self, dragEnabled=True, frameShape=QFrame.Shape.NoFrame, iconSize=QSize(18, 18))
        self.entries: Sequence[Entry] = ()
        self.setProperty("role", "side")
        self.setAccessibleName("Palette")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.clicked.connect(self._pick)

    def show_entries(self, entries: Sequence[Entry]) -> None:
        if entries is not self.entries:
            self.entries = entries
            self.clear()
            for entry in entries:
                item = QListWidgetItem(icon(entry.symbol), entry.label, self)
                item.setToolTip(plain_tip(entry.help))

    def startDrag(self, supportedActions: Qt.DropAction) -> None:
        drag_entry(self, self.entries[self.currentRow()].key, self.currentItem().icon())
        self.clearSelection()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space) and self.currentRow() >= 0:
            self._pick()
        else:
            super().keyPressEvent(event)

    def _pick(self) -> None:
        key = self.entries[self.currentRow()].key
        self.clearSelection()
        self.picked.emit(key)
