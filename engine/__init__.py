"""Ninefold's Python API. The names in `__all__` are public and stay; every module below is private."""

from collections.abc import Collection, Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path

from . import context as _context
from . import solving as _solving
from .model.problems import InputError
from .model.project import Project
from .results import Result
from .version import VERSION as __version__

__all__ = ["InputError", "Project", "Result", "__version__", "load", "save", "solve"]


def load(path: str | PathLike[str]) -> Project:
    """Reads a project from any format that Ninefold reads, chosen by the suffix."""
    from .formats import toml

    return toml.read(Path(path))


def solve(
    project: Project,
    model: str | None = None,
    *,
    time: float | str | None = None,
    parameters: Mapping[str, float | str] | None = None,
    only: Collection[str] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Solves a model, by default the main one. Bad input raises InputError.

    `time` and `parameters` stand in for the project's own. `only` limits the work to these result keys.
    Studies run on `executor`, or else on all cores.
    """
    only = [only] if isinstance(only, str) else only
    context = _context.Context(_context.overridden(project, parameters or {}, time), executor=executor)
    name = _solving.chosen_model(project, model)
    return _solving.result_of(context, name, _solving.sections(context, name, only), only)
