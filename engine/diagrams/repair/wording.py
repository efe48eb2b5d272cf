"""What the figures with repair rest on and mean, in words."""

from msgspec.structs import replace

from ...context import Context
from ...model.diagrams import Diagram
from ...model.fields import Quantity
from ...model.problems import Problem
from ...results import Figure
from ..assumptions import named
from .upkeep import is_repaired, is_tested

DOWN_FOR_GOOD = (
    "In the long run it is down for good, since some failures are never found or never repaired. "
    "The mean over the mission says more."
)
SHORT_MISSION = (
    "the mission is shorter than a test interval, so its average probability of failure on demand, and the SIL band, "
    "look better than they will over a whole interval"
)
_SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)
_BAND = "The low-demand band of IEC 61508, for random hardware failures alone; 0 is none."


def assumptions(context: Context, name: str) -> tuple[str, ...]:
    found = ["A repaired unit is as good as new."]
    model = context.project.models[name]
    if isinstance(model, Diagram):
        found.append("Each block has one crew of its own, and goes on ageing while the system is down.")
        originals = {key: block for key, block in model.blocks.items() if not block.same_as}
        if any(block.standby != "hot" and block.switch_reliability != 1 for block in originals.values()):
            found.append("After a failed switchover a block is down until its crew finishes the next repair.")
        if model.common_causes:
            found.append(
                "A common cause is repaired and tested like one unit; for repaired parts beta splits the rate."
            )
    if is_tested(context, name):
        found.append(
            "A proof test takes no time, and a failure that it cannot find stays for good. "
            "A figure at the time of a test is the one just before it."
        )
    return tuple(found)


def unrepaired_warning(context: Context, name: str) -> tuple[Problem, ...]:
    """A missing MTTR is easily overlooked, and decides the long run."""
    model = context.project.models[name]
    blocks = model.blocks.items() if isinstance(model, Diagram) else ()
    left = [key for key, block in blocks if not (block.same_as or block.failed or is_repaired(context, block.use))]
    cause = f"other blocks are repaired, but once failed these stay so: {named(left)}" if left else ""
    return (Problem(("models", name), cause, warning=True),) if left else ()


def on_demand(mean: Figure) -> tuple[Figure, Figure]:
    """The mean unavailability as a safety engineer knows it, and its band."""
    pfd = replace(mean, key="pfd_avg", label="Average probability of failure on demand", headline="PFDavg")
    band = Figure("sil", "SIL band", None, Quantity.WHOLE, remark=mean.remark, headline="SIL")
    if not isinstance(mean.value, float):
        return pfd, band
    doubt = (mean.method and mean.method.error) or 0.0
    worst, best = _sil(mean.value * (1 + doubt)), _sil(mean.value * (1 - doubt))
    edge = "" if worst == best else " The average is within its error of a better band, so the worse one is given."
    return pfd, replace(band, value=worst, remark=_BAND + edge)


def _sil(pfd: float) -> int:
    return len([limit for limit in _SIL_LIMITS if pfd < limit])
