"""The live plots, and curves that are pinned to show before and after."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QToolButton

from ninefold.engine.model.equipment import Task
from ninefold.engine.model.project import Fallible, Model
from ninefold.engine.results import Chart, Lines, Series, Topic

from ..document.document import Document
from ..document.solution import Solution
from ..widgets import action, column, emptied, having, menu_text, row, tool
from .decks import ChartBox
from .tab import Tab

_SIDE_BY_SIDE = 3
_MOST_PINS = 5
# Where a model has an unavailability, that says more than the failure rate.
_LAST = ("failure_rate",)


class CurvesTab(Tab):
    title = "Curves"
    topics = (Topic.CURVES,)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.boxes: list[ChartBox] = []
        self._charts: Sequence[Chart] = ()
        self._wishes: dict[str, bool] = {}  # of the user, by chart
        self._pins: dict[str, tuple[Series, ...]] = {}
        self._pinned = 0
        self._chips: dict[str, QToolButton] = {}
        self._choices, self._plots = row(spacing=2), row(spacing=4)
        self.pin = action(
            self, "Pin", self._pin, symbol="pin-outline", tip="Keeps these curves, to compare after an edit"
        )
        self.unpin = action(self, "Unpin", self._unpin, symbol="pin-off-outline", tip="Removes the pinned curves")
        self.unpin.setEnabled(False)
        head = row(self._choices, None, tool(self.pin, True), tool(self.unpin, True), spacing=2)
        box = column(head, margin=4, spacing=0)
        box.addLayout(self._plots, 1)
        self.setLayout(box)

    def suits(self, model: Model, solution: Solution) -> bool:
        return isinstance(model, Fallible | Task)

    def show_solution(self, solution: Solution) -> None:
        self._charts = [chart for section in solution.on(*self.topics) for chart in section.charts]
        if [chart.key for chart in self._charts] != [*self._chips]:
            emptied(self._choices)
            self._chips = {chart.key: self._chip(chart) for chart in self._charts}
        self._show()

    def _chip(self, chart: Chart) -> QToolButton:
        chip = having(QToolButton(), text=menu_text(chart.title), checkable=True, autoRaise=True)
        chip.setProperty("role", "chip")
        chip.setMinimumWidth(50)
        chip.clicked.connect(partial(self._wish, chart.key))
        self._choices.addWidget(chip)
        return chip

    def _wish(self, key: str) -> None:
        self._wishes |= {each: chip.isChecked() for each, chip in self._chips.items()}
        self._show()

    def _show(self) -> None:
        usual = sorted(self._chips, key=lambda key: key in _LAST)[:_SIDE_BY_SIDE]
        shown = [chart for chart in self._charts if self._wishes.get(chart.key, chart.key in usual)] or self._charts[:1]
        while len(self.boxes) < len(shown):
            self.boxes.append(ChartBox())
            self._plots.addWidget(self.boxes[-1], 1)
        for number, box in enumerate(self.boxes):
            box.setVisible(number < len(shown))
        for box, chart in zip(self.boxes, shown, strict=False):
            box.show_chart(chart, self._pins.get(chart.key, ()))
        for key, chip in self._chips.items():
            chip.setChecked(any(chart.key == key for chart in shown))

    def _pin(self) -> None:
        self._pinned += 1
        for chart in self._charts:
            if isinstance(chart, Lines):
                new = (replace(series, name=f"{series.name}, pin {self._pinned}") for series in chart.series)
                self._pins[chart.key] = (*self._pins.get(chart.key, ()), *new)[-_MOST_PINS:]
        self.unpin.setEnabled(True)
        self._show()

    def _unpin(self) -> None:
        self._pins, self._pinned = {}, 0
        self.unpin.setEnabled(False)
        self._show()
