"""What the user must know about an import or an export, gathered so that each matter is told once."""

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
