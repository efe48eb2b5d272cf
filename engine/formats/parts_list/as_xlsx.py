"""A parts list as a workbook."""

from ...model.project import Project
from .. import sheets
from . import loads
from .writing import losses, rows_of

__all__ = ["dumps", "loads", "losses"]


def dumps(project: Project, model: str) -> bytes:
    return sheets.workbook([("Parts", rows_of(project, model))])
