"""The one place where bytes become text."""

import codecs
import re
from typing import NamedTuple

from ..model.problems import Problem, refusal

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16, big-endian",
    "cp1252": "Windows-1252, Western European",
    "cp1250": "Windows-1250, Central European",
    "cp1251": "Windows-1251, Cyrillic",
    "cp1253": "Windows-1253, Greek",
    "cp1254": "Windows-1254, Turkish",
    "cp1255": "Windows-1255, Hebrew",
    "cp1256": "Windows-1256, Arabic",
    "cp1257": "Windows-1257, Baltic",
    "cp874": "Windows-874, Thai",
    "cp932": "Shift JIS, Japanese",
    "gbk": "GBK, simplified Chinese",
    "cp950": "Big5, traditional Chinese",
    "cp949": "Windows-949, Korean",
    "cp850": "DOS, Western European",
    "mac-roman": "Macintosh, Western European",
}
"""Those to offer in a list, by Python's name. Any other that Python knows may be named too."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 100_000
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_WESTERN = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿŒœ€£µ°±²³×–—‘’“”„«»®™©\xa0]+")
# Where one of these is commonest, the bytes are more likely the letters of another Latin code page.
_RARE_IN_THE_WEST = re.compile(r"[ðÐþÞýÝ]|[a-z][³¹£œ][a-z]")


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool = False

    def warnings(self) -> list[Problem]:
        if not self.guessed:
            return []
        name = ENCODINGS.get(self.encoding, self.encoding)
        cause = f"the file is not UTF-8 and was read as {name}; if names look wrong, choose its encoding"
        return [Problem((), cause, warning=True)]


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Text by its byte-order mark; or else as UTF-16 or UTF-8 if it is that; or else in a guessed code page."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    guessed = False
    if encoding is None:
        guessed = not _is_utf_8(data)
        encoding = _code_page(data) if guessed and b"\0" not in data else "utf-8"
    try:
        text = data.decode(encoding, "replace" if b"\0" in data and guessed else "strict")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise refusal(
            f"line {line} is not valid {ENCODINGS.get(encoding, encoding)} text; mend it, or choose the encoding"
        ) from None
    except (LookupError, ValueError):
        raise refusal(f'there is no encoding "{encoding}"; some are {", ".join(ENCODINGS)}') from None
    if "\0" in text:
        raise refusal("this is no text file, or it is damaged")
    # DOS programs end a file with Ctrl-Z.
    return Decoded(text.lstrip("\ufeff").removesuffix("\x1a"), encoding, guessed)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_utf_8(data: bytes) -> bool:
    """Also when it has a few stray bytes: read as a code page, all its other letters would be garbled."""
    if _decodes(data, "utf-8"):
        return True
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - stray >= 2 * stray


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark: digits and separators have a zero in every other byte."""
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 16, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Judged by the words that are not ASCII: in a table they are too few for statistics on the whole."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    words = [word for word in dict.fromkeys(_WORD.findall(lines)) if not word.isascii()]
    possible = [name for name in ENCODINGS if not name.startswith("utf") and _decodes(data, name)]
    if "cp1252" in possible and all(map(_western, words)):
        return "cp1252"
    if "cp1251" in possible and all(map(_cyrillic, words)):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(lines, cp_isolation=possible).best()
    names = {codecs.lookup(name).name: name for name in possible}
    return names[codecs.lookup(best.encoding).name] if best else possible[0]


def _western(word: bytes) -> bool:
    text = word.decode("cp1252")
    few_accents = sum(byte > 127 for byte in word) <= max(2, len(word) // 2)
    return few_accents and bool(_WESTERN.fullmatch(text)) and not _RARE_IN_THE_WEST.search(text)


def _cyrillic(word: bytes) -> bool:
    text = word.decode("cp1251").strip("«»№°–—\xa0")
    cased = text.islower() or text.isupper() or text.istitle() or len(text) < 4
    return cased and bool(re.fullmatch("[А-яЁёІіЇїЄєҐґЎў’]*", text))
