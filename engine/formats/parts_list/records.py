"""What the user may choose about a parts list, and what is said of it. Rows count from 1, and columns from 0."""

from collections.abc import Collection, Mapping
from enum import StrEnum

from msgspec import Struct

from ...model.fields import Quantity, slots, table
from ...model.parts import Part

Cell = str | float
"""Trimmed text, or a number that a workbook holds as one."""


class Percentage(float):
    """A number that a workbook shows as so many per cent. It holds what is shown, not the hundredth of it."""


class Role(StrEnum):
    """What a column holds. Most roles are the keys of a part."""

    IGNORE = "ignore"
    NAME = "name"
    QUANTITY = "quantity"
    RATE = "rate"
    MTBF = "mtbf"
    MTTF = "mttf"
    MTTR = "mttr"
    UNIT = "unit"  # of the nearest rate or time
    COST = "cost"
    WEIGHT = "weight"
    RESOURCE = "resource"  # any other, named by its header
    DESCRIPTION = "description"
    SOURCE = "source"
    LAW = "law"
    SHAPE = "shape"
    SCALE = "scale"
    MEDIAN = "median"
    SIGMA = "sigma"
    MEAN = "mean"
    DEVIATION = "deviation"
    RELIABILITY = "reliability"
    UNRELIABILITY = "unreliability"

    @property
    def label(self) -> str:
        slot = slots(Part).get(self)
        return slot.field.label if slot else _LABELS.get(self, self.capitalize())

    @property
    def power(self) -> int:
        """1 for a time, −1 for a rate, else 0."""
        slot = slots(Part).get(self)
        return (slot.field.quantity or Quantity.NUMBER).power if slot else 0


_LABELS = {Role.IGNORE: "Not used", Role.RESOURCE: "Other resource", Role.UNIT: "Unit of the rate"}
CONSTANT_RATE = (Role.RATE, Role.MTBF, Role.MTTF)
OTHER_LAWS = tuple(Role)[tuple(Role).index(Role.SHAPE) :]
RESOURCES = (Role.COST, Role.WEIGHT, Role.RESOURCE)
NUMBERS = (Role.QUANTITY, *CONSTANT_RATE, Role.MTTR, *RESOURCES, *OTHER_LAWS)


class Choices(Struct, frozen=True, kw_only=True):
    """Corrections to what is found. A column is named by its index, its header or its letter."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = None  # 0: there is none
    decimal_mark: str | None = None
    rate_unit: str | None = None  # for columns and cells that name none
    time_unit: str | None = None
    roles: Mapping[int | str, str] = table()
    units: Mapping[int | str, str] = table()  # in place of the header's
    skipped_rows: Collection[int] = ()


class Column(Struct, frozen=True):
    index: int
    header: str
    role: Role = Role.IGNORE
    unit: str = ""  # of the cells that name none

    def __str__(self) -> str:
        return f"column {letter(self.index)}" + (f' ("{self.header[:60]}")' if self.header else "")


class Finding(Struct, frozen=True):
    """What stops the import; or, as a warning, what was left out or assumed."""

    cause: str
    row: int | None = None
    column: Column | None = None
    part: str = ""
    warning: bool = False
    flag: str = ""  # how the command line settles it

    @property
    def asks_for_unit(self) -> bool:
        return self.flag.startswith(("--rate-unit", "--time-unit", "--unit"))

    def __str__(self) -> str:
        row = self.row and f"row {self.row}" + (f' ("{self.part[:60]}")' if self.part else "")
        place = ", ".join(str(piece) for piece in (row, self.column) if piece)
        return f"{place}: {self.cause}" if place else self.cause


def letter(index: int) -> str:
    """A, B, … Z, AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0") + "%" * isinstance(cell, Percentage)
