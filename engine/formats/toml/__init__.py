"""The project as text. What the user wrote by hand stays, as far as the edits since allow."""

from contextlib import suppress

from ...model.plain import to_plain
from ...model.problems import InputError, Problem, refusal
from ...model.project import Project
from ..decoding import decode
from .reading import parse
from .writing import fresh


def loads(data: bytes, encoding: str | None = None) -> tuple[Project, list[Problem]]:
    decoded = decode(data, encoding)
    return parse(decoded.text), decoded.warnings()


def dumps(project: Project) -> str:
    """The text that was read, with the edits since; or else new text. Either is read back before it is trusted."""
    with suppress(InputError):
        old = parse(project.text)
        if same(old, project):
            return project.text
        from .editing import edited

        text = edited(old, project)
        if same(parse(text), project):
            return text
    text = fresh(project)
    if project.text:
        from .pieces import with_comments

        text = with_comments(text, project.text)
    if not same(parse(text), project):
        raise refusal("the project would not read back from text as it is")
    return text


def same(a: Project, b: Project) -> bool:
    """Equal in the order of names and the types of values too, which `==` passes over."""
    return repr(to_plain(a)) == repr(to_plain(b))
