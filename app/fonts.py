"""The typeface of drawings, plots and the report. It has Latin, Greek and Cyrillic; system fonts do the rest."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from PySide6.QtGui import QFont, QFontDatabase

FAMILY = "Source Sans Pro"
FILES = tuple(
    Path(str(files("font_source_sans_pro") / "files" / f"SourceSansPro-{face}.ttf"))
    for face in ("Regular", "Semibold", "Bold")
)


@cache
def install() -> str:
    """Registers the typeface with Qt, whose application must exist, and returns its family."""
    for file in FILES:
        QFontDatabase.addApplicationFont(str(file))
    return FAMILY


def font(pixels: int, weight: QFont.Weight = QFont.Weight.Normal) -> QFont:
    """The typeface without hinting, so that a text keeps its width at any scale and on paper."""
    made = QFont(install())
    made.setPixelSize(pixels)
    made.setWeight(weight)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return made
