"""A sheet read from top to bottom: which rows are parts, and what is said of all the others."""

import re
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct

from ...control import checkpoint
from ...model.diagrams import IN, OUT, Block, Diagram
from ...model.problems import InputError, Problem, refusal
from ...model.project import Model, Project
from ...model.references import free_name
from .findings import gathered, problems_of
from .grid import Book
from .layout import Layout, chosen_sheet, layout_of
from .measures import decimal_marks
from .records import NUMBERS, Cell, Choices, Column, Finding, Role, text_of
from .rows import Entry, RowReader
from .totals import Likeness, Totals

DIAGRAM = "System"

_REMARK = re.compile(r"#|//|\*|notes?\b|.*:$", re.IGNORECASE)


class Reading(Struct, frozen=True, kw_only=True):
    """What was understood of a list. Row n is `rows[n - 1]`."""

    sheet: str
    rows: Sequence[Sequence[Cell]]
    header_row: int  # 0 if there is none
    first_row: int
    columns: tuple[Column, ...]
    entries: dict[int, Entry]  # the rows that are taken for parts
    findings: tuple[Finding, ...]  # the errors first
    title: str = ""

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.warning]

    def result(self, flags: bool = False) -> tuple[Project, tuple[Problem, ...]]:
        """The series diagram and the warnings, or an InputError. `flags` adds how the command line settles each."""
        problems = problems_of(self.errors or self.findings, flags)
        if self.errors:
            raise InputError(*problems)
        entries = self.entries.values()
        models: dict[str, Model] = {entry.name: entry.part for entry in entries}
        blocks = {
            free_name(f"{e.name} (part)", models) if e.name in (IN, OUT) else e.name: Block(
                use=e.name, need=e.quantity or 1
            )
            for e in entries
        }
        main = free_name(DIAGRAM, models)
        diagram = Diagram(links=((IN, *blocks, OUT),), blocks=blocks)
        return Project(title=self.title, main=main, models={main: diagram, **models}), problems


def understand(book: Book, choices: Choices | None = None) -> Reading:
    """Faults of the list are findings. Only an empty list, or choices that do not fit it, raise InputError."""
    choices = choices or Choices()
    if choices.decimal_mark not in (None, ".", ","):
        raise refusal(f'the decimal mark is a point or a comma, not "{choices.decimal_mark}"')
    name, findings = chosen_sheet(book, choices)
    sheet = book.sheets[name]
    layout = layout_of(sheet.rows, choices)
    findings += (finding for finding in sheet.findings if finding.row not in choices.skipped_rows)
    findings += layout.findings
    title, entries = _above_header(sheet.rows[: max(0, layout.header_row - 1)], findings), {}
    if all(finding.warning for finding in layout.findings):
        body = _Body(sheet.rows, layout, _marks(sheet.rows, layout, book.separator, choices), bool(book.separator))
        body.read(set(choices.skipped_rows))
        entries = _named_apart(body.entries, body.findings)
        findings += gathered(body.findings)
        if not entries and all(finding.warning for finding in findings):
            findings.append(Finding("there are no parts below the header"))
    return Reading(
        sheet=name,
        rows=sheet.rows,
        header_row=layout.header_row,
        first_row=layout.first_row,
        columns=layout.columns,
        entries=entries,
        findings=tuple(sorted(findings, key=lambda finding: finding.warning)),
        title=title,
    )


def _filled(row: Sequence[Cell]) -> list[str]:
    return [text_of(cell) for cell in row if cell != ""]


def _above_header(rows: Sequence[Sequence[Cell]], findings: list[Finding]) -> str:
    """The title is the first of these rows, if it is a lone cell. The others are noted."""
    filled = [(number, cells) for number, row in enumerate(rows, 1) if (cells := _filled(row))]
    title = filled.pop(0)[1][0] if filled and len(filled[0][1]) == 1 else ""
    findings += (Finding("the row is above the header, and is left out", n, part=c[0], warning=True) for n, c in filled)
    return title


def _marks(rows: Sequence[Sequence[Cell]], layout: Layout, separator: str, choices: Choices) -> list[str | None]:
    """For each column, how "1,500" is read: by the mark that all other figures use, or else those of the column."""
    if choices.decimal_mark:
        return [choices.decimal_mark] * len(layout.columns)
    body = [row for n, row in enumerate(rows, 1) if n >= layout.first_row and n not in choices.skipped_rows]
    cells = [[row[c.index] for row in body if c.index < len(row)] if c.role in NUMBERS else [] for c in layout.columns]
    proven = list(map(decimal_marks, cells))
    anywhere = set().union(*proven)
    # Where commas part the cells, a point is a decimal point unless something says otherwise.
    if not anywhere and separator == "," and not any("," in str(cell) for column in cells for cell in column):
        anywhere = {"."}
    return [next(iter(marks)) if len(marks := own or anywhere) == 1 else None for own in proven]


class _Body:
    """The rows below the header."""

    def __init__(self, rows: Sequence[Sequence[Cell]], layout: Layout, marks: Sequence[str | None], text: bool) -> None:
        self.rows, self.layout = rows, layout
        self.reader = RowReader(layout.columns, marks)
        self.header = rows[layout.header_row - 1] if layout.header_row else ()
        self.width = len(self.header) if text and self.header else len(layout.columns)
        self.entries: dict[int, Entry] = {}
        self.findings: list[Finding] = []
        self.totals = Totals(has_quantities=bool(self.reader.columns[Role.QUANTITY]))

    def read(self, skipped: set[int]) -> None:
        figures = [column.index for column in self.layout.columns if column.role in NUMBERS]
        numbers = range(self.layout.first_row, len(self.rows) + 1)
        last = next((n for n in reversed(numbers) if self._has(n, figures)), 0)
        below_the_table = False
        for number in numbers:
            checkpoint()
            row = self.rows[number - 1]
            if row.count("") == len(row):
                below_the_table = number > last
            elif number in skipped:
                self._leave_out(number, "the row is left out, as chosen")
            elif row == self.header:
                self._leave_out(number, "the row repeats the header, and is left out")
            elif not self._has(number, figures) and (below_the_table or self._is_remark(row)):
                self._leave_out(number, "the row holds no figures, and is left out")
            else:
                below_the_table = self._take(number, row, number == last) is Likeness.TOTALS and number >= last

    def _has(self, number: int, indexes: Sequence[int]) -> bool:
        row = self.rows[number - 1]
        return any(row[index] != "" for index in indexes if index < len(row))

    def _is_remark(self, row: Sequence[Cell]) -> bool:
        """A lone name may be a heading, but as well a part whose figures are still to come: that is asked."""
        name = self.reader.columns[Role.NAME][0].index
        cells = _filled(row)
        return bool(_REMARK.match(cells[0])) or (len(cells) == 1 and (name >= len(row) or row[name] == ""))

    def _leave_out(self, number: int, cause: str) -> None:
        self.findings.append(Finding(cause, number, part=_filled(self.rows[number - 1])[0], warning=True))

    def _take(self, number: int, row: Sequence[Cell], last: bool) -> Likeness:
        entry = self.reader.read(number, row)
        label = entry.name or next((cell for cell in row if isinstance(cell, str) and cell[:1].isalpha()), "")
        has_life = entry.part.law != "exponential" or self._has(number, [rate.index for rate in self.reader.rates])
        likeness = self.totals.judge(entry, label, last=last, has_life=has_life)
        findings = entry.findings
        if likeness is Likeness.TOTALS:
            self._leave_out(number, "the row holds totals, and is left out")
            self.totals.start_anew()
            return likeness
        if any(cell != "" for cell in row[self.width :]):
            cause = "the row has more cells than the header; a name or a number that holds the separator needs quotes"
            findings = [Finding(cause, number, part=entry.name)]
        elif entry.quantity == 0:
            self._leave_out(number, "the quantity is zero, so the row is left out")
            return likeness
        elif likeness is not Likeness.PART:
            doubt = likeness is Likeness.IN_DOUBT
            cause = "its rate is the total of those above; " + (
                "leave it out, or rename it" if doubt else "it is read as a part"
            )
            findings = [
                *findings,
                Finding(cause, number, None, entry.name, not doubt, f"--skip-row {number} leaves it out"),
            ]
        self.findings += findings
        self.entries[number] = entry
        self.totals.add(entry)
        return likeness


def _named_apart(entries: dict[int, Entry], findings: list[Finding]) -> dict[int, Entry]:
    taken = {entry.name for entry in entries.values()}
    seen: Counter[str] = Counter()
    for number, entry in entries.items():
        seen[entry.name] += 1
        if entry.name and seen[entry.name] > 1:
            taken.add(name := free_name(f"{entry.name} ({seen[entry.name]})", taken))
            findings.append(
                Finding(f'the name is used above, so this part is "{name}"', number, None, entry.name, True)
            )
            entries[number] = entry._replace(name=name)
    return entries
