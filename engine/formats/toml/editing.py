"""Carrying the edits made to a project into the text that it was read from.

Only what differs is touched, so comments, spelling and typed-out defaults stay. A comment goes only with its
model: one whose line is gone moves up to the model's header.
"""

import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from msgspec.structs import replace
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from ...model.fields import Record, slots
from ...model.plain import from_plain, plain, to_plain
from ...model.project import FORMAT, Project
from .pieces import cut, renamed, with_comments
from .writing import frame_text, laid_out, model_text, stands_alone

MOST_PATCHED = 100_000  # characters of one model; tomlkit takes about a second for so many


def edited(old: Project, new: Project) -> str:
    """The text of `old`, changed so that it holds `new`."""
    text = old.text.replace("\r\n", "\n").removesuffix("\n") + "\n"
    frame, pieces = cut(text)
    if pieces.keys() != old.models.keys():  # models are written inline or with dotted keys
        text = _patched(text, old, new, lambda: frame_text(to_plain(new)))
    else:
        old_frame, new_frame = replace(old, models={}), replace(new, models={})
        texts = [_patched(frame, old_frame, new_frame, lambda: frame_text(to_plain(new_frame)))]
        origins = _origins(old.models, new.models)
        for name in new.models:
            texts.append(_model(name, origins.get(name), pieces, old, new))
        text = "".join(texts)
    return text.replace("\n", "\r\n") if "\r\n" in old.text else text


def _model(name: str, origin: str | None, pieces: Mapping[str, str], old: Project, new: Project) -> str:
    def afresh() -> str:
        return "\n" + model_text(name, plain(new.models[name]))

    if origin is None:
        return afresh()
    piece = pieces[origin] if origin == name else renamed(pieces[origin], name)
    return _patched(piece, Project(models={name: old.models[origin]}), Project(models={name: new.models[name]}), afresh)


def _origins(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, str]:
    """For each name, the one that it had. A new name that stands where another has gone is taken for a renaming."""
    gone = {before: name for before, name in zip((None, *old), old, strict=False) if name not in new}
    origins: dict[str, str] = {}
    before: str | None = None
    for name in new:
        origin = name if name in old else gone.pop(before, None)
        if origin is not None and (origin == name or type(old[origin]) is type(new[name])):
            origins[name] = before = origin
    return origins


def _differ(a: Any, b: Any) -> bool:
    return a is not b and repr(plain(a)) != repr(plain(b))


def _patched(text: str, old: Project, new: Project, afresh: Callable[[], str]) -> str:
    if not _differ(old, new):
        return text
    if len(text) <= MOST_PATCHED:
        # tomlkit cannot edit every layout, and spoils some without a word: hence the reading back.
        with suppress(TOMLKitError, ValueError, LookupError, TypeError):
            document = tomlkit.parse(text)
            _patch_record(document, old, new, 0)
            patched = document.as_string().rstrip("\n") + "\n"
            if not _differ(from_plain({"format": FORMAT, **tomllib.loads(patched)}), new):
                return with_comments(patched, text)
    return with_comments(afresh(), text)


def _patch(parent: Any, key: str | int, old: Any, new: Any, depth: int) -> None:
    """Makes the item at a key, which holds `old`, hold `new`."""
    if not _differ(old, new):
        return
    item = parent[key]
    if isinstance(new, Record) and type(old) is type(new):
        _patch_record(item, old, new, depth + 1)
    elif isinstance(new, dict) and isinstance(old, dict):
        _patch_table(item, old, new, depth + 1)
    elif isinstance(new, tuple) and isinstance(old, tuple) and new and _takes_a_line_an_item(item):
        _patch_list(item, old, new, depth + 1)
    else:
        parent[key] = _item(parent, key, new, depth)
    if isinstance(item, InlineTable) and "\n" not in (text := item.as_string()) and _untidy(text):
        parent[key] = tomlkit.value(laid_out(item.unwrap()))


def _untidy(inline_table: str) -> bool:
    """Whether tomlkit has added or removed a key, which it does with odd spacing."""
    return inline_table.startswith("{ ") != inline_table.endswith(" }") or "  " in inline_table or " ," in inline_table


def _takes_a_line_an_item(item: Any) -> bool:
    return isinstance(item, AoT) or (isinstance(item, Array) and "\n" in item.as_string())


def _patch_record(table: Any, old: Record, new: Record, depth: int) -> None:
    for key, slot in slots(new).items():
        before, after = getattr(old, slot.attribute), getattr(new, slot.attribute)
        if not _differ(before, after):
            continue
        if not _differ(after, slot.default):
            del table[key]
        elif key in table:
            _patch(table, key, before, after, depth)
        else:
            table[key] = _item(table, key, after, depth)


def _patch_table(table: Any, old: Mapping[str, Any], new: Mapping[str, Any], depth: int) -> None:
    origins = _origins(old, new)
    for name, origin in origins.items():
        _patch(table, origin, old[origin], new[name], depth)
    for name in old.keys() - origins.values():
        del table[name]
    # tomlkit can only append, so all from the first name that is out of place are taken out and put back.
    staying = list(table)
    first = next((i for i, (a, b) in enumerate(zip(staying, new, strict=False)) if a != b), len(staying))
    taken = {name: table.pop(name) for name in staying[first:]}
    for name in list(new)[first:]:
        table[name] = taken[origins[name]] if name in origins else _item(table, name, new[name], depth)


def _patch_list(items: Any, old: tuple[Any, ...], new: tuple[Any, ...], depth: int) -> None:
    """The items that both lists end in stay; those before them are changed, added or removed."""
    old_end, new_end = len(old), len(new)
    while old_end and new_end and not _differ(old[old_end - 1], new[new_end - 1]):
        old_end, new_end = old_end - 1, new_end - 1
    for index in range(min(old_end, new_end)):
        _patch(items, index, old[index], new[index], depth)
    for index in reversed(range(new_end, old_end)):
        del items[index]
    for index in range(old_end, new_end):
        items.insert(index, _item(items, index, new[index], depth))


def _item(parent: Any, key: str | int, value: Any, depth: int) -> Any:
    """A new item in the style of `writing`. The depth is that of the parent: 0 is the file, 2 a model."""
    value = plain(value)
    headed = isinstance(parent, AoT) or depth == 0 or (depth == 2 and stands_alone(str(key), value))
    if isinstance(value, dict) and headed and not isinstance(parent, InlineTable):
        table = tomlkit.table()
        for name, held in value.items():
            table[name] = tomlkit.value(laid_out(held, len(name) + 3))
        return table
    return tomlkit.value(laid_out(value, len(str(key)) + 3, "  " if isinstance(parent, Array) else ""))
