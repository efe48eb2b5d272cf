"""Fault trees in the Open-PSA Model Exchange Format. A diagram works while its tree's top event has not happened."""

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
