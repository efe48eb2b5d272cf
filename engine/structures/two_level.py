"""The solver of two-level voting: cores that vote by majority, under a final voter."""

import math
from collections.abc import Iterator

from ..context import Context
from ..lives.life import Life
from ..markov.building.search import MAX_STATES
from ..markov.solution import markov_life, markov_steps
from ..model.markov import Rules
from ..model.problems import Problem
from ..model.values import View
from ..model.voting import TwoLevel
from ..results import Step
from .majority_rules import majority_of
from .units import missing, resources_of, unit_problems, unit_rate
from .writing import Changes, RuleWriter, all_of, once_in, times, total


def steps(context: Context, name: str) -> list[Step]:
    return markov_steps(context, name, tuple(_assumptions(context.view(name, TwoLevel))))


def life(context: Context, name: str) -> Life:
    return markov_life(context, name)


def cores_needed(view: View[TwoLevel]) -> int:
    return int(view.optional("cores_needed") or majority_of(view.whole("cores")))


def resources(context: Context, name: str) -> dict[str, float]:
    view = context.view(name, TwoLevel)
    return resources_of(context, view, view.whole("cores") * view.whole("core_size"))


def check(context: Context, name: str) -> Iterator[Problem]:
    view = context.view(name, TwoLevel)
    yield from unit_problems(context, view)
    yield from missing(view, "cores", "core_size")
    if view.record.cores is not None and cores_needed(view) > view.whole("cores"):
        cause = f"needs {cores_needed(view):,} cores, but there are only {view.whole('cores'):,}"
        yield view.problem(cause, "cores_needed")
    cores, size = int(view.optional("cores") or 1), int(view.optional("core_size") or 1)
    # The ways to weaken the cores while all still live: far fewer than all states, but known at once.
    if math.comb(cores + size - majority_of(size), cores) > MAX_STATES:
        yield view.problem(f"so many cores of this size have more than {MAX_STATES:,} states, the limit", "cores")


def rules(context: Context, name: str) -> Rules:
    view = context.view(name, TwoLevel)
    writer = _TwoLevelWriter(view)
    writer.failures(unit_rate(context, view.record.unit))
    if "pool" in writer.state:
        writer.sharing()
    meanings = {_cores(units): f"live cores in which {units} of the units work" for units in writer.levels}
    meanings |= {"pool": "good units from dead cores", "final_voter": "1 while the final voter works"}
    return writer.rules(name, meanings, context.resources(name))


def _cores(units: int) -> str:
    return f"cores_of_{units}"


def _moved(old: int, new: int) -> Changes:
    return {_cores(old): f"{_cores(old)} - 1", _cores(new): f"{_cores(new)} + 1"}


def _dead(units: int, left: int) -> Changes:
    return {_cores(units): f"{_cores(units)} - 1", "pool": f"pool + {left}"}


class _TwoLevelWriter(RuleWriter):
    """The cores are alike, so the state only counts how many have each number of working units."""

    def __init__(self, view: View[TwoLevel]) -> None:
        self.view, size = view, view.whole("core_size")
        self.levels = range(size, majority_of(size) - 1, -1)
        state = {_cores(units): view.whole("cores") if units == size else 0 for units in self.levels}
        live, needed = total(*state), cores_needed(view)
        failed = f"{live} < {needed}"
        if view.record.share_spares and len(self.levels) > 1:
            state["pool"] = 0
        if view.number("final_voter_rate"):
            state["final_voter"] = 1
            failed += " or final_voter == 0"
        super().__init__(state, f"{live} >= {needed}", failed)

    def failures(self, unit_rate: float) -> None:
        for units in self.levels:
            cores, exists = _cores(units), f"{_cores(units)} > 0"
            rate = times(cores, units, unit_rate)
            if units - 1 in self.levels:
                self.event(f"a core of {units} loses a unit", exists, rate, _moved(units, units - 1))
            else:
                self.event("a core loses its majority", exists, rate, _dead(units, units - 1))
            rate = times(cores, self.view.number("voter_rate"))
            self.event(f"the voter of a core of {units} fails", exists, rate, _dead(units, units))
        self.event("a pooled unit fails", "pool > 0", times(self.only("pool"), unit_rate), {"pool": "pool - 1"})
        ended = dict.fromkeys(self.state, 0)
        self.event("the final voter fails", "", times(self.view.number("final_voter_rate")), ended)

    def sharing(self) -> None:
        rate = once_in(self.view.number("connect_time"))
        for units in self.levels[1:]:
            weaker = total(*(_cores(fewer) for fewer in self.levels if fewer < units))
            when = all_of("pool > 0", f"{_cores(units)} > 0", weaker and f"{weaker} == 0")
            self.event(
                f"a pooled unit joins a core of {units}", when, rate, {**_moved(units, units + 1), "pool": "pool - 1"}
            )


def _assumptions(view: View[TwoLevel]) -> Iterator[str]:
    size = view.whole("core_size")
    yield (
        f"A core dies when fewer than {majority_of(size)} of its {size} units work, or when its voter fails. The system"
        f" fails when fewer than {cores_needed(view):,} of the {view.whole('cores'):,} cores live, or when the final"
        " voter fails."
    )
    yield "Units and voters fail independently and at constant rates. Nothing is repaired."
    if view.record.share_spares:
        yield "A dead core's working units keep running as spares, and go one at a time to the weakest live core."
