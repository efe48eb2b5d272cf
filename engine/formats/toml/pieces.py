"""Valid TOML text cut at its table headers, so that an edit to one model leaves the text of all others alone."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from .writing import key

_STRING = r'''"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|\'\'\'(?:[^']|'(?!''))*+'{3,5}|"(?:[^"\\]|\\.)*+"|'[^']*+\''''
_TOKEN = re.compile(rf"{_STRING}|(?P<comment>#[^\r\n]*)|(?P<open>\[)|(?P<close>\])", re.DOTALL)
_NAME = r"""[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*'"""
_MODEL_HEADER = re.compile(rf"""\[\[?[ \t]*(?:models|"models"|'models')[ \t]*\.[ \t]*({_NAME})""")


class Pieces(NamedTuple):
    frame: str  # all that is not under the header of a model
    models: dict[str, str]  # each with the comments just above its headers


def cut(text: str) -> Pieces:
    headers = list(_headers(text))
    starts = [0, *(_with_lines_above(text, at) for at in headers), len(text)]
    owners = [None, *(_model_at(text, at) for at in headers)]
    found: dict[str | None, list[str]] = {}
    for owner, (start, end) in zip(owners, pairwise(starts), strict=True):
        found.setdefault(owner, []).append(text[start:end])
    models = {name: "".join(texts) for name, texts in found.items() if name is not None}
    return Pieces("".join(found[None]), models)


def renamed(piece: str, name: str) -> str:
    """The text of a model under another name."""
    for at in reversed(list(_headers(piece))):
        if header := _MODEL_HEADER.match(piece, at):
            piece = piece[: header.start(1)] + key(name) + piece[header.end(1) :]
    return piece


def with_comments(text: str, old: str) -> str:
    """The text, headed by those comments of the old one that it lacks."""
    kept = Counter(_comments(text))
    lost = []
    for comment in _comments(old):
        kept[comment] -= 1
        if kept[comment] < 0:
            lost.append(f"{comment}\n")
    body = text.lstrip("\n")
    return text[: len(text) - len(body)] + "".join(lost) + body


def _comments(text: str) -> list[str]:
    return [token[0].rstrip() for token in _TOKEN.finditer(text) if token.lastgroup == "comment"]


def _headers(text: str) -> Iterator[int]:
    """A header is a bracket that begins a line, outside every string and list."""
    depth = 0
    for token in _TOKEN.finditer(text):
        at = token.start()
        if token.lastgroup == "open":
            if depth == 0 and not text[text.rfind("\n", 0, at) + 1 : at].strip():
                yield at
            depth += 1
        elif token.lastgroup == "close":
            depth -= 1


def _with_lines_above(text: str, at: int) -> int:
    """Where a header's piece starts: with the comments that touch it, and the empty lines above them."""
    start = text.rfind("\n", 0, at) + 1
    for belongs in (_is_comment, str.isspace):
        while start and belongs(text[(above := text.rfind("\n", 0, start - 1) + 1) : start]):
            start = above
    return start


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and '"""' not in line and "'''" not in line


def _model_at(text: str, at: int) -> str | None:
    header = _MODEL_HEADER.match(text, at)
    if header and header[1][0] in "\"'":
        return str(tomllib.loads(f"name = {header[1]}")["name"])
    return header[1] if header else None
