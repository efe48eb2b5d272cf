"""What the report's helper process runs. It solves once, and typesets as often as the settings change."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple

from ninefold.engine.control import Watcher, watched_by
from ninefold.engine.model.problems import InputError
from ninefold.engine.model.project import Project, ReportSettings

from ..storage.log import logged
from .solutions import Solutions, solve_all

_NEWS_SECONDS = 0.1


class Progress(NamedTuple):
    share: float | None
    text: str


class Proof(NamedTuple):
    """A finished report, and its pages as PNG files."""

    pdf: bytes
    pages: list[bytes]
    errors: int


class _Desk(Watcher):
    solving: Future[Solutions]
    latest = Progress(None, "Solving")

    def progress(self, share: float | None, text: str) -> None:
        self.latest = Progress(share, text)

    def solve(self, project: Project, model: str | None) -> Solutions:
        with watched_by(self):
            return solve_all(project, model)


_desk = _Desk()


def begin(project: Project, model: str | None) -> None:
    """Solves on a thread, which leaves the main one free to answer `news`."""
    _desk.solving = ThreadPoolExecutor(1).submit(_desk.solve, project, model)


def news() -> Progress | None:
    """None once all is solved."""
    return None if wait([_desk.solving], _NEWS_SECONDS).done else _desk.latest


def typeset(settings: ReportSettings, folder: Path, pixels_per_inch: float) -> Proof | str:
    """The report, or why there is none."""
    from .typesetting import Typesetter

    try:
        solutions = _desk.solving.result()
        typesetter = Typesetter(solutions, settings, folder)
        errors = sum(not problem.warning for problem in solutions.problems())
        return Proof(typesetter.pdf(), typesetter.pages(pixels_per_inch), errors)
    except InputError as error:
        return str(error)
    except Exception as error:
        return logged(error)
