"""Saying so on each figure, where a life leaves out the repair that its parts have."""

from functools import partial

from msgspec.structs import replace

from ..results import Figure, Section, Step, Verdict


def without_repair(step: Step) -> Step:
    """R alone stays a headline figure, which leaves the room to those with repair."""
    return Step(step.keys, partial(_labelled, step))


def qualified(verdict: Verdict, condition: str) -> Verdict:
    """`With repair, it meets the target …`"""
    subject = "it is" if verdict.passed is None else "it"
    return replace(verdict, text=f"{condition}, {subject} {verdict.text[:1].lower()}{verdict.text[1:]}")


def _labelled(step: Step) -> Section:
    section = step.run()
    return replace(
        section,
        figures=tuple(map(_figure, section.figures)),
        verdict=section.verdict and qualified(section.verdict, "Without repair"),
        charts=tuple(replace(chart, title=f"{chart.title}, without repair") for chart in section.charts),
    )


def _figure(figure: Figure) -> Figure:
    headline = f"{figure.headline}, no repair" if figure.key == "reliability" else ""
    return replace(figure, label=f"{figure.label}, without repair", headline=headline)
