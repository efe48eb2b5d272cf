"""The colours of the light and the dark look."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    paper: str  # behind drawings, plots and tables
    panel: str  # behind everything else
    ink: str
    muted: str
    line: str  # borders
    grid: str
    accent: str
    good: str
    warning: str
    bad: str
    wire: str
    block: str
    wash: str  # a hint of the accent
    heat: str  # the strongest shading
    series: tuple[str, ...]  # after Okabe and Ito: colour-blind readers can tell them apart


LIGHT = Theme(
    paper="#ffffff",
    panel="#f3f5f8",
    ink="#1b2430",
    muted="#5d6877",
    line="#cbd2db",
    grid="#e6eaef",
    accent="#0b66c3",
    good="#12744a",
    warning="#9a5b00",
    bad="#c0262d",
    wire="#465364",
    block="#f6f9fc",
    wash="#dfecfa",
    heat="#f5a742",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"),
)
DARK = Theme(
    paper="#181c22",
    panel="#22272f",
    ink="#e6eaf0",
    muted="#9aa5b4",
    line="#3c4552",
    grid="#2a313b",
    accent="#5aa9f7",
    good="#56c993",
    warning="#f0b352",
    bad="#ff7f7f",
    wire="#a9b4c2",
    block="#262d37",
    wash="#223a55",
    heat="#a85d0c",
    series=("#56b4e9", "#f08a3c", "#2fc49a", "#e39ac4", "#f0e442", "#8fa8ff", "#c4c4c4"),
)

_current = LIGHT


def current() -> Theme:
    return _current


def use(theme: Theme) -> None:
    global _current
    _current = theme
