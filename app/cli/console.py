"""Writing to a console of any encoding, or to a pipe that may close."""

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress

from ninefold.engine.model.problems import refusal

_PLAINLY = {
    "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "→": "->",
    "∞": "infinity", "λ": "lambda", "μ": "mu", "Λ": "Lambda", "β": "beta", "…": "...", "’": "'", "“": '"', "”": '"',
    "✓": "[ok]", "✕": "[!]",
}  # fmt: skip
# A name from a file must not move the cursor or recolour the terminal.
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160)) if chr(code) not in "\n\t"}


def prepare() -> None:
    """Signs that the console lacks are spelled out; other letters are escaped, so that names stay apart."""
    codecs.register_error("ninefold", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ninefold")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    plain = " " if unicodedata.category(sign) == "Zs" else _PLAINLY.get(sign, ascii(sign)[1:-1])
    return plain, error.start + 1


def say(text: str) -> None:
    try:
        print(text.translate(_CONTROLS), flush=True)
    except OSError as error:
        # Python would try to write the rest once more as it ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # `| head` has all that it wants
            raise refusal(f"the output cannot be written: {error.strerror}") from None


def complain(text: str) -> None:
    if sys.stderr:
        with suppress(OSError):
            print(text.translate(_CONTROLS), file=sys.stderr, flush=True)
