"""The one way from a project to its results.

A kind's record names its solver, a module with these functions of (context, name):

- `steps`: the pieces of its solution, the quickest and most wanted first. Listing them is cheap.
- `check`, optional: yields the problems that the fields' own limits cannot show. It is quick, and runs
  once the model's own fields are sound; the models that it uses may not be.
- `life`, if it can fail: its `Life`.
- `resources`, if it is made of other models: what one copy takes.
- `rules`, if it is a Markov model: the same model as a `Rules` record.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from .checks import problems
from .context import Context, solver_of
from .control import checkpoint
from .model.problems import InputError, LimitError, Problem, refusal, suggestion
from .model.project import Project
from .model.references import names_used
from .notation import method_text
from .results import Result, Section, Step

_ALWAYS = ("model", "kind", "mission_time", "method", "methods", "warnings")


def chosen_model(project: Project, name: str | None = None) -> str:
    """The named model; or else the main one; or else the only one that no other uses."""
    if name is not None or project.main:
        chosen = project.main if name is None else name
        if chosen not in project.models:
            cause = f'there is no model "{chosen}"{suggestion(chosen, project.models)}'
            raise refusal(cause, ("main",) if name is None else ())
        return chosen
    used = {used for model in project.models.values() for used in names_used(model)}
    tops = [top for top in project.models if top not in used] or list(project.models)
    if len(tops) != 1:
        cause = f"name the model to solve, one of: {', '.join(tops[:20])}"
        raise refusal(cause if tops else "the project has no model", ("main",))
    return tops[0]


def sections(
    context: Context, name: str, only: Collection[str] | None = None, *, pictures: bool = False
) -> Iterator[Section]:
    """Checks a model and solves it, step by step. `pictures` adds the steps that are only for the eye."""
    found = problems(context, name)
    if errors := [problem for problem in found if not problem.warning]:
        raise InputError(*errors)
    if found:
        yield Section(key="warnings", title="", warnings=tuple(found))
    steps: list[Step] = list(solver_of(context.project.models[name]).steps(context, name))
    for number, step in enumerate(_wanted(steps, name, only, pictures)):
        checkpoint()
        try:
            yield step.run()
        except LimitError as error:
            if number == 0 or only is not None:
                raise
            # A further figure that is out of reach does not take the others with it.
            left_out = tuple(Problem(problem.place, problem.cause, True) for problem in error.problems)
            yield Section(key=f"limit {number}", title="", warnings=left_out)


def _wanted(steps: list[Step], name: str, only: Collection[str] | None, pictures: bool) -> list[Step]:
    if only is None:
        return [step for step in steps if step.keys or pictures]
    known = [key for step in steps for key in step.keys]
    for key in only:
        if key not in known and key not in _ALWAYS:
            hint = suggestion(key, known) or f"; it has {', '.join(known)}"
            raise refusal(f'has no result "{key}"{hint}', ("models", name))
    return [step for step in steps if any(key in only for key in step.keys)]


def result_of(context: Context, name: str, solved: Iterable[Section], only: Collection[str] | None = None) -> Result:
    """The sections' values under one roof, with how each was obtained."""
    values: dict[str, Any] = {}
    methods = {}
    warnings: list[str] = []
    for section in solved:
        values |= {key: value for key, value in section.values.items() if only is None or key in only}
        warnings += map(str, section.warnings)
        for figure in section.figures:
            if figure.method and figure.key.partition(".")[0] in values:
                methods[figure.key] = figure.method
    return Result(
        {
            "model": name,
            "kind": context.project.models[name].kind,
            "mission_time": context.mission_time,
            **values,
            "method": "; ".join(dict.fromkeys(map(method_text, methods.values()))),
            "methods": {
                key: {"kind": method.kind, "description": method.description, "error": method.error}
                for key, method in methods.items()
            },
            "warnings": list(dict.fromkeys(warnings)),
        }
    )
