"""A parts list as text with tabs."""

from ...model.project import Project
from .. import sheets
from . import loads
from .writing import losses, rows_of, without_doubt

__all__ = ["dumps", "loads", "losses"]


def dumps(project: Project, model: str) -> bytes:
    return sheets.delimited_file(without_doubt(rows_of(project, model)), "\t")
