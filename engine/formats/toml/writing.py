"""A project as new TOML text: one table a model, one line a block, event or link, so that changes compare well."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ...model.plain import to_plain
from ...model.project import Project

WIDTH = 120

_BARE = re.compile(r"[A-Za-z0-9_-]+")
_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(32), 127)} | {
    ord(sign): f"\\{letter}" for sign, letter in zip('"\\\n\r\t', '"\\nrt', strict=True)
}


def fresh(project: Project) -> str:
    tables = to_plain(project)
    models = tables.pop("models", {})
    return "\n".join((frame_text(tables), *(model_text(name, model) for name, model in models.items())))


def frame_text(tables: Mapping[str, Any]) -> str:
    """All that stands before the models."""
    lines = [entry(name, value) for name, value in tables.items() if not isinstance(value, dict)]
    for name, value in tables.items():
        if isinstance(value, dict):
            lines += _section(key(name), value)
    return "\n".join(lines) + "\n"


def model_text(name: str, model: Mapping[str, Any]) -> str:
    path = f"models.{key(name)}"
    lines = [f"[{path}]"]
    below: list[str] = []
    for field, value in model.items():
        if stands_alone(field, value):
            below += _section(f"{path}.{key(field)}", value)
        else:
            lines.append(entry(field, value))
    return "\n".join((*lines, *below)) + "\n"


def stands_alone(name: str, value: Any) -> bool:
    """Whether a table of a model takes a header of its own: it lists named things, or is too long for a line."""
    if not isinstance(value, dict):
        return False
    return any(isinstance(held, dict | list) for held in value.values()) or len(entry(name, value)) > WIDTH


def _section(path: str, table: Mapping[str, Any]) -> Iterator[str]:
    yield f"\n[{path}]"
    yield from (entry(name, value) for name, value in table.items())


def key(name: str) -> str:
    return name if _BARE.fullmatch(name) else _quoted(name)


def entry(name: str, value: Any) -> str:
    start = f"{key(name)} = "
    return start + laid_out(value, len(start))


def laid_out(value: Any, column: int = 0, indent: str = "") -> str:
    """A value that starts at this column. A list takes a line an item if it is long or holds tables."""
    if isinstance(value, str) and "\n" in value and not indent:
        return '"""\n' + "\n".join(line.translate(_ESCAPES) for line in value.split("\n")) + '"""'
    text = _inline(value)
    if not isinstance(value, list) or not value or (column + len(text) < WIDTH and not isinstance(value[0], dict)):
        return text
    inner = indent + "  "
    return "[\n" + "".join(f"{inner}{laid_out(item, len(inner), inner)},\n" for item in value) + indent + "]"


def _inline(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, dict):
        pairs = ", ".join(f"{key(name)} = {_inline(held)}" for name, held in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value))) if isinstance(value, float) else str(value)


def _quoted(text: str) -> str:
    plain = text.isprintable() and '"' not in text and "\\" not in text
    return f'"{text if plain else text.translate(_ESCAPES)}"'
