"""What the user must know about an import or an export, gathered so that each matter is told once."""

from collections.abc import Container

from ...model.problems import Problem

_MOST_NAMED = 20


class Remarks:
    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}

    def add(self, remark: str, subject: object) -> None:
        self._subjects.setdefault(remark, {})[str(subject)] = None

    def warnings(self) -> list[Problem]:
        found = []
        for remark, subjects in self._subjects.items():
            more = f" and {len(subjects) - _MOST_NAMED:,} more" if len(subjects) > _MOST_NAMED else ""
            found.append(Problem((), f"{remark}: {', '.join([*subjects][:_MOST_NAMED])}{more}", warning=True))
        return found


class Names:
    """Hands out names that differ from each other, and from those that are reserved."""

    def __init__(self, reserved: Container[str] = (), pattern: str = "{} ({})") -> None:
        self._reserved, self._pattern = reserved, pattern
        self._counts: dict[str, int] = {}

    def like(self, wish: str) -> str:
        name = wish
        while name in self._counts or name in self._reserved:
            self._counts[wish] = self._counts.get(wish, 1) + 1
            name = self._pattern.format(wish, self._counts[wish])
        self._counts[name] = 1
        return name
