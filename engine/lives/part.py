"""The solver of a part."""

import math
from collections.abc import Iterator

from ..context import Context
from ..diagrams.repair.upkeep import is_repaired
from ..model.fields import slots
from ..model.parts import LAWS, Part
from ..model.problems import Problem
from ..model.values import View, complement
from ..results import Step
from .laws import Exponential, Fixed, Gamma, Lognormal, Normal, Weibull
from .life import Life
from .steps import life_steps
from .without_repair import without_repair

MAX_GAMMA_SHAPE = 100_000

_ONE_OF = {"exponential": ("rate", "mtbf", "mttf"), "fixed": ("reliability", "unreliability")}
_BOTH_OF = {
    "weibull": (Weibull, ("shape", "scale")),
    "lognormal": (Lognormal, ("median", "sigma")),
    "normal": (Normal, ("mean", "deviation")),
    "gamma": (Gamma, ("shape", "scale")),
}
_KEYS = _ONE_OF | {law: keys for law, (_, keys) in _BOTH_OF.items()}
_ALL_KEYS = tuple(dict.fromkeys(key for keys in _KEYS.values() for key in keys))
_ASSUMPTIONS = {
    "exponential": "fails at a constant rate: it does not wear.",
    "normal": "has a normal life, cut off at time zero and scaled so that R(0) = 1.",
    "fixed": "has the same chance of working at every time.",
}


def steps(context: Context, name: str) -> list[Step]:
    part = context.view(name, Part).record
    law = _ASSUMPTIONS.get(part.law, f"is new at time zero, and follows the {LAWS[part.law]} law.")
    shared = life_steps(context, name, (f"The part {law}",))
    if not is_repaired(context, name):
        return shared
    from ..diagrams.repair.steps import availability_steps

    return [*map(without_repair, shared), *availability_steps(context, name)]


def life(context: Context, name: str) -> Life:
    view = context.view(name, Part)
    law = view.record.law
    if law in _BOTH_OF:
        kind, (first, second) = _BOTH_OF[law]
        return kind(view.number(first), view.number(second))
    key = next((key for key in _ONE_OF[law] if getattr(view.record, key) is not None), _ONE_OF[law][0])
    value = view.number(key)
    if law == "exponential":
        return Exponential(value if key == "rate" else 1 / value)
    return Fixed(value, complement(value)) if key == "reliability" else Fixed(complement(value), value)


def check(context: Context, name: str) -> Iterator[Problem]:
    view = context.view(name, Part)
    yield from _law_problems(view)
    yield from _repair_problems(view)


def _law_problems(view: View[Part]) -> Iterator[Problem]:
    part = view.record
    keys = _KEYS[part.law]
    given = [key for key in _ALL_KEYS if getattr(part, key) is not None]
    for key in given:
        if key not in keys:
            owners = " or ".join(f'"{law}"' for law in _KEYS if key in _KEYS[law])
            yield view.problem(f'belongs to the law {owners}, but this part\'s law is "{part.law}"', key)
    own = [key for key in given if key in keys]
    if part.law in _BOTH_OF:
        for key in keys:
            if key not in own:
                yield view.problem(f"{slots(part)[key].field.label} is missing: the {part.law} law needs it", key)
    elif not own:
        yield view.problem(f"{slots(part)[keys[0]].field.label} is missing: give {' or '.join(keys[:2])}", keys[0])
    elif len(own) > 1:
        yield view.problem(f"{' and '.join(own)} say the same thing: give only one of them", own[1])
    for key in own:
        if key in ("mtbf", "mttf", "scale") and math.isinf(1 / view.number(key)):
            yield view.problem("is too small to compute with", key)
    if part.law == "gamma" and (view.optional("shape") or 0) > MAX_GAMMA_SHAPE:
        yield view.problem(f"must be at most {MAX_GAMMA_SHAPE:,}; the normal law suits so narrow a life", "shape")


def _repair_problems(view: View[Part]) -> Iterator[Problem]:
    part = view.record
    if part.repair_law == "lognormal" and part.mttr is not None and part.repair_sigma is None:
        yield view.problem("Repair sigma is missing: a lognormal repair time needs it", "repair_sigma")
    if part.repair_law != "lognormal" and part.repair_sigma is not None:
        yield view.problem('belongs to the repair law "lognormal"', "repair_sigma")
    if part.repair_law != "exponential" and part.mttr is None:
        yield view.problem("has no effect, since the part has no mttr", "repair_law", warning=True)
    if part.proof_test is not None and part.proof_test.interval is None:
        yield view.problem("Test interval is missing", "proof_test", "interval")
    if part.law == "fixed":
        for key in ("mttr", "proof_test"):
            if getattr(part, key) is not None:
                yield view.problem("has no effect: a fixed probability is the same at every time", key, warning=True)
