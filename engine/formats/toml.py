"""The project as text."""

import tomllib
from pathlib import Path

from ..model.plain import from_plain
from ..model.project import Project


def loads(text: str) -> Project:
    return from_plain(tomllib.loads(text))


def read(path: Path) -> Project:
    return loads(path.read_text(encoding="utf-8"))
