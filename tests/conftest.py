"""Tests draw off screen, keep out of the user's folders, and are seeded."""

import os
import sys
import tempfile

from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = os.environ.get("NINEFOLD_TEST_PLATFORM", "offscreen")
_home = tempfile.TemporaryDirectory(prefix="ninefold-tests-", ignore_cleanup_errors=True)
os.environ["NINEFOLD_HOME"] = _home.name

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_sessionfinish():
    """Off screen, Qt would free the clipboard's content after Python has ended, and crash."""
    if (gui := sys.modules.get("PySide6.QtGui")) and gui.QGuiApplication.instance():
        gui.QGuiApplication.clipboard().clear()
