"""The editor of rules: the events as a table, below the state variables and the condition of failure."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from PySide6.QtWidgets import QSplitter

from ninefold.engine.model.fields import Quantity, Value, slots
from ninefold.engine.model.markov import Event
from ninefold.engine.model.places import get, put
from ninefold.engine.model.problems import Place
from ninefold.engine.notation import show

from ..document.document import Document
from ..document.solution import Solution
from ..inspector.form import Form
from ..inspector.pane import Pane
from ..widgets import column, holding, label, scrolling
from .base import Editor, Entry
from .sheet import Sheet, SheetColumn

_MOST_FITTED = 100  # rows


class RulesEditor(Sheet):
    entries: ClassVar[Sequence[Entry]] = (
        Entry("event", "Event", "flash-outline", "Something that changes the state."),
    )

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._events = (*document.place, "events")
        self._form = Form(document, (document.place,), ("state", "failed"), stacked=True)
        self.count = label(role="muted", wrap=True)
        side = scrolling(holding(column(self._form, self.count, None, margin=10)))
        splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        splitter.addWidget(side)
        splitter.addWidget(self.table)
        splitter.setSizes([215, 665])
        self.box.addWidget(splitter)
        self.table.setWordWrap(True)
        self.table.horizontalHeader().sectionResized.connect(self._fit_rows)
        self.offer_rows("Add an event", lambda: self.add("event"), self._delete)

    def rows(self) -> list[Place]:
        return [(*self._events, index) for index in range(len(get(self.document.project, self._events)))]

    def columns(self) -> list[SheetColumn]:
        fields = {key: slot.field for key, slot in slots(Event).items()}
        rate = self.field_column(fields["rate"], "rate", width=150)

        def rate_text(row: Place) -> str:
            every = get(self.document.project, (*row, "every"))
            return rate.text(row) if every is None else f"every {every}"

        return [
            self.field_column(fields["name"], "name", title="Event", width=150),
            self.field_column(fields["when"], "when", width=140),
            rate._replace(text=rate_text, applies=lambda row: get(self.document.project, (*row, "every")) is None),
            SheetColumn(
                "Effect",
                "Select the event, and change this in the inspector.",
                lambda row: _effect(get(self.document.project, row)),
                fault=lambda row: self.solver_fault((*row, "set"), (*row, "outcomes")),
            ),
        ]

    def refresh(self) -> None:
        super().refresh()
        self._fit_rows()
        self._form.refresh(self.solution.problems())

    def show_solution(self, solution: Solution) -> None:
        super().show_solution(solution)
        self._form.refresh(solution.problems())
        values = {key: value for section in solution.fresh().values() for key, value in section.values.items()}
        counts = [show(values.get(key), Quantity.WHOLE) for key in ("state_count", "transition_count")]
        self.count.setText("{} states, {} transitions".format(*counts) if "state_count" in values else "")

    def panes(self) -> list[Pane]:
        rows = [row for row in self.chosen() if get(self.document.project, row)]
        return [Pane("Event", (rows[0],))] if len(rows) == 1 else Editor.panes(self)

    def things(self) -> list[tuple[str, Place]]:
        return [(get(self.document.project, row).name, row[2:]) for row in self.rows()]

    def thing_of(self, place: Place) -> Place | None:
        return place[:2] if place[0] == "events" and place[1:] else None

    def reveal(self) -> None:
        for place in self.document.selection:
            self.choose((*self.document.place, *place))

    def add(self, key: str) -> None:
        row = (*self._events, len(self.rows()))
        self.document.assign("Add event", [row], Event(name="New event", rate=0))
        self.choose(row, edit=True)

    def _fit_rows(self) -> None:
        for number in range(min(len(self.cells.rows), _MOST_FITTED)):
            self.table.resizeRowToContents(number)

    def _delete(self) -> None:
        project = self.document.project
        for row in reversed(self.chosen()):
            project = put(project, row, None)
        self.document.edit("Delete", project)


def _effect(event: Event) -> str:
    def written(assignments: Mapping[str, Value]) -> str:
        return ", ".join(f"{name} = {value}" for name, value in assignments.items()) or "nothing"

    return "; ".join(f"{each.probability}: {written(each.set)}" for each in event.outcomes) or written(event.set)
