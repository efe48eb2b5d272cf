"""The layer rule that import-linter cannot see: to it, all of PySide6 is one package."""

import subprocess
import sys

IMPORT_THE_DOCUMENT = """
import importlib, pkgutil, sys
import ninefold.app.document as package
names = [module.name for module in pkgutil.walk_packages(package.__path__, package.__name__ + ".")]
for name in names:
    importlib.import_module(name)
print(len(names), "PySide6.QtWidgets" in sys.modules)
"""


def test_the_document_imports_no_widgets():
    printed = subprocess.run([sys.executable, "-c", IMPORT_THE_DOCUMENT], capture_output=True, text=True, check=True)
    count, widgets = printed.stdout.split()
    assert int(count) > 0
    assert widgets == "False"
