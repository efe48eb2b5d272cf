"""Files that ship with Ninefold: examples, the manual and the report template. Private."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent
EXAMPLES = FOLDER / "examples"
ICON = FOLDER / "icon.svg"
TICK = FOLDER / "tick.svg"
REPORT = FOLDER / "report"
# A wheel holds the manual beside the other resources; a checkout holds it in docs.
MANUAL = FOLDER / "manual" if (FOLDER / "manual").is_dir() else FOLDER.parent / "docs"
