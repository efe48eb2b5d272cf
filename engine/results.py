"""What solvers give back. The window, the report and the command line all show these same records."""

from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from msgspec import Struct

from .model.fields import Quantity, table
from .model.problems import Problem

if TYPE_CHECKING:
    from .arrays import Floats


class Method(Struct, frozen=True):
    """How a figure was obtained."""

    kind: Literal["exact", "numerical", "approximate", "simulated"]
    description: str  # a phrase in lower case: "decision diagram of 12 nodes"
    error: float | None = None  # relative: an estimate or bound, or half the 95 % interval if simulated


class Chance(NamedTuple):
    """A probability near 1 with its complement, so that it is never written as 1."""

    value: float
    complement: float


Cell = str | bool | int | float | Chance | None


class Figure(Struct, frozen=True):
    """One number, with its name and method."""

    key: str  # its JSON key, with points between levels: "with_repair.mttf"
    label: str
    value: Cell
    quantity: Quantity
    method: Method | None = None
    remark: str = ""  # why there is no value, or what to bear in mind
    headline: str = ""  # its short name, if it belongs in the strip of headline figures: "MTTF"


class Verdict(Struct, frozen=True):
    """Whether a target is met, or a check agrees. `passed` is None where that cannot be told."""

    passed: bool | None
    text: str


class Column(Struct, frozen=True):
    label: str
    quantity: Quantity = Quantity.TEXT


class Table(Struct, frozen=True):
    key: str
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    remark: str = ""
    blocks: tuple[tuple[str, ...], ...] = ()  # for each row, the blocks that a click on it lights


class Axis(Struct, frozen=True):
    """The label has no unit: that follows from the quantity."""

    label: str
    quantity: Quantity = Quantity.NUMBER
    log: bool = False


class Series(Struct, frozen=True, eq=False):
    """A curve. NaN leaves a gap; `low` and `high` draw a band round it."""

    name: str
    x: "Floats"
    y: "Floats"
    style: Literal["line", "dashed", "points", "line and points", "steps"] = "line"
    low: "Floats | None" = None
    high: "Floats | None" = None


class Marker(Struct, frozen=True):
    """A marked point; or a line across the chart, if only one coordinate is given."""

    label: str
    x: float | None = None
    y: float | None = None


class Lines(Struct, frozen=True):
    key: str
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    markers: tuple[Marker, ...] = ()


class Bars(Struct, frozen=True):
    """Horizontal bars from `base`, the first on top. Two named sets of values make a tornado."""

    key: str
    title: str
    axis: Axis
    labels: tuple[str, ...]
    values: Mapping[str, tuple[float, ...]]
    base: float = 0.0


class HeatMap(Struct, frozen=True, eq=False):
    """`values[i, j]` belongs to `xs[i]` and `ys[j]`; NaN is not known."""

    key: str
    title: str
    x: Axis
    y: Axis
    z: Axis
    xs: "Floats"
    ys: "Floats"
    values: "Floats"


Chart = Lines | Bars | HeatMap


class Topic(StrEnum):
    """Where a section is shown: a tab of the window, a chapter of the report."""

    RESULTS = "Results"
    CURVES = "Curves"
    WEAK_POINTS = "Weak points"
    STATES = "States"
    QUESTIONS = "Questions"
    STUDY = "Study"
    CHECK = "Check"


class Section(Struct, frozen=True, kw_only=True):
    """The outcome of one step. A later section of the same key takes the place of an earlier one."""

    key: str
    title: str  # neighbours of the same title stand under one heading
    topic: Topic = Topic.RESULTS
    values: Mapping[str, Any] = table()  # for JSON: plain, finite Python values
    figures: tuple[Figure, ...] = ()
    verdict: Verdict | None = None
    tables: tuple[Table, ...] = ()
    charts: tuple[Chart, ...] = ()
    notes: tuple[str, ...] = ()  # sentences that explain the result
    assumptions: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    detail: Any = None  # a record of the solver's own, for its canvas or panel; it must pickle


class Step(Struct, frozen=True):
    """A piece of a solution that can be had alone. Without keys it is only for the eye."""

    keys: tuple[str, ...]  # the top-level JSON keys that it gives
    run: Callable[[], Section]


class Result(Mapping[str, Any]):
    """The answer for one model: a mapping of the keys that `ninefold solve --json` prints.

    Each key is an attribute too: `result["mttf"]` is `result.mttf`.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._values:
            raise AttributeError(f'the result has no "{key}"')
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Result({self._values!r})"
