"""What a background solver is doing, with a way to stop it or to run it again."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from ..document.background import BackgroundSolver
from ..widgets import button, label, row

_PATIENCE_MS = 300  # quicker work shows nothing


class Activity(QWidget):
    def __init__(self, solver: BackgroundSolver) -> None:
        super().__init__()
        self._solver = solver
        self._text = label(role="muted")
        self._text.setMaximumWidth(220)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(80, 6)
        self.switch = button("Stop", self._switch)
        self.setLayout(row(self._text, self._bar, self.switch))
        self._delay = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._delay.timeout.connect(self.show)
        solver.updated.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        solution = self._solver.solution
        self._text.setText("Stopped early" if solution.stopped else solution.activity or "Solving…")
        self._bar.setVisible(solution.running)
        self._bar.setRange(0, 0 if solution.share is None else 1000)
        self._bar.setValue(round(1000 * (solution.share or 0)))
        self.switch.setText("Run again" if solution.stopped else "Stop")
        if not solution.running:
            self._delay.stop()
            self.setVisible(solution.stopped)
        elif self.isHidden() and not self._delay.isActive():
            self._delay.start()

    def _switch(self) -> None:
        solution = self._solver.solution
        if solution.running:
            self._solver.stop()
        elif solution.project:
            self._solver.solve(solution.project, solution.name)
