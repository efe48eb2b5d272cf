"""Characters that no font has. The typesetter would drop them without a word, so they are printed as their code."""

import unicodedata
from functools import cache
from typing import Any

import msgspec
from PySide6.QtGui import QTextLayout

from .. import fonts


def unprintable(content: Any) -> dict[int, str]:
    """Such characters in any strings of the content, each with the text to print in its place."""
    characters = sorted(set(_text_of(msgspec.to_builtins(content))))
    return {ord(character): f"[U+{ord(character):04X}]" for character in characters if not _printable(character)}


def printable(content: Any) -> Any:
    """The content as plain tables and lists, with codes in place of such characters."""
    plain = msgspec.to_builtins(content)
    codes = unprintable(plain)
    return _translated(plain, codes) if codes else plain


def _text_of(plain: Any) -> str:
    if isinstance(plain, dict):
        plain = [*plain, *plain.values()]
    if isinstance(plain, list | tuple):
        return "".join(map(_text_of, plain))
    return plain if isinstance(plain, str) else ""


def _translated(plain: Any, codes: dict[int, str]) -> Any:
    if isinstance(plain, dict):
        return {key: _translated(value, codes) for key, value in plain.items()}
    if isinstance(plain, list | tuple):
        return [_translated(value, codes) for value in plain]
    return plain.translate(codes) if isinstance(plain, str) else plain


@cache
def _printable(character: str) -> bool:
    category = unicodedata.category(character)
    if category in ("Cc", "Cs"):
        return character in "\t\n\r"
    if character.isascii() or category in ("Cf", "Zl", "Zp", "Zs") or "\ufe00" <= character <= "\ufe0f":
        return True
    layout = QTextLayout(character, fonts.font(12))
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    # Where no font can shape the script, Qt draws boxes from a font that has no name.
    return all(run.rawFont().familyName() and 0 not in run.glyphIndexes() for run in layout.glyphRuns())
