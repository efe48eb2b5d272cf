"""What the window remembers from one start to the next."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, QStandardPaths

from .storage import folders

MOST_RECENT = 8


def _store() -> QSettings:
    return QSettings(str(folders.settings() / "window.ini"), QSettings.Format.IniFormat)


def recall(key: str, default: Any = None) -> Any:
    return _store().value(key, default)


def keep(key: str, value: Any) -> None:
    _store().setValue(key, value)


def folder() -> Path:
    """Where files were last opened or saved."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return next((Path(each) for each in (recall("folder"), documents) if each and Path(each).is_dir()), Path.home())


def set_folder(path: Path) -> None:
    keep("folder", str(path))


def recent_files() -> list[Path]:
    return [Path(line) for line in str(recall("recent", "")).splitlines()]


def add_recent(path: Path) -> None:
    paths = dict.fromkeys((path.absolute(), *recent_files()))
    keep("recent", "\n".join(map(str, [*paths][:MOST_RECENT])))
