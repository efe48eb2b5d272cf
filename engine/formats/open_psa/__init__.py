"""Fault trees in the Open-PSA Model Exchange Format. A diagram works while its tree's top event has not happened.

Reading goes from `markup` through `definitions` to `gates` and `events`, and ends in a `drawing` of each top event.
An event's probability comes from `expressions`, `terms`, `laws` and `causes`. `writing` and `written_laws` go back.
"""

from ...model.problems import Problem
from ...model.project import Project


def loads(data: bytes) -> tuple[Project, list[Problem]]:
    from .reading import read

    return read(data)


def dumps(project: Project, model: str) -> str:
    from .writing import Writer

    return Writer(project, model).text()


def losses(project: Project, model: str) -> list[Problem]:
    from .writing import Writer

    return Writer(project, model).losses()
