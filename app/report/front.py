"""Page one: what was asked, the answer, and whether the target is met."""

from collections.abc import Iterator

from ninefold.engine.model.fields import Quantity
from ninefold.engine.model.problems import Problem
from ninefold.engine.model.project import Fallible
from ninefold.engine.model.references import references
from ninefold.engine.notation import show
from ninefold.engine.results import Figure, Table, Topic

from .elements import Banner, Bullets, Cards, Element, Heading, Text
from .grids import grids, result_table
from .solutions import Solution, Solutions

_MOST_IN_FULL = 3
_MOST_IN_BRIEF = 8
_MOST_ROWS = 12
_MOST_PROBLEMS = 3
_LONGEST_QUESTION = 900


def front_page(solutions: Solutions, problems: list[Problem], room: float) -> Iterator[Element]:
    lead = solutions.lead
    yield Text("Question", "label")
    yield Text(_question(solutions), "lead")
    yield Text("Answer", "label")
    yield from _answer(lead, room, leading=True)
    # What the leading model is built on or compares is no answer of its own, unless it has a verdict.
    used = {name for solution in solutions.models for _, _, name in references(solution.model)}
    others = [s for s in solutions.models[1:] if s.name not in used or (not s.nested and _banners(s))]
    others.sort(key=lambda solution: lead.name not in (name for _, _, name in references(solution.model)))
    rows_left = _MOST_ROWS - _row_count(lead)
    for solution in others[: _MOST_IN_FULL - 1]:
        rows_left -= _row_count(solution)
        yield from _answer(solution, room, leading=False, table=rows_left >= 0)
    if rest := others[_MOST_IN_FULL - 1 :][:_MOST_IN_BRIEF]:
        yield from grids(["Also in this report", "Answer"], [[s.name, _in_brief(s)] for s in rest], room)
    if problems:
        errors = sum(not problem.warning for problem in problems)
        counts = (_counted(errors, "error"), _counted(len(problems) - errors, "warning"))
        yield Banner(False if errors else None, f"Read the {' and '.join(filter(None, counts))} under Open warnings.")


def _question(solutions: Solutions) -> str:
    lead = solutions.lead
    if asked := solutions.context.project.description.strip():
        return asked if len(asked) <= _LONGEST_QUESTION else f"{asked[:_LONGEST_QUESTION]}…"
    if isinstance(lead.model, Fallible):
        return f"How reliable is “{lead.name}” over the mission time?"
    about = ", ".join(f"“{name}”" for name in list(dict.fromkeys(n for _, _, n in references(lead.model)))[:3])
    return f"What does the {lead.model.title.lower()} “{lead.name}” find{f' for {about}' if about else ''}?"


def _answer(solution: Solution, room: float, *, leading: bool, table: bool = True) -> Iterator[Element]:
    yield Heading(3, solution.name, solution.model.title)
    if solution.errors:
        yield Banner(False, "Not solved in full." if solution.sections else "Not solved: it has errors.")
        yield Bullets([str(problem)[:300] for problem in solution.errors[:_MOST_PROBLEMS]])
    banners = _banners(solution)
    yield from banners
    if figures := _headlines(solution):
        yield Cards([_card(figure) for figure in figures], leading)
    if leading and not banners and isinstance(solution.model, Fallible) and not solution.errors:
        yield Text("No target is set for this model.", "remark")
    if (found := _answer_table(solution)) and (table or leading):
        yield from result_table(found, room, _MOST_ROWS)
    if not (banners or figures or found):
        yield from [Text(note) for section in solution.sections.values() for note in section.notes][:2]


def _banners(solution: Solution) -> list[Banner]:
    verdicts = (section.verdict for section in solution.sections.values())
    return [Banner(verdict.passed, verdict.text) for verdict in dict.fromkeys(verdicts) if verdict]


def _headlines(solution: Solution) -> list[Figure]:
    figures = [figure for section in solution.sections.values() for figure in section.figures]
    return [figure for figure in figures if figure.headline and figure.value is not None] or figures[:3]


def _card(figure: Figure) -> tuple[str, str, str]:
    return figure.label, show(figure.value, figure.quantity), figure.method.kind if figure.method else ""


def _answer_table(solution: Solution) -> Table | None:
    """A search or a study answers with a table, such as the best design: the first that it gives.

    One whose rows have no names, such as the values that were tried, says less than its chart.
    """
    if isinstance(solution.model, Fallible):
        return None
    tables = (table for s in solution.sections.values() if s.topic is Topic.STUDY for table in s.tables)
    first = next(tables, None)
    return first if first and any(column.quantity is Quantity.TEXT for column in first.columns[:2]) else None


def _row_count(solution: Solution) -> int:
    table = _answer_table(solution)
    return min(len(table.rows), _MOST_ROWS) if table else 0


def _in_brief(solution: Solution) -> str:
    if solution.errors:
        return "Not solved: see Open warnings."
    figures = "; ".join(f"{label}: {value}" for label, value, _ in map(_card, _headlines(solution)[:2]))
    return next((banner.text for banner in _banners(solution)), figures or "See its section.")


def _counted(count: int, noun: str) -> str:
    return "" if not count else noun if count == 1 else f"{count} {noun}s"
