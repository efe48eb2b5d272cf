"""Where a diagram is weakest at the mission time: single points of failure, importance and minimal cut sets."""

from collections.abc import Callable

from ...context import Context
from ...results import Section, Step
from .cut_set_section import cut_set_section
from .importance_section import importance_section
from .single_point_section import single_point_section
from .subject import Subject

__all__ = ["weak_point_steps"]


def weak_point_steps(context: Context, name: str) -> list[Step]:
    """They belong after the diagram's other steps, since cut sets can take longest."""

    def step(section: Callable[[Subject], Section], *keys: str) -> Step:
        def run() -> Section:
            key = ("weak points", keys, context.mission_time)
            return context.remember(name, key, lambda: section(Subject(context, name)))

        return Step(keys, run)

    return [
        step(single_point_section, "single_points"),
        step(importance_section, "importance"),
        step(cut_set_section, "cut_sets", "cut_set_count"),
    ]
