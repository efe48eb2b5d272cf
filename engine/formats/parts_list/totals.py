"""Telling a row of totals from a part. Either mistake gives a wrong number, so a row in doubt is asked about."""

import math
import re
from enum import Enum, auto

from .headers import folded
from .rows import Entry

_WORD = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|summe|gesamt(?:summe)?|zwischensumme|somme|suma|totale|итого|всего|разом|"
    r"合计|∑"
)
_SAYS_SO = re.compile(rf"(?:system |overall )?(?:{_WORD})(?: (?:system|parts|failure rate|rate|cost|fit|λ))?\W*")
_HINTS = re.compile(rf"\b(?:{_WORD})\b|^(?:system|overall)\W*$")
_ROUNDING = 2e-3


class Likeness(Enum):
    PART = auto()
    PART_THAT_ADDS_UP = auto()
    IN_DOUBT = auto()
    TOTALS = auto()


class _Sums:
    def __init__(self) -> None:
        self.rows = self.units = 0
        self.rates = self.of_all_units = 0.0

    def add(self, entry: Entry) -> None:
        self.rows += 1
        self.units += entry.quantity or 0
        self.rates += entry.rate or 0
        self.of_all_units += (entry.rate or 0) * (entry.quantity or 0)

    def come_to(self, rate: float) -> bool:
        return self.rows > 1 and any(math.isclose(rate, s, rel_tol=_ROUNDING) for s in (self.rates, self.of_all_units))


class Totals:
    """The sums of the parts so far: of all, and of those since the last subtotal."""

    def __init__(self, has_quantities: bool) -> None:
        self._has_quantities = has_quantities
        self._sums = [_Sums(), _Sums()]

    def add(self, entry: Entry) -> None:
        for sums in self._sums:
            sums.add(entry)

    def start_anew(self) -> None:
        self._sums[1] = _Sums()

    def judge(self, entry: Entry, label: str, *, last: bool, has_life: bool) -> Likeness:
        """`label` is the row's name, or else its first words. `has_life`: it has a rate, sound or not, or a law."""
        label = folded(label)
        if _SAYS_SO.fullmatch(label):
            return Likeness.TOTALS
        hinted = bool(_HINTS.search(label)) or (last and not entry.name)
        adds_up = (hinted or last) and any(entry.rate and sums.come_to(entry.rate) for sums in self._sums)
        if not hinted:
            return Likeness.PART_THAT_ADDS_UP if adds_up else Likeness.PART
        counts_all = entry.quantity in (None, *(sums.units for sums in self._sums if sums.rows > 1))
        if adds_up:
            return Likeness.TOTALS if counts_all or not self._has_quantities else Likeness.IN_DOUBT
        return Likeness.TOTALS if counts_all and not has_life else Likeness.PART
